/* Where Newton's method starts on a chain that has been loaded. */
#ifndef LM_SOLVER_NONLINEAR_START_H
#define LM_SOLVER_NONLINEAR_START_H

#include "solver/nonlinear/newton.h"

/* The regularization is meant for shears of 1 a second or more. Returns the part of that which a
 * slower column has: as it moves, or as the stress `forcing` could move it. */
LM_INLINE lm_real lm_slowness(int components, const lm_chain *chain, lm_real forcing) {
    const lm_material *material = chain->material;
    lm_real kv = lm_all(0);
    lm_real speed = lm_extent(components, chain->walls[LM_SURFACE].value);
    lm_real shear = lm_all(1);
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_link *link = &chain->links[r];
        kv = lm_max(lm_where(link->flexible, link->host_kv), kv);
        speed = lm_max(speed, lm_extent(components, chain->nodes[r + 1].u));
        const lm_real *of = link->upper.material;
        if (material->of[LM_CONSISTENCY] && (r == 0 || material->layered))
            shear = lm_min(lm_viscous_shear(forcing, of[LM_CONSISTENCY], of[LM_FLOW_INDEX]), shear);
    }
    shear = lm_min(forcing / kv, shear);
    return lm_clamp(lm_max(shear, speed / chain->bed.depth), lm_all(LM_LEAST_SLOWNESS), lm_all(1));
}

/* Divides a link's jump between its slabs so that their stresses agree, as far as a few steps of
 * Newton's method can. A slab that holds keeps a sixteenth of its part in each. */
LM_INLINE void lm_share_link_jump(int components, const lm_chain *chain, lm_index r, int steps) {
    lm_link *link = &chain->links[r];
    lm_dashpot *upper = &link->upper.dashpot;
    lm_dashpot *lower = &link->lower.dashpot;
    const lm_pair jump = upper->jump;
    lm_real part = link->upper.distance / lm_distance_of(link);
    for (int step = 0;; step++) {
        lm_put_pair(components, &upper->jump, lm_scaled(components, part, jump));
        lm_put_pair(components, &lower->jump, lm_scaled(components, 1 - part, jump));
        if (step == steps)
            return;
        lm_evaluate_link(components, chain, r);
        const lm_real slope = upper->stress.rise / part + lower->stress.rise / (1 - part);
        const lm_real next =
            part + (lower->stress.value - upper->stress.value) / lm_max(slope, lm_all(DBL_MIN));
        part = lm_select(link->split, lm_clamp(next, part / 16, 1 - (1 - part) / 16), part);
    }
}

/* A wall's dashpot and its half layer have both been evaluated at the whole jump between the outer
 * layer and the wall's value. It goes to the weaker. */
LM_INLINE void lm_share_wall_jump(int components, const lm_chain *chain, int wall) {
    lm_dashpot *own = &lm_wall_node(chain, wall)->dashpot;
    for (lm_index r = 0; r <= chain->layers; r++) {
        lm_link *link = &chain->links[r];
        lm_dashpot *half_layer = &link->upper.dashpot;
        const lm_mask here = lm_is_at_wall(chain, wall, r) & link->flexible;
        if (!lm_any(here))
            continue;
        const lm_mask weaker = lm_less(lm_secant(half_layer), lm_secant(own));
        lm_put_pair(components, &half_layer->jump,
                    lm_select_pair(here & lm_not(weaker), (lm_pair){0}, half_layer->jump));
        own->jump = lm_select_pair(here & weaker, (lm_pair){0}, own->jump);
    }
}

/* From the nodes' velocities. */
LM_INLINE void lm_start_jumps(int components, lm_chain *chain, bool lagged) {
    lm_pair lowest = {0};
    lm_pair old_lowest = {0};
    for (lm_index r = 0; r <= chain->layers; r++) {
        lm_link *link = &chain->links[r];
        lm_node *node = &chain->nodes[r];
        const lm_pair jump = lm_minus(components, node->u, node[1].u);
        lm_put_pair(components, &link->upper.dashpot.jump,
                    lm_select_pair(link->flexible, jump, (lm_pair){0}));
        if (link->is_split)
            lm_share_link_jump(components, chain, r, lagged ? 8 : 1);
        if (lm_has_sides(chain, r))
            node->dashpot.jump = node->u;
        lowest = lm_select_pair(lm_is_at_wall(chain, LM_BOTTOM, r), node->u, lowest);
        old_lowest = lm_select_pair(lm_is_at_wall(chain, LM_BOTTOM, r), node->old, old_lowest);
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        lm_wall_node(chain, wall)->dashpot.jump = lm_minus(
            components, wall == LM_BOTTOM ? lowest : chain->nodes[1].u, chain->walls[wall].value);
    const lm_real speed = lm_length(components, chain->material->mean_speed
                                                    ? lm_mean_velocity(components, chain, true)
                                                    : old_lowest);
    chain->bed.old_speed = lm_where(lm_less(LM_CREEP * lm_wall_creep(chain), speed), speed);
}

#endif
