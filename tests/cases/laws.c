/* The laws of granular flow and of mud against closed forms: in the sweep, and in a coupled step of
 * columns that are all alike. */
#include "host.h"

enum { COLUMNS = 3, PATHS = 2 };
#define GRAINS "rheology: {mu_s: 0.38, mu_2: 0.64, i_0: 0.279, diameter: 1e-3}"
#define G 9.81

typedef struct {
    host self;
    int n;
    double depth;
    double *u;
} flow;

static flow open_flow(int path, int n, double depth, const char *scheme, const char *field) {
    const plane mesh = as_cells(unit_mesh(LAMINA_SEGMENT, COLUMNS - 1, 0));
    flow f = {open_host(MPI_COMM_WORLD, &mesh,
                        text("layers: {count: %d, thickness: %.17g}\nscheme: {%s}\nfields: {u: "
                             "{horizontal_diffusivity: %g, %s}}",
                             n, depth / n, scheme, path * 1e-4, field)),
              n, depth, filled(COLUMNS * n, 0)};
    bind_array(&f.self, "u", f.u, n);
    return f;
}

static void run(flow *f, int steps, double dt) {
    for (int step = 0; step < steps; step++)
        assert_ok(step_host(&f->self, dt));
}

static void push_to(const flow *f, double speed) {
    for (int cell = 0; cell < COLUMNS * f->n; cell++)
        f->u[cell] = speed;
}

static double mean_of(const flow *f, int column) {
    double sum = 0;
    for (int k = 0; k < f->n; k++)
        sum += f->u[column * f->n + k];
    return sum / f->n;
}

/* The mean speed that the flow settles to. */
static double settled(int path, int n, double depth, const char *field) {
    flow f = open_flow(path, n, depth, "", field);
    run(&f, 12, 1e3);
    close_host(&f.self);
    return mean_of(&f, 1);
}

/* Of a layer where the stress is `ratio` times a pressure of `gravity` x depth. */
static double bagnold_mean(double ratio, double gravity, double depth, double diameter) {
    return 0.4 * 0.279 * (ratio - 0.38) / (0.64 - ratio) / diameter * sqrt(0.6 * gravity) *
           pow(depth, 1.5);
}

TEST(a_bed_that_sticks_is_no_slip) {
    const char *const materials[] = {GRAINS, "vertical_diffusivity: 1e-3"};
    for (int i = 0; i < 4 * PATHS; i++) {
        const char *field = text("%s, source: %g, bottom: ", materials[i / 2 % 2], 0.45 * G);
        const int n = i < 4 ? 4 : 9;
        assert_near(settled(i % 2, n, 0.02, text("%s{friction: 0.7}", field)) /
                        settled(0, n, 0.02, text("%s{value: 0}", field)),
                    1, 1e-6);
    }
}

TEST(friction_stops_a_flow_at_any_theta) {
    const char *const fields[] = {"bottom: {friction: 0.38}", GRAINS ", bottom: {value: 0}"};
    for (int i = 0; i < 4 * PATHS; i++) {
        flow f = open_flow(i % 2, i / 2 % 2 ? 6 : 1, 0.01, i < 4 ? "theta: 0.5" : "theta: 0.7",
                           text("source: 2, %s", fields[i / 2 % 2]));
        push_to(&f, 2);
        for (int step = 1; step <= 16; step++) {
            run(&f, 1, 0.1);
            const double slab = fmax(2 - (0.38 * G - 2) * 0.1 * step, 0);
            assert_between(mean_of(&f, 0), f.n == 1 ? slab - 1e-7 : -1e-7, slab + 1e-7);
        }
        close_host(&f.self);
    }
}

TEST(a_thin_layer_stops_within_one_step) {
    for (int path = 0; path < PATHS; path++) {
        flow f = open_flow(path, 10, 1e-3, "", GRAINS ", bottom: {value: 0}");
        push_to(&f, 0.3);
        run(&f, 2, 0.1);
        assert_between(fabs(mean_of(&f, 0)), 0, 1e-9);
        close_host(&f.self);
    }
}

TEST(a_slope_with_no_steady_flow_says_so) {
    const char *const fields[] = {GRAINS ", bottom: {value: 0}",
                                  "bottom: {friction: 0.5}, vertical_diffusivity: 1",
                                  GRAINS ", bottom: {friction: 0.3}"};
    for (int i = 0; i < COUNT(fields) * PATHS; i++) {
        flow f = open_flow(i % 2, 8, 0.02, "", text("source: %g, %s", 0.7 * G, fields[i / 2]));
        assert_fails(solve_host(&f.self), LAMINA_SINGULAR, "no steady flow");
        close_host(&f.self);
    }
}

TEST(each_column_has_its_own_material) {
    flow f = open_flow(0, 32, 0.02, "",
                       "rheology: {mu_s: low, mu_2: 0.64, i_0: 0.279, diameter: d}, source: "
                       "4.4145, bottom: {value: 0}");
    double *low = VALUES(0.38, 0.5, 0.38);
    bind_array(&f.self, "low", low, 1);
    bind_array(&f.self, "d", VALUES(1e-3, 1e-3, 4e-3), 1);
    run(&f, 12, 1e3);
    assert_near(mean_of(&f, 0) / bagnold_mean(0.45, G, 0.02, 1e-3), 1, 2e-3);
    assert_near(mean_of(&f, 1), 0, 1e-7);
    assert_near(mean_of(&f, 2) / bagnold_mean(0.45, G, 0.02, 4e-3), 1, 2e-3);
    low[1] = 0.7;
    assert_fails(step_host(&f.self, 1), LAMINA_BAD_DATA, "rheology.mu_2|column 1|from mu_s");
    close_host(&f.self);
}

/* mu(I) = 0.55 - 0.18 depth / width down to where that is mu_s; the shear is integrated from there.
 */
TEST(side_walls_leave_a_flowing_layer_over_a_heap) {
    const double flowing = 0.17 * 0.02 / 0.18;
    double top = 0;
    for (int part = 0; part < 10000; part++) {
        const double depth = 5e-4 + (part + 0.5) * (flowing - 5e-4) / 10000;
        const double mu = 0.55 - 9 * depth;
        top += 0.279 * (mu - 0.38) / (0.64 - mu) * sqrt(0.6 * G * depth) / 1e-3 * (flowing - 5e-4) /
               10000;
    }
    for (int path = 0; path < PATHS; path++) {
        flow f = open_flow(path, 60, 0.06, "",
                           GRAINS ", side_walls: {friction: 0.18, width: 0.02}, source: 5.3955, "
                                  "bottom: {value: 0}, stops: true");
        run(&f, 12, 10);
        assert_near(f.u[59] / top, 1, 0.01);
        assert_between(largest_difference(f.u, filled(40, 0), 40), 0, 0);
        assert_between(f.u[42], 1e-4, 0.1);
        close_host(&f.self);
    }
}

static int cubic_bed(void *context, ptrdiff_t i, ptrdiff_t j, double speed, double depth,
                     double pressure, double *stress) {
    *stress = 0.2 * pressure + *(double *)context * depth * pow(speed, 3);
    return i < 0 || i >= COLUMNS || j != 0;
}

/* A slab 2 m deep on a slope of 0.5 reaches the speed at which the bed holds its weight. */
TEST(beds_give_their_terminal_speeds) {
    const double stop = (0.59 - 0.38) / (0.5 - 0.38) - 1; /* its depth, over the law's length */
    for (int path = 0; path < PATHS; path++) {
        assert_near(settled(path, 1, 2, "source: 4.905, bottom: {friction: 0.2, voellmy: 1000}"),
                    sqrt(1000 * 2 * 0.3), 1e-5);
        assert_near(settled(path, 1, 2,
                            "source: 4.905, bottom: {pouliquen: {mu_1: 0.38, mu_2: 0.59, mu_3: "
                            "0.41, length: 0.5}}"),
                    0.136 * sqrt(G * 2) * 2 / (0.5 * stop), 1e-5);
        flow f = open_flow(path, 1, 2, "", "source: 4.905, bottom: {resistance: own}");
        double factor = 0.1;
        assert_ok(lamina_bind_bed_law(f.self.instance, "own", cubic_bed, &factor));
        run(&f, 12, 1e3);
        assert_near(f.u[0], cbrt(0.3 * G / 0.1), 1e-5);
        factor = -1;
        assert_fails(step_host(&f.self, 1), LAMINA_BAD_DATA, "resistance|'own' failed in column");
        close_host(&f.self);
    }
}

/* At this depth it stops below 0.485, and starts above 0.515. */
TEST(between_its_two_angles_a_layer_neither_starts_nor_stops) {
    for (int i = 0; i < 3 * PATHS; i++) {
        flow f = open_flow(i % 2, 1, 0.01, "",
                           text("source: %g, bottom: {pouliquen: {mu_1: 0.38, mu_2: 0.59, mu_3: "
                                "0.41, length: 0.01}}",
                                G * (i < 4 ? 0.5 : 0.52)));
        push_to(&f, i / 2 == 1 ? 0.1 : 0);
        run(&f, 40, 0.1);
        assert_between(f.u[0], i < 2 ? 0 : 0.136 * sqrt(G * 0.01), i < 2 ? 1e-7 : 0.2);
        close_host(&f.self);
    }
}

/* Under a plug of depth p = yield / forcing, the shear is (forcing (depth - p) / K)^(1 / n). */
TEST(mud_flows_under_a_plug) {
    for (int i = 0; i < 3 * PATHS; i++) {
        const double index = VALUES(1, 0.4, 1.5)[i / 2];
        flow f = open_flow(i % 2, 50, 1, "",
                           text("viscoplastic: {yield_stress: 0.8, consistency: 0.5, flow_index: "
                                "%g}, source: 2, bottom: {value: 0}",
                                index));
        run(&f, 12, 1e3);
        assert_near(f.u[49] / (pow(4, 1 / index) * pow(0.6, 1 + 1 / index) / (1 + 1 / index)), 1,
                    2e-3);
        assert_near(f.u[32], f.u[49], 1e-5);
        close_host(&f.self);
    }
}

/* On a slope of 0.5, a cohesion c holds a layer up to the depth c / (0.12 g). */
TEST(cohesion_holds_a_thin_layer) {
    const char *field = "rheology: {mu_s: 0.38, mu_2: 0.64, i_0: 0.279, diameter: 1e-3, cohesion: "
                        "0.11772}, source: 4.905, bottom: {value: 0}, stops: true";
    for (int path = 0; path < PATHS; path++) {
        assert_between(settled(path, 20, 0.098, field), 0, 0);
        assert_between(settled(path, 20, 0.104, field), 1e-3, 1);
    }
}

/* Pores that carry half of the weight double the ratio of stress to pressure. */
TEST(pore_pressure_lowers_the_friction) {
    for (int path = 0; path < PATHS; path++) {
        flow f = open_flow(path, 32, 0.02, "",
                           GRAINS ", pore_pressure: p, source: 2.4525, bottom: {friction: 0.6}");
        double *p = filled(COLUMNS * 33, 0);
        for (int at = 0; at < COLUMNS * 33; at++)
            p[at] = 0.5 * G * 0.02 * (32 - at % 33) / 32;
        bind_array(&f.self, "p", p, 33);
        run(&f, 12, 1e3);
        assert_near(mean_of(&f, 0) / bagnold_mean(0.5, G / 2, 0.02, 1e-3), 1, 2e-3);
        close_host(&f.self);
    }
}

TEST(deposits_rest_exactly_and_slow_starts_do_not) {
    for (int i = 0; i < 2 * PATHS; i++) {
        flow f = open_flow(i % 2, 8, 0.5, "",
                           text(GRAINS ", source: %g, bottom: {value: 0}, stops: true",
                                G * (i < 2 ? 0.37 : 0.39)));
        push_to(&f, i < 2 ? 0.01 : 0);
        run(&f, 20, i < 2 ? 0.1 : 1e-4);
        assert_near(f.u[7], i < 2 ? 0 : 0.01 * G * 2e-3, i < 2 ? 0 : 4e-5);
        close_host(&f.self);
    }
}

/* One layer over no slip: the shear is u / (h / 2), and the step divides by 1 + dt stress / (h u).
 */
TEST(a_lagged_step_takes_the_viscosity_of_its_start) {
    const double inertial = 0.3 / 0.005 * 1e-3 / sqrt(0.6 * G * 0.01);
    const double mu = 0.38 + 0.26 * inertial / (0.279 + inertial);
    for (int path = 0; path < PATHS; path++) {
        flow f = open_flow(path, 1, 0.01, "vertical: lumped",
                           GRAINS ", lagged: true, source: 4, bottom: {value: 0}");
        push_to(&f, 0.3);
        run(&f, 1, 0.1);
        assert_near(f.u[0], 0.7 / (1 + 0.1 * mu * G / 0.3), 1e-12);
        assert_near(statistic_of(&f.self, "u", LAMINA_NONLINEAR_ITERATIONS), 1, 0);
        close_host(&f.self);
    }
}

TEST(the_two_paths_agree_in_each_scheme) {
    for (int s = 0; s < COUNT(vertical_schemes); s++) {
        double *u[PATHS];
        for (int path = 0; path < PATHS; path++) {
            flow f = open_flow(path, 10, 0.02, text("vertical: %s", vertical_schemes[s]),
                               GRAINS ", source: 4.9, bottom: {friction: 0.45, voellmy: 500}, "
                                      "surface: {quadratic_drag: 0.01}, diagnostics: true");
            run(&f, 5, 0.02);
            assert_near(statistic_of(&f.self, "u", LAMINA_CHANGE),
                        statistic_of(&f.self, "u", LAMINA_BY_SOURCES) +
                            statistic_of(&f.self, "u", LAMINA_THROUGH_BOTTOM) +
                            statistic_of(&f.self, "u", LAMINA_THROUGH_SURFACE),
                        1e-14);
            u[path] = f.u;
            close_host(&f.self);
        }
        assert_between(largest_difference(u[0], u[1], 10), 0, 1e-6);
    }
}

/* Half of the layers are a rough deposit, and Bagnold's flow runs over it. */
TEST(each_layer_has_its_own_material) {
    for (int i = 0; i < 2 * PATHS; i++) {
        flow f = open_flow(
            i % 2, 64, 0.04, "",
            text(
                "material: per-layer, rheology: {mu_s: low, mu_2: 0.64, i_0: 0.279, "
                "diameter: 1e-3}, source: 4.4145, bottom: {value: 0}, diagnostics: true, stops: %s",
                i < 2 ? "true" : "false"));
        double *low = filled(COLUMNS * 64, 0.38);
        for (int cell = 0; cell < COLUMNS * 64; cell++)
            low[cell] = cell % 64 < 32 ? 0.55 : 0.38;
        bind_array(&f.self, "low", low, 64);
        run(&f, 12, 1e3);
        assert_near(2 * mean_of(&f, 1) / bagnold_mean(0.45, G, 0.02, 1e-3), 1, 2e-3);
        assert_near(diagnostic_of(&f.self, "u", LAMINA_STATIC_HEIGHT, 1)[2], 0.02, 1e-15);
        const double shear = 2.5 * bagnold_mean(0.45, G, 0.01, 1e-3) / 0.01;
        assert_near(diagnostic_of(&f.self, "u", LAMINA_TOTAL_VISCOSITY, 65)[48] * shear /
                        (0.45 * G * 0.01),
                    1, 1e-5);
        assert_near(diagnostic_of(&f.self, "u", LAMINA_INTERFACE_FLUX, 65)[48] / (-0.45 * G * 0.01),
                    1, 1e-5);
        low[64 + 40] = 0.7;
        assert_fails(step_host(&f.self, 1), LAMINA_BAD_DATA, "rheology.mu_2|column 1|from mu_s");
        low[64 + 40] = -1;
        assert_fails(step_host(&f.self, 1), LAMINA_BAD_DATA, "rheology.mu_s|column 1, layer 40");
        close_host(&f.self);
    }
}

/* In a Bingham fluid under a steady exchange w,  K u' = stress - yield + w u. */
TEST(mass_is_exchanged_beside_a_law) {
    for (int path = 0; path < PATHS; path++) {
        flow f =
            open_flow(path, 200, 1, "",
                      "viscoplastic: {yield_stress: 0.3, consistency: 0.5}, vertical_velocity: "
                      "-0.4, bottom: {value: 0}, surface: {flux: 2}");
        run(&f, 12, 1e3);
        assert_near(f.u[199] / (1.7 / -0.4 * expm1(-0.8 * 0.9975)), 1, 3e-3);
        close_host(&f.self);
    }
}

TEST(the_published_beds_give_their_speeds) {
    const char *field = "gravity: 8.4957092, full_gravity: 9.81, source: 4.905, bottom_speed: "
                        "mean, vertical_diffusivity: 1.5, bottom: ";
    const double stop = 0.5 * (0.26 / (tan(PI / 6) - 0.38) - 1);
    const char *const beds[] = {"friction: 0.2, voellmy: 500",
                                "pouliquen: {mu_1: 0.38, mu_2: 0.64, mu_3: 0.41, length: 0.5}"};
    const double speeds[] = {sqrt(500 * 1.5 * (0.5 - 0.2 * cos(PI / 6))),
                             0.136 * sqrt(G * 1.5) * 1.5 / stop};
    for (int i = 0; i < 2 * PATHS; i++) {
        flow f = open_flow(i % 2, 8, 1.5, "vertical: lumped", text("%s{%s}", field, beds[i / 2]));
        run(&f, 12, 1e3);
        assert_near(mean_of(&f, 1), speeds[i / 2], 1e-5);
        close_host(&f.self);
    }
}

TEST(a_lid_grips_confined_grains) {
    for (int path = 0; path < PATHS; path++) {
        flow f = open_flow(path, 4, 1, "",
                           GRAINS ", gravity: 0, pore_pressure: p, pore_interfaces: inner, bottom: "
                                  "{value: 0}, surface: {value: 1}");
        bind_array(&f.self, "p", filled(COLUMNS * 3, -5), 3);
        run(&f, 12, 1e3);
        assert_between(largest_difference(f.u, VALUES(0.125, 0.375, 0.625, 0.875), 4), 0, 1e-5);
        close_host(&f.self);
    }
}

TEST(slow_flows_keep_their_speed) {
    for (int path = 0; path < PATHS; path++) {
        flow f = open_flow(path, 32, 100, "",
                           "viscoplastic: {consistency: 1e4, flow_index: 0.333333333333}, source: "
                           "0.5, bottom: {value: 0}, stops: true");
        run(&f, 3, 1e12);
        assert_near(f.u[31] / 3.125e-6, 1, 1e-3);
        close_host(&f.self);
        for (int lagged = 0; lagged < 2; lagged++) {
            f = open_flow(path, 1, 10, "",
                          text("source: 1, bottom: {friction: 0.1}, stops: true, lagged: %s",
                               lagged ? "true" : "false"));
            run(&f, 100, 1e-4);
            assert_between(f.u[0] / (0.019 * 1e-2), lagged ? 0.01 : 0.99, 1.1);
            close_host(&f.self);
        }
    }
}

TEST(all_instruction_sets_give_the_same_bits) {
    const char *const sets[] = {"auto", "avx2", "portable"};
    double *u[COUNT(sets)];
    for (int s = 0; s < COUNT(sets); s++) {
        seed(5);
        flow f = open_flow(
            0, 9, 0.02, text("}\nsolver: {instructions: %s", sets[s]),
            "material: per-layer, rheology: {mu_s: low, mu_2: 0.64, i_0: 0.279, diameter: 1e-3}, "
            "source: 4.4, vertical_velocity: 1e-3, bottom_speed: mean, stops: true, bottom: "
            "{friction: 0.4, voellmy: 500}");
        bind_array(&f.self, "low", random_values(COLUMNS * 9, 0.3, 0.5), 9);
        run(&f, 3, 0.05);
        u[s] = f.u;
        close_host(&f.self);
        assert_between(largest_difference(u[s], u[0], COLUMNS * 9), 0, 0);
    }
    assert_between(u[0][8], 0.01, 1);
}

TEST_MAIN(true, T(all_instruction_sets_give_the_same_bits), T(each_layer_has_its_own_material),
          T(mass_is_exchanged_beside_a_law), T(the_published_beds_give_their_speeds),
          T(a_lid_grips_confined_grains), T(slow_flows_keep_their_speed),
          T(a_bed_that_sticks_is_no_slip), T(friction_stops_a_flow_at_any_theta),
          T(a_thin_layer_stops_within_one_step), T(a_slope_with_no_steady_flow_says_so),
          T(each_column_has_its_own_material), T(side_walls_leave_a_flowing_layer_over_a_heap),
          T(beds_give_their_terminal_speeds),
          T(between_its_two_angles_a_layer_neither_starts_nor_stops), T(mud_flows_under_a_plug),
          T(cohesion_holds_a_thin_layer), T(pore_pressure_lowers_the_friction),
          T(deposits_rest_exactly_and_slow_starts_do_not),
          T(a_lagged_step_takes_the_viscosity_of_its_start), T(the_two_paths_agree_in_each_scheme))
