/* One step of Newton's method on a chain. The test functions depend on the viscosity too, but
 * weakly, and lag by a step. */
#ifndef LM_SOLVER_NONLINEAR_NEWTON_H
#define LM_SOLVER_NONLINEAR_NEWTON_H

#include "solver/nonlinear/chain.h"

/* Nearly all columns converge in a few iterations. The others meet these remedies in turn:
 *
 * - damping, which ends cycles: every third step goes halfway, and the test functions always do;
 * - continuation, for a yield surface that crosses many layers, one or two in each step: the
 *   regularization is raised to the flow's own shear, and then brought down again;
 * - damping again, and at last a new start in finite volumes.
 *
 * A limit on the iterations that has no room for all of them gets only the first. */
enum {
    LM_DAMPED_FROM = 20,
    LM_CONTINUED_FROM = 30,
    LM_DAMPED_AGAIN_FROM = 60,
    LM_LAST_RESORT = 80
};

LM_INLINE bool lm_is_patient(const lm_chain *chain) {
    return chain->material->max_iterations >= LM_LAST_RESORT;
}

LM_INLINE bool lm_is_damped(const lm_chain *chain, int iteration) {
    const bool continues = iteration >= LM_CONTINUED_FROM && iteration < LM_DAMPED_AGAIN_FROM;
    return iteration >= LM_DAMPED_FROM && !(continues && lm_is_patient(chain));
}

/* The regularization for the next iteration, on its way to the `final` one. */
LM_INLINE lm_real lm_continued(const lm_chain *chain, int iteration, lm_real final) {
    if (iteration + 1 == LM_CONTINUED_FROM && lm_is_patient(chain))
        return lm_clamp(10 * chain->fastest / chain->bed.depth, final, lm_max(lm_all(1e8), final));
    return lm_max(0.25 * chain->regularization, final);
}

LM_INLINE lm_flank lm_flank_of(const lm_chain *chain, lm_index node, lm_real kv) {
    const lm_node *own = &chain->nodes[node];
    return (lm_flank){
        lm_max(own->thickness, lm_all(LM_GAP)),
        lm_max(lm_fma(lm_all(chain->scheme.rate), own->side_sink, own->retention), lm_all(1e-100)),
        kv};
}

/* A wall's half layer is an interface with a layer of no thickness, in any scheme. */
LM_INLINE void lm_update_test_functions(const lm_chain *chain, lm_index r) {
    lm_link *link = &chain->links[r];
    const lm_flank above = lm_flank_of(chain, r, link->kv);
    const lm_flank below = lm_flank_of(chain, r + 1, link->kv);
    lm_scheme scheme = chain->scheme;
    scheme.regular = true;
    lm_coupling coupling = lm_divided(lm_ramp_coupling(scheme, above, link->kv, below));
    if (scheme.high_order) {
        scheme.regular = false;
        const lm_coupling high = lm_high_order_coupling(scheme, above, link->kv, below);
        const lm_mask inner =
            lm_not(lm_is_at_wall(chain, LM_BOTTOM, r) | lm_is_at_wall(chain, LM_SURFACE, r));
        coupling.from_a = lm_select(inner, high.from_a, coupling.from_a);
        coupling.from_b = lm_select(inner, high.from_b, coupling.from_b);
    }
    link->from_above = link->opening * coupling.from_a;
    link->from_below = link->opening * coupling.from_b;
}

LM_INLINE lm_pair lm_residual_of(int components, const lm_node *node, bool has_sides) {
    const lm_pair inertia =
        lm_minus(components, lm_scaled(components, node->mass, node->u), node->load);
    return has_sides ? lm_plus(components, inertia, node->dashpot.predicted) : inertia;
}

/* After lm_evaluate_laws. Returns the lanes where the last solve's stresses are not the laws'. */
LM_INLINE lm_mask lm_linearize_chain(int components, lm_chain *chain, int iteration) {
    const bool damped = lm_is_damped(chain, iteration);
    const bool frozen = iteration >= LM_DAMPED_FROM && chain->may_freeze;
    chain->criterion.has_predicted = iteration > 0;
    /* A plug that is at yield throughout has no direction of shear to converge to. */
    chain->criterion.excess = chain->criterion.tolerance * (damped ? 1000 : 1);
    const lm_criterion criterion = chain->criterion;
    lm_mask off = lm_mask_of(iteration > 0 ? 0 : LM_ALL_LANES);
    lm_pair above = {0};
    for (lm_index r = 0; r <= chain->layers; r++) {
        lm_link *link = &chain->links[r];
        const lm_pair below = lm_residual_of(components, &chain->nodes[r + 1],
                                             iteration > 0 && lm_has_sides(chain, r + 1));
        const lm_real before[] = {link->from_above, link->from_below};
        if (chain->scheme.ramp != 0 && !frozen)
            lm_update_test_functions(chain, r);
        const lm_pair error =
            lm_pair_sum(components, before[0] - link->from_above, above,
                        lm_scaled(components, link->from_below - before[1], below));
        if (iteration >= LM_DAMPED_FROM) {
            link->from_above = 0.5 * (link->from_above + before[0]);
            link->from_below = 0.5 * (link->from_below + before[1]);
        }
        off |= lm_linearize(components, &link->upper.dashpot, error, &criterion);
        if (link->is_split)
            off |= link->split & lm_linearize(components, &link->lower.dashpot, error, &criterion);
        above = below;
    }
    for (lm_index r = 1; lm_has_sides(chain, r); r++)
        off |= lm_linearize(components, &chain->nodes[r].dashpot, (lm_pair){0}, &criterion);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        off |=
            lm_linearize(components, &lm_wall_node(chain, wall)->dashpot, (lm_pair){0}, &criterion);
    return off;
}

/* matrix u - load */
typedef struct {
    lm_block matrix;
    lm_pair load;
} lm_equation;

LM_INLINE lm_equation lm_own_equation(int components, const lm_chain *chain, lm_index r) {
    const lm_node *node = &chain->nodes[r];
    if (!lm_has_sides(chain, r))
        return (lm_equation){{{{{node->mass, lm_all(0)}}, {{lm_all(0), node->mass}}}}, node->load};
    return (lm_equation){lm_shifted(node->dashpot.tangent.slope, node->mass),
                         lm_minus(components, node->load, node->dashpot.tangent.offset)};
}

LM_INLINE lm_equation lm_wall_equation(int components, const lm_chain *chain, int wall) {
    const lm_affine own = lm_wall_node(chain, wall)->dashpot.tangent;
    return (lm_equation){lm_shifted(own.slope, lm_all(chain->scheme.hold)),
                         lm_minus(components,
                                  lm_applied(components, own.slope, chain->walls[wall].value),
                                  own.offset)};
}

LM_INLINE lm_affine lm_tangent_of(int components, const lm_chain *chain, const lm_link *link) {
    const lm_affine upper = link->upper.dashpot.tangent;
    if (!link->is_split)
        return upper;
    const lm_affine share = lm_share_in_series(components, &link->upper.dashpot,
                                               &link->lower.dashpot, lm_all(chain->scheme.hold));
    const lm_affine rest = lm_share_in_series(components, &link->lower.dashpot,
                                              &link->upper.dashpot, lm_all(chain->scheme.hold));
    /* Either slab carries the impulse, but in a rigid one it would be a small difference. */
    const lm_mask softer =
        lm_less(upper.slope.rows[0].of[0], link->lower.dashpot.tangent.slope.rows[0].of[0]);
    const lm_pair offset =
        lm_select_pair(softer, lm_at(components, upper, share.offset),
                       lm_at(components, link->lower.dashpot.tangent, rest.offset));
    return (lm_affine){
        lm_select_block(link->split, lm_product(components, upper.slope, share.slope), upper.slope),
        lm_select_pair(link->split, offset, upper.offset)};
}

LM_INLINE void lm_move_link(int components, const lm_chain *chain, lm_link *link, lm_pair jump,
                            bool halfway) {
    if (link->is_split) {
        lm_dashpot *upper = &link->upper.dashpot;
        lm_dashpot *lower = &link->lower.dashpot;
        const lm_real least = lm_all(chain->scheme.hold);
        lm_move_to(components, lower,
                   lm_at(components, lm_share_in_series(components, lower, upper, least), jump),
                   halfway);
        jump = lm_select_pair(
            link->split,
            lm_at(components, lm_share_in_series(components, upper, lower, least), jump), jump);
    }
    lm_move_to(components, &link->upper.dashpot, jump, halfway);
}

/* Takes in link r and the node below it. `reached` is the equation of the node above, with those
 * before it eliminated. The link carries  forward x (the velocity above) - backward x (that below)
 * + known. */
LM_INLINE lm_equation lm_eliminate_link(int components, const lm_chain *chain, lm_index r,
                                        lm_equation reached) {
    lm_link *link = &chain->links[r];
    const lm_equation a = lm_own_equation(components, chain, r);
    const lm_equation b = lm_own_equation(components, chain, r + 1);
    const lm_affine tangent = lm_tangent_of(components, chain, link);
    const lm_block forward = lm_block_sum(components, -link->from_above, a.matrix,
                                          lm_shifted(tangent.slope, link->linear.forward));
    const lm_block backward = lm_block_sum(components, -link->from_below, b.matrix,
                                           lm_shifted(tangent.slope, link->linear.backward));
    const lm_block difference = lm_shifted(
        lm_block_sum(components, link->from_below, b.matrix,
                     lm_block_sum(components, -link->from_above, a.matrix, (lm_block){0})),
        link->linear.forward - link->linear.backward);
    const lm_pair known =
        lm_pair_sum(components, link->from_above, a.load,
                    lm_pair_sum(components, -link->from_below, b.load, tangent.offset));
    const lm_block inverse =
        lm_inverse(components, lm_block_sum(components, lm_all(1), reached.matrix, forward));
    const lm_affine jump = {
        lm_product(components, inverse,
                   lm_block_sum(components, lm_all(1), reached.matrix, difference)),
        lm_applied(components, inverse, lm_minus(components, reached.load, known))};
    lm_put_affine(components, &link->eliminated, jump);
    const lm_block passed =
        lm_product(components, reached.matrix, lm_product(components, inverse, backward));
    const lm_pair arriving =
        lm_plus(components, lm_plus(components, b.load, chain->nodes[r + 1].inflow), known);
    return (lm_equation){
        lm_block_sum(components, lm_all(1), passed,
                     lm_shifted(b.matrix, lm_all(chain->scheme.hold))),
        lm_plus(components, arriving, lm_applied(components, forward, jump.offset))};
}

/* After the elimination, the mean velocity is an affine function of the slip. So a bed's law of the
 * mean speed only adds to the bed's tangent. */
LM_INLINE void lm_add_tangent_of_mean(int components, const lm_chain *chain) {
    lm_affine sum = {0};
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_affine jump = chain->links[r].eliminated;
        const lm_block slope = lm_shifted(sum.slope, chain->nodes[r].thickness);
        sum = (lm_affine){
            lm_block_sum(components, lm_all(-1), lm_product(components, slope, jump.slope), slope),
            lm_at(components, (lm_affine){slope, sum.offset}, jump.offset)};
    }
    lm_dashpot *bed = &lm_wall_node(chain, LM_BOTTOM)->dashpot;
    const lm_real rate = chain->criterion.rate;
    const lm_real size = lm_max(rate * bed->stress.value, lm_length(components, bed->predicted));
    const lm_real factor = rate * chain->bed_law.rise / size / chain->bed.speed / chain->bed.speed;
    /* A slip against the mean flow would make the tangent negative. */
    const lm_mask along = lm_less(lm_all(0), lm_inner(components, bed->predicted, chain->mean));
    const lm_block by_mean = lm_outer(
        components, lm_scaled(components, lm_where(along, factor), bed->predicted), chain->mean);
    const lm_real per_depth = 1 / chain->bed.depth;
    const lm_pair change =
        lm_minus(components, lm_scaled(components, per_depth, sum.offset), chain->mean);
    bed->tangent =
        (lm_affine){lm_block_sum(components, per_depth, lm_product(components, by_mean, sum.slope),
                                 bed->tangent.slope),
                    lm_at(components, (lm_affine){by_mean, bed->tangent.offset}, change)};
}

/* Solves the linearized chain, and moves all its velocities and dashpots there. */
LM_INLINE void lm_solve_chain(int components, lm_chain *chain, int iteration) {
    const bool halfway = lm_is_damped(chain, iteration) && iteration % 3 == 0;
    const lm_equation surface = lm_wall_equation(components, chain, LM_SURFACE);
    lm_equation reached = {lm_shifted(surface.matrix, chain->nodes->mass),
                           lm_plus(components, surface.load, chain->nodes->load)};
    for (lm_index r = 0; r <= chain->layers; r++)
        reached = lm_eliminate_link(components, chain, r, reached);
    if (chain->material->mean_speed)
        lm_add_tangent_of_mean(components, chain);
    const lm_equation bed = lm_wall_equation(components, chain, LM_BOTTOM);
    lm_pair u = lm_applied(
        components,
        lm_inverse(components, lm_block_sum(components, lm_all(1), reached.matrix, bed.matrix)),
        lm_plus(components, reached.load, bed.load));
    const lm_pair slip = lm_minus(components, u, chain->walls[LM_BOTTOM].value);
    lm_real fastest = lm_all(0);
    for (lm_index r = chain->layers; r >= 0; r--) {
        lm_link *link = &chain->links[r];
        const lm_pair jump = lm_minus(components, link->eliminated.offset,
                                      lm_applied(components, link->eliminated.slope, u));
        u = lm_plus(components, u, jump);
        lm_move_link(components, chain, link, jump, halfway);
        fastest = lm_max(fastest, lm_extent(components, u));
        lm_approach(components, &chain->nodes[r].u, u, halfway);
        if (lm_has_sides(chain, r))
            lm_move_to(components, &chain->nodes[r].dashpot, u, halfway);
    }
    lm_move_to(components, &lm_wall_node(chain, LM_BOTTOM)->dashpot, slip, halfway);
    lm_move_to(components, &chain->nodes->dashpot,
               lm_minus(components, u, chain->walls[LM_SURFACE].value), halfway);
    chain->fastest = fastest;
    const lm_real creep = chain->material->stops ? 10 * lm_wall_creep(chain) : lm_all(0);
    if (!chain->settles_creep)
        chain->criterion.negligible = lm_fma(lm_all(chain->criterion.tolerance), fastest, creep);
}

#endif
