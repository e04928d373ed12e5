#include "parabolas.h"

#include <math.h>

#define EDGE_RATIO 1.25

typedef struct {
    int n;
    const double *h, *q;
} column;

static double held(double value, double low, double high) {
    return fmin(fmax(value, low), high);
}

/* Between layers k - 1 and k. */
static double gradient(column c, int k) {
    return (c.q[k] - c.q[k - 1]) / ((c.h[k] + c.h[k - 1]) / 2);
}

static double rise(column c, int k) {
    if (k == 0)
        return c.h[0] * gradient(c, c.n > 2 ? 2 : 1) / EDGE_RATIO;
    if (k == c.n)
        return c.h[k - 1] * gradient(c, c.n > 2 ? k - 2 : 1) / EDGE_RATIO;
    return c.q[k] - c.q[k - 1];
}

static double curvature(column c, int k) {
    if (c.n < 3)
        return 0;
    k = (int)held(k, 1, c.n - 2);
    return (gradient(c, k + 1) - gradient(c, k)) / ((c.h[k - 1] + c.h[k] + c.h[k + 1]) / 3);
}

/* Both edges are found as shares of the way from the lower mean to the upper one. */
static void meet_at(column c, int k, parabola *fitted) {
    const double step = rise(c, k);
    if (step == 0)
        return;
    const double smooth = c.h[k - 1] / (c.h[k - 1] + c.h[k]) -
                          c.h[k - 1] * c.h[k] * (curvature(c, k - 1) + curvature(c, k)) / 12 / step;
    const double highest = held(EDGE_RATIO * rise(c, k - 1) / step, 0, 1);
    const double lowest = 1 - held(EDGE_RATIO * rise(c, k + 1) / step, 0, 1);
    fitted[k - 1].top = step * fmin(fmax(smooth, lowest), highest);
    fitted[k].bottom = step * (fmax(fmin(smooth, highest), lowest) - 1);
}

static double wall_edge(column c, const parabola *fitted, int k, int next) {
    const double inner = next > k ? fitted[k].top : fitted[k].bottom;
    const double bend =
        c.n > 2 ? (fitted[next].bottom + fitted[next].top) * pow(fmin(c.h[k] / c.h[next], 3), 2)
                : 0;
    return held(bend - inner, fmin(0, -2 * inner), fmax(0, -2 * inner));
}

void fit_parabolas(int n, const double *h, const double *q, parabola *fitted) {
    const column c = {n, h, q};
    for (int k = 0; k < n; k++) {
        const double below = q[k - (k > 0)];
        const double above = q[k + (k < n - 1)];
        fitted[k] =
            (parabola){q[k], 0, 0, fmin(q[k], fmin(below, above)), fmax(q[k], fmax(below, above))};
    }
    for (int k = 1; k < n; k++)
        meet_at(c, k, fitted);
    if (n < 2)
        return;
    fitted[0].bottom = wall_edge(c, fitted, 0, 1);
    fitted[n - 1].top = wall_edge(c, fitted, n - 1, n - 2);
}

/* The parabolas (1 - s)(1 - 3 s) and s (3 s - 2) have no mean, and Simpson's rule is exact. */
void edge_weights(double from, double to, double weights[2]) {
    weights[0] = weights[1] = 0;
    for (int point = 0; point < 3; point++) {
        const double s = from + (to - from) * point / 2;
        weights[0] += (point == 1 ? 4 : 1) * (1 - s) * (1 - 3 * s) / 6;
        weights[1] += (point == 1 ? 4 : 1) * s * (3 * s - 2) / 6;
    }
}

double limited(double jump, parabola here, parabola there) {
    const double least = fmin(here.least, there.least);
    const double greatest = fmax(here.greatest, there.greatest);
    const parabola giver = jump > 0 ? there : here;
    const parabola taker = jump > 0 ? here : there;
    return copysign(fmin(fabs(jump), 2 * fmin(giver.mean - least, greatest - taker.mean)), jump);
}
