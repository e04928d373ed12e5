/* Moving a tile between the host's arrays and rows of doubles. */
#ifndef LM_SOLVER_SWEEP_STREAMS_H
#define LM_SOLVER_SWEEP_STREAMS_H

#include "solver/sweep/tile.h"

/* An array as the tile sees it: rows `from` to `to` - 1 exist. */
typedef struct {
    const lm_array *array;
    ptrdiff_t origin[LM_VECTORS]; /* of lane 0 in row 0 */
    ptrdiff_t across, along;
    lm_index from, to;
} window;

LM_INLINE lm_index entry_count(const lm_sweep *sweep, location where) {
    return where == AT_UNKNOWNS ? lm_sweep_rows(sweep) : sweep->layers + (where == AT_INTERFACES);
}

LM_INLINE ptrdiff_t offset_of_vector(const tile *t, const lm_array *array, lm_index j) {
    return t->places[j].start * array->strides[t->sweep->axis] +
           t->places[j].row * array->strides[!t->sweep->axis];
}

LM_INLINE window window_on(const tile *t, const lm_array *array, location where) {
    const lm_index inner = where == AT_INTERFACES && array->form == LAMINA_INNER;
    window view = {array,
                   {0},
                   array->strides[t->sweep->axis],
                   t->direction * array->strides[LM_ALONG_K],
                   inner,
                   entry_count(t->sweep, where) - inner};
    LM_EACH_VECTOR (j)
        view.origin[j] =
            offset_of_vector(t, array, j) + lm_offset(array, 0, 0, t->first_level[where]);
    return view;
}

LM_INLINE bool has_adjacent(const tile *t, const window *view, lamina_type type) {
    return view->array->type == type && (view->across == 1 || LM_WIDTH == 1) &&
           t->present == LM_WIDTH;
}

LM_INLINE bool can_transpose(const tile *t, const window *view) {
    return LM_WIDTH > 1 && view->array->type <= LAMINA_FLOAT &&
           (view->along == 1 || view->along == -1) && t->present == LM_WIDTH &&
           view->to - view->from >= LM_WIDTH;
}

LM_SEPARATE lm_real read_lane_by_lane(const lm_array *array, ptrdiff_t offset, ptrdiff_t across,
                                      lm_index present) {
    double lanes[LM_WIDTH] = {0};
    for (lm_index lane = 0; lane < present; lane++)
        lanes[lane] = lm_read_at(array, offset + lane * across);
    return lm_load(lanes);
}

LM_INLINE lm_real read_lanes(const lm_array *array, ptrdiff_t offset, ptrdiff_t across,
                             lm_index present) {
    if (across == 0 || LM_WIDTH == 1)
        return lm_all(lm_read_at(array, offset));
    if (across == 1 && present == LM_WIDTH) {
        __builtin_prefetch((const char *)array->data +
                           (offset + (lm_index)2 * LM_ROW) * lm_entry_size(array));
        if (array->type == LAMINA_DOUBLE)
            return lm_load((const double *)array->data + offset);
        if (array->type == LAMINA_FLOAT)
            return lm_load_floats((const float *)array->data + offset);
        if (array->type == LAMINA_INT)
            return lm_load_ints((const int *)array->data + offset);
        return lm_load_flags((const bool *)array->data + offset);
    }
    return read_lane_by_lane(array, offset, across, present);
}

/* An array with one value per column. */
LM_INLINE lm_real per_column(const tile *t, const lm_array *array, lm_index j) {
    if (!array || !array->data)
        return lm_all(array ? array->number : 0);
    return read_lanes(array, offset_of_vector(t, array, j), array->strides[t->sweep->axis],
                      t->present);
}

/* Adjacent layers are moved in squares. Returns the row of the lowest address, in the square that
 * starts at row r or else ends at the last. */
LM_INLINE lm_index corner_of_square(const window *view, lm_index r) {
    r = r + LM_WIDTH <= view->to ? r : view->to - LM_WIDTH;
    return view->along > 0 ? r : r + LM_WIDTH - 1;
}

LM_INLINE void copy_in_squares(window view, bool floats, lm_index j, row *rows) {
    const void *data = view.array->data;
    for (lm_index r = view.from; r < view.to; r += LM_WIDTH) {
        const lm_index corner = corner_of_square(&view, r);
        const ptrdiff_t offset = view.origin[j] + corner * view.along;
        lm_real square[LM_WIDTH];
        LM_UNROLLED (lane, LM_WIDTH)
            square[lane] = floats
                               ? lm_load_floats((const float *)data + offset + lane * view.across)
                               : lm_load((const double *)data + offset + lane * view.across);
        lm_transpose(square);
        row *to = rows + corner;
        for (lm_index k = 0; k < LM_WIDTH; k++, to += view.along)
            to->v[j] = square[k];
    }
}

LM_INLINE void copy_in(const tile *t, window view, row *rows) {
    if (has_adjacent(t, &view, LAMINA_FLOAT)) {
        const float *data = view.array->data;
        for (lm_index r = view.from; r < view.to; r++)
            LM_EACH_VECTOR (j)
                rows[r].v[j] = lm_load_floats(data + view.origin[j] + r * view.along);
        return;
    }
    for (lm_index j = 0; j < LM_VECTORS; j++) {
        if (!can_transpose(t, &view))
            for (lm_index r = view.from; r < view.to; r++)
                rows[r].v[j] = read_lanes(view.array, view.origin[j] + r * view.along, view.across,
                                          t->present);
        else if (view.array->type == LAMINA_FLOAT)
            copy_in_squares(view, true, j, rows);
        else
            copy_in_squares(view, false, j, rows);
    }
}

LM_INLINE void look_ahead(tile *t, const window *view) {
    if (LM_WIDTH == 1 || t->ahead_count == MOST_LOOKAHEADS || view->across <= 0)
        return;
    const ptrdiff_t size = lm_entry_size(view->array);
    ptrdiff_t next = view->origin[LM_VECTORS - 1] + LM_WIDTH * view->across;
    ptrdiff_t stride = view->along;
    if (view->across == 1) {
        next += LM_WIDTH - 1; /* the line that a vector straddles has been read */
    } else {
        next += view->along < 0 ? (view->to - 1) * view->along : 0;
        stride = LM_ROW + (view->across > t->n);
        if (view->across <= 2 * t->n)
            ask_for_pages(t, (const char *)view->array->data + next * size,
                          LM_ROW * view->across * size);
    }
    t->ahead[t->ahead_count++] =
        (lookahead){(const char *)view->array->data + next * size, stride * size};
}

/* Whether the loops work on the host's own rows, if they take doubles, or floats too. */
LM_INLINE bool is_in_place(const tile *t, const lm_array *array, lamina_type narrowest) {
    return array->type <= narrowest && (array->strides[t->sweep->axis] == 1 || LM_WIDTH == 1) &&
           array->strides[LM_ALONG_K] != 0 && array->data && t->present == LM_WIDTH;
}

LM_INLINE layout layout_of(const tile *t, const lm_array *array, location where) {
    const ptrdiff_t size = lm_entry_size(array);
    const ptrdiff_t *strides = array->strides;
    return (layout){{{(char *)array->data + size * lm_offset(array, 0, 0, t->first_level[where])},
                     size * t->direction * strides[LM_ALONG_K],
                     array->type == LAMINA_FLOAT},
                    size * strides[t->sweep->axis],
                    size * strides[!t->sweep->axis]};
}

LM_INLINE void find_stream(const tile *t, const layout *found, stream *rows) {
    // NOLINTNEXTLINE(clang-analyzer-core.uninitialized.Assign): `opened` guards it
    rows->stride = found->origin.stride;
    rows->floats = found->origin.floats;
    LM_EACH_VECTOR (j)
        rows->at[j] = found->origin.at[0] + t->places[j].start * found->by_column +
                      t->places[j].row * found->by_row;
}

LM_INLINE stream host_stream(const tile *t, const lm_array *array, location where) {
    const layout found = layout_of(t, array, where);
    stream rows;
    find_stream(t, &found, &rows);
    return rows;
}

/* In the copy, the rows that an array of inner interfaces lacks are zero. */
LM_INLINE stream copy_array(tile *t, const lm_array *array, location where, row *rows) {
    const bool inner = where == AT_INTERFACES && array->form == LAMINA_INNER;
    stream copy = stream_of(rows);
    if (!array->data || (array->strides[LM_ALONG_K] == 0 && !inner)) {
        LM_EACH_VECTOR (j)
            rows->v[j] = per_column(t, array, j);
        copy.stride = 0;
        return copy;
    }
    const window view = window_on(t, array, where);
    look_ahead(t, &view);
    if (inner)
        rows[0] = rows[view.to] = (row){0};
    copy_in(t, view, rows);
    return copy;
}

/* What a stream must have. */
typedef enum { ANY_TYPE, DOUBLES, DOUBLES_AT_WALLS } need;

/* Notes the layout of an array that is read in place, or whose copy serves all tiles. */
LM_SEPARATE void open_anew(tile *t, const lm_array *array, location where, int spare, need needs,
                           stream *rows) {
    t->opened[spare] = array;
    if (is_in_place(t, array, needs == ANY_TYPE ? LAMINA_FLOAT : LAMINA_DOUBLE) &&
        !(needs == DOUBLES_AT_WALLS && lm_is_inner(array))) {
        t->layouts[spare] = layout_of(t, array, where);
        find_stream(t, &t->layouts[spare], rows);
        return;
    }
    *rows = copy_array(t, array, where, tile_array(t, spare));
    t->layouts[spare] = (layout){.origin = *rows};
    if (array->data && (array->strides[LM_ACROSS_I] || array->strides[LM_ACROSS_J]))
        t->opened[spare] = NULL;
}

/* The tile's array `spare` holds the copy, if one is needed. It must always have the same `needs`
 * for one array. */
LM_INLINE void open_rows(tile *t, const lm_array *array, location where, int spare, need needs,
                         stream *rows) {
    if (!array)
        *rows = no_rows(t);
    else if (t->opened[spare] == array)
        find_stream(t, &t->layouts[spare], rows);
    else
        open_anew(t, array, where, spare, needs, rows);
}

LM_INLINE stream open_stream(tile *t, const lm_array *array, location where, int spare,
                             need needs) {
    stream rows;
    open_rows(t, array, where, spare, needs, &rows);
    return rows;
}

LM_INLINE void write_lanes(const lm_array *array, ptrdiff_t offset, lm_mask mask, lm_real value) {
    if (array->type == LAMINA_FLOAT)
        lm_store_floats_where((float *)array->data + offset, mask, value);
    else
        lm_store_where((double *)array->data + offset, mask, value);
}

LM_INLINE void copy_out_squares(window view, const extent *range, lm_lanes lanes, lm_index j,
                                const row *rows) {
    const lm_array array = *view.array;
    const lm_index whole_to =
        lanes == LM_ALL_LANES && range->innermost[NEAR] <= view.from && array.type == LAMINA_DOUBLE
            ? range->innermost[FAR]
            : -1;
    for (lm_index r = view.from; r < view.to; r += LM_WIDTH) {
        const lm_index corner = corner_of_square(&view, r);
        const ptrdiff_t offset = view.origin[j] + corner * view.along;
        lm_real square[LM_WIDTH];
        const row *from = rows + corner;
        for (lm_index k = 0; k < LM_WIDTH; k++, from += view.along)
            square[k] = from->v[j];
        lm_transpose(square);
        if (whole_to >= r + LM_WIDTH - 1 || whole_to >= view.to - 1) {
            LM_UNROLLED (lane, LM_WIDTH)
                lm_store((double *)array.data + offset + lane * view.across, square[lane]);
            continue;
        }
        const lm_real numbers = (double)corner + (double)view.along * lm_lane_numbers();
        LM_UNROLLED (lane, LM_WIDTH)
            if (lanes >> lane & 1U)
                write_lanes(&array, offset + lane * view.across,
                            lm_at_most(lm_all(lm_lane(range->ends[NEAR].v[j], lane)), numbers) &
                                lm_at_most(numbers, lm_all(lm_lane(range->ends[FAR].v[j], lane))),
                            square[lane]);
    }
}

LM_INLINE void copy_out_rows(const tile *t, window view, extent range, lm_lanes lanes, lm_index j,
                             const row *rows) {
    const bool adjacent = has_adjacent(t, &view, view.array->type);
    const lm_array array = *view.array;
    for (lm_index r = view.from; r < view.to && r <= range.outermost[FAR]; r++) {
        const lm_mask mask = lm_mask_of(lanes) & lies_within(&range, r, j);
        const ptrdiff_t offset = view.origin[j] + r * view.along;
        if (adjacent)
            write_lanes(&array, offset, mask, rows[r].v[j]);
        for (lm_index lane = 0; !adjacent && lane < LM_WIDTH; lane++)
            if (lm_lanes_of(mask) >> lane & 1U)
                lm_write_at(&array, offset + lane * view.across, lm_lane(rows[r].v[j], lane));
    }
}

/* Writes a range of rows, in some lanes. */
LM_SEPARATE void copy_out(const tile *t, window view, const extent *range,
                          const lm_lanes lanes[LM_VECTORS], const row *rows) {
    for (lm_index j = 0; j < LM_VECTORS; j++) {
        if (lanes[j] && can_transpose(t, &view))
            copy_out_squares(view, range, lanes[j], j, rows);
        else if (lanes[j])
            copy_out_rows(t, view, *range, lanes[j], j, rows);
    }
}

/* Each lane's value in its own row. */
LM_INLINE lm_real pick_lane_by_lane(const stream *rows, lm_real which, lm_index j) {
    return lm_gather(
        rows->at[j], rows->floats,
        lm_fma(which, lm_all((double)(rows->stride >> (rows->floats ? 2 : 3))), lm_lane_numbers()));
}

/* Each lane's value in the row that lies `further` on from one end of its range. That row must
 * exist. */
LM_INLINE lm_real pick_in(const tile *t, const extent *range, const stream *rows, int end,
                          lm_index further, lm_index j) {
    const lm_index r = range->outermost[end];
    if (r == range->innermost[end] || rows->stride == 0)
        return row_of(rows, r + further, j);
    const lm_real own = lm_select(lm_mask_of(t->wet[j]), range->ends[end].v[j], lm_all((double)r));
    return pick_lane_by_lane(rows, own + (double)further, j);
}

/* The same from its outer layer at one wall. */
LM_INLINE lm_real pick(const tile *t, const stream *rows, int end, lm_index further, lm_index j) {
    return pick_in(t, &t->water, rows, end, further, j);
}

/* The same for the entry of an array per interface at the wall itself. */
LM_INLINE lm_real pick_at_wall(const tile *t, const stream *rows, int end, lm_index j) {
    return pick(t, rows, end, end == FAR, j);
}

/* The same `steps` inward, in an array per layer or, if `faces`, per interface. It stops at the
 * other wall. */
LM_SEPARATE lm_real pick_inward(const tile *t, const stream *rows, bool faces, int end,
                                lm_index steps, lm_index j) {
    const lm_real near = t->water.ends[NEAR].v[j];
    const lm_real far = t->water.ends[FAR].v[j] + (double)faces;
    const lm_real own =
        lm_clamp(end == NEAR ? near + (double)steps : far - (double)steps, near, far);
    return pick_lane_by_lane(
        rows, lm_select(lm_mask_of(t->wet[j]), own, lm_all((double)t->water.outermost[NEAR])), j);
}

#endif
