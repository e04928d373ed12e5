/* Between the host's arrays and the rows of a vector of columns, from the surface down. */
#ifndef LM_SOLVER_DERIVATIVES_HOSTS_H
#define LM_SOLVER_DERIVATIVES_HOSTS_H

#include "base/lanes.h"
#include "solver/derivatives/derivatives.h"

/* So many adjacent columns of a sweep. */
typedef struct {
    const lm_sweep *sweep;
    lm_index start, row;
    int present;
} place;

/* In each lane, the rows from `first` to `last`. */
typedef struct {
    lm_real first, last;
} band;

typedef enum { AT_COLUMN, AT_NODES, AT_LINKS } location;

LM_INLINE int rows_at(const place *p, location where) {
    return where == AT_COLUMN ? 1 : p->sweep->layers + (where == AT_NODES ? 2 : 1);
}

LM_INLINE lm_mask holds(band rows, lm_real r) {
    return lm_at_most(rows.first, r) & lm_at_most(r, rows.last);
}

LM_INLINE lm_mask lies_in(band rows, lm_index r) {
    return holds(rows, lm_all((double)r));
}

LM_INLINE band in_lanes(lm_mask lanes, lm_real first, lm_real last) {
    return (band){lm_select(lanes, first, lm_all(DBL_MAX)), lm_select(lanes, last, lm_all(-1))};
}

/* The rows for which an array has entries, and where those lie in the first lane. */
typedef struct {
    lm_array array;
    lm_index first, last;
    ptrdiff_t offset, down, across;
    /* Whole vectors of doubles lie along a row; or else along a column. */
    bool by_rows, by_columns;
} view;

LM_INLINE view view_of(const place *p, const lm_array *array, location where) {
    const lm_sweep *sweep = p->sweep;
    const lm_index n = sweep->layers;
    const lm_index inner = where == AT_LINKS && lm_is_inner(array);
    const lm_index level = where == AT_COLUMN ? 0 : sweep->top_down ? -(where == AT_NODES) : n;
    /* A parameter that is not layered holds for all layers. */
    const bool is_uniform =
        where == AT_NODES && array->role >= LAMINA_ARG_GRAVITY && array->form != LAMINA_LAYERED;
    view v = {*array,
              where == AT_NODES ? 1 : inner,
              where == AT_COLUMN ? 0 : n - inner,
              lm_sweep_offset(sweep, array, p->start, p->row, is_uniform ? 0 : level),
              (is_uniform        ? 0
               : sweep->top_down ? 1
                                 : -1) *
                  array->strides[LM_ALONG_K],
              .across = array->strides[sweep->axis]};
    const bool has_doubles = array->data && array->type == LAMINA_DOUBLE;
    v.by_rows = has_doubles && p->present == LM_WIDTH && v.across == 1;
    v.by_columns = has_doubles && !v.by_rows && (v.down == 1 || v.down == -1) &&
                   v.last - v.first >= LM_WIDTH - 1;
    return v;
}

LM_INLINE double *entry_of(const view *v, lm_index r, lm_index lane) {
    return (double *)v->array.data + (v->offset + r * v->down + lane * v->across);
}

/* Asks for the same entry of a later vector of columns. There are too many streams of them for the
 * processor to follow. */
LM_INLINE double *entry_and_ahead(const view *v, lm_index r, lm_index lane) {
    double *own = entry_of(v, r, lane);
    __builtin_prefetch(
        (const char *)own + (v->by_rows ? 4 : v->across) * (ptrdiff_t)sizeof(lm_real), 0, 2);
    return own;
}

/* Of a square of rows from r on, the one that comes first in memory. The last square may overlap
 * the one before it. */
LM_INLINE lm_index square_at(const view *v, lm_index r) {
    const lm_index top = r < v->last - (LM_WIDTH - 1) ? r : v->last - (LM_WIDTH - 1);
    return v->down > 0 ? top : top + LM_WIDTH - 1;
}

LM_INLINE void read_squares(const view *v, int present, band rows, lm_real *to) {
    for (lm_index r = v->first; r <= v->last; r += LM_WIDTH) {
        const lm_index start = square_at(v, r);
        lm_real square[LM_WIDTH];
        LM_UNROLLED (lane, LM_WIDTH)
            square[lane] = lm_load(entry_and_ahead(v, start, lane < present ? lane : 0));
        lm_transpose(square);
        LM_UNROLLED (k, LM_WIDTH)
            to[start + k * v->down] = lm_where(lies_in(rows, start + k * v->down), square[k]);
    }
}

LM_INLINE lm_real gather_row(const view *v, int present, lm_index r) {
    const ptrdiff_t at = v->offset + r * v->down;
    if (!v->array.data || v->across == 0)
        return lm_all(lm_read_at(&v->array, at));
    const lm_real lanes = lm_min(lm_lane_numbers(), lm_all(present - 1)) * (double)v->across;
    if (v->array.type != LAMINA_INT)
        return lm_gather(v->array.data, v->array.type == LAMINA_FLOAT, lanes + (double)at);
    double each[LM_WIDTH] = {0};
    for (lm_index lane = 0; lane < present; lane++)
        each[lane] = lm_read_at(&v->array, at + lane * v->across);
    return lm_load(each);
}

/* Zero outside the band, whatever the array holds there. */
LM_SEPARATE void read_rows(const place *p, const lm_array *array, location where, band rows,
                           lm_real *to) {
    const view v = view_of(p, array, where);
    lm_real number = lm_all((double)v.first);
    to[0] = to[rows_at(p, where) - 1] = lm_all(0);
    if (v.by_rows)
        for (lm_index r = v.first; r <= v.last; r++, number += 1)
            to[r] = lm_where(holds(rows, number), lm_load(entry_and_ahead(&v, r, 0)));
    else if (v.by_columns && v.across != 0)
        read_squares(&v, p->present, rows, to);
    else
        for (lm_index r = v.first; r <= v.last; r++, number += 1)
            to[r] = lm_where(holds(rows, number), gather_row(&v, p->present, r));
}

LM_INLINE void write_vector(double *to, lm_mask mask, lm_real value, bool adds) {
    lm_store_where(to, mask, adds ? lm_load(to) + value : value);
}

LM_INLINE void write_squares(const view *v, int present, band rows, const lm_real *from,
                             bool adds) {
    for (lm_index r = v->first; r <= v->last; r += LM_WIDTH) {
        const lm_index start = square_at(v, r);
        const lm_real numbers = (double)start + lm_lane_numbers() * (double)v->down;
        const band left = {lm_max(rows.first, lm_all((double)r)), rows.last};
        lm_real square[LM_WIDTH];
        LM_UNROLLED (k, LM_WIDTH)
            square[k] = from[start + k * v->down];
        lm_transpose(square);
        LM_UNROLLED (lane, LM_WIDTH) {
            const band own = {lm_all(lm_lane(left.first, lane)), lm_all(lm_lane(left.last, lane))};
            if (lane < present)
                write_vector(entry_and_ahead(v, start, lane), holds(own, numbers), square[lane],
                             adds);
        }
    }
}

LM_INLINE void write_lane(const view *v, lm_index lane, band rows, const lm_real *from, bool adds) {
    const double first = fmax(lm_lane(rows.first, lane), (double)v->first);
    const double last = fmin(lm_lane(rows.last, lane), (double)v->last);
    for (lm_index r = (lm_index)fmin(first, last + 1); r <= (lm_index)last; r++) {
        const ptrdiff_t at = v->offset + r * v->down + lane * v->across;
        const double own = ((const double *)&from[r])[lane];
        lm_write_at(&v->array, at, adds ? lm_read_at(&v->array, at) + own : own);
    }
}

/* Within the band. Lanes that share an entry add up in it. */
LM_SEPARATE void write_rows(const place *p, const lm_array *array, location where, band rows,
                            const lm_real *from, bool adds) {
    const view v = view_of(p, array, where);
    lm_real number = lm_all((double)v.first);
    if (v.by_rows)
        for (lm_index r = v.first; r <= v.last; r++, number += 1)
            write_vector(entry_and_ahead(&v, r, 0), holds(rows, number), from[r], adds);
    else if (v.by_columns)
        write_squares(&v, p->present, rows, from, adds);
    else
        for (lm_index lane = 0; lane < p->present; lane++)
            write_lane(&v, lane, rows, from, adds);
}

#endif
