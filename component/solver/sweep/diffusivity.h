/* A tile's conductances. Finite volumes take the host's own. The test functions and the walls'
 * closures need a kv, which is derived from them, as it is where something settles. */
#ifndef LM_SOLVER_SWEEP_DIFFUSIVITY_H
#define LM_SOLVER_SWEEP_DIFFUSIVITY_H

#include "scheme/column/conversions.h"
#include "solver/sweep/streams.h"

LM_INLINE const lm_array *diffusion_of(const lm_tracer *tracer) {
    return tracer->conductance ? tracer->conductance : tracer->diffusivity;
}

LM_INLINE bool reads_wall_kv(const tile *t, const lm_tracer *tracer, int end) {
    return !lm_is_inner(diffusion_of(tracer)) &&
           lm_sweep_uses_wall_kv(t->sweep, wall_at(t, tracer, end));
}

/* What kv is derived from, beside BY_DISTANCE and BY_CONDUCTANCE. */
enum { FITTED = 1, OF_LAYERS = 2, AT_WALLS = 4 };

typedef struct {
    stream h, host_h, given, distance, settling;
    bool has_inner_distances, reads_wall[2];
    row *kv;
} kv_recipe;

/* Of interface r, with the distance `own` between the centres on its sides. */
LM_INLINE lm_real derive_kv(unsigned how, const kv_recipe *from, lm_index r, lm_index j,
                            lm_real own, lm_mask inner, lm_watch *seen) {
    lm_real kv = fetch(&from->given, r, j);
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
        lm_real distance = fetch(&from->distance, r, j);
        distance = from->has_inner_distances ? lm_select(inner, distance, own) : distance;
        lm_keep_watch(seen, distance);
        kv = lm_kv_over(kv, distance, own);
    }
    if (how & FITTED)
        kv = lm_select(inner, lm_fitted_kv(kv, fetch(&from->settling, r, j), own), kv);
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
LM_INLINE void derive_inside(unsigned how, bool may_have_floats, const tile *t, kv_recipe from,
                             lm_watch seen[LM_VECTORS]) {
    from.h.floats &= may_have_floats;
    from.given.floats = from.distance.floats = from.settling.floats = false;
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
        open_stream(t, diffusion_of(tracer), AT_INTERFACES, GIVEN_KV, DOUBLES_AT_WALLS),
        open_stream(t, how & OF_LAYERS ? NULL : tracer->distance, AT_INTERFACES, GIVEN_DISTANCE,
                    DOUBLES_AT_WALLS),
        m->settling,
        lm_is_inner(tracer->distance),
        {reads_wall_kv(t, tracer, NEAR), reads_wall_kv(t, tracer, FAR)},
        tile_array(t, KV)};
    lm_watch seen[LM_VECTORS] = {0};
    lm_index r = t->water.outermost[NEAR];
    for (; r <= t->water.innermost[NEAR]; r++)
        derive_near_wall(how, t, &from, r, seen);
    if (how == FITTED && !t->h.floats)
        derive_inside(FITTED, false, t, from, seen);
    else
        derive_inside(how, true, t, from, seen);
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

/* What is the same in all tiles. */
LM_SEPARATE void choose_matrix(const tile *t, const lm_tracer *tracer, matrix *m) {
    const lm_scheme *scheme = &t->sweep->scheme;
    const unsigned ratio =
        (tracer->distance ? BY_DISTANCE : 0U) | (tracer->conductance ? BY_CONDUCTANCE : 0U);
    const bool exchanges = lm_wall_exchanges(tracer->walls[LM_BOTTOM].kind) ||
                           lm_wall_exchanges(tracer->walls[LM_SURFACE].kind);
    m->owner = tracer;
    m->terms = tracer->terms & (WITH_DRIFT | KEEPS_FACTORS);
    m->terms |= scheme->high_order ? HIGH_ORDER | (exchanges ? REACHES : 0U)
                : scheme->ramp > 0 ? 0U
                                   : VOLUMES;
    m->lacks_wall_rows = lm_is_inner(diffusion_of(tracer));
    m->derives = (tracer->settling && !tracer->reduced ? FITTED : 0U) |
                 (t->sweep->on_interfaces ? OF_LAYERS : 0U) |
                 (scheme->high_order && m->lacks_wall_rows ? AT_WALLS : 0U);
    if (m->derives || exchanges || !(m->terms & VOLUMES))
        m->derives |= ratio;
    else
        m->terms |= ratio;
    m->factors = factors_from(t, FACTORS, m->terms);
}

LM_INLINE void open_diffusivity(tile *t, const lm_tracer *tracer, matrix *m) {
    if (m->derives) {
        derive_diffusivity(m->derives, t, tracer, m);
        return;
    }
    open_rows(t, diffusion_of(tracer), AT_INTERFACES, HOST_KV,
              m->terms & HIGH_ORDER ? DOUBLES : ANY_TYPE, &m->kv);
    if (m->terms & BY_DISTANCE)
        open_rows(t, tracer->distance, AT_INTERFACES, DISTANCE, ANY_TYPE, &m->distance);
    if (m->kv.floats || m->distance.floats)
        m->terms |= WITH_FLOATS;
}

#endif
