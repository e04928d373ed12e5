#include "loops.h"

#include <math.h>

#define INLINE static inline __attribute__((always_inline))

enum { SOURCE = 1, LATERAL = 2, TOP = 4, CONDUCTANCE = 8, CONTENT = 16, SECOND = 32 };

INLINE double sideways(const double *h, const double *q, ptrdiff_t to) {
    return (h[0] + h[to]) * (q[to] - q[0]);
}

INLINE void eliminate_row(int terms, const host_tile *t, ptrdiff_t at, ptrdiff_t k, double dt,
                          double number) {
    const ptrdiff_t ni = t->ni;
    const ptrdiff_t row = t->row;
    const bool lowest = k + 1 == t->nk;
    const double open = lowest ? 0 : 2 * dt;
    const double *h = t->h + at;
    const double *lower = h + (lowest ? 0 : t->plane);
    const double *kv = t->kv + at + t->plane;
    const double *q = t->q + at;
    const double *source = terms & SOURCE ? t->source + at : q;
    double *out = (terms & LATERAL ? t->next : t->q) + at;
    const double *upper = terms & TOP ? t->flux + at : out - t->plane;
    double *gain = t->work + (k + 2) * ni;
    double *kept = t->work;
    double *above = t->work + ni;
#pragma omp simd
    for (ptrdiff_t i = 0; i < ni; i++) {
        const double below = open * kv[i] / (h[i] + lower[i]);
        const double sum = terms & TOP ? h[i] : h[i] + kept[i] * above[i];
        const double inverse = 1 / (sum + below);
        double load = h[i] * (terms & SOURCE ? q[i] + dt * source[i] : q[i]);
        if (terms & LATERAL)
            load += 0.5 * number *
                    (sideways(h + i, q + i, 1) + sideways(h + i, q + i, -1) +
                     sideways(h + i, q + i, row) + sideways(h + i, q + i, -row));
        out[i] = (load + (terms & TOP ? dt : above[i]) * upper[i]) * inverse;
        gain[i] = below * inverse;
        kept[i] = sum * inverse;
        above[i] = below;
    }
}

INLINE void solve_rows(int terms, host_tile t, double dt, double number) {
    for (ptrdiff_t at = 0; at < t.nj * t.row; at += t.row) {
        eliminate_row(terms | TOP, &t, at, 0, dt, number);
        for (ptrdiff_t k = 1; k < t.nk; k++)
            eliminate_row(terms, &t, at + k * t.plane, k, dt, number);
        for (ptrdiff_t k = t.nk - 2; k >= 0; k--) {
            double *out = (terms & LATERAL ? t.next : t.q) + at + k * t.plane;
            const double *gain = t.work + (k + 2) * t.ni;
#pragma omp simd
            for (ptrdiff_t i = 0; i < t.ni; i++)
                out[i] += gain[i] * out[i + t.plane];
        }
    }
}

static void rows(const host_tile *tile, double dt) {
    if (tile->source)
        solve_rows(SOURCE, *tile, dt, 0);
    else
        solve_rows(0, *tile, dt, 0);
}

static void lateral(const host_tile *tile, double dt, double number) {
    solve_rows(LATERAL, *tile, dt, number);
}

INLINE void eliminate_volumes(int terms, const host_tile *t, ptrdiff_t at, ptrdiff_t k, double dt) {
    const double *h = t->h + at;
    const double *kv = (terms & CONDUCTANCE ? t->conductance : t->kv) + at + t->plane;
    const double *distance = terms & CONDUCTANCE ? kv : t->distance + at + t->plane;
    double *q = t->q + at;
    double *second = terms & SECOND ? t->second + at : q;
    const double *upper = terms & TOP ? t->flux + at : q - t->plane;
    const double *second_upper = terms & TOP ? upper : second - t->plane;
    double *gain = t->work + (k + 2) * t->ni;
    double *kept = t->work;
    double *above = t->work + t->ni;
#pragma omp simd
    for (ptrdiff_t i = 0; i < t->ni; i++) {
        const double below = terms & CONDUCTANCE ? dt * kv[i] : dt * kv[i] / distance[i];
        const double sum = terms & TOP ? h[i] : h[i] + kept[i] * above[i];
        const double inverse = 1 / (sum + below);
        const double mass = terms & CONTENT ? 1 : h[i];
        const double pull = terms & TOP ? dt : above[i];
        q[i] = (mass * q[i] + pull * upper[i]) * inverse;
        if (terms & SECOND)
            second[i] = (mass * second[i] + pull * second_upper[i]) * inverse;
        gain[i] = below * inverse;
        kept[i] = sum * inverse;
        above[i] = below;
    }
}

INLINE void solve_volumes(int terms, host_tile t, double dt) {
    for (ptrdiff_t at = 0; at < t.nj * t.row; at += t.row) {
        eliminate_volumes(terms | TOP, &t, at, 0, dt);
        for (ptrdiff_t k = 1; k < t.nk; k++)
            eliminate_volumes(terms, &t, at + k * t.plane, k, dt);
        for (ptrdiff_t k = t.nk - 2; k >= 0; k--) {
            double *q = t.q + at + k * t.plane;
            double *second = terms & SECOND ? t.second + at + k * t.plane : q;
            const double *gain = t.work + (k + 2) * t.ni;
#pragma omp simd
            for (ptrdiff_t i = 0; i < t.ni; i++) {
                q[i] += gain[i] * q[i + t.plane];
                if (terms & SECOND)
                    second[i] += gain[i] * second[i + t.plane];
            }
        }
    }
}

static void volumes(const host_tile *tile, double dt) {
    if (tile->second)
        solve_volumes(CONDUCTANCE | SECOND, *tile, dt);
    else if (tile->conductance)
        solve_volumes(CONDUCTANCE, *tile, dt);
    else if (tile->content)
        solve_volumes(CONTENT, *tile, dt);
    else
        solve_volumes(0, *tile, dt);
}

static void column(ptrdiff_t n, double dt, const double *restrict h, const double *restrict kv,
                   double *restrict q, double *restrict work) {
    double *restrict conductance = work;
    double *restrict gain = work + n;
    for (ptrdiff_t k = 0; k + 1 < n; k++)
        conductance[k] = 2 * dt * kv[k + 1] / (h[k] + h[k + 1]);
    conductance[n - 1] = 0;
    double below = 0;
    double last_gain = 0;
    double value = 0;
    for (ptrdiff_t k = 0; k < n; k++) {
        const double inverse = 1 / (h[k] + below + conductance[k] - below * last_gain);
        gain[k] = last_gain = conductance[k] * inverse;
        q[k] = value = (h[k] * q[k] + below * value) * inverse;
        below = conductance[k];
    }
    for (ptrdiff_t k = n - 2; k >= 0; k--)
        q[k] = value = q[k] + gain[k] * value;
}

static void lagged(ptrdiff_t n, double dt, const double *h, double *u, double gravity,
                   double source) {
    double conductance[65];
    double diagonal[64];
    double load[64];
    double depth = conductance[n] = 0;
    for (ptrdiff_t k = n - 1; k >= 0; k--) {
        depth += h[k];
        const double distance = (h[k] + (k ? h[k - 1] : 0)) / 2;
        const double gradient = (u[k] - (k ? u[k - 1] : 0)) / distance;
        const double shear = sqrt(gradient * gradient + 1e-12);
        const double pressure = gravity * depth;
        const double mu =
            0.38 + 0.26 * shear * 1e-3 / (0.279 * sqrt(0.6 * pressure) + shear * 1e-3);
        conductance[k] = dt * mu * pressure / (shear * distance);
    }
    for (ptrdiff_t k = 0; k < n; k++) {
        const double carry = k ? conductance[k] / diagonal[k - 1] : 0;
        diagonal[k] = h[k] + conductance[k] * (1 - carry) + conductance[k + 1];
        load[k] = h[k] * (u[k] + dt * source) + (k ? carry * load[k - 1] : 0);
    }
    for (ptrdiff_t k = n - 1; k >= 0; k--)
        u[k] = (load[k] + (k + 1 < n ? conductance[k + 1] * u[k + 1] : 0)) / diagonal[k];
}

const host_loops LOOPS = {rows, volumes, lateral, column, lagged};
