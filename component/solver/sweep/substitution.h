/* The substitution in a tile, from the far wall back to the near one, which writes the results. */
#ifndef LM_SOLVER_SWEEP_SUBSTITUTION_H
#define LM_SOLVER_SWEEP_SUBSTITUTION_H

#include "solver/sweep/walls.h"

/* A value has collapsed if it has shrunk by more than this factor. */
#define COLLAPSE 256.0

/* An undo record of more cells than this would only push the host's data out of the caches. */
enum { CACHED_CELLS = 1 << 18 };

/* Where the results go, and what they replace. */
typedef struct {
    stream rows, replaced;
    bool staged;               /* in the tile's own rows */
    double *saved[LM_VECTORS]; /* NULL if nothing is kept */
    enum { NOT_SAVED, SAVED_NEAR, SAVED_FAR, SAVED_BY_LANES } saving;
} destination;

LM_INLINE destination destination_of(const pass *p, const member *field, bool staged) {
    const tile *t = p->t;
    const lm_sweep *sweep = t->sweep;
    const lm_undo *undo = &field->tracer->undo;
    if (p->stage == FIRST_STAGE)
        return (destination){stream_of(tile_array(t, STAGE)), field->replaced, .saving = NOT_SAVED};
    const window view = window_on(t, field->tracer->result, AT_UNKNOWNS);
    destination to = {.replaced = field->replaced,
                      .staged = staged || !has_adjacent(t, &view, LAMINA_DOUBLE)};
    to.rows = to.staged ? stream_of(tile_array(t, RESULT)) : host_stream(&view);
    to.saving =
        !undo->values ? NOT_SAVED
        : p->careful  ? SAVED_BY_LANES
        : (sweep->end - sweep->first) * sweep->rows * t->n * sweep->tracer_count > CACHED_CELLS
            ? SAVED_FAR
            : SAVED_NEAR;
    LM_EACH_VECTOR (j)
        to.saved[j] = undo->values ? undo->values + (t->count + j) * t->n * LM_WIDTH : NULL;
    return to;
}

LM_INLINE void replace(const destination *to, lm_index r, lm_index j, lm_mask mask, lm_real value) {
    if (to->saving == SAVED_NEAR)
        lm_store(to->saved[j] + r * LM_WIDTH, row_of(&to->replaced, r, j));
    else if (to->saving == SAVED_FAR)
        lm_store_far(to->saved[j] + r * LM_WIDTH, row_of(&to->replaced, r, j));
    else if (to->saving == SAVED_BY_LANES)
        lm_store_where(to->saved[j] + r * LM_WIDTH, mask, row_of(&to->replaced, r, j));
    lm_store_where(to->rows.at[j] + r * to->rows.stride, mask, value);
}

/* What a vector carries from row to row. */
typedef struct {
    lm_real unknown, result;
    lm_real size, margin; /* the sum of the results' magnitudes; negative after a collapse */
} wake;

typedef struct {
    stream q;
    const row *unknown, *gain;
    destination to;
    double stretch;
    double kept; /* 1, or 0 if the result is the change alone */
    row base_share;
    row *mean, *change; /* u and q' - q, for the diagnostics */
    bool adds_stage;
    bool empties_differ; /* from their outer layer */
} substitution;

enum { FROM_SHARE = 1, RECORDS = 2 };

LM_INLINE lm_real result_of(unsigned how, const substitution *s, lm_real q, lm_real unknown,
                            lm_index j) {
    if (how & FROM_SHARE)
        return lm_end_of_step(s->stretch, s->kept * q, s->kept * s->base_share.v[j] * q, unknown);
    return lm_fma(lm_all(s->stretch), unknown, s->kept * q);
}

LM_INLINE void record(unsigned how, const substitution *s, lm_index r, lm_index j, lm_real q,
                      lm_real unknown) {
    const lm_real base = how & FROM_SHARE ? s->base_share.v[j] * q : q;
    lm_real mean = base + unknown;
    lm_real change = s->stretch * ((base - q) + unknown);
    if (s->adds_stage) {
        mean = (1 - LM_STAGE) * s->mean[r].v[j] + LM_STAGE * mean;
        change += s->change[r].v[j];
    }
    s->mean[r].v[j] = mean;
    s->change[r].v[j] = change;
}

/* `known` is the row's unknown. */
LM_INLINE wake finish_row(unsigned how, const substitution *s, lm_index r, lm_index j,
                          lm_real known, wake at) {
    const lm_real q = row_of(&s->q, r, j);
    const lm_real result = result_of(how, s, q, known, j);
    const lm_real u = how & FROM_SHARE ? s->base_share.v[j] * q + known : q + known;
    if (how & RECORDS)
        record(how, s, r, j, q, known);
    return (wake){known, result, at.size + lm_abs(result),
                  lm_min(at.margin, lm_fma(lm_all(COLLAPSE), lm_abs(u), -lm_abs(q)))};
}

LM_INLINE lm_real substituted(const substitution *s, lm_index r, lm_index j, wake at) {
    return lm_fma(s->gain[r].v[j], at.unknown, s->unknown[r].v[j]);
}

LM_INLINE bool has_wall_value(const pass *p, const member *field, int end) {
    return lm_wall_exchanges(wall_at(p->t, field->tracer, end)->kind) || has_offset(p, field, end);
}

/* An empty layer beyond a wall takes the value at the wall. */
LM_INLINE lm_real value_beyond(const pass *p, const member *field, int end, lm_index j,
                               lm_real outer) {
    return lm_value_at_wall(p->m->closures[end][j].opening, outer, field->walls[end][j].value) +
           (field->offsets[end][j].shift - field->offsets[end][j].pull * outer);
}

/* Near the walls. Lanes that have not started, or have finished, stand still. */
LM_INLINE wake finish_some(unsigned how, const substitution *s, const pass *p, const member *field,
                           lm_index r, lm_index j, wake at) {
    const tile *t = p->t;
    const lm_real here = lm_all((double)r);
    const lm_mask started = lm_at_most(here, t->water.ends[FAR].v[j]);
    const lm_mask moves = started & lm_at_most(t->water.ends[NEAR].v[j], here);
    const lm_real known =
        lm_select(lm_less(here, t->water.ends[FAR].v[j]), substituted(s, r, j, at), at.unknown);
    const wake next = finish_row(how, s, r, j, known, at);
    at = (wake){lm_select(moves, known, at.unknown), lm_select(moves, next.result, at.result),
                lm_select(moves, next.size, at.size), lm_select(moves, next.margin, at.margin)};
    lm_real result = at.result;
    lm_mask written = moves;
    if (t->has_empties) {
        written = lies_within(&t->active, r, j);
        if (s->empties_differ)
            result = lm_select(moves, result,
                               lm_select(started, value_beyond(p, field, NEAR, j, result),
                                         value_beyond(p, field, FAR, j, result)));
    }
    replace(&s->to, r, j, written & lm_mask_of(p->lanes[j]), result);
    return at;
}

LM_INLINE void note_outcome(const pass *p, member *field, lm_index j, wake at) {
    const lm_tracer *tracer = field->tracer;
    const double limit = tracer->result->type == LAMINA_FLOAT ? FLT_MAX : DBL_MAX;
    const bool may_collapse = !tracer->lateral && (p->careful || p->stage == ONLY_STAGE);
    field->outer[NEAR].v[j] = at.result;
    field->overflowed[j] = p->lanes[j] & ~lm_lanes_of(lm_at_most(at.size, lm_all(limit)));
    field->collapsed[j] |=
        field->overflowed[j] |
        (may_collapse ? p->lanes[j] & lm_lanes_of(lm_less(at.margin, lm_all(0))) : 0);
}

LM_INLINE void substitute(unsigned how, const pass *p, member *field, const destination *to) {
    const tile *t = p->t;
    const lm_lateral_terms *lateral = field->tracer->lateral;
    const substitution s = {field->q,
                            field->unknown,
                            p->m->factors.gain,
                            *to,
                            p->stretch,
                            !(lateral && lateral->change_only),
                            p->base_share,
                            tile_array(t, MEAN),
                            tile_array(t, CHANGE),
                            p->stage == SECOND_STAGE,
                            t->has_empties && !(lateral && lateral->change_only) &&
                                (has_wall_value(p, field, NEAR) || has_wall_value(p, field, FAR))};
    wake at[LM_VECTORS];
    lm_mask lanes[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        const lm_real last = field->last_unknown.v[j];
        field->outer[FAR].v[j] = result_of(how, &s, field->last[j].q, last, j);
        at[j] = (wake){last, field->outer[FAR].v[j], lm_all(0), lm_all(0)};
        lanes[j] = lm_mask_of(p->lanes[j]);
    }
    const lm_index first = t->active.outermost[NEAR];
    const lm_index all_from = t->water.innermost[NEAR];
    const lm_index all_to = t->water.innermost[FAR] - 1;
    for (lm_index r = t->active.outermost[FAR]; r >= first; r--) {
        for (; r <= all_to && r >= all_from; r--) {
            LM_EACH_VECTOR (j) {
                at[j] = finish_row(how, &s, r, j, substituted(&s, r, j, at[j]), at[j]);
                replace(&s.to, r, j, lanes[j], at[j].result);
            }
        }
        if (r < first)
            break;
        LM_EACH_VECTOR (j)
            at[j] = finish_some(how, &s, p, field, r, j, at[j]);
    }
    LM_EACH_VECTOR (j)
        note_outcome(p, field, j, at[j]);
}

LM_SEPARATE void substitute_plainly(const pass *p, member *field, const destination *to) {
    substitute(0, p, field, to);
}

LM_SEPARATE void substitute_and_record(const pass *p, member *field, const destination *to) {
    substitute(RECORDS, p, field, to);
}

LM_SEPARATE void substitute_carefully(const pass *p, member *field, const destination *to) {
    substitute(FROM_SHARE | RECORDS, p, field, to);
}

#endif
