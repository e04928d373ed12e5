/* The upward elimination in a tile, layer by layer. Part of kernel.c.
 *
 * It solves for the change u - q. A constant then stays exactly constant, and round-off scales
 * with the change, so that totals do not drift. Where a value collapses, its change would hide the
 * new value's digits; such a column is solved again, for u itself.
 *
 * A `plain` tile has only diffusion and walls, and no layer thin enough for the floors of column.h
 * to act. Its code is the general one with the idle operations left out, and gives the same bits.
 */
#ifndef LM_SOLVER_SWEEP_ELIMINATION_H
#define LM_SOLVER_SWEEP_ELIMINATION_H

#include "solver/sweep/tile.h"

/* Always a constant, so that each use compiles to its own loop. */
typedef struct {
    layout known;
    bool plain;
    enum { FACTOR, FACTOR_AND_KEEP, REUSE } factors;
} variant;

/* A column sum of the matrix, and a right-hand side. */
typedef struct {
    lm_real sum, load;
} equation;

typedef struct {
    lm_real h, base, retention; /* u = base + the unknown */
    equation own;
} layer;

/* What the upward pass carries. A bad q or source needs no check here: it shows in the result. */
typedef struct {
    layer last;
    equation reached;
    lm_real depth, thinnest, total, least; /* of the thicknesses, and of the other coefficients */
} ascent;

LM_INLINE void watch(ascent *up, lm_real coefficient) {
    up->total += coefficient;
    up->least = lm_min(up->least, coefficient);
}

LM_INLINE layer read_layer(lm_scheme scheme, const tile *t, lm_index k, lm_index j, lm_real h,
                           ascent *up) {
    const lm_real q = t->q[k].v[j];
    up->depth += h;
    up->thinnest = lm_min(up->thinnest, h);
    if (scheme.regular)
        return (layer){h, q, lm_all(1), {h, lm_all(0)}};
    const lm_real sink = t->sink[k].v[j];
    watch(up, sink);
    const lm_real base = t->base_share->v[j] * q;
    const lm_real retention = lm_retention(scheme, sink);
    const lm_real supply = lm_supply(scheme, q - base, t->source[k].v[j] - sink * base);
    const lm_mask vanished = lm_vanished(h);
    return (layer){h,
                   base,
                   retention,
                   {lm_select(vanished, lm_all(scheme.hold), h * retention),
                    lm_select(vanished, scheme.hold * (q - base), h * supply)}};
}

LM_INLINE void add_wall(lm_scheme scheme, const tile *t, int wall, lm_index j, ascent *up) {
    const lm_wall_kind kind = t->field->walls[wall].kind;
    const wall_rows *data = &t->walls[wall];
    const lm_index edge = wall == LM_BOTTOM ? 0 : t->n;
    const layer next = up->last;
    watch(up, data->drag.v[j]);
    watch(up, data->coefficient.v[j]);
    watch(up, t->kv[edge].v[j]);
    if (!scheme.regular)
        up->reached.load += (wall == LM_BOTTOM ? scheme.rate : -scheme.rate) * t->flux[edge].v[j];
    if (kind == LM_WALL_FLUX) {
        up->reached.sum += scheme.rate * data->drag.v[j];
        up->reached.load += scheme.rate * (data->flux.v[j] - data->drag.v[j] * next.base);
        return;
    }
    const lm_real kv = t->kv[edge].v[j];
    const lm_real opening = lm_wall_opening(kind, data->coefficient.v[j], kv, kv, next.h);
    const lm_wall_coupling c = lm_wall_interface(scheme, opening, next.h, kv, next.retention);
    up->reached.sum += c.conductance - c.loss * next.own.sum;
    up->reached.load += c.conductance * (data->value.v[j] - next.base) - c.loss * next.own.load;
}

/* Of the interface above layer k. `sum` is the lower layer's; `raised` and `lowered` are the shares
 * of the two layers' loads that the test functions move across. */
typedef struct {
    lm_real inverse, carry, pull, sum, raised, lowered;
} factors;

/* The upward velocity at the interface above layer k, weighted as a conductance. */
LM_INLINE lm_real drift_at(lm_scheme scheme, const tile *t, lm_index k, lm_index j) {
    return -scheme.rate * t->settling[k + 1].v[j];
}

/* The pivot's division serves the interface too. Only where a sink or an enormous step could take
 * the products out of range is the interface divided first. */
LM_INLINE factors factor(lm_scheme scheme, const tile *t, lm_index k, lm_index j, layer below,
                         lm_real kv, ascent *up) {
    const layer above = up->last;
    const lm_real retention = scheme.regular ? lm_all(1) : lm_max(below.retention, above.retention);
    const lm_fraction fraction = lm_interface_fraction(scheme, below.h, above.h, kv, retention);
    const lm_real divided = 1 / fraction.denominator;
    const lm_real first =
        scheme.regular ? lm_all(1) : lm_select(retention == 1, lm_all(1), divided);
    const lm_coupling c = lm_numerators(fraction, first);
    const lm_real scale = fraction.denominator * first;
    lm_real upward = c.conductance - c.overlap * (below.h * below.own.sum);
    lm_real downward = c.conductance - c.overlap * (above.h * above.own.sum);
    if (!scheme.regular) {
        const lm_real drift = scale * drift_at(scheme, t, k, j);
        upward += lm_max(drift, lm_all(0));
        downward -= lm_min(drift, lm_all(0));
    }
    const lm_real sum = up->reached.sum;
    const lm_pivot pivot = lm_eliminate_scaled(sum, upward, downward, c.conductance, scale);
    t->gain[k].v[j] = pivot.gain;
    up->reached.sum = above.own.sum + pivot.gain * sum;
    const lm_real overlap = fraction.overlap * divided;
    return (factors){pivot.inverse, pivot.carry,       pivot.pull,
                     sum,           overlap * below.h, overlap * above.h};
}

LM_INLINE factors recall(const tile *t, lm_index k, lm_index j) {
    return (factors){t->inverse[k].v[j], t->carry[k].v[j],  t->pull[k].v[j],
                     t->sum[k].v[j],     t->raised[k].v[j], t->lowered[k].v[j]};
}

LM_INLINE void keep(variant v, const tile *t, lm_index k, lm_index j, factors f) {
    t->inverse[k].v[j] = f.inverse;
    t->carry[k].v[j] = f.carry;
    t->pull[k].v[j] = f.pull;
    t->sum[k].v[j] = f.sum;
    if (!v.plain) {
        t->raised[k].v[j] = f.raised;
        t->lowered[k].v[j] = f.lowered;
    }
}

/* Takes in layer k + 1, of thickness h, and the interface below it; and eliminates layer k. */
LM_INLINE void eliminate(variant v, lm_scheme scheme, const tile *t, lm_index k, lm_index j,
                         lm_real h, lm_real kv, ascent *up) {
    const layer below = up->last;
    const layer above = up->last = read_layer(scheme, t, k + 1, j, h, up);
    watch(up, kv);
    const factors f = v.factors == REUSE ? recall(t, k, j) : factor(scheme, t, k, j, below, kv, up);
    if (v.factors == FACTOR_AND_KEEP)
        keep(v, t, k, j, f);
    lm_real load = up->reached.load;
    lm_real moved = f.pull * (below.base - above.base); /* inverse x the known upward flux */
    const lm_real transfer = f.raised * below.own.load - f.lowered * above.own.load;
    if (!v.plain) {
        const lm_real drift = drift_at(scheme, t, k, j);
        moved += f.inverse * (drift * lm_select(drift > 0, below.base, above.base) +
                              scheme.rate * t->flux[k + 1].v[j]);
        load -= transfer;
    }
    t->unknown[k].v[j] = f.inverse * load - moved;
    lm_real arriving = f.sum * moved;
    if (!v.plain)
        arriving += above.own.load + transfer;
    up->reached.load = arriving + f.carry * load;
}

LM_INLINE void start_at_bottom(lm_scheme scheme, const tile *t, lm_index j, ascent *up) {
    *up = (ascent){.thinnest = lm_all(DBL_MAX)};
    up->last = read_layer(scheme, t, 0, j, t->h[0].v[j], up);
    up->reached = up->last.own;
    add_wall(scheme, t, LM_BOTTOM, j, up);
}

LM_INLINE void solve_top(variant v, lm_scheme scheme, const tile *t, lm_index j, ascent *up) {
    const lm_index top = t->n - 1;
    if (v.factors == REUSE && v.plain) /* which reads no other thickness */
        up->last.h = up->last.own.sum = t->h[top].v[j];
    add_wall(scheme, t, LM_SURFACE, j, up);
    const lm_real inverse = v.factors == REUSE ? t->inverse[top].v[j] : 1 / up->reached.sum;
    if (v.factors == FACTOR_AND_KEEP)
        t->inverse[top].v[j] = inverse;
    t->unknown[top].v[j] = inverse * up->reached.load;
    t->gain[top].v[j] = lm_all(0);
}

LM_INLINE void sort_lanes(tile *t, const ascent up[LM_VECTORS]) {
    t->wet = t->thin = t->bad = 0;
    LM_EACH_VECTOR (j) {
        const lm_real least = lm_min(up[j].least, up[j].thinnest);
        t->wet |= lm_lanes_of(~(lm_vanished(up[j].depth) & (up[j].thinnest >= 0)), j);
        t->thin |= lm_lanes_of(up[j].thinnest < LM_GAP, j);
        t->bad |= lm_lanes_of(~(unless_finite(up[j].total + up[j].depth) + least >= 0), j);
    }
    t->wet &= t->water;
    t->thin &= t->wet;
    t->bad &= t->wet;
}

#endif
