/* Empty layers: those that hosts keep at zero thickness, or at a token one such as 1e-10 m.
 *
 * The wall is where the water starts. Empty layers beyond it only add their mass to the outer
 * layer's, and share its value. Those between two layers of water stay in the column. */
#ifndef LM_SCHEME_COLUMN_EMPTY_H
#define LM_SCHEME_COLUMN_EMPTY_H

#include "scheme/column/terms.h"

/* A diffusivity that joins an empty layer to its neighbour. */
#define LM_NO_RESISTANCE 1e20

/* One wet column of some larger array, from the bed up. */
typedef struct {
    lm_index count, stride;
    const double *thickness;
    double *kv;
    double empty_thickness; /* at least LM_VANISHED */
} lm_column;

/* The greatest thickness that counts as empty in this column. If it has no layer above the
 * `empty_thickness`, only those that have vanished are empty. */
double lm_empty_limit(lm_column column);

/* Leaves at most one barrier (kv = 0) in each run of empty layers between two of water, so that
 * none is cut off: the lowest if things sink through it, and otherwise the highest. The others
 * get the kv `joining`. */
void lm_join_empty_layers(lm_column column, bool sinking, double joining);

/* For theta < 1. A vanished layer's old value means nothing, so q' - u there is interpolated from
 * the layers around it, by resistance. A wall that is `held` at a value counts as one of them. */
void lm_finish_vanished_layers(lm_column column, const bool held[LM_WALL_COUNT], const double *u,
                               double *result);

#endif
