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
LM_INLINE lm_real lm_viscous_shear(lm_real stress, lm_real consistency, lm_real flow_index) {
    const lm_real ratio = lm_max(lm_min(stress / consistency, lm_all(1e300)), lm_all(1e-300));
    return lm_exp(lm_log(ratio) / flow_index);
}

/* The same, up to 1 a second, with its slopes by each argument. */
LM_INLINE lm_real lm_viscous_shear_slopes(lm_real stress, lm_real consistency, lm_real flow_index,
                                          lm_real by[3]) {
    const lm_real shear = lm_viscous_shear(stress, consistency, flow_index);
    const lm_mask varies = lm_less(lm_all(1e-100), shear) & lm_less(shear, lm_all(1));
    by[0] = lm_where(varies, shear / (flow_index * stress));
    by[1] = lm_where(varies, -shear / (flow_index * consistency));
    by[2] = lm_where(varies, -shear * lm_log(shear) / flow_index);
    return lm_min(shear, lm_all(1));
}

#endif
