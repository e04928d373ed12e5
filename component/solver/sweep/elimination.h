/* The elimination in a tile, from the near wall to the far one. */
#ifndef LM_SOLVER_SWEEP_ELIMINATION_H
#define LM_SOLVER_SWEEP_ELIMINATION_H

#include "solver/sweep/pass.h"
#include "solver/sweep/saving.h"

/* The loop's own copy of what it uses in every row, which its stores cannot alias. */
typedef struct {
    layer_inputs layers;
    stream kv, distance, drift, interface_flux;
    const stream *replaced;
    double drift_weight, flux_weight;
    factor_rows factors;
    row *unknown, *base, *rest;
    saving unsaved;
} elimination;

/* What a vector carries from row to row. */
typedef struct {
    equation reached;
    watch seen;
} front;

/* An interface, and the layers before and after it. */
typedef struct {
    layer a, b;
    lm_real kv, distance;
    lm_upwind drift;
    lm_real reach[2]; /* of a wall's closure, in the lanes where it is the next one to that wall */
} link;

typedef struct {
    lm_real inverse, carry, sum, pull, from_a, from_b;
} factors;

LM_INLINE lm_coupling couple(unsigned terms, const elimination *e, lm_index r, lm_index j,
                             const link *at) {
    if (terms & VOLUMES)
        return lm_volume_coupling(e->layers.scheme, at->kv, at->distance);
    const bool wide = terms & HIGH_ORDER;
    return lm_couple(
        e->layers.scheme,
        (lm_flank){at->a.h, at->a.retention, wide ? row_of(&e->kv, r - 1, j) : at->kv}, at->kv,
        (lm_flank){at->b.h, at->b.retention, wide ? row_of(&e->kv, r + 1, j) : at->kv});
}

/* Takes in interface r. */
LM_INLINE factors factor(unsigned terms, const elimination *e, lm_index r, lm_index j,
                         const link *at, lm_real *reached) {
    const lm_coupling c = couple(terms, e, r, j, at);
    lm_real forward = c.conductance;
    lm_real backward = c.conductance;
    lm_real sum = *reached;
    lm_real next = at->b.sum;
    if (!(terms & VOLUMES)) {
        forward = lm_fma(-c.from_a, at->a.sum, forward);
        backward = lm_fma(-c.from_b, at->b.sum, backward);
    }
    if (terms & WITH_DRIFT) {
        forward = lm_fma(c.scale, at->drift.forward, forward);
        backward = lm_fma(c.scale, at->drift.backward, backward);
    }
    if (terms & REACHES) {
        forward -= c.scale * (at->reach[FAR] * at->a.sum);
        backward -= c.scale * (at->reach[NEAR] * next);
        sum += at->reach[FAR] * at->a.sum;
        next += at->reach[NEAR] * next;
    }
    const lm_pivot pivot = lm_eliminate_scaled(sum, forward, backward, c.scale);
    e->factors.gain[r - 1].v[j] = pivot.gain;
    /* The second form has the shorter chain of dependencies, and the first the wider range. */
    *reached =
        terms & CAREFUL ? lm_fma(pivot.gain, sum, next) : lm_fma(backward * sum, pivot.per, next);
    return (factors){pivot.inverse,        pivot.carry,         sum, c.conductance * pivot.per,
                     c.from_a * pivot.per, c.from_b * pivot.per};
}

LM_INLINE factors recall(const factor_rows *kept, lm_index r, lm_index j) {
    return (factors){kept->inverse[r].v[j], kept->carry[r].v[j],  kept->sum[r].v[j],
                     kept->pull[r].v[j],    kept->from_a[r].v[j], kept->from_b[r].v[j]};
}

LM_INLINE void keep(unsigned terms, const factor_rows *kept, lm_index r, lm_index j, factors f) {
    kept->inverse[r].v[j] = f.inverse;
    kept->sum[r].v[j] = f.sum;
    if (has_only_gains(terms))
        return;
    kept->carry[r].v[j] = f.carry;
    kept->pull[r].v[j] = f.pull;
    if (!(terms & KEEPS_SHARES))
        return;
    kept->from_a[r].v[j] = f.from_a;
    kept->from_b[r].v[j] = f.from_b;
}

/* Passes the load that has been `reached` through interface r, and returns the next. */
LM_INLINE lm_real pass_on(unsigned terms, const elimination *e, lm_index r, lm_index j,
                          const link *at, factors f, lm_real reached) {
    lm_real moved = f.pull * (at->a.base - at->b.base); /* inverse x the known flux */
    lm_real arriving = at->b.load;
    if (terms & LOADED && !(terms & VOLUMES))
        moved = lm_fma(f.from_a, at->a.load, lm_fma(-f.from_b, at->b.load, moved));
    if (terms & WITH_DRIFT)
        moved = lm_fma(f.inverse, lm_carried(at->drift, at->a.base, at->b.base), moved);
    if (terms & WITH_FLUX)
        moved = lm_fma(f.inverse, e->flux_weight * fetch(&e->interface_flux, r, j), moved);
    if (terms & LOADED && terms & REACHES) {
        reached += at->reach[NEAR] * at->b.load;
        arriving += at->reach[FAR] * at->a.load;
    }
    e->unknown[r - 1].v[j] = lm_fma(f.inverse, reached, -moved);
    return lm_fma(f.carry, reached, lm_fma(f.sum, moved, arriving));
}

/* The rows that may be the host's floats. */
typedef struct {
    row h, q, kv, distance;
} main_rows;

/* Finite volumes wait for memory. So they leave it to the substitution to ask for the next rows
 * that it replaces, and memory is busy during both. */
LM_INLINE bool asks_later(unsigned terms) {
    return (terms & (VOLUMES | SAVES | WITH_RESULT | WITH_FLOATS | REUSES_FACTORS)) ==
           (VOLUMES | SAVES);
}

/* Also saves the field's row, and turns content into values. */
LM_INLINE main_rows take_rows(unsigned terms, const elimination *e, lm_index r,
                              bool with_interface) {
    main_rows given = {
        terms & REUSES_FACTORS ? read_row(&e->layers.h, r) : fetch_row(&e->layers.h, r),
        .q = asks_later(terms) ? read_row(&e->layers.q, r) : fetch_row(&e->layers.q, r)};
    if (with_interface && !(terms & REUSES_FACTORS)) {
        given.kv = fetch_row(&e->kv, r);
        if (terms & BY_DISTANCE)
            given.distance = fetch_row(&e->distance, r);
    }
    if (terms & SAVES)
        save(e->unsaved, r, LM_RARELY(terms & WITH_RESULT) ? fetch_row(e->replaced, r) : given.q);
    if (terms & WITH_CONTENT)
        LM_EACH_VECTOR (j)
            given.q.v[j] = terms & CAREFUL ? lm_value_of_content(given.q.v[j], given.h.v[j])
                                           : given.q.v[j] / given.h.v[j];
    return given;
}

LM_INLINE layer take_layer(unsigned terms, const elimination *e, lm_index r, lm_index j,
                           const main_rows *given, watch *seen) {
    const layer_data data = read_terms(terms, &e->layers, r, j, given->h.v[j], given->q.v[j]);
    const layer own = layer_terms(terms, &e->layers, data, j);
    if (!(terms & REUSES_FACTORS))
        watch_layer(terms, &e->layers, data, own, seen);
    if (keeps_base(terms))
        e->base[r].v[j] = own.base;
    if (terms & WITH_REST)
        e->rest[r].v[j] = own.q - own.base;
    return own;
}

LM_INLINE void take_interface(unsigned terms, const elimination *e, lm_index r, lm_index j,
                              const main_rows *given, link *at, watch *seen) {
    at->kv = given->kv.v[j];
    at->distance = terms & BY_DISTANCE      ? given->distance.v[j]
                   : terms & BY_CONDUCTANCE ? lm_all(1)
                                            : 0.5 * (at->a.h + at->b.h);
    lm_keep_weighted_watch(&seen->coefficients, at->kv, e->layers.weight);
    if (terms & BY_DISTANCE)
        watch_length(seen, at->distance);
    if (terms & WITH_DRIFT) {
        const lm_real drift = e->drift_weight * fetch(&e->drift, r, j);
        at->drift = lm_upwind_of(drift);
        seen->coefficients.total += lm_abs(drift);
    }
}

/* Takes in layer r, and eliminates the `last` one. */
LM_INLINE front advance(unsigned terms, const elimination *e, const pass *p, lm_index r, lm_index j,
                        const main_rows *given, layer *last, front at) {
    link between = {*last, .b = take_layer(terms, e, r, j, given, &at.seen)};
    take_interface(terms, e, r, j, given, &between, &at.seen);
    if (terms & REACHES)
        LM_UNROLLED (end, 2)
            between.reach[end] =
                lm_where(lm_equal(p->t->water.ends[end].v[j], lm_all((double)(r - (end == NEAR)))),
                         p->m->closures[end][j].reach);
    const factors f = terms & REUSES_FACTORS ? recall(&e->factors, r - 1, j)
                                             : factor(terms, e, r, j, &between, &at.reached.sum);
    if (terms & KEEPS_FACTORS)
        keep(terms, &e->factors, r - 1, j, f);
    at.reached.load = pass_on(terms, e, r, j, &between, f, at.reached.load);
    *last = between.b;
    return at;
}

/* Lanes that have not started, or have finished, stand still. */
LM_INLINE front move_some(const extent *water, lm_index r, lm_index j, front next, front at) {
    const lm_real here = lm_all((double)r);
    const lm_mask moves =
        lm_less(water->ends[NEAR].v[j], here) & lm_at_most(here, water->ends[FAR].v[j]);
#define MOVED(part) lm_select(moves, next.part, at.part)
    return (front){
        {MOVED(reached.sum), MOVED(reached.load)},
        {{MOVED(seen.coefficients.least), MOVED(seen.coefficients.total)}, MOVED(seen.thinnest)}};
#undef MOVED
}

LM_INLINE void ask_ahead(const tile *t, lm_index r) {
    for (const lookahead *array = t->ahead; array < t->ahead + t->ahead_count; array++) {
        __builtin_prefetch(array->at + r * array->stride, 0, 2);
        if ((int)LM_ROW > (int)LM_LINE_DOUBLES)
            __builtin_prefetch(array->at + r * array->stride + 64, 0, 2);
    }
}

/* Near the walls, only `some` lanes move. */
LM_INLINE void advance_row(unsigned terms, bool some, const elimination *e, const pass *p,
                           lm_index r, layer last[LM_VECTORS], front at[LM_VECTORS]) {
    if (LM_RARELY(terms & WITH_COPIES))
        ask_ahead(p->t, r);
    const main_rows given = take_rows(terms, e, r, true);
    LM_EACH_VECTOR (j) {
        const front next = advance(terms, e, p, r, j, &given, &last[j], at[j]);
        at[j] = some ? move_some(&p->t->water, r, j, next, at[j]) : next;
    }
}

LM_INLINE void start_elimination(unsigned terms, const pass *p, const member *field,
                                 elimination *e) {
    const matrix *m = p->m;
    find_inputs(terms, p, field, &e->layers);
    e->layers.scheme.regular = !(terms & CAREFUL);
    e->layers.scheme.high_order = terms & HIGH_ORDER;
    e->layers.scheme.lossless = !(terms & (WITH_SINK | WITH_LATERAL | CAREFUL));
    e->layers.weight = terms & CAREFUL ? 0 : p->scheme.rate;
    e->kv = copy_of(&m->kv, terms & WITH_FLOATS && !(terms & (HIGH_ORDER | CAREFUL)));
    e->distance = copy_of(&m->distance, terms & WITH_FLOATS);
    if (terms & ALL_FLOATS)
        e->layers.h.floats = e->layers.q.floats = e->kv.floats = true;
    e->drift = copy_of(&m->drift, false);
    e->interface_flux = copy_of(&field->interface_flux, false);
    e->replaced = &field->replaced;
    e->rest = field->rest;
    e->drift_weight = p->scheme.rate * m->drift_scale;
    e->flux_weight = p->scheme.rate * toward_far_wall(p->t);
    const factor_rows *kept = &m->factors;
    e->factors = (factor_rows){kept->gain, kept->inverse, kept->carry, kept->sum,
                               kept->pull, kept->from_a,  kept->from_b};
    e->unknown = field->unknown;
    e->base = field->base;
    e->unsaved = (saving){field->unsaved.rows, field->unsaved.count, field->unsaved.far};
}

/* Takes field->reached from the near wall's layer to the far one's. */
LM_INLINE void eliminate(unsigned terms, const pass *p, member *field) {
    const tile *t = p->t;
    elimination e;
    start_elimination(terms, p, field, &e);
    const lm_index first = t->water.outermost[NEAR];
    const lm_index margin = (terms & REACHES) != 0;
    const lm_index all_from = t->water.innermost[NEAR] + margin + 1;
    const lm_index all_to = terms & CAREFUL ? 0 : t->water.innermost[FAR] - margin;
    main_rows given = take_rows(terms, &e, first, false);
    layer last[LM_VECTORS];
    front at[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        last[j] = take_layer(terms, &e, first, j, &given, &(watch){0});
        at[j] = (front){field->reached[j], p->m->seen[j]};
    }
    if (terms & WITH_COPIES)
        ask_ahead(t, 0);
    for (lm_index r = first + 1, end = t->water.outermost[FAR]; r <= end;) {
        for (const lm_index to = r < all_from ? 0 : all_to; r <= to; r++)
            advance_row(terms & ~(unsigned)REACHES, false, &e, p, r, last, at);
        for (const lm_index to = r < all_from && all_from <= end ? all_from - 1 : end; r <= to; r++)
            advance_row(terms, true, &e, p, r, last, at);
    }
    LM_EACH_VECTOR (j) {
        field->reached[j].load = at[j].reached.load;
        if (terms & REUSES_FACTORS)
            continue;
        p->m->last_sum.v[j] = at[j].reached.sum;
        p->m->seen[j] = at[j].seen;
    }
}

enum {
    ANY_RATIO = BY_DISTANCE | BY_CONDUCTANCE,
    DISTANCES = SAVES | VOLUMES | BY_DISTANCE,
    CONDUCTANCES = SAVES | VOLUMES | BY_CONDUCTANCE,
    ANYWHERE = SAVES | WITH_RESULT | WITH_COPIES,
    ANYTHING =
        ANYWHERE | WITH_CONTENT | WITH_FLOATS | OUTLASTS | KEEPS_FACTORS | KEEPS_SHARES | WITH_ALL
};

/* The loops: what each is for, and what else it can take, by a branch in each row. The first that
 * fits is the cheapest. One with many branches takes half as long again. */
/* clang-format off */
#define EACH_VARIANT(X) \
    X(distances, DISTANCES, OUTLASTS) \
    X(contents, DISTANCES | WITH_CONTENT, OUTLASTS) \
    X(conductances, CONDUCTANCES, OUTLASTS) \
    X(ramps, SAVES, 0) \
    X(again, REUSES_FACTORS, SAVES | VOLUMES | HIGH_ORDER) \
    X(conductances_with_drag, CONDUCTANCES | WITH_REST, OUTLASTS | KEEPS_FACTORS) \
    X(conductances_with_sink, CONDUCTANCES | WITH_SINK | WITH_REST, 0) \
    X(leading_conductances, CONDUCTANCES | KEEPS_FACTORS, 0) \
    X(distances_with_drift, DISTANCES | WITH_DRIFT, WITH_CONTENT | KEEPS_FACTORS) \
    X(volumes, VOLUMES, ANYWHERE | ANY_RATIO | WITH_CONTENT | WITH_FLOATS | OUTLASTS | \
      KEEPS_FACTORS) \
    X(any_volumes, VOLUMES, ANYTHING | ANY_RATIO) \
    X(floats, SAVES | WITH_FLOATS | ALL_FLOATS, KEEPS_FACTORS) \
    X(leading_ramps, KEEPS_FACTORS, ANYWHERE | OUTLASTS | KEEPS_SHARES) \
    X(ramps_anywhere, 0, ANYWHERE | WITH_CONTENT | OUTLASTS) \
    X(source, WITH_SOURCE, SAVES | WITH_COPIES) \
    X(flux, WITH_FLUX, SAVES | WITH_COPIES | WITH_SOURCE) \
    X(sink, WITH_SINK, SAVES | WITH_COPIES | WITH_SOURCE) \
    X(relaxation, WITH_SINK | WITH_RELAXATION, SAVES | WITH_COPIES | WITH_SOURCE) \
    X(drift, WITH_DRIFT, SAVES | WITH_COPIES | WITH_SOURCE) \
    X(lateral, WITH_LATERAL, ANYWHERE) \
    X(any_ramps, 0, ANYTHING) \
    X(high_order, HIGH_ORDER, SAVES | WITH_COPIES) \
    X(any_high_order, HIGH_ORDER, ANYTHING | REACHES) \
    X(again_anywhere, REUSES_FACTORS, ANYWHERE | WITH_CONTENT | WITH_FLOATS | VOLUMES | HIGH_ORDER) \
    X(any_again, REUSES_FACTORS, ANYTHING | VOLUMES | HIGH_ORDER | REACHES | CAREFUL) \
    X(carefully, CAREFUL | WITH_REST, ANYTHING | HIGH_ORDER | REACHES)
/* clang-format on */

#define DEFINE_VARIANT(name, fixed, others)                                                        \
    LM_SEPARATE void eliminate_##name(unsigned terms, const pass *p, member *field) {              \
        eliminate((fixed) | (terms & (others)), p, field);                                         \
    }
EACH_VARIANT(DEFINE_VARIANT)

/* Whether a tracer that reuses the factors may have a load, which the test functions share out. */
LM_INLINE bool needs_shares(const pass *p, unsigned terms) {
    return (terms & (KEEPS_FACTORS | VOLUMES)) == KEEPS_FACTORS &&
           ((terms | p->t->terms) & LOADED || p->t->has_wall_terms || p->t->sweep->transposed);
}

LM_INLINE void eliminate_member(const pass *p, member *field, bool reuses) {
    unsigned terms = field->terms | p->m->terms | (p->t->ahead_count ? WITH_COPIES : 0U) |
                     (field->unsaved.rows ? SAVES : 0U);
    if (reuses)
        terms = (terms | REUSES_FACTORS) & ~(unsigned)(KEEPS_FACTORS | ANY_RATIO);
    if (needs_shares(p, terms))
        terms |= KEEPS_SHARES;
    if ((terms & ~(unsigned)KEEPS_FACTORS) == (SAVES | WITH_FLOATS) && p->t->h.floats &&
        field->q.floats && p->m->kv.floats)
        terms |= ALL_FLOATS;
    field->asks = asks_later(terms);
#define TRY_VARIANT(name, fixed, others)                                                           \
    (terms & ~((unsigned)(others) & ~(unsigned)(fixed))) == (fixed) ? eliminate_##name:
    // NOLINTNEXTLINE(bugprone-branch-clone): the last variant is also the fallback
    (EACH_VARIANT(TRY_VARIANT) eliminate_carefully)(terms, p, field);
    field->unsaved.rows = NULL;
}

#endif
