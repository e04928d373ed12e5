/* From one vector of a sweep's tile to a chain. Part of kernel.c. */
#ifndef LM_SOLVER_RHEOLOGY_LOADING_H
#define LM_SOLVER_RHEOLOGY_LOADING_H

#include "solver/rheology/chain.h"
#include "solver/rheology/rheology.h"
#include "solver/sweep/geometry.h"
#include "solver/sweep/walls.h"

typedef struct {
    tile t;
    matrix m;
    member fields[LM_MAX_COMPONENTS];
    stream pore_pressure;
    lm_index j;       /* the vector in the chain */
    lm_lanes lanes;   /* those that still iterate */
    lm_lanes refused; /* by the host's law */
    lm_watch seen;    /* the coefficients that the sweep will not see */
    lm_chain chain;
} converger;

static const int walls_in_order[] = {[NEAR] = LM_SURFACE, [FAR] = LM_BOTTOM};

/* Returns the lanes with a parameter that breaks its rule. */
LM_SEPARATE lm_lanes load_parameters(converger *self) {
    lm_chain *chain = &self->chain;
    lm_lanes good = LM_ALL_LANES;
    for (lm_parameter p = 0; p < LM_PORE_PRESSURE; p++) {
        const lm_array *given = chain->material->of[p];
        chain->parameters[p] =
            given ? per_column(&self->t, given, self->j) : lm_all(lm_parameter_rules[p].fallback);
        good &= given ? lm_lanes_of(lm_obeys_rule(p, chain->parameters)) : LM_ALL_LANES;
    }
    return ~good;
}

LM_INLINE void load_wall(int components, converger *self, int end) {
    const tile *t = &self->t;
    const lm_index j = self->j;
    const lm_sweep_wall *given = wall_at(t, self->fields->tracer, end);
    lm_chain_wall *wall = &self->chain.walls[walls_in_order[end]];
    *wall = (lm_chain_wall){
        t->water.ends[end].v[j] + (double)(end == FAR),
        .holds_value = given->kind == LM_WALL_VALUE || given->kind == LM_WALL_SLIP,
        .linear = per_column(t, given->kind == LM_WALL_ROBIN ? given->coefficient : given->drag, j),
        .quadratic = quadratic_drag(t, given, pick(t, &t->h, end, 0, j), j, &self->seen)};
    lm_keep_watch(&self->seen, wall->linear);
    LM_UNROLLED (c, components)
        wall->value.of[c] = per_column(t, wall_at(t, self->fields[c].tracer, end)->value, j);
    *lm_wall_node(&self->chain, walls_in_order[end]) = (lm_node){.u = wall->value};
}

/* Nodes beyond a wall start at its value. Returns the sum of the loads' sizes. */
LM_INLINE lm_real load_layers(int c, converger *self) {
    const tile *t = &self->t;
    const lm_index j = self->j;
    const lm_chain *chain = &self->chain;
    const layer_inputs in = inputs_of(
        &(pass){&self->t, &self->m, .scheme = chain->scheme, .late = 1 / chain->scheme.theta},
        &self->fields[c]);
    lm_real inflows[2];
    for (int end = NEAR; end <= FAR; end++)
        inflows[end] =
            chain->scheme.rate * per_column(t, wall_at(t, self->fields[c].tracer, end)->flux, j);
    lm_real size = lm_abs(inflows[NEAR]) + lm_abs(inflows[FAR]);
    for (lm_index r = 0; r < t->n; r++) {
        lm_node *node = &chain->nodes[r + 1];
        const lm_real here = lm_all((double)r);
        const lm_mask inside = lies_within(&t->water, r, j);
        layer own =
            layer_terms(WITH_SOURCE | WITH_SINK | WITH_RELAXATION, &in, read_layer(&in, r, j), j);
        node->inflow.of[c] = lm_all(0);
        LM_UNROLLED (end, 2) {
            const lm_mask outer = lm_equal(t->water.ends[end].v[j], here);
            node->inflow.of[c] += lm_where(outer, inflows[end]);
            if (t->has_empties[end])
                own.sum += lm_where(outer, t->empty_mass[end].v[j]);
        }
        node->thickness = lm_where(inside, own.h);
        node->retention = lm_where(inside, own.retention);
        node->mass = lm_where(inside, own.sum);
        node->load.of[c] = lm_where(inside, lm_fma(own.sum, own.q, own.load));
        node->u.of[c] = lm_select(inside, own.q,
                                  lm_select(lm_less(here, t->water.ends[NEAR].v[j]),
                                            chain->walls[LM_SURFACE].value.of[c],
                                            chain->walls[LM_BOTTOM].value.of[c]));
        size += lm_abs(node->load.of[c]);
    }
    return size;
}

LM_INLINE void load_link(int components, converger *self, lm_index r,
                         const lm_real slip_lengths[2]) {
    const tile *t = &self->t;
    const lm_index j = self->j;
    const lm_chain *chain = &self->chain;
    const bool has_kv = !self->m.lacks_wall_rows || (r > 0 && r < t->n);
    const lm_real kv = has_kv ? row_of(&self->m.kv, r, j) : lm_all(0);
    lm_mask flexible = lm_less(chain->walls[LM_SURFACE].link, lm_all((double)r)) &
                       lm_less(lm_all((double)r), chain->walls[LM_BOTTOM].link);
    lm_mask used = flexible;
    lm_real distance =
        lm_max(0.5 * (chain->nodes[r].thickness + chain->nodes[r + 1].thickness), lm_all(LM_GAP));
    LM_UNROLLED (end, 2) {
        const int wall = walls_in_order[end];
        const lm_mask here = lm_is_at_wall(chain, wall, r);
        if (!lm_any(here))
            continue;
        const lm_sweep_wall *given = &self->fields->tracer->walls[wall];
        if (lm_sweep_uses_wall_kv(t->sweep, given) ||
            (wall == LM_BOTTOM && lm_slides(chain->material)))
            used |= here;
        flexible |=
            here & lm_has_half_layer(chain->material, wall, given->kind, lm_less(lm_all(0), kv));
        distance += lm_where(here, slip_lengths[end]);
    }
    const lm_real pore_pressure =
        lm_where(used | lm_is_at_wall(chain, LM_BOTTOM, r), row_of(&self->pore_pressure, r, j));
    chain->links[r].host_kv = chain->links[r].host_rise = lm_where(used, kv);
    lm_keep_watch(&self->seen, chain->links[r].host_kv);
    self->seen.total += lm_abs(pore_pressure);
    lm_start_link(components, chain, r, lm_where(flexible, distance), pore_pressure,
                  lm_regularization_of(chain->material));
}

LM_INLINE void load_chain(int components, converger *self, lm_scheme scheme) {
    const tile *t = &self->t;
    lm_chain *chain = &self->chain;
    chain->scheme = scheme;
    chain->standard = (lm_standard){.tolerance = chain->material->tolerance};
    lm_real slip_lengths[2];
    lm_pair outer[LM_WALL_COUNT] = {0};
    for (int end = NEAR; end <= FAR; end++) {
        const lm_sweep_wall *given = wall_at(t, self->fields->tracer, end);
        load_wall(components, self, end);
        slip_lengths[end] =
            per_column(t, given->kind == LM_WALL_SLIP ? given->coefficient : NULL, self->j);
        LM_UNROLLED (c, components)
            outer[walls_in_order[end]].of[c] = pick(t, &self->fields[c].q, end, 0, self->j);
    }
    LM_UNROLLED (c, components)
        chain->standard.round_off += (16 * DBL_EPSILON) * load_layers((int)c, self);
    for (lm_index r = 0; r <= t->n; r++)
        load_link(components, self, r, slip_lengths);
    lm_start_nodes(components, chain, outer, lm_regularization_of(chain->material));
}

#endif
