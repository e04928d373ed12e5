/* One sweep of block Jacobi, and what is made of it. */
#ifndef LM_SOLVER_KRYLOV_JACOBI_H
#define LM_SOLVER_KRYLOV_JACOBI_H

#include "base/numbers.h"

/* With the operator I - J, a sweep writes
 *
 *     result = of_x x + of_jx J x + of_load load + of_previous previous. */
typedef struct {
    double *x; /* its ghosts are filled in */
    const double *load, *previous;
    double of_x, of_jx, of_load, of_previous;
    double *result; /* may be `previous` */
    double damping;
    double squares; /* of the residual load + damping (J x - x), summed over all ranks */
} lm_jacobi;

/* Does `count` entries from `first` on, rounded up to a cache line, and returns their squares. `jx`
 * starts at the first. Once per instruction set. */
typedef double lm_jacobi_loop(const lm_jacobi *sweep, lm_index first, lm_index count,
                              const double *jx);
lm_jacobi_loop lm_jacobi_update_portable, lm_jacobi_update_avx2, lm_jacobi_update_avx512;

#endif
