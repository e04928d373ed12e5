/* The bed of Pouliquen and Forterre. With Fr = speed / sqrt(full_gravity depth):
 *
 *     stop(h) = mu_1 + (mu_2 - mu_1) / (1 + h / length),    start(h) = stop(h) + mu_3 - mu_1,
 *     mu = stop(depth beta / Fr)                                     for Fr > beta,
 *     mu = stop(depth) + (mu_3 - mu_1) (1 - (Fr / beta)^0.001)       below it.
 *
 * The last term falls with the speed, so a step could have several solutions. It takes the speed
 * from the step's start. */
#ifndef LM_SCHEME_RHEOLOGY_POULIQUEN_H
#define LM_SCHEME_RHEOLOGY_POULIQUEN_H

#include "scheme/rheology/law.h"

LM_INLINE lm_stress lm_pouliquen(const lm_real *of, lm_slip slip) {
    const lm_real critical = of[LM_BED_BETA] * lm_sqrt(of[LM_FULL_GRAVITY] * slip.depth);
    const lm_real slow = lm_min(slip.old_speed / critical, lm_all(1));
    const lm_real awake = lm_where(lm_less(lm_all(DBL_MIN), slow), lm_exp(1e-3 * lm_log(slow)));
    const lm_real fast = lm_max(slip.speed, critical) * of[LM_BED_LENGTH];
    const lm_real fraction = fast / lm_fma(slip.depth, critical, fast);
    const lm_real dynamic = (of[LM_BED_MU_2] - of[LM_BED_MU_1]) * fraction * slip.pressure;
    const lm_real mu = lm_fma(of[LM_BED_MU_3] - of[LM_BED_MU_1], 1 - awake, of[LM_BED_MU_1]);
    return (lm_stress){lm_fma(mu, slip.pressure, dynamic),
                       lm_where(lm_less(critical, slip.speed), dynamic * (1 - fraction))};
}

#endif
