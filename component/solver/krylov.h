/* Restarted GMRES on a system scaled by its column blocks. Belos runs each cycle; whether to stop
 * is decided here, on the true residual. */
#ifndef LM_SOLVER_KRYLOV_H
#define LM_SOLVER_KRYLOV_H

#include "solver/column_blocks.h"
#include "solver/trilinos/bridge.h"

typedef struct {
    int iterations;
    double residual; /* relative */
} lm_effort;

typedef struct {
    const lm_column_blocks *blocks;
    double *padded; /* a vector with room for the ghosts */
    double *residual, *correction, *u;
    double *space; /* of a short cycle */
} lm_krylov;

/* Check the pool afterwards. */
void lm_krylov_create(lm_krylov *krylov, lm_pool *pool, const lm_column_blocks *blocks);

/* Collective. Writes the owned part of `change`. `preconditioner` acts from the right; its `apply`
 * may be NULL. */
lamina_status lm_krylov_solve(lm_krylov *krylov, const lm_field *field,
                              lm_linear_map preconditioner, double *change, lm_effort *effort);

#endif
