/* The limited slopes within a column's layers. Part of fluxes.c. */
#ifndef LM_SCHEME_HORIZONTAL_LIMITER_H
#define LM_SCHEME_HORIZONTAL_LIMITER_H

#include "base/lanes.h"
#include "scheme/horizontal/fluxes.h"

/* The monotonized central slope: the line stays between the neighbours' means. */
LM_INLINE lm_real inner_factor(lm_profile at, lm_index k) {
    const lm_real h = lm_load(at.h + k);
    const lm_real below = lm_load(at.q + k) - lm_load(at.q + k - 1);
    const lm_real above = lm_load(at.q + k + 1) - lm_load(at.q + k);
    const lm_real distance = h + 0.5 * (lm_load(at.h + k - 1) + lm_load(at.h + k + 1));
    const lm_real across = lm_abs(lm_load(at.q + k + 1) - lm_load(at.q + k - 1));
    /* The smaller jump, or zero at an extremum. */
    const lm_real room = lm_max(lm_max(lm_min(below, above), -lm_max(below, above)), lm_all(0));
    return lm_min(across * h, 2 * room * distance) /
           (distance * h * lm_max(across, lm_all(at.noise)));
}

/* A wall layer extrapolates, so that q = z rests, but no more steeply than its neighbour. */
LM_INLINE double outer_factor(lm_profile at, lm_index k, lm_index inward, const double *factors) {
    const lm_index next = k + inward;
    const double jump = fabs(at.q[next] - at.q[k]);
    double slope = 2 * jump / (at.h[k] + at.h[next]);
    if (at.count > 2) {
        const double neighbour = factors[next] * fabs(at.q[next + 1] - at.q[next - 1]);
        slope = neighbour < slope ? neighbour : slope;
    }
    return slope / (jump > at.noise ? jump : at.noise);
}

static void limit(lm_profile profile, double *factors) {
    const lm_index top = profile.count - 1;
    for (lm_index k = 1; k < top; k += LM_WIDTH)
        lm_store(factors + k, inner_factor(profile, k));
    factors[0] = top > 0 ? outer_factor(profile, 0, 1, factors) : 0;
    factors[top] = top > 0 ? outer_factor(profile, top, -1, factors) : 0;
}

static void find_slopes(lm_index count, const double *x, const double *factors, double *slopes) {
    const lm_index top = count - 1;
    const double lowest = top > 0 ? factors[0] * (x[1] - x[0]) : 0;
    const double highest = top > 0 ? factors[top] * (x[top] - x[top - 1]) : 0;
    for (lm_index k = 0; k < top; k += LM_WIDTH)
        lm_store(slopes + k, lm_load(factors + k) * (lm_load(x + k + 1) - lm_load(x + k - 1)));
    slopes[0] = lowest;
    slopes[top] = highest;
}

#endif
