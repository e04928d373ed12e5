/* Nonlinear solves that the columns cannot do by themselves: with horizontal diffusion, steady, or
 * with a host's viscosity.
 *
 * Each iteration solves the linear step with the laws evaluated at the last iterate. That alone
 * (Picard) crawls near a yield stress, so Newton's method then corrects each column, as a chain
 * whose linear problem has that same solution. The result is always that of a linear step with
 * positive coefficients, and has all the properties of one. */
#ifndef LM_SOLVER_NONLINEAR_H
#define LM_SOLVER_NONLINEAR_H

#include "scheme/laws.h"
#include "scheme/points.h"
#include "solver/coupled.h"
#include "solver/faces/faces.h"
#include "solver/rheology/chain.h"

/* Arrays run [owned column][layer]. */
typedef struct {
    lm_chain *chains; /* per column, as are their nodes and links */
    lm_node *nodes;
    lm_link *links;
    lm_pair *linear;   /* u, as the last linear step found it */
    double *retention; /* of that step */
    double *sink;      /* without the side walls */
    /* Per component, as the linear step leaves them: the new values of an assembled one, and its
     * `change`. */
    double *result[LM_MAX_COMPONENTS], *solution[LM_MAX_COMPONENTS];
} lm_nonlinear;

/* Check the pool afterwards. */
void lm_nonlinear_create(lm_nonlinear *work, lm_pool *pool, const lm_layers *layers);

typedef struct {
    const lm_laws *laws;
    const lm_material *material;
    int first_field;
    lm_coupled *coupled; /* the linear steps are assembled, */
    lm_face_step *faces; /* or else go through the faces */
    lamina_points *points;
    lm_scheme scheme; /* theta becomes 1 if friction stops a flow */
    bool neighbours;
    lm_effort efforts[LM_MAX_COMPONENTS]; /* the most iterations, and the last residual */
    int iterations;
} lm_nonlinear_solve;

/* Collective. Fills work->result and work->solution. */
lamina_status lm_nonlinear_iterate(const lm_nonlinear *work, lm_nonlinear_solve *solve);

/* The plugs of these solves know their shear only as a difference of velocities, so `stops` cannot
 * make the regularization as small as in the sweep. */
static inline double lm_coupled_regularization(const lm_material *material) {
    return material->regularization * (material->stops ? 1e-2 : 1);
}

/* ---- In corrections.c, for a wet owned column. All are local. ---- */

void lm_start_chain(const lm_nonlinear *work, const lm_nonlinear_solve *solve, lm_index i);

/* Writes the coefficients of the next linear step. */
lamina_status lm_evaluate_chain(const lm_nonlinear *work, const lm_nonlinear_solve *solve,
                                lm_index i);

/* After that step. Moves the iterate, and returns the largest move of any value. */
double lm_correct_chain(const lm_nonlinear *work, const lm_nonlinear_solve *solve, lm_index i);

bool lm_chain_reverses(const lm_nonlinear *work, const lm_nonlinear_solve *solve, lm_index i);

#endif
