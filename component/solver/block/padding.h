/* A block's arrays as a tile reads them: by two indices, with a ring of the columns beyond its
 * edges. The host's halo is neither read nor written, so a block that has such columns is copied.
 */
#ifndef LM_SOLVER_BLOCK_PADDING_H
#define LM_SOLVER_BLOCK_PADDING_H

#include "base/problem.h"
#include "mesh/mesh.h"

typedef struct {
    const lm_input *input;
    lm_array view;
    double *copy; /* made when first needed */
} lm_padded;

typedef struct {
    const lm_problem *problem;
    const lamina_mesh *mesh;
    lm_pool *pool;
    lm_exchange exchange;
    lm_index ring;       /* its width: 1, or 0 if there are only walls and land beyond the block */
    lm_index extents[2]; /* with it */
    lm_array land, widths[2], area;
    double *transit;   /* [local column][entry], of ghosts and of what others have as ghosts */
    lm_padded *padded; /* of this step */
    int padded_count;
} lm_padding;

/* Check the pool afterwards. */
void lm_padding_create(lm_padding *self, lm_pool *pool, const lm_problem *problem,
                       const lamina_mesh *mesh, const lm_comm *comm);

/* Local. An array by owned columns, by two indices that start at the block's first cell. */
lm_array lm_view_of_block(const lm_padding *self, lm_array array);

/* Collective. Inputs that are one array on all ranks get one view, which lasts until
 * `padded_count` is set to 0. Of interfaces, it has only the inner ones. */
lamina_status lm_pad(lm_padding *self, const lm_input *input, const lm_array **view);

#endif
