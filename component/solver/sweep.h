/* The step of a field whose columns are independent: one pass over tiles of LM_LANES columns,
 * vectorized across them. Every lane does the same IEEE operations under every instruction set, so
 * the bits depend on neither the layout, the ranks nor the processor. */
#ifndef LM_SOLVER_SWEEP_H
#define LM_SOLVER_SWEEP_H

#include "mesh/mesh.h"
#include "scheme/column.h"
#include "solver/backup.h"

/* Arrays of [interface][lane] that a tile works in. */
enum { LM_TILE_ARRAYS = 7 };

typedef struct {
    const lm_problem *problem;
    const lm_field *field;
    lm_scheme scheme;
    lm_index columns;
    lm_backup *backup;
    double *scratch;
} lm_sweep;

/* Check the pool afterwards. */
double *lm_sweep_scratch(lm_pool *pool, lm_index layers);

/* Local. Checks the inputs on the way, and after a failure leaves the field as it was. */
lamina_status lm_sweep_run(const lm_sweep *sweep, const lamina_mesh *mesh);

/* sweep_kernel.c, once per instruction set. Returns -1, or a column that has a bad input or
 * result; the backup then covers all that was written. */
lm_index lm_sweep_portable(const lm_sweep *sweep);
lm_index lm_sweep_avx2(const lm_sweep *sweep);
lm_index lm_sweep_avx512(const lm_sweep *sweep);

#endif
