/* Drags, Patankar's flux, and empty layers at the walls. */
#include "plain.h"

static double step_slab(double h, double u, double drag, double source, double theta, double dt) {
    call made = start_call(1, 1, &h, LAMINA_MONOTONE);
    add_array(&made, LAMINA_ARG_FIELD, &u, 1);
    add_number(&made, LAMINA_ARG_THETA, theta);
    add_number(&made, LAMINA_ARG_SOURCE, source);
    add_number(&made, LAMINA_ARG_BOTTOM_QUADRATIC_DRAG, drag);
    assert_ok(run(&made, dt));
    return u;
}

TEST(quadratic_drag_is_exact_for_a_free_slab_at_any_theta) {
    seed(1);
    for (int trial = 0; trial < 1000; trial++) {
        const double h = log_uniform(1e-4, 100), u = uniform(-3, 3), dt = log_uniform(1e-2, 1e5);
        const double exact = u / (1 + 0.0025 * fabs(u) * dt / h);
        assert_near(step_slab(h, u, 0.0025, 0, uniform(0.5, 1), dt), exact, 1e-13 * fabs(u));
    }
}

TEST(a_forced_film_rises_to_its_terminal_speed) {
    const double h = 1e-3, source = 4.3813, drag = 0.00981, terminal = sqrt(h * source / drag);
    for (int trial = 0; trial < 14; trial++) {
        double u = 0;
        for (int step = 0; step < 200; step++) {
            const double before = u;
            u = step_slab(h, u, drag, source, trial % 2 ? 1 : 0.5, 0.02 * pow(3, trial));
            assert_between(u, before - 1e-12, terminal + 1e-9);
        }
        assert_near(u, terminal, 1e-6);
    }
}

/* In steady Couette flow every interface carries the wind's stress. */
TEST(a_bed_drag_gives_every_scheme_the_right_stress) {
    for (lamina_scheme scheme = LAMINA_MONOTONE; scheme <= LAMINA_HIGH_ORDER; scheme++) {
        double *u = filled(10, 0);
        call made = start_call(1, 10, filled(10, 1), scheme);
        add_array(&made, LAMINA_ARG_FIELD, u, 10);
        add_number(&made, LAMINA_ARG_DIFFUSIVITY, 1e-2);
        add_number(&made, LAMINA_ARG_BOTTOM_DRAG, 1e-2);
        add_number(&made, LAMINA_ARG_SURFACE_FLUX, 1e-3);
        for (int step = 0; step < 1000; step++)
            assert_ok(run(&made, 600));
        for (int k = 1; k < 10; k++)
            assert_near(1e-2 * (u[k] - u[k - 1]), 1e-3, 1e-14);
    }
}

TEST(heavy_rain_leaves_salt_positive) {
    for (lamina_scheme scheme = LAMINA_MONOTONE; scheme <= LAMINA_HIGH_ORDER; scheme += 4) {
        double *salt = filled(5, 2);
        call made = start_call(1, 5, filled(5, 0.1), scheme);
        add_array(&made, LAMINA_ARG_FIELD, salt, 5);
        add_number(&made, LAMINA_ARG_DIFFUSIVITY, 1e-5);
        add_number(&made, LAMINA_ARG_SURFACE_PATANKAR_FLUX, -1e-2);
        for (int step = 0; step < 20; step++)
            assert_ok(run(&made, 600));
        for (int k = 0; k < 5; k++)
            assert_between(salt[k], 0, 1);
    }
}

typedef struct {
    lamina_scheme scheme;
    double theta, dt;
    lamina_role walls[2];
} setting;

static void step_layers(setting how, int n, const double *h, const double *kv, const double *q) {
    call made = start_call(1, n, h, how.scheme);
    add_array(&made, LAMINA_ARG_FIELD, q, n);
    add_array(&made, LAMINA_ARG_DIFFUSIVITY, kv, n + 1);
    add_number(&made, LAMINA_ARG_THETA, how.theta);
    add_number(&made, how.walls[0], 2e-3);
    add_number(&made, how.walls[1] + LAMINA_ARG_SURFACE_FLUX - LAMINA_ARG_BOTTOM_FLUX, 1e-3);
    assert_ok(run(&made, how.dt));
}

TEST(empty_layers_at_a_wall_change_nothing_in_the_water) {
    const lamina_role kinds[] = {LAMINA_ARG_BOTTOM_FLUX,           LAMINA_ARG_BOTTOM_DRAG,
                                 LAMINA_ARG_BOTTOM_QUADRATIC_DRAG, LAMINA_ARG_BOTTOM_ROUGHNESS,
                                 LAMINA_ARG_BOTTOM_VALUE,          LAMINA_ARG_BOTTOM_ROBIN,
                                 LAMINA_ARG_BOTTOM_SLIP_LENGTH,    LAMINA_ARG_BOTTOM_LAYER_VALUE};
    seed(2);
    for (int trial = 0; trial < 5000; trial++) {
        set_context(text("trial %d", trial));
        const int below = one_of(4), water = 2 + one_of(8), n = below + water + one_of(4);
        const setting how = {LAMINA_MONOTONE + one_of(5),
                             one_of(2) ? 1 : 0.5,
                             log_uniform(10, 3600),
                             {kinds[one_of(8)], kinds[one_of(8)]}};
        double *h = random_values(n, 0.5, 20), *kv = random_values(n + 1, 1e-6, 0.1);
        double *q = random_values(n, -1, 1);
        for (int k = 0; k < n; k++)
            if (k < below || k >= below + water) {
                h[k] = one_of(2) * 1e-10;
                kv[k + (k >= below)] *= one_of(2);
            }
        double *alone = copy_of(q + below, water);
        step_layers(how, water, h + below, kv + below, alone);
        step_layers(how, n, h, kv, q);
        assert_between(largest_difference(q + below, alone, water), 0, 1e-7);
    }
}

/* Eleven conductances in series between two layers of 1 m pass 1/13 of their difference. */
TEST(resistances_add_through_layers_of_no_thickness) {
    for (int trial = 0; trial < 6; trial++) {
        double *h = filled(12, trial % 2 * 1e-30), *q = filled(12, 0);
        h[0] = h[11] = q[0] = 1;
        call made = start_call(1, 12, h, LAMINA_LUMPED);
        add_array(&made, LAMINA_ARG_FIELD, q, 12);
        add_number(&made, trial < 4 ? LAMINA_ARG_DIFFUSIVITY : LAMINA_ARG_CONDUCTANCE, 1e-3);
        if (trial < 4)
            add_number(&made, LAMINA_ARG_DISTANCE, 1);
        add_number(&made, LAMINA_ARG_EMPTY_THICKNESS, trial < 2 ? 0 : 1e-9);
        assert_ok(run(&made, 1000));
        assert_near(q[11], 1.0 / 13, 1e-15);
    }
}

/* A drag of 1e-2 acts on the water itself past an empty film, and otherwise in series with the
 * film's conductance of 1e-3. */
TEST(empty_thickness_says_which_layer_feels_the_bed) {
    const double limits[] = {0, 0.99e-12, 1e-12, 1e-3};
    for (int c = 0; c < COUNT(limits); c++) {
        double h[] = {1e-12, 10}, u[] = {1, 1};
        call made = start_call(1, 2, h, LAMINA_LUMPED);
        add_array(&made, LAMINA_ARG_FIELD, u, 2);
        add_number(&made, LAMINA_ARG_CONDUCTANCE, 1e-3);
        add_number(&made, LAMINA_ARG_BOTTOM_DRAG, 1e-2);
        add_number(&made, LAMINA_ARG_EMPTY_THICKNESS, limits[c]);
        assert_ok(run(&made, 1000));
        assert_near(u[1], c < 2 ? 11.0 / 12 : 0.5, 1e-12);
        assert_near(u[0], c < 2 ? 1.0 / 12 : 0.5, 1e-12);
    }
}

TEST_MAIN(T(quadratic_drag_is_exact_for_a_free_slab_at_any_theta),
          T(a_forced_film_rises_to_its_terminal_speed),
          T(a_bed_drag_gives_every_scheme_the_right_stress), T(heavy_rain_leaves_salt_positive),
          T(empty_layers_at_a_wall_change_nothing_in_the_water),
          T(resistances_add_through_layers_of_no_thickness),
          T(empty_thickness_says_which_layer_feels_the_bed))
