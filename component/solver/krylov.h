/* Restarted GMRES on a system scaled by its column blocks. Belos runs each cycle; whether to stop
 * is decided here, on the true residual. */
#ifndef LM_SOLVER_KRYLOV_H
#define LM_SOLVER_KRYLOV_H

#include "solver/column_blocks.h"

typedef struct {
    int iterations;
    double residual; /* relative */
} lm_effort;

/* It acts from the right. */
typedef struct {
    /* Collective: result = approximately the inverse operator on x. The result is padded, and has
     * room for the ghosts. NULL for none. */
    lamina_status (*apply)(void *context, const double *x, double *result);
    void *context;
    bool slow;     /* expected to need long cycles */
    bool on_trial; /* dropped if it gains too little */
} lm_preconditioner;

/* Its vectors are padded, and have room for the ghosts. */
typedef struct {
    const lm_layers *layers;
    const lm_column_blocks *blocks;
    lm_preconditioner preconditioner;
    double *spare;
    double *space; /* of a short cycle; between cycles its first vector is the residual */
    double *u;     /* between cycles: its third */
} lm_krylov;

/* Check the pool afterwards. */
void lm_krylov_create(lm_krylov *krylov, lm_pool *pool, const lm_layers *layers,
                      const lm_column_blocks *blocks);

/* The space, for others to use between solves. */
lm_loan lm_krylov_lend(const lm_krylov *krylov);

/* Collective. Writes the owned part of `change`. */
lamina_status lm_krylov_solve(lm_krylov *krylov, const lm_field *field,
                              lm_preconditioner preconditioner, double *change, lm_effort *effort);

#endif
