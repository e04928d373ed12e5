/* Nonlinear solves in which the linear step has terms that Newton's method lacks: horizontal
 * diffusion above all.
 *
 * This is defect correction. Each linear step takes the columns' last coefficients. Newton's method
 * then solves each column under the forces that explain that step's velocity, which gives the next
 * coefficients. */
#ifndef LM_SOLVER_NONLINEAR_COUPLING_H
#define LM_SOLVER_NONLINEAR_COUPLING_H

#include "scheme/points.h"
#include "scheme/reduction.h"
#include "solver/assembled/assembled.h"
#include "solver/faces/faces.h"
#include "solver/nonlinear/nonlinear.h"

/* Arrays run [owned column][layer or interface]. */
typedef struct {
    double *chain, *planes;
    lm_wet_column *columns;
    double *host_kv, *sink;                                              /* without the laws */
    double *velocity[LM_MAX_COMPONENTS], *retention, *slope_conductance; /* of lm_linear_step */
    /* Per component, as the linear step leaves them: the new values of an assembled one, and its
     * `change`. */
    double *result[LM_MAX_COMPONENTS], *solution[LM_MAX_COMPONENTS];
} lm_nonlinear;

/* Check the pool afterwards. */
void lm_nonlinear_create(lm_nonlinear *work, lm_pool *pool, const lm_layers *layers);

/* Starts with its first six members. It then points at itself, and must not move. */
typedef struct {
    const lm_reduction *reduction;
    const lm_columns *columns;
    lm_assembled *assembled; /* the linear steps are assembled, */
    lm_face_step *faces;     /* or else go through the faces */
    lamina_points *points;
    bool neighbours;
    lm_effort efforts[LM_MAX_COMPONENTS]; /* the most iterations, and the last residual */
    int iterations;
    lm_newton newton; /* its theta becomes 1 if friction stops a flow */
    lm_sweep sweep;
    lm_tracer tracers[LM_MAX_COMPONENTS];
    lm_array host_kv;
    lamina_status viscosity_status; /* of the host's law */
} lm_nonlinear_solve;

/* Collective. Fills work->result and work->solution. Once those have been written,
 * lm_finish_columns must follow. */
lamina_status lm_nonlinear_iterate(const lm_nonlinear *work, lm_nonlinear_solve *solve);

#endif
