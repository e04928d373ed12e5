/* An explicit horizontal step on a structured block, by solver/tile/. It takes all fields at once,
 * in one sub-step, and writes to arrays of its own. */
#ifndef LM_SOLVER_BLOCK_BLOCK_H
#define LM_SOLVER_BLOCK_BLOCK_H

#include "solver/block/padding.h"
#include "solver/columns/columns.h"
#include "solver/tile/tile.h"

/* One thread's rows. */
typedef struct {
    lm_sweep sweep;
    lm_tile tile;
    double *plan;
    lm_pool pool; /* of the tile's memory */
    lm_index capacity;
    bool failed;
} lm_block_part;

typedef struct {
    const lm_columns *columns;
    lm_padding padding;
    lm_block_part *parts;
    /* Per field. */
    bool *takes; /* set by the caller: whether it diffuses here */
    lm_tile_field *fields;
    double **results;  /* made when first needed */
    lm_array *targets; /* the same, by lm_view_of_block */
} lm_block_step;

/* Check the pool afterwards. */
void lm_block_step_create(lm_block_step *self, lm_pool *pool, const lm_columns *columns,
                          const lm_comm *comm);

/* Frees what is not in that pool. */
void lm_block_step_free(lm_block_step *self);

/* Collective. It is not `done` if it may need sub-steps, or has met bad data. */
lamina_status lm_step_block(lm_block_step *self, lm_scheme scheme, bool *done);

/* A field's values after that, by owned columns. */
static inline lm_array lm_block_result(const lm_block_step *self, int field) {
    return lm_doubles(self->results[field], 1, self->columns->mesh->owned);
}

#endif
