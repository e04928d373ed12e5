/* Block Jacobi by columns. With B the columns' own tridiagonal blocks and N the rest of the system,
 * GMRES works on (I + inverse(B) N) u = inverse(B) load. B is only ever solved with, never
 * multiplied by, so conductances of any size do no harm, and residuals have the field's units in
 * thin layers as in thick ones. */
#ifndef LM_SOLVER_PRECONDITIONERS_COLUMN_BLOCKS_H
#define LM_SOLVER_PRECONDITIONERS_COLUMN_BLOCKS_H

#include "scheme/assembly/system.h"
#include "solver/preconditioners/factors.h"

typedef struct {
    const lm_system *system;
    lm_factors factors;
    double *sums; /* of lm_eliminate, for a consistent mass */
    double *flux; /* of one batch of columns */
} lm_column_blocks;

/* Check the pool afterwards. */
void lm_column_blocks_create(lm_column_blocks *blocks, lm_pool *pool, const lm_system *system);

void lm_column_blocks_factor(const lm_column_blocks *blocks);

/* result = x + inverse(B) (N x - load), with or without the load: minus the residual, or the
 * operator. x is padded and includes the ghosts. */
void lm_column_blocks_defect(const lm_column_blocks *blocks, bool with_load, const double *x,
                             double *result);

/* result = inverse(B) load */
void lm_column_blocks_solve(const lm_column_blocks *blocks, double *result);

/* An owned column with layers that a steady block leaves undetermined, or -1. */
lm_index lm_column_blocks_find_singular(const lm_column_blocks *blocks);

#endif
