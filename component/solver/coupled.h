/* The solve of a field through its assembled system. */
#ifndef LM_SOLVER_COUPLED_H
#define LM_SOLVER_COUPLED_H

#include "scheme/assembly.h"
#include "solver/krylov.h"
#include "solver/multigrid/multigrid.h"

/* Its parts point at each other, so it must not move. */
typedef struct {
    lm_assembly assembly;
    lm_column_blocks blocks;
    lm_krylov krylov;
    lm_multigrid multigrid;
    lm_basins basins;
    double *change; /* local; after a solve, u less the assembly's reference */
    double *result; /* the field's new values: [owned column][layer] */
} lm_coupled;

/* Check the pool afterwards. */
void lm_coupled_create(lm_coupled *coupled, lm_pool *pool, const lm_layers *layers);

/* Frees what is not in that pool. Safe on a zeroed structure. */
void lm_coupled_free(lm_coupled *coupled);

/* Collective. Solves what has been assembled, and fills coupled->result. Without `neighbours` the
 * column blocks are the whole system, and the solve is direct. */
lamina_status lm_coupled_solve(lm_coupled *coupled, bool neighbours, lm_effort *effort);

#endif
