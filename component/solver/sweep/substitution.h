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
    stream rest, to;
    const row *base, *gain;
    row *unknown;
    double stretch;
    lm_mask lanes[LM_VECTORS];
} substitution;

/* Near the walls, only `some` lanes have water in the row. The others stand still. */
LM_INLINE wake substitute_row(unsigned how, bool some, const substitution *s, const extent *water,
                              lm_index r, lm_index j, wake at) {
    const lm_real base = s->base[r].v[j];
    lm_real known = lm_fma(s->gain[r].v[j], at.unknown, s->unknown[r].v[j]);
    if (some)
        known = lm_select(lm_less(lm_all((double)r), water->ends[FAR].v[j]), known, at.unknown);
    s->unknown[r].v[j] = known;
    lm_real result = how & CHANGE_ONLY ? known : base + known;
    if (how & STRETCHED)
        result = base + lm_stretched(s->stretch, row_of(&s->rest, r, j), known);
    const wake next = {known, lm_fma(at.size, lm_all(1 + 0x1p-16), lm_abs(result)),
                       lm_min(at.margin, lm_margin_to_collapse(base, base + known))};
    const lm_mask lanes = some ? s->lanes[j] & lies_within(water, r, j) : s->lanes[j];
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
    substitution s = {rest_of(p->t, field), *to, field->base, p->m->factors.gain, field->unknown,
                      .stretch = p->stretch};
    s.rest.floats = s.to.floats = false;
    wake at[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        at[j] = (wake){.unknown = field->last_unknown.v[j]};
        s.lanes[j] = lm_mask_of(p->lanes[j]);
    }
    const lm_index all_from = water->innermost[NEAR];
    const lm_index all_to = water->innermost[FAR] - 1;
    for (lm_index r = water->outermost[FAR], first = water->outermost[NEAR]; r >= first; r--) {
        for (; r >= all_from && r <= all_to; r--)
            LM_EACH_VECTOR (j)
                at[j] = substitute_row(how, false, &s, water, r, j, at[j]);
        if (r >= first)
            LM_EACH_VECTOR (j)
                at[j] = substitute_row(how, true, &s, water, r, j, at[j]);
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
                              stream to) {
    const tile *t = p->t;
    const bool differs =
        !(how & CHANGE_ONLY) &&
        (lm_wall_exchanges(wall_at(t, field->tracer, end)->kind) || has_offset(p, field, end));
    const extent beyond = empties_beyond(t, end, p->lanes);
    row value;
    LM_EACH_VECTOR (j) {
        value.v[j] = pick(t, &to, end, 0, j);
        value.v[j] = differs ? value_beyond(p, field, end, j, value.v[j]) : value.v[j];
    }
    for (lm_index j = 0; j < LM_VECTORS && wants_fluxes(field->tracer); j++) {
        for (lm_index r = beyond.outermost[NEAR]; r <= beyond.outermost[FAR]; r++) {
            lm_real *gained = &tile_array(t, BEYOND)[r].v[j];
            const lm_real h = row_of(&t->h, r, j);
            const lm_real gain =
                h * (value.v[j] - value_of(field->terms, row_of(&field->q, r, j), h));
            *gained = lm_select(lies_within(&beyond, r, j),
                                p->stage == SECOND_STAGE ? *gained + gain : gain, *gained);
        }
    }
    for (lm_index r = beyond.outermost[NEAR]; r <= beyond.outermost[FAR]; r++)
        LM_EACH_VECTOR (j)
            replace(&to, r, j, lies_within(&beyond, r, j), value.v[j]);
}

LM_INLINE void write_results(const pass *p, member *field, const stream *to) {
    const lm_tracer *tracer = field->tracer;
    const unsigned how = (p->stretch != 1 ? STRETCHED : 0U) |
                         (tracer->lateral && tracer->lateral->change_only ? CHANGE_ONLY : 0U);
    const bool rounds = tracer->result->type == LAMINA_FLOAT && p->stage != FIRST_STAGE;
    const stream own = stream_of(tile_array(p->t, RESULT));
    if (how)
        substitute_anyhow(how, p, field, rounds ? &own : to);
    else
        substitute_plainly(p, field, rounds ? &own : to);
    if (rounds)
        round_results(p, field, *to);
    for (int end = NEAR; end <= FAR; end++)
        if (p->t->has_empties[end])
            fill_empties(how, p, field, end, *to);
}

#endif
