/* A vertical step gives the same bits for any strides, layer order, instruction set and threads. */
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
static double *solve(const problem *p, int layout, bool top_down, const char *solver) {
    const char *yaml = text("layers: {count: %d, thickness: h, order: %s}\n"
                            "solver: {%s}\n%s",
                            p->n, top_down ? "top-down" : "bottom-up", solver, p->settings);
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
    static const char *const solvers[] = {"instructions: avx512", "instructions: avx2",
                                          "instructions: portable", "threads: 2", "threads: 7"};
    const double *expected = solve(p, 0, false, "");
    assert_true(isnan(expected[70L * p->n]));
    assert_true(expected[0] != p->inputs[0][0] || p->n == 1);
    for (int variant = 0; variant < 9 * 2 * 5; variant++)
        assert_memory_equal(solve(p, variant / 10, variant % 2, solvers[variant / 2 % 5]), expected,
                            sizeof *expected * COLUMNS * (size_t)p->n);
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
        const double *ordinary = solve(&p, 0, false, "");
        p.inputs[1][3] = 0;
        const double *beside_vanished = solve(&p, 0, false, "");
        assert_memory_equal(ordinary + 10, beside_vanished + 10, sizeof(double[COLUMNS - 1][10]));
    }
}

TEST(a_failure_in_one_thread_undoes_them_all) {
    enum { N = 6 };
    double *h = filled(COLUMNS * N, 1);
    double *a = random_problem(N, "").inputs[0];
    memset(a + 70L * N, 0, sizeof(double[N]));
    double *b = copy_of(a, COLUMNS * N);
    const double *before = copy_of(a, COLUMNS * N);
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    assert_ok(lamina_mesh_create_columns(MPI_COMM_SELF, COLUMNS, &mesh));
    assert_ok(lamina_init_string(mesh,
                                 "{layers: {count: 6, thickness: h}, solver: {threads: 3}, fields: "
                                 "{a: {vertical_diffusivity: 1}, b: {vertical_diffusivity: 2}}}",
                                 &instance));
    assert_ok(lamina_bind(instance, "h", h, N, 1));
    assert_ok(lamina_bind(instance, "a", a, N, 1));
    assert_ok(lamina_bind(instance, "b", b, N, 1));
    for (int i = 0; i < 2 * COLUMNS; i++) {
        double *spoiled = (i % 2 ? b : h) + (ptrdiff_t)(i / 2) * N;
        const double kept = *spoiled;
        *spoiled = NAN;
        assert_int_equal(lamina_step(instance, 1), LAMINA_BAD_DATA);
        *spoiled = kept;
        assert_memory_equal(a, before, sizeof(double[COLUMNS][N]));
        assert_memory_equal(b, before, sizeof(double[COLUMNS][N]));
    }
    lamina_finalize(&instance);
    lamina_mesh_destroy(&mesh);
}

TEST_MAIN(true, T(a_failure_in_one_thread_undoes_them_all),
          T(strides_order_and_instructions_change_no_bit), T(a_column_does_not_depend_on_its_tile))
