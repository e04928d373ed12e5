/* Level diffusion by overlaps, over the beds that hosts have. */
#include "rough.h"

#include <float.h>

/* What the correction has moved is reported, so the solver's own answer shows through it. */
TEST(the_step_is_the_dense_solve_but_for_a_small_correction) {
    const char *const preconditioners[] = {"auto", "columns", "multigrid", "layers"};
    const int trials = world_size() == 1 ? 480 : 48;
    int corrected = 0;
    int visible = 0; /* so far out of bounds that the step may be solved again */
    for (int trial = 0; trial < trials; trial++) {
        seed((uint64_t)trial);
        slice s = random_slice(12, (bed_kind)(trial % BED_KINDS));
        s.settling = trial / 4 % 3 == 1 ? log_uniform(1e-5, 1e-3) : 0;
        s.surface_flux = trial / 4 % 3 == 2 ? 1e-8 : 0;
        double *exact = dense_slice_step(&s);
        slice before = s;
        before.q = copy_of(s.q, s.columns * s.layers);
        host self =
            open_on(line_of(&s), &s, "",
                    text("tolerance: 1e-12, preconditioner: %s", preconditioners[trial / 12 % 4]));
        assert_ok(step_host(&self, s.dt));
        const double correction = statistic_of(&self, "q", LAMINA_CORRECTION);

        const range old = range_of(&before, 1e-6);
        before.q = exact;
        const range found = range_of(&before, 1e-6);
        const bool overshoots = s.settling > 0
                                    ? found.low < -1e-3
                                    : fmax(old.low - found.low, found.high - old.high) > 1e-3;
        assert_between(correction, 0, 0.01);
        visible += overshoots;
        corrected += correction > 1e-8;
        for (int cell = 0; !overshoots && cell < s.columns * s.layers; cell++)
            if (s.h[cell] > 1e-6)
                assert_near(s.q[cell], exact[cell], correction + 1e-7 * fmax(1, exact[cell]));
        close_host(&self);
    }
    assert_between(corrected, 0, trials / 4.0);
    assert_between(visible, 0, 1 + trials / 40.0);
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
          T(bounds_and_totals_hold_on_any_mesh), T(a_resting_pycnocline_hardly_moves),
          T(well_mixed_water_follows_the_depth_averaged_equation),
          T(explicit_steps_count_their_substeps))
