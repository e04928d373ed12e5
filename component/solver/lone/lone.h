/* The step of one ordinary column. It has no other columns to fill a vector or to hide a division's
 * latency. So its coefficients are vectorized along z, and it is eliminated from both walls at
 * once. kernel.c is a kernel. */
#ifndef LM_SOLVER_LONE_LONE_H
#define LM_SOLVER_LONE_LONE_H

#include "scheme/column/terms.h"

/* Arrays run from the bed up. The four before `q` may be NULL. */
typedef struct {
    lm_index layers;
    const double *thickness, *kv;
    bool has_value[LM_WALL_COUNT]; /* or else a flux */
    double data[LM_WALL_COUNT];
    const double *source, *sink, *rate, *target;
    double *q;
} lm_lone_column;

enum { LM_LONE_ARRAYS = 6 }; /* of the layers' length, in `scratch` */

/* Returns false, with q as it was, for a column that is the sweep's: one that is short, or has
 * empty layers, extreme or bad data, or a value that collapses. */
bool lm_lone_portable(const lm_scheme *scheme, const lm_lone_column *column, double *scratch);
bool lm_lone_avx2(const lm_scheme *scheme, const lm_lone_column *column, double *scratch);
bool lm_lone_avx512(const lm_scheme *scheme, const lm_lone_column *column, double *scratch);

#endif
