/* The step of one column in scalar code, for which a tile of the sweep would be mostly empty. */
#ifndef LM_SOLVER_SINGLE_COLUMN_H
#define LM_SOLVER_SINGLE_COLUMN_H

#include "scheme/vanished.h"

/* Arrays of `count` values that a step works in. */
enum { LM_SINGLE_COLUMN_ARRAYS = 6 };

typedef struct {
    lm_scheme scheme;
    lm_column column; /* wet, with a stride of 1; its kv may be changed */
    const double *q, *source, *sink;
    lm_wall_kind kinds[LM_WALL_COUNT]; /* flux or value */
    double data[LM_WALL_COUNT];
} lm_single_column;

/* Returns the new values, which lie in `work`. */
const double *lm_single_column_step(const lm_single_column *given, double *work);

#endif
