/* A field's values before the step, kept while the new ones are written in place. This makes a step
 * all or nothing in a single pass over the host's arrays. */
#ifndef LM_SOLVER_BACKUP_H
#define LM_SOLVER_BACKUP_H

#include "base/pool.h"
#include "base/problem.h"

/* Columns in a tile of the sweep. */
enum { LM_LANES = 16 };

typedef struct {
    double *values;      /* [tile][layer][lane] */
    lm_index first, end; /* the columns that are saved, and may have been written */
} lm_backup;

/* Check the pool afterwards. */
lm_backup lm_backup_new(lm_pool *pool, lm_index columns, lm_index layers);

/* Replaces the active layers of a field by `result`, which runs [column][layer]. */
void lm_backup_and_write(lm_backup *backup, const lm_problem *problem, const lm_field *field,
                         lm_index columns, const lm_range *active, const double *result);

void lm_backup_restore(const lm_backup *backup, const lm_problem *problem, const lm_field *field);

#endif
