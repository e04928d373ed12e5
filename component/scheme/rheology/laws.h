/* All the laws. Those that a material has add up. */
#ifndef LM_SCHEME_RHEOLOGY_LAWS_H
#define LM_SCHEME_RHEOLOGY_LAWS_H

#include "scheme/rheology/coulomb.h"
#include "scheme/rheology/herschel_bulkley.h"
#include "scheme/rheology/mu_of_i.h"
#include "scheme/rheology/pouliquen.h"
#include "scheme/rheology/side_walls.h"
#include "scheme/rheology/voellmy.h"

/* `of` has the parameters' values. */
LM_INLINE lm_stress lm_shear_stress(const lm_material *has, const lm_real *of, lm_real shear,
                                    lm_real pressure) {
    lm_stress sum = {lm_all(0), lm_all(0)};
    if (has->of[LM_MU_S])
        sum = lm_mu_of_i(of, shear, pressure);
    if (has->of[LM_YIELD_STRESS] || has->of[LM_CONSISTENCY])
        sum = lm_sum_of_stresses(sum, lm_herschel_bulkley(of, shear));
    return sum;
}

/* The same, with its slopes. */
LM_INLINE lm_stress lm_shear_slopes(const lm_material *has, const lm_real *of, lm_real shear,
                                    lm_real pressure, lm_real *by, lm_real *by_pressure) {
    const lm_stress stress = lm_shear_stress(has, of, shear, pressure);
    if (has->of[LM_MU_S])
        lm_mu_of_i_slopes(of, shear, pressure, by, by_pressure);
    if (has->of[LM_YIELD_STRESS] || has->of[LM_CONSISTENCY])
        lm_herschel_bulkley_slopes(of, shear, by);
    return stress;
}

/* Whether lm_diameter_in_series accounts for a jump in this parameter. */
LM_INLINE bool lm_only_scales_shear(const lm_material *has, lm_parameter p) {
    return !has->of[LM_CONSISTENCY] && (p == LM_I_0 || p == LM_DIAMETER || p == LM_PACKING);
}

LM_INLINE lm_stress lm_bed_stress(const lm_material *has, const lm_real *of, lm_slip slip) {
    lm_stress sum = lm_coulomb(of, slip);
    if (has->of[LM_VOELLMY])
        sum = lm_sum_of_stresses(sum, lm_voellmy(of, slip));
    if (has->of[LM_BED_MU_1])
        sum = lm_sum_of_stresses(sum, lm_pouliquen(of, slip));
    return sum;
}

/* The same, with its slopes. */
LM_INLINE lm_stress lm_bed_slopes(const lm_material *has, const lm_real *of, lm_slip slip,
                                  lm_real *by, lm_slip *by_slip) {
    by[LM_FULL_GRAVITY] = lm_all(0);
    lm_coulomb_slopes(of, slip, by, by_slip);
    if (has->of[LM_VOELLMY])
        lm_voellmy_slopes(of, slip, by);
    if (has->of[LM_BED_MU_1])
        lm_pouliquen_slopes(of, slip, by, by_slip);
    return lm_bed_stress(has, of, slip);
}

#endif
