/* The kv and the values that the scheme needs, from what hosts have. */
#ifndef LM_SCHEME_COLUMN_CONVERSIONS_H
#define LM_SCHEME_COLUMN_CONVERSIONS_H

#include "base/elementary.h"
#include "scheme/column/terms.h"

/* The kv that gives the conductance kv / `given` over the scheme's own distance `own`. */
LM_INLINE lm_real lm_kv_over(lm_real kv, lm_real given, lm_real own) {
    return kv * (lm_max(own, lm_all(LM_GAP / 2)) / lm_max(given, lm_all(LM_GAP / 2)));
}

LM_INLINE lm_real lm_kv_of_conductance(lm_real conductance, lm_real own) {
    return conductance * lm_max(own, lm_all(LM_GAP / 2));
}

/* Exponential fitting is upwinding plus diffusion by kv Pe / (exp(Pe) - 1), Pe = |w| d / kv. */
LM_INLINE lm_real lm_fitted_kv(lm_real kv, lm_real velocity, lm_real distance) {
    const lm_real transport = lm_abs(velocity) * distance;
    const lm_real peclet = transport / kv;
    const lm_mask small = lm_less(peclet, lm_all(LM_LARGEST_EXPONENT));
    const lm_real fitted = lm_over_expm1(transport, lm_select(small, peclet, lm_all(1)));
    return lm_select(lm_less(lm_all(DBL_EPSILON / 4), peclet), lm_where(small, fitted), kv);
}

/* The same, with its slopes by each argument. */
LM_INLINE lm_real lm_fitted_kv_slopes(lm_real kv, lm_real velocity, lm_real distance,
                                      lm_real by[3]) {
    const lm_real fitted = lm_fitted_kv(kv, velocity, distance);
    const lm_real transport = lm_abs(velocity) * distance;
    const lm_mask moves = lm_less(lm_all(0), transport);
    const lm_real peclet = lm_where(moves, lm_min(transport / kv, lm_all(LM_LARGEST_EXPONENT)));
    const lm_real part = lm_select(moves, lm_where(lm_less(lm_all(0), kv), fitted / kv), lm_all(1));
    const lm_real by_transport = lm_select(lm_less(peclet, lm_all(1e-4)), peclet / 6 - 0.5,
                                           part * (1 - part - peclet) / peclet);
    by[0] = part * (part + peclet);
    by[1] = by_transport * distance * (2 * lm_max_slope(velocity, lm_all(0)) - 1);
    by[2] = by_transport * lm_abs(velocity);
    return fitted;
}

/* Content in a layer that has no thickness gives NaN, so that it is reported and not lost. */
LM_INLINE lm_real lm_value_of_content(lm_real content, lm_real thickness) {
    return lm_select(lm_vanished(thickness),
                     lm_where(lm_not(lm_equal(content, lm_all(0))), lm_all(NAN)),
                     content / thickness);
}

#endif
