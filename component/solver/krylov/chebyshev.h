/* Block Jacobi sweeps with Chebyshev's weights, as a preconditioner of flexible GMRES. A sweep
 * gains about as much as an iteration of GMRES would, and needs no orthogonalization. */
#ifndef LM_SOLVER_KRYLOV_CHEBYSHEV_H
#define LM_SOLVER_KRYLOV_CHEBYSHEV_H

#include "base/error.h"
#include "solver/krylov/jacobi.h"

typedef struct {
    lamina_status (*jacobi)(void *context, lm_jacobi *sweep); /* collective */
    void *context;
    /* Most of J's eigenvalues are smaller than this. It rises if the sweeps find that too many are
     * not, but only up to the second. */
    double radius, largest_radius;
    int per_iteration; /* the sweeps that count as one */
} lm_chebyshev;

/* The sweeps that reduce a residual by this factor, if the radius is right. */
double lm_chebyshev_sweeps(double radius, double reduction);

/* Approximates the inverse operator on a load of norm 1. */
typedef struct {
    double *load;
    double wanted; /* residual */
    int most_iterations;
    double *solution, *image; /* the operator on it; the two may change places */
    int sweeps, iterations;   /* that they count as */
    bool diverged;            /* as with the complex eigenvalues of very unequal layers */
} lm_chebyshev_run;

/* Collective. Ends early once the sweeps gain much less than they should. `size` counts this
 * rank's entries. */
lamina_status lm_chebyshev_solve(lm_chebyshev *self, lm_index size, lm_chebyshev_run *run);

#endif
