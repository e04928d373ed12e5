/* The step of fields whose columns are independent: one pass over tiles of LM_LANES columns,
 * vectorized across them. Every lane does the same IEEE operations under every instruction set, so
 * the bits depend on neither the layout, the ranks, the processor nor the other fields. */
#ifndef LM_SOLVER_SWEEP_SWEEP_H
#define LM_SOLVER_SWEEP_SWEEP_H

#include "scheme/column.h"
#include "solver/backup.h"

/* Arrays of [interface][lane] that a tile works in; fields that can share a pass. */
enum { LM_TILE_ARRAYS = 17, LM_MAX_MEMBERS = 16 };

typedef struct {
    const lm_field *field;
    lm_backup *backup;
} lm_member;

typedef struct {
    const lm_problem *problem;
    lm_member members[LM_MAX_MEMBERS]; /* with one matrix, which is factored once */
    int member_count;
    lm_scheme scheme;
    lm_index first, end; /* columns; the first starts a tile */
    double *scratch;
} lm_sweep;

/* `column` is -1 if all went well. */
typedef struct {
    lm_index column;
    int member;
} lm_sweep_failure;

/* Check the pool afterwards. */
double *lm_sweep_scratch(lm_pool *pool, const lm_problem *problem);

bool lm_have_same_matrix(const lm_field *a, const lm_field *b);

/* Local. Stops at a bad input or a result that is not finite, and then restores the fields. Threads
 * take runs of whole tiles. */
lm_sweep_failure lm_sweep_run(const lm_sweep *sweep);

/* kernel.c, once per instruction set. The backups cover all that was written. */
lm_sweep_failure lm_sweep_portable(const lm_sweep *sweep);
lm_sweep_failure lm_sweep_avx2(const lm_sweep *sweep);
lm_sweep_failure lm_sweep_avx512(const lm_sweep *sweep);

#endif
