/* Asking for the host's data ahead of the sweep, one row's worth per layer, so that memory works
 * while the sweep computes. The processor's own prefetcher cannot follow a tile's many streams.
 * The distances were tuned with tests/bench. Addresses past an array's end are never dereferenced.
 */
#ifndef LM_SOLVER_SWEEP_PREFETCH_H
#define LM_SOLVER_SWEEP_PREFETCH_H

#include "solver/sweep/rows.h"

enum { LM_TILES_AHEAD = 2, LM_ROWS_AHEAD = 2, LM_PANEL_TILES = 16 };

typedef struct {
    lm_view view;
    lm_index count;
    lm_index place;   /* of the tile in its panel */
    ptrdiff_t stride; /* if layers are adjacent: a tile's length over `count` */
} lm_prefetch;

LM_INLINE lm_prefetch lm_prefetch_from(lm_view view, lm_index first, lm_index count) {
    lm_prefetch ahead = {view, count, first / LM_LANES % LM_PANEL_TILES, 0};
    if (view.column_stride > 1 && lm_has_adjacent_layers(view)) {
        ahead.view.data =
            lm_at(view, (lm_index)LM_TILES_AHEAD * LM_LANES, view.layer_stride > 0 ? 0 : count - 1);
        ahead.stride = (view.column_stride * LM_LANES + count - 1) / count;
    }
    return ahead;
}

/* A row's lines, and one more if it `overhangs`. */
LM_INLINE void lm_prefetch_row(const double *row, bool overhangs, bool soon) {
    for (int at = 0; at <= LM_LANES; at += LM_LINE_DOUBLES) {
        if (at == LM_LANES && !overhangs)
            return;
        if (soon)
            __builtin_prefetch(row + at, 0, 3);
        else
            __builtin_prefetch(row + at, 0, 2);
    }
}

/* Where columns are adjacent, rows are far apart and often share cache sets. So the next panel of
 * tiles comes to the outer caches in long runs, and rows come from there just before their use. */
LM_INLINE void lm_prefetch_layer(const lm_prefetch *ahead, lm_index k) {
    const lm_view view = ahead->view;
    if (view.column_stride > 1 && lm_has_adjacent_layers(view)) {
        lm_prefetch_row(view.data + k * ahead->stride, ahead->stride > LM_LANES, true);
    } else if (view.column_stride == 1) {
        const lm_index row = k + LM_ROWS_AHEAD;
        lm_prefetch_row(row < ahead->count ? lm_at(view, 0, row)
                                           : lm_at(view, LM_LANES, row - ahead->count),
                        true, true);
        const size_t turn = (size_t)(ahead->place * ahead->count + k);
        const lm_index across = LM_PANEL_TILES - ahead->place + (lm_index)(turn % LM_PANEL_TILES);
        lm_prefetch_row(lm_at(view, across * LM_LANES, (lm_index)(turn / LM_PANEL_TILES)), false,
                        false);
    }
}

#endif
