/* What has stopped, or should have, in a chain that has been linearized. */
#ifndef LM_SOLVER_NONLINEAR_REST_H
#define LM_SOLVER_NONLINEAR_REST_H

#include "solver/nonlinear/chain.h"

LM_INLINE lm_mask lm_only_creeps(int components, const lm_chain *chain, const lm_dashpot *d,
                                 lm_real distance) {
    return lm_at_most(
        lm_length(components, d->jump),
        lm_max(LM_CREEP * chain->regularization * distance, chain->criterion.negligible));
}

/* Its yield stress is where the law's tangent meets a shear of zero. */
LM_INLINE lm_mask lm_is_below_yield(int components, const lm_chain *chain, const lm_dashpot *d,
                                    lm_real distance, lm_real more) {
    const lm_real yield = chain->criterion.rate * (d->stress.value - d->stress.rise);
    return lm_only_creeps(components, chain, d, distance) & lm_less(lm_all(0), yield) &
           lm_can_bear(&chain->criterion, yield, lm_length(components, d->predicted) + more);
}

/* Whether it could also bear the impulse `more`. */
LM_INLINE lm_mask lm_link_holds(int components, const lm_chain *chain, const lm_link *link,
                                lm_real more) {
    lm_mask holds =
        lm_is_below_yield(components, chain, &link->upper.dashpot, link->upper.distance, more);
    if (link->is_split)
        holds &= lm_not(link->split) | lm_is_below_yield(components, chain, &link->lower.dashpot,
                                                         link->lower.distance, more);
    return holds | lm_not(link->flexible);
}

LM_INLINE lm_mask lm_wall_holds(int components, const lm_chain *chain, int wall, lm_real more) {
    return chain->walls[wall].holds_value
               ? lm_mask_of(LM_ALL_LANES)
               : lm_is_below_yield(components, chain, &lm_wall_node(chain, wall)->dashpot,
                                   chain->bed.depth, more);
}

/* The momentum that a slow layer has gained. In a short step it can hide that a force is above
 * yield, so whatever holds the layer must bear this too. */
LM_INLINE lm_real lm_slow_gain(int components, const lm_chain *chain, const lm_node *node) {
    const lm_real speed = lm_length(components, node->u);
    const lm_real gain = lm_max(speed - lm_length(components, node->old), lm_all(0));
    return lm_where(lm_at_most(speed, LM_CREEP * lm_wall_creep(chain)), node->inertia * gain);
}

LM_INLINE lm_mask lm_sides_hold(int components, const lm_chain *chain, lm_index r) {
    const lm_node *node = &chain->nodes[r];
    return lm_has_sides(chain, r)
               ? lm_is_below_yield(components, chain, &node->dashpot, chain->bed.depth,
                                   lm_slow_gain(components, chain, node))
               : lm_mask_of(0);
}

/* Sets each node's creep_speed, which is zero in a layer that is gathering speed while no wall
 * holds it. Returns the thickness of the layers that rest on the bed. */
LM_INLINE lm_real lm_find_static_bed(int components, const lm_chain *chain) {
    const lm_real slow = LM_CREEP * lm_wall_creep(chain);
    lm_real gained = lm_all(0);
    lm_mask held = lm_wall_holds(components, chain, LM_SURFACE, gained);
    for (lm_index r = 1; r <= chain->layers; r++) {
        lm_node *node = &chain->nodes[r];
        const lm_real gain = lm_slow_gain(components, chain, node);
        held = (held & lm_link_holds(components, chain, &chain->links[r - 1], gain)) |
               lm_sides_hold(components, chain, r);
        node->creep_speed = lm_where(held | lm_equal(gain, lm_all(0)), slow);
        gained += gain;
    }
    lm_real height = lm_all(0);
    lm_mask on_bed = lm_mask_of(LM_ALL_LANES);
    held = lm_wall_holds(components, chain, LM_BOTTOM, gained);
    for (lm_index r = chain->layers; r > 0; r--) {
        lm_node *node = &chain->nodes[r];
        held = (held & lm_link_holds(components, chain, &chain->links[r], gained)) |
               lm_sides_hold(components, chain, r);
        node->creep_speed = lm_select(held, slow, node->creep_speed);
        on_bed &= held | lm_equal(lm_extent(components, node->u), lm_all(0)) |
                  lm_not(lm_is_water(chain, r));
        height += lm_where(on_bed, node->thickness);
        gained -= lm_slow_gain(components, chain, node);
    }
    return height;
}

LM_INLINE lm_mask lm_gives_way(int components, const lm_chain *chain, const lm_dashpot *d,
                               lm_real distance) {
    const lm_real strength = chain->criterion.rate * d->stress.value;
    return lm_less(lm_all(1), LM_CREEP * chain->regularization * distance * d->per_size) &
           lm_not(lm_can_bear(&chain->criterion, strength, lm_length(components, d->predicted)));
}

/* After the first solve: the lanes where it has overloaded a dashpot that was at rest. */
LM_INLINE lm_mask lm_starts_to_yield(int components, const lm_chain *chain) {
    lm_mask any = lm_mask_of(0);
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_link *link = &chain->links[r];
        any |= link->flexible &
               lm_gives_way(components, chain, &link->upper.dashpot, link->upper.distance);
        if (link->is_split)
            any |= link->split &
                   lm_gives_way(components, chain, &link->lower.dashpot, link->lower.distance);
        if (lm_has_sides(chain, r))
            any |= lm_gives_way(components, chain, &chain->nodes[r].dashpot, chain->bed.depth);
    }
    return any | lm_gives_way(components, chain, &lm_wall_node(chain, LM_BOTTOM)->dashpot,
                              chain->bed.depth);
}

/* Whether a layer's velocity against another's ends the step against the old one. */
LM_INLINE lm_mask lm_reverses(int components, const lm_chain *chain, const lm_node *node,
                              const lm_node *other, lm_real size) {
    const lm_pair old = lm_minus(components, node->old, other->old);
    const lm_pair end = lm_pair_sum(components, lm_all(chain->scheme.theta - 1), old,
                                    lm_minus(components, node->u, other->u));
    return lm_less(lm_inner(components, old, end), -1e-6 * size * lm_extent(components, old));
}

/* Below theta = 1, the lanes where friction has turned the flow round and should have stopped it:
 * against the bed, or against the next layer. */
LM_INLINE lm_mask lm_find_reversals(int components, const lm_chain *chain) {
    lm_real size = lm_all(0);
    for (lm_index r = 1; r <= chain->layers; r++)
        size = lm_max(size, lm_extent(components, chain->nodes[r].old));
    lm_mask any = lm_mask_of(0);
    for (lm_index r = 1; r <= chain->layers; r++) {
        const lm_node *node = &chain->nodes[r];
        lm_mask here = lm_reverses(components, chain, node, lm_wall_node(chain, LM_BOTTOM), size);
        if (r > 1 && lm_has_shear_law(chain->material))
            here |= lm_reverses(components, chain, node - 1, node, size);
        any |= here & lm_is_water(chain, r);
    }
    return any;
}

#endif
