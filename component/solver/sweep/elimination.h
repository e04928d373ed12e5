/* The elimination in a tile, from the near wall to the far one. */
#ifndef LM_SOLVER_SWEEP_ELIMINATION_H
#define LM_SOLVER_SWEEP_ELIMINATION_H

#include "solver/sweep/saving.h"
#include "solver/sweep/walls.h"

/* What a vector carries from row to row. */
typedef struct {
    layer last;
    equation reached;
    lm_watch seen;
    lm_real thinnest;
} front;

/* A copy of what the loop reads and writes. */
typedef struct {
    layer_inputs layers;
    stream kv, drift, interface_flux;
    double drift_weight, flux_weight;
    factor_rows factors;
    row *unknown;
    saving unsaved;
    lm_index n;
} elimination;

typedef struct {
    lm_real inverse, carry, sum, pull, from_a, from_b;
} factors;

/* A closure's `reach`, in the lanes where the interface is the one next to its wall. */
typedef struct {
    lm_real near, far;
} reach;

/* Tells the compiler what it need not carry from row to row. */
LM_INLINE layer simplified(unsigned terms, layer own) {
    if (!(terms & CAREFUL))
        own.base = own.q;
    if (!(terms & (WITH_SINK | WITH_LATERAL))) {
        own.retention = lm_all(1);
        own.sum = own.h;
    }
    if (!(terms & (WITH_SOURCE | WITH_SINK | WITH_LATERAL)))
        own.load = lm_all(0);
    return own;
}

LM_INLINE lm_upwind drift_at(const elimination *e, lm_index r, lm_index j) {
    return lm_upwind_of(e->drift_weight * row_of(&e->drift, r, j));
}

/* Takes in interface r, between the layers at->last and `next`. */
LM_INLINE factors factor(unsigned terms, const elimination *e, lm_index r, lm_index j, layer next,
                         const reach *reaches, front *at) {
    const layer last = at->last;
    const lm_real kv = row_of(&e->kv, r, j);
    const bool wide = terms & HIGH_ORDER;
    const lm_coupling c = lm_couple(
        e->layers.scheme, (lm_flank){last.h, last.retention, wide ? row_of(&e->kv, r - 1, j) : kv},
        kv, (lm_flank){next.h, next.retention, wide ? row_of(&e->kv, r + 1, j) : kv});
    lm_real forward = lm_fma(-c.from_a, last.sum, c.conductance);
    lm_real backward = lm_fma(-c.from_b, next.sum, c.conductance);
    lm_real sum = at->reached.sum;
    lm_keep_watch(&at->seen, kv);
    if (terms & WITH_DRIFT) {
        forward = lm_fma(c.scale, drift_at(e, r, j).forward, forward);
        backward = lm_fma(c.scale, drift_at(e, r, j).backward, backward);
        at->seen.total += lm_abs(row_of(&e->drift, r, j));
    }
    if (reaches) {
        forward -= c.scale * (reaches->far * last.sum);
        backward -= c.scale * (reaches->near * next.sum);
        sum += reaches->far * last.sum;
        next.sum += reaches->near * next.sum;
    }
    const lm_pivot pivot = lm_eliminate_scaled(sum, forward, backward, c.scale);
    e->factors.gain[r - 1].v[j] = pivot.gain;
    /* The second form has the shorter chain of dependencies, and the first the wider range. */
    at->reached.sum = terms & CAREFUL ? lm_fma(pivot.gain, sum, next.sum)
                                      : lm_fma(backward * sum, pivot.per, next.sum);
    return (factors){pivot.inverse,        pivot.carry,         sum, c.conductance * pivot.per,
                     c.from_a * pivot.per, c.from_b * pivot.per};
}

LM_INLINE factors recall(const factor_rows *kept, lm_index r, lm_index j) {
    return (factors){kept->inverse[r].v[j], kept->carry[r].v[j],  kept->sum[r].v[j],
                     kept->pull[r].v[j],    kept->from_a[r].v[j], kept->from_b[r].v[j]};
}

LM_INLINE void keep(unsigned terms, const factor_rows *kept, lm_index r, lm_index j, factors f) {
    kept->inverse[r].v[j] = f.inverse;
    kept->carry[r].v[j] = f.carry;
    kept->sum[r].v[j] = f.sum;
    kept->pull[r].v[j] = f.pull;
    if (!(terms & KEEPS_SHARES))
        return;
    kept->from_a[r].v[j] = f.from_a;
    kept->from_b[r].v[j] = f.from_b;
}

LM_INLINE void ask_for_rows(unsigned terms, const elimination *e, lm_index r, lm_index j) {
    ask_for_next(&e->layers.q, r, j);
    if (!(terms & REUSES_FACTORS)) {
        ask_for_next(&e->layers.h, r, j);
        ask_for_next(&e->kv, r, j);
    }
    if (terms & WITH_SOURCE)
        ask_for_next(&e->layers.source, r, j);
    if (terms & WITH_SINK)
        ask_for_next(&e->layers.sink, r, j);
    if (terms & WITH_RELAXATION) {
        ask_for_next(&e->layers.relaxation_rate, r, j);
        ask_for_next(&e->layers.target, r, j);
    }
    if (terms & WITH_FLUX)
        ask_for_next(&e->interface_flux, r, j);
}

/* Takes in layer r, and eliminates the one before it. */
LM_INLINE front advance(unsigned terms, const elimination *e, lm_index r, lm_index j,
                        const reach *reaches, front at) {
    ask_for_rows(terms, e, r, j);
    const layer last = at.last = simplified(terms, at.last);
    const layer_data data = read_layer(&e->layers, r, j);
    const layer next = layer_terms(terms, &e->layers, data, j);
    if (e->unsaved.rows)
        save(e->unsaved, e->n, r, j, data.q);
    const bool loaded = terms & (WITH_SOURCE | WITH_SINK | WITH_LATERAL);
    const bool reuses = terms & REUSES_FACTORS;
    const factors f =
        reuses ? recall(&e->factors, r - 1, j) : factor(terms, e, r, j, next, reaches, &at);
    if (!reuses) {
        watch_layer(terms, &e->layers, data, next, &at.seen);
        at.thinnest = lm_min(at.thinnest, next.h);
        if (terms & KEEPS_FACTORS)
            keep(terms, &e->factors, r - 1, j, f);
    }
    lm_real moved = f.pull * (last.base - next.base); /* inverse x the known flux */
    if (loaded)
        moved = lm_fma(f.from_a, last.load, lm_fma(-f.from_b, next.load, moved));
    if (terms & WITH_DRIFT)
        moved = lm_fma(f.inverse, lm_carried(drift_at(e, r, j), last.base, next.base), moved);
    if (terms & WITH_FLUX)
        moved = lm_fma(f.inverse, e->flux_weight * row_of(&e->interface_flux, r, j), moved);
    lm_real load = at.reached.load;
    lm_real arriving = next.load;
    if (reaches && loaded) {
        load += reaches->near * next.load;
        arriving += reaches->far * last.load;
    }
    e->unknown[r - 1].v[j] = lm_fma(f.inverse, load, -moved);
    at.reached.load = lm_fma(f.carry, load, lm_fma(f.sum, moved, arriving));
    at.last = next;
    return at;
}

LM_INLINE layer select_layer(lm_mask mask, layer a, layer b) {
    return (layer){lm_select(mask, a.h, b.h),       lm_select(mask, a.q, b.q),
                   lm_select(mask, a.base, b.base), lm_select(mask, a.retention, b.retention),
                   lm_select(mask, a.sum, b.sum),   lm_select(mask, a.load, b.load)};
}

/* Near the walls, lanes that have not started or have finished stand still. */
LM_INLINE front advance_some(unsigned terms, const elimination *e, const pass *p, lm_index r,
                             lm_index j, front at) {
    const lm_real near = p->t->water.ends[NEAR].v[j];
    const lm_real far = p->t->water.ends[FAR].v[j];
    const lm_real here = lm_all((double)r);
    const reach reaches = {lm_where(lm_equal(near + 1, here), p->m->closures[NEAR][j].reach),
                           lm_where(lm_equal(far, here), p->m->closures[FAR][j].reach)};
    const front next = advance(terms, e, r, j, terms & HIGH_ORDER ? &reaches : NULL, at);
    const lm_mask moves = lm_less(near, here) & lm_at_most(here, far);
    return (front){simplified(terms, select_layer(moves, next.last, at.last)),
                   {lm_select(moves, next.reached.sum, at.reached.sum),
                    lm_select(moves, next.reached.load, at.reached.load)},
                   {lm_select(moves, next.seen.least, at.seen.least),
                    lm_select(moves, next.seen.total, at.seen.total)},
                   lm_select(moves, next.thinnest, at.thinnest)};
}

LM_INLINE front start_front(unsigned terms, const layer_inputs *in, const pass *p, member *field,
                            lm_index j) {
    const layer_data data = pick_layer(terms, p->t, in, NEAR, 0, j);
    front at = {layer_terms(terms, in, data, j), .thinnest = data.h};
    watch_layer(terms, in, data, at.last, &at.seen);
    const equation wall = wall_terms(p, field, NEAR, j, at.last);
    at.reached = (equation){at.last.sum + wall.sum, at.last.load + wall.load};
    return at;
}

LM_INLINE void end_front(unsigned terms, const pass *p, member *field, lm_index j, front at) {
    matrix *m = p->m;
    if (!(terms & REUSES_FACTORS)) {
        m->last_h.v[j] = at.last.h;
        m->last_own_sum.v[j] = at.last.sum;
        m->last_sum.v[j] = at.reached.sum;
        m->thinnest.v[j] = at.thinnest;
        m->seen[j].least = lm_min(m->seen[j].least, lm_min(at.seen.least, at.thinnest));
        m->seen[j].total += at.seen.total;
    }
    field->last[j] = (layer){
        m->last_h.v[j],       at.last.q,   terms & CAREFUL ? at.last.base : at.last.q, lm_all(1),
        m->last_own_sum.v[j], at.last.load};
    field->last_load.v[j] = at.reached.load;
}

LM_INLINE void ask_ahead(const tile *t, lm_index r) {
    for (const lookahead *array = t->ahead; array < t->ahead + t->ahead_count; array++) {
        __builtin_prefetch(array->at + r * array->stride, 0, 2);
        if ((int)LM_ROW > (int)LM_LINE_DOUBLES)
            __builtin_prefetch(array->at + r * array->stride + 64, 0, 2);
    }
}

LM_INLINE void eliminate(unsigned terms, const pass *p, member *field) {
    const tile *t = p->t;
    elimination e = {inputs_of(p, field),
                     p->m->kv,
                     p->m->drift,
                     field->interface_flux,
                     p->scheme.rate * p->m->drift_scale,
                     p->scheme.rate * toward_far_wall(t),
                     p->m->factors,
                     field->unknown,
                     field->unsaved,
                     t->n};
    field->unsaved.rows = NULL;
    fix_types(terms, &e.layers);
    e.kv.floats = terms & CAREFUL ? e.kv.floats : terms & FLOATS;
    e.drift.floats = e.interface_flux.floats = false;
    e.layers.scheme.regular = !(terms & CAREFUL);
    e.layers.scheme.high_order = terms & HIGH_ORDER;
    e.layers.scheme.lossless = !(terms & (WITH_SINK | WITH_LATERAL));
    front at[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        ask_for_rows(terms, &e, t->water.outermost[NEAR], j);
        at[j] = start_front(terms, &e.layers, p, field, j);
    }
    const lm_index margin = terms & HIGH_ORDER && t->has_wall_terms; /* for `reach` */
    const lm_index all_from = t->water.innermost[NEAR] + margin + 1;
    const lm_index all_to = terms & CAREFUL ? 0 : t->water.innermost[FAR] - margin;
    const lm_index last = t->water.outermost[FAR];
    const bool copies = t->ahead_count > 0;
    ask_ahead(t, 0);
    for (lm_index r = t->water.outermost[NEAR] + 1; r <= last;) {
        for (const lm_index to = r < all_from ? 0 : all_to; r <= to; r++) {
            if (copies)
                ask_ahead(t, r);
            LM_EACH_VECTOR (j)
                at[j] = advance(terms, &e, r, j, NULL, at[j]);
        }
        for (const lm_index to = r < all_from && all_from <= last ? all_from - 1 : last; r <= to;
             r++) {
            if (copies)
                ask_ahead(t, r);
            LM_EACH_VECTOR (j)
                at[j] = advance_some(terms, &e, p, r, j, at[j]);
        }
    }
    LM_EACH_VECTOR (j) {
        if (!(terms & REUSES_FACTORS))
            ask_for_next(&e.kv, last + 1, j);
        end_front(terms, p, field, j, at[j]);
    }
}

/* The sets of terms that have a loop of their own, the cheapest first. */
/* clang-format off */
#define EACH_VARIANT(X) \
    X(plain, 0) \
    X(source, WITH_SOURCE) \
    X(flux, WITH_FLUX) \
    X(drift, WITH_DRIFT) \
    X(source_flux, WITH_SOURCE | WITH_FLUX) \
    X(sink, WITH_SOURCE | WITH_SINK) \
    X(relaxation, WITH_SOURCE | WITH_SINK | WITH_RELAXATION) \
    X(source_drift, WITH_SOURCE | WITH_DRIFT) \
    X(lateral, WITH_LATERAL) \
    X(high_plain, HIGH_ORDER) \
    X(high_source, HIGH_ORDER | WITH_SOURCE) \
    X(kept_plain, KEEPS_FACTORS) \
    X(kept_source, KEEPS_ALL | WITH_SOURCE) \
    X(general, KEEPS_ALL | WITH_ALL) \
    X(high_all, KEEPS_ALL | HIGH_ORDER | WITH_ALL) \
    X(careful, KEEPS_ALL | CAREFUL | WITH_ALL) \
    X(high_careful, KEEPS_ALL | CAREFUL | HIGH_ORDER | WITH_ALL) \
    X(floats_plain, FLOATS) \
    X(floats_kept_plain, FLOATS | KEEPS_FACTORS) \
    X(floats_source, FLOATS | KEEPS_ALL | WITH_SOURCE) \
    X(again_plain, REUSES_FACTORS) \
    X(again_source, REUSES_FACTORS | WITH_SOURCE | WITH_FLUX) \
    X(again_all, REUSES_FACTORS | WITH_ALL) \
    X(again_floats_plain, REUSES_FACTORS | FLOATS) \
    X(again_floats_source, REUSES_FACTORS | FLOATS | WITH_SOURCE) \
    X(again_high, REUSES_FACTORS | HIGH_ORDER | WITH_ALL) \
    X(again_careful, REUSES_FACTORS | CAREFUL | WITH_ALL) \
    X(again_high_careful, REUSES_FACTORS | CAREFUL | HIGH_ORDER | WITH_ALL)
/* clang-format on */

#define DEFINE_VARIANT(name, terms)                                                                \
    LM_SEPARATE void eliminate_##name(const pass *p, member *field) {                              \
        eliminate(terms, p, field);                                                                \
    }
EACH_VARIANT(DEFINE_VARIANT)

#define LIST_VARIANT(name, terms) {terms, eliminate_##name},
static const struct {
    unsigned terms;
    void (*run)(const pass *, member *);
} variants[] = {EACH_VARIANT(LIST_VARIANT)};

/* The cheapest that has the tracer's terms, and the `others`. */
LM_INLINE int choose_variant(const tile *t, const lm_tracer *tracer, unsigned others) {
    const unsigned needed =
        terms_of(tracer) | others | (t->sweep->scheme.high_order ? HIGH_ORDER : 0U);
    int chosen = 0;
    while (needed & ~variants[chosen].terms)
        chosen++;
    return chosen;
}

LM_INLINE void eliminate_member(const pass *p, member *field, bool reuses) {
    const int chosen = p->careful ? choose_variant(p->t, field->tracer,
                                                   CAREFUL | (reuses ? REUSES_FACTORS : KEEPS_ALL))
                                  : field->tracer->variants[reuses];
    variants[chosen].run(p, field);
}

#endif
