/* Multigrid that coarsens in the horizontal only, with column block Jacobi as the smoother.
 *
 * All layers share one smoothed-aggregation prolongator, built from the 2D mesh's Laplacian, and
 * the coarse matrices are Galerkin products. So every level has the fine one's form: a tridiagonal
 * block for each pair of neighbouring columns. The prolongators depend only on which columns are
 * wet and which are held, and are kept while that stays so. */
#ifndef LM_SOLVER_MULTIGRID_MULTIGRID_H
#define LM_SOLVER_MULTIGRID_MULTIGRID_H

#include "scheme/assembly/assembly.h"
#include "solver/preconditioners/factors.h"

enum { LM_MAX_LEVELS = 24 };

typedef struct {
    int32_t column; /* on the next level */
    float weight;
} lm_weight;

/* From one level to the next. */
typedef struct {
    lm_index *starts; /* of each local column's weights */
    lm_weight *weights;
    /* The Galerkin product, spelled out. For each owned row: the count of coarse columns that it
     * reaches; which of them each weight of each neighbour adds to; and the coarse slot for each of
     * its own weights and each of those columns. */
    int32_t *program;
    lm_index widest;     /* the largest such count */
    lm_index slot_count; /* the next level's own slots, then those that belong to other ranks */
    lm_halo slot_halo;
    lm_exchange slot_exchange;
} lm_transfer;

typedef struct {
    lm_index owned, local;
    lm_graph graph;
    lm_halo halo;
    lm_exchange exchange;
    bool *free;        /* local: takes part, being neither dry nor held */
    double *laplacian; /* per slot, while the levels are planned */
    lm_transfer down;

    double *matrix; /* [slot][band][layer]; the finest level has the system instead */
    /* The smoother reads the neighbours' blocks in single precision, which halves its traffic. */
    float *neighbours[3]; /* the bands of lm_neighbours */
    lm_factors own;
    double
        *eigenvalue; /* owned: a bound on the local eigenvalues of block Jacobi; 0 if it is exact */
    double *spare;
    double *x, *rhs; /* on the finest level, the caller has them */
} lm_level;

/* Starts zeroed. */
typedef struct {
    lm_pool pool;
    const lm_assembly *assembly;
    uint8_t *built_for; /* per owned column: wet, and held */
    lm_level levels[LM_MAX_LEVELS];
    int level_count;
    double scale; /* of the matrix, to bring it within the range of floats */
    double *scratch;
} lm_multigrid;

/* Collective. For the system just assembled. */
lamina_status lm_multigrid_prepare(lm_multigrid *grid, const lm_assembly *assembly);

/* Collective; an lm_preconditioner. One V-cycle, on a residual scaled by the column blocks. */
lamina_status lm_multigrid_apply(void *grid, const double *scaled, double *result);

/* ---- The parts ---- */

/* A prolongator's row while its columns are known only by address. */
enum { LM_MAX_WEIGHTS = 8 };
typedef struct {
    lm_index count;
    lm_address at[LM_MAX_WEIGHTS];
    float weight[LM_MAX_WEIGHTS];
} lm_weight_row;

/* In coarsen.c. Collective. Gives the rows of all local columns, and how many coarse columns this
 * rank owns; or no rows, if no columns are neighbours any more. */
lamina_status lm_coarsen(const lm_level *fine, lm_pool *scratch, lm_weight_row **rows,
                         lm_index *owned);

/* In pattern.c. Collective. Makes fine->down, and the graph and halo of the next level. */
lamina_status lm_plan_product(lm_level *fine, const lm_weight_row *rows, lm_pool *pool,
                              size_t block_size);

/* In galerkin.c. Adds row i, with blocks of `width` values, to the coarse matrix, and returns the
 * rest of the program. `scratch` holds down.widest blocks. */
const int32_t *lm_add_to_coarse(const lm_level *fine, lm_index i, const int32_t *program,
                                lm_index width, const double *blocks, double *scratch,
                                double *coarse);

/* Collective. The matrices and smoothers of all levels. */
lamina_status lm_fill_levels(lm_multigrid *grid);

/* Local. Groups the vertices of a graph in compressed rows, each of which holds its own vertex. The
 * aggregates are numbered below `vertices`, and a vertex in none gets -1. `zeros` has one entry for
 * each vertex, and is overwritten. */
void lm_aggregate(int vertices, const int *starts, const int *neighbours, int *zeros,
                  int *aggregate_of);

#endif
