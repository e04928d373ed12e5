/* Neutral diffusion in an instance. tests/column/neutral.c has the operator's own properties. */
#include "rough.h"

enum { SIDE = 7 };
enum { CELLS, TRIANGLES, OBTUSE, QUADRILATERALS, MESH_KINDS };

/* The slice's q is the heat. */
typedef struct {
    plane mesh;
    slice s;
    int cells;
    double *salt, *dye, *alpha, *buoyancy, *neutral_kh;
    bool has_derivatives;
} ocean;

#define SALT_DERIVATIVE (-1e-3)

static plane mesh_of(int kind, int side, double dx) {
    plane mesh =
        unit_mesh(kind == TRIANGLES || kind == OBTUSE ? LAMINA_TRIANGLE : LAMINA_QUADRILATERAL,
                  side - 1, kind == OBTUSE ? 0.24 : 0);
    mesh.cells = kind == CELLS;
    stretch(&mesh, dx * (side - 1));
    return mesh;
}

/* `number` is about neutral_kh dt / dx^2. */
static ocean rough_ocean(int trial, int mesh_kind, double number) {
    seed((uint64_t)trial);
    const slice s = random_slice(SIDE * SIDE, (bed_kind)(trial % BED_KINDS));
    const int cells = s.columns * s.layers;
    const double kh = number * s.dx * s.dx / s.dt;
    ocean o = {mesh_of(mesh_kind, SIDE, s.dx),
               s,
               cells,
               random_values(cells, 0, 1),
               filled(cells, 0),
               random_values(cells, 0.01, 0.012),
               filled(cells, 0),
               random_values(cells, 0.5 * kh, 1.5 * kh),
               trial / BED_KINDS % 2};
    o.s.kh = filled(cells, trial % 3 ? 0.3 * kh : 0);
    for (int cell = 0; cell < cells; cell++) {
        o.dye[cell] = !one_of(4);
        o.buoyancy[cell] = o.alpha[cell] * s.q[cell];
    }
    return o;
}

static ocean copy_of_ocean(ocean o) {
    o.s.q = copy_of(o.s.q, o.cells);
    o.salt = copy_of(o.salt, o.cells);
    o.dye = copy_of(o.dye, o.cells);
    return o;
}

static host open_ocean(MPI_Comm comm, const ocean *o, const char *scheme, const char *solver) {
    const char *mixes =
        "vertical_diffusivity: kv, horizontal_diffusivity: kh, neutral_diffusivity: kn";
    const int n = o->s.layers;
    host self = open_host(
        comm, &o->mesh,
        text("layers: {count: %d, thickness: h, bed: bed, %s}\nscheme: {%s}\nsolver: {%s}\n"
             "fields: {heat: {%s, %s}, salt: {%s, %s}, dye: {%s, diagnostics: true}}",
             n, o->has_derivatives ? "" : "buoyancy: b", scheme, solver, mixes,
             o->has_derivatives ? "buoyancy_derivative: alpha" : "", mixes,
             o->has_derivatives ? text("buoyancy_derivative: %g", SALT_DERIVATIVE) : "", mixes));
    bind_array(&self, "h", o->s.h, n);
    bind_array(&self, "bed", o->s.bed, 1);
    bind_array(&self, "kv", o->s.kv, n + 1);
    bind_array(&self, "kh", o->s.kh, n);
    bind_array(&self, "kn", o->neutral_kh, n);
    bind_array(&self, o->has_derivatives ? "alpha" : "b",
               o->has_derivatives ? o->alpha : o->buoyancy, n);
    bind_array(&self, "heat", o->s.q, n);
    bind_array(&self, "salt", o->salt, n);
    bind_array(&self, "dye", o->dye, n);
    return self;
}

static const char *scheme_of(bool is_explicit, bool along) {
    return text("horizontal_time: %s, horizontal: %s", is_explicit ? "explicit" : "implicit",
                along ? "along-layer" : "level");
}

static ocean stepped(MPI_Comm comm, ocean given, const char *scheme, const char *solver,
                     int steps) {
    const ocean o = copy_of_ocean(given);
    host self = open_ocean(comm, &o, scheme, solver);
    for (int step = 0; step < steps; step++)
        assert_ok(step_host(&self, o.s.dt / steps));
    close_host(&self);
    return o;
}

static ocean stepped_by_the_call(ocean given, bool along) {
    const ocean o = copy_of_ocean(given);
    const int n = o.s.layers;
    const ptrdiff_t row = (ptrdiff_t)SIDE * n;
    lamina_argument arguments[16] = {
        lamina_number(LAMINA_ARG_HORIZONTAL, along ? LAMINA_ALONG_LAYER : LAMINA_LEVEL),
        lamina_number(LAMINA_ARG_DX, o.s.dx),
        lamina_number(LAMINA_ARG_DY, o.s.dx),
        lamina_doubles(LAMINA_ARG_BED, o.s.bed, 1, SIDE, 0),
        lamina_doubles(LAMINA_ARG_THICKNESS, o.s.h, n, row, 1),
        lamina_doubles(LAMINA_ARG_DIFFUSIVITY, o.s.kv, n + 1, row + SIDE, 1),
        lamina_doubles(LAMINA_ARG_KH, o.s.kh, n, row, 1),
        lamina_doubles(LAMINA_ARG_NEUTRAL_KH, o.neutral_kh, n, row, 1)};
    int count = 8;
    if (!o.has_derivatives)
        arguments[count++] = lamina_doubles(LAMINA_ARG_BUOYANCY, o.buoyancy, n, row, 1);
    arguments[count++] = lamina_doubles(LAMINA_ARG_FIELD, o.s.q, n, row, 1);
    if (o.has_derivatives)
        arguments[count++] = lamina_doubles(LAMINA_ARG_BUOYANCY_DERIVATIVE, o.alpha, n, row, 1);
    arguments[count++] = lamina_doubles(LAMINA_ARG_FIELD, o.salt, n, row, 1);
    if (o.has_derivatives)
        arguments[count++] = lamina_number(LAMINA_ARG_BUOYANCY_DERIVATIVE, SALT_DERIVATIVE);
    arguments[count++] = lamina_doubles(LAMINA_ARG_FIELD, o.dye, n, row, 1);
    assert_ok(lamina_diffuse(SIDE, SIDE, n, o.s.dt, count, arguments));
    return o;
}

/* In the layers that hold water. */
static double distance(const ocean *a, const ocean *b) {
    double most = 0;
    for (int cell = 0; cell < a->cells; cell++)
        if (a->s.h[cell] > 1e-9)
            most =
                fmax(most, fabs(a->s.q[cell] - b->s.q[cell]) + fabs(a->salt[cell] - b->salt[cell]) +
                               fabs(a->dye[cell] - b->dye[cell]));
    return most;
}

TEST(the_call_and_an_instance_agree_to_round_off) {
    for (int trial = 0; trial < 48; trial++) {
        ocean o = rough_ocean(trial, CELLS, 0.005);
        const bool along = trial / 8 % 2;
        for (int cell = 0; cell < o.cells; cell++)
            o.s.h[cell] *= o.s.h[cell] > 1e-9 && (trial < 32 || one_of(5) > 0);
        const ocean ours = stepped(MPI_COMM_WORLD, o, scheme_of(true, along), "", 1);
        const ocean theirs = stepped_by_the_call(o, along);
        assert_between(distance(&ours, &theirs), 0, 1e-12);
        o.neutral_kh = filled(o.cells, 0);
        const ocean without = stepped_by_the_call(o, along);
        assert_between(distance(&ours, &without), 1e-5, 1);
    }
}

static range range_in(const ocean *o, double *q) {
    slice s = o->s;
    s.q = q;
    return range_of(&s, 0);
}

static void check_bounds_and_totals(host *self, const ocean *o) {
    const ocean old = copy_of_ocean(*o);
    double *const fields[][2] = {{old.s.q, o->s.q}, {old.salt, o->salt}, {old.dye, o->dye}};
    assert_ok(step_host(self, o->s.dt));
    for (int f = 0; f < COUNT(fields); f++) {
        const range before = range_in(o, fields[f][0]);
        const range after = range_in(o, fields[f][1]);
        assert_between(after.low, before.low - 1e-14, before.high);
        assert_between(after.high, before.low, before.high + 1e-14);
        const long double gain = total_of(self, o->s.h, fields[f][1], o->s.layers, false) -
                                 total_of(self, o->s.h, fields[f][0], o->s.layers, false);
        assert_near((double)(gain / total_of(self, o->s.h, fields[f][0], o->s.layers, true)), 0,
                    1e-13);
    }
}

TEST(steps_keep_bounds_and_totals_on_every_mesh) {
    for (int trial = 0; trial < (world_size() == 1 ? 128 : 16); trial++) {
        const bool is_explicit = trial / 8 % 2;
        const ocean o =
            rough_ocean(trial, (trial + trial / 16) % MESH_KINDS, is_explicit ? 0.3 : 3);
        host self = open_ocean(MPI_COMM_WORLD, &o, scheme_of(is_explicit, trial >= 64), "");
        for (int step = 0; step < 2; step++)
            check_bounds_and_totals(&self, &o);
        if (is_explicit)
            assert_near(statistic_of(&self, "dye", LAMINA_CORRECTION), 0, 0);
        close_host(&self);
    }
}

TEST(an_explicit_step_has_the_same_bits_on_any_ranks_and_threads) {
    for (int trial = 0; trial < 16; trial++) {
        const ocean o = rough_ocean(trial, trial / 4, 0.2);
        const char *scheme = scheme_of(true, trial % 5 == 0);
        const ocean alone = stepped(MPI_COMM_SELF, o, scheme, "", 1);
        const ocean shared = stepped(MPI_COMM_WORLD, o, scheme,
                                     world_size() > 1 ? ""
                                     : trial % 2      ? "threads: 3, instructions: portable"
                                                      : "threads: 2, instructions: avx2",
                                     1);
        assert_memory_equal(alone.s.q, shared.s.q, (size_t)o.cells * sizeof(double));
        assert_memory_equal(alone.dye, shared.dye, (size_t)o.cells * sizeof(double));
    }
}

/* Level layers of 50 m under surfaces that rise by `rise` from x = 0 to 1. The heat is constant on
 * them. The salt and the dye are a band along them, times cos(pi x) and 1. */
static ocean smooth_ocean(int mesh_kind, int side, double rise, double number) {
    enum { LAYERS = 24 };
    const int columns = side * side;
    const int cells = columns * LAYERS;
    const double dx = 1e4;
    ocean o = {mesh_of(mesh_kind, side, dx),
               {columns, LAYERS, dx, 1e4, .bed = filled(columns, -1200), .h = filled(cells, 50),
                .kv = filled(cells + columns, 0), .kh = filled(cells, 0), .q = filled(cells, 0)},
               cells,
               filled(cells, 0),
               filled(cells, 0),
               NULL,
               filled(cells, 0),
               filled(cells, number * 1e4),
               false};
    for (int cell = 0; cell < cells; cell++) {
        const double beyond = mesh_kind == CELLS ? 0.5 : 0;
        const double x = (o.mesh.x[cell / LAYERS] / dx + beyond) / (side - 1 + 2 * beyond);
        const double height = 50 * (cell % LAYERS + 0.5) - 600 - rise * (x - 0.5);
        o.s.q[cell] = height / 1200;
        o.buoyancy[cell] = 1e-5 * height;
        o.dye[cell] = exp(-pow(height / 200, 2));
        o.salt[cell] = o.dye[cell] * cos(PI * x);
    }
    return o;
}

/* Times dt. */
static double rate_of_wave(int mesh_kind, int side, double number) {
    return number * pow(PI / (mesh_kind == CELLS ? side : side - 1), 2);
}

/* The share of its old self that the salt keeps. */
static double amplitude_of(const ocean *o, const ocean *old) {
    double sums[2] = {0};
    for (int cell = 0; cell < o->cells; cell++) {
        sums[0] += o->salt[cell] * old->salt[cell];
        sums[1] += old->salt[cell] * old->salt[cell];
    }
    return sums[0] / sums[1];
}

TEST(a_wave_along_the_surfaces_decays_at_its_rate) {
    for (int trial = 0; trial < 4 && world_size() == 1; trial++) {
        const int kind = trial % 2 ? TRIANGLES : CELLS;
        const ocean o = smooth_ocean(kind, 9, 300, 2);
        const ocean fine = stepped(MPI_COMM_WORLD, o, scheme_of(true, trial / 2), "", 16);
        const ocean coarse = stepped(MPI_COMM_WORLD, o, scheme_of(false, trial / 2), "", 4);
        const ocean finer = stepped(MPI_COMM_WORLD, o, scheme_of(false, trial / 2), "", 16);
        const double rate = rate_of_wave(kind, 9, 2);
        assert_near(amplitude_of(&fine, &o), exp(-rate), 0.01);
        assert_near(amplitude_of(&coarse, &o), pow(1 + rate / 4, -4), 0.01);
        assert_between(largest_difference(fine.dye, o.dye, o.cells), 0, 0.03);
        assert_between(distance(&finer, &fine), 0, 0.01);
    }
}

static int iterations_of_stiff_step(int mesh_kind, bool along, const char *preconditioner) {
    const ocean old = smooth_ocean(mesh_kind, 17, 300, 100);
    const ocean o = copy_of_ocean(old);
    host self = open_ocean(MPI_COMM_WORLD, &o, scheme_of(false, along),
                           text("preconditioner: %s", preconditioner));
    check_bounds_and_totals(&self, &o);
    assert_near(amplitude_of(&o, &old), 1 / (1 + rate_of_wave(mesh_kind, 17, 100)), 0.05);
    assert_between(largest_difference(o.dye, old.dye, o.cells), 0, 0.03);
    const int iterations = iterations_of(&self, "salt");
    close_host(&self);
    return iterations;
}

/* The wave decays as by backward Euler, and the band stays. */
TEST(a_stiff_step_follows_the_surfaces_and_multigrid_knows_them) {
    for (int kind = CELLS; kind <= (world_size() == 1 ? TRIANGLES : CELLS); kind++) {
        const int iterations = iterations_of_stiff_step(kind, kind == CELLS, "auto");
        assert_between(iterations, 1, 40);
        if (world_size() == 1)
            assert_between(iterations_of_stiff_step(kind, kind != CELLS, "multigrid"), 1,
                           0.5 * iterations_of_stiff_step(kind, false, "columns"));
    }
}

/* Negative weights along uneven layers would leave errors as large as the range to the correction.
 */
TEST(an_implicit_step_needs_little_correction_on_obtuse_triangles) {
    for (int trial = 0; trial < 16 && world_size() == 1; trial++) {
        const ocean o = rough_ocean(trial, OBTUSE, 10);
        host self = open_ocean(MPI_COMM_WORLD, &o, scheme_of(false, true), "");
        check_bounds_and_totals(&self, &o);
        assert_between(statistic_of(&self, "dye", LAMINA_CORRECTION), 0, 0.009);
        close_host(&self);
    }
}

static void check_refusal(host *self, const ocean *o, double *array, double bad,
                          const char *words) {
    double *at = array + one_of(o->cells);
    const double sound = *at;
    *at = bad;
    const ocean old = copy_of_ocean(*o);
    assert_fails(step_host(self, o->s.dt), LAMINA_BAD_DATA, words);
    assert_memory_equal(o->s.q, old.s.q, (size_t)o->cells * sizeof(double));
    assert_memory_equal(o->dye, old.dye, (size_t)o->cells * sizeof(double));
    *at = sound;
}

TEST(bad_data_are_refused_by_name) {
    for (int trial = 0; trial < 4; trial++) {
        const ocean o = rough_ocean(trial * BED_KINDS, trial, 0.1);
        host self = open_ocean(MPI_COMM_WORLD, &o, scheme_of(trial / 2, false), "");
        check_refusal(&self, &o, o.neutral_kh, NAN, "neutral_diffusivity");
        check_refusal(&self, &o, o.neutral_kh, -1, "neutral_diffusivity");
        check_refusal(&self, &o, o.salt, INFINITY, "salt");
        check_refusal(&self, &o, o.dye, NAN, "dye");
        check_refusal(&self, &o, o.has_derivatives ? o.alpha : o.buoyancy, NAN,
                      o.has_derivatives ? "heat.buoyancy_derivative" : "layers.buoyancy");
        assert_fails(solve_host(&self), LAMINA_BAD_CONFIG, "neutral_diffusivity|steady");
        check_bounds_and_totals(&self, &o);
        close_host(&self);
    }
}

TEST(settings_that_cannot_work_are_refused_by_name) {
    const struct {
        const char *layers, *scheme, *field, *words;
    } cases[] = {
        {"", "", "", "neutral_diffusivity|layers.buoyancy"},
        {"buoyancy: b", "", "buoyancy_derivative: 1", "neutral_diffusivity|either"},
        {"buoyancy: b", "slopes: galerkin", "", "neutral_diffusivity|galerkin"},
        {"buoyancy: b", "horizontal_mass: consistent", "", "neutral_diffusivity|lumped"},
        {"", "", "components: [u, v], buoyancy_derivative: 1", "buoyancy_derivative|scalar"}};
    const plane mesh = mesh_of(TRIANGLES, SIDE, 1);
    host self;
    lamina_mesh *scattered = scatter_mesh(&self, MPI_COMM_WORLD, &mesh);
    for (int c = 0; c < COUNT(cases); c++)
        assert_fails(lamina_init_string(scattered,
                                        text("layers: {count: 3, thickness: 1, %s}\nscheme: {%s}\n"
                                             "fields: {q: {neutral_diffusivity: 1, %s}}",
                                             cases[c].layers, cases[c].scheme, cases[c].field),
                                        &self.instance),
                     LAMINA_BAD_CONFIG, cases[c].words);
    lamina_mesh_destroy(&scattered);
}

TEST_MAIN(true, T(the_call_and_an_instance_agree_to_round_off),
          T(steps_keep_bounds_and_totals_on_every_mesh),
          T(an_explicit_step_has_the_same_bits_on_any_ranks_and_threads),
          T(a_wave_along_the_surfaces_decays_at_its_rate),
          T(a_stiff_step_follows_the_surfaces_and_multigrid_knows_them),
          T(an_implicit_step_needs_little_correction_on_obtuse_triangles),
          T(bad_data_are_refused_by_name), T(settings_that_cannot_work_are_refused_by_name))
