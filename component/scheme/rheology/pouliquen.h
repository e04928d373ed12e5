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

typedef struct {
    lm_real critical; /* the speed at which Fr = beta */
    lm_real awake;    /* (Fr / beta)^0.001, up to 1 */
    lm_real fraction; /* of the way from mu_1 to mu_2 */
} lm_bed_regime;

LM_INLINE lm_bed_regime lm_regime_of(const lm_real *of, lm_slip slip) {
    const lm_real critical = of[LM_BED_BETA] * lm_sqrt(of[LM_FULL_GRAVITY] * slip.depth);
    const lm_real slow = lm_min(slip.old_speed / critical, lm_all(1));
    const lm_real awake = lm_where(lm_less(lm_all(DBL_MIN), slow), lm_exp(1e-3 * lm_log(slow)));
    const lm_real fast = lm_max(slip.speed, critical) * of[LM_BED_LENGTH];
    return (lm_bed_regime){critical, awake, fast / lm_fma(slip.depth, critical, fast)};
}

LM_INLINE lm_stress lm_pouliquen(const lm_real *of, lm_slip slip) {
    const lm_bed_regime regime = lm_regime_of(of, slip);
    const lm_real fraction = regime.fraction;
    const lm_real dynamic = (of[LM_BED_MU_2] - of[LM_BED_MU_1]) * fraction * slip.pressure;
    const lm_real mu = lm_fma(of[LM_BED_MU_3] - of[LM_BED_MU_1], 1 - regime.awake, of[LM_BED_MU_1]);
    return (lm_stress){lm_fma(mu, slip.pressure, dynamic),
                       lm_where(lm_less(regime.critical, slip.speed), dynamic * (1 - fraction))};
}

LM_INLINE void lm_pouliquen_slopes(const lm_real *of, lm_slip slip, lm_real *by, lm_slip *by_slip) {
    const lm_bed_regime regime = lm_regime_of(of, slip);
    const lm_real dynamic = (of[LM_BED_MU_2] - of[LM_BED_MU_1]) * regime.fraction;
    const lm_real starting = of[LM_BED_MU_3] - of[LM_BED_MU_1];
    /* By the logarithms of the length, of 1 / the old speed, and of the critical speed. */
    const lm_real longer = dynamic * (1 - regime.fraction) * slip.pressure;
    const lm_real slower = lm_where(lm_less(slip.old_speed, regime.critical),
                                    1e-3 * starting * regime.awake * slip.pressure);
    const lm_real critical = slower - lm_where(lm_less(regime.critical, slip.speed), longer);
    by[LM_BED_MU_1] = (regime.awake - regime.fraction) * slip.pressure;
    by[LM_BED_MU_2] = regime.fraction * slip.pressure;
    by[LM_BED_MU_3] = (1 - regime.awake) * slip.pressure;
    by[LM_BED_LENGTH] = longer / of[LM_BED_LENGTH];
    by[LM_BED_BETA] = critical / of[LM_BED_BETA];
    by[LM_FULL_GRAVITY] += 0.5 * critical / of[LM_FULL_GRAVITY];
    by_slip->pressure += of[LM_BED_MU_1] + starting * (1 - regime.awake) + dynamic;
    by_slip->depth += (0.5 * critical - longer) / slip.depth;
    by_slip->old_speed -= lm_where(lm_less(lm_all(0), slip.old_speed), slower / slip.old_speed);
}

#endif
