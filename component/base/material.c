#include "base/material.h"

lm_parameter lm_find_bad_parameter(const lm_material *material, lm_index i, lm_index j,
                                   lm_index k) {
    double values[LM_PARAMETERS] = {0};
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
        if (!material->of[p] || p == LM_PORE_PRESSURE)
            continue;
        values[p] = lm_parameter_at(material, p, i, j, k);
        if (!lm_obeys_rule(p, values))
            return p;
    }
    return LM_PARAMETERS;
}

void lm_ask_bed_law(lamina_bed_function bed, lm_index i, lm_index j, const double at[3],
                    double *stress, double *rise) {
    double nudged = *stress = NAN;
    const bool failed = bed.law(bed.context, i, j, at[0], at[1], at[2], stress) ||
                        bed.law(bed.context, i, j, at[0] * (1 + LM_NUDGE), at[1], at[2], &nudged);
    *stress = failed || !lm_is_valid(*stress, true) ? NAN : *stress;
    *rise = lm_rise_from_nudge(*stress, nudged);
}
