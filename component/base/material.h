/* The parameters of the laws that make a step nonlinear. */
#ifndef LM_BASE_MATERIAL_H
#define LM_BASE_MATERIAL_H

#include "base/roles.h"

enum { LM_LAYER_PARAMETERS = LM_FRICTION };

LM_INLINE lm_mask lm_obeys_rule(lm_parameter p, const lm_real values[LM_PARAMETERS]) {
    const lm_role *rule = &lm_parameter_rules[p];
    return lm_at_most(rule->at_least ? values[rule->at_least] : lm_all(rule->low), values[p]) &
           lm_at_most(values[p], lm_all(rule->high));
}

typedef struct {
    const lm_array *of[LM_PARAMETERS]; /* NULL for what is not given */
    lamina_bed_function bed;           /* the host's, if `law` is set */
    double regularization, tolerance;
    int max_iterations;
    bool lagged, stops;
    bool is_differentiated; /* the step then notes which equations each column has solved */
    bool mean_speed;        /* the bed's laws take the depth mean, and not the slip */
    unsigned layered;       /* a bit for each parameter that is per layer */
    const lm_array *kv_result, *static_height; /* written, if they are given */
} lm_material;

static inline bool lm_may_be_layered(lm_parameter p) {
    return p >= LM_MU_S && p < LM_FRICTION;
}

static inline bool lm_is_layered(const lm_material *material, lm_parameter p) {
    return material->layered >> p & 1U;
}

/* Whether it has the law within the flow that this parameter belongs to. */
static inline bool lm_has_law_of(const lm_material *material, lm_parameter p) {
    const lm_parameter law = lm_parameter_rules[p].law;
    return material->of[p] || material->of[law] ||
           (law == LM_YIELD_STRESS && material->of[LM_CONSISTENCY]);
}

static inline bool lm_has_shear_law(const lm_material *material) {
    return material->of[LM_MU_S] || material->of[LM_YIELD_STRESS] || material->of[LM_CONSISTENCY];
}

static inline bool lm_slides(const lm_material *material) {
    bool any = material->bed.law;
    for (int p = LM_FRICTION; p < LM_PORE_PRESSURE; p++)
        any |= material->of[p] != NULL;
    return any;
}

static inline bool lm_has_any_law(const lm_material *material) {
    return lm_has_shear_law(material) || material->of[LM_SIDE_FRICTION] || lm_slides(material);
}

/* A host's law gives no slope, so it is asked again at a rate that is larger by this part. */
#define LM_NUDGE 1e-6

static inline double lm_rise_from_nudge(double stress, double nudged) {
    return nudged > stress ? (nudged - stress) / LM_NUDGE : 0;
}

/* At a speed, a depth and a pressure. The stress is NaN if the host fails or gives a bad one. */
static inline void lm_ask_bed_law(lamina_bed_function bed, lm_index i, lm_index j,
                                  const double at[3], double *stress, double *rise) {
    double nudged = *stress = NAN;
    const bool failed = bed.law(bed.context, i, j, at[0], at[1], at[2], stress) ||
                        bed.law(bed.context, i, j, at[0] * (1 + LM_NUDGE), at[1], at[2], &nudged);
    *stress = failed || !lm_is_valid(*stress, true) ? NAN : *stress;
    *rise = lm_rise_from_nudge(*stress, nudged);
}

#endif
