/* The substitution in a tile, from the far wall back to the near one, which writes the results. */
#ifndef LM_SOLVER_SWEEP_SUBSTITUTION_H
#define LM_SOLVER_SWEEP_SUBSTITUTION_H

#include "scheme/column/rounding.h"
#include "solver/sweep/walls.h"

enum { STRETCHED = 1, CHANGE_ONLY = 2 };

/* What a vector carries from row to row. */
typedef struct {
    lm_real unknown;
    lm_real size;   /* of the results, each with a weight of its own: so a checksum too */
    lm_real margin; /* negative after a collapse */
} wake;

typedef struct {
    stream to;
    const row *base, *rest, *gain;
    row *unknown;
    double stretch;
    lm_mask lanes[LM_VECTORS];
    row ends[2]; /* of the water in those lanes */
} substitution;

/* Near the walls, only `some` lanes have water in the row. The others stand still. */
LM_INLINE wake substitute_row(unsigned how, bool some, const substitution *s, lm_index r,
                              lm_index j, wake at) {
    const lm_real base = s->base[r].v[j];
    lm_real known = lm_fma(s->gain[r].v[j], at.unknown, s->unknown[r].v[j]);
    if (some)
        known = lm_select(lm_less(lm_all((double)r), s->ends[FAR].v[j]), known, at.unknown);
    s->unknown[r].v[j] = known;
    lm_real result = how & CHANGE_ONLY ? known : base + known;
    if (how & STRETCHED)
        result = base + lm_stretched(s->stretch, s->rest ? s->rest[r].v[j] : lm_all(0), known);
    const wake next = {known, lm_fma(at.size, lm_all(1 + 0x1p-16), lm_abs(result)),
                       lm_min(at.margin, lm_margin_to_collapse(base, base + known))};
    const lm_mask lanes = some ? lies_between(s->ends, r, j) : s->lanes[j];
    ask_for_next(&s->to, r, j);
    replace(&s->to, r, j, lanes, result);
    return some ? (wake){known, lm_select(lanes, next.size, at.size),
                         lm_select(lanes, next.margin, at.margin)}
                : next;
}

LM_INLINE void note_outcome(const pass *p, member *field, lm_index j, wake at) {
    const lm_tracer *tracer = field->tracer;
    const double limit = tracer->result->type == LAMINA_FLOAT ? FLT_MAX : DBL_MAX;
    const bool may_collapse = !tracer->lateral && (p->careful || p->stage == ONLY_STAGE);
    field->checksum.v[j] = at.size;
    field->spoilt[j] |=
        p->lanes[j] & (~lm_lanes_of(lm_at_most(at.size, lm_all(limit))) |
                       (may_collapse ? lm_lanes_of(lm_less(at.margin, lm_all(0))) : 0));
}

LM_INLINE void substitute(unsigned how, const pass *p, member *field, const stream *to) {
    const extent *water = &p->t->water;
    substitution s;
    s.to = copy_of(to, false);
    s.rest = how & STRETCHED && field->terms & WITH_REST ? field->rest : NULL;
    s.base = field->base;
    s.gain = p->m->factors.gain;
    s.unknown = field->unknown;
    s.stretch = p->stretch;
    wake at[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        at[j] = (wake){field->last_unknown.v[j], lm_all(0), lm_all(0)};
        s.lanes[j] = lm_mask_of(p->lanes[j]);
        s.ends[NEAR].v[j] = lm_select(s.lanes[j], water->ends[NEAR].v[j], lm_all(NAN));
        s.ends[FAR].v[j] = water->ends[FAR].v[j];
    }
    const lm_index all_from = water->innermost[NEAR];
    const lm_index all_to = water->innermost[FAR] - 1;
    for (lm_index r = water->outermost[FAR], first = water->outermost[NEAR]; r >= first;) {
        for (const lm_index stop = r > all_to && all_to >= all_from ? all_to + 1 : first; r >= stop;
             r--)
            LM_EACH_VECTOR (j)
                at[j] = substitute_row(how, true, &s, r, j, at[j]);
        for (; r >= all_from; r--)
            LM_EACH_VECTOR (j)
                at[j] = substitute_row(how, false, &s, r, j, at[j]);
    }
    LM_EACH_VECTOR (j)
        note_outcome(p, field, j, at[j]);
}

LM_SEPARATE void substitute_plainly(const pass *p, member *field, const stream *to) {
    substitute(0, p, field, to);
}

LM_SEPARATE void substitute_anyhow(unsigned how, const pass *p, member *field, const stream *to) {
    substitute(how, p, field, to);
}

LM_SEPARATE void round_results(const pass *p, const member *field, stream to) {
    const tile *t = p->t;
    const row *results = tile_array(t, RESULT);
    const stream h = t->h;
    const extent water = t->water;
    lm_rounding state[LM_VECTORS];
    lm_mask lanes[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        state[j] = lm_start_rounding(field->checksum.v[j]);
        lanes[j] = lm_mask_of(p->lanes[j]);
    }
    for (lm_index r = water.outermost[NEAR]; r <= water.outermost[FAR]; r++) {
        const row own = read_row(&h, r);
        LM_EACH_VECTOR (j) {
            const lm_mask wet = lanes[j] & lies_within(&water, r, j);
            replace(&to, r, j, wet,
                    lm_round_to_float(lm_where(wet, results[r].v[j]), lm_where(wet, own.v[j]),
                                      &state[j]));
        }
    }
}

/* An empty layer beyond a wall takes the value at the wall. */
LM_INLINE lm_real value_beyond(const pass *p, const member *field, int end, lm_index j,
                               lm_real outer) {
    return lm_value_at_wall(p->m->closures[end][j].opening, outer, field->walls[end][j].value) +
           (field->offsets[end][j].shift - field->offsets[end][j].pull * outer);
}

/* For the fluxes, it notes in the tile's array BEYOND how much content they gain. */
LM_SEPARATE void fill_empties(unsigned how, const pass *p, const member *field, int end,
                              const stream *rows) {
    const stream to = copy_of(rows, true);
    const tile *t = p->t;
    const bool differs =
        !(how & CHANGE_ONLY) &&
        (lm_wall_exchanges(wall_at(t, field->tracer, end)->kind) || has_offset(p, field, end));
    const empties beyond = empties_beyond(t, end, p->lanes);
    row value;
    LM_EACH_VECTOR (j) {
        value.v[j] = pick(t, &to, end, 0, j);
        value.v[j] = differs ? value_beyond(p, field, end, j, value.v[j]) : value.v[j];
    }
    for (lm_index j = 0; j < LM_VECTORS && wants_fluxes(field->tracer); j++) {
        for (lm_index r = beyond.first; r <= beyond.last; r++) {
            lm_real *gained = &tile_array(t, BEYOND)[r].v[j];
            const lm_real h = row_of(&t->h, r, j);
            const lm_real gain =
                h * (value.v[j] - value_of(field->terms, row_of(&field->q, r, j), h));
            *gained = lm_select(lies_between(beyond.ends, r, j),
                                p->stage == SECOND_STAGE ? *gained + gain : gain, *gained);
        }
    }
    for (lm_index r = beyond.first; r <= beyond.last; r++)
        LM_EACH_VECTOR (j)
            replace(&to, r, j, lies_between(beyond.ends, r, j), value.v[j]);
}

LM_INLINE void write_results(const pass *p, member *field, const stream *to) {
    const lm_tracer *tracer = field->tracer;
    const unsigned how = (p->stretch != 1 ? STRETCHED : 0U) |
                         (tracer->lateral && tracer->lateral->change_only ? CHANGE_ONLY : 0U);
    const bool rounds = tracer->result->type == LAMINA_FLOAT && p->stage != FIRST_STAGE;
    stream own;
    if (rounds)
        own = stream_of(tile_array(p->t, RESULT));
    if (how)
        substitute_anyhow(how, p, field, rounds ? &own : to);
    else
        substitute_plainly(p, field, rounds ? &own : to);
    if (rounds)
        round_results(p, field, *to);
    for (int end = NEAR; end <= FAR; end++)
        if (p->t->has_empties[end])
            fill_empties(how, p, field, end, to);
}

#endif
