/* Restarted GMRES on a system scaled by its column blocks. Belos runs each cycle; whether to stop
 * is decided here, on the true residual unless Chebyshev sweeps have just given it. */
#ifndef LM_SOLVER_KRYLOV_KRYLOV_H
#define LM_SOLVER_KRYLOV_KRYLOV_H

#include "scheme/layers.h"
#include "solver/krylov/chebyshev.h"

typedef struct {
    int iterations; /* as solver.max_iterations counts them */
    int gmres_iterations, sweeps;
    double residual;   /* relative */
    double correction; /* of lm_balance, on this rank */
    int substeps;
} lm_effort;

/* With B the columns' own blocks and N the rest: (I + inverse(B) N) u = inverse(B) load. Vectors
 * run [column][layer], as from lm_layers_new_array. */
typedef struct {
    /* Collective: result = the operator on x, less the scaled load if `with_load`. It fills the
     * ghosts of x. */
    lamina_status (*defect)(void *context, bool with_load, double *x, double *result);
    const double *(*scaled_load)(void *context, double *room); /* which it need not use */
    void *context;
    const double *guess; /* NULL for zero */
    const char *key;     /* the field's, for messages */
} lm_scaled_system;

/* It acts from the right. */
typedef struct {
    /* Collective: result = approximately the inverse operator on x. The result is padded, and has
     * room for the ghosts. NULL for none. */
    lamina_status (*apply)(void *context, const double *x, double *result);
    void *context;
    bool slow;            /* expected to need long cycles */
    lm_chebyshev *sweeps; /* in place of `apply`, and for the first cycle only */
} lm_preconditioner;

/* Sweeps get this share of solver.max_iterations, so that plain GMRES can still finish. */
#define LM_SHARE_OF_SWEEPS 0.5

/* Its vectors are padded, and have room for the ghosts. */
typedef struct {
    const lm_layers *layers;
    lm_scaled_system system;
    lm_preconditioner preconditioner;
    double *spare;
    double *space;      /* of a short cycle; between cycles its first vector is the defect */
    double *u;          /* between cycles: its third, or without a guess the change itself */
    const double *load; /* stands in for minus the defect while u is zero; otherwise NULL */
    lm_effort *effort;
    int iterations;         /* of this cycle */
    int iterations_allowed; /* to its sweeps */
} lm_krylov;

/* Check the pool afterwards. */
void lm_krylov_create(lm_krylov *krylov, lm_pool *pool, const lm_layers *layers);

/* Collective. Writes the owned part of `change`, which is u - guess. */
lamina_status lm_krylov_solve(lm_krylov *krylov, lm_scaled_system system,
                              lm_preconditioner preconditioner, double *change, lm_effort *effort);

#endif
