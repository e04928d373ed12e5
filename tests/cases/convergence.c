/* Orders of convergence against q = 1 + sin(2x + 0.5) cos(1.5y) exp(z / 2), in which every
 * wall has data that are not zero. */
#include "host.h"

#define KV 0.7
#define KH 1.3

typedef struct {
    const char *name;
    const char *scheme, *bottom, *surface;
    double jitter, stretching, slope;
    lamina_shape shape;
    int degree;
} study;

static double bed_at(const study *s, double x) {
    return s->slope * (x + 0.2 * sin(3 * x));
}

static double surface_at(const study *s, double x) {
    return 1.5 + s->slope * 0.3 * cos(2 * x);
}

typedef enum { VALUE, SOURCE, INFLOW, ROBIN } quantity;

static void evaluate(const study *s, quantity asked, const lamina_points *points, double *values) {
    const double x = lamina_points_x(points);
    const double across = s->shape == LAMINA_SEGMENT ? 0 : 1.5;
    const bool top = lamina_points_location(points) == LAMINA_AT_SURFACE;
    const double slope = s->slope * (top ? -0.6 * sin(2 * x) : 1 + 0.6 * cos(3 * x));
    for (int k = 0; k < lamina_points_count(points); k++) {
        const double rest =
            exp(lamina_points_z(points)[k] / 2) * cos(across * lamina_points_y(points));
        const double wave = sin(2 * x + 0.5) * rest;
        const double q = 1 + wave;
        const double inflow =
            (top ? 1 : -1) * (KV * wave / 2 - KH * slope * 2 * cos(2 * x + 0.5) * rest);
        const double source = (KH * (4 + across * across) - KV / 4) * wave;
        const double all[] = {
            [VALUE] = q, [SOURCE] = source, [INFLOW] = inflow, [ROBIN] = q + inflow / 2};
        values[k] = all[asked];
    }
}

#define FUNCTION(name, asked)                                                                      \
    static int name(void *context, const lamina_points *points, double *values) {                  \
        evaluate(context, asked, points, values);                                                  \
        return 0;                                                                                  \
    }
FUNCTION(value, VALUE)
FUNCTION(source, SOURCE)
FUNCTION(inflow, INFLOW)
FUNCTION(robin, ROBIN)

static host open_study(study *s, int n) {
    seed(5);
    plane mesh = unit_mesh(s->shape, n, s->jitter);
    if (s->degree == 2)
        mesh = quadratic(&mesh);
    const char *yaml = text(
        "# %s\nlayers: {count: %d, thickness: h, bed: bed}\nscheme: {%s}\nfields: {q: "
        "{vertical_diffusivity: %g, horizontal_diffusivity: %g, source: f, lateral: {value: v},"
        " bottom: %s, surface: %s}}",
        s->name, n, s->scheme, KV, KH, s->bottom, s->surface);
    host self = open_host(MPI_COMM_SELF, &mesh, yaml);
    double *h = filled(mesh.count * n, 0);
    double *bed = filled(mesh.count, 0);
    for (int i = 0; i < mesh.count; i++) {
        bed[i] = bed_at(s, mesh.x[i]);
        for (int k = 0; k < n; k++)
            h[i * n + k] = (surface_at(s, mesh.x[i]) - bed[i]) / n *
                           (1 + s->stretching * (2 * (k + 0.5) / n - 1));
    }
    bind_array(&self, "h", h, n);
    bind_array(&self, "bed", bed, 1);
    bind_array(&self, "q", filled(mesh.count * n, 0), n);
    assert_ok(lamina_bind_function(self.instance, "v", value, s));
    assert_ok(lamina_bind_function(self.instance, "f", source, s));
    if (strstr(yaml, "flux: g"))
        assert_ok(lamina_bind_function(self.instance, "g", inflow, s));
    if (strstr(yaml, "value: r"))
        assert_ok(lamina_bind_function(self.instance, "r", robin, s));
    return self;
}

static double steady_error(study *s, int n) {
    host self = open_study(s, n);
    assert_ok(solve_host(&self));
    double l2 = NAN;
    double h1 = NAN;
    assert_ok(lamina_error_norms(self.instance, "q", value, s, &l2, &h1));
    close_host(&self);
    return l2;
}

#define PAPER "vertical: consistent, horizontal_mass: consistent"
#define STRETCHED PAPER ", surface_closure: stretched"
#define FIXED "{value: v}"
#define FLUX "{flux: g}"
#define ROBIN_WALL "{robin: {coefficient: 2, value: r}}"

TEST(steady_errors_are_of_second_order) {
    study studies[] = {
        {"unstructured triangles", PAPER, FIXED, FIXED, 0.25, 0, 0, LAMINA_TRIANGLE, 1},
        {"unstructured triangles, defaults", "", FIXED, FLUX, 0.25, 0, 0, LAMINA_TRIANGLE, 1},
        {"distorted quadrilaterals", PAPER, FIXED, FIXED, 0.2, 0, 0, LAMINA_QUADRILATERAL, 1},
        {"quadrilaterals, sloping flux walls", "", FLUX, FLUX, 0.2, 0, 0.5, LAMINA_QUADRILATERAL,
         1},
        {"triangles, sloping flux walls", PAPER, FLUX, FLUX, 0.2, 0, 0.5, LAMINA_TRIANGLE, 1},
        {"stretched layers", PAPER, FIXED, FIXED, 0, 0.8, 0, LAMINA_SEGMENT, 1},
        {"stretched layers, compact", "vertical: compact", FIXED, FLUX, 0, 0.8, 0, LAMINA_SEGMENT,
         1},
        {"sloping flux walls, lumped", "vertical: lumped", FLUX, FLUX, 0, 0.5, 0.5, LAMINA_SEGMENT,
         1},
        {"sloping flux walls", "vertical: consistent", FLUX, FLUX, 0, 0.5, 0.5, LAMINA_SEGMENT, 1},
        {"sloping fixed walls", "", FIXED, FIXED, 0, 0.5, 0.5, LAMINA_SEGMENT, 1},
        {"sloping Robin walls", "", ROBIN_WALL, ROBIN_WALL, 0, 0, 0.5, LAMINA_SEGMENT, 1},
        {"sloping Robin walls, paper", PAPER, ROBIN_WALL, ROBIN_WALL, 0, 0, 0.5, LAMINA_SEGMENT, 1},
        {"quadratic triangles", PAPER, FLUX, FIXED, 0.2, 0, 0.5, LAMINA_TRIANGLE, 2},
        {"quadratic quadrilaterals", "", FIXED, FLUX, 0.2, 0, 0.5, LAMINA_QUADRILATERAL, 2},
        {"Neumann space", STRETCHED, FIXED, FLUX, 0, 0, 0, LAMINA_TRIANGLE, 1},
        {"Neumann space on a slope", STRETCHED, FIXED, FLUX, 0, 0.5, 0.8, LAMINA_SEGMENT, 1},
    };
    for (study *s = studies; s < studies + COUNT(studies); s++) {
        const int n = s->shape == LAMINA_SEGMENT ? 32 : 12;
        const double order = log2(steady_error(s, n) / steady_error(s, 2 * n));
        print_message("%-40s %.3f\n", s->name, order);
        assert_between(order, 1.85, 2.2);
    }
}

static int flat_value(void *context, const lamina_points *points, double *values) {
    const double *factors = context;
    values[0] = factors[0] * sin(2 * lamina_points_x(points) + 0.5) *
                cos(factors[1] * lamina_points_y(points));
    return 0;
}

/* One layer between closed walls has no vertical error to hide the horizontal one. */
static double horizontal_error(lamina_shape shape, const char *mass, int cells) {
    const plane linear = unit_mesh(shape, cells, 0.1);
    const plane mesh = quadratic(&linear);
    host self = open_host(
        MPI_COMM_SELF, &mesh,
        text("layers: {count: 1, thickness: 2}\nscheme: {horizontal_mass: %s}\nfields: {q: "
             "{horizontal_diffusivity: 1, sink: 3, source: f, lateral: {value: v}}}",
             mass));
    const double across = shape == LAMINA_SEGMENT ? 0 : 1.5;
    double *exact = VALUES(1, across);
    bind_array(&self, "q", filled(mesh.count, 0), 1);
    assert_ok(lamina_bind_function(self.instance, "v", flat_value, exact));
    assert_ok(
        lamina_bind_function(self.instance, "f", flat_value, VALUES(7 + across * across, across)));
    assert_ok(solve_host(&self));
    double errors[2];
    assert_ok(lamina_error_norms(self.instance, "q", flat_value, exact, &errors[0], &errors[1]));
    close_host(&self);
    return errors[0];
}

TEST(quadratic_elements_are_of_third_order) {
    for (int i = 0; i < 6; i++) {
        const lamina_shape shape = (lamina_shape)(1 + i % 3);
        const char *mass = i < 3 ? "lumped" : "consistent";
        assert_between(log2(horizontal_error(shape, mass, 4) / horizontal_error(shape, mass, 16)) /
                           2,
                       2.8, 4.2);
    }
}

/* cos(pi (k + 1/2) / n) cos(pi x) is an eigenvector of the discrete operator on equal layers. */
static double decay_error(double theta, double kh, int steps) {
    enum { N = 8 };
    const plane mesh = unit_mesh(LAMINA_SEGMENT, N, 0);
    host self = open_host(MPI_COMM_SELF, &mesh,
                          text("layers: {count: %d, thickness: %g}\nscheme: {vertical: consistent, "
                               "theta: %g}\nfields: {q: {vertical_diffusivity: 1, sink: 2, "
                               "horizontal_diffusivity: %g}}",
                               N, 1.0 / N, theta, kh));
    double *q = filled(mesh.count * N, 0);
    for (int cell = 0; cell < mesh.count * N; cell++)
        q[cell] = cos(PI * (cell % N + 0.5) / N) * cos(PI * mesh.x[cell / N]);
    const double start = q[0];
    bind_array(&self, "q", q, N);
    for (int step = 0; step < steps; step++)
        assert_ok(step_host(&self, 0.1 / steps));
    close_host(&self);
    const double sine = pow(sin(PI / N / 2), 2);
    const double rate = 2 + 4 * N * N * sine * (1 / (1 - sine / 2) + kh);
    return fabs(q[0] / start - exp(-0.1 * rate));
}

TEST(time_errors_have_the_order_of_theta) {
    for (int kh = 0; kh < 2; kh++) {
        assert_near(log2(decay_error(1, kh, 40) / decay_error(1, kh, 80)), 1, 0.02);
        assert_near(log2(decay_error(0.5, kh, 40) / decay_error(0.5, kh, 80)), 2, 0.02);
    }
}

TEST_MAIN(true, T(steady_errors_are_of_second_order), T(quadratic_elements_are_of_third_order),
          T(time_errors_have_the_order_of_theta))
