/* The step of one ordinary column. It has no other columns to fill a vector or to hide a division's
 * latency. So its coefficients are vectorized along z, and it is eliminated from both walls at
 * once. kernel.c is a kernel. */
#ifndef LM_SOLVER_LONE_LONE_H
#define LM_SOLVER_LONE_LONE_H

#include "scheme/column/terms.h"

/* Its inflow is flux - drag u, with the Patankar flux besides; or what its value asks. */
typedef struct {
    lm_wall_kind kind; /* a flux, a value or a layer's value */
    double data;       /* that */
    double patankar_flux, drag;
} lm_lone_wall;

/* Arrays run from the bed up. The four before `q` may be NULL. */
typedef struct {
    lm_index layers;
    const double *thickness, *kv;
    lm_lone_wall walls[LM_WALL_COUNT];
    const double *source, *sink, *rate, *target;
    double *q;
    bool inner_kv, implicit_sinks;
    bool on_interfaces; /* then all arrays but the thickness leave out the walls */
} lm_lone_column;

enum { LM_LONE_ARRAYS = 8 }; /* of the layers' length, in `scratch` */

/* Returns false, with q as it was, for a column that is the sweep's: one that is short, or has
 * empty layers, extreme or bad data, or a value that collapses. */
bool lm_lone_portable(const lm_scheme *scheme, const lm_lone_column *column, double *scratch);
bool lm_lone_avx2(const lm_scheme *scheme, const lm_lone_column *column, double *scratch);
bool lm_lone_avx512(const lm_scheme *scheme, const lm_lone_column *column, double *scratch);

#endif
