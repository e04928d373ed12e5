/* Binding, functions of position, and diagnostics. */
#include "host.h"

static host open_columns(int count, const char *yaml) {
    const plane mesh = bare_columns(count);
    return open_host(MPI_COMM_SELF, &mesh, yaml);
}

TEST(bad_bindings_are_refused) {
    host self = open_columns(3, "{layers: {count: 2, thickness: k}, "
                                "fields: {q: {vertical_diffusivity: k}, r: {}}}");
    lamina *instance = self.instance;
    double *data = filled(20, 1);
    const lamina_status bad = LAMINA_BAD_ARGUMENT;
    assert_fails(lamina_bind(instance, "salt", data, 2, 1), bad, "no name 'salt'");
    assert_fails(lamina_bind(instance, "q", NULL, 2, 1), bad, "'q'|NULL");
    assert_fails(lamina_bind(instance, "q", data, 1, 1), bad, "strides|'q'");
    assert_fails(lamina_bind(instance, "q", data, 2, 0), bad, "strides|'q'");
    assert_fails(lamina_bind_const(instance, "q", data, 2, 1), bad, "'q' is a field");
    assert_fails(lamina_bind(instance, "k", data, 3, 1), bad, "layers.thickness|differ in length");
    assert_fails(lamina_step(instance, 1), bad, "layers.thickness|nothing is bound to 'k'");
    assert_ok(lamina_bind_const(instance, "k", data, 0, 0));
    assert_ok(lamina_bind(instance, "q", data + 1, 2, 1));
    assert_ok(lamina_bind(instance, "r", data + 1, 2, 1));
    assert_fails(lamina_step(instance, 1), bad, "'q' and 'r'|same array");
    assert_ok(lamina_bind(instance, "r", data + 7, 2, 1));
    assert_ok(lamina_step(instance, 1));
    assert_fails(lamina_step(NULL, 1), bad, "lamina_step|NULL");
    assert_fails(lamina_total(instance, "salt", data), bad, "no field 'salt'");
    close_host(&self);
    lamina_finalize(&self.instance);
    lamina_finalize(NULL);
}

TEST(a_field_as_a_coefficient_is_read_as_it_was) {
    host self = open_columns(1, "{layers: {count: 1, thickness: 1}, "
                                "fields: {a: {sink: 1}, b: {source: a}}}");
    double a = 8;
    double b = 0;
    bind_array(&self, "a", &a, 1);
    bind_array(&self, "b", &b, 1);
    assert_ok(step_host(&self, 1));
    assert_near(a, 4, 0);
    assert_near(b, 8, 0);
    close_host(&self);
}

static int elevation(void *context, const lamina_points *points, double *values) {
    for (int k = 0; k < lamina_points_count(points); k++)
        values[k] = lamina_points_z(points)[k];
    return context ? *(const int *)context : 0;
}

/* The steady profile between walls held at their own elevation is z. */
TEST(one_function_is_sampled_where_each_use_needs_it) {
    host self = open_columns(1, "layers: {count: 2, thickness: h, bed: -3, order: top-down}\n"
                                "fields: {q: {vertical_diffusivity: 1, bottom: {value: z}, "
                                "surface: {value: z}}, r: {source: z, sink: 1}}");
    double h[] = {1, 2};
    double q[] = {NAN, NAN};
    double r[] = {NAN, NAN};
    int code = 0;
    bind_array(&self, "h", h, 2);
    bind_array(&self, "q", q, 2);
    bind_array(&self, "r", r, 2);
    assert_ok(lamina_bind_function(self.instance, "z", elevation, &code));
    assert_ok(solve_host(&self));
    assert_between(largest_difference(q, (double[]){-0.5, -2}, 2), 0, 1e-15);
    assert_between(largest_difference(r, (double[]){-0.5, -2}, 2), 0, 1e-15);
    code = 7;
    assert_fails(solve_host(&self), LAMINA_BAD_DATA, "'z' returned 7");
    close_host(&self);
}

static int cubic(void *context, const lamina_points *points, double *values) {
    (void)context;
    values[0] = pow(lamina_points_x(points), 3);
    return 0;
}

/* On one segment the means of x^3 under the two hat functions are 1/10 and 2/5. */
TEST(a_source_function_is_integrated) {
    const plane mesh = unit_mesh(LAMINA_SEGMENT, 1, 0);
    host self = open_host(MPI_COMM_SELF, &mesh,
                          "{layers: {count: 1, thickness: 2}, fields: {q: {source: f}}}");
    double q[] = {0, 0};
    bind_array(&self, "q", q, 1);
    assert_ok(lamina_bind_function(self.instance, "f", cubic, NULL));
    assert_ok(step_host(&self, 1));
    assert_between(largest_difference(q, (double[]){0.1, 0.4}, 2), 0, 1e-15);
    double total = 0;
    assert_ok(lamina_total(self.instance, "q", &total));
    assert_near(total, 0.5, 1e-15);
    assert_int_equal(iterations_of(&self, "q"), 0);
    close_host(&self);
}

TEST(a_lateral_flux_enters_through_the_side_walls) {
    for (int kh = 0; kh < 2; kh++) {
        const plane mesh = unit_mesh(LAMINA_QUADRILATERAL, 4, 0.2);
        host self = open_host(MPI_COMM_SELF, &mesh,
                              text("layers: {count: 2, thickness: 1.5}\nfields: {q: "
                                   "{horizontal_diffusivity: %d, lateral: {flux: 2}}}",
                                   kh));
        double *q = filled(2 * mesh.count, 0);
        bind_array(&self, "q", q, 2);
        assert_ok(step_host(&self, 0.5));
        const double total = (double)total_of(&self, filled(2 * mesh.count, 1.5), q, 2, false);
        assert_near(total, 0.5 * 2 * (4 * 3), 1e-13);
        assert_int_equal(iterations_of(&self, "q") > 0, kh);
        close_host(&self);
    }
}

TEST(an_array_of_zero_diffusivity_needs_no_iteration) {
    const plane mesh = unit_mesh(LAMINA_TRIANGLE, 2, 0);
    host self = open_host(MPI_COMM_SELF, &mesh,
                          "layers: {count: 1, thickness: 1}\n"
                          "fields: {q: {horizontal_diffusivity: kh, sink: 1}}");
    double *kh = filled(mesh.count, 0);
    bind_array(&self, "kh", kh, 1);
    bind_array(&self, "q", copy_of(mesh.x, mesh.count), 1);
    assert_ok(step_host(&self, 1));
    assert_int_equal(iterations_of(&self, "q"), 0);
    kh[4] = 1;
    assert_ok(step_host(&self, 1));
    assert_true(iterations_of(&self, "q") > 0);
    close_host(&self);
}

TEST(triangles_mix_with_quadrilaterals_and_ids_may_have_gaps) {
    const int64_t ids[] = {10, 20, 30, 40, 5000000000, 7};
    const double x[] = {0, 1, 1, 0, 2, 9};
    const double y[] = {0, 0, 1, 1, 0, 9};
    const int64_t elements[] = {10, 20, 30, 40, 20, 5000000000, 30, -1, 30, 20, 10, 40};
    const double expected[] = {0.25, 0.25 + 1.0 / 6, 0.25 + 1.0 / 6, 0.25, 1.0 / 6, 0};
    double areas[6];
    lamina_mesh *mesh = NULL;
    assert_ok(lamina_mesh_create_elements(MPI_COMM_SELF, 6, ids, x, y, LAMINA_QUADRILATERAL, 3,
                                          elements, &mesh));
    assert_ok(lamina_mesh_areas(mesh, areas));
    assert_between(largest_difference(areas, expected, 6), 0, 1e-15);
    lamina_mesh_destroy(&mesh);
}

TEST_MAIN(true, T(bad_bindings_are_refused), T(a_field_as_a_coefficient_is_read_as_it_was),
          T(one_function_is_sampled_where_each_use_needs_it), T(a_source_function_is_integrated),
          T(a_lateral_flux_enters_through_the_side_walls),
          T(an_array_of_zero_diffusivity_needs_no_iteration),
          T(triangles_mix_with_quadrilaterals_and_ids_may_have_gaps))
