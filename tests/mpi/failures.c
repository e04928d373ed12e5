/* A failure on one rank gives all the same status and message, and changes no array. */
#include "host.h"

enum { LAYERS = 5, NODES = 81, CELLS = NODES * LAYERS };

typedef struct {
    host self;
    double *h, *kv, *kh, *sink, *flux, *bed;
    double *fields; /* swept, coupled, swept */
} model;

static model open_model(const char *settings) {
    const plane mesh = unit_mesh(LAMINA_TRIANGLE, 8, 0);
    model m = {.h = filled(CELLS, 0.2),
               .kv = filled(CELLS + NODES, 1),
               .kh = filled(CELLS, 1),
               .sink = filled(CELLS, 0),
               .flux = filled(NODES, 0),
               .bed = filled(NODES, 0),
               .fields = filled(3 * CELLS, 0)};
    m.self = open_host(MPI_COMM_WORLD, &mesh,
                       text("layers: {count: %d, thickness: h, bed: bed, order: top-down}\n%s\n"
                            "fields:\n  a: {vertical_diffusivity: kv}\n"
                            "  b: {vertical_diffusivity: 1, horizontal_diffusivity: kh}\n"
                            "  c: {vertical_diffusivity: 1, sink: sink, surface: {flux: flux}}\n",
                            LAYERS, settings));
    seed(3);
    for (int i = 0; i < 3 * CELLS; i++)
        m.fields[i] = uniform(0, 1);
    bind_array(&m.self, "h", m.h, LAYERS);
    bind_array(&m.self, "kv", m.kv, LAYERS + 1);
    bind_array(&m.self, "kh", m.kh, LAYERS);
    bind_array(&m.self, "sink", m.sink, LAYERS);
    bind_array(&m.self, "flux", m.flux, 1);
    bind_array(&m.self, "bed", m.bed, 1);
    for (ptrdiff_t f = 0; f < 3; f++)
        bind_array(&m.self, text("%c", (int)('a' + f)), m.fields + f * CELLS, LAYERS);
    return m;
}

/* A `dt` of -2 asks for a steady solve. */
static void check_failure(model *m, double dt, lamina_status status, const char *words) {
    const double *before = copy_of(m->fields, 3 * CELLS);
    assert_fails(dt == -2 ? solve_host(&m->self) : step_host(&m->self, dt), status, words);
    assert_memory_equal(before, m->fields, sizeof(double[3][CELLS]));
}

TEST(bad_data_is_named_and_leaves_no_trace) {
    model m = open_model("");
    const struct {
        double *place;
        bool may_be_negative;
        const char *words;
    } cases[] = {
        {&m.h[7 * LAYERS + 1], false, "layers.thickness|'h'|column 7, layer 1"},
        {&m.bed[7], true, "layers.bed|column 7"},
        {&m.kv[6 * (LAYERS + 1) + 2], false, "fields.a.vertical_diffusivity|column 6|interface 2"},
        {&m.kv[6L * (LAYERS + 1)], false, "'kv'|column 6|interface 0"},
        {&m.kv[7L * (LAYERS + 1) - 1], false, "'kv'|column 6|interface 5"},
        {&m.kh[80 * LAYERS + 4], false, "fields.b.horizontal_diffusivity|column 80, layer 4"},
        {&m.sink[0], false, "fields.c.sink|column 0, layer 0"},
        {&m.flux[41], true, "fields.c.surface.flux|column 41"},
        {&m.fields[3], true, "fields.a|column 0, layer 3"},
        {&m.fields[CELLS + LAYERS], true, "fields.b|column 1, layer 0"},
        {&m.fields[3 * CELLS - 1], true, "fields.c|column 80, layer 4"},
    };
    const double bad[] = {NAN, INFINITY, -INFINITY, -1e-9};
    for (int i = 0; i < COUNT(cases); i++) {
        const double good = *cases[i].place;
        for (int v = 0; v < COUNT(bad) - cases[i].may_be_negative; v++) {
            *cases[i].place = bad[v];
            check_failure(&m, 0.1, LAMINA_BAD_DATA, cases[i].words);
        }
        *cases[i].place = good;
    }
    model fresh = open_model("");
    assert_ok(step_host(&m.self, 0.1));
    assert_ok(step_host(&fresh.self, 0.1));
    assert_memory_equal(m.fields, fresh.fields, sizeof(double[3][CELLS]));
    close_host(&m.self);
    close_host(&fresh.self);
}

TEST(bad_steps_are_refused) {
    model m = open_model("");
    const double bad[] = {0, -1, NAN, INFINITY};
    for (int i = 0; i < COUNT(bad); i++)
        check_failure(&m, world_rank() == world_size() - 1 ? bad[i] : 1, LAMINA_BAD_ARGUMENT, "dt");
    if (world_size() > 1)
        check_failure(&m, 1 + world_rank(), LAMINA_BAD_ARGUMENT, "disagree");
    m.flux[5] = 1e300;
    check_failure(&m, 1e20, LAMINA_OVERFLOW, "fields.c|column 5");
    check_failure(&m, -2, LAMINA_SINGULAR, "fields.a|no unique solution");
    close_host(&m.self);
    m = open_model("scheme: {surface_closure: stretched}");
    check_failure(&m, 1, LAMINA_BAD_CONFIG, "<string>:2|scheme.surface_closure|steady");
    close_host(&m.self);
}

TEST(running_out_of_iterations_is_recoverable) {
    model m = open_model("solver: {max_iterations: 4}");
    check_failure(&m, 1, LAMINA_NOT_CONVERGED, "fields.b|4 iterations");
    assert_ok(step_host(&m.self, 1e-6));
    close_host(&m.self);
}

TEST(a_barrier_can_leave_a_steady_column_undetermined) {
    const plane mesh = bare_columns(4);
    host self = open_host(MPI_COMM_WORLD, &mesh,
                          "layers: {count: 2, thickness: 1}\n"
                          "fields: {q: {vertical_diffusivity: kv, bottom: {value: 1}}}");
    double *kv = filled(12, 1);
    kv[10] = 0;
    bind_array(&self, "kv", kv, 3);
    bind_array(&self, "q", filled(8, 0), 2);
    assert_fails(solve_host(&self), LAMINA_SINGULAR, "column 3");
    close_host(&self);
}

TEST(ranks_must_have_the_same_settings) {
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    assert_ok(lamina_mesh_create_columns(MPI_COMM_WORLD, 1, &mesh));
    const char *format = "{layers: {count: %d, thickness: 1}, fields: {q: {}}}";
    assert_fails(lamina_init_string(mesh, text(format, world_size() - 1 - world_rank()), &instance),
                 LAMINA_BAD_CONFIG, "layers.count");
    if (world_size() > 1)
        assert_fails(lamina_init_string(mesh, text(format, 1 + world_rank()), &instance),
                     LAMINA_BAD_CONFIG, "different settings");
    assert_null(instance);
    lamina_mesh_destroy(&mesh);
}

static lamina_status create(const int64_t *ids, const double *y, const int64_t *quadrilateral) {
    const bool last = world_rank() == world_size() - 1;
    lamina_mesh *mesh = NULL;
    const lamina_status status =
        lamina_mesh_create_elements(MPI_COMM_WORLD, last ? 4 : 0, ids, (double[]){0, 1, 1, 0}, y,
                                    LAMINA_QUADRILATERAL, world_rank() == 0, quadrilateral, &mesh);
    assert_int_equal(mesh == NULL, status != LAMINA_OK);
    lamina_mesh_destroy(&mesh);
    return status;
}

TEST(broken_meshes_are_refused) {
    const int64_t ids[] = {0, 1, 2, 3};
    const double y[] = {0, 0, 1, 1};
    const lamina_status bad = LAMINA_BAD_MESH;
    assert_ok(create(ids, y, ids));
    assert_fails(create((int64_t[]){0, 1, 2, 2}, y, ids), bad, "column 2 is owned twice");
    assert_fails(create(ids, y, (int64_t[]){0, 1, 2, 9}), bad, "column 9|no rank owns");
    assert_fails(create(ids, y, (int64_t[]){0, -1, 2, 3}), bad, "negative");
    assert_fails(create(ids, y, (int64_t[]){0, 1, 3, 2}), bad, "not convex");
    assert_fails(create(ids, NULL, ids), bad, "degenerate");
    assert_fails(create(ids, (double[]){0, 0, NAN, 1}, ids), bad, "column 2|not finite");
}

TEST_MAIN(true, T(bad_data_is_named_and_leaves_no_trace), T(bad_steps_are_refused),
          T(running_out_of_iterations_is_recoverable),
          T(a_barrier_can_leave_a_steady_column_undetermined), T(ranks_must_have_the_same_settings),
          T(broken_meshes_are_refused))
