/* The same problem on one rank and on all. */
#include "host.h"

enum { LAYERS = 3 };

static int ripple(void *context, const lamina_points *points, double *values) {
    (void)context;
    for (int k = 0; k < lamina_points_count(points); k++)
        values[k] = sin(5 * lamina_points_x(points) + lamina_points_z(points)[k]);
    return 0;
}

typedef struct {
    double *q;
    int count, iterations;
    double total;
} answer;

static answer solve(MPI_Comm comm, lamina_shape shape, const char *settings, const char *field) {
    seed(1);
    const plane mesh =
        shape ? unit_mesh(shape, shape == LAMINA_SEGMENT ? 60 : 9, 0.2) : bare_columns(99);
    host self = open_host(comm, &mesh,
                          text("layers: {count: %d, thickness: h, bed: bed}\n%s\nfields: {q: "
                               "{vertical_diffusivity: kv, source: f, %s}}",
                               LAYERS, settings, field));
    answer result = {.q = filled(mesh.count * LAYERS, 0), .count = mesh.count * LAYERS};
    double *h = filled(result.count, 0);
    double *kv = filled(result.count + mesh.count, 0);
    for (int cell = 0; cell < result.count; cell++) {
        const bool dry = cell / LAYERS % 23 == 11;
        h[cell] = dry ? 0 : uniform(0.2, 0.4);
        result.q[cell] = uniform(0, 1);
    }
    for (int i = 0; i < result.count + mesh.count; i++)
        kv[i] = log_uniform(1e-3, 1);
    bind_array(&self, "h", h, LAYERS);
    bind_array(&self, "bed", copy_of(mesh.x, mesh.count), 1);
    bind_array(&self, "kv", kv, LAYERS + 1);
    bind_array(&self, "q", result.q, LAYERS);
    assert_ok(lamina_bind_function(self.instance, "f", ripple, NULL));
    for (int step = 0; step < 2; step++)
        assert_ok(step_host(&self, 0.05));
    result.iterations = iterations_of(&self, "q");
    assert_ok(lamina_total(self.instance, "q", &result.total));
    close_host(&self);
    return result;
}

TEST(vertical_steps_give_the_same_bits) {
    const char *const fields[] = {"bottom: {drag: 1}", "lateral: {value: 2}", "lateral: {flux: 2}"};
    for (int i = 0; i < 4 * COUNT(fields); i++) {
        const answer alone = solve(MPI_COMM_SELF, (lamina_shape)(i % 4), "", fields[i / 4]);
        const answer together = solve(MPI_COMM_WORLD, (lamina_shape)(i % 4), "", fields[i / 4]);
        assert_memory_equal(alone.q, together.q, (size_t)alone.count * sizeof(double));
        assert_near(together.total, alone.total, 0);
        assert_int_equal(together.iterations, 0);
    }
}

TEST(coupled_steps_agree_in_as_many_iterations) {
    const char *const settings[] = {
        "solver: {preconditioner: columns}", "solver: {preconditioner: layers}",
        ("solver: {preconditioner: columns}\n"
         "scheme: {vertical: consistent, horizontal_mass: consistent, theta: 0.5}")};
    for (int i = 0; i < 3 * COUNT(settings); i++) {
        const lamina_shape shape = (lamina_shape)(1 + i % 3);
        const char *field = i % 2 ? "horizontal_diffusivity: 0.1, sink: 1"
                                  : "horizontal_diffusivity: 0.1, lateral: {value: 1}, "
                                    "bottom: {robin: {coefficient: 1}}";
        const answer alone = solve(MPI_COMM_SELF, shape, settings[i / 3], field);
        const answer together = solve(MPI_COMM_WORLD, shape, settings[i / 3], field);
        assert_between(largest_difference(alone.q, together.q, alone.count), 0, 1e-10);
        assert_true(alone.iterations > 0);
        assert_near(together.iterations, alone.iterations, 1);
    }
}

/* Its aggregates follow the partition, so it meets block Jacobi only at the converged answer. */
TEST(multigrid_agrees_with_block_jacobi) {
    const char *const fields[] = {"horizontal_diffusivity: 5, sink: 1",
                                  "horizontal_diffusivity: 0.1, lateral: {value: 1}"};
    for (int i = 0; i < 12; i++) {
        const lamina_shape shape = (lamina_shape)(1 + i % 3);
        const char *scheme =
            i < 6 ? "" : "vertical: consistent, horizontal_mass: consistent, theta: 0.5";
        const char *settings =
            text("scheme: {%s}\nsolver: {tolerance: 1e-12, preconditioner: ", scheme);
        const answer jacobi =
            solve(MPI_COMM_SELF, shape, text("%s columns}", settings), fields[i % 2]);
        const answer multigrid =
            solve(MPI_COMM_WORLD, shape, text("%s multigrid}", settings), fields[i % 2]);
        assert_between(largest_difference(jacobi.q, multigrid.q, jacobi.count), 0, 1e-10);
        assert_between(multigrid.iterations, 1, jacobi.iterations / 2.0);
    }
}

/* One iteration does not gain what a full cycle must, which is no reason to drop multigrid. */
TEST(multigrid_survives_short_restarts) {
    const char *field = "horizontal_diffusivity: 5, sink: 1";
    const answer jacobi =
        solve(MPI_COMM_SELF, LAMINA_TRIANGLE, "solver: {preconditioner: columns}", field);
    const answer multigrid = solve(MPI_COMM_WORLD, LAMINA_TRIANGLE,
                                   "solver: {preconditioner: multigrid, restart: 1}", field);
    assert_between(multigrid.iterations, 1, jacobi.iterations / 2.0);
}

/* Dry columns cut a channel into three basins, each of which spans ranks. */
TEST(each_basin_keeps_its_own_total) {
    const plane mesh = unit_mesh(LAMINA_SEGMENT, 59, 0);
    host self = open_host(MPI_COMM_WORLD, &mesh,
                          "layers: {count: 1, thickness: h}\nsolver: {tolerance: 0.1}\n"
                          "fields: {q: {horizontal_diffusivity: 0.01}}");
    double *h = filled(mesh.count, 1);
    double *q = filled(mesh.count, 0);
    for (int i = 0; i < 40; i++)
        q[i] = uniform(0, 1);
    h[20] = h[40] = 0;
    q[20] = q[40] = NAN;
    const double *before = copy_of(q, mesh.count);
    bind_array(&self, "h", h, 1);
    bind_array(&self, "q", q, 1);
    assert_ok(step_host(&self, 1));
    for (int basin = 0; basin < 3; basin++) {
        double change = 0;
        for (int i = 20 * basin + (basin > 0); i < 20 * (basin + 1); i++)
            change += self.areas[i] * (q[i] - before[i]);
        assert_near(change, 0, basin < 2 ? 1e-16 : 0);
    }
    assert_true(isnan(q[20]) && q[19] != before[19]);
    close_host(&self);
}

TEST_MAIN(true, T(vertical_steps_give_the_same_bits), T(coupled_steps_agree_in_as_many_iterations),
          T(multigrid_agrees_with_block_jacobi), T(multigrid_survives_short_restarts),
          T(each_basin_keeps_its_own_total))
