/* The elimination in a tile, from the near wall to the far one. */
#ifndef LM_SOLVER_SWEEP_ELIMINATION_H
#define LM_SOLVER_SWEEP_ELIMINATION_H

#include "solver/sweep/pass.h"
#include "solver/sweep/saving.h"

/* The loop's own copy of what it uses in every row, which its stores cannot alias. */
typedef struct {
    layer_inputs layers;
    stream h, q, kv, distance;
    double drift_weight, flux_weight;
    row *gain, *unknown, *base;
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
    e->gain[r - 1].v[j] = pivot.gain;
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
        moved = lm_fma(f.inverse, e->flux_weight * fetch(&e->layers.field->interface_flux, r, j),
                       moved);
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

/* Also saves the field's row, and turns content into values. */
LM_INLINE main_rows take_rows(unsigned terms, const elimination *e, lm_index r,
                              bool with_interface) {
    const bool is_replaced = (terms & (SAVES | WITH_RESULT | WITH_FLOATS)) == SAVES;
    /* The substitution asks for the rows that it replaces, so that memory is busy during both. */
    main_rows given = {fetch_row(&e->h, r),
                       .q = is_replaced ? read_row(&e->q, r) : fetch_row(&e->q, r)};
    if (with_interface && !(terms & REUSES_FACTORS)) {
        given.kv = fetch_row(&e->kv, r);
        if (terms & BY_DISTANCE)
            given.distance = fetch_row(&e->distance, r);
    }
    if (terms & SAVES)
        save(e->unsaved, r,
             LM_RARELY(terms & WITH_RESULT) ? fetch_row(&e->layers.field->replaced, r) : given.q);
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
    e->base[r].v[j] = own.base + 0.0; /* so that no result is -0 in one loop and 0 in another */
    if (terms & WITH_REST)
        e->layers.field->rest[r].v[j] = own.q - own.base;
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
        const lm_real drift = e->drift_weight * fetch(&e->layers.p->m->drift, r, j);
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
    const factors f = terms & REUSES_FACTORS ? recall(&p->m->factors, r - 1, j)
                                             : factor(terms, e, r, j, &between, &at.reached.sum);
    if (LM_RARELY(terms & KEEPS_FACTORS))
        keep(terms, &p->m->factors, r - 1, j, f);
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
    find_inputs(p, field, &e->layers);
    e->layers.scheme.regular = !(terms & CAREFUL);
    e->layers.scheme.high_order = terms & HIGH_ORDER;
    e->layers.scheme.lossless = !(terms & (WITH_SINK | WITH_LATERAL | CAREFUL));
    e->layers.weight = terms & CAREFUL ? 0 : p->scheme.rate;
    e->h = copy_of(&p->t->h, terms & WITH_FLOATS);
    e->q = copy_of(&field->q, terms & WITH_FLOATS);
    e->kv = copy_of(&m->kv, terms & WITH_FLOATS && !(terms & (HIGH_ORDER | CAREFUL)));
    e->distance = copy_of(&m->distance, terms & WITH_FLOATS);
    e->drift_weight = p->scheme.rate * m->drift_scale;
    e->flux_weight = p->scheme.rate * toward_far_wall(p->t);
    e->gain = m->factors.gain;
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
    ANY_LAYOUT = WITH_CONTENT | WITH_FLOATS | WITH_RESULT | WITH_COPIES | SAVES,
    ANY_RATIO = BY_DISTANCE | BY_CONDUCTANCE,
    DISTANCES = SAVES | VOLUMES | BY_DISTANCE,
    CONDUCTANCES = SAVES | VOLUMES | BY_CONDUCTANCE,
    PLAIN = ANY_LAYOUT | KEEPS_FACTORS
};

/* The loops: what each is for, and what else it can take. The first that fits is the cheapest.
 * Those of finite volumes are what hosts have. */
/* clang-format off */
#define EACH_VARIANT(X) \
    X(distances, DISTANCES, 0) \
    X(contents, DISTANCES | WITH_CONTENT, 0) \
    X(conductances, CONDUCTANCES, 0) \
    X(conductances_with_drag, CONDUCTANCES | WITH_REST, 0) \
    X(ramps, SAVES, 0) \
    X(again, SAVES | REUSES_FACTORS, WITH_CONTENT | VOLUMES | HIGH_ORDER) \
    X(leading_volumes, SAVES | VOLUMES | KEEPS_FACTORS, ANY_RATIO | WITH_CONTENT) \
    X(distances_with_drift, DISTANCES | WITH_DRIFT, WITH_CONTENT | KEEPS_FACTORS) \
    X(volumes_with_sink, SAVES | VOLUMES | WITH_SINK | WITH_REST, ANY_RATIO | WITH_CONTENT) \
    X(volumes_with_terms, VOLUMES, PLAIN | ANY_RATIO | WITH_ALL) \
    X(ramps_anywhere, 0, PLAIN) \
    X(ramps_with_source, WITH_SOURCE, PLAIN | WITH_FLUX) \
    X(ramps_with_terms, 0, PLAIN | WITH_ALL) \
    X(high_order, HIGH_ORDER, PLAIN) \
    X(high_order_with_terms, HIGH_ORDER, PLAIN | WITH_ALL | REACHES) \
    X(again_with_terms, REUSES_FACTORS, \
      ANY_LAYOUT | VOLUMES | HIGH_ORDER | WITH_ALL | REACHES | CAREFUL) \
    X(carefully, CAREFUL | WITH_REST, PLAIN | HIGH_ORDER | WITH_ALL | REACHES)
/* clang-format on */

#define DEFINE_VARIANT(name, fixed, others)                                                        \
    LM_SEPARATE void eliminate_##name(unsigned terms, const pass *p, member *field) {              \
        eliminate((fixed) | (terms & (others)), p, field);                                         \
    }
EACH_VARIANT(DEFINE_VARIANT)

LM_INLINE void eliminate_member(const pass *p, member *field, bool reuses) {
    unsigned terms = field->terms | p->m->terms | (p->t->ahead_count ? WITH_COPIES : 0U) |
                     (field->unsaved.rows ? SAVES : 0U);
    if (reuses)
        terms = (terms | REUSES_FACTORS) & ~(unsigned)(KEEPS_FACTORS | ANY_RATIO);
#define TRY_VARIANT(name, fixed, others)                                                           \
    (terms & ~((unsigned)(others) & ~(unsigned)(fixed))) == (fixed) ? eliminate_##name:
    (EACH_VARIANT(TRY_VARIANT) eliminate_carefully)(terms, p, field);
    field->unsaved.rows = NULL;
}

#endif
