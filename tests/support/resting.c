#include "resting.h"

static double sigma(double s, double stretching) {
    return 0.9 * (1 - cosh(stretching * s)) / (cosh(stretching) - 1) + 0.1 * s;
}

static double integral_to(double z) {
    const double x = fabs(z + 150) / 75;
    return 750 * (x + log1p(exp(-2 * x)));
}

slice resting_thermocline(int columns, int layers, double stretching, const double *depths) {
    const int cells = columns * layers;
    const slice s = {columns,
                     layers,
                     .monotone = true,
                     .bed = filled(columns, 0),
                     .h = filled(cells, 0),
                     .kv = filled(cells + columns, 0),
                     .kh = filled(cells, 1),
                     .source = filled(cells, 0),
                     .q = filled(cells, 0)};
    for (int cell = 0, i = 0, k = 0; cell < cells; i = ++cell / layers, k = cell % layers) {
        const double bottom = depths[i] * sigma((double)k / layers - 1, stretching);
        const double top = depths[i] * sigma((k + 1.0) / layers - 1, stretching);
        s.bed[i] = -depths[i];
        s.h[cell] = top - bottom;
        s.q[cell] = 14 + (integral_to(top) - integral_to(bottom)) / s.h[cell];
    }
    return s;
}

/* The triads of Griffies and others (1998), "Isoneutral diffusion in a z-coordinate ocean model",
 * with the slopes of z and no taper. Each destroys the square of its own level gradient. */
static double loss_by_triads(const slice *s) {
    const int n = s->layers;
    double *z = filled(s->columns * n, 0);
    for (int cell = 0; cell < s->columns * n; cell++)
        z[cell] = (cell % n ? z[cell - 1] + s->h[cell - 1] / 2 : s->bed[cell / n]) + s->h[cell] / 2;
    double loss = 0;
    for (int left = 0; left < (s->columns - 1) * n; left++) {
        for (int triad = 0; triad < 4; triad++) {
            const int own = left + triad / 2 * n;
            const int step = triad % 2 ? 1 : -1;
            if (left % n + step < 0 || left % n + step == n)
                continue;
            const double upward = (s->q[own + step] - s->q[own]) / (z[own + step] - z[own]);
            const double level = s->q[left + n] - s->q[left] - (z[left + n] - z[left]) * upward;
            loss += s->h[own] / 4 * pow(level / s->dx, 2);
        }
    }
    return loss;
}

static double loss_by_lamina(slice s, const char *horizontal) {
    const double *old = s.q;
    s.q = copy_of(old, s.columns * s.layers);
    host self =
        open_on(line_of(&s), &s, text("horizontal_time: explicit, horizontal: %s", horizontal), "");
    assert_ok(step_host(&self, s.dt));
    close_host(&self);
    long double loss = 0;
    for (int cell = 0; cell < s.columns * s.layers; cell++)
        loss += s.h[cell] * (old[cell] - s.q[cell]) * (old[cell] - 14);
    return (double)loss / s.dt;
}

/* The bed falls from 400 m, or on steeper slopes from 100 m, by up to 800 m. */
false_mixing false_mixing_over_slope(int layers, double slope, double dx) {
    const int columns = (int)fmax(3, fmin(60, 800 / (slope * dx)));
    double *depths = filled(columns, 0);
    for (int i = 0; i < columns; i++)
        depths[i] = (slope < 2e-3 ? 400 : 100) + slope * dx * (i + 0.5);
    slice s = resting_thermocline(columns, layers, 5, depths);
    s.dx = dx;
    s.dt = 0.1 * dx * dx;
    double gradients = 0;
    for (int cell = 0; cell < columns * layers; cell++)
        if (cell % layers)
            gradients += 2 * pow(s.q[cell] - s.q[cell - 1], 2) / (s.h[cell] + s.h[cell - 1]);
    return (false_mixing){loss_by_lamina(s, "level") / gradients,
                          loss_by_lamina(s, "along-layer") / gradients,
                          loss_by_triads(&s) / gradients};
}
