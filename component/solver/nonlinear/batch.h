/* A batch of columns, one to a lane, and reading the host's arrays into its lanes. Part of
 * kernel.c. */
#ifndef LM_SOLVER_NONLINEAR_BATCH_H
#define LM_SOLVER_NONLINEAR_BATCH_H

#include "solver/nonlinear/chain.h"
#include "solver/nonlinear/nonlinear.h"

/* Arrays of a real for each node or link, which the loading works in. */
enum { ROW_ARRAYS = 4 };

typedef struct {
    lm_newton *newton;
    const lm_tracer *tracers;
    lm_wet_column *columns[LM_WIDTH]; /* spare lanes repeat the first */
    lm_index down;                    /* from a level to the one below it */
    lm_real *rows[ROW_ARRAYS];
    const lm_real *zeros;
    lm_lanes lanes;   /* those that still iterate */
    lm_lanes refused; /* by a host's law */
    lm_watch seen;    /* the data that the linear step will not see */
    lm_chain chain;
} batch;

#define EACH_LANE(lane, lanes)                                                                     \
    for (lm_index lane = 0; (lane) < LM_WIDTH; (lane)++)                                           \
        if ((lanes) >> (lane)&1U)

/* Where the arrays have the interface of link r. */
LM_INLINE lm_index level_of_link(const batch *self, const lm_wet_column *column, lm_index r) {
    return column->top + r * self->down + (self->down < 0);
}

LM_INLINE double *lane_of(const lm_real *vector, lm_index lane) {
    return (double *)vector + lane;
}

LM_SEPARATE lm_real read_per_column(const batch *self, const lm_array *array) {
    if (!array || !array->data)
        return lm_all(array ? array->number : 0);
    double lanes[LM_WIDTH];
    for (lm_index lane = 0; lane < LM_WIDTH; lane++)
        lanes[lane] =
            lm_read_at(array, lm_offset(array, self->columns[lane]->i, self->columns[lane]->j, 0));
    return lm_load(lanes);
}

/* Into the rows `first` to `last` of a lane, from `level` down. The other rows become zero. */
LM_INLINE void read_lane(const batch *self, const lm_array *array, lm_index lane, lm_index level,
                         lm_index first, lm_index last, lm_real *rows) {
    const lm_wet_column *column = self->columns[lane];
    const ptrdiff_t step = self->down * array->strides[LM_ALONG_K];
    ptrdiff_t at = lm_offset(array, column->i, column->j, level);
    *lane_of(rows, lane) = 0;
    lm_index r = first;
    if (array->data && array->type == LAMINA_DOUBLE)
        for (const double *data = array->data; r <= last; r++, at += step)
            *lane_of(rows + r, lane) = data[at];
    for (; r <= last; r++, at += step)
        *lane_of(rows + r, lane) = lm_read_at(array, at);
    for (const lm_index end = self->chain.layers; r <= end; r++)
        *lane_of(rows + r, lane) = 0;
}

/* By node. Zero outside the water. */
LM_SEPARATE const lm_real *read_layers(const batch *self, const lm_array *array, lm_real *rows) {
    if (!array)
        return self->zeros;
    if (array->data && array->strides[LM_ALONG_K] != 0) {
        for (lm_index lane = 0; lane < LM_WIDTH; lane++)
            read_lane(self, array, lane, self->columns[lane]->top, 1, self->columns[lane]->count,
                      rows);
        return rows;
    }
    const lm_real value = read_per_column(self, array);
    for (lm_index r = 1; r <= self->chain.layers; r++)
        rows[r] = lm_where(lm_is_water(&self->chain, r), value);
    return rows;
}

/* Whether an array per interface has an entry for link r. */
LM_INLINE bool has_entry(const batch *self, const lm_array *array, const lm_wet_column *column,
                         lm_index r) {
    const lm_index level = level_of_link(self, column, r);
    return !lm_is_inner(array) || (level > column->active[0] && level <= column->active[1]);
}

/* By link. Zero outside the water, and where the array has no entry. */
LM_SEPARATE const lm_real *read_interfaces(const batch *self, const lm_array *array,
                                           lm_real *rows) {
    for (lm_index lane = 0; array && lane < LM_WIDTH; lane++) {
        const lm_wet_column *column = self->columns[lane];
        const lm_index first = !has_entry(self, array, column, 0);
        read_lane(self, array, lane, level_of_link(self, column, first), first,
                  column->count - !has_entry(self, array, column, column->count), rows);
    }
    return array ? rows : self->zeros;
}

#endif
