/* Opening a tracer's arrays, and deriving the scheme's own where the host has others. */
#ifndef LM_SOLVER_SWEEP_COEFFICIENTS_H
#define LM_SOLVER_SWEEP_COEFFICIENTS_H

#include "scheme/column/conversions.h"
#include "solver/sweep/streams.h"

LM_INLINE bool reads_wall_kv(const tile *t, const lm_tracer *tracer, int end) {
    return !lm_is_inner(tracer->conductance ? tracer->conductance : tracer->diffusivity) &&
           lm_sweep_uses_wall_kv(t->sweep, wall_at(t, tracer, end));
}

/* An array per interface, of which rows 0 and n may be read. */
LM_INLINE stream open_whole(tile *t, const lm_array *array, int spare) {
    t->reads_wall_rows = true;
    const stream rows = open_stream(t, array, AT_INTERFACES, spare);
    t->reads_wall_rows = false;
    return rows;
}

typedef struct {
    const lm_tracer *tracer;
    stream given, distance, settling;
    bool fits, reads_wall[2];
} kv_recipe;

/* Of interface r, with the distance `own` between the centres on its sides. */
LM_INLINE lm_real derive_kv(const tile *t, const kv_recipe *from, lm_index r, lm_index j,
                            lm_real own, lm_mask inner, lm_watch *seen) {
    const lm_tracer *tracer = from->tracer;
    lm_real kv = row_of(&from->given, r, j);
    lm_keep_watch(seen, kv);
    if (t->sweep->on_interfaces) {
        const lm_real next = row_of(&from->given, r + 1, j);
        lm_keep_watch(seen, next);
        lm_keep_watch(seen, row_of(&t->host_h, r, j));
        return lm_kv_over(0.5 * (kv + next), row_of(&t->host_h, r, j), own);
    }
    if (tracer->conductance) {
        kv = lm_kv_of_conductance(kv, own);
    } else if (tracer->distance) {
        lm_real distance = row_of(&from->distance, r, j);
        distance = lm_is_inner(tracer->distance) ? lm_select(inner, distance, own) : distance;
        lm_keep_watch(seen, distance);
        kv = lm_kv_over(kv, distance, own);
    }
    if (from->fits)
        kv = lm_select(inner, lm_fitted_kv(kv, row_of(&from->settling, r, j), own), kv);
    return kv;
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

LM_SEPARATE void derive_diffusivity(const tile *t, const kv_recipe *recipe, matrix *m) {
    const kv_recipe from = *recipe;
    row *rows = tile_array(t, KV);
    for (lm_index j = 0; j < LM_VECTORS; j++) {
        const lm_mask reads[] = {lm_mask_of(from.reads_wall[NEAR] ? LM_ALL_LANES : 0),
                                 lm_mask_of(from.reads_wall[FAR] ? LM_ALL_LANES : 0)};
        lm_watch seen = {lm_all(0), lm_all(0)};
        lm_mask before = lm_mask_of(0);
        lm_real last = lm_all(0);
        for (lm_index r = t->water.outermost[NEAR]; r <= t->water.outermost[FAR] + 1; r++) {
            const lm_mask after = lies_within(&t->water, r, j);
            const lm_real h = lm_where(after, row_of(&t->h, r < t->n ? r : r - 1, j));
            const lm_mask read = (before & after) | (after & reads[NEAR]) | (before & reads[FAR]);
            lm_watch now = seen;
            rows[r].v[j] = derive_kv(t, &from, r, j, 0.5 * (last + h), before & after, &now);
            seen = (lm_watch){lm_select(read, now.least, seen.least),
                              lm_select(read, now.total, seen.total)};
            before = after;
            last = h;
        }
        m->bad[j] |= ~lm_lanes_of(lm_stays_below(seen, DBL_MAX));
        for (int end = NEAR; end <= FAR; end++)
            if (!from.reads_wall[end])
                extend_to_wall(t, end, j, rows);
    }
    m->kv = stream_of(rows);
    m->lacks_wall_rows = false;
}

LM_INLINE void open_diffusivity(tile *t, const lm_tracer *tracer, stream settling, matrix *m) {
    const bool fits = tracer->settling && !tracer->reduced;
    if (!fits && !tracer->distance && !tracer->conductance && !t->sweep->on_interfaces &&
        !(t->sweep->scheme.high_order && lm_is_inner(tracer->diffusivity))) {
        m->kv = open_stream(t, tracer->diffusivity, AT_INTERFACES, KV);
        m->lacks_wall_rows = lm_is_inner(tracer->diffusivity);
        return;
    }
    const kv_recipe recipe = {
        tracer,
        open_whole(t, tracer->conductance ? tracer->conductance : tracer->diffusivity, GIVEN_KV),
        open_whole(t, t->sweep->on_interfaces ? NULL : tracer->distance, DISTANCE),
        settling,
        fits,
        {reads_wall_kv(t, tracer, NEAR), reads_wall_kv(t, tracer, FAR)}};
    derive_diffusivity(t, &recipe, m);
}

/* Returns the settling velocity. */
LM_INLINE stream open_drift(tile *t, const lm_tracer *tracer, matrix *m) {
    const stream settling = m->drift = open_whole(t, tracer->settling, SETTLING);
    m->drift_scale = -toward_far_wall(t);
    if (!tracer->velocity)
        return settling;
    const stream upward = m->drift = open_whole(t, tracer->velocity, VELOCITY);
    m->drift_scale = toward_far_wall(t);
    if (!tracer->settling)
        return settling;
    row *rows = tile_array(t, DRIFT);
    for (lm_index r = 0; r <= t->n; r++)
        LM_EACH_VECTOR (j)
            rows[r].v[j] = row_of(&upward, r, j) - row_of(&settling, r, j);
    m->drift = stream_of(rows);
    return settling;
}

LM_INLINE void open_matrix(tile *t, const lm_tracer *tracer, matrix *m) {
    LM_EACH_VECTOR (j)
        m->bad[j] = m->unusual[j] = 0;
    m->sink = open_stream(t, tracer->sink, AT_UNKNOWNS, SINK);
    m->relaxation_rate = open_stream(t, tracer->relaxation_rate, AT_UNKNOWNS, RATE);
    m->lateral_rate =
        open_stream(t, tracer->lateral ? tracer->lateral->rate : NULL, AT_UNKNOWNS, LATERAL_RATE);
    open_diffusivity(t, tracer, open_drift(t, tracer, m), m);
}

LM_SEPARATE stream values_of_content(const tile *t, const stream *content, row *rows) {
    for (lm_index r = t->active.outermost[NEAR]; r <= t->active.outermost[FAR]; r++)
        LM_EACH_VECTOR (j)
            rows[r].v[j] = lm_value_of_content(row_of(content, r, j), row_of(&t->h, r, j));
    return stream_of(rows);
}

LM_INLINE void open_member(tile *t, member *field, int component, lm_tracer *tracer) {
    const int arrays = field->arrays = MEMBER_ARRAYS + component * PER_MEMBER;
    field->tracer = tracer;
    field->unknown = tile_array(t, arrays + UNKNOWN);
    field->q = open_stream(t, tracer->values, AT_UNKNOWNS, arrays + VALUES);
    if (tracer->content && !t->sweep->transposed)
        field->q = values_of_content(t, &field->q, tile_array(t, arrays + CONTENT));
    field->source = open_stream(t, tracer->source, AT_UNKNOWNS, arrays + SOURCE);
    field->target = open_stream(t, tracer->relaxation_target, AT_UNKNOWNS, arrays + TARGET);
    field->interface_flux = open_stream(t, tracer->interface_flux, AT_INTERFACES, arrays + FLUX);
    field->lateral_source = open_stream(t, tracer->lateral ? tracer->lateral->source : NULL,
                                        AT_UNKNOWNS, arrays + LATERAL_SOURCE);
}

#endif
