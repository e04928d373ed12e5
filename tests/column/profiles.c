#include "profiles.h"

const char *const shape_names[SHAPE_COUNT] = {"smooth", "log layer", "KPP", "pycnocline",
                                              "convection"};

profile draw_profile(shape kv_shape) {
    profile made = {kv_shape, log_uniform(20, 500), .steps = 24};
    made.stretch = log_uniform(1, 10);
    made.kv = kv_shape == CONVECTION ? 10 : log_uniform(3e-3, 0.1);
    made.background = log_uniform(1e-6, 1e-4);
    made.mixed_share = uniform(0.15, 0.6);
    made.front_share = made.mixed_share * uniform(0.6, 1.2);
    made.front_width = log_uniform(0.01, 0.1);
    made.flux = uniform(-1e-4, 1e-4);
    made.drag = kv_shape == LOG_LAYER ? log_uniform(1e-4, 3e-3) : 0;
    made.duration = made.steps * log_uniform(300, 3600);
    return made;
}

double *stretched_layers(int n, double depth, double stretch) {
    double *h = filled(n, depth / n);
    for (int k = 0; k < n && stretch != 1; k++)
        h[k] =
            depth * (pow(stretch, -(k + 1.0) / n) - pow(stretch, -1.0 * k / n)) / (1 / stretch - 1);
    return h;
}

/* `down` is the share of the depth above. */
static double kv_at(const profile *p, double down) {
    const double within = fmin(down / p->mixed_share, 1);
    const double shapes[SHAPE_COUNT] = {
        pow(100, -down), 4 * down * (1 - down), 6.75 * within * pow(1 - within, 2),
        (1 - tanh((down - p->mixed_share) / (0.3 * p->front_width))) / 2, within < 1};
    return p->background + p->kv * fmax(shapes[p->kv_shape], 0);
}

static double log_cosh(double x) {
    return fabs(x) + log1p(exp(-2 * fabs(x)));
}

typedef struct {
    double *h, *kv, *q;
} layers;

static layers lay_out(const profile *p, int n) {
    const layers made = {stretched_layers(n, p->depth, p->stretch), filled(n + 1, kv_at(p, 0)),
                         filled(n, 0)};
    double top = 0;
    for (int k = n - 1; k >= 0; k--) {
        const double bottom = top + made.h[k] / p->depth, width = p->front_width;
        made.kv[k] = kv_at(p, bottom);
        made.q[k] = 14 - 5 * width / (bottom - top) *
                             (log_cosh((bottom - p->front_share) / width) -
                              log_cosh((top - p->front_share) / width));
        top = bottom;
    }
    return made;
}

double *diffused(const profile *given, int n, lamina_scheme scheme) {
    const layers column = lay_out(given, n);
    call made = start_call(1, n, column.h, scheme);
    add_array(&made, LAMINA_ARG_FIELD, column.q, n);
    add_array(&made, LAMINA_ARG_DIFFUSIVITY, column.kv, n + 1);
    add_number(&made, LAMINA_ARG_SURFACE_FLUX, given->flux);
    add_number(&made, LAMINA_ARG_BOTTOM_DRAG, given->drag);
    if (given->method.role)
        add(&made, given->method);
    for (int step = 0; step < given->steps; step++)
        assert_ok(run(&made, given->duration / given->steps));
    return column.q;
}

double *reference_of(const profile *given, int fine) {
    layers column = lay_out(given, fine);
    const double dt = given->duration / given->steps, *h = column.h;
    row *rows = keep((size_t)fine, sizeof *rows);
    for (int step = 0; step < given->steps; step++) {
        for (int k = 0; k < fine; k++) {
            const double below = k > 0 ? 2 * dt * column.kv[k] / (h[k - 1] + h[k]) : 0;
            const double above = k < fine - 1 ? 2 * dt * column.kv[k + 1] / (h[k] + h[k + 1]) : 0;
            rows[k] = (row){-below, (long double)h[k] + below + above, -above, h[k] * column.q[k]};
        }
        rows[0].own += dt * given->drag;
        rows[fine - 1].load += dt * given->flux;
        column.q = solve_rows(rows, fine);
    }
    return column.q;
}

double error_against(const profile *given, int n, const double *q, int fine, const double *right) {
    const double *h = stretched_layers(fine, given->depth, given->stretch);
    double squares = 0, low = INFINITY, high = -INFINITY;
    for (int k = 0; k < n; k++) {
        double mass = 0, excess = 0;
        for (int part = k * (fine / n); part < (k + 1) * (fine / n); part++) {
            mass += h[part];
            excess += h[part] * (q[k] - right[part]);
            low = fmin(low, right[part]);
            high = fmax(high, right[part]);
        }
        squares += excess * excess / mass;
    }
    return sqrt(squares / given->depth) / (high - low);
}
