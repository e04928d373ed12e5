/* The two passes over a tile: elimination upward, and substitution downward. Part of kernel.c. */
#ifndef LM_SOLVER_SWEEP_PASSES_H
#define LM_SOLVER_SWEEP_PASSES_H

#include "solver/sweep/elimination.h"
#include "solver/sweep/prefetch.h"

/* A backup of more cells than this would only push the host's data out of the caches. */
enum { CACHED_CELLS = 1 << 18 };

LM_INLINE bool bypasses_caches(const tile *t) {
    return t->sweep->end * t->n > CACHED_CELLS;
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

/* A plain pass loads rows as it goes, a block ahead. Where columns are adjacent the host's
 * thickness and kv are rows already, and only those at the walls are kept. */
LM_INLINE void load_first(variant v, const tile *t) {
    if (v.known != ADJACENT_COLUMNS) {
        if (v.factors != REUSE)
            lm_move_block(t->diffusivity, t->present, t->n < LM_BLOCK ? 1 : LM_BLOCK, t->kv, false);
        load_block(v, t, 0);
        return;
    }
    lm_move_row(t->values, t->present, t->q);
    if (v.factors != REUSE) {
        lm_move_row(t->thickness, t->present, t->h);
        lm_move_row(t->diffusivity, t->present, t->kv);
        lm_move_row(lm_view_above(t->thickness, t->n - 1), t->present, &t->h[t->n - 1]);
        lm_move_row(lm_view_above(t->diffusivity, t->n), t->present, &t->kv[t->n]);
    }
}

LM_INLINE void take_in_layer(variant v, lm_scheme scheme, const tile *t, lm_index k, ascent *up) {
    const bool borrows = v.known == ADJACENT_COLUMNS && v.factors != REUSE;
    LM_EACH_VECTOR (j) {
        if (v.known == ADJACENT_COLUMNS)
            t->q[k].v[j] = lm_adjacent_vector(t->values, k, j);
        eliminate(v, scheme, t, k - 1, j,
                  borrows ? lm_adjacent_vector(t->thickness, k, j) : t->h[k].v[j],
                  borrows ? lm_adjacent_vector(t->diffusivity, k, j) : t->kv[k].v[j], &up[j]);
    }
}

/* A general pass finds its rows loaded, and the backup saved. */
LM_INLINE void sweep_up(variant v, tile *shared) {
    tile t = specialized(shared, v.known);
    if (v.factors != REUSE) {
        t.thickness = assuming(v.known, t.thickness);
        t.diffusivity = assuming(v.known, t.diffusivity);
    }
    lm_scheme scheme = t.sweep->scheme;
    scheme.regular = v.plain;
    const bool bypass = bypasses_caches(&t);
    const lm_prefetch later[] = {lm_prefetch_from(t.values, t.first, t.n),
                                 lm_prefetch_from(t.thickness, t.first, t.n),
                                 lm_prefetch_from(t.diffusivity, t.first, t.n)};
    if (v.plain)
        load_first(v, &t);
    ascent up[LM_VECTORS];
    LM_EACH_VECTOR (j)
        start_at_bottom(scheme, &t, j, &up[j]);
    for (lm_index k = 0;; k++) {
        if (v.plain && v.known != ADJACENT_COLUMNS && k % LM_BLOCK == 0 && k + LM_BLOCK < t.n)
            load_block(v, &t, k + LM_BLOCK);
        for (int array = 0; array < (v.factors == REUSE ? 1 : 3); array++)
            lm_prefetch_layer(&later[array], k);
        if (v.plain)
            lm_row_save(&t.q[k], &t.saved[k], bypass);
        if (k + 1 == t.n)
            break;
        take_in_layer(v, scheme, &t, k + 1, up);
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
