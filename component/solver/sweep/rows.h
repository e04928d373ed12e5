/* Moving tiles between the host's strided arrays and rows of LM_LANES columns. Part of the sweep
 * kernel, and compiled with its instruction set. */
#ifndef LM_SOLVER_SWEEP_ROWS_H
#define LM_SOLVER_SWEEP_ROWS_H

#include "solver/backup.h"

#include <string.h>

enum { LM_VECTORS = LM_LANES / LM_WIDTH, LM_BLOCK = 4 };

typedef union {
    lm_real v[LM_VECTORS];
    double lane[LM_LANES];
} lm_row;

#define LM_EACH_VECTOR(index)                                                                      \
    _Pragma("GCC unroll 8") for (lm_index index = 0; (index) < LM_VECTORS; (index)++)

/* A bit for each lane of a row. */
typedef uint64_t lm_lanes;

LM_INLINE lm_lanes lm_first_lanes(int count) {
    return UINT64_MAX >> (64 - count);
}

/* The mask of vector j. */
LM_INLINE lm_lanes lm_lanes_of(lm_mask mask, lm_index j) {
    lm_lanes bits = 0;
#if defined(__AVX512F__)
    bits = _mm512_movepi64_mask((__m512i)mask);
#elif defined(LM_INTRINSIC)
    bits = (lm_lanes)LM_INTRINSIC(movemask_pd)((lm_real)mask);
#else
    for (int lane = 0; lane < LM_WIDTH; lane++)
        bits |= (lm_lanes)(mask[lane] != 0) << lane;
#endif
    return bits << (j * LM_WIDTH);
}

/* The columns of a view from `first` on. */
LM_INLINE lm_view lm_view_from(lm_view view, lm_index first) {
    view.data += first * view.column_stride;
    return view;
}

/* Its layers from k on. */
LM_INLINE lm_view lm_view_above(lm_view view, lm_index k) {
    view.data += k * view.layer_stride;
    return view;
}

#ifdef __AVX512F__
/* Loads and stores that join or split halves do half of a transposition for free. */
LM_INLINE __m512d lm_join(const double *low, const double *high) {
    return _mm512_insertf64x4(_mm512_castpd256_pd512(_mm256_loadu_pd(low)), _mm256_loadu_pd(high),
                              1);
}

LM_INLINE void lm_split(__m512d both, double *low, double *high) {
    _mm256_storeu_pd(low, _mm512_castpd512_pd256(both));
    _mm256_storeu_pd(high, _mm512_extractf64x4_pd(both, 1));
}

/* Transposes the 4 x 4 square in each half. */
LM_INLINE void lm_transpose_halves(__m512d v[LM_BLOCK]) {
    const __m512i low = _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13);
    const __m512i high = _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15);
    const __m512d even[] = {_mm512_unpacklo_pd(v[0], v[1]), _mm512_unpacklo_pd(v[2], v[3])};
    const __m512d odd[] = {_mm512_unpackhi_pd(v[0], v[1]), _mm512_unpackhi_pd(v[2], v[3])};
    v[0] = _mm512_permutex2var_pd(even[0], low, even[1]);
    v[1] = _mm512_permutex2var_pd(odd[0], low, odd[1]);
    v[2] = _mm512_permutex2var_pd(even[0], high, even[1]);
    v[3] = _mm512_permutex2var_pd(odd[0], high, odd[1]);
}

/* Between LM_BLOCK adjacent layers of LM_WIDTH columns, and one vector of LM_BLOCK rows. */
LM_INLINE void lm_transpose(double *host, ptrdiff_t column, double *rows, ptrdiff_t row,
                            bool store) {
    __m512d v[LM_BLOCK];
    for (ptrdiff_t i = 0; i < LM_BLOCK; i++)
        v[i] = store ? _mm512_load_pd(rows + i * row)
                     : lm_join(host + i * column, host + (i + LM_BLOCK) * column);
    lm_transpose_halves(v);
    for (ptrdiff_t i = 0; i < LM_BLOCK; i++) {
        if (store)
            lm_split(v[i], host + i * column, host + (i + LM_BLOCK) * column);
        else
            _mm512_store_pd(rows + i * row, v[i]);
    }
}
#elif defined(__AVX2__)
LM_INLINE void lm_transpose(double *host, ptrdiff_t column, double *rows, ptrdiff_t row,
                            bool store) {
    const double *from = store ? rows : host;
    double *to = store ? host : rows;
    const ptrdiff_t from_step = store ? row : column;
    const ptrdiff_t to_step = store ? column : row;
    for (ptrdiff_t half = 0; half < LM_BLOCK; half += 2, from += 2) {
        const __m256d even = _mm256_loadu2_m128d(from + 2 * from_step, from);
        const __m256d odd = _mm256_loadu2_m128d(from + 3 * from_step, from + from_step);
        _mm256_storeu_pd(to + half * to_step, _mm256_unpacklo_pd(even, odd));
        _mm256_storeu_pd(to + (half + 1) * to_step, _mm256_unpackhi_pd(even, odd));
    }
}
#else
LM_INLINE void lm_transpose(double *host, ptrdiff_t column, double *rows, ptrdiff_t row,
                            bool store) {
    for (ptrdiff_t i = 0; i < LM_BLOCK; i++) {
        lm_real *vector = (lm_real *)(rows + i * row);
        if (store) {
            host[i] = (*vector)[0];
            host[column + i] = (*vector)[1];
        } else {
            *vector = (lm_real){host[i], host[column + i]};
        }
    }
}
#endif

LM_INLINE bool lm_has_adjacent_layers(lm_view view) {
    return view.layer_stride == 1 || view.layer_stride == -1;
}

static void lm_move_singly(lm_view view, lm_lanes lanes, lm_index from, lm_index to, lm_row *rows,
                           bool store) {
    for (int lane = 0; lane < LM_LANES; lane++) {
        const bool present = lanes >> lane & 1U;
        for (lm_index k = from; k < to; k++) {
            if (!store)
                rows[k].lane[lane] = present ? *lm_at(view, lane, k) : 0;
            else if (present)
                *lm_at(view, lane, k) = rows[k].lane[lane];
        }
    }
}

/* Moves the block of layers that ends before `end`, or fewer where the column has no more. Lanes
 * that are not set are not stored, and load as zero. */
LM_INLINE void lm_move_block(lm_view view, lm_lanes lanes, lm_index end, lm_row *rows, bool store) {
    const lm_index from = end - LM_BLOCK;
    const bool whole = lanes == lm_first_lanes(LM_LANES) && from >= 0;
    if (whole && view.column_stride == 1) {
        for (lm_index k = from; k < end; k++) {
            LM_EACH_VECTOR (j) {
                double *host = view.data + k * view.layer_stride + j * LM_WIDTH;
                memcpy(store ? (void *)host : &rows[k].v[j], store ? &rows[k].v[j] : (void *)host,
                       sizeof(lm_real));
            }
        }
    } else if (whole && !store && view.column_stride == 0) {
        for (lm_index k = from; k < end; k++)
            LM_EACH_VECTOR (j)
                rows[k].v[j] = lm_all(*lm_at(view, 0, k));
    } else if (whole && lm_has_adjacent_layers(view)) {
        const lm_index k = view.layer_stride > 0 ? from : end - 1;
        LM_EACH_VECTOR (j) {
            lm_transpose(lm_at(view, j * LM_WIDTH, k), view.column_stride,
                         &rows[k].lane[j * LM_WIDTH], view.layer_stride * LM_LANES, store);
        }
    } else {
        lm_move_singly(view, lanes, from > 0 ? from : 0, end, rows, store);
    }
}

LM_INLINE void lm_move_tile(lm_view view, lm_lanes lanes, lm_index count, lm_row *rows,
                            bool store) {
    for (lm_index end = count; end > 0; end -= LM_BLOCK)
        lm_move_block(view, lanes, end < LM_BLOCK && count >= LM_BLOCK ? LM_BLOCK : end, rows,
                      store);
}

/* Vector j of layer k, where columns are adjacent. */
LM_INLINE lm_real lm_adjacent_vector(lm_view view, lm_index k, lm_index j) {
    lm_real vector;
    memcpy(&vector, lm_at(view, j * LM_WIDTH, k), sizeof vector);
    return vector;
}

/* Loads a value per column. */
LM_INLINE void lm_move_row(lm_view view, lm_lanes lanes, lm_row *row) {
    if (lanes == lm_first_lanes(LM_LANES) && view.column_stride == 1)
        LM_EACH_VECTOR (j)
            row->v[j] = lm_adjacent_vector(view, 0, j);
    else
        lm_move_singly(view, lanes, 0, 1, row, false);
}

/* Copies a row that will hardly ever be read, past the caches if `bypass`. */
LM_INLINE void lm_row_save(const lm_row *row, lm_row *to, bool bypass) {
#ifdef LM_INTRINSIC
    if (bypass) {
        LM_EACH_VECTOR (j)
            LM_INTRINSIC(stream_pd)((double *)&to->v[j], row->v[j]);
        return;
    }
#endif
    (void)bypass;
    LM_EACH_VECTOR (j)
        to->v[j] = row->v[j];
}

LM_INLINE void lm_finish_saving(void) {
#ifdef LM_INTRINSIC
    _mm_sfence();
#endif
}

#endif
