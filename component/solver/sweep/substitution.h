/* The substitution in a tile, from the far wall back to the near one, which writes the results. */
#ifndef LM_SOLVER_SWEEP_SUBSTITUTION_H
#define LM_SOLVER_SWEEP_SUBSTITUTION_H

#include "scheme/column/rounding.h"
#include "solver/sweep/walls.h"

/* What a loop is compiled for. A thorough one takes rests, and leaves the unknowns for the fluxes.
 */
enum { ASKS = 1, STRETCHED = 2, THOROUGH = 4, CHANGE_ONLY = 8 };

/* What a vector carries from row to row. */
typedef struct {
    lm_real unknown;
    lm_real size;   /* of the results, each with a weight of its own: so a checksum too */
    lm_real margin; /* negative after a collapse */
} wake;

typedef struct {
    stream base, to;
    const row *rest, *gain;
    row *unknown;
    double stretch;
    lm_mask lanes[LM_VECTORS];
    row ends[2]; /* of the water in those lanes */
} substitution;

/* Near the walls, only `some` lanes have water in the row. The others stand still. */
LM_INLINE wake substitute_row(unsigned how, bool some, const substitution *s, lm_index r,
                              lm_index j, wake at) {
    const lm_real base = row_of(&s->base, r, j);
    lm_real known = lm_fma(s->gain[r].v[j], at.unknown, s->unknown[r].v[j]);
    if (some)
        known = lm_select(lm_less(lm_all((double)r), s->ends[FAR].v[j]), known, at.unknown);
    if (how & THOROUGH)
        s->unknown[r].v[j] = known;
    lm_real result = how & CHANGE_ONLY ? known : base + known;
    if (how & STRETCHED)
        result = base + lm_stretched(s->stretch, s->rest ? s->rest[r].v[j] : lm_all(0), known);
    const wake next = {known, lm_fma(at.size, lm_all(1 + 0x1p-16), lm_abs(result)),
                       lm_min(at.margin, lm_margin_to_collapse(base, base + known))};
    const lm_mask lanes = some ? lies_between(s->ends, r, j) : s->lanes[j];
    if (how & ASKS)
        ask_for_next(&s->to, r, j);
    replace(&s->to, r, j, lanes, result);
    return some ? (wake){known, lm_select(lanes, next.size, at.size),
                         lm_select(lanes, next.margin, at.margin)}
                : next;
}

LM_INLINE void note_outcome(const pass *p, member *field, lm_index j, wake at) {
    const lm_tracer *tracer = field->tracer;
    const double limit = tracer->result->type == LAMINA_FLOAT ? FLT_MAX : DBL_MAX;
    /* Under a theta of 1/2, u is too near q for a direct solve. */
    const bool may_collapse =
        !tracer->lateral && p->late <= 2 && (p->careful || p->stage == ONLY_STAGE);
    field->checksum.v[j] = at.size;
    field->spoilt[j] |=
        p->lanes[j] & (~lm_lanes_of(lm_at_most(at.size, lm_all(limit))) |
                       (may_collapse ? lm_lanes_of(lm_less(at.margin, lm_all(0))) : 0));
}

LM_INLINE void substitute(unsigned how, const pass *p, member *field, const stream *to) {
    const extent *water = &p->t->water;
    substitution s;
    s.to = copy_of(to, false);
    s.rest = how & THOROUGH && field->terms & WITH_REST ? field->rest : NULL;
    s.base = keeps_base(field->terms) ? stream_of(field->base) : copy_of(&field->q, false);
    s.base.floats = false;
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

#define DEFINE_SUBSTITUTION(name, how)                                                             \
    LM_SEPARATE void substitute_##name(const pass *p, member *field, const stream *to) {           \
        substitute(how, p, field, to);                                                             \
    }
DEFINE_SUBSTITUTION(plainly, 0)
DEFINE_SUBSTITUTION(asking, ASKS)
DEFINE_SUBSTITUTION(stretched, ASKS | STRETCHED)
DEFINE_SUBSTITUTION(thoroughly, ASKS | STRETCHED | THOROUGH)
DEFINE_SUBSTITUTION(change, CHANGE_ONLY)

LM_SEPARATE void round_results(const pass *p, const member *field, const stream *rows) {
    const tile *t = p->t;
    const row *results = tile_array(t, RESULT);
    const stream h = copy_of(&t->h, true);
    const stream to = copy_of(rows, true);
    lm_rounding state[LM_VECTORS];
    const lm_index all_from = t->water.innermost[NEAR];
    const lm_index all_to = t->water.innermost[FAR];
    lm_mask lanes[LM_VECTORS];
    row ends[2];
    LM_EACH_VECTOR (j) {
        state[j] = lm_start_rounding(field->checksum.v[j]);
        lanes[j] = lm_mask_of(p->lanes[j]);
        ends[NEAR].v[j] = lm_select(lanes[j], t->water.ends[NEAR].v[j], lm_all(NAN));
        ends[FAR].v[j] = t->water.ends[FAR].v[j];
    }
    for (lm_index r = t->water.outermost[NEAR], last = t->water.outermost[FAR]; r <= last; r++) {
        const row own = read_row(&h, r);
        if (r >= all_from && r <= all_to) {
            LM_EACH_VECTOR (j)
                replace(&to, r, j, lanes[j],
                        lm_round_to_float(results[r].v[j], own.v[j], &state[j]));
            continue;
        }
        LM_EACH_VECTOR (j) {
            const lm_mask wet = lies_between(ends, r, j);
            replace(&to, r, j, wet,
                    lm_round_to_float(lm_where(wet, results[r].v[j]), lm_where(wet, own.v[j]),
                                      &state[j]));
        }
    }
}

LM_INLINE bool wants_change_only(const lm_tracer *tracer) {
    return tracer->lateral && tracer->lateral->change_only;
}

/* An empty layer beyond a wall takes the value at the wall. */
LM_INLINE lm_real value_beyond(const pass *p, const member *field, int end, lm_index j,
                               lm_real outer) {
    return lm_value_at_wall(p->m->closures[end][j].opening, outer, field->walls[end][j].value) +
           (field->offsets[end][j].shift - field->offsets[end][j].pull * outer);
}

/* For the fluxes, it notes in the tile's array BEYOND how much content they gain. */
LM_SEPARATE void fill_empties(const pass *p, const member *field, int end, const stream *rows) {
    const stream to = copy_of(rows, true);
    const tile *t = p->t;
    const bool differs =
        !wants_change_only(field->tracer) &&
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
    const bool is_thorough =
        field->terms & OUTLASTS || (p->stretch != 1 && field->terms & WITH_REST);
    const bool rounds = tracer->result->type == LAMINA_FLOAT && p->stage != FIRST_STAGE;
    stream own;
    if (rounds)
        own = stream_of(tile_array(p->t, RESULT));
    (wants_change_only(tracer) ? substitute_change
     : is_thorough             ? substitute_thoroughly
     : p->stretch != 1         ? substitute_stretched
     : field->asks             ? substitute_asking
                               : substitute_plainly)(p, field, rounds ? &own : to);
    if (rounds)
        round_results(p, field, to);
    for (int end = NEAR; end <= FAR; end++)
        if (p->t->has_empties[end])
            fill_empties(p, field, end, to);
}

#endif
