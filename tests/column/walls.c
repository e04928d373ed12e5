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

/* In finite volumes it stands flux / conductance above the water. */
TEST(an_empty_layer_under_a_flux_takes_its_own_interface) {
    for (int lumped = 0; lumped < 2; lumped++) {
        double q[3][3] = {{0}};
        for (int form = 0; form < 3; form++) {
            call made = start_call(1, 3, VALUES(0, 2, 2), lumped ? LAMINA_LUMPED : LAMINA_MONOTONE);
            add_array(&made, LAMINA_ARG_FIELD, q[form], 3);
            add_array(&made, form == 1 ? LAMINA_ARG_CONDUCTANCE : LAMINA_ARG_DIFFUSIVITY,
                      VALUES(0, 1e-2, form == 1 ? 1e-4 : 2e-4, 0), 4);
            if (form == 2)
                add_number(&made, LAMINA_ARG_SETTLING, 0);
            add_number(&made, LAMINA_ARG_BOTTOM_FLUX, 1e-3);
            assert_ok(run(&made, 600));
            assert_near(largest_difference(q[form], q[0], 3), 0, 1e-15);
            if (lumped)
                assert_near(q[form][0] - q[form][1], 0.1, 1e-15);
        }
    }
}

/* It sinks through the empty layer's lower interface, so that layer is joined to the upper one. */
TEST(a_surface_drag_sees_the_empty_layers_as_the_step_joins_them) {
    double u[2][3] = {{1, 1, 1}, {1, 1, 1}};
    for (int joined = 0; joined < 2; joined++) {
        call made = start_call(1, 3, VALUES(2, 0, 2), LAMINA_LUMPED);
        add_array(&made, LAMINA_ARG_FIELD, u[joined], 3);
        add_array(&made, LAMINA_ARG_DIFFUSIVITY, VALUES(0, 0, joined * 1e12, 0), 4);
        add_array(&made, LAMINA_ARG_VELOCITY, VALUES(0, -1e-3, 1e-3, 0), 4);
        add_number(&made, LAMINA_ARG_SURFACE_FLUX, 1e-2);
        add_number(&made, LAMINA_ARG_SURFACE_QUADRATIC_DRAG, 2e-3);
        assert_ok(run(&made, 600));
    }
    assert_near(u[0][2], u[1][2], 1e-12);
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

/* MOM6's velocity: films under the water, with strong couplings and a drag under the lowest. */
TEST(films_keep_their_digits_under_a_strong_drag_or_sink) {
    seed(3);
    for (int trial = 0; trial < 2000; trial++) {
        const int films = one_of(20), n = films + 1 + one_of(20);
        const double dt = 900, drag = trial % 3 ? log_uniform(1e-3, 1e7) : 0;
        double *h = random_values(n, 1, 100), *c = random_values(n + 1, 1e-6, 1e-2);
        double *u = random_values(n, 0.01, 1), *sink = filled(n, 0), *flux = filled(n + 1, 0);
        row *rows = keep((size_t)n, sizeof *rows);
        for (int k = 0; k < films; k++) {
            h[k] = trial % 2 ? 1e-10 : 1e-3;
            c[k] = log_uniform(1, 100);
            sink[k] = trial % 3 == 1 ? 0 : log_uniform(1, 100) / h[k];
        }
        c[0] = drag;
        c[n] = 0;
        for (int k = 0; k < n; k++)
            rows[k] = (row){-dt * (long double)c[k],
                            h[k] + dt * (h[k] * (long double)sink[k] + c[k] + c[k + 1]),
                            -dt * (long double)c[k + 1], h[k] * (long double)u[k]};
        call made = start_call(1, n, h, LAMINA_LUMPED);
        add_array(&made, LAMINA_ARG_FIELD, u, n);
        add_array(&made, LAMINA_ARG_CONDUCTANCE, c, n + 1);
        if (trial % 3 != 1)
            add_array(&made, LAMINA_ARG_SINK, sink, n);
        add_array(&made, LAMINA_ARG_FLUX_RESULT, flux, n + 1);
        add_number(&made, LAMINA_ARG_BOTTOM_DRAG, drag);
        add_number(&made, LAMINA_ARG_EMPTY_THICKNESS, 0);
        assert_ok(run(&made, dt));
        const double *expected = solve_rows(rows, n);
        set_context(text("trial %d", trial));
        for (int k = 0; k < n; k++)
            assert_near(u[k] / expected[k], 1, 1e-12);
        assert_near(flux[0], -drag * expected[0], 1e-12 * drag * expected[0]);
    }
}

/* Sunlight: 5e-5 enters at the surface, and none leaves at the bed. */
TEST(an_interface_flux_leaves_only_by_its_entry_at_the_wall) {
    for (int c = 0; c < 4; c++) {
        const double film = c % 2 * 1e-10, h[] = {film, 10, 10, c < 2 ? 1 : film};
        double q[4] = {0}, flux[5] = {0};
        call made = start_call(1, 4, h, LAMINA_MONOTONE);
        add_array(&made, LAMINA_ARG_FIELD, q, 4);
        add_number(&made, LAMINA_ARG_DIFFUSIVITY, 1e-3);
        add_array(&made, LAMINA_ARG_INTERFACE_FLUX, VALUES(0, -1e-5, -3e-5, -4e-5, -5e-5), 5);
        add_array(&made, LAMINA_ARG_FLUX_RESULT, flux, 5);
        assert_ok(run(&made, 3600));
        assert_near(h[0] * q[0] + 10 * (q[1] + q[2]) + h[3] * q[3], 0.18, 1e-15);
        for (int k = 0; k < 4; k++)
            assert_near(3600 * (flux[k] - flux[k + 1]), h[k] * q[k], 1e-15);
    }
}

static const double *step_on_interfaces(int pad, double film, lamina_role role) {
    double *h = filled(4 + 2 * pad, film), *q = filled(5 + 2 * pad, 1);
    memcpy(h + pad, VALUES(1, 2, 1, 3), sizeof(double[4]));
    call made = start_call(1, 4 + 2 * pad, h, LAMINA_MONOTONE);
    add_number(&made, LAMINA_ARG_ON_INTERFACES, 1);
    add_array(&made, LAMINA_ARG_FIELD, q, 5 + 2 * pad);
    add_number(&made, LAMINA_ARG_DIFFUSIVITY, 1e-3);
    add_number(&made, role, 2e-3);
    add_number(&made, role + LAMINA_ARG_SURFACE_FLUX - LAMINA_ARG_BOTTOM_FLUX, 1e-3);
    assert_ok(run(&made, 600));
    return q + pad + 1;
}

TEST(empty_layers_change_nothing_on_the_interfaces_in_the_water) {
    const lamina_role kinds[] = {LAMINA_ARG_BOTTOM_FLUX, LAMINA_ARG_BOTTOM_DRAG,
                                 LAMINA_ARG_BOTTOM_VALUE, LAMINA_ARG_BOTTOM_LAYER_VALUE};
    for (int c = 0; c < 16; c++)
        assert_between(
            largest_difference(step_on_interfaces(1 + c % 2, c / 2 % 2 * 1e-10, kinds[c / 4]),
                               step_on_interfaces(0, 0, kinds[c / 4]), 3),
            0, 0);
}

/* A flux of 1 through kv = 1 gives u = z. */
TEST(the_high_order_scheme_takes_a_recipe_with_parabolic_walls) {
    double u[3] = {0};
    call made = start_call(1, 3, filled(3, 1), LAMINA_HIGH_ORDER);
    add_array(&made, LAMINA_ARG_FIELD, u, 3);
    add_number(&made, LAMINA_ARG_DIFFUSIVITY, 1);
    add_number(&made, LAMINA_ARG_PARABOLIC_WALLS, 1);
    add_number(&made, LAMINA_ARG_BOTTOM_VALUE, 0);
    add_number(&made, LAMINA_ARG_SURFACE_FLUX, 1);
    assert_ok(run(&made, 1e15));
    assert_between(largest_difference(u, VALUES(0.5, 1.5, 2.5), 3), 0, 1e-13);
}

/* The vanished layer's value falls to 0, which must not cost the water its digits. */
TEST(an_explicit_step_passes_through_a_layer_of_no_thickness) {
    double q[] = {0.1, -0.3, -0.1};
    call made = start_call(1, 3, VALUES(2, 0, 2), LAMINA_LUMPED);
    add_array(&made, LAMINA_ARG_FIELD, q, 3);
    add_number(&made, LAMINA_ARG_THETA, 0);
    add_number(&made, LAMINA_ARG_DIFFUSIVITY, 0.1);
    assert_ok(run(&made, 1));
    assert_between(largest_difference(q, VALUES(0.095, 0, -0.095), 3), 0, 1e-15);
}

TEST(an_explicit_step_leaves_water_between_barriers_alone) {
    for (int empties = 1; empties <= 2; empties++) {
        const double old[] = {0.2, 1.1, 0.7, 1.3};
        double *q = copy_of(old, 4);
        call made = start_call(1, 4, VALUES(2, 0, empties == 2 ? 0 : 1, 2), LAMINA_MONOTONE);
        add_array(&made, LAMINA_ARG_FIELD, q, 4);
        add_number(&made, LAMINA_ARG_THETA, 0);
        assert_ok(run(&made, 1.5));
        assert_near(q[0], old[0], 1e-15);
        assert_near(q[3], old[3], 1e-15);
        assert_between(q[1], 0.2, 1.3);
        assert_between(q[2], empties == 2 ? 0.2 : 0.7 - 1e-15, empties == 2 ? 1.3 : 0.7 + 1e-15);
    }
}

TEST_MAIN(T(an_explicit_step_leaves_water_between_barriers_alone),
          T(an_explicit_step_passes_through_a_layer_of_no_thickness),
          T(films_keep_their_digits_under_a_strong_drag_or_sink),
          T(an_interface_flux_leaves_only_by_its_entry_at_the_wall),
          T(empty_layers_change_nothing_on_the_interfaces_in_the_water),
          T(the_high_order_scheme_takes_a_recipe_with_parabolic_walls),
          T(quadratic_drag_is_exact_for_a_free_slab_at_any_theta),
          T(a_forced_film_rises_to_its_terminal_speed),
          T(a_bed_drag_gives_every_scheme_the_right_stress), T(heavy_rain_leaves_salt_positive),
          T(empty_layers_at_a_wall_change_nothing_in_the_water),
          T(resistances_add_through_layers_of_no_thickness),
          T(empty_thickness_says_which_layer_feels_the_bed),
          T(an_empty_layer_under_a_flux_takes_its_own_interface),
          T(a_surface_drag_sees_the_empty_layers_as_the_step_joins_them))
