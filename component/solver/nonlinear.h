/* Steps whose viscosity or drag depends on the solution.
 *
 * Each iteration solves the linear step with the laws evaluated at the last iterate. That alone
 * (Picard) crawls near a yield stress, so newton.c then corrects each column. The result is always
 * that of a linear step with positive coefficients, and has all the properties of one. */
#ifndef LM_SOLVER_NONLINEAR_H
#define LM_SOLVER_NONLINEAR_H

#include "scheme/laws.h"
#include "scheme/points.h"
#include "solver/coupled.h"
#include "solver/faces/faces.h"

typedef struct {
    double of[LM_MAX_COMPONENTS]; /* the second is zero for a scalar */
} lm_vector;

/* An interface, or a wall, at the current iterate. */
typedef struct {
    lm_vector rate;   /* the shear, or at a flux wall the velocity */
    double per_jump;  /* that, over the difference in u across the link */
    double size;      /* of the rate, regularized */
    double secant;    /* stress / rate: the viscosity, or the drag */
    double softening; /* 1 - tangent / secant: 0 for a linear law, 1 for a plastic one */
    lm_vector stress; /* what the last linearized solve predicted */
    double moved;     /* the thickness that the last test functions put across it, upward */
} lm_link;

typedef struct {
    lm_vector *u, *picard; /* [owned column][layer]: the iterate, and the linear step from it */
    lm_link *links;        /* [owned column][interface] */
    struct lm_newton_layer *column;
    double *retention;           /* [owned column][layer], of the last linear step */
    lm_test_functions functions; /* of one column */
    /* Per component, as the linear step leaves them: the new values of an assembled one, and its
     * `change`. */
    double *result[LM_MAX_COMPONENTS], *solution[LM_MAX_COMPONENTS];
} lm_nonlinear;

/* Check the pool afterwards. */
void lm_nonlinear_create(lm_nonlinear *work, lm_pool *pool, const lm_layers *layers);

typedef struct {
    const lm_laws *laws;
    int first_field;
    lm_coupled *coupled; /* the linear steps are assembled, */
    lm_face_step *faces; /* or else go through the faces */
    lamina_points *points;
    lm_scheme scheme;
    bool neighbours;
    lm_effort efforts[LM_MAX_COMPONENTS]; /* the most iterations, and the last residual */
    int iterations;
} lm_nonlinear_solve;

/* Collective. Fills work->result and work->solution. */
lamina_status lm_nonlinear_iterate(const lm_nonlinear *work, lm_nonlinear_solve *solve);

/* In newton.c. Moves a column's iterate, and returns the largest move of any value. */
double lm_newton_correct(const lm_nonlinear *work, const lm_nonlinear_solve *solve, lm_index i);
struct lm_newton_layer *lm_newton_scratch(lm_pool *pool, lm_index layers);

#endif
