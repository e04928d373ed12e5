/* Derivatives at empty layers, barriers and walls, and the columns that have none. */
#include "variation.h"

static void vary_one_column(const call *c, double dt, const double *counts, int roles) {
    tally sums = {0};
    vary_each_input(c, dt, counts, 1e-5, 1e-11, &sums);
    judge(&sums, roles, 0, 1e-9);
}

TEST(a_velocity_crosses_an_empty_layer_without_kv) {
    for (int signs = 0; signs < 4; signs++) {
        call c = start_call(1, 3, VALUES(1, 0, 1), LAMINA_MONOTONE);
        add_array(&c, LAMINA_ARG_VELOCITY,
                  VALUES(0, signs % 2 ? 0.5 : -0.5, signs / 2 ? 0.2 : -0.2, 0), 4);
        add_array(&c, LAMINA_ARG_FIELD, VALUES(2, 0, 1), 3);
        vary_one_column(&c, 1, VALUES(1, 0, 1), 3);
    }
}

TEST(an_inner_kv_has_no_entry_at_a_raised_bed) {
    for (int top_down = 0; top_down < 2; top_down++) {
        call c = start_call(1, 3, VALUES(0.1, 0.1, 0.1), LAMINA_LUMPED);
        add_number(&c, LAMINA_ARG_TOLERANCE, 1e-12);
        add_number(&c, LAMINA_ARG_TOP_DOWN, top_down);
        add_number(&c, top_down ? LAMINA_ARG_LAST : LAMINA_ARG_FIRST, 1);
        add(&c, lamina_inner(lamina_doubles(LAMINA_ARG_DIFFUSIVITY, filled(2, 0.01), 0, 0, 1)));
        add_number(&c, LAMINA_ARG_GRAVITY, 10);
        add_number(&c, LAMINA_ARG_BOTTOM_FRICTION, 0.3);
        add_array(&c, LAMINA_ARG_FIELD, VALUES(1, 1, 1), 3);
        double change[3] = {0};
        const lamina_argument list[] = {lamina_number(LAMINA_ARG_BOTTOM_FRICTION, 1),
                                        lamina_doubles(LAMINA_ARG_FIELD, change, 0, 0, 1)};
        assert_ok(lamina_tangent(1, 1, 3, 0.1, c.count, c.arguments, 2, list));
        /* The bed slides, so the mean velocity loses dt g for each unit of friction. */
        assert_near((change[0] + change[1] + change[2]) / 2, -1, 1e-6);
    }
}

TEST(two_layer_values_share_one_layer_equally) {
    call c = start_call(1, 3, VALUES(0, 0, 1), LAMINA_MONOTONE);
    add_number(&c, LAMINA_ARG_DIFFUSIVITY, 0.1);
    add_array(&c, LAMINA_ARG_FIELD, VALUES(0, 0, 0), 3);
    add_number(&c, LAMINA_ARG_BOTTOM_LAYER_VALUE, 1);
    add_number(&c, LAMINA_ARG_SURFACE_LAYER_VALUE, 3);
    double change[3] = {0};
    const lamina_argument list[] = {lamina_doubles(LAMINA_ARG_FIELD, change, 0, 0, 1),
                                    lamina_number(LAMINA_ARG_BOTTOM_LAYER_VALUE, 1)};
    assert_ok(lamina_tangent(1, 1, 3, 1, c.count, c.arguments, 2, list));
    assert_near(largest_difference(change, filled(3, 0.5), 3), 0, 1e-12);
}

/* Of two columns, of which the first has derivatives. */
static void assert_obstacle(call *c, lamina_role role, lamina_status status, const char *words) {
    const int n = c->layers;
    double *kept = filled(2 * n, 7);
    double shared = 7;
    add_array(c, LAMINA_ARG_FIELD, filled(2 * n, 1), n);
    const lamina_argument list[] = {lamina_doubles(role, &shared, 0, 0, 0),
                                    lamina_doubles(LAMINA_ARG_FIELD, kept, n, 0, 1)};
    assert_fails(lamina_gradient(2, 1, n, 0.01, c->count, c->arguments, 2, list), status, words);
    assert_fails(lamina_tangent(2, 1, n, 0.01, c->count, c->arguments, 2, list), status, words);
    assert_near(largest_difference(kept, filled(2 * n, 7), 2 * n), 0, 0);
    assert_near(shared, 7, 0);
}

TEST(a_law_refuses_adjacent_empty_layers) {
    call c = start_call(2, 4, VALUES(0, 0, 1, 1, 1, 0, 1e-10, 1), LAMINA_MONOTONE);
    add_number(&c, LAMINA_ARG_GRAVITY, 9);
    add_number(&c, LAMINA_ARG_YIELD_STRESS, 0.1);
    assert_obstacle(&c, LAMINA_ARG_GRAVITY, LAMINA_BAD_ARGUMENT, "adjacent empty layers|(1, 0, 2)");
}

TEST(a_law_refuses_a_cut_off_empty_layer) {
    call c = start_call(2, 3, VALUES(1, 1, 0, 1, 0, 1), LAMINA_LUMPED);
    add_number(&c, LAMINA_ARG_BOTTOM_FRICTION, 0.3);
    assert_obstacle(&c, LAMINA_ARG_BOTTOM_FRICTION, LAMINA_BAD_ARGUMENT, "kv of 0|(1, 0, 1)");
}

TEST(an_explicit_step_refuses_an_empty_layer) {
    call c = start_call(2, 3, VALUES(1, 1, 0, 1, 0, 1), LAMINA_LUMPED);
    add_number(&c, LAMINA_ARG_THETA, 0);
    add_number(&c, LAMINA_ARG_DIFFUSIVITY, 0.01);
    assert_obstacle(&c, LAMINA_ARG_DIFFUSIVITY, LAMINA_BAD_ARGUMENT, "`theta` of 0|(1, 0, 1)");
}

/* The Froude number has no slope where there is no gravity. */
TEST(a_law_without_a_finite_slope_fails) {
    call c = start_call(2, 2, filled(4, 0.1), LAMINA_MONOTONE);
    add_array(&c, LAMINA_ARG_GRAVITY, VALUES(9, 0), 1);
    add_number(&c, LAMINA_ARG_DIFFUSIVITY, 0.01);
    add_number(&c, LAMINA_ARG_PORE_PRESSURE, -0.5);
    for (int p = 0; p < 4; p++)
        add_number(&c, LAMINA_ARG_POULIQUEN_MU_1 + p, VALUES(0.2, 0.5, 0.25, 0.01)[p]);
    assert_obstacle(&c, LAMINA_ARG_GRAVITY, LAMINA_BAD_DATA, "not finite|(1, 0)");
}

/* By then the first field, and other columns of the second, have been written. */
TEST(a_late_failure_takes_all_back) {
    enum { MANY = 21, N = 3, ALL = MANY * N };
    double *kept = filled(2 * ALL, 7);
    float shared = 7;
    call c = start_call(MANY, N, filled(ALL, 0.1), LAMINA_MONOTONE);
    add_number(&c, LAMINA_ARG_DIFFUSIVITY, 0.01);
    add_array(&c, LAMINA_ARG_FIELD, random_values(ALL, 1, 2), N);
    add_array(&c, LAMINA_ARG_FIELD, random_values(ALL, 1, 2), N);
    add_number(&c, LAMINA_ARG_YIELD_STRESS, 0.1);
    kept[0] = 8;
    kept[2 * ALL - 1] = INFINITY;
    const double *before = copy_of(kept, 2 * ALL);
    const lamina_argument list[] = {lamina_floats(LAMINA_ARG_DIFFUSIVITY, &shared, 0, 0, 0),
                                    lamina_doubles(LAMINA_ARG_FIELD, kept, N, 0, 1),
                                    lamina_doubles(LAMINA_ARG_FIELD, kept + ALL, N, 0, 1)};
    assert_fails(lamina_gradient(MANY, 1, N, 0.01, c.count, c.arguments, 3, list), LAMINA_BAD_DATA,
                 "not finite|(20, 0)");
    assert_near(largest_difference(kept, before, 2 * ALL - 1), 0, 0);
    assert_near(kept[2 * ALL - 1] > 1e308, 1, 0);
    assert_near(shared, 7, 0);
}

TEST(a_layer_of_no_thickness_may_grow_beside_another) {
    for (int trial = 0; trial < 4; trial++) {
        call c = start_call(1, 4, VALUES(1, 0, 0, 2), trial % 2 ? LAMINA_LUMPED : LAMINA_MONOTONE);
        add_array(&c, LAMINA_ARG_CONDUCTANCE, VALUES(1e-3, 1e-2, 1e-4, 1e-3, 0), 5);
        if (trial >= 2)
            add_number(&c, LAMINA_ARG_BOTTOM_SLIP_LENGTH, 0.3);
        add_array(&c, LAMINA_ARG_FIELD, VALUES(1, 2, 3, 4), 4);
        assert_between(error_from_above(&c, 100, LAMINA_ARG_THICKNESS, VALUES(0, 0.01, 0, 0), 1e-6),
                       0, 1e-7);
    }
}

TEST(an_explicit_step_moves_the_empty_layers_at_a_robin_wall) {
    call c = start_call(1, 4, VALUES(1, 1, 0, 1e-10), LAMINA_LUMPED);
    add_number(&c, LAMINA_ARG_THETA, 0);
    add_array(&c, LAMINA_ARG_DIFFUSIVITY, filled(5, 0.01), 5);
    add_array(&c, LAMINA_ARG_SURFACE_ROBIN, VALUES(0.01), 1);
    add_array(&c, LAMINA_ARG_SURFACE_VALUE, VALUES(5), 1);
    add_array(&c, LAMINA_ARG_FIELD, VALUES(1, 2, 3, 4), 4);
    vary_one_column(&c, 1, NULL, 5);
}

/* The first is a wall with a Robin coefficient of 0, and the second an empty layer's other side. */
TEST(a_kv_of_zero_has_no_slope_behind_another_barrier) {
    call c = start_call(1, 4, VALUES(1, 1, 0, 1), LAMINA_MONOTONE);
    add_array(&c, LAMINA_ARG_DIFFUSIVITY, VALUES(0, 0.01, 0, 0, 0), 5);
    add_number(&c, LAMINA_ARG_BOTTOM_ROBIN, 0);
    add_array(&c, LAMINA_ARG_FIELD, VALUES(1, 2, 3, 4), 4);
    double by_kv[5] = {0};
    const lamina_argument list[] = {lamina_doubles(LAMINA_ARG_DIFFUSIVITY, by_kv, 0, 0, 1),
                                    lamina_doubles(LAMINA_ARG_FIELD, VALUES(1, 3, 0, 7), 0, 0, 1)};
    assert_ok(lamina_gradient(1, 1, 4, 100, c.count, c.arguments, 2, list));
    assert_between(fabs(by_kv[1]), 1, 1e3);
    by_kv[1] = 0;
    assert_near(largest_difference(by_kv, filled(5, 0), 5), 0, 0);
}

static call chute(const double *h, lamina_scheme scheme) {
    call c = start_call(1, 5, h, scheme);
    add_number(&c, LAMINA_ARG_EMPTY_THICKNESS, 1e-3);
    add_number(&c, LAMINA_ARG_TOLERANCE, 1e-12);
    for (int p = 0; p < 4; p++)
        add_array(&c, LAMINA_ARG_MU_S + p, filled(1, VALUES(0.38, 0.64, 0.28, 1e-3)[p]), 1);
    add_array(&c, LAMINA_ARG_SOURCE, filled(5, 4.4), 5);
    return c;
}

TEST(a_law_has_derivatives_with_empty_layers_at_its_walls) {
    for (int trial = 0; trial < 8; trial++) {
        const double film = trial & 1 ? 5e-4 : 0;
        call c = chute(VALUES(film, 5e-3, 6e-3, 7e-3, film),
                       trial & 2 ? LAMINA_LUMPED : LAMINA_MONOTONE);
        add_number(&c, LAMINA_ARG_THETA, trial & 4 ? 0.7 : 1);
        add_array(&c, LAMINA_ARG_BOTTOM_VALUE, VALUES(0.01), 1);
        add_array(&c, LAMINA_ARG_FIELD, VALUES(0.3, 0.1, 0.2, 0.25, 0.6), 5);
        vary_one_column(&c, 0.02, NULL, 8);
        assert_between(
            error_from_above(&c, 0.02, LAMINA_ARG_THICKNESS, VALUES(1e-3, 0, 0, 0, 1e-3), 1e-6), 0,
            1e-6);
    }
}

TEST(a_law_refuses_an_empty_layer_on_a_bed_that_slides) {
    call c = start_call(2, 3, VALUES(1, 1, 0, 0, 1, 1), LAMINA_LUMPED);
    add_number(&c, LAMINA_ARG_BOTTOM_FRICTION, 0.3);
    assert_obstacle(&c, LAMINA_ARG_BOTTOM_FRICTION, LAMINA_BAD_ARGUMENT,
                    "slides|`first`|(1, 0, 0)");
}

TEST(a_layered_material_refuses_the_thickness_of_an_inner_empty_layer) {
    call c = start_call(2, 3, VALUES(1, 1, 0, 1, 0, 1), LAMINA_LUMPED);
    add(&c, lamina_layered(lamina_doubles(LAMINA_ARG_YIELD_STRESS, VALUES(1, 2, 3), 0, 0, 1)));
    assert_obstacle(&c, LAMINA_ARG_THICKNESS, LAMINA_BAD_ARGUMENT,
                    "per layer|`thickness`|(1, 0, 1)");
}

TEST(a_parameter_and_its_derivative_are_both_layered) {
    double by_layer[3] = {0};
    for (int layered = 0; layered < 2; layered++) {
        const lamina_argument given =
            lamina_doubles(LAMINA_ARG_YIELD_STRESS, VALUES(1, 2, 3), 0, 0, 1);
        const lamina_argument by = lamina_doubles(LAMINA_ARG_YIELD_STRESS, by_layer, 0, 0, 1);
        call c = start_call(1, 3, filled(3, 1), LAMINA_LUMPED);
        add(&c, layered ? lamina_layered(given) : given);
        add_array(&c, LAMINA_ARG_FIELD, filled(3, 1), 3);
        const lamina_argument list[] = {layered ? by : lamina_layered(by),
                                        lamina_doubles(LAMINA_ARG_FIELD, filled(3, 1), 0, 0, 1)};
        assert_fails(lamina_gradient(1, 1, 3, 0.1, c.count, c.arguments, 2, list),
                     LAMINA_BAD_ARGUMENT, "`yield_stress`|layer");
    }
}

TEST_MAIN(T(a_velocity_crosses_an_empty_layer_without_kv),
          T(an_inner_kv_has_no_entry_at_a_raised_bed), T(two_layer_values_share_one_layer_equally),
          T(a_law_refuses_adjacent_empty_layers), T(a_law_refuses_a_cut_off_empty_layer),
          T(an_explicit_step_refuses_an_empty_layer), T(a_law_without_a_finite_slope_fails),
          T(a_late_failure_takes_all_back), T(a_layer_of_no_thickness_may_grow_beside_another),
          T(an_explicit_step_moves_the_empty_layers_at_a_robin_wall),
          T(a_kv_of_zero_has_no_slope_behind_another_barrier),
          T(a_law_has_derivatives_with_empty_layers_at_its_walls),
          T(a_law_refuses_an_empty_layer_on_a_bed_that_slides),
          T(a_layered_material_refuses_the_thickness_of_an_inner_empty_layer),
          T(a_parameter_and_its_derivative_are_both_layered))
