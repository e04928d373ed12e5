/* The substitution in a tile, from the far wall back to the near one, which writes the results. */
#ifndef LM_SOLVER_SWEEP_SUBSTITUTION_H
#define LM_SOLVER_SWEEP_SUBSTITUTION_H

#include "solver/sweep/walls.h"

/* What a loop is compiled for. */
enum { FROM_SHARE = 1, RECORDS = 2, UNSTRETCHED = 4, CHANGE_ONLY = 8, IN_FLOATS = 16 };

typedef struct {
    stream rows;
    bool staged; /* in the tile's own rows */
} destination;

LM_INLINE destination destination_of(const pass *p, const member *field, bool staged) {
    const tile *t = p->t;
    if (p->stage == FIRST_STAGE)
        return (destination){stream_of(tile_array(t, STAGE)), false};
    if (staged || !is_in_place(t, field->tracer->result))
        return (destination){stream_of(tile_array(t, RESULT)), true};
    return (destination){host_stream(t, field->tracer->result, AT_UNKNOWNS), false};
}

LM_INLINE void replace(const destination *to, lm_index r, lm_index j, lm_mask mask, lm_real value) {
    void *at = address_in(&to->rows, r * to->rows.stride, j);
    if (to->rows.floats)
        lm_store_floats_where(at, mask, value);
    else
        lm_store_where(at, mask, value);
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
    bool has_empties, empties_differ[2]; /* from their outer layer */
} substitution;

LM_INLINE lm_real result_of(unsigned how, const substitution *s, lm_real q, lm_real unknown,
                            lm_index j) {
    if (how & FROM_SHARE)
        return lm_end_of_step(s->stretch, s->kept * q, s->kept * s->base_share.v[j] * q, unknown);
    if (how & CHANGE_ONLY)
        return unknown;
    return how & UNSTRETCHED ? q + unknown : lm_fma(lm_all(s->stretch), unknown, q);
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
                  lm_min(at.margin, lm_margin_to_collapse(q, u))};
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
    const lm_mask unfinished = lm_at_most(t->water.ends[NEAR].v[j], here);
    const lm_mask moves = unfinished & lm_at_most(here, t->water.ends[FAR].v[j]);
    const lm_real known =
        lm_select(lm_less(here, t->water.ends[FAR].v[j]), substituted(s, r, j, at), at.unknown);
    const wake next = finish_row(how, s, r, j, known, at);
    at = (wake){known, lm_select(moves, next.result, at.result),
                lm_select(moves, next.size, at.size), lm_select(moves, next.margin, at.margin)};
    lm_real result = at.result;
    if (s->empties_differ[NEAR])
        result = lm_select(unfinished, result, value_beyond(p, field, NEAR, j, result));
    replace(&s->to, r, j,
            (s->has_empties ? lies_within(&t->active, r, j) : moves) & lm_mask_of(p->lanes[j]),
            result);
    return at;
}

/* The rows in which no lane has water. */
LM_INLINE void fill_far_empties(const substitution *s, const pass *p, const wake at[LM_VECTORS]) {
    const tile *t = p->t;
    row last;
    LM_EACH_VECTOR (j)
        last.v[j] = lm_select(lm_mask_of(p->lanes[j]), t->active.ends[FAR].v[j], lm_all(-1));
    for (lm_index r = t->water.outermost[FAR] + 1, end = t->active.outermost[FAR]; r <= end; r++)
        LM_EACH_VECTOR (j)
            replace(&s->to, r, j, lm_at_most(lm_all((double)r), last.v[j]), at[j].result);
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

LM_INLINE substitution substitution_of(const pass *p, const member *field, destination to) {
    const lm_lateral_terms *lateral = field->tracer->lateral;
    const bool whole = !(lateral && lateral->change_only);
    return (substitution){field->q,
                          field->unknown,
                          p->m->factors.gain,
                          to,
                          p->stretch,
                          whole,
                          p->base_share,
                          tile_array(p->t, MEAN),
                          tile_array(p->t, CHANGE),
                          p->stage == SECOND_STAGE,
                          p->t->has_empties[NEAR] || p->t->has_empties[FAR],
                          {p->t->has_empties[NEAR] && whole && has_wall_value(p, field, NEAR),
                           p->t->has_empties[FAR] && whole && has_wall_value(p, field, FAR)}};
}

LM_INLINE void substitute(unsigned how, const pass *p, member *field, const destination *to) {
    const tile *t = p->t;
    substitution s = substitution_of(p, field, *to);
    if (!(how & FROM_SHARE))
        s.q.floats = s.to.rows.floats = how & IN_FLOATS;
    wake at[LM_VECTORS];
    lm_mask lanes[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        const lm_real last = field->last_unknown.v[j];
        field->outer[FAR].v[j] = result_of(how, &s, field->last[j].q, last, j);
        at[j] = (wake){last, field->outer[FAR].v[j], lm_all(0), lm_all(0)};
        if (s.empties_differ[FAR])
            at[j].result = value_beyond(p, field, FAR, j, at[j].result);
        lanes[j] = lm_mask_of(p->lanes[j]);
    }
    const lm_index first = t->active.outermost[NEAR];
    const lm_index all_from = t->water.innermost[NEAR];
    const lm_index all_to = t->water.innermost[FAR] - 1;
    if (t->has_empties[FAR])
        fill_far_empties(&s, p, at);
    for (lm_index r = t->water.outermost[FAR]; r >= first;) {
        for (const lm_index stop = r > all_to && all_to >= all_from ? all_to + 1 : first; r >= stop;
             r--)
            LM_EACH_VECTOR (j)
                at[j] = finish_some(how, &s, p, field, r, j, at[j]);
        for (; r >= all_from; r--) {
            LM_EACH_VECTOR (j) {
                at[j] = finish_row(how, &s, r, j, substituted(&s, r, j, at[j]), at[j]);
                replace(&s.to, r, j, lanes[j], at[j].result);
            }
        }
    }
    LM_EACH_VECTOR (j)
        note_outcome(p, field, j, at[j]);
}

#define DEFINE_SUBSTITUTION(name, how)                                                             \
    LM_SEPARATE void substitute_##name(const pass *p, member *field, const destination *to) {      \
        substitute(how, p, field, to);                                                             \
    }
DEFINE_SUBSTITUTION(plainly, UNSTRETCHED)
DEFINE_SUBSTITUTION(stretched, 0)
DEFINE_SUBSTITUTION(floats, IN_FLOATS)
DEFINE_SUBSTITUTION(change, CHANGE_ONLY)
DEFINE_SUBSTITUTION(and_record, RECORDS)
DEFINE_SUBSTITUTION(carefully, FROM_SHARE | RECORDS)

typedef void substitution_loop(const pass *p, member *field, const destination *to);

LM_INLINE substitution_loop *choose_substitution(const pass *p, const member *field) {
    const lm_tracer *tracer = field->tracer;
    if (p->careful)
        return substitute_carefully;
    if (tracer->diagnostics)
        return substitute_and_record;
    if (tracer->lateral && tracer->lateral->change_only)
        return substitute_change;
    if (p->t->reads_floats)
        return substitute_floats;
    return p->stretch == 1 ? substitute_plainly : substitute_stretched;
}

#endif
