/* A vector of adjacent columns in the host's arrays. Part of kernel.c. */
#ifndef LM_SOLVER_TILE_HOSTS_H
#define LM_SOLVER_TILE_HOSTS_H

#include "scheme/across/stack.h"
#include "solver/tile/layout.h"

/* Memory is asked for this far along a row. */
enum { COLUMNS_AHEAD = 2 * LM_LINE_DOUBLES };

/* Only the first `count` lanes are in the arrays, and at least one is. */
typedef struct {
    const lm_sweep *sweep;
    lm_index column, row, count;
} site;

LM_INLINE site site_at(const lm_walk *walk, lm_index column, lm_index row) {
    const lm_index left = walk->end_read - column;
    return (site){walk->tile->sweep, column, row, left < LM_WIDTH ? left : LM_WIDTH};
}

LM_INLINE lm_real columns_from(lm_index column) {
    return (double)column + lm_lane_numbers();
}

LM_INLINE lm_mask lies_within(lm_real number, lm_real first, lm_real end) {
    return lm_at_most(first, number) & lm_less(number, end);
}

LM_INLINE lm_mask columns_within(lm_index column, lm_index first, lm_index end) {
    return lies_within(columns_from(column), lm_all((double)first), lm_all((double)end));
}

/* The other lanes' memory is not touched. */
LM_INLINE lm_real load_first(const double *from, lm_index count) {
#if LM_WIDTH == 8
    return _mm512_maskz_loadu_pd((lm_mask)((1U << count) - 1), from);
#elif LM_WIDTH == 4
    return _mm256_maskload_pd(from, (__m256i)lm_first_lanes(count));
#else
    return (lm_real){from[0], from[count - 1]};
#endif
}

LM_SEPARATE lm_real read_lanes_of_any_kind(const lm_array *array, ptrdiff_t offset,
                                           ptrdiff_t stride, lm_index count) {
    if (array->type == LAMINA_FLOAT && stride == 1 && count == LM_WIDTH)
        return lm_load_floats((const float *)array->data + offset);
    double lanes[LM_WIDTH];
    for (lm_index lane = 0; lane < LM_WIDTH; lane++)
        lanes[lane] = lm_read_at(array, offset + (lane < count ? lane : 0) * stride);
    return lm_load(lanes);
}

/* k is as the array counts. */
LM_INLINE lm_real read_lanes(site at, const lm_array *array, lm_index k) {
    if (!array->data)
        return lm_all(array->number);
    const ptrdiff_t offset = lm_sweep_offset(at.sweep, array, at.column, at.row, k);
    const ptrdiff_t stride = array->strides[at.sweep->axis];
    return array->type == LAMINA_DOUBLE && stride == 1
               ? load_first((const double *)array->data + offset, at.count)
               : read_lanes_of_any_kind(array, offset, stride, at.count);
}

/* From the bed's count of `count` entries to the arrays', or back. */
LM_INLINE lm_index in_host_order(const lm_sweep *sweep, lm_index k, lm_index count) {
    return sweep->top_down ? count - 1 - k : k;
}

/* For arrays whose layers are adjacent. Returns how many it has read, in the array's order. */
LM_INLINE lm_index read_squares(site at, const double *from, ptrdiff_t stride, lm_real *to) {
    const lm_index n = at.sweep->layers;
    lm_index k = 0;
    for (; k + LM_WIDTH <= n; k += LM_WIDTH) {
        lm_real square[LM_WIDTH];
        LM_UNROLLED (lane, LM_WIDTH)
            square[lane] = lm_load(from + (lane < at.count ? lane : 0) * stride + k);
        lm_transpose(square);
        LM_UNROLLED (lane, LM_WIDTH)
            to[in_host_order(at.sweep, k + lane, n)] = square[lane];
    }
    return k;
}

LM_SEPARATE void copy_plane(site at, const lm_array *array, lm_real *restrict to) {
    const lm_index n = at.sweep->layers;
    lm_index k = 0;
    if (array->data && array->type == LAMINA_DOUBLE && array->strides[LM_ALONG_K] == 1)
        k = read_squares(at,
                         (const double *)array->data +
                             lm_sweep_offset(at.sweep, array, at.column, at.row, 0),
                         array->strides[at.sweep->axis], to);
    for (; k < n; k++)
        to[in_host_order(at.sweep, k, n)] = read_lanes(at, array, k);
}

/* All layers, from the bed: the host's own if its lanes are adjacent doubles, or else a copy. */
typedef struct {
    double *at;
    ptrdiff_t step;
    lm_index count;
} plane;

LM_INLINE plane plane_in(site at, const lm_array *array) {
    const lm_sweep *sweep = at.sweep;
    const lm_index lowest = in_host_order(sweep, 0, sweep->layers);
    const ptrdiff_t step = array->strides[LM_ALONG_K];
    return (plane){(double *)array->data + lm_sweep_offset(sweep, array, at.column, at.row, lowest),
                   sweep->top_down ? -step : step, at.count};
}

LM_INLINE plane open_plane(site at, const lm_array *array, lm_real *spare) {
    if (array->data && array->type == LAMINA_DOUBLE && array->strides[at.sweep->axis] == 1)
        return plane_in(at, array);
    copy_plane(at, array, spare);
    return (plane){(double *)spare, LM_WIDTH, at.count};
}

LM_INLINE lm_real read_layer(plane from, lm_index k) {
    __builtin_prefetch(from.at + k * from.step + COLUMNS_AHEAD, 0, 2);
    return load_first(from.at + k * from.step, from.count);
}

LM_INLINE void write_lanes(site at, const lm_array *array, lm_index k, lm_mask mask,
                           lm_real value) {
    const ptrdiff_t offset = lm_sweep_offset(at.sweep, array, at.column, at.row, k);
    const ptrdiff_t stride = array->strides[at.sweep->axis];
    if (array->type == LAMINA_DOUBLE && stride == 1) {
        lm_store_where((double *)array->data + offset, mask, value);
        return;
    }
    for (lm_index lane = 0; lane < LM_WIDTH; lane++)
        if (lm_lanes_of(mask) >> lane & 1U)
            lm_write_at(array, offset + lane * stride, lm_lane(value, lane));
}

/* The layers from `first` to before `end`, from the bed; none on land. */
typedef struct {
    lm_real first, end;
    lm_mask is_bad;
} active_layers;

LM_INLINE lm_mask is_active(active_layers active, lm_real k) {
    return lies_within(k, active.first, active.end);
}

LM_INLINE lm_mask is_whole_up_to(lm_real number, lm_real most) {
    return lm_at_most(lm_all(0), number) & lm_at_most(number, most) &
           lm_equal(number, (number + 0x1p52) - 0x1p52);
}

LM_INLINE active_layers find_active_layers(site at, lm_mask lanes) {
    const lm_sweep *sweep = at.sweep;
    const lm_real n = lm_all(sweep->layers);
    if (sweep->water)
        lanes &= lm_not(lm_equal(read_lanes(at, sweep->water, 0), lm_all(0)));
    if (sweep->land)
        lanes &= lm_equal(read_lanes(at, sweep->land, 0), lm_all(0));
    const double base = sweep->index_base;
    const lm_real first =
        sweep->first_layer ? read_lanes(at, sweep->first_layer, 0) - base : lm_all(0);
    const lm_real end = sweep->last_layer ? read_lanes(at, sweep->last_layer, 0) - base + 1 : n;
    const lm_mask valid = is_whole_up_to(first, n) & is_whole_up_to(end, n);
    return (active_layers){lm_where(lanes & valid, sweep->counted_down ? n - end : first),
                           lm_where(lanes & valid, sweep->counted_down ? n - first : end),
                           lanes & lm_not(valid)};
}

#endif
