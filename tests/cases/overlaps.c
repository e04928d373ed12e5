/* Level diffusion by overlaps, over the beds that hosts have. */
#include "host.h"
#include "slice.h"

#include <float.h>

typedef enum { ROUGH, OUTCROPPING, STEPPED, FLATS, BED_KINDS } bed_kind;

/* Sigma layers; layers of density that meet the bed and the surface; z-levels; films and land. */
static void make_column(const slice *s, bed_kind kind, int i) {
    const int n = s->layers;
    double *h = s->h + (ptrdiff_t)i * n;
    double depth = kind == FLATS ? (one_of(6) ? log_uniform(1e-3, 5) : 0) : uniform(5, 100);
    const int first = kind == OUTCROPPING || kind == STEPPED ? one_of(n - 1) : 0;
    const int end = kind == OUTCROPPING ? first + 1 + one_of(n - first) : n;
    const double empty = one_of(2) ? 1e-10 : 0;
    s->bed[i] = kind == STEPPED ? 0 : uniform(-0.2, 0.2);
    for (int k = 0; k < n; k++) {
        h[k] = k < first || k >= end ? empty
               : kind == STEPPED     ? 10 * (k == first ? uniform(0.2, 1) : 1)
               : kind == OUTCROPPING ? log_uniform(0.5, 30)
                                     : depth * 2 * (n - k) / (n * (n + 1));
        s->bed[i] -= h[k];
    }
}

/* A front on a sharp pycnocline, from 0 to 1. */
static slice random_slice(int columns, bed_kind kind) {
    const int n = 3 + one_of(8);
    const int cells = columns * n;
    slice s = {columns,
               n,
               500,
               log_uniform(30, 3600),
               one_of(2),
               filled(columns, 0),
               filled(cells, 0),
               random_values(cells + columns, 1e-6, 1e-1),
               random_values(cells, 0.5, 1.5),
               filled(cells, 0),
               .q = filled(cells, 0)};
    const double kh = log_uniform(0.01, 100) * s.dx * s.dx / s.dt;
    const double scale = kind == FLATS ? 1 : 20;
    for (int i = 0; i < columns; i++) {
        make_column(&s, kind, i);
        s.kv[(ptrdiff_t)i * (n + 1)] = s.kv[i * (n + 1) + n] = 0;
        double z = s.bed[i];
        for (int cell = i * n; cell < (i + 1) * n; cell++) {
            s.kh[cell] *= kh;
            s.q[cell] = 0.5 + 0.35 * tanh(4 * (z + s.h[cell] / 2) / scale + 4) +
                        (2 * i < columns ? 0.14 : -0.14) + uniform(-0.01, 0.01);
            z += s.h[cell];
        }
    }
    return s;
}

static host open_on(plane mesh, const slice *s, const char *scheme, const char *solver) {
    host self = open_host(
        MPI_COMM_WORLD, &mesh,
        text("layers: {count: %d, thickness: h, bed: bed}\nscheme: {vertical: %s, %s}\nsolver: "
             "{%s}\n"
             "fields: {q: {vertical_diffusivity: kv, horizontal_diffusivity: kh, source: f, "
             "surface: {flux: %.17g}, %s}}",
             s->layers, s->monotone ? "monotone" : "lumped", scheme, solver, s->surface_flux,
             s->settling > 0 ? text("settling: {velocity: %.17g}", s->settling) : ""));
    bind_array(&self, "h", s->h, s->layers);
    bind_array(&self, "bed", s->bed, 1);
    bind_array(&self, "kv", s->kv, s->layers + 1);
    bind_array(&self, "kh", s->kh, s->layers);
    bind_array(&self, "f", s->source, s->layers);
    bind_array(&self, "q", s->q, s->layers);
    return self;
}

static plane line_of(const slice *s) {
    plane mesh = as_cells(unit_mesh(LAMINA_SEGMENT, s->columns - 1, 0));
    stretch(&mesh, s->dx * (s->columns - 1));
    return mesh;
}

/* What the correction has moved is reported, so the solver's own answer shows through it. */
TEST(the_step_is_the_dense_solve_but_for_a_small_correction) {
    const char *const preconditioners[] = {"auto", "columns", "multigrid", "layers"};
    const int trials = world_size() == 1 ? 480 : 48;
    int corrected = 0;
    int visible = 0; /* where a thick layer at a wall holds the pycnocline */
    for (int trial = 0; trial < trials; trial++) {
        seed((uint64_t)trial);
        slice s = random_slice(12, (bed_kind)(trial % BED_KINDS));
        s.settling = trial / 4 % 3 == 1 ? log_uniform(1e-5, 1e-3) : 0;
        s.surface_flux = trial / 4 % 3 == 2 ? 1e-8 : 0;
        const double *exact = dense_slice_step(&s);
        host self =
            open_on(line_of(&s), &s, "",
                    text("tolerance: 1e-12, preconditioner: %s", preconditioners[trial / 12 % 4]));
        assert_ok(step_host(&self, s.dt));
        const double correction = statistic_of(&self, "q", LAMINA_CORRECTION);
        assert_between(correction, 0, 0.15);
        visible += correction > 0.01;
        corrected += correction > 1e-8;
        for (int cell = 0; cell < s.columns * s.layers; cell++)
            if (s.h[cell] > 1e-6)
                assert_near(s.q[cell], exact[cell], correction + 1e-7 * fmax(1, exact[cell]));
        close_host(&self);
    }
    assert_between(corrected, 0, trials / 4.0);
    assert_between(visible, 0, 1 + trials / 40.0);
}

static double *stepped_copy(slice s, const char *solver, int *iterations) {
    s.q = copy_of(s.q, s.columns * s.layers);
    host self = open_on(line_of(&s), &s, "", solver);
    assert_ok(step_host(&self, s.dt));
    *iterations = iterations_of(&self, "q");
    close_host(&self);
    return s.q;
}

/* Only meshes too large for a dense solve take Chebyshev sweeps. `columns` is held to that above.
 */
TEST(chebyshev_sweeps_find_what_plain_gmres_finds) {
    for (int trial = 0; trial < 48; trial++) {
        seed((uint64_t)trial);
        slice s = random_slice(400, (bed_kind)(trial % BED_KINDS));
        s.settling = trial / 4 % 3 == 1 ? log_uniform(1e-5, 1e-3) : 0;
        for (int cell = 0; trial / 4 % 3 == 2 && cell < 10 * s.layers; cell++)
            s.kh[cell] *= 300; /* a few columns that the sweeps' weights do not suit */
        int iterations[2];
        const double *plain =
            stepped_copy(s, "tolerance: 1e-13, preconditioner: columns", iterations);
        const double *swept = stepped_copy(s, "tolerance: 1e-13", iterations + 1);
        for (int cell = 0; cell < s.columns * s.layers; cell++)
            if (s.h[cell] > 1e-6)
                assert_near(swept[cell], plain[cell], 1e-8 * fmax(1, plain[cell]));
        assert_between(iterations[1], 1, 3 * iterations[0]);
    }
}

TEST(sweeps_keep_to_the_limit_on_iterations) {
    seed(1);
    const slice s = random_slice(400, ROUGH);
    for (int cell = 0; cell < s.columns * s.layers; cell++)
        s.kh[cell] = (cell < 10 * s.layers ? 1e4 : 1e-3) * s.dx * s.dx / s.dt;
    host self = open_on(line_of(&s), &s, "", "max_iterations: 12");
    assert_fails(step_host(&self, s.dt), LAMINA_NOT_CONVERGED, "fields.q|12 iterations");
    close_host(&self);
}

typedef struct {
    double low, high;
} range;

static range range_of(const slice *s, double thinnest) {
    range seen = {INFINITY, -INFINITY};
    for (int cell = 0; cell < s->columns * s->layers; cell++)
        if (s->h[cell] > thinnest)
            seen = (range){fmin(seen.low, s->q[cell]), fmax(seen.high, s->q[cell])};
    return seen;
}

static void check_bounded_steps(host *self, const slice *s, bool gains) {
    const range given = range_of(s, 0);
    const long double before = total_of(self, s->h, s->q, s->layers, false);
    for (int step = 0; step < 3; step++) {
        assert_ok(step_host(self, s->dt));
        const range seen = range_of(s, 0);
        assert_between(seen.low, s->settling > 0 ? 0 : given.low - 1e-15, 1);
        assert_between(seen.high, 0, gains || s->settling > 0 ? DBL_MAX : given.high + 1e-15);
        assert_between(statistic_of(self, "q", LAMINA_CORRECTION), 0, 0.25 * seen.high);
    }
    if (!gains)
        assert_near((double)(total_of(self, s->h, s->q, s->layers, false) / before), 1, 1e-13);
}

TEST(bounds_and_totals_hold_on_any_mesh) {
    for (int trial = 0; trial < (world_size() == 1 ? 288 : 36); trial++) {
        seed((uint64_t)trial);
        plane mesh = unit_mesh(trial % 3 ? LAMINA_QUADRILATERAL : LAMINA_TRIANGLE, 5,
                               trial % 3 == 2 ? 0 : 0.2);
        mesh.cells = trial % 3 == 2;
        slice s = random_slice(mesh.count, (bed_kind)(trial % BED_KINDS));
        stretch(&mesh, 5 * s.dx);
        s.settling = trial / 12 % 3 == 1 ? log_uniform(1e-5, 1e-3) : 0;
        s.surface_flux = trial / 12 % 3 == 2 ? 1e-8 : 0;
        s.source[one_of(s.columns * s.layers)] = 1e3 * s.surface_flux;
        host self = open_on(mesh, &s, one_of(2) ? "horizontal_time: explicit" : "", "");
        check_bounded_steps(&self, &s, s.surface_flux > 0);
        close_host(&self);
    }
}

static plane grid_of(int side, bool cells) {
    plane mesh = unit_mesh(cells ? LAMINA_QUADRILATERAL : LAMINA_TRIANGLE, side, cells ? 0 : 0.2);
    mesh.cells = cells;
    stretch(&mesh, 500.0 * side);
    return mesh;
}

/* An instance keeps from step to step which layers meet, and a new one knows nothing. */
TEST(a_step_does_not_depend_on_where_the_layers_lay_before) {
    for (int trial = 0; trial < 8; trial++) {
        seed((uint64_t)trial);
        const plane mesh = grid_of(20, trial % 2);
        const char *scheme = trial < 4 ? "horizontal_time: explicit" : "";
        slice s = random_slice(mesh.count, ROUGH);
        const int cells = s.columns * s.layers;
        s.kh = filled(cells, 0.1 * s.dx * s.dx / s.dt);
        host used = open_on(mesh, &s, scheme, "");
        for (int step = 0; step < 6; step++) {
            for (int i = 0; i < s.columns; i++)
                if (one_of(2))
                    make_column(&s, (bed_kind)(step % BED_KINDS), i);
            slice anew = s;
            anew.q = copy_of(s.q, cells);
            host fresh = open_on(mesh, &anew, scheme, "");
            assert_ok(step_host(&fresh, s.dt));
            assert_ok(step_host(&used, s.dt));
            assert_memory_equal(s.q, anew.q, (size_t)cells * sizeof *s.q);
            close_host(&fresh);
        }
        close_host(&used);
    }
}

static double *step_fields(const slice *s, const char *time, int first, int count) {
    const char *const coefficients[][2] = {
        {"kv", "kh"}, {"kv", "kh"}, {"1.0e-3", "kh"}, {"1.0e-3", "5"}, {"1.0e-3", "5"}};
    const ptrdiff_t cells = (ptrdiff_t)s->columns * s->layers;
    const char *fields = "";
    for (int f = first; f < first + count; f++)
        fields = text("%s  t%d: {vertical_diffusivity: %s, horizontal_diffusivity: %s}\n", fields,
                      f, coefficients[f][0], coefficients[f][1]);
    const plane mesh = line_of(s);
    host self = open_host(MPI_COMM_WORLD, &mesh,
                          text("layers: {count: %d, thickness: h, bed: bed}\n"
                               "scheme: {horizontal_time: %s}\nfields:\n%s",
                               s->layers, time, fields));
    double *values = filled(COUNT(coefficients) * (int)cells, 0);
    bind_array(&self, "h", s->h, s->layers);
    bind_array(&self, "bed", s->bed, 1);
    if (first < 2)
        bind_array(&self, "kv", s->kv, s->layers + 1);
    if (first < 3)
        bind_array(&self, "kh", s->kh, s->layers);
    for (int f = first; f < first + count; f++) {
        for (ptrdiff_t cell = 0; cell < cells; cell++)
            values[f * cells + cell] = pow(s->q[cell], f + 1);
        bind_array(&self, text("t%d", f), values + f * cells, s->layers);
    }
    assert_ok(step_host(&self, s->dt));
    close_host(&self);
    return values;
}

TEST(fields_that_share_their_wedges_get_what_each_gets_alone) {
    seed(2);
    const slice s = random_slice(30, ROUGH);
    const ptrdiff_t cells = (ptrdiff_t)s.columns * s.layers;
    for (int trial = 0; trial < 2; trial++) {
        const char *time = trial ? "explicit" : "implicit";
        const double *together = step_fields(&s, time, 0, 5);
        for (int f = 0; f < 5; f++)
            assert_memory_equal(step_fields(&s, time, f, 1) + f * cells, together + f * cells,
                                (size_t)cells * sizeof *together);
    }
}

/* The order of the columns decides how long a pass keeps their slopes. */
TEST(an_explicit_step_is_the_same_in_mirror_image) {
    seed(3);
    const plane mesh = grid_of(40, true);
    slice s = random_slice(mesh.count, OUTCROPPING);
    s.kh = filled(s.columns * s.layers, 0.01 * s.dx * s.dx / s.dt);
    slice mirrored = s;
    double **arrays[] = {&mirrored.bed, &mirrored.h, &mirrored.kv, &mirrored.q};
    const int counts[] = {1, s.layers, s.layers + 1, s.layers};
    for (int a = 0; a < COUNT(arrays); a++) {
        const double *given = *arrays[a];
        *arrays[a] = filled(s.columns * counts[a], 0);
        for (int at = 0; at < s.columns * counts[a]; at++)
            (*arrays[a])[at] = given[(s.columns - 1 - at / counts[a]) * counts[a] + at % counts[a]];
    }
    for (int side = 0; side < 2; side++) {
        host self = open_on(mesh, side ? &mirrored : &s, "horizontal_time: explicit", "");
        assert_ok(step_host(&self, s.dt));
        close_host(&self);
    }
    for (int at = 0; at < s.columns * s.layers; at++)
        assert_near(mirrored.q[at], s.q[(s.columns - 1 - at / s.layers) * s.layers + at % s.layers],
                    1e-12);
}

/* 40 cells of 5 km and 30 sigma layers, stretched 10 to 1, with the means of a level pycnocline. */
static slice pycnocline_over(int bed, double number) {
    enum { COLUMNS = 40, LAYERS = 30, CELLS = COLUMNS * LAYERS };
    const slice s = {COLUMNS,
                     LAYERS,
                     5e3,
                     number * 25e4,
                     true,
                     filled(COLUMNS, 0),
                     filled(CELLS, 0),
                     filled(CELLS + COLUMNS, 0),
                     filled(CELLS, 100),
                     filled(CELLS, 0),
                     .q = filled(CELLS, 0)};
    const double growth = pow(10, 1.0 / (LAYERS - 1));
    for (int i = 0; i < COLUMNS; i++) {
        double z = s.bed[i] =
            bed == 0 ? 3600 * exp(-pow((i - 19.5) / 5, 2)) - 4000 : -uniform(400, 4000);
        for (int k = 0, cell = i * LAYERS; k < LAYERS; z += s.h[cell++], k++) {
            s.h[cell] =
                -s.bed[i] * pow(growth, LAYERS - 1 - k) * (growth - 1) / (pow(growth, LAYERS) - 1);
            s.q[cell] =
                0.5 + 30 / s.h[cell] * log(cosh((z + s.h[cell] + 300) / 60) / cosh((z + 300) / 60));
        }
    }
    return s;
}

/* The limits are those of an independent prototype over the seamount, to their two digits. */
TEST(a_resting_pycnocline_hardly_moves) {
    const double limits[] = {0.00175, 0.00725, 0.0255, 0.00175, 0.00735, 0.0255};
    for (int trial = 0; trial < 6; trial++) {
        const slice s = pycnocline_over(0, pow(10, trial % 3 - 1));
        const int cells = s.columns * s.layers;
        double *moved = copy_of(s.q, cells);
        host self = open_on(line_of(&s), &s, trial < 3 ? "" : "horizontal_time: explicit", "");
        for (int step = 0; step < 20; step++)
            assert_ok(step_host(&self, s.dt));
        for (int cell = 0; cell < cells; cell++)
            moved[cell] = pow(s.q[cell] - moved[cell], 2);
        assert_between((double)sqrtl(total_of(&self, s.h, moved, s.layers, false) /
                                     total_of(&self, s.h, filled(cells, 1), s.layers, false)),
                       0, limits[trial]);
        close_host(&self);
    }
}

/* Over the depth H = 10 exp(a x), q = exp(-a x / 2) (2 pi cos(pi x) + a sin(pi x)) decays by the
 * depth-averaged equation at the rate kh (pi^2 + a^2 / 4), on 0 < x < 1. */
static double error_of_mixed_water(int columns, const char *scheme) {
    enum { LAYERS = 4 };
    const double a = 1.5;
    const int cells = columns * LAYERS;
    const slice s = {columns,
                     LAYERS,
                     1e4 / columns,
                     2e3 / columns,
                     false,
                     filled(columns, 0),
                     filled(cells, 0),
                     filled(cells + columns, 1e3),
                     filled(cells, 1e3),
                     filled(cells, 0),
                     .q = filled(cells, 0)};
    for (int cell = 0, i = 0; cell < cells; i = ++cell / LAYERS) {
        const double x = (i + 0.5) / columns;
        s.bed[i] = -10 * exp(a * x);
        s.h[cell] = -s.bed[i] / LAYERS;
        s.q[cell] = exp(-a * x / 2) * (2 * PI * cos(PI * x) + a * sin(PI * x));
    }
    double *exact = copy_of(s.q, cells);
    for (int cell = 0; cell < cells; cell++)
        exact[cell] *= exp(-0.02 * (PI * PI + a * a / 4));
    host self = open_on(line_of(&s), &s, scheme, "");
    for (int step = 0; step < columns; step++)
        assert_ok(step_host(&self, s.dt));
    close_host(&self);
    return largest_difference(s.q, exact, cells);
}

TEST(well_mixed_water_follows_the_depth_averaged_equation) {
    assert_between(
        log2(error_of_mixed_water(20, "theta: 0.5") / error_of_mixed_water(40, "theta: 0.5")), 1.8,
        2.3);
}

/* On level layers each sub-step multiplies a cosine by 1 - 4 number sin^2(angle / 2). */
TEST(explicit_steps_count_their_substeps) {
    enum { COLUMNS = 16, CELLS = 2 * COLUMNS };
    for (int trial = 0; trial < 4; trial++) {
        const double number = trial % 2 ? 2.6 : 0.2;
        const int count = trial % 2 ? 11 : 1;
        const slice s = {COLUMNS,
                         2,
                         10,
                         number,
                         true,
                         filled(COLUMNS, -2),
                         filled(CELLS, 1),
                         filled(CELLS + COLUMNS, 1),
                         filled(CELLS, 100),
                         filled(CELLS, 0),
                         .q = filled(CELLS, 0)};
        for (int cell = 0, i = 0; cell < CELLS; i = ++cell / 2)
            s.q[cell] = cos(3 * PI * (i + 0.5) / COLUMNS);
        const double factor = pow(1 - 4 * number / count * pow(sin(1.5 * PI / COLUMNS), 2), count);
        const double *old = copy_of(s.q, CELLS);
        host self = open_on(
            line_of(&s), &s,
            text("horizontal_time: explicit, horizontal: %s", trial < 2 ? "level" : "along-layer"),
            "max_substeps: 11");
        assert_ok(step_host(&self, s.dt));
        assert_near(statistic_of(&self, "q", LAMINA_SUBSTEPS), count, 0);
        assert_int_equal(iterations_of(&self, "q"), 0);
        assert_fails(step_host(&self, 2.9), LAMINA_NOT_CONVERGED, "12 sub-steps|max_substeps");
        for (int cell = 0; cell < CELLS; cell++)
            assert_near(s.q[cell], factor * old[cell], 1e-14);
        close_host(&self);
    }
}

TEST_MAIN(true, T(the_step_is_the_dense_solve_but_for_a_small_correction),
          T(chebyshev_sweeps_find_what_plain_gmres_finds),
          T(sweeps_keep_to_the_limit_on_iterations), T(bounds_and_totals_hold_on_any_mesh),
          T(a_step_does_not_depend_on_where_the_layers_lay_before),
          T(fields_that_share_their_wedges_get_what_each_gets_alone),
          T(an_explicit_step_is_the_same_in_mirror_image), T(a_resting_pycnocline_hardly_moves),
          T(well_mixed_water_follows_the_depth_averaged_equation),
          T(explicit_steps_count_their_substeps))
