/* The inner loops of the coupled solvers, on vectors that run [column][layer]. */
#ifndef LM_SOLVER_KERNELS_H
#define LM_SOLVER_KERNELS_H

#include "mesh/mesh.h"

#include <string.h>

/* Layers in a vector register; columns whose recurrences run side by side. */
enum { LM_CHUNK = 4, LM_BATCH = 4 };

typedef double lm_chunk __attribute__((vector_size(8 * LM_CHUNK), aligned(8), may_alias));

#define LM_CHUNK_AT(address) (*(lm_chunk *)(address))

/* A vector that bands can multiply: they reach one entry past each end, with a zero. */
static inline double *lm_padded_vector(lm_pool *pool, lm_index size) {
    double *memory = LM_NEW(pool, double, size + 2L * LM_CHUNK);
    return memory ? memory + LM_CHUNK : NULL;
}

/* The blocks that join each column to its neighbours: [slot][band][layer], in either precision. */
typedef struct {
    lm_graph graph;
    lm_index n;
    const double *doubles;
    const float *floats;
} lm_neighbours;

/* How far ahead, in entries, the blocks are asked for. */
enum { LM_ENTRIES_AHEAD = 512 };

LM_INLINE double lm_band_entry(const lm_neighbours *blocks, bool single, lm_index at) {
    return single ? blocks->floats[at] : blocks->doubles[at];
}

#define LM_BAND_CHUNK(blocks, single, at)                                                          \
    ((lm_chunk){lm_band_entry(blocks, single, (at)), lm_band_entry(blocks, single, (at) + 1),      \
                lm_band_entry(blocks, single, (at) + 2), lm_band_entry(blocks, single, (at) + 3)})

/* rows = the neighbours' blocks of column i times the padded x. */
LM_INLINE void lm_apply_neighbours(const lm_neighbours *blocks, bool single, lm_index i,
                                   const double *restrict x, double *restrict rows) {
    const lm_index n = blocks->n;
    /* A whole number of rows, so that no request falls on an own block, which is not read. */
    const lm_index row = 3 * n * (blocks->graph.starts[i + 1] - blocks->graph.starts[i]);
    const lm_index ahead = row * (1 + (int)LM_ENTRIES_AHEAD / row);
    memset(rows, 0, (size_t)n * sizeof *rows);
    for (lm_index slot = blocks->graph.starts[i] + 1; slot < blocks->graph.starts[i + 1]; slot++) {
        const double *other = x + blocks->graph.columns[slot] * n;
        const lm_index first = 3 * n * slot;
        lm_index k = 0;
        for (; k + LM_CHUNK <= n; k += LM_CHUNK) {
            const lm_index later = first + 3 * k + ahead;
            __builtin_prefetch(single ? (const void *)(blocks->floats + later)
                                      : blocks->doubles + later);
            if (!single)
                __builtin_prefetch(blocks->doubles + later + 6);
            LM_CHUNK_AT(rows + k) +=
                LM_BAND_CHUNK(blocks, single, first + k) * LM_CHUNK_AT(other + k - 1) +
                LM_BAND_CHUNK(blocks, single, first + n + k) * LM_CHUNK_AT(other + k) +
                LM_BAND_CHUNK(blocks, single, first + 2 * n + k) * LM_CHUNK_AT(other + k + 1);
        }
        for (; k < n; k++)
            rows[k] += lm_band_entry(blocks, single, first + k) * other[k - 1] +
                       lm_band_entry(blocks, single, first + n + k) * other[k] +
                       lm_band_entry(blocks, single, first + 2 * n + k) * other[k + 1];
    }
}

LM_INLINE void lm_recur_together(int count, lm_index n, lm_index direction,
                                 const double *restrict factors, double *restrict rows) {
    double last[LM_BATCH];
    for (int c = 0; c < count; c++)
        last[c] = rows[c * n + (direction > 0 ? 0 : n - 1)];
    for (lm_index step = 1, k = direction > 0 ? 1 : n - 2; step < n; step++, k += direction)
        for (int c = 0; c < count; c++)
            last[c] = rows[c * n + k] += factors[c * n + k - (direction > 0)] * last[c];
}

/* The two recurrences of lm_pivot in `count` consecutive columns: upward (1) with the carries, or
 * downward (-1) with the gains. One column alone would wait for each result. */
LM_INLINE void lm_recur(lm_index count, lm_index n, lm_index direction, const double *factors,
                        double *rows) {
    if (count == LM_BATCH)
        lm_recur_together(LM_BATCH, n, direction, factors, rows);
    for (lm_index c = 0; count < LM_BATCH && c < count; c++)
        lm_recur_together(1, n, direction, factors + c * n, rows + c * n);
}

/* In an order that vectorizes. */
LM_INLINE double lm_add_up(lm_index count, const double *values) {
    lm_chunk sums = {0};
    lm_index at = 0;
    for (; at + LM_CHUNK <= count; at += LM_CHUNK)
        sums += LM_CHUNK_AT(values + at);
    for (; at < count; at++)
        sums[0] += values[at];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

#endif
