/* A vertical step gives the same bits for any strides, layer order and instruction set. */
#include "testing.h"

enum { COLUMNS = 83, INPUTS = 6, MARGIN = 3 };
#define UNTOUCHED (-12345.0)

static const char *const names[INPUTS] = {"q", "h", "kv", "sink", "flux", "drag"};

typedef struct {
    int n;
    const char *settings;
    double *inputs[INPUTS];
} problem;

static int count_of(const problem *p, int input) {
    return input >= 4 ? 1 : p->n + (input == 2);
}

/* Mostly ordinary columns, so that some tiles take the plain path and some the general one. */
static problem random_problem(int n, const char *settings) {
    problem p = {.n = n, .settings = settings};
    for (int input = 0; input < INPUTS; input++) {
        p.inputs[input] = filled(COLUMNS * count_of(&p, input), 0);
        for (int i = 0; i < COLUMNS * count_of(&p, input); i++)
            p.inputs[input][i] = input == 0 || input == 4 ? uniform(-1, 9) : log_uniform(1e-3, 3);
    }
    p.inputs[1][40 * n + n / 2] = 0;
    for (int input = 0; input < INPUTS; input++)
        for (int k = 0; k < count_of(&p, input); k++)
            p.inputs[input][70 * count_of(&p, input) + k] = input == 1 ? 0 : NAN;
    return p;
}

typedef struct {
    double *origin, *memory;
    ptrdiff_t column, layer, size;
} array;

static array lay_out(int layout, ptrdiff_t count) {
    const ptrdiff_t strides[][2] = {{count, 1},     {1, COLUMNS}, {count + 3, 1}, {1, COLUMNS + 5},
                                    {2 * count, 2}, {-count, 1},  {count, -1},    {-1, -COLUMNS}};
    array a = {.column = strides[layout][0], .layer = strides[layout][1]};
    const ptrdiff_t across = (COLUMNS - 1) * a.column;
    const ptrdiff_t along = (count - 1) * a.layer;
    a.size = labs(across) + labs(along) + 1 + MARGIN + MARGIN;
    a.memory = filled((int)a.size, UNTOUCHED);
    a.origin = a.memory + MARGIN - (across < 0 ? across : 0) - (along < 0 ? along : 0);
    return a;
}

static double *cell(array a, bool top_down, int count, int index) {
    const int k = index % count;
    return a.origin + index / count * a.column + (top_down ? count - 1 - k : k) * a.layer;
}

/* Layout 8 gives each array a different one. */
static double *solve(const problem *p, int layout, bool top_down, const char *instructions) {
    const char *yaml = text("layers: {count: %d, thickness: h, order: %s}\n"
                            "solver: {instructions: %s}\n%s",
                            p->n, top_down ? "top-down" : "bottom-up", instructions, p->settings);
    set_context(text("layout %d\n%s", layout, yaml));
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    assert_ok(lamina_mesh_create_columns(MPI_COMM_SELF, COLUMNS, &mesh));
    assert_ok(lamina_init_string(mesh, yaml, &instance));
    array arrays[INPUTS];
    for (int input = 0; input < INPUTS; input++) {
        const int count = count_of(p, input);
        const array a = arrays[input] = lay_out(layout < 8 ? layout : input, count);
        for (int i = 0; i < COLUMNS * count; i++)
            *cell(a, top_down, count, i) = p->inputs[input][i];
        if (input < 3 || strstr(p->settings, names[input]))
            assert_ok(lamina_bind(instance, names[input], a.origin, a.column, a.layer));
    }
    assert_ok(lamina_step(instance, 2));
    double *result = filled(COLUMNS * p->n, 0);
    for (int i = 0; i < COLUMNS * p->n; i++) {
        result[i] = *cell(arrays[0], top_down, p->n, i);
        *cell(arrays[0], top_down, p->n, i) = UNTOUCHED;
    }
    for (ptrdiff_t i = 0; i < arrays[0].size; i++)
        assert_near(arrays[0].memory[i], UNTOUCHED, 0);
    lamina_finalize(&instance);
    lamina_mesh_destroy(&mesh);
    return result;
}

static void check_all_layouts(const problem *p) {
    static const char *const instructions[] = {"avx512", "avx2", "portable"};
    const double *expected = solve(p, 0, false, "auto");
    assert_true(isnan(expected[70L * p->n]));
    assert_true(expected[0] != p->inputs[0][0] || p->n == 1);
    for (int variant = 0; variant < 9 * 2 * 3; variant++)
        assert_memory_equal(solve(p, variant / 6, variant % 2, instructions[variant / 2 % 3]),
                            expected, sizeof *expected * COLUMNS * (size_t)p->n);
}

static const char *const settings[] = {
    "fields: {q: {vertical_diffusivity: kv}}",
    "scheme: {vertical: consistent, theta: 0.5}\n"
    "fields: {q: {vertical_diffusivity: kv, surface: {flux: flux}, bottom: {drag: drag}}}",
    "fields: {q: {vertical_diffusivity: kv, sink: sink, source: 1, surface: {value: flux},"
    " bottom: {slip_length: drag}}}"};

TEST(strides_order_and_instructions_change_no_bit) {
    const int layer_counts[] = {1, 2, 3, 4, 5, 7, 8, 9, 22};
    for (int i = 0; i < COUNT(layer_counts) * COUNT(settings); i++) {
        seed((uint64_t)i);
        const problem p = random_problem(layer_counts[i / 3], settings[i % 3]);
        check_all_layouts(&p);
    }
}

TEST(a_column_does_not_depend_on_its_tile) {
    for (int s = 0; s < COUNT(settings); s++) {
        const problem p = random_problem(10, settings[s]);
        const double *ordinary = solve(&p, 0, false, "auto");
        p.inputs[1][3] = 0;
        const double *beside_vanished = solve(&p, 0, false, "auto");
        assert_memory_equal(ordinary + 10, beside_vanished + 10, sizeof(double[COLUMNS - 1][10]));
    }
}

TEST_MAIN(true, T(strides_order_and_instructions_change_no_bit),
          T(a_column_does_not_depend_on_its_tile))
