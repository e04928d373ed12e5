/* Trilinos has no C interface to Belos, Ifpack2 or MueLu; this is Lamina's. No exception crosses
 * it, and no Trilinos object outlives a step, so none can meet MPI_Finalize. A failure is reported
 * on the rank where it happened: callers agree on the status. */
#ifndef LM_SOLVER_TRILINOS_BRIDGE_H
#define LM_SOLVER_TRILINOS_BRIDGE_H

#include "lamina.h"

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using): C includes this too */

/* Collective: result = map(x), on this rank's entries. */
typedef struct {
    lamina_status (*apply)(void *context, const double *x, double *result);
    void *context;
} lm_linear_map;

typedef struct {
    MPI_Comm comm;
    ptrdiff_t size; /* on this rank */
    lm_linear_map matrix;
    lm_linear_map preconditioner; /* from the right; `apply` may be NULL */
    double tolerance;             /* relative to the right-hand side */
    int max_iterations;
    int passes;    /* of classical Gram-Schmidt: 1 or 2 */
    double *space; /* for max_iterations + LM_GMRES_SPARE_VECTORS vectors, and not NULL */
} lm_gmres;

enum { LM_GMRES_SPARE_VECTORS = 12 };

/* Collective. Belos GMRES from a zero guess, without restarts, for a right-hand side of norm 1.
 * Stopping short of the tolerance is no failure. */
lamina_status lm_gmres_cycle(const lm_gmres *gmres, const double *rhs, double *solution,
                             int *iterations);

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

/* Collective. Copies the matrix. */
lamina_status lm_block_jacobi_create(MPI_Comm comm, const lm_layered_matrix *matrix,
                                     lm_block_jacobi **jacobi);

/* Collective. */
lamina_status lm_block_jacobi_apply(lm_block_jacobi *jacobi, const double *x, double *result);

/* Local. MueLu's aggregates of a graph in compressed rows, each of which holds its own vertex. They
 * are numbered below `count`; a vertex that is in none gets a negative number. */
lamina_status lm_aggregate(int count, const int *starts, const int *neighbours, int *aggregates);

/* Accepts NULL. */
void lm_block_jacobi_destroy(lm_block_jacobi *jacobi);

#ifdef __cplusplus
}
#endif

#endif
