/* What the iterative solves share: GMRES, its preconditioners, and the basins. */
#ifndef LM_SOLVER_KRYLOV_ITERATION_H
#define LM_SOLVER_KRYLOV_ITERATION_H

#include "solver/balance/balance.h"
#include "solver/krylov/krylov.h"
#include "solver/multigrid/multigrid.h"

/* Starts zeroed, and must not move. Each part is made when it is first needed. */
typedef struct {
    lm_pool krylov_pool, assembly_pool;
    const lm_layers *layers;
    lm_krylov krylov;
    lm_assembly assembly;
    lm_multigrid multigrid;
    lm_basins basins;
} lm_iteration;

/* Collective. */
lamina_status lm_iteration_need_assembly(lm_iteration *self);
lamina_status lm_iteration_need_basins(lm_iteration *self);

void lm_iteration_free(lm_iteration *self);

/* Block Jacobi takes iterations in proportion to the root of the stiffness, and this share of the
 * columns is enough to decide. */
#define LM_STIFF_SHARE 0.05

/* Collective. LM_COLUMNS may come with `sweeps`. The others take their matrix from the assembly. */
lamina_status lm_iterate(lm_iteration *self, lm_scaled_system system, int preconditioner,
                         lm_chebyshev *sweeps, double *change, lm_effort *effort);

#endif
