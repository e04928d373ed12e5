/* The two things that layers of zero thickness need beyond the limit of thin ones. */
#ifndef LM_SCHEME_VANISHED_H
#define LM_SCHEME_VANISHED_H

#include "scheme/column.h"

/* A diffusivity that joins a vanished layer to its neighbour. */
#define LM_NO_RESISTANCE 1e20

/* One wet column of some larger array. */
typedef struct {
    lm_index count, stride;
    const double *thickness;
    double *kv;
} lm_column;

/* A wall's flux or drag cannot stop in layers that hold nothing. Lifts any barrier (kv = 0) between
 * the wall and the nearest layer that has thickness, and returns whether there was one. */
bool lm_vanished_open_wall(lm_column column, int wall);

/* For theta < 1. A vanished layer's old value means nothing, so q' - u there is interpolated from
 * the layers around it, by resistance. */
void lm_vanished_finish(lm_column column, const lm_wall walls[LM_WALL_COUNT], const double *u,
                        double *result);

#endif
