/* Block Jacobi by layers, the paper's method: each block is one layer's 2D problem, moved whole to
 * one rank and factored there. The iteration count then does not depend on the ranks. */
#ifndef LM_SOLVER_PRECONDITIONERS_LAYER_BLOCKS_H
#define LM_SOLVER_PRECONDITIONERS_LAYER_BLOCKS_H

#include "scheme/assembly/system.h"
#include "solver/trilinos/bridge.h"

typedef struct {
    lm_pool pool;
    const lm_system *system;
    double *own; /* the columns' own blocks, with capped conductances */
    double *rows;
    lm_block_jacobi *jacobi;
} lm_layer_blocks;

/* Collective. Call lm_layer_blocks_free whatever the status. */
lamina_status lm_layer_blocks_create(lm_layer_blocks *blocks, const lm_system *system);
void lm_layer_blocks_free(lm_layer_blocks *blocks);

/* Collective; an lm_preconditioner. Undoes the scaling by column blocks that GMRES's residuals
 * carry, then solves each layer. */
lamina_status lm_layer_blocks_apply(void *blocks, const double *x, double *result);

#endif
