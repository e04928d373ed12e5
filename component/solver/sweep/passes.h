/* The two passes over a tile: elimination upward, and substitution downward. Part of kernel.c.
 *
 * They solve for the change u - q. A constant then stays exactly constant, and round-off scales
 * with the change, so that totals do not drift. Where a value collapses, its change would hide the
 * new value's digits; such a column is solved again, for u itself.
 *
 * A `plain` tile has only diffusion and walls, and no layer thin enough for the floors of column.h
 * to act. Its code is the general one with the idle operations left out, and gives the same bits.
 */
#ifndef LM_SOLVER_SWEEP_PASSES_H
#define LM_SOLVER_SWEEP_PASSES_H

#include "solver/sweep/prefetch.h"
#include "solver/sweep/tile.h"

/* A backup of more cells than this would only push the host's data out of the caches. */
enum { CACHED_CELLS = 1 << 18 };

/* Always a constant, so that each use compiles to its own loop. */
typedef struct {
    layout known;
    bool plain;
    enum { FACTOR, FACTOR_AND_KEEP, REUSE } factors;
    bool streams; /* loads what it reads block by block, and saves the backup */
} variant;

/* A column sum of the matrix, and a right-hand side. */
typedef struct {
    lm_real sum, load;
} equation;

typedef struct {
    lm_real h, base, retention; /* u = base + the unknown */
    equation own;
} layer;

/* Minus an interface's off-diagonals, the known flux across it, and the load that the test
 * functions move across. */
typedef struct {
    lm_real up, down, flux, transfer;
} link;

/* What the upward pass carries. A bad q or source needs no check here: it shows in the result. */
typedef struct {
    layer last;
    link next;
    equation reached;
    lm_real depth, thinnest, total, least; /* of the thicknesses, and of the other coefficients */
} ascent;

LM_INLINE layer read_layer(lm_scheme scheme, const tile *t, lm_index k, lm_index j, ascent *up) {
    const lm_real h = t->h[k].v[j];
    const lm_real q = t->q[k].v[j];
    up->depth += h;
    up->thinnest = lm_min(up->thinnest, h);
    up->total += t->kv[k + 1].v[j];
    up->least = lm_min(up->least, t->kv[k + 1].v[j]);
    if (scheme.regular)
        return (layer){h, q, lm_all(1), {h, lm_all(0)}};
    const lm_real sink = t->sink[k].v[j];
    up->total += sink;
    up->least = lm_min(up->least, sink);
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
    up->total += data->drag.v[j] + data->coefficient.v[j];
    up->least = lm_min(up->least, lm_min(data->drag.v[j], data->coefficient.v[j]));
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

/* What the interface above layer k and the layer above it add to the system. */
LM_INLINE void read_interface(variant v, lm_scheme scheme, const tile *t, lm_index k, lm_index j,
                              ascent *up) {
    const layer below = up->last;
    const layer above = up->last = read_layer(scheme, t, k + 1, j, up);
    const lm_real retention = v.plain ? below.retention : lm_max(below.retention, above.retention);
    const lm_coupling c = lm_interface(scheme, below.h, above.h, t->kv[k + 1].v[j], retention);
    const lm_real conductance = v.factors == REUSE ? t->conductance[k].v[j] : c.conductance;
    const lm_real raised = v.factors == REUSE ? t->raised[k].v[j] : c.overlap * below.h;
    const lm_real lowered = v.factors == REUSE ? t->lowered[k].v[j] : c.overlap * above.h;
    if (v.factors == FACTOR_AND_KEEP)
        t->conductance[k].v[j] = conductance;
    if (v.factors == FACTOR_AND_KEEP && !v.plain) {
        t->raised[k].v[j] = raised;
        t->lowered[k].v[j] = lowered;
    }
    up->next = (link){.up = conductance - raised * below.own.sum,
                      .down = conductance - lowered * above.own.sum,
                      .flux = conductance * (below.base - above.base),
                      .transfer = raised * below.own.load - lowered * above.own.load};
    if (v.plain)
        return;
    const lm_real drift = scheme.rate * t->settling[k + 1].v[j];
    const lm_real falling = lm_max(drift, lm_all(0));
    const lm_real rising = falling - drift;
    up->next.up += rising;
    up->next.down += falling;
    up->next.flux +=
        (rising * below.base - falling * above.base) + scheme.rate * t->flux[k + 1].v[j];
}

LM_INLINE void eliminate(variant v, const tile *t, lm_index k, lm_index j, ascent *up) {
    const link next = up->next;
    const equation above = up->last.own;
    lm_pivot pivot = lm_eliminate(up->reached.sum, next.up, next.down);
    if (v.factors == REUSE) {
        pivot = (lm_pivot){t->inverse[k].v[j], .carry = t->carry[k].v[j], .kept = t->kept[k].v[j]};
    } else {
        t->gain[k].v[j] = pivot.gain;
    }
    if (v.factors == FACTOR_AND_KEEP) {
        t->inverse[k].v[j] = pivot.inverse;
        t->carry[k].v[j] = pivot.carry;
        t->kept[k].v[j] = pivot.kept;
    }
    lm_real load = up->reached.load;
    lm_real arriving = pivot.kept * next.flux;
    if (!v.plain) {
        load -= next.transfer;
        arriving += above.load + next.transfer;
    }
    t->unknown[k].v[j] = pivot.inverse * (load - next.flux);
    up->reached.load = arriving + pivot.carry * load;
    if (v.factors != REUSE)
        up->reached.sum = above.sum + next.down * pivot.kept;
}

LM_INLINE void solve_top(variant v, lm_scheme scheme, const tile *t, lm_index j, ascent *up) {
    const lm_index top = t->n - 1;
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

/* Loads the block of layers from k on, and the interfaces above them. */
LM_INLINE void load_block(variant v, const tile *t, lm_index k) {
    const lm_index end = k + LM_BLOCK < t->n ? k + LM_BLOCK : t->n;
    lm_move_block(t->values, t->present, end, t->q, false);
    if (v.factors == REUSE)
        return;
    lm_move_block(t->thickness, t->present, end, t->h, false);
    lm_move_block(t->diffusivity, t->present, end + 1, t->kv, false);
}

LM_INLINE void sweep_up(variant v, tile *shared) {
    tile t = specialized(shared, v.known);
    if (v.factors != REUSE) {
        t.thickness = assuming(v.known, t.thickness);
        t.diffusivity = assuming(v.known, t.diffusivity);
    }
    lm_scheme scheme = t.sweep->scheme;
    scheme.regular = v.plain;
    const bool bypass = t.sweep->end * t.n > CACHED_CELLS;
    const lm_prefetch later[] = {lm_prefetch_from(t.values, t.first, t.n),
                                 lm_prefetch_from(t.thickness, t.first, t.n),
                                 lm_prefetch_from(t.diffusivity, t.first, t.n)};
    if (v.streams && v.factors != REUSE)
        lm_move_block(t.diffusivity, t.present, t.n < LM_BLOCK ? 1 : LM_BLOCK, t.kv, false);
    if (v.streams)
        load_block(v, &t, 0);
    ascent up[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        up[j] = (ascent){.thinnest = lm_all(DBL_MAX), .total = t.kv[0].v[j], .least = t.kv[0].v[j]};
        up[j].last = read_layer(scheme, &t, 0, j, &up[j]);
        up[j].reached = up[j].last.own;
        add_wall(scheme, &t, LM_BOTTOM, j, &up[j]);
        if (t.n > 1)
            read_interface(v, scheme, &t, 0, j, &up[j]);
    }
    for (lm_index k = 0;; k++) {
        if (v.streams && k % LM_BLOCK == 0 && k + LM_BLOCK < t.n)
            load_block(v, &t, k + LM_BLOCK);
        for (int array = 0; array < (v.factors == REUSE ? 1 : 3); array++)
            lm_prefetch_upward(&later[array], k);
        if (v.streams)
            lm_row_save(&t.q[k], &t.saved[k], bypass);
        if (k + 1 == t.n)
            break;
        /* An interface is read a turn before its use, so that its division overlaps the pivot's. */
        LM_EACH_VECTOR (j)
            eliminate(v, &t, k, j, &up[j]);
        if (k + 2 < t.n)
            LM_EACH_VECTOR (j)
                read_interface(v, scheme, &t, k + 1, j, &up[j]);
    }
    LM_EACH_VECTOR (j)
        solve_top(v, scheme, &t, j, &up[j]);
    if (v.factors != REUSE)
        sort_lanes(shared, up);
}

/* If `direct` (theta = 1, and no collapse yet) the results go straight to the host; otherwise they
 * stay in t->result, with u in t->unknown. */
LM_INLINE void sweep_down(tile *shared, layout known, bool direct) {
    const tile t = specialized(shared, known);
    const lm_scheme scheme = t.sweep->scheme;
    lm_row above = {0};
    lm_row total = {0};
    lm_row margin = {0};
    for (lm_index k = t.n - 1; k >= 0; k--) {
        LM_EACH_VECTOR (j) {
            const lm_real q = t.q[k].v[j];
            const lm_real base = (direct ? lm_all(1) : t.base_share->v[j]) * q;
            above.v[j] = t.unknown[k].v[j] + t.gain[k].v[j] * above.v[j];
            const lm_real u = base + (above.v[j] + 0.0);
            margin.v[j] = lm_min(margin.v[j], LM_COLLAPSE * lm_abs(u) - lm_abs(q));
            lm_real result = t.unknown[k].v[j] = u;
            if (!direct)
                result = t.result[k].v[j] = lm_end_of_step(scheme, q, base, above.v[j]);
            total.v[j] += result;
        }
        lm_prefetch_downward(t.values, k);
        if (direct && (k == 0 || (t.n - k) % LM_BLOCK == 0))
            lm_move_block(t.values, t.wet, k + LM_BLOCK < t.n ? k + LM_BLOCK : t.n, t.unknown,
                          true);
    }
    shared->collapsed = shared->overflowed = 0;
    LM_EACH_VECTOR (j) {
        const lm_mask overflowed = unless_finite(total.v[j]) != 0;
        const lm_mask collapsed = overflowed | (margin.v[j] < 0);
        shared->overflowed |= lm_lanes_of(overflowed, j) & t.wet;
        shared->collapsed |= lm_lanes_of(collapsed, j) & t.wet;
        t.base_share->v[j] = lm_select(collapsed, lm_all(0), t.base_share->v[j]);
    }
}

#endif
