/* Wind, drag, relaxation, explicit fluxes and settling, each against a closed form. */
#include "flows.h"
#include "host.h"

TEST(classical_flows_converge_at_second_order) {
    double (*const flows[])(const char *, int) = {ekman_spiral, stokes_plate, wind_with_slip};
    for (int i = 0; i < 4 * COUNT(flows); i++) {
        const double coarse = flows[i / 4](vertical_schemes[i % 4], 16);
        const double fine = flows[i / 4](vertical_schemes[i % 4], 32);
        assert_between(fine, 0, 3e-3);
        assert_between(log2(coarse / fine), 1.9, 4.2);
    }
}

/* One column, or two joined by horizontal diffusion, which takes the assembled path. */
static host open_columns(bool assembled, const char *scheme, const double *h, int n,
                         const char *field) {
    const plane mesh = assembled ? unit_mesh(LAMINA_SEGMENT, 1, 0) : bare_columns(2);
    host self = open_host(MPI_COMM_SELF, &mesh,
                          text("layers: {count: %d, thickness: h}\nscheme: {vertical: %s}\nsolver: "
                               "{tolerance: 1e-14}\n"
                               "fields: {q: {horizontal_diffusivity: 1e-30, %s}}",
                               n, scheme, field));
    assert_ok(lamina_bind_const(self.instance, "h", h, 0, 1));
    return self;
}

static double *bind_uniform(host *self, const char *name, int n, double value) {
    double *values = filled(2 * n, value);
    bind_array(self, name, values, n);
    return values;
}

/* h du/dt = -Cd |u| u has the solution u / (1 + Cd |u| t / h), which the lagged speed gives
 * exactly. */
TEST(a_slab_slows_by_the_drag_laws) {
    const double log_law = pow(0.4 / log(1 + 1 / 0.01), 2);
    const struct {
        const char *wall;
        double drag;
    } cases[] = {{"drag: 0.01", 0.01},
                 {"quadratic_drag: 0.0025", 0.0025 * 5},
                 {"roughness: 0.01", log_law * 5},
                 {"drag: 0.01, quadratic_drag: 0.0025", 0.01 + 0.0025 * 5}};
    for (int i = 0; i < 2 * COUNT(cases); i++) {
        host self = open_columns(i % 2, "monotone", VALUES(2), 1,
                                 text("components: [u, v], bottom: {%s}", cases[i / 2].wall));
        const double *u = bind_uniform(&self, "u", 1, 3);
        const double *v = bind_uniform(&self, "v", 1, -4);
        assert_ok(step_host(&self, 100));
        assert_near(u[0], 3 / (1 + 50 * cases[i / 2].drag), 1e-14);
        assert_near(v[0], -4 / (1 + 50 * cases[i / 2].drag), 1e-14);
        close_host(&self);
    }
}

TEST(drag_never_reverses_the_flow) {
    const char *const walls[] = {"drag: 10", "quadratic_drag: 1", "roughness: 0.1",
                                 "slip_length: 0.1", "friction: 0.5"};
    for (int trial = 0; trial < 300; trial++) {
        seed((uint64_t)trial);
        host self = open_columns(
            trial % 2, trial / 2 % 2 ? "monotone" : "lumped", random_values(6, 1e-3, 10), 6,
            text("vertical_diffusivity: %g, bottom: {%s}", log_uniform(1e-6, 1), walls[trial % 5]));
        const double *q = bind_uniform(&self, "q", 6, 2);
        assert_ok(step_host(&self, log_uniform(1e-3, 1e12)));
        for (int k = 0; k < 6; k++)
            assert_between(q[k], trial % 2 ? -1e-14 : 0, 2 + 1e-14);
        close_host(&self);
    }
}

/* The drag balances the wind, Cd u^2 = stress, and the shear is stress / kv. */
TEST(a_steady_solve_iterates_on_a_quadratic_drag) {
    host self = open_columns(
        false, "monotone", VALUES(1, 1), 2,
        "components: [u, v], vertical_diffusivity: 0.01, bottom: {quadratic_drag: 0.0025},"
        "surface: {stress: [0.06, 0.08], density: 1000}");
    const double *u = bind_uniform(&self, "u", 2, 0);
    const double *v = bind_uniform(&self, "v", 2, 0);
    assert_ok(solve_host(&self));
    assert_near(u[0], 0.6 * 0.2, 1e-8);
    assert_near(v[1], 0.8 * 0.21, 1e-8);
    close_host(&self);
}

TEST(relaxation_pulls_toward_its_profile) {
    for (int i = 0; i < 8; i++) {
        host self = open_columns(i % 2, vertical_schemes[i / 2], VALUES(1, 2, 3), 3,
                                 "sink: 0.5, source: 1, relaxation: {rate: 2, target: goal}");
        const double *goal = VALUES(1, 5, 2);
        const double *q = bind_uniform(&self, "q", 3, 4);
        assert_ok(lamina_bind_const(self.instance, "goal", goal, 0, 1));
        assert_ok(step_host(&self, 2));
        for (int k = 0; k < 3; k++)
            assert_near(q[k], (4 + 2 * (1 + 2 * goal[k])) / (1 + 2 * 2.5), 1e-13);
        close_host(&self);
    }
}

TEST(sunlight_is_absorbed_where_it_stops) {
    for (int assembled = 0; assembled < 2; assembled++) {
        host self =
            open_columns(assembled, "monotone", VALUES(1, 0, 2), 3, "interface_flux: light");
        const double *q = bind_uniform(&self, "q", 3, 10);
        assert_ok(lamina_bind_const(self.instance, "light", VALUES(-1, -3, -3, -9), 0, 1));
        assert_ok(step_host(&self, 2));
        assert_near(q[0], 10 + 2 * 2, 1e-13);
        assert_near(q[2], 10 + 2 * 3, 1e-13);
        close_host(&self);
    }
}

/* A non-local flux is at rest against the gradient flux / kv. */
TEST(a_non_local_flux_sets_a_gradient) {
    for (int i = 0; i < 8; i++) {
        host self = open_columns(i % 2, vertical_schemes[i / 2], VALUES(1, 3, 2), 3,
                                 "vertical_diffusivity: 0.5, interface_flux: kpp");
        const double *q = bind_uniform(&self, "q", 3, 1);
        assert_ok(lamina_bind_const(self.instance, "kpp", VALUES(0, 1, 2, 0), 0, 1));
        assert_ok(step_host(&self, 1e15));
        assert_near(q[1] - q[0], 2 * 2, 1e-12);
        assert_near(q[2] - q[1], 4 * 2.5, 1e-12);
        assert_near(q[0] + 3 * q[1] + 2 * q[2], 6, 1e-12);
        close_host(&self);
    }
}

TEST(settling_reaches_its_equilibrium_at_any_peclet_number) {
    const double *h = VALUES(1, 0.5, 2, 1e-9, 1, 0, 0.7, 1.3);
    for (int trial = 0; trial < 160; trial++) {
        seed((uint64_t)trial);
        const double w = (one_of(2) ? 1 : -1) * log_uniform(1e-4, 1e6);
        host self = open_columns(false, vertical_schemes[trial % 4], h, 8,
                                 text("vertical_diffusivity: 1, settling: {velocity: %.17g}", w));
        const double *q = bind_uniform(&self, "q", 8, 1);
        for (int step = 0; step < 25; step++) {
            assert_ok(step_host(&self, step < 5 ? log_uniform(1e-9, 1) : 1e6));
            for (int k = 0; k < 8 && (trial % 4 == 0 || trial % 4 == 3); k++)
                assert_true(q[k] >= 0);
        }
        const int densest = w > 0 ? 0 : 7;
        double z[8] = {0};
        double total = h[0] * q[0];
        for (int k = 1; k < 8; k++) {
            z[k] = z[k - 1] + (h[k - 1] + h[k]) / 2;
            total += h[k] * q[k];
        }
        for (int k = 0; k < 8; k++)
            assert_near(q[k] / q[densest], exp(-w * (z[k] - z[densest])), 1e-10);
        assert_near(total, 6.5 + 1e-9, 1e-12);
        close_host(&self);
    }
}

TEST(both_paths_settle_alike_and_lose_nothing_in_vanished_layers) {
    for (int i = 0; i < 16; i++) {
        const double *h = VALUES(0, 0, 1, 0, 2, 0);
        const double *q[2];
        for (int assembled = 0; assembled < 2; assembled++) {
            host self = open_columns(assembled, vertical_schemes[i % 4], h, 6,
                                     text("vertical_diffusivity: %g, settling: {velocity: %d}",
                                          i < 8 ? 0 : 0.3, i / 4 % 2 ? 1 : -1));
            q[assembled] = bind_uniform(&self, "q", 6, 1);
            assert_ok(step_host(&self, 1));
            assert_near(q[assembled][2] + 2 * q[assembled][4], 3, 1e-14);
            close_host(&self);
        }
        assert_between(largest_difference(q[0], q[1], 6), 0, 1e-13);
    }
}

/* Erosion balances deposition where w q = flux at the bed. */
TEST(a_depositing_bed_balances_erosion) {
    host self = open_columns(false, "monotone", VALUES(1, 2), 2,
                             "vertical_diffusivity: 1, bottom: {flux: 3}, diagnostics: true, "
                             "settling: {velocity: 0.5, bed: depositing}");
    const double *q = bind_uniform(&self, "q", 2, 0);
    assert_ok(solve_host(&self));
    assert_near(q[0], 6, 1e-13);
    assert_near(q[1], 6 * exp(-0.5 * 1.5), 1e-13);
    assert_ok(step_host(&self, 10));
    assert_near(diagnostic_of(&self, "q", LAMINA_DEPOSITED, 1)[1], 30, 1e-12);
    assert_near(statistic_of(&self, "q", LAMINA_TOTAL_DEPOSITED), 60, 1e-12);
    close_host(&self);
}

TEST_MAIN(true, T(classical_flows_converge_at_second_order), T(a_slab_slows_by_the_drag_laws),
          T(drag_never_reverses_the_flow), T(a_steady_solve_iterates_on_a_quadratic_drag),
          T(relaxation_pulls_toward_its_profile), T(sunlight_is_absorbed_where_it_stops),
          T(a_non_local_flux_sets_a_gradient),
          T(settling_reaches_its_equilibrium_at_any_peclet_number),
          T(both_paths_settle_alike_and_lose_nothing_in_vanished_layers),
          T(a_depositing_bed_balances_erosion))
