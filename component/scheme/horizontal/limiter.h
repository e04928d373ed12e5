/* The limited slopes within a column's layers. Part of kernel.c. */
#ifndef LM_SCHEME_HORIZONTAL_LIMITER_H
#define LM_SCHEME_HORIZONTAL_LIMITER_H

#include "base/lanes.h"
#include "scheme/horizontal/fluxes.h"

/* At least one layer, and no empty one. */
typedef struct {
    lm_index count;
    const double *h, *q;
    double noise;
} profile;

/* The monotonized central slope: the line stays between the neighbours' means. */
LM_INLINE lm_real inner_factor(profile at, lm_index k) {
    const lm_real h = lm_load(at.h + k);
    const lm_real below = lm_load(at.q + k) - lm_load(at.q + k - 1);
    const lm_real above = lm_load(at.q + k + 1) - lm_load(at.q + k);
    const lm_real distance = lm_fma(lm_all(0.5), lm_load(at.h + k - 1) + lm_load(at.h + k + 1), h);
    const lm_real across = lm_abs(lm_load(at.q + k + 1) - lm_load(at.q + k - 1));
    /* The smaller jump, or zero at an extremum. */
    const lm_real room = lm_max(lm_max(lm_min(below, above), -lm_max(below, above)), lm_all(0));
    return lm_min(across * h, 2 * room * distance) /
           (distance * h * lm_max(across, lm_all(at.noise)));
}

/* A wall layer extrapolates, so that q = z rests, but no more steeply than its neighbour. */
LM_INLINE double outer_factor(profile at, lm_index k, lm_index inward, const double *factors) {
    const lm_index next = k + inward;
    const double jump = fabs(at.q[next] - at.q[k]);
    double slope = 2 * jump / (at.h[k] + at.h[next]);
    if (at.count > 2) {
        const double neighbour = factors[next] * fabs(at.q[next + 1] - at.q[next - 1]);
        slope = neighbour < slope ? neighbour : slope;
    }
    return slope / (jump > at.noise ? jump : at.noise);
}

LM_INLINE void limit_inner_layers(profile at, double *factors) {
    lm_index k = 0;
    for (; k + LM_WIDTH <= at.count; k += LM_WIDTH)
        lm_store(factors + k, inner_factor(at, k));
    if (k < at.count)
        lm_store_where(factors + k, lm_first_lanes(at.count - k), inner_factor(at, k));
}

LM_INLINE lm_real inner_slope(profile at, lm_index k, const double *factors) {
    return lm_load(factors + k) * (lm_load(at.q + k + 1) - lm_load(at.q + k - 1));
}

/* `slopes` may be `factors`. */
LM_INLINE void slope_layers(profile at, bool limits, double *factors, double *slopes) {
    const lm_index top = at.count - 1;
    if (top == 0) {
        factors[0] = slopes[0] = 0;
        return;
    }
    const double lowest = limits ? outer_factor(at, 0, 1, factors) : factors[0];
    const double highest = limits ? outer_factor(at, top, -1, factors) : factors[top];
    lm_index k = 0;
    for (; k + LM_WIDTH <= at.count; k += LM_WIDTH)
        lm_store(slopes + k, inner_slope(at, k, factors));
    if (k < top)
        lm_store_where(slopes + k, lm_first_lanes(top - k), inner_slope(at, k, factors));
    if (limits) {
        factors[0] = lowest;
        factors[top] = highest;
    }
    slopes[0] = lowest * (at.q[1] - at.q[0]);
    slopes[top] = highest * (at.q[top] - at.q[top - 1]);
}

/* Copies the layers that are not empty, and returns their count. */
LM_INLINE lm_index pack(profile at, const double *from, double *to) {
    lm_index count = 0;
    for (lm_index k = 0; k < at.count; k++)
        if (at.h[k] > LM_EMPTY)
            to[count++] = from[k];
    return count;
}

LM_INLINE void unpack(profile at, const double *from, double *to) {
    for (lm_index k = 0; k < at.count; k++)
        to[k] = at.h[k] > LM_EMPTY ? *from++ : 0;
}

/* Slopes reach across the empty layers within the water. */
LM_SEPARATE void slope_across_empties(const lm_slope_job *job, profile given, double *all_factors,
                                      double *all_slopes) {
    double *factors = job->packed.factors;
    pack(given, given.h, job->packed.h);
    const profile at = {pack(given, given.q, job->packed.x), job->packed.h, job->packed.x,
                        given.noise};
    if (job->limits)
        limit_inner_layers(at, factors);
    else
        pack(given, all_factors, factors);
    double *slopes = job->packed.slopes;
    if (at.count > 0)
        slope_layers(at, job->limits, factors, slopes);
    if (job->limits)
        unpack(given, factors, all_factors);
    unpack(given, slopes, all_slopes);
}

LM_INLINE bool has_empties_within(const lm_layers *layers, lm_index i, profile at) {
    bool any = false;
    for (lm_index k = 0; layers->has_empties[i] && k < at.count; k++)
        any |= at.h[k] <= LM_EMPTY;
    return any;
}

static void find_slopes(const lm_slope_job *given, lm_stretch columns) {
    const lm_slope_job job = *given;
    const lm_layers layers = *job.layers;
    for (lm_index i = columns.first; i < columns.end; i++) {
        const lm_index first = i * layers.count + layers.active[i].low;
        const profile at = {layers.active[i].high - layers.active[i].low, layers.thickness + first,
                            job.x + first, job.noise};
        double *slopes = lm_slopes_of(job.slopes, i) + layers.active[i].low;
        double *factors = job.factors ? job.factors + first : slopes;
        if (has_empties_within(&layers, i, at)) {
            slope_across_empties(given, at, factors, slopes);
        } else if (at.count > 0) {
            if (job.limits)
                limit_inner_layers(at, factors);
            slope_layers(at, job.limits, factors, slopes);
        }
    }
}

#endif
