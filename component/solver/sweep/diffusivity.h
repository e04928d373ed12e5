/* The scheme's own kv, where the host has distances or conductances, or something settles. */
#ifndef LM_SOLVER_SWEEP_DIFFUSIVITY_H
#define LM_SOLVER_SWEEP_DIFFUSIVITY_H

#include "scheme/column/conversions.h"
#include "solver/sweep/streams.h"

LM_INLINE bool reads_wall_kv(const tile *t, const lm_tracer *tracer, int end) {
    return !lm_is_inner(tracer->conductance ? tracer->conductance : tracer->diffusivity) &&
           lm_sweep_uses_wall_kv(t->sweep, wall_at(t, tracer, end));
}

/* An array per interface, of which rows 0 and n may be read. */
LM_INLINE stream open_whole(tile *t, const lm_array *array, int spare) {
    return lm_is_inner(array) ? open_copy(t, array, AT_INTERFACES, spare)
                              : open_stream(t, array, AT_INTERFACES, spare);
}

/* What kv is derived from. The common sets have a loop of their own. */
enum { BY_DISTANCE = 1, BY_CONDUCTANCE = 2, FITTED = 4, OF_LAYERS = 8 };

typedef struct {
    stream h, host_h, given, distance, settling;
    bool has_inner_distances, reads_wall[2];
    row *kv;
} kv_recipe;

/* Of interface r, with the distance `own` between the centres on its sides. */
LM_INLINE lm_real derive_kv(unsigned how, const kv_recipe *from, lm_index r, lm_index j,
                            lm_real own, lm_mask inner, lm_watch *seen) {
    ask_for_next(&from->given, r, j);
    lm_real kv = row_of(&from->given, r, j);
    lm_keep_watch(seen, kv);
    if (how & OF_LAYERS) {
        const lm_real next = row_of(&from->given, r + 1, j);
        lm_keep_watch(seen, next);
        lm_keep_watch(seen, row_of(&from->host_h, r, j));
        return lm_kv_over(0.5 * (kv + next), row_of(&from->host_h, r, j), own);
    }
    if (how & BY_CONDUCTANCE) {
        kv = lm_kv_of_conductance(kv, own);
    } else if (how & BY_DISTANCE) {
        ask_for_next(&from->distance, r, j);
        lm_real distance = row_of(&from->distance, r, j);
        distance = from->has_inner_distances ? lm_select(inner, distance, own) : distance;
        lm_keep_watch(seen, distance);
        kv = lm_kv_over(kv, distance, own);
    }
    if (how & FITTED) {
        ask_for_next(&from->settling, r, j);
        kv = lm_select(inner, lm_fitted_kv(kv, row_of(&from->settling, r, j), own), kv);
    }
    return kv;
}

/* An interface that lies at a wall in some lanes, or beyond it. */
LM_SEPARATE void derive_near_wall(unsigned how, const tile *t, const kv_recipe *from, lm_index r,
                                  lm_watch seen[LM_VECTORS]) {
    LM_EACH_VECTOR (j) {
        const lm_mask before = lies_within(&t->water, r - 1, j);
        const lm_mask after = lies_within(&t->water, r, j);
        const lm_real both = lm_where(before, row_of(&from->h, r > 0 ? r - 1 : r, j)) +
                             lm_where(after, row_of(&from->h, r < t->n ? r : r - 1, j));
        const lm_mask read =
            (before | (lm_mask_of(from->reads_wall[NEAR] ? LM_ALL_LANES : 0) & after)) &
            (after | (lm_mask_of(from->reads_wall[FAR] ? LM_ALL_LANES : 0) & before));
        lm_watch now = seen[j];
        from->kv[r].v[j] = derive_kv(how, from, r, j, 0.5 * both, before & after, &now);
        seen[j] = (lm_watch){lm_select(read, now.least, seen[j].least),
                             lm_select(read, now.total, seen[j].total)};
    }
}

/* The interfaces that lie within the water in all lanes. */
LM_INLINE void derive_inside(unsigned how, const tile *t, kv_recipe from,
                             lm_watch seen[LM_VECTORS]) {
    from.h.floats = from.given.floats = from.distance.floats = from.settling.floats = false;
    lm_watch own[LM_VECTORS];
    LM_EACH_VECTOR (j)
        own[j] = seen[j];
    for (lm_index r = t->water.innermost[NEAR] + 1, last = t->water.innermost[FAR]; r <= last; r++)
        LM_EACH_VECTOR (j)
            from.kv[r].v[j] = derive_kv(how, &from, r, j,
                                        0.5 * (row_of(&from.h, r - 1, j) + row_of(&from.h, r, j)),
                                        lm_mask_of(LM_ALL_LANES), &own[j]);
    LM_EACH_VECTOR (j)
        seen[j] = own[j];
}

/* Where a wall's kv is not read, the nearest inner one stands in. */
LM_INLINE void extend_to_wall(const tile *t, int end, lm_index j, row *rows) {
    const lm_index inward = end == NEAR ? 1 : -1;
    for (lm_index r = t->water.outermost[end]; r != t->water.innermost[end] + inward; r += inward) {
        const lm_index wall = r + (end == FAR);
        const lm_mask here = lm_equal(t->water.ends[end].v[j], lm_all((double)r));
        const lm_mask alone = lm_equal(t->water.ends[NEAR].v[j], t->water.ends[FAR].v[j]);
        rows[wall].v[j] =
            lm_select(here, lm_where(lm_not(alone), rows[wall + inward].v[j]), rows[wall].v[j]);
    }
}

LM_SEPARATE void derive_diffusivity(unsigned how, tile *t, const lm_tracer *tracer, matrix *m) {
    const kv_recipe from = {
        t->h,
        how & OF_LAYERS ? t->host_h : t->h,
        open_whole(t, tracer->conductance ? tracer->conductance : tracer->diffusivity, GIVEN_KV),
        open_whole(t, how & OF_LAYERS ? NULL : tracer->distance, DISTANCE),
        m->settling,
        lm_is_inner(tracer->distance),
        {reads_wall_kv(t, tracer, NEAR), reads_wall_kv(t, tracer, FAR)},
        tile_array(t, KV)};
    lm_watch seen[LM_VECTORS] = {0};
    lm_index r = t->water.outermost[NEAR];
    for (; r <= t->water.innermost[NEAR]; r++)
        derive_near_wall(how, t, &from, r, seen);
    if (how == FITTED)
        derive_inside(FITTED, t, from, seen);
    else if (how == BY_DISTANCE)
        derive_inside(BY_DISTANCE, t, from, seen);
    else
        derive_inside(how, t, from, seen);
    for (r = r > t->water.innermost[FAR] ? r : t->water.innermost[FAR] + 1;
         r <= t->water.outermost[FAR] + 1; r++)
        derive_near_wall(how, t, &from, r, seen);
    LM_EACH_VECTOR (j) {
        m->bad[j] |= ~lm_lanes_of(lm_stays_below(seen[j], DBL_MAX));
        for (int end = NEAR; end <= FAR; end++)
            if (!from.reads_wall[end])
                extend_to_wall(t, end, j, from.kv);
    }
    m->kv = stream_of(from.kv);
    m->lacks_wall_rows = false;
}

LM_INLINE void open_diffusivity(tile *t, const lm_tracer *tracer, matrix *m) {
    const unsigned how = (tracer->distance ? BY_DISTANCE : 0U) |
                         (tracer->conductance ? BY_CONDUCTANCE : 0U) |
                         (tracer->settling && !tracer->reduced ? FITTED : 0U) |
                         (t->sweep->on_interfaces ? OF_LAYERS : 0U);
    m->lacks_wall_rows = lm_is_inner(tracer->diffusivity);
    if (how || (t->sweep->scheme.high_order && m->lacks_wall_rows))
        derive_diffusivity(how, t, tracer, m);
    else
        m->kv = open_stream(t, tracer->diffusivity, AT_INTERFACES, KV);
}

#endif
