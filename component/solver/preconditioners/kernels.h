/* The inner loops of the coupled solvers, on vectors that run [column][layer]. */
#ifndef LM_SOLVER_PRECONDITIONERS_KERNELS_H
#define LM_SOLVER_PRECONDITIONERS_KERNELS_H

#include "base/prefetch.h"
#include "mesh/mesh.h"

#include <string.h>

/* Layers in a vector register. */
enum { LM_CHUNK = 4 };

typedef double lm_chunk __attribute__((vector_size(8 * LM_CHUNK), aligned(8), may_alias));

#define LM_CHUNK_AT(address) (*(lm_chunk *)(address))

/* Macros, since a function could not return a chunk on every processor. */
typedef int64_t lm_chunk_bits __attribute__((vector_size(8 * LM_CHUNK)));
#define LM_CHUNK_ABS(chunk) ((lm_chunk)((lm_chunk_bits)(chunk)&INT64_MAX))
#define LM_CHUNK_MAX(a, b)                                                                         \
    ((lm_chunk)((((a) > (b)) & (lm_chunk_bits)(a)) | (~((a) > (b)) & (lm_chunk_bits)(b))))

enum { LM_COLUMNS_AHEAD = 8 };

/* For arrays that are read in bursts, which the processor's own prefetcher does not follow. */
LM_INLINE void lm_prefetch_column(const double *array, lm_index n, lm_index i) {
    for (lm_index at = i * n; at < (i + 1) * n; at += LM_LINE_DOUBLES)
        __builtin_prefetch(array + at, 0, 2);
}

/* The blocks that join each column to its neighbours, in either precision. Each band runs
 * [block][layer], from the first block that is not a column's own. */
typedef struct {
    lm_graph graph;
    lm_index n;
    const void *lower, *same, *upper;
} lm_neighbours;

LM_INLINE double lm_band_entry(const void *band, bool single, lm_index at) {
    return single ? ((const float *)band)[at] : ((const double *)band)[at];
}

#define LM_BAND_CHUNK(band, single, at)                                                            \
    ((lm_chunk){lm_band_entry(band, single, (at)), lm_band_entry(band, single, (at) + 1),          \
                lm_band_entry(band, single, (at) + 2), lm_band_entry(band, single, (at) + 3)})

/* rows = the neighbours' blocks of column i times the padded x. */
LM_INLINE void lm_apply_neighbours(lm_neighbours blocks, bool single, lm_index i,
                                   const double *restrict x, double *restrict rows) {
    const lm_index n = blocks.n;
    const size_t size = single ? sizeof(float) : sizeof(double);
    memset(rows, 0, (size_t)n * sizeof *rows);
    for (lm_index slot = blocks.graph.starts[i] + 1; slot < blocks.graph.starts[i + 1]; slot++) {
        const double *other = x + blocks.graph.columns[slot] * n;
        lm_index at = lm_graph_block(&blocks.graph, 0, i, slot) * n;
        lm_index k = 0;
        for (; k + LM_CHUNK <= n; k += LM_CHUNK, at += LM_CHUNK) {
            lm_prefetch_stream(blocks.lower, at, size);
            lm_prefetch_stream(blocks.same, at, size);
            lm_prefetch_stream(blocks.upper, at, size);
            LM_CHUNK_AT(rows + k) +=
                LM_BAND_CHUNK(blocks.lower, single, at) * LM_CHUNK_AT(other + k - 1) +
                LM_BAND_CHUNK(blocks.same, single, at) * LM_CHUNK_AT(other + k) +
                LM_BAND_CHUNK(blocks.upper, single, at) * LM_CHUNK_AT(other + k + 1);
        }
        for (; k < n; k++, at++)
            rows[k] += lm_band_entry(blocks.lower, single, at) * other[k - 1] +
                       lm_band_entry(blocks.same, single, at) * other[k] +
                       lm_band_entry(blocks.upper, single, at) * other[k + 1];
    }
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
