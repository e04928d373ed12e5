/* The solve of a field through its assembled system. */
#ifndef LM_SOLVER_ASSEMBLED_ASSEMBLED_H
#define LM_SOLVER_ASSEMBLED_ASSEMBLED_H

#include "solver/krylov/iteration.h"
#include "solver/preconditioners/column_blocks.h"

/* Its parts point at each other, so it must not move. */
typedef struct {
    lm_iteration *iteration;
    lm_column_blocks blocks;
    double *change;    /* local; after a solve, u less the assembly's reference */
    double *result;    /* the field's new values: [owned column][layer] */
    lm_bounds *bounds; /* per owned column */
} lm_assembled;

/* The iteration must have its assembly. Check the pool afterwards. */
void lm_assembled_create(lm_assembled *assembled, lm_pool *pool, lm_iteration *iteration);

/* Collective. Solves what has been assembled, and fills assembled->result. Without `neighbours` the
 * column blocks are the whole system, and the solve is direct. */
lamina_status lm_assembled_solve(lm_assembled *assembled, bool neighbours, lm_effort *effort);

#endif
