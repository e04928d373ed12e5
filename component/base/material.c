#include "base/material.h"

#include <stdio.h>

#define ANY_SIZE 0, 1e30
#define POSITIVE 1e-30, 1e30
#define FRICTION 0, 100

const lm_parameter_rule lm_parameter_rules[LM_PARAMETERS] = {
    [LM_GRAVITY] = {"gravity", ANY_SIZE, 9.81, .law = LM_GRAVITY},
    [LM_MU_S] = {"mu_s", FRICTION, NAN, .law = LM_MU_S},
    [LM_MU_2] = {"mu_2", FRICTION, NAN, LM_MU_S, LM_MU_S},
    [LM_I_0] = {"i_0", POSITIVE, NAN, .law = LM_MU_S},
    [LM_DIAMETER] = {"diameter", POSITIVE, NAN, .law = LM_MU_S},
    [LM_PACKING] = {"packing", 0.01, 1, 0.6, .law = LM_MU_S},
    [LM_COHESION] = {"cohesion", ANY_SIZE, 0, .law = LM_MU_S},
    [LM_YIELD_STRESS] = {"yield_stress", ANY_SIZE, 0, .law = LM_YIELD_STRESS},
    [LM_CONSISTENCY] = {"consistency", ANY_SIZE, 0, .law = LM_YIELD_STRESS},
    [LM_FLOW_INDEX] = {"flow_index", 0.05, 4, 1, .law = LM_YIELD_STRESS},
    [LM_SIDE_FRICTION] = {"side_friction", FRICTION, NAN, .law = LM_SIDE_FRICTION},
    [LM_WIDTH_BETWEEN_SIDES] = {"width", POSITIVE, NAN, .law = LM_SIDE_FRICTION},
    [LM_FRICTION] = {"bottom_friction", ANY_SIZE, 0, .law = LM_FRICTION},
    [LM_RESISTANCE] = {"bottom_resistance", ANY_SIZE, 0, .law = LM_RESISTANCE},
    [LM_VOELLMY] = {"bottom_voellmy", POSITIVE, NAN, .law = LM_VOELLMY},
    [LM_BED_MU_1] = {"pouliquen_mu_1", FRICTION, NAN, .law = LM_BED_MU_1},
    [LM_BED_MU_2] = {"pouliquen_mu_2", FRICTION, NAN, LM_BED_MU_1, LM_BED_MU_1},
    [LM_BED_MU_3] = {"pouliquen_mu_3", FRICTION, NAN, LM_BED_MU_1, LM_BED_MU_1},
    [LM_BED_LENGTH] = {"pouliquen_length", POSITIVE, NAN, .law = LM_BED_MU_1},
    [LM_BED_BETA] = {"pouliquen_beta", POSITIVE, 0.136, .law = LM_BED_MU_1},
    [LM_PORE_PRESSURE] = {"pore_pressure", -DBL_MAX, DBL_MAX, 0, .law = LM_PORE_PRESSURE},
    [LM_FULL_GRAVITY] = {"full_gravity", ANY_SIZE, 0, .law = LM_FULL_GRAVITY}};

const char *lm_describe_rule(lm_parameter p, char text[LM_RULE_TEXT_SIZE]) {
    const lm_parameter_rule *rule = &lm_parameter_rules[p];
    if (rule->at_least)
        (void)snprintf(text, LM_RULE_TEXT_SIZE, "from %s to %g",
                       lm_parameter_rules[rule->at_least].name, rule->high);
    else
        (void)snprintf(text, LM_RULE_TEXT_SIZE, "in the range %g to %g", rule->low, rule->high);
    return text;
}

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
