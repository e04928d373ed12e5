/* Dense grains, after Jop, Forterre and Pouliquen, with a cohesion:
 *
 *     stress = (mu_s + (mu_2 - mu_s) I / (i_0 + I)) pressure + cohesion,
 *     I = shear diameter / sqrt(packing pressure). */
#ifndef LM_SCHEME_RHEOLOGY_MU_OF_I_H
#define LM_SCHEME_RHEOLOGY_MU_OF_I_H

#include "scheme/rheology/law.h"

/* I / (i_0 + I) */
LM_INLINE lm_real lm_inertial_fraction(const lm_real *of, lm_real shear, lm_real pressure) {
    const lm_real moving = shear * of[LM_DIAMETER];
    return moving / lm_fma(of[LM_I_0], lm_sqrt(of[LM_PACKING] * pressure), moving);
}

LM_INLINE lm_stress lm_mu_of_i(const lm_real *of, lm_real shear, lm_real pressure) {
    const lm_real fraction = lm_inertial_fraction(of, shear, pressure);
    const lm_real dynamic = (of[LM_MU_2] - of[LM_MU_S]) * pressure * fraction;
    return (lm_stress){lm_fma(of[LM_MU_S], pressure, of[LM_COHESION]) + dynamic,
                       dynamic * (1 - fraction)};
}

LM_INLINE void lm_mu_of_i_slopes(const lm_real *of, lm_real shear, lm_real pressure, lm_real *by,
                                 lm_real *by_pressure) {
    const lm_real fraction = lm_inertial_fraction(of, shear, pressure);
    const lm_real rise = lm_mu_of_i(of, shear, pressure).rise;
    by[LM_MU_S] = pressure * (1 - fraction);
    by[LM_MU_2] = pressure * fraction;
    by[LM_I_0] = rise * (-1 / of[LM_I_0]);
    by[LM_DIAMETER] = rise * (1 / of[LM_DIAMETER]);
    by[LM_PACKING] = rise * (-0.5 / of[LM_PACKING]);
    by[LM_COHESION] = lm_all(1);
    *by_pressure += of[LM_MU_S] + (of[LM_MU_2] - of[LM_MU_S]) * fraction * (0.5 + 0.5 * fraction);
}

/* At any stress, the shear is in proportion to i_0 sqrt(packing) / diameter. Returns the diameter
 * with which grains `a` shear over both distances as `a` and `b` do, each over its own. */
LM_INLINE lm_real lm_diameter_in_series(const lm_real *a, lm_real of_a, const lm_real *b,
                                        lm_real of_b) {
    const lm_real scale_a = a[LM_I_0] * lm_sqrt(a[LM_PACKING]) * b[LM_DIAMETER];
    const lm_real scale_b = b[LM_I_0] * lm_sqrt(b[LM_PACKING]) * a[LM_DIAMETER];
    return a[LM_DIAMETER] * (of_a + of_b) * scale_a / lm_fma(of_a, scale_a, of_b * scale_b);
}

#endif
