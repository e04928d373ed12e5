/* One step of Newton's method on a chain. The test functions depend on the viscosity too, but
 * weakly, and lag by a step. */
#ifndef LM_SOLVER_RHEOLOGY_NEWTON_H
#define LM_SOLVER_RHEOLOGY_NEWTON_H

#include "solver/rheology/chain.h"

/* From this iteration on, the test functions stay as they are, and every third step goes halfway.
 * That ends the rare cycles. */
enum { LM_PATIENCE = 20 };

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
    return has_sides ? lm_plus(components, inertia, node->resistor.predicted) : inertia;
}

LM_INLINE bool lm_has_sides(const lm_chain *chain, lm_index node) {
    return chain->material->of[LM_SIDE_FRICTION] && node > 0 && node <= chain->layers;
}

/* After lm_evaluate_laws. Returns the lanes where the last solve's stresses are not the laws'. */
LM_INLINE lm_mask lm_linearize_chain(int components, const lm_chain *chain, int iteration) {
    lm_standard standard = chain->standard;
    standard.has_predicted = iteration > 0;
    /* A plug that is at yield throughout has no direction of shear to converge to. */
    standard.excess = standard.tolerance * (iteration < LM_PATIENCE ? 1 : 1000);
    const lm_real rate = lm_all(chain->scheme.rate);
    lm_mask unsettled = lm_mask_of(iteration > 0 ? 0 : LM_ALL_LANES);
    lm_pair above = {0};
    for (lm_index r = 0; r <= chain->layers; r++) {
        lm_link *link = &chain->links[r];
        const lm_pair below = lm_residual_of(components, &chain->nodes[r + 1],
                                             iteration > 0 && lm_has_sides(chain, r + 1));
        const lm_real before[] = {link->from_above, link->from_below};
        if (chain->scheme.ramp != 0 && iteration < LM_PATIENCE)
            lm_update_test_functions(chain, r);
        const lm_pair error =
            lm_pair_sum(components, before[0] - link->from_above, above,
                        lm_scaled(components, link->from_below - before[1], below));
        unsettled |= lm_linearize(components, &link->resistor, rate, error, &standard);
        above = below;
    }
    for (lm_index r = 1; lm_has_sides(chain, r); r++)
        unsettled |=
            lm_linearize(components, &chain->nodes[r].resistor, rate, (lm_pair){0}, &standard);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        unsettled |= lm_linearize(components, &lm_wall_node(chain, wall)->resistor, rate,
                                  (lm_pair){0}, &standard);
    return unsettled;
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
    return (lm_equation){lm_shifted(node->resistor.stiffness, node->mass),
                         lm_minus(components, node->load, node->resistor.known)};
}

LM_INLINE lm_equation lm_wall_equation(int components, const lm_chain *chain, int wall) {
    const lm_resistor *own = &lm_wall_node(chain, wall)->resistor;
    return (lm_equation){lm_shifted(own->stiffness, lm_all(chain->scheme.hold)),
                         lm_minus(components,
                                  lm_applied(components, own->stiffness, chain->walls[wall].value),
                                  own->known)};
}

/* Takes in link r and the node below it. `reached` is the equation of the node above, with those
 * before it eliminated. The link carries  forward x jump + shift x (the velocity below) + known. */
LM_INLINE lm_equation lm_eliminate_link(int components, const lm_chain *chain, lm_index r,
                                        lm_equation reached) {
    lm_link *link = &chain->links[r];
    const lm_equation a = lm_own_equation(components, chain, r);
    const lm_equation b = lm_own_equation(components, chain, r + 1);
    const lm_block stiffness = lm_shifted(link->resistor.stiffness, link->stiffening);
    const lm_block forward = lm_block_sum(components, -link->from_above, a.matrix, stiffness);
    const lm_block backward = lm_block_sum(components, -link->from_below, b.matrix, stiffness);
    const lm_block with_shift =
        lm_block_sum(components, link->from_below, b.matrix,
                     lm_block_sum(components, -link->from_above, a.matrix, reached.matrix));
    const lm_pair known =
        lm_pair_sum(components, link->from_above, a.load,
                    lm_pair_sum(components, -link->from_below, b.load, link->resistor.known));
    const lm_block inverse =
        lm_inverse(components, lm_block_sum(components, lm_all(1), reached.matrix, forward));
    const lm_pair free_jump =
        lm_applied(components, inverse, lm_minus(components, reached.load, known));
    lm_put_pair(components, &link->free_jump, free_jump);
    lm_put_block(components, &link->pull, lm_product(components, inverse, with_shift));
    const lm_block passed =
        lm_product(components, reached.matrix, lm_product(components, inverse, backward));
    const lm_pair arriving =
        lm_plus(components, lm_plus(components, b.load, chain->nodes[r + 1].inflow), known);
    return (lm_equation){lm_block_sum(components, lm_all(1), passed,
                                      lm_shifted(b.matrix, lm_all(chain->scheme.hold))),
                         lm_plus(components, arriving, lm_applied(components, forward, free_jump))};
}

/* Solves the linearized chain, and moves all its velocities and resistors there. */
LM_INLINE void lm_solve_chain(int components, lm_chain *chain, int iteration) {
    const bool halfway = iteration >= LM_PATIENCE && iteration % 3 == 0;
    lm_equation reached = lm_wall_equation(components, chain, LM_SURFACE);
    for (lm_index r = 0; r <= chain->layers; r++)
        reached = lm_eliminate_link(components, chain, r, reached);
    const lm_equation bed = lm_wall_equation(components, chain, LM_BOTTOM);
    lm_pair u = lm_applied(
        components,
        lm_inverse(components, lm_block_sum(components, lm_all(1), reached.matrix, bed.matrix)),
        lm_plus(components, reached.load, bed.load));
    const lm_pair slip = lm_minus(components, u, chain->walls[LM_BOTTOM].value);
    lm_real fastest = lm_all(0);
    for (lm_index r = chain->layers; r >= 0; r--) {
        lm_link *link = &chain->links[r];
        const lm_pair jump =
            lm_minus(components, link->free_jump, lm_applied(components, link->pull, u));
        u = lm_plus(components, u, jump);
        lm_move_to(components, &link->resistor, jump, halfway);
        fastest = lm_max(fastest, lm_extent(components, u));
        lm_approach(components, &chain->nodes[r].u, u, halfway);
        if (lm_has_sides(chain, r))
            lm_move_to(components, &chain->nodes[r].resistor, u, halfway);
    }
    lm_move_to(components, &lm_wall_node(chain, LM_BOTTOM)->resistor, slip, halfway);
    lm_move_to(components, &chain->nodes->resistor,
               lm_minus(components, u, chain->walls[LM_SURFACE].value), halfway);
    const lm_real creep = chain->material->stops ? 10 * chain->nodes->resistor.floor : lm_all(0);
    chain->standard.negligible = lm_fma(lm_all(chain->standard.tolerance), fastest, creep);
}

/* Below theta = 1, whether the end of the step has a jump that is against the old one. Friction
 * would then have turned the flow round, where it should have stopped it. `size` is the flow's. */
LM_INLINE lm_mask lm_reverses(int components, double theta, lm_pair old, lm_pair mean,
                              lm_real size) {
    const lm_pair end = lm_pair_sum(components, lm_all(theta - 1), old, mean);
    return lm_less(lm_inner(components, old, end), -1e-6 * size * lm_extent(components, old));
}

#endif
