/* Single columns against exact answers and an independent dense solve, on both solver paths. */
#include "command.h"
#include "dense.h"
#include "host.h"

/* A consistent mass, with the same column at both ends of a segment, takes the assembled path to
 * the same answer. Returns the first column. */
static double *step_both_ways(const char *settings, int n, const double *const arrays[5],
                              double dt) {
    static const char *const names[] = {"h", "kv", "q", "sink", "source"};
    double *results[2];
    for (int assembled = 0; assembled < 2; assembled++) {
        const plane mesh = assembled ? unit_mesh(LAMINA_SEGMENT, 1, 0) : bare_columns(2);
        host self = open_host(MPI_COMM_SELF, &mesh,
                              text("solver: {tolerance: 1e-15}\nlayers: {count: %d, thickness: h}\n"
                                   "scheme: {horizontal_mass: %s, %s",
                                   n, assembled ? "consistent" : "lumped", settings));
        for (int a = 0; a < COUNT(names) && arrays[a]; a++) {
            const int count = n + (a == 1);
            double *twice = filled(2 * count, 0);
            for (int i = 0; i < 2 * count; i++)
                twice[i] = arrays[a][i % count];
            bind_array(&self, names[a], twice, count);
        }
        assert_ok(step_host(&self, dt));
        results[assembled] = self.arrays[2].whole;
        close_host(&self);
    }
    assert_between(largest_difference(results[0], results[1], n), 0, 1e-12);
    return results[0];
}

static const char *flow_text(const lamina_entry *entry, const char *fallback) {
    if (lamina_entry_kind_of(entry) != LAMINA_MAPPING)
        return entry ? lamina_entry_text(entry) : fallback;
    const char *items = "";
    for (int i = 0; i < lamina_entry_count(entry); i++) {
        const lamina_entry *item = lamina_entry_at(entry, i);
        items = text("%s%s: %s, ", items, lamina_entry_key(item), flow_text(item, ""));
    }
    return text("{%s}", items);
}

TEST(exact_cases_agree_in_each_scheme) {
    const lamina_entry *cases =
        lamina_entry_find(parse_json(read_file(SOURCE_DIR "/tests/cases/columns.json")), "cases");
    assert_int_equal(lamina_entry_count(cases), 12);
    for (int c = 0; c < lamina_entry_count(cases); c++) {
        const lamina_entry *given = lamina_entry_at(cases, c);
        const lamina_entry *expected = lamina_entry_find(given, "expected");
        const int n = lamina_entry_count(lamina_entry_find(given, "h"));
        const double *const arrays[5] = {numbers_at(given, "h"), numbers_at(given, "kv"),
                                         numbers_at(given, "q")};
        for (int s = 0; s < lamina_entry_count(expected); s++) {
            const char *scheme = lamina_entry_key(lamina_entry_at(expected, s));
            const char *settings =
                text("vertical: %s, theta: %s}\nfields: {q: {vertical_diffusivity: kv, sink: %s, "
                     "source: %s, bottom: %s, surface: %s}}",
                     scheme, flow_text(lamina_entry_find(given, "theta"), "1"),
                     flow_text(lamina_entry_find(given, "sink"), "0"),
                     flow_text(lamina_entry_find(given, "source"), "0"),
                     flow_text(lamina_entry_find(given, "bottom"), "{flux: 0}"),
                     flow_text(lamina_entry_find(given, "surface"), "{flux: 0}"));
            const double *q = step_both_ways(settings, n, arrays, number_at(given, "dt"));
            assert_between(largest_difference(q, numbers_at(expected, scheme), n), 0, 1e-12);
        }
    }
}

static const char *random_wall(double kv, dense_wall *wall) {
    const double size = log_uniform(0.05, 20);
    const double value = uniform(-2, 2);
    switch (one_of(5)) {
    case 0:
        *wall = (dense_wall){.flux = value};
        return text("{flux: %.17g}", value);
    case 1:
        *wall = (dense_wall){.flux = value, .drag = size};
        return text("{flux: %.17g, drag: %.17g}", value, size);
    case 2:
        *wall = (dense_wall){.robin = INFINITY, .value = value};
        return text("{value: %.17g}", value);
    case 3:
        *wall = (dense_wall){.robin = size, .value = value};
        return text("{robin: {coefficient: %.17g, value: %.17g}}", size, value);
    default:
        *wall = (dense_wall){.robin = kv / size};
        return text("{slip_length: %.17g}", size);
    }
}

TEST(random_columns_agree_with_dense_matrices) {
    for (int trial = 0; trial < 600; trial++) {
        seed((uint64_t)trial);
        dense_column c = {.scheme = vertical_schemes[trial % 4], .n = 1 + one_of(12)};
        c.dt = log_uniform(0.01, 3);
        c.theta = one_of(2) ? 1 : uniform(0.5, 1);
        c.h = random_values(c.n, 0.3, 3);
        c.kv = random_values(c.n + 1, 0.01, 3);
        c.sink = random_values(c.n, 0, one_of(2));
        c.source = random_values(c.n, -1, 1);
        double *q = random_values(c.n, -1, 1);
        const char *bottom = random_wall(c.kv[0], &c.walls[0]);
        const char *surface = random_wall(c.kv[c.n], &c.walls[1]);
        const double *result = step_both_ways(
            text("vertical: %s, theta: %.17g}\nfields: {q: {vertical_diffusivity: kv, sink: sink, "
                 "source: source, bottom: %s, surface: %s}}",
                 c.scheme, c.theta, bottom, surface),
            c.n, (const double *[]){c.h, c.kv, q, c.sink, c.source}, c.dt);
        dense_step(&c, q);
        assert_between(largest_difference(result, q, c.n), 0, 1e-12);
    }
}

static double *step_simply(const char *scheme, const char *field, int n, const double *h,
                           const double *kv, const double *q, double dt) {
    return step_both_ways(text("%s}\nfields: {q: {vertical_diffusivity: kv, %s}}", scheme, field),
                          n, (const double *[]){h, kv, q, NULL, NULL}, dt);
}

TEST(a_vanished_layer_is_the_limit_of_a_thin_one) {
    const double *kv = VALUES(1, 2, 0.5, 3, 1);
    const char *const walls[] = {"bottom: {value: 2}", "bottom: {slip_length: 0.3}",
                                 "bottom: {robin: {coefficient: 2}}", "bottom: {flux: 1, drag: 2}"};
    for (int s = 0; s < 16; s++) {
        const char *scheme = text("vertical: %s", vertical_schemes[s % 4]);
        const double *thin = step_simply(scheme, walls[s / 4], 4, VALUES(1e-14, 1, 1e-14, 2), kv,
                                         VALUES(0, 1, 0, 3), 1);
        const double *none = step_simply(scheme, walls[s / 4], 4, VALUES(0, 1, 0, 2), kv,
                                         VALUES(1e20, 1, -1e20, 3), 1);
        assert_between(largest_difference(thin, none, 4), 0, 1e-12);
    }
}

/* The resistances 1/2 and 3/2 put the middle a quarter of the way from the lower value. */
TEST(a_vanished_layer_lies_on_the_profile_below_theta_one) {
    const double *q = step_simply("vertical: lumped, theta: 0.5", "", 3, VALUES(1, 0, 3),
                                  VALUES(1, 1, 1, 1), VALUES(1, 999, 0), 1);
    assert_near(q[0], 0.625, 1e-14);
    assert_near(q[2], 0.125, 1e-14);
    assert_near(q[1], 0.5, 1e-14);
}

TEST(a_flux_passes_through_vanished_layers_that_have_no_diffusivity) {
    for (int s = 0; s < 5; s++) {
        const double *q = step_simply(
            text("vertical: %s", vertical_schemes[s]), "bottom: {flux: 1}, surface: {flux: 3}", 4,
            VALUES(0, 0, 2, 0), VALUES(0, 0, 0, 0, 0), VALUES(7, 7, 1, 7), 1);
        assert_between(largest_difference(q, VALUES(3, 3, 3, 3), 4), 0, 1e-14);
    }
}

/* 3 enters at the surface and 1 leaves at the bed, whatever passes the films' inner interfaces. */
TEST(an_interface_flux_passes_through_empty_layers_at_the_walls) {
    const double *h = VALUES(1e-10, 1, 2, 0);
    const double *q = step_both_ways(
        "}\nfields: {q: {vertical_diffusivity: 1, interface_flux: kv}}", 4,
        (const double *[]){h, VALUES(-1, -7, -2, -9, -3), filled(4, 0), NULL, NULL}, 1);
    assert_near(h[0] * q[0] + q[1] + 2 * q[2], 2, 1e-14);
}

/* The film's conductance of 1e-3 and the drag of 1e-2 act in series. */
TEST(an_instance_solves_films_as_given) {
    const plane mesh = bare_columns(1);
    host self = open_host(MPI_COMM_SELF, &mesh,
                          "layers: {count: 2, thickness: h, empty_thickness: 0}\n"
                          "scheme: {vertical: lumped}\n"
                          "fields: {u: {conductance: 1.0e-3, bottom: {drag: 1.0e-2}}}");
    double u[] = {1, 1};
    bind_array(&self, "h", VALUES(1e-12, 10), 2);
    bind_array(&self, "u", u, 2);
    assert_ok(step_host(&self, 1000));
    assert_between(largest_difference(u, VALUES(1.0 / 12, 11.0 / 12), 2), 0, 1e-12);
    close_host(&self);
}

TEST(a_value_that_collapses_keeps_its_digits) {
    const plane mesh = bare_columns(1);
    host self = open_host(MPI_COMM_SELF, &mesh,
                          "{layers: {count: 1, thickness: 1}, fields: {q: {sink: 1e20}}}");
    double q = 1;
    bind_array(&self, "q", &q, 1);
    assert_ok(step_host(&self, 1));
    assert_near(q, 1e-20, 1e-35);
    close_host(&self);
}

TEST(any_step_ends_at_the_steady_profile) {
    const double steps[] = {1e20, 1e100, 1e300};
    for (int i = 0; i < COUNT(steps); i++) {
        const double *q = step_simply("", "bottom: {value: 0}, surface: {value: 1}", 2,
                                      VALUES(1, 1), VALUES(1, 0.5, 1), VALUES(5, -5), steps[i]);
        assert_between(largest_difference(q, VALUES(1.0 / 6, 5.0 / 6), 2), 0, 1e-14);
    }
}

/* A film's mass over its conductance is below the least double here. */
TEST(an_enormous_step_mixes_thin_layers) {
    const double *h = VALUES(1e-20, 3e-20, 4e-20);
    const double *kv = VALUES(100, 100, 100, 100);
    double *alone = VALUES(8, 0, 1);
    const double *q = step_simply("", "", 3, h, kv, alone, 1e290);
    assert_between(largest_difference(q, VALUES(1.5, 1.5, 1.5), 3), 0, 1e-14);
    assert_ok(lamina_step_column(3, 1e290, 1, LAMINA_MONOTONE, h, kv, LAMINA_FLUX, 0, LAMINA_FLUX,
                                 0, NULL, NULL, NULL, NULL, alone));
    assert_between(largest_difference(alone, VALUES(1.5, 1.5, 1.5), 3), 0, 1e-14);
}

TEST_MAIN(true, T(exact_cases_agree_in_each_scheme), T(random_columns_agree_with_dense_matrices),
          T(a_vanished_layer_is_the_limit_of_a_thin_one),
          T(a_vanished_layer_lies_on_the_profile_below_theta_one),
          T(a_flux_passes_through_vanished_layers_that_have_no_diffusivity),
          T(an_interface_flux_passes_through_empty_layers_at_the_walls),
          T(an_instance_solves_films_as_given), T(a_value_that_collapses_keeps_its_digits),
          T(any_step_ends_at_the_steady_profile), T(an_enormous_step_mixes_thin_layers))
