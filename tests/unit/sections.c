/* A block takes a host's arrays as they are: each way of laying them out gives the bits that dense
 * arrays give, and nothing outside the water is written. */
#include "testing.h"

enum { NI = 11, NJ = 4, NK = 6, ARRAYS = 6 };
enum { T, S, H, KV, KH, LAST };

static const char *const names[ARRAYS] = {"t", "s", "h", "kv", "kh", "last"};
static const int depths[ARRAYS] = {NK, NK, NK, NK + 1, 1, 1};

typedef struct {
    int before[2], after[2]; /* of the mesh */
    int margin;              /* of arrays that are bound as sections; 0 binds them whole */
    int layer_axis;
} layout;

typedef struct {
    lamina_shaped bound;
    char *memory, *cell;  /* `cell` is the first that this rank owns */
    ptrdiff_t strides[3]; /* of i, j and k, in bytes */
    size_t bytes;
} array;

static array lay_out(layout l, int input, lamina_type type) {
    const ptrdiff_t size = type == LAMINA_DOUBLE ? 8 : 4;
    const int pad = l.margin ? l.margin + input : 0; /* each section has a halo of its own */
    const ptrdiff_t before[] = {pad ? pad : l.before[0], pad ? 1 : l.before[1], 0};
    const ptrdiff_t cells[] = {NI, NJ, depths[input]};
    const ptrdiff_t whole[] = {before[0] + NI + (pad ? 2 : l.after[0]),
                               before[1] + NJ + (pad ? 0 : l.after[1]), depths[input]};
    array a = {{.type = type}, .bytes = (size_t)size};
    for (int axis = 0, across = 0; axis < 3; axis++) {
        const int d = axis == l.layer_axis ? 2 : across++;
        a.strides[d] = (ptrdiff_t)a.bytes;
        a.bytes *= (size_t)whole[d];
        if (d == 2 && depths[input] == 1)
            continue;
        a.bound.extents[a.bound.rank] = pad ? cells[d] : whole[d];
        a.bound.strides[a.bound.rank++] = a.strides[d];
    }
    a.memory = memset(keep(a.bytes, 1), 0xff, a.bytes); /* NaN, or -1 */
    a.cell = a.memory + before[0] * a.strides[0] + before[1] * a.strides[1];
    a.bound.data = pad ? a.cell : a.memory;
    return a;
}

static void *entry(const array *a, int n) {
    return a->cell + n % NI * a->strides[0] + n / NI % NJ * a->strides[1] +
           n / (NI * NJ) * a->strides[2];
}

static bool is_land(int n) {
    return n % (NI * NJ) == NI + 3;
}

static void fill(const array *a, int input) {
    seed((uint64_t)(input + ARRAYS * world_rank()) + 1);
    for (int n = 0; n < NI * NJ * depths[input]; n++) {
        const double value = input == KV ? log_uniform(1e-5, 1) : uniform(1, input == KH ? 90 : 9);
        if (is_land(n))
            continue;
        if (input == LAST)
            *(int *)entry(a, n) = NK - 1 - n % 2;
        else if (a->bound.type == LAMINA_FLOAT)
            *(float *)entry(a, n) = (float)value;
        else
            *(double *)entry(a, n) = value;
    }
}

static lamina_mesh *make_mesh(layout l) {
    const int row = l.before[0] + NI + l.after[0];
    const int places = row * (l.before[1] + NJ + l.after[1]);
    double *width = filled(places, NAN);
    int *mask = keep((size_t)places, sizeof *mask);
    for (int n = 0; n < NI * NJ; n++) {
        const int place = l.before[0] + n % NI + (l.before[1] + n / NI) * row;
        width[place] = 100 + n;
        mask[place] = !is_land(n);
    }
    lamina_mesh *mesh = NULL;
    assert_ok(lamina_mesh_create_uneven_block(
        MPI_COMM_WORLD, (int64_t[]){(int64_t)NI * world_size(), NJ},
        (int64_t[]){(int64_t)NI * world_rank(), 0}, (int64_t[]){NI, NJ}, l.before, l.after,
        (int[]){1, 0}, mask, width, width, NULL, NULL, NULL, &mesh));
    return mesh;
}

static lamina *start(layout l, const char *settings, array arrays[ARRAYS]) {
    lamina_mesh *mesh = make_mesh(l);
    lamina *instance = NULL;
    assert_ok(lamina_init_string(
        mesh,
        text("layers: {count: %d, thickness: h, last: last, %s\n"
             "fields: {t: &both {vertical_diffusivity: kv, horizontal_diffusivity: kh}, s: *both}",
             NK, settings),
        &instance));
    lamina_mesh_destroy(&mesh);
    for (int input = 0; input < ARRAYS; input++) {
        arrays[input] = lay_out(l, input,
                                input == LAST ? LAMINA_INT
                                : input == S  ? LAMINA_FLOAT
                                              : LAMINA_DOUBLE);
        fill(&arrays[input], input);
        const int axis = l.layer_axis == 1 && depths[input] > 1 ? 1 : LAMINA_FIND_AXIS;
        assert_ok(lamina_bind_shaped(instance, names[input], axis, &arrays[input].bound));
    }
    return instance;
}

/* Both fields after two steps, with a failed one between them. */
static const double *solve(layout l, const char *settings) {
    array arrays[ARRAYS];
    lamina *instance = start(l, settings, arrays);
    assert_ok(lamina_step(instance, 20));
    float *spoiled = entry(&arrays[S], 5);
    const float kept = *spoiled;
    *spoiled = world_rank() == 0 ? NAN : kept;
    assert_fails(lamina_step(instance, 20), LAMINA_BAD_DATA, "column 5");
    *spoiled = kept;
    assert_ok(lamina_step(instance, 20));
    lamina_finalize(&instance);
    double *result = filled(2 * NI * NJ * NK, 0);
    for (int n = 0; n < NI * NJ * NK; n++) {
        if (is_land(n))
            continue;
        result[2L * n] = *(double *)entry(&arrays[T], n);
        result[2L * n + 1] = *(float *)entry(&arrays[S], n);
        memset(entry(&arrays[T], n), 0xff, sizeof(double));
    }
    for (size_t b = 0; b < arrays[T].bytes; b++)
        assert_int_equal((unsigned char)arrays[T].memory[b], 0xff);
    return result;
}

TEST(halos_and_sections_change_no_result) {
    static const char *const settings[] = {"order: bottom-up}\nscheme: {horizontal_time: explicit}",
                                           "order: top-down}\nscheme: {horizontal_time: explicit}",
                                           "order: top-down}\nsolver: {tolerance: 1e-13}"};
    const layout layouts[] = {{{3, 2}, {2, 3}, 0, 2}, {{0, 1}, {4, 0}, 0, 0},
                              {{3, 2}, {2, 3}, 0, 1}, {{3, 2}, {2, 3}, 1, 2},
                              {{0, 0}, {0, 0}, 2, 0}, {{0, 0}, {0, 0}, 1, 1}};
    for (int s = 0; s < COUNT(settings); s++) {
        const double *dense = solve((layout){.layer_axis = 2}, settings[s]);
        for (int l = 0; l < COUNT(layouts); l++) {
            set_context(text("layout %d, %s", l, settings[s]));
            const double *found = solve(layouts[l], settings[s]);
            /* GMRES's sums run over the halo's places too, so their rounding depends on it. */
            for (int n = 0; n < 2 * NI * NJ * NK; n++)
                assert_near(found[n], dense[n], s < 2 ? 0 : n % 2 ? 2e-6 : 1e-10);
        }
    }
}

TEST(shapes_that_do_not_fit_are_refused) {
    array arrays[ARRAYS];
    lamina *instance = start((layout){{3, 2}, {2, 3}, 1, 2}, "}", arrays);
    const lamina_shaped right = arrays[T].bound;
    for (int d = 0; d < 3; d++) {
        lamina_shaped wrong = right;
        wrong.extents[d]--;
        assert_fails(lamina_bind_shaped(instance, "t", LAMINA_FIND_AXIS, &wrong),
                     LAMINA_BAD_ARGUMENT, "'t' needs|16 x 9 with the halo, or 11 x 4 without");
        wrong = right;
        wrong.strides[d] = d == 2 ? right.strides[1] : 0;
        assert_fails(lamina_bind_shaped(instance, "t", 2, &wrong), LAMINA_BAD_ARGUMENT,
                     "one place");
        wrong.strides[d] = 12;
        assert_fails(lamina_bind_shaped(instance, "t", 2, &wrong), LAMINA_BAD_ARGUMENT, "bytes");
    }
    assert_fails(lamina_bind_shaped(instance, "t", 0, &right), LAMINA_BAD_ARGUMENT, "shape 11 4 6");
    assert_fails(lamina_bind_shaped(instance, "kv", 2, &right), LAMINA_BAD_ARGUMENT, "7 values");
    assert_fails(lamina_bind_shaped(instance, "t", LAMINA_NO_AXIS, &arrays[KH].bound),
                 LAMINA_BAD_ARGUMENT, "6 values");
    assert_fails(lamina_bind_shaped(instance, "t", 2, NULL), LAMINA_BAD_ARGUMENT, "NULL");
    assert_ok(lamina_bind_shaped(instance, "t", LAMINA_LAST_AXIS, &right));
    lamina_finalize(&instance);
}

/* Without diffusion, a unit step adds its source to a field. */
TEST(parts_of_a_field_are_read_as_they_were) {
    enum { CELLS = NI * NK };
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    assert_ok(lamina_mesh_create_columns(MPI_COMM_WORLD, NI, &mesh));
    assert_ok(lamina_init_string(
        mesh,
        text("{layers: {count: %d, thickness: 1}, fields: {a: {source: 1}, b: {source: top}}}", NK),
        &instance));
    lamina_mesh_destroy(&mesh);
    double *both = filled(2 * CELLS + 2, 3);
    assert_ok(lamina_bind(instance, "a", both, 2L * NK, 2));
    assert_ok(lamina_bind(instance, "b", both + 1, 2L * NK, 2));
    assert_ok(lamina_bind(instance, "top", both + 2L * (NK - 1), 2L * NK, 0));
    assert_ok(lamina_step(instance, 1));
    assert_ok(lamina_bind(instance, "b", both + 2, 2L * NK, 2));
    assert_fails(lamina_step(instance, 1), LAMINA_BAD_ARGUMENT, "'a' and 'b'|overlap");
    for (int n = 0; n < 2 * CELLS; n++)
        assert_near(both[n], n % 2 ? 6 : 4, 1e-14);
    lamina_finalize(&instance);
}

TEST_MAIN(true, T(halos_and_sections_change_no_result), T(shapes_that_do_not_fit_are_refused),
          T(parts_of_a_field_are_read_as_they_were))
