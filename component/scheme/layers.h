/* The layers' geometry in this step, on owned and ghost columns. Arrays run [column][layer], upward
 * from the bed, and hold zeros in dry columns and inactive layers. */
#ifndef LM_SCHEME_LAYERS_H
#define LM_SCHEME_LAYERS_H

#include "base/problem.h"
#include "mesh/basins.h"

typedef struct {
    const lm_problem *problem;
    const lamina_mesh *mesh;
    lm_exchange exchange; /* for up to a value per interface, or one wall's data */
    lm_index count;
    double *thickness;
    double *bed, *depth;
    bool *wet;
    lm_range *active; /* empty where dry */
    bool consistent;  /* whether the horizontal mass is */
    /* Owned: the weight of a column's equations. It is the area, but one that stands for none and
     * has no neighbours still diffuses vertically. */
    double *weight;
    /* Owned. The part of a wet column's weight that lies in no whole element. */
    double *lone_area;
} lm_layers;

/* Check the pool afterwards. */
void lm_layers_create(lm_layers *layers, lm_pool *pool, const lm_problem *problem,
                      const lamina_mesh *mesh, const lm_comm *comm);

/* Collective. Reads the thickness and the bed, which must have been checked. */
lamina_status lm_layers_update(lm_layers *layers);

/* Copies an input's owned columns into an array with its count of values per column. */
void lm_layers_gather(const lm_layers *layers, const lm_input *input, double *array);

/* Collective. Fills the ghosts of an array with `count` values per column. */
lamina_status lm_layers_share(const lm_layers *layers, double *array, lm_index count);

/* Whether data can be interpolated over an element: it is a finite element whose nodes are wet, and
 * have the same active layers. Elsewhere they are taken at the columns. */
bool lm_element_is_whole(const lm_layers *layers, const lm_element *element);

/* A place between columns, where their data are interpolated. */
typedef struct {
    int count;
    const lm_index *columns;
    const double *weights;
} lm_place;

static inline lm_place lm_place_of_column(const lm_index *column) {
    static const double whole = 1;
    return (lm_place){1, column, &whole};
}

/* Interpolates an array with `count` values per column. */
void lm_interpolate(lm_place place, const double *array, lm_index count, double *restrict result);

/* The same for what cannot be negative, although quadratic weights can. Returns `room`, or at a
 * column the array's own values. */
const double *lm_interpolate_size(lm_place place, const double *array, lm_index count,
                                  double *restrict room);

#endif
