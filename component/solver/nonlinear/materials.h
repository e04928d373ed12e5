/* The laws' parameters in a batch, by column and by layer. Part of kernel.c. */
#ifndef LM_SOLVER_NONLINEAR_MATERIALS_H
#define LM_SOLVER_NONLINEAR_MATERIALS_H

#include "solver/nonlinear/batch.h"

LM_INLINE const lm_real *material_of(const lm_chain *chain, lm_index node) {
    return chain->material->layered ? chain->nodes[node].material : chain->parameters;
}

LM_INLINE void watch_rule(batch *self, lm_parameter p, const lm_real *values) {
    self->seen.least -= lm_where(lm_not(lm_obeys_rule(p, values)), lm_all(1));
}

/* Nodes below the bed repeat the lowest layer. */
static void load_layer_parameter(batch *self, lm_parameter p) {
    const lm_chain *chain = &self->chain;
    const bool varies = lm_is_layered(chain->material, p);
    const lm_real *given = read_layers(self, varies ? chain->material->of[p] : NULL, self->rows[0]);
    const bool checks =
        chain->material->of[p] && (varies || lm_parameter_rules[p].at_least != LM_GRAVITY);
    lm_real value = chain->parameters[p];
    for (lm_index r = 1; r <= chain->layers; r++) {
        if (varies)
            value = lm_select(lm_is_water(chain, r), given[r], value);
        chain->nodes[r].material[p] = value;
        if (checks)
            watch_rule(self, p, chain->nodes[r].material);
    }
}

/* Between two layers of different material the halves work in series, so that the weaker yields
 * first. Grains that differ only in their scale of shear act as one with the mean scale. That is
 * the same but for their creep, unless the host adds a viscosity; derivatives need each half's
 * shear. */
static void join_materials(const batch *self, lm_index r) {
    const lm_chain *chain = &self->chain;
    lm_link *link = &chain->links[r];
    const lm_node *above = &chain->nodes[r];
    const lm_node *below = above + 1;
    const lm_real lower = 0.5 * lm_max(below->thickness, lm_all(LM_GAP));
    const lm_real upper =
        lm_max(link->upper.distance - lower, 0.5 * lm_max(above->thickness, lm_all(LM_GAP)));
    lm_mask rescaled = link->split = lm_mask_of(0);
    for (unsigned left = chain->material->layered; left; left &= left - 1) {
        const lm_parameter p = (lm_parameter)__builtin_ctz(left);
        const lm_mask differs = lm_not(lm_equal(above->material[p], below->material[p]));
        if (lm_only_scales_shear(chain->material, p))
            rescaled |= differs;
        else if (p < LM_SIDE_FRICTION)
            link->split |= differs;
    }
    const bool never_joins = self->newton->viscosity || chain->material->is_differentiated;
    link->split |= never_joins ? rescaled : rescaled & lm_less(lm_all(0), link->host_kv);
    rescaled &= lm_not(link->split);
    if (lm_any(rescaled)) {
        link->upper.material = memcpy(link->material, above->material, sizeof link->material);
        link->material[LM_DIAMETER] = lm_select(
            rescaled, lm_diameter_in_series(above->material, upper, below->material, lower),
            above->material[LM_DIAMETER]);
    }
    link->is_split = lm_any(link->split);
    if (!link->is_split)
        return;
    link->upper.distance = lm_select(link->split, upper, link->upper.distance);
    link->upper.per_distance = 1 / link->upper.distance;
    link->lower.distance = lower;
    link->lower.per_distance = 1 / lower;
    link->lower.material = below->material;
}

LM_SEPARATE void load_materials(batch *self) {
    lm_chain *chain = &self->chain;
    const lm_material *material = chain->material;
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
        const bool per_column =
            material->of[p] && p != LM_PORE_PRESSURE && !lm_is_layered(material, p);
        chain->parameters[p] = per_column ? read_per_column(self, material->of[p])
                                          : lm_all(lm_parameter_rules[p].fallback);
        if (per_column && !lm_is_layered(material, lm_parameter_rules[p].at_least))
            watch_rule(self, p, chain->parameters);
        if (material->layered && lm_may_be_layered(p) && lm_has_law_of(material, p))
            load_layer_parameter(self, p);
    }
    if (!material->of[LM_FULL_GRAVITY])
        chain->parameters[LM_FULL_GRAVITY] = chain->parameters[LM_GRAVITY];
    for (lm_index r = 0; r <= chain->layers; r++) {
        chain->links[r].is_split = false;
        chain->links[r].upper.material = material_of(chain, r > 0 ? r : 1);
        if (material->layered && r > 0 && r < chain->layers)
            join_materials(self, r);
    }
}

#endif
