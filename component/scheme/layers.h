/* The layers' geometry in this step, on owned and ghost columns. Arrays run [column][layer], upward
 * from the bed, and hold zeros in dry columns and inactive layers. */
#ifndef LM_SCHEME_LAYERS_H
#define LM_SCHEME_LAYERS_H

#include "mesh/basins.h"
#include "scheme/column/empty.h"
#include "scheme/gather.h"

typedef struct {
    const lm_problem *problem;
    const lamina_mesh *mesh;
    lm_exchange exchange; /* for up to a value per interface, or one wall's data */
    lm_index count;
    double *thickness;
    double *bed;
    double *level_bed;   /* the same, or one that keeps z-levels level if the host gives none */
    bool bed_is_unknown; /* it gives none, and none can be found */
    bool *wet;
    lm_range *given;  /* owned: the host's active layers; none where dry */
    lm_range *active; /* those less the empty ones at the walls, if `trims` */
    bool *has_empties;
    double (*empty_mass)[LM_WALL_COUNT]; /* owned: the thickness that was trimmed */
    bool trims;      /* false where the elements or the closure need every layer */
    bool consistent; /* whether the horizontal mass is */
    /* Owned: the weight of a column's equations. It is the area, but one that stands for none and
     * has no neighbours still diffuses vertically. */
    double *weight;
    /* Owned. The part of a wet column's weight that lies in no whole element. */
    double *lone_area;
    lm_survey *surveys; /* owned: of the array that was gathered last */
} lm_layers;

/* The layers of a wet column without the empty ones at its walls. */
lm_range lm_water_in(const lm_layers *layers, lm_index i, lm_range given);

/* An array [local column][layer] that vector loops may overrun at either end. */
static inline double *lm_layers_new_array(const lm_layers *layers, lm_pool *pool) {
    return lm_pool_padded(pool, layers->mesh->local * layers->count);
}

/* Check the pool afterwards. */
void lm_layers_create(lm_layers *layers, lm_pool *pool, const lm_problem *problem,
                      const lamina_mesh *mesh, const lm_comm *comm);

/* Collective. Reads the thickness and the bed, and checks them. */
lamina_status lm_layers_update(lm_layers *layers);

/* Copies the active part of an input's owned columns to an array with its count of values per
 * column. In a field, the empty layers at a wall are mixed with the outer layer of water. Returns
 * whether the values all look valid. */
bool lm_layers_gather(const lm_layers *layers, const lm_input *input, double *array);

/* Collective. Gathers an input per layer, refuses a bad value in it, and fills the ghosts. */
lamina_status lm_layers_read(const lm_layers *layers, const lm_input *input, double *array);

/* Gives the layers that were trimmed the value at their wall, in an owned column. */
void lm_layers_fill_empties(const lm_layers *layers, lm_index i, int wall, double value,
                            double *column);

/* Collective. Fills the ghosts of an array with `count` values per column. */
lamina_status lm_layers_share(const lm_layers *layers, double *array, lm_index count);

/* The active layers of a wet column, with an array per interface of the same column. */
static inline lm_column lm_layers_column(const lm_layers *layers, lm_index i, double *kv) {
    const lm_range active = layers->active[i];
    return (lm_column){active.high - active.low, 1,
                       layers->thickness + i * layers->count + active.low, kv + active.low,
                       layers->problem->empty_thickness};
}

/* The thickness of an active layer, with that of any empty ones that follow it. */
static inline double lm_layers_mass(const lm_layers *layers, lm_index i, lm_index k) {
    return layers->thickness[i * layers->count + k] +
           (k == layers->active[i].low ? layers->empty_mass[i][LM_BOTTOM] : 0) +
           (k == layers->active[i].high - 1 ? layers->empty_mass[i][LM_SURFACE] : 0);
}

double lm_layers_depth(const lm_layers *layers, lm_index i);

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
