/* Trilinos has no C interface to Belos or Ifpack2; this is Lamina's. No exception crosses
 * it, and no Trilinos object outlives a step, so none can meet MPI_Finalize. A failure is reported
 * on the rank where it happened: callers agree on the status. */
#ifndef LM_SOLVER_TRILINOS_BRIDGE_H
#define LM_SOLVER_TRILINOS_BRIDGE_H

#include "lamina.h"

#include <stdbool.h> /* NOLINT(modernize-deprecated-headers) */

#ifdef __cplusplus
extern "C" {
#endif

/* NOLINTBEGIN(modernize-use-using): C includes this too */

/* What an iteration asks for: result = matrix x. The margins of x may be written. Flexible GMRES
 * takes any `direction` near the inverse matrix on x, and result = matrix direction. */
typedef struct {
    double *x, *result;
    double *direction; /* it and `result` may change places */
    double wanted;     /* the norm of x - result that would end the cycle */
    bool is_last;      /* may be set, to end it anyway */
} lm_gmres_request;

/* Vectors have margins, of which Belos knows nothing. */
typedef struct {
    MPI_Comm comm;
    ptrdiff_t size;                                                   /* on this rank */
    lamina_status (*apply)(void *context, lm_gmres_request *request); /* collective */
    void *context;
    bool flexible;
    double tolerance; /* relative to the right-hand side */
    int max_iterations;
    int passes;       /* of classical Gram-Schmidt: 1 or 2 */
    double *space;    /* the first of lm_gmres_vectors */
    ptrdiff_t stride; /* from one to the next */
} lm_gmres;

enum { LM_GMRES_SPARE_VECTORS = 4 };

static inline int lm_gmres_vectors(const lm_gmres *gmres) {
    return (gmres->flexible ? 2 : 1) * gmres->max_iterations + LM_GMRES_SPARE_VECTORS;
}

typedef struct {
    const double *solution; /* one of the vectors, */
    double factor;          /* times this */
    int iterations;
    double residual; /* as the recurrence has it */
} lm_gmres_outcome;

/* Collective. Belos GMRES from a zero guess, without restarts, for a right-hand side of norm 1 in
 * the first vector. Stopping short of the tolerance is no failure. If one rank fails, the others
 * return at once, without a solution. */
lamina_status lm_gmres_cycle(const lm_gmres *gmres, lm_gmres_outcome *outcome);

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
