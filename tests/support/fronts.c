#include "fronts.h"

#define YEAR 3.15e7
#define KH 1000

static void fill_cell(const front *water, int cell, double bottom, double h) {
    enum { POINTS = 8 };
    const double x = (cell % water->sea.ni + 0.5) * water->dx - 1e6;
    for (int point = 0; point < POINTS; point++) {
        const double z = bottom + h * (point + 0.5) / POINTS;
        const double label = z - 600 * tanh(x / 2.5e5) * pow(sin(PI * z / 4000), 2);
        water->buoyancy[cell] += (0.02 * exp(label / 1000) + 1e-6 * label) / POINTS;
        water->band[cell] += exp(-pow((label + 1500) / 400, 2)) / POINTS;
        water->dye[cell] += (fabs(label + 1500) < 300 && fabs(x) < 1.5e5) / (double)POINTS;
    }
}

front front_of(int columns, int layers) {
    const int cells = columns * layers;
    const double growth = pow(10, 1.0 / (layers - 1));
    front water = {empty_sea(columns, 1, layers, 10 * YEAR / (columns * columns)), 2e6 / columns,
                   filled(cells, 0), filled(cells, 0), filled(cells, 0)};
    double *h = add_term(&water.sea, LAMINA_ARG_THICKNESS, layers, filled(cells, 0));
    add_term(&water.sea, LAMINA_ARG_BED, 1, filled(columns, -4000));
    add_setting(&water.sea, LAMINA_ARG_DX, water.dx);
    add_setting(&water.sea, LAMINA_ARG_NEUTRAL_KH, KH);
    for (int cell = 0, k = 0; cell < cells; k = ++cell / columns) {
        const double scale = 4000 / (pow(growth, layers) - 1);
        h[cell] = scale * pow(growth, layers - 1 - k) * (growth - 1);
        fill_cell(&water, cell, -scale * (pow(growth, layers - k) - 1), h[cell]);
    }
    return water;
}

void step_neutrally(const front *water, double *q) {
    sea self = water->sea;
    add_term(&self, LAMINA_ARG_BUOYANCY, self.n, water->buoyancy);
    add_term(&self, LAMINA_ARG_FIELD, self.n, q);
    assert_ok(step_sea(&self));
}

/* A triad joins the cell `left` to the next in its layer, and one of those to the cell `above` it
 * by that many. */
static void add_triad(const front *water, const double *q, int left, int own, int above,
                      double *gain) {
    const double *h = water->sea.terms[0].values;
    const double *b = water->buoyancy;
    const double tilt = (b[left + 1] - b[left]) / (b[own + above] - b[own]);
    const double flux = KH * h[own] / (4 * water->dx * water->dx) *
                        (q[left + 1] - q[left] - tilt * (q[own + above] - q[own]));
    gain[left] += flux;
    gain[left + 1] -= flux;
    gain[own] -= tilt * flux;
    gain[own + above] += tilt * flux;
}

/* In parts, since its vertical entry is explicit here. */
void step_by_triads(const front *water, double *q) {
    enum { PARTS = 4 };
    const sea *self = &water->sea;
    double gain[self->cells];
    for (int part = 0; part < PARTS; part++) {
        memset(gain, 0, sizeof gain);
        for (int left = 0; left < self->cells; left++) {
            for (int triad = 0; triad < 4 && left % self->ni < self->ni - 1; triad++) {
                const int above = triad % 2 ? self->ni : -self->ni;
                if (left + above >= 0 && left + above < self->cells)
                    add_triad(water, q, left, left + triad / 2, above, gain);
            }
        }
        for (int cell = 0; cell < self->cells; cell++)
            q[cell] += self->dt / PARTS * gain[cell] / self->terms[0].values[cell];
    }
}

void run_for_years(const front *water, front_step *step, double years, double *q) {
    for (long taken = 0; taken < lround(years * YEAR / water->sea.dt); taken++)
        step(water, q);
}

double false_kv_of(const front *water, front_step *step) {
    const sea *self = &water->sea;
    const double *h = self->terms[0].values;
    const double *old = water->band;
    double *q = copy_of(old, self->cells);
    run_for_years(water, step, 5, q);
    double loss = 0;
    double gradients = 0;
    for (int cell = 0, below = -self->ni; cell < self->cells; cell++, below++) {
        loss += h[cell] * (old[cell] * old[cell] - q[cell] * q[cell]) / 2;
        if (below >= 0)
            gradients +=
                pow(q[cell] + old[cell] - q[below] - old[below], 2) / 2 / (h[cell] + h[below]);
    }
    return loss / (5 * YEAR * gradients);
}
