/* Mud and lava. A flow index of 1 makes a Bingham fluid:
 *
 *     stress = yield_stress + consistency shear^flow_index. */
#ifndef LM_SCHEME_RHEOLOGY_HERSCHEL_BULKLEY_H
#define LM_SCHEME_RHEOLOGY_HERSCHEL_BULKLEY_H

#include "scheme/rheology/law.h"

LM_INLINE lm_stress lm_herschel_bulkley(const lm_real *of, lm_real shear) {
    const lm_real viscous = of[LM_CONSISTENCY] * lm_exp(of[LM_FLOW_INDEX] * lm_log(shear));
    return (lm_stress){of[LM_YIELD_STRESS] + viscous, of[LM_FLOW_INDEX] * viscous};
}

LM_INLINE void lm_herschel_bulkley_slopes(const lm_real *of, lm_real shear, lm_real *by) {
    const lm_real logarithm = lm_log(shear);
    by[LM_YIELD_STRESS] = lm_all(1);
    by[LM_CONSISTENCY] = lm_exp(of[LM_FLOW_INDEX] * logarithm);
    by[LM_FLOW_INDEX] = of[LM_CONSISTENCY] * by[LM_CONSISTENCY] * logarithm;
}

/* The shear at which the second term alone is `stress`. */
LM_INLINE lm_real lm_viscous_shear(const lm_real *of, lm_real stress) {
    const lm_real ratio =
        lm_max(lm_min(stress / of[LM_CONSISTENCY], lm_all(1e300)), lm_all(1e-300));
    return lm_exp(lm_log(ratio) / of[LM_FLOW_INDEX]);
}

#endif
