/* Calling the host's functions of position on one vertical line at a time. */
#ifndef LM_SCHEME_POINTS_H
#define LM_SCHEME_POINTS_H

#include "scheme/layers.h"

struct lamina_points {
    const lm_problem *problem;
    const lamina_mesh *mesh;
    /* The line, which the caller sets directly or by lm_points_place. */
    lm_place place;
    double bed;
    double *thickness;
    /* What the function sees. */
    lamina_location location;
    double x, y, depth;
    int count;
    double *z, *sigma;
    int64_t ids[LM_MAX_NODES];
    double *shear;  /* for a law of viscosity: set by the caller, upward from the bed */
    double *values; /* what it gave, likewise */
};

/* Check the pool afterwards. */
void lm_points_create(lamina_points *points, lm_pool *pool, const lm_problem *problem,
                      const lamina_mesh *mesh);

void lm_points_place(lamina_points *points, const lm_layers *layers, lm_place place);

/* Puts the line in an owned column, from the host's own arrays. */
void lm_points_enter_column(lamina_points *points, const lm_index *column);

/* Fills points->values. A line with NaN for its bed has no elevations. */
lamina_status lm_points_evaluate(lamina_points *points, lm_function function,
                                 lamina_location location);

/* Samples a function for an input at the owned columns: all of them for the thickness, and the wet
 * ones otherwise. `array` runs [column][value]. */
lamina_status lm_sample_columns(lamina_points *points, lm_function function, const lm_input *input,
                                double *array);

/* Integrates a source against the horizontal test functions, and divides by each column's weight.
 * With a consistent mass the thickness weighs it too, relative to the column's own. */
lamina_status lm_project_source(lamina_points *points, lm_function function,
                                const lm_layers *layers, double *array);

#endif
