/* mu(I) flow down a slope, Coulomb friction, and a host's own law. */
#include "host.h"

enum { LAYERS = 32, COLUMNS = 4 };
#define DEPTH 0.02
#define MU_S 0.38
#define MU_2 0.64
#define I_0 0.279
#define GRAIN 0.001
#define RHEOLOGY "rheology: {mu_s: 0.38, mu_2: 0.64, i_0: 0.279, diameter: 0.001, packing: 0.6}"

typedef struct {
    host self;
    double *u, *v;
} chute;

/* Gravity pulls along (3, 4) / 5, so that both components matter. */
static chute open_chute(double slope, const char *field, const char *settings) {
    const plane mesh = unit_mesh(LAMINA_SEGMENT, COLUMNS - 1, 0);
    const double normal = 9.81 / hypot(1, slope);
    chute c = {.u = filled(COLUMNS * LAYERS, 0), .v = filled(COLUMNS * LAYERS, 0)};
    c.self =
        open_host(MPI_COMM_WORLD, &mesh,
                  text("layers: {count: %d, thickness: %.17g}\n%s\nfields: {velocity: {components: "
                       "[u, v], gravity: %.17g, source: [%.17g, %.17g], %s}}",
                       LAYERS, DEPTH / LAYERS, settings, normal, 0.6 * normal * slope,
                       0.8 * normal * slope, field));
    bind_array(&c.self, "u", c.u, LAYERS);
    bind_array(&c.self, "v", c.v, LAYERS);
    return c;
}

static double bagnold(double slope, double z) {
    const double inertial = I_0 * (slope - MU_S) / (MU_2 - slope);
    return 2 * inertial / (3 * GRAIN) * sqrt(0.6 * 9.81 / hypot(1, slope)) *
           (pow(DEPTH, 1.5) - pow(DEPTH - z, 1.5));
}

static void run(chute *c, int steps, double dt) {
    for (int step = 0; step < steps; step++) {
        assert_ok(step_host(&c->self, dt));
        assert_between(statistic_of(&c->self, "v", LAMINA_NONLINEAR_ITERATIONS), 1, 40);
    }
}

static void check_bagnold(const chute *c, double slope) {
    for (int cell = 0; cell < COLUMNS * LAYERS; cell++) {
        const double expected = bagnold(slope, (cell % LAYERS + 0.5) * DEPTH / LAYERS);
        assert_near(c->u[cell] / expected, 0.6, 0.006);
        assert_near(c->v[cell] / expected, 0.8, 0.008);
    }
}

TEST(the_flow_converges_to_the_bagnold_profile) {
    const double slopes[] = {0.39, 0.45, 0.55};
    for (int i = 0; i < 3 * COUNT(slopes); i++) {
        chute c = open_chute(slopes[i / 3],
                             text(RHEOLOGY ", bottom: {value: 0}, horizontal_diffusivity: %g",
                                  i % 3 == 2 ? 1e-3 : 0),
                             "");
        if (i % 3 == 0)
            assert_ok(solve_host(&c.self));
        else
            run(&c, 40, 2);
        check_bagnold(&c, slopes[i / 3]);
        close_host(&c.self);
    }
}

/* The paper's Neumann space changes the top layer's unknown, and nothing in the pressure. */
TEST(a_stretched_surface_leaves_all_columns_alike) {
    chute c =
        open_chute(0.45, RHEOLOGY ", bottom: {value: 0}", "scheme: {surface_closure: stretched}");
    assert_ok(solve_host(&c.self));
    check_bagnold(&c, 0.45);
    for (int cell = LAYERS; cell < COLUMNS * LAYERS; cell++)
        assert_near(c.u[cell] / c.u[cell % LAYERS], 1, 1e-7);
    close_host(&c.self);
}

TEST(below_the_angle_of_repose_it_stops_and_only_creeps) {
    const double steps[] = {0.003, 0.1, 1000};
    for (int i = 0; i < COUNT(steps); i++) {
        chute c = open_chute(0.35, RHEOLOGY ", bottom: {value: 0}", "");
        for (int cell = 0; cell < COLUMNS * LAYERS; cell++)
            c.u[cell] = c.v[cell] = bagnold(0.45, (cell % LAYERS + 0.5) * DEPTH / LAYERS) / 2;
        run(&c, i == 0 ? 250 : 10, steps[i]);
        for (int cell = 0; cell < COLUMNS * LAYERS; cell++)
            assert_between(c.u[cell], 0, 1e-4 * bagnold(0.39, DEPTH));
        close_host(&c.self);
    }
}

/* On a flat bed smoother than the grains, the layer slides as a block and slows at mu g. */
TEST(a_sliding_layer_stops_and_does_not_reverse) {
    chute c = open_chute(0, RHEOLOGY ", bottom: {friction: 0.3}", "");
    for (int cell = 0; cell < COLUMNS * LAYERS; cell++) {
        c.u[cell] = 0.6;
        c.v[cell] = -0.8;
    }
    for (int step = 1; step <= 20; step++) {
        run(&c, 1, 0.03);
        const double speed = fmax(0, 1 - 0.3 * 9.81 * 0.03 * step);
        for (int cell = 0; cell < COLUMNS * LAYERS; cell++) {
            assert_between(c.u[cell], fmax(0, 0.6 * speed - 1e-6), 0.6 * speed + 1e-6);
            assert_between(-c.v[cell], fmax(0, 0.8 * speed - 1e-6), 0.8 * speed + 1e-6);
        }
    }
    close_host(&c.self);
}

TEST(a_stalled_iteration_is_recoverable) {
    chute c =
        open_chute(0.45, RHEOLOGY ", bottom: {value: 0}", "solver: {max_nonlinear_iterations: 4}");
    assert_fails(step_host(&c.self, 1), LAMINA_NOT_CONVERGED, "fields.u|nonlinear|4 iterations");
    assert_between(largest_difference(c.u, filled(COLUMNS * LAYERS, 0), COLUMNS * LAYERS), 0, 0);
    assert_ok(step_host(&c.self, 1e-13));
    close_host(&c.self);
}

static int power_law(void *context, const lamina_points *points, const double *shear,
                     double *viscosity) {
    const double *law = context;
    for (int k = 0; k < lamina_points_count(points); k++)
        viscosity[k] = law[0] * pow(shear[k], law[1] - 1);
    return 0;
}

/* With stress = K shear^n, the shear at depth d is (g d / K)^(1 / n). */
TEST(a_host_supplies_its_own_law) {
    for (int i = 0; i < 3; i++) {
        double *law = VALUES(1e-3, 0.5 * (1 << i));
        const double p = 1 + 1 / law[1];
        chute c = open_chute(0.5, "vertical_diffusivity: mud, bottom: {value: 0}", "");
        assert_ok(lamina_bind_viscosity(c.self.instance, "mud", power_law, law));
        run(&c, 6, 1e3);
        const double top = pow(9.81 * 0.5 / hypot(1, 0.5) / law[0], p - 1) *
                           (pow(DEPTH, p) - pow(DEPTH / LAYERS / 2, p)) / p;
        assert_near(c.v[LAYERS - 1] / top, 0.8, 2e-3);
        law[0] = -1;
        assert_fails(step_host(&c.self, 1), LAMINA_BAD_DATA, "'mud'|column|interface");
        close_host(&c.self);
    }
}

TEST(rough_states_converge) {
    for (int trial = 0; trial < 60; trial++) {
        seed((uint64_t)trial);
        chute c = open_chute(
            uniform(0, 0.6),
            text(RHEOLOGY ", bottom: {%s}", trial % 2 ? "value: 0" : "friction: 0.45"), "");
        const double size = log_uniform(1e-4, 1);
        for (int cell = 0; cell < COLUMNS * LAYERS; cell++) {
            c.u[cell] = uniform(-size, size);
            c.v[cell] = uniform(-size, size);
        }
        run(&c, 2, log_uniform(1e-5, 1));
        close_host(&c.self);
    }
}

/* A heap on a slope, thick in the middle and dry at one end, whose columns drag each other. */
TEST(unlike_neighbours_converge) {
    enum { CELLS = 12, N = 8 };
    const char *const beds[] = {"value: 0", "friction: 0.45", "friction: 0.3, voellmy: 800"};
    const char *asked = getenv("LAMINA_TEST_COLUMNS");
    for (int trial = 0; trial < (asked ? strtol(asked, NULL, 10) : 400) / CELLS; trial++) {
        seed((uint64_t)trial);
        const plane points = unit_mesh(LAMINA_SEGMENT, CELLS - 1, 0);
        const plane mesh = trial % 2 ? points : as_cells(points);
        const double kh = log_uniform(1e-5, 0.1);
        const double push = uniform(0, 6);
        const bool stops = one_of(2);
        host self =
            open_host(MPI_COMM_WORLD, &mesh,
                      text("layers: {count: %d, thickness: h}\nfields: {u: {%s" RHEOLOGY
                           ", horizontal_diffusivity: %g, source: %g, stops: %s, bottom: {%s}}}",
                           N, trial % 4 < 2 ? "" : "components: [u, v], ", kh, push,
                           stops ? "true" : "false", beds[trial % 3]));
        double *h = filled(CELLS * N, 0);
        double *u = filled(CELLS * N, 0);
        const double speed = one_of(3) * log_uniform(0.01, 1);
        for (int cell = N; cell < CELLS * N; cell++) {
            const int i = cell / N;
            h[cell] = 0.1 / N * sin(PI * i / CELLS);
            u[cell] = speed * (cell % N + 1) / N * cos(i);
        }
        bind_array(&self, "h", h, N);
        bind_array(&self, "u", u, N);
        if (trial % 4 >= 2)
            bind_array(&self, "v", random_values(CELLS * N, -0.1 * speed, 0.1 * speed), N);
        const double dt = log_uniform(1e-3, 1);
        set_context(text("trial %d", trial));
        for (int step = 0; step < 3; step++)
            assert_ok(step_host(&self, dt));
        close_host(&self);
    }
}

TEST_MAIN(true, T(unlike_neighbours_converge), T(the_flow_converges_to_the_bagnold_profile),
          T(a_stretched_surface_leaves_all_columns_alike),
          T(below_the_angle_of_repose_it_stops_and_only_creeps),
          T(a_sliding_layer_stops_and_does_not_reverse), T(a_stalled_iteration_is_recoverable),
          T(a_host_supplies_its_own_law), T(rough_states_converge))
