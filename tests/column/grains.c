/* Granular columns in the call, against closed forms and integrations of their own. */
#include "plain.h"

#define G 9.81

static const double beads[] = {0.38, 0.64, 0.279, 1e-3}; /* mu_s, mu_2, i_0 and diameter */

/* The shear of grains under a ratio of stress to pressure. */
static double shear_of(const double of[4], double ratio, double pressure) {
    return of[2] * fmax(ratio - of[0], 0) / (of[1] - ratio) * sqrt(0.6 * pressure) / of[3];
}

/* One column of equal layers, whose velocity is the first field. */
static call start(int n, double depth, lamina_scheme scheme, double *u) {
    call c = start_call(1, n, filled(n, depth / n), scheme);
    add_array(&c, LAMINA_ARG_FIELD, u, n);
    return c;
}

static void add_beads(call *c) {
    for (int p = 0; p < 4; p++)
        add_number(c, LAMINA_ARG_MU_S + p, beads[p]);
}

static void add_slope(call *c, double slope) {
    add_number(c, LAMINA_ARG_SOURCE, G * slope);
    add_number(c, LAMINA_ARG_BOTTOM_VALUE, 0);
}

static void add_layered(call *c, lamina_role role, const double *values) {
    add(c, lamina_layered(lamina_doubles(role, values, c->layers, 0, 1)));
}

static void settle(const call *c, double dt) {
    for (int step = 0; step < 14; step++)
        assert_ok(run(c, dt));
}

static double mean_of(const double *u, int n) {
    double sum = 0;
    for (int k = 0; k < n; k++)
        sum += u[k];
    return sum / n;
}

TEST(plane_shear_has_a_straight_profile) {
    for (int i = 0; i < 15; i++) {
        double u[4] = {0};
        call c = start(4, 1, LAMINA_MONOTONE + i % 5, u);
        add_beads(&c);
        add_number(&c, LAMINA_ARG_GRAVITY, 0);
        add_number(&c, LAMINA_ARG_PORE_PRESSURE, -5);
        const double top = i < 5 ? 0 : shear_of(beads, 0.5, 5);
        const double bottom = i < 5 ? 3 : 0;
        add_number(&c, LAMINA_ARG_BOTTOM_VALUE, bottom);
        add_number(&c, i < 10 ? LAMINA_ARG_SURFACE_VALUE : LAMINA_ARG_SURFACE_FLUX,
                   i < 10 ? top : 2.5);
        settle(&c, 1e6);
        for (int k = 0; k < 4; k++)
            assert_near(u[k] / (bottom + (top - bottom) * (k + 0.5) / 4), 1, 1e-6);
    }
}

/* Under the slope's pull less friction, a slab gains 7.5 m/s, or a few millionths, each second.
 * A lagged step is slow to gain so little, but must not lose it. */
TEST(what_is_above_yield_starts_however_it_is_stepped) {
    for (int i = 0; i < 4; i++) {
        const double excess = i < 2 ? 7.5 : 4e-6;
        const double dt = i < 2 ? 0.01 : 1e-5;
        double u = 0;
        call c = start(1, 1, LAMINA_MONOTONE, &u);
        add_number(&c, LAMINA_ARG_SOURCE, 0.1 * G + excess);
        add_number(&c, LAMINA_ARG_BOTTOM_FRICTION, 0.1);
        add_number(&c, LAMINA_ARG_STOPS, true);
        add_number(&c, LAMINA_ARG_LAGGED, i % 2);
        for (int step = 0; step < 1000; step++)
            assert_ok(run(&c, dt));
        assert_between(u / (excess * 1000 * dt), VALUES(0.999, 0.999, 0.999, 1e-3)[i], 1.05);
    }
}

/* The same for a block that slides, and must begin to shear. */
TEST(a_lagged_plug_begins_to_shear) {
    double *u = filled(16, 1);
    call c = start(16, 0.02, LAMINA_LUMPED, u);
    add_beads(&c);
    add_slope(&c, 0.45);
    add_number(&c, LAMINA_ARG_STOPS, true);
    add_number(&c, LAMINA_ARG_LAGGED, true);
    for (int step = 0; step < 1000; step++)
        assert_ok(run(&c, 0.01));
    assert_near(mean_of(u, 16) / (0.4 * 0.02 * shear_of(beads, 0.45, G * 0.02)), 1, 0.01);
}

/* Under a plug of depth p = yield / forcing, the shear is (forcing (depth - p) / K)^(1 / n). */
TEST(slow_fluids_are_as_accurate_as_fast_ones) {
    for (int i = 0; i < 24; i++) {
        const double index = VALUES(1.0 / 3, 1, 2)[i % 3];
        const double shear = VALUES(1, 1e-4, 1e-7, 1e-13)[i / 6]; /* at the bed */
        const double plug = i / 3 % 2 * 30;
        double u[50] = {0};
        call c = start(50, 100, LAMINA_MONOTONE, u);
        add_slope(&c, 0.05);
        add_number(&c, LAMINA_ARG_YIELD_STRESS, 0.05 * G * plug);
        add_number(&c, index == 1 ? LAMINA_ARG_DIFFUSIVITY : LAMINA_ARG_CONSISTENCY,
                   0.05 * G * (100 - plug) / pow(shear, index));
        add_number(&c, LAMINA_ARG_FLOW_INDEX, index);
        set_context(text("case %d", i));
        settle(&c, 1e6);
        assert_near(u[49] / (shear * (100 - plug) / (1 + 1 / index)), 1, 2e-3);
    }
}

/* mu(I) = 0.55 - 9 depth down to where that is mu_s, and the shear is integrated from there. */
TEST(side_walls_converge_on_many_layers) {
    const double flowing = 0.17 / 9;
    double top = 0;
    for (int part = 0; part < 10000; part++) {
        const double depth = (part + 0.5) * flowing / 10000;
        top += shear_of(beads, 0.55 - 9 * depth, G * depth) * flowing / 10000;
    }
    for (int i = 0; i < 4; i++) {
        const int n = i < 2 ? 256 : 1024;
        double *u = filled(n, 0);
        double height = 0;
        call c = start(n, 0.04, LAMINA_MONOTONE, u);
        add_beads(&c);
        add_slope(&c, 0.55);
        add_number(&c, LAMINA_ARG_SIDE_FRICTION, 0.18);
        add_number(&c, LAMINA_ARG_WIDTH, 0.02);
        add_number(&c, LAMINA_ARG_STOPS, i % 2);
        add_array(&c, LAMINA_ARG_STATIC_HEIGHT, &height, 1);
        assert_ok(run(&c, 1e6));
        assert_near(u[n - 1] / top, 1, 2e-3);
        assert_near(height, 0.04 - flowing, 2 * 0.04 / n);
    }
}

/* On 30 degrees. With many layers the mean speed is the same, though the flow shears. */
TEST(the_published_beds_give_their_speeds) {
    const double stop = 0.5 * ((0.64 - 0.38) / (tan(PI / 6) - 0.38) - 1); /* its depth */
    for (int i = 0; i < 4; i++) {
        const int n = i % 2 ? 12 : 1;
        double *u = filled(n, 0);
        call c = start(n, 1.5, LAMINA_MONOTONE, u);
        add_number(&c, LAMINA_ARG_SOURCE, G / 2);
        add_number(&c, LAMINA_ARG_GRAVITY, G * cos(PI / 6));
        add_number(&c, LAMINA_ARG_FULL_GRAVITY, G);
        add_number(&c, LAMINA_ARG_BOTTOM_MEAN_SPEED, true);
        add_number(&c, LAMINA_ARG_DIFFUSIVITY, 1.5);
        for (int p = 0; p < (i < 2 ? 2 : 4); p++)
            add(&c, i < 2 ? lamina_number(LAMINA_ARG_BOTTOM_FRICTION + 2 * p, p ? 500 : 0.2)
                          : lamina_number(LAMINA_ARG_POULIQUEN_MU_1 + p,
                                          VALUES(0.38, 0.64, 0.41, 0.5)[p]));
        settle(&c, 1e4);
        assert_near(mean_of(u, n),
                    i < 2 ? sqrt(500 * 1.5 * (0.5 - 0.2 * cos(PI / 6)))
                          : 0.136 * sqrt(G * 1.5) * 1.5 / stop,
                    1e-6);
        assert_between(u[n - 1] - u[0], n > 1 ? 3 : 0, 4);
    }
}

/* Grains that coarsen and dilate upward, and mix with rounder ones. */
static void segregated(double z, double of[4]) {
    memcpy(of, VALUES(0.42 - 2 * z, 0.64 + z, 0.279, 5e-4 + 0.05 * z), sizeof(double[4]));
}

static double error_of_segregated(int n, int varying) {
    double *u = filled(n, 0);
    double *of[] = {filled(n, 0), filled(n, 0), filled(n, 0), filled(n, 0)};
    double *packing = filled(n, 0);
    double own[4];
    double exact = 0;
    for (int part = 0; part < 200 * n - 100; part++) {
        const double z = (part + 0.5) * 0.02 / (200 * n);
        segregated(z, own);
        memcpy(own, beads, (size_t)(4 - varying) * sizeof *own);
        exact += shear_of(own, 0.5, G * (0.02 - z) * (1 - 5 * z)) * 0.02 / (200 * n);
        for (int p = 0; part % 200 == 99 && p < 4; p++)
            of[p][part / 200] = own[p];
        packing[part / 200] = part % 200 == 99 ? 0.6 * (1 - 5 * z) : packing[part / 200];
    }
    call c = start(n, 0.02, LAMINA_LUMPED, u);
    add_slope(&c, 0.5);
    for (int p = 0; p < 4; p++)
        add_layered(&c, LAMINA_ARG_MU_S + p, of[p]);
    add_layered(&c, LAMINA_ARG_PACKING, packing);
    settle(&c, 1e3);
    return fabs(u[n - 1] / exact - 1);
}

TEST(layered_materials_converge_to_their_integral) {
    for (int varying = 1; varying <= 4; varying += 3)
        for (int n = 8; n <= 128; n *= 4)
            assert_between(error_of_segregated(n, varying), 0, 0.5 / n / n);
}

TEST(a_deposit_that_holds_is_a_bed_of_no_slip) {
    for (int i = 0; i < 4; i++) {
        double whole[12] = {0};
        double upper[8] = {0};
        double height = 0;
        call c = start(12, 0.03, LAMINA_LUMPED, whole);
        call alone = start(8, 0.02, LAMINA_LUMPED, upper);
        double *cohesion = filled(12, 0);
        cohesion[0] = cohesion[1] = cohesion[2] = cohesion[3] = 0.05;
        add_layered(&c, LAMINA_ARG_COHESION, cohesion);
        add_array(&c, LAMINA_ARG_STATIC_HEIGHT, &height, 1);
        for (call *each = &c; each; each = each == &c ? &alone : NULL) {
            add_beads(each);
            add_slope(each, 0.5);
            add_number(each, LAMINA_ARG_STOPS, i % 2);
            add_number(each, LAMINA_ARG_LAGGED, i >= 2);
            for (int step = 0; step < (i < 2 ? 5 : 3000); step++)
                assert_ok(run(each, 0.05));
        }
        assert_between(largest_difference(whole + 4, upper, 8), 0, 1e-6);
        assert_between(whole[3], 0, i % 2 ? 0 : 1e-6);
        assert_near(height, 0.01, 1e-15);
    }
}

/* Under a steady exchange w, stress - w u is the same at all heights, and here the stress on the
 * bed. In a Bingham fluid that makes  K u' = stress - yield + w u. */
TEST(mass_is_exchanged_beside_a_law) {
    for (int i = 0; i < 4; i++) {
        const int n = 400;
        const double w = i % 2 ? 0.7 : -0.4;
        double *u = filled(n, 0);
        call c = start(n, 1, i < 2 ? LAMINA_LUMPED : LAMINA_MONOTONE, u);
        add_number(&c, LAMINA_ARG_YIELD_STRESS, 0.3);
        add_number(&c, LAMINA_ARG_CONSISTENCY, 0.5);
        add_number(&c, LAMINA_ARG_VELOCITY, w);
        add_number(&c, LAMINA_ARG_BOTTOM_VALUE, 0);
        add_number(&c, LAMINA_ARG_SURFACE_FLUX, 2);
        settle(&c, 1e3);
        for (int k = 0; k < n; k += 57)
            assert_near(u[k] / (1.7 / w * expm1(w * (k + 0.5) / n / 0.5)), 1, 5e-3);
    }
}

/* In steady flow each interface bears the weight above it, down the slope. */
TEST(the_viscosity_comes_back) {
    double u[10] = {0};
    double kv[11];
    float inner[9];
    for (int i = 0; i < 2; i++) {
        call c = start(10, 0.02, LAMINA_LUMPED, u);
        add_beads(&c);
        add_slope(&c, 0.45);
        add(&c, i ? lamina_inner(lamina_floats(LAMINA_ARG_KV_RESULT, inner, 0, 0, 1))
                  : lamina_doubles(LAMINA_ARG_KV_RESULT, kv, 0, 0, 1));
        settle(&c, 1e3);
    }
    for (int k = 0; k < 10; k++) {
        const double pressure = G * 0.002 * (10 - k);
        assert_near(kv[k] * shear_of(beads, 0.45, pressure) / (0.45 * pressure), 1, 1e-7);
        assert_near((k ? inner[k - 1] : kv[k]) / kv[k], 1, 1e-6);
    }
}

/* Pores that carry half of the weight double the ratio of stress to pressure. */
TEST(the_pore_pressure_may_leave_out_the_walls) {
    double u[32] = {0};
    double pore[31];
    for (int k = 0; k < 31; k++)
        pore[k] = 0.5 * G * 0.02 * (31 - k) / 32;
    call c = start(32, 0.02, LAMINA_MONOTONE, u);
    add_beads(&c);
    add_slope(&c, 0.25);
    add(&c, lamina_inner(lamina_doubles(LAMINA_ARG_PORE_PRESSURE, pore, 0, 0, 1)));
    settle(&c, 1e3);
    assert_near(mean_of(u, 32) / (0.4 * 0.02 * shear_of(beads, 0.5, G / 2 * 0.02)), 1, 1e-3);
}

/* Top down, between empty and inactive layers that hold no valid material. */
TEST(only_the_water_has_a_material) {
    double plain[3] = {0.1, 0.2, 0.4};
    double padded[] = {NAN, 0.4, 0.4, 0.2, 0.1, 0.1};
    double kv[2][7] = {{0}, {-1}};
    call c = start_call(1, 3, VALUES(0.01, 0.02, 0.01), LAMINA_MONOTONE);
    call turned = start_call(1, 6, VALUES(NAN, 0, 0.01, 0.02, 0.01, 0), LAMINA_MONOTONE);
    add_number(&turned, LAMINA_ARG_TOP_DOWN, true);
    add_number(&turned, LAMINA_ARG_FIRST, 1);
    add_layered(&c, LAMINA_ARG_COHESION, VALUES(0.03, 0, 0.01));
    add_layered(&turned, LAMINA_ARG_COHESION, VALUES(NAN, -1, 0.01, 0, 0.03, NAN));
    for (int i = 0; i < 2; i++) {
        call *each = i ? &turned : &c;
        add_beads(each);
        add_slope(each, 0.5);
        add_array(each, LAMINA_ARG_KV_RESULT, kv[i], 0);
        add_array(each, LAMINA_ARG_FIELD, i ? padded : plain, 0);
        assert_ok(run(each, 0.01));
    }
    for (int k = 0; k < 3; k++) {
        assert_near(padded[4 - k], plain[k], 1e-15);
        assert_near(kv[1][5 - k], kv[0][k], 0);
    }
    assert_near(kv[1][0], -1, 0);
}

/* After a step from rest, of the layers from `first` to `last`. */
static double *flow_between_sides(call c, bool slides, int first, int last) {
    double *u = filled(c.layers, 0);
    add_array(&c, LAMINA_ARG_FIELD, u, c.layers);
    add_number(&c, LAMINA_ARG_FIRST, first);
    add_number(&c, LAMINA_ARG_LAST, last);
    add_beads(&c);
    add_number(&c, LAMINA_ARG_SOURCE, G * 0.55);
    add_number(&c, slides ? LAMINA_ARG_BOTTOM_FRICTION : LAMINA_ARG_BOTTOM_VALUE, slides ? 0.3 : 0);
    add_number(&c, LAMINA_ARG_SIDE_FRICTION, 0.1);
    add_number(&c, LAMINA_ARG_WIDTH, 0.1);
    assert_ok(run(&c, 5));
    return u;
}

TEST(side_walls_hold_only_the_water) {
    for (int i = 0; i < 20; i++) {
        const lamina_scheme scheme = LAMINA_MONOTONE + i % 5;
        const bool slides = i / 5 % 2;
        const int n = 1 + i / 10;
        const double *h = VALUES(0, 0.04, n > 1 ? 0.03 : 0, 0);
        const double *plain = flow_between_sides(start_call(1, n, h + 1, scheme), slides, 0, n - 1);
        const double *beside_empty = flow_between_sides(start_call(1, 4, h, scheme), slides, 0, 3);
        const double *beside_inactive =
            flow_between_sides(start_call(1, 4, VALUES(1, 0.04, 0.03, 1), scheme), slides, 1, n);
        assert_between(plain[0], 0.1, 20);
        assert_between(largest_difference(beside_empty + 1, plain, n), 0, 1e-13);
        assert_between(largest_difference(beside_inactive + 1, plain, n), 0, 1e-13);
    }
}

static int refuse(void *context, ptrdiff_t i, ptrdiff_t j, double speed, double depth,
                  double pressure, double *stress) {
    (void)context;
    *stress = i == 13 && j == 0 ? -1 : speed * depth + pressure;
    return 0;
}

static call with(call c, lamina_argument more) {
    add(&c, more);
    return c;
}

#define assert_refused(more, status, words)                                                        \
    assert_fails(run(&(call[]){with(good, more)}[0], 1), status, words)

TEST(bad_parameters_are_named_and_change_nothing) {
    enum { COLUMNS = 20, N = 5, CELLS = COLUMNS * N };
    double *u = filled(CELLS, 1);
    double *kv = filled(CELLS + COLUMNS, 7);
    double *odd = filled(CELLS, 0.7);
    odd[17 * N + 3] = 0.3;
    odd[19] = NAN;
    call good = start_call(COLUMNS, N, filled(CELLS, 0.01), LAMINA_MONOTONE);
    add_beads(&good);
    add_number(&good, LAMINA_ARG_BOTTOM_FRICTION, 0.5);
    add_array(&good, LAMINA_ARG_FIELD, u, N);
    add_array(&good, LAMINA_ARG_KV_RESULT, kv, N + 1);
    assert_refused(lamina_doubles(LAMINA_ARG_BOTTOM_FRICTION, odd, 1, 0, 0), LAMINA_BAD_DATA,
                   "`bottom_friction` is nan at (19, 0)");
    assert_refused(lamina_layered(lamina_doubles(LAMINA_ARG_DIAMETER, odd, N, 0, 1)),
                   LAMINA_BAD_DATA, "`diameter` is nan at (3, 0, 4)");
    odd[19] = 0.7;
    assert_refused(lamina_layered(lamina_doubles(LAMINA_ARG_MU_2, odd, N, 0, 1)), LAMINA_BAD_DATA,
                   "`mu_2` is 0.3 at (17, 0, 3)|from mu_s");
    assert_refused(lamina_layered(lamina_doubles(LAMINA_ARG_MU_S, odd, N, 0, 1)), LAMINA_BAD_DATA,
                   "`mu_2` is 0.64 at (0, 0)|from mu_s");
    assert_refused(lamina_layered(lamina_doubles(LAMINA_ARG_GRAVITY, odd, N, 0, 1)),
                   LAMINA_BAD_ARGUMENT, "`gravity`|cannot be layered");
    assert_refused(lamina_number(LAMINA_ARG_FULL_GRAVITY, -1), LAMINA_BAD_DATA,
                   "`full_gravity` is -1");
    assert_refused(lamina_number(LAMINA_ARG_VELOCITY, NAN), LAMINA_BAD_DATA, "`velocity` is nan");
    assert_refused(lamina_number(LAMINA_ARG_WIDTH, 1), LAMINA_BAD_ARGUMENT,
                   "needs `side_friction`");
    assert_refused(lamina_number(LAMINA_ARG_MAX_ITERATIONS, 1), LAMINA_NOT_CONVERGED,
                   "did not converge|max_iterations");
    assert_refused(lamina_bed_argument(&(lamina_bed_function){refuse, NULL}), LAMINA_BAD_DATA,
                   "the bed's law|(13, 0)");
    add_array(&good, LAMINA_ARG_FIELD, filled(CELLS, 1),
              N); /* fails after the first has its step */
    assert_refused(lamina_number(LAMINA_ARG_SOURCE, NAN), LAMINA_BAD_DATA, "field 1|`source`");
    assert_between(largest_difference(u, filled(CELLS, 1), CELLS), 0, 0);
    assert_between(largest_difference(kv, filled(CELLS + COLUMNS, 7), CELLS + COLUMNS), 0, 0);
    good = start(N, 1, LAMINA_MONOTONE, u);
    assert_refused(lamina_doubles(LAMINA_ARG_STATIC_HEIGHT, kv, 1, 0, 0), LAMINA_BAD_ARGUMENT,
                   "`static_height` needs a law");
}

/* A released program may give any stride for the layers of a parameter per column. */
TEST(a_parameter_is_per_column_unless_it_says_otherwise) {
    double u[2][4] = {{0}};
    for (int i = 0; i < 2; i++) {
        call c = start(4, 0.02, LAMINA_MONOTONE, u[i]);
        add_beads(&c);
        add_slope(&c, 0.5);
        add(&c, lamina_doubles(LAMINA_ARG_COHESION, VALUES(0.001, 9, 9, 9), 1, 0, i));
        assert_ok(run(&c, 1));
    }
    assert_between(u[0][3], 0.1, 1);
    assert_between(largest_difference(u[0], u[1], 4), 0, 0);
}

/* With any difference in mu_s, two half layers are in series. So they must be without one. */
TEST(grains_of_two_sizes_are_in_series_beside_a_kv) {
    double u[2][2] = {{0.1, 0.3}, {0.1, 0.3}};
    for (int differs = 0; differs < 2; differs++) {
        call c = start_call(1, 2, filled(2, 0.01), LAMINA_LUMPED);
        add(&c, lamina_layered(lamina_doubles(LAMINA_ARG_MU_S, VALUES(0.38, 0.38 + 1e-14 * differs),
                                              0, 0, 1)));
        add(&c, lamina_layered(lamina_doubles(LAMINA_ARG_DIAMETER, VALUES(5e-4, 4e-3), 0, 0, 1)));
        add_number(&c, LAMINA_ARG_MU_2, 0.64);
        add_number(&c, LAMINA_ARG_I_0, 0.28);
        add_number(&c, LAMINA_ARG_DIFFUSIVITY, 3e-4);
        add_number(&c, LAMINA_ARG_TOLERANCE, 1e-12);
        add_array(&c, LAMINA_ARG_FIELD, u[differs], 2);
        assert_ok(run(&c, 0.01));
    }
    assert_between(u[0][0], 0.11, 0.2);
    assert_near(largest_difference(u[0], u[1], 2), 0, 1e-11);
}

TEST_MAIN(T(grains_of_two_sizes_are_in_series_beside_a_kv), T(plane_shear_has_a_straight_profile),
          T(what_is_above_yield_starts_however_it_is_stepped), T(a_lagged_plug_begins_to_shear),
          T(slow_fluids_are_as_accurate_as_fast_ones), T(side_walls_converge_on_many_layers),
          T(the_published_beds_give_their_speeds), T(layered_materials_converge_to_their_integral),
          T(a_deposit_that_holds_is_a_bed_of_no_slip), T(mass_is_exchanged_beside_a_law),
          T(the_viscosity_comes_back), T(the_pore_pressure_may_leave_out_the_walls),
          T(only_the_water_has_a_material), T(side_walls_hold_only_the_water),
          T(bad_parameters_are_named_and_change_nothing),
          T(a_parameter_is_per_column_unless_it_says_otherwise))
