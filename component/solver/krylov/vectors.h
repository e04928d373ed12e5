/* The vector arithmetic of GMRES on this rank. Each reads its many vectors once, block by block. */
#ifndef LM_SOLVER_KRYLOV_VECTORS_H
#define LM_SOLVER_KRYLOV_VECTORS_H

#include <stddef.h>

/* dots[j] = vectors[j] . x */
void lm_vectors_dot(ptrdiff_t size, int count, const double *const *vectors, const double *x,
                    double *dots);

/* result = keep x result + the sum of factors[j] x vectors[j]. With keep = 0, result is not read;
 * it may be one of the vectors if there are at most two. */
void lm_vectors_combine(ptrdiff_t size, int count, const double *const *vectors,
                        const double *factors, double keep, double *result);

#endif
