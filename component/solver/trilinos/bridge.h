/* Trilinos has no C interface to Belos or Ifpack2; this is Lamina's. No exception crosses
 * it, and no Trilinos object outlives a step, so none can meet MPI_Finalize. A failure is reported
 * on the rank where it happened: callers agree on the status. */
#ifndef LM_SOLVER_TRILINOS_BRIDGE_H
#define LM_SOLVER_TRILINOS_BRIDGE_H

#include "lamina.h"

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using): C includes this too */

/* Vectors have margins, of which Belos knows nothing. */
typedef struct {
    MPI_Comm comm;
    ptrdiff_t size; /* on this rank */
    /* Collective: result = matrix x. It may write in the margins of x. */
    lamina_status (*apply)(const void *context, double *x, double *result);
    const void *context;
    double tolerance; /* relative to the right-hand side */
    int max_iterations;
    int passes;       /* of classical Gram-Schmidt: 1 or 2 */
    double *space;    /* the first of max_iterations + LM_GMRES_SPARE_VECTORS vectors */
    ptrdiff_t stride; /* from one to the next */
} lm_gmres;

enum { LM_GMRES_SPARE_VECTORS = 4 };

/* Collective. Belos GMRES from a zero guess, without restarts, for a right-hand side of norm 1 in
 * the first vector. `solution` becomes one of the vectors. Stopping short of the tolerance is no
 * failure. If one rank fails, the others return at once, without a solution. */
lamina_status lm_gmres_cycle(const lm_gmres *gmres, const double **solution, int *iterations);

/* A matrix that joins no two layers, all of which share one graph. Vectors run [column][layer]. */
typedef struct {
    ptrdiff_t layers, owned;
    int64_t total;                     /* columns on all ranks */
    const ptrdiff_t *starts, *columns; /* compressed rows, with local columns */
    const int64_t *numbers;            /* of the local columns, from 0 to total - 1 */
    const double *entries;             /* [place in `columns`][layer] */
} lm_layered_matrix;

/* Ifpack2 block Jacobi with a sparse LU for each layer. */
typedef struct lm_block_jacobi lm_block_jacobi;

/* NOLINTEND(modernize-use-using) */

/* Collective. Copies the matrix. With MPI_COMM_NULL it works alone, but MPI must be running. */
lamina_status lm_block_jacobi_create(MPI_Comm comm, const lm_layered_matrix *matrix,
                                     lm_block_jacobi **jacobi);

/* Collective. */
lamina_status lm_block_jacobi_apply(lm_block_jacobi *jacobi, const double *x, double *result);

/* Accepts NULL. */
void lm_block_jacobi_destroy(lm_block_jacobi *jacobi);

#ifdef __cplusplus
}
#endif

#endif
