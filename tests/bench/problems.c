#include "problems.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define PI 3.14159265358979323846
#define OCEAN_DT 600.0
#define OCEAN_DX 1000.0

static lamina_mesh *make_square(problem *self, MPI_Comm comm, int64_t cells, double spacing) {
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(comm, &rank);
    MPI_Comm_size(comm, &size);
    const int64_t side = cells + 1;
    const int64_t first = side * rank / size * side;
    self->columns = side * (rank + 1) / size * side - first;
    self->x = allocate(self->columns, sizeof(double));
    self->y = allocate(self->columns, sizeof(double));
    self->h = allocate(self->columns * self->layers, sizeof(double));
    self->q = allocate(self->columns * self->layers, sizeof(double));
    self->kv = allocate(self->columns * (self->layers + 1), sizeof(double));
    self->watch = watch_memory();
    int64_t *nodes = allocate(6 * self->columns, sizeof *nodes);
    int64_t count = 0;
    for (int64_t i = 0, id = first; i < self->columns; i++, id++) {
        const int64_t row = id / side;
        self->x[i] = spacing * (double)(id % side);
        self->y[i] = spacing * (double)row;
        const int64_t pair[] = {id, id + 1, id + side + 1, id, id + side + 1, id + side};
        for (int a = 0; a < 6 && id % side < cells && row < cells; a++)
            nodes[count++] = pair[a];
    }
    lamina_mesh *mesh = NULL;
    check(lamina_mesh_create_elements(comm, self->columns, NULL, self->x, self->y, LAMINA_TRIANGLE,
                                      count / 3, nodes, &mesh));
    free(nodes);
    return mesh;
}

static void start(problem *self, lamina_mesh *mesh, const char *scheme, const char *field) {
    char yaml[512];
    (void)snprintf(yaml, sizeof yaml,
                   "{layers: {count: %td, thickness: h}, scheme: {%s}, solver: {tolerance: %g},"
                   " fields: {q: {%s}}}",
                   self->layers, scheme, BENCH_TOLERANCE, field);
    check(lamina_init_string(mesh, yaml, &self->instance));
    lamina_mesh_destroy(&mesh);
    check(lamina_bind(self->instance, "h", self->h, self->layers, 1));
    check(lamina_bind(self->instance, "q", self->q, self->layers, 1));
}

static int source(void *context, const lamina_points *points, double *values) {
    (void)context;
    const double x = lamina_points_x(points);
    const double *z = lamina_points_z(points);
    const double across = -4 * sin(PI * lamina_points_y(points));
    const double wave = sin(PI * x * x);
    const double bend = 2 * PI * cos(PI * x * x) - PI * PI * (4 * x * x + 1) * wave;
    for (int k = 0, count = lamina_points_count(points); k < count; k++)
        values[k] = across * ((2 - 6 * z[k]) * wave + z[k] * z[k] * (1 - z[k]) * bend);
    return 0;
}

static int exact(void *context, const lamina_points *points, double *values) {
    (void)context;
    const double x = lamina_points_x(points);
    const double *z = lamina_points_z(points);
    const double shape = 4 * sin(PI * x * x) * sin(PI * lamina_points_y(points));
    for (int k = 0; k < lamina_points_count(points); k++)
        values[k] = z[k] * z[k] * (1 - z[k]) * shape;
    return 0;
}

problem open_test_1(MPI_Comm comm, int n) {
    problem self = {.layers = n};
    start(&self, make_square(&self, comm, n, 1.0 / n),
          "vertical: consistent, horizontal_mass: consistent",
          "vertical_diffusivity: 1, horizontal_diffusivity: 1, source: f, bottom: {value: 0},"
          " surface: {value: 0}, lateral: {value: 0}");
    check(lamina_bind_function(self.instance, "f", source, NULL));
    for (ptrdiff_t cell = 0; cell < self.columns * n; cell++)
        self.h[cell] = 1.0 / n;
    return self;
}

double error_of_test_1(const problem *self) {
    double l2 = 0;
    double h1 = 0;
    check(lamina_error_norms(self->instance, "q", exact, NULL, &l2, &h1));
    return l2;
}

problem open_ocean(MPI_Comm comm, int cells, int layers, double stiffness, const char *slopes) {
    problem self = {.layers = layers};
    char field[128];
    (void)snprintf(field, sizeof field, "vertical_diffusivity: kv, horizontal_diffusivity: %.17g",
                   stiffness * OCEAN_DX * OCEAN_DX / OCEAN_DT);
    char scheme[32];
    (void)snprintf(scheme, sizeof scheme, "slopes: %s", slopes);
    start(&self, make_square(&self, comm, cells, OCEAN_DX), scheme, field);
    check(lamina_bind(self.instance, "kv", self.kv, layers + 1, 1));
    for (ptrdiff_t i = 0; i < self.columns; i++)
        for (int k = 0; k < layers; k++)
            self.q[i * layers + k] =
                4 + 14.0 * k / layers +
                sin(self.x[i] / 2e3) * cos(self.y[i] / 3e3 + 9.0 * k / layers) +
                tanh(4 * sin((self.x[i] + 2 * self.y[i]) / 2e4));
    return self;
}

double step_ocean(problem *self) {
    const ptrdiff_t n = self->layers;
    self->steps++;
    for (ptrdiff_t i = 0; i < self->columns; i++) {
        const double tide = sin(self->x[i] / 3e4 - 0.1 * self->steps);
        const double depth = 200 - 120 * sin(self->x[i] / 2e4) * sin(self->y[i] / 2e4) + tide;
        for (ptrdiff_t k = 0; k <= n; k++) {
            const double height = (double)k / (double)n;
            self->kv[i * (n + 1) + k] = 1e-5 + 0.05 * (1.2 + tide) * height * height * height;
            if (k < n)
                self->h[i * n + k] = depth * (1.7 - 1.4 * height) / (double)n;
        }
    }
    const double started = MPI_Wtime();
    check(lamina_step(self->instance, OCEAN_DT));
    return MPI_Wtime() - started;
}

int iterations_in(const problem *self) {
    int count = 0;
    check(lamina_iterations(self->instance, "q", &count));
    return count;
}

void close_problem(problem *self) {
    lamina_finalize(&self->instance);
    free(self->x);
    free(self->y);
    free(self->h);
    free(self->kv);
    free(self->q);
}
