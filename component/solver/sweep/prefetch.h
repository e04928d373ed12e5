/* Asking for the host's data ahead of the sweep, one row's worth per layer, so that memory works
 * while the sweep computes. The processor's own prefetcher cannot follow a tile's many streams. The
 * distances were tuned with tests/bench. Addresses past an array's end are never dereferenced. */
#ifndef LM_SOLVER_SWEEP_PREFETCH_H
#define LM_SOLVER_SWEEP_PREFETCH_H

#include "solver/sweep/rows.h"

enum { LM_TILES_AHEAD = 2, LM_ROWS_AHEAD = 8, LM_PANEL_TILES = 8 };

typedef struct {
    lm_view tile;
    lm_index count;
    lm_index place;   /* of the tile in its panel */
    ptrdiff_t stride; /* if layers are adjacent: a tile's length over `count` */
} lm_prefetch;

LM_INLINE lm_prefetch lm_prefetch_from(lm_view tile, lm_index first, lm_index count) {
    lm_prefetch ahead = {tile, count, first / LM_LANES % LM_PANEL_TILES, 0};
    if (tile.column_stride > 1 && lm_has_adjacent_layers(tile)) {
        ahead.tile.data =
            lm_at(tile, (lm_index)LM_TILES_AHEAD * LM_LANES, tile.layer_stride > 0 ? 0 : count - 1);
        ahead.stride = (tile.column_stride * LM_LANES + count - 1) / count;
    }
    return ahead;
}

LM_INLINE void lm_prefetch_row(const double *row) {
    for (int line = 0; line < LM_LANES; line += LM_LINE_DOUBLES)
        __builtin_prefetch(row + line, 0, 3);
}

/* A row of the host's that need not start on a cache line. */
LM_INLINE void lm_prefetch_host_row(const double *row) {
    lm_prefetch_row(row);
    __builtin_prefetch(row + LM_LANES - 1, 0, 3);
}

/* Where columns are adjacent, rows are far apart and often share cache sets. So the next panel of
 * tiles comes to the outer caches in long runs, and rows come from there just before their use. */
LM_INLINE void lm_prefetch_upward(const lm_prefetch *ahead, lm_index k) {
    const lm_view tile = ahead->tile;
    if (tile.column_stride > 1 && lm_has_adjacent_layers(tile)) {
        lm_prefetch_row(tile.data + k * ahead->stride);
    } else if (tile.column_stride == 1) {
        const lm_index row = k + LM_ROWS_AHEAD;
        lm_prefetch_host_row(
            tile.data + (row < ahead->count ? row * tile.layer_stride
                                            : (row - ahead->count) * tile.layer_stride + LM_LANES));
        const size_t turn = (size_t)(ahead->place * ahead->count + k);
        const lm_index across = LM_PANEL_TILES - ahead->place + (lm_index)(turn % LM_PANEL_TILES);
        const double *far =
            tile.data + across * LM_LANES + (lm_index)(turn / LM_PANEL_TILES) * tile.layer_stride;
        for (int line = 0; line < LM_LANES; line += LM_LINE_DOUBLES)
            __builtin_prefetch(far + line, 0, 1);
    }
}

LM_INLINE void lm_prefetch_downward(lm_view tile, lm_index k) {
    if (tile.column_stride == 1 && k >= LM_BLOCK)
        lm_prefetch_host_row(tile.data + (k - LM_BLOCK) * tile.layer_stride);
}

#endif
