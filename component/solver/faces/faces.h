/* Time steps with horizontal diffusion through faces. No matrix is assembled: the faces' kernel
 * applies the horizontal terms, and the sweep solves the columns. */
#ifndef LM_SOLVER_FACES_FACES_H
#define LM_SOLVER_FACES_FACES_H

#include "solver/columns/columns.h"
#include "solver/krylov/iteration.h"

/* Arrays run [local column][layer]. Those that a kind of step does not use are never touched. */
typedef struct {
    lm_iteration *iteration;
    const lm_columns *columns;
    lm_horizontal horizontal;
    const lm_field *field;
    int index; /* of the field */
    lm_scheme scheme;
    double *q;
    lm_bounds *bounds; /* per owned column, as are the next three */
    double *net_gain;
    bool *open, *is_held;
    const lm_input **holders; /* room for lm_find_held_columns */
    double *own_rate;         /* what each layer loses sideways, in proportion to its value */
    /* Of an explicit step. */
    double *next, *kept;
    /* Of an implicit step. */
    double brought;      /* on this rank: what lateral values have added to q */
    double *side_source; /* the fluxes that are given on open sides, per volume */
    double *load;        /* scaled by the column blocks; at the end, the layers' horizontal gains */
    double *change;      /* u - q */
    double *old_gains;   /* -L q, for diagnostics */
    bool has_old_gains;  /* or else they are found when they are wanted */
    double *strips;      /* room for one in each part, after room for all columns */
    double *squares;     /* per strip, of a Jacobi sweep */
    double stiffest;     /* the largest own rate on this rank */
} lm_face_step;

/* Check the pool afterwards. */
void lm_face_step_create(lm_face_step *self, lm_pool *pool, lm_iteration *iteration,
                         const lm_columns *columns);

/* All are collective, and come after lm_find_conductances. A status of LAMINA_OVERFLOW may stand
 * for bad data that nothing has checked. */

typedef struct {
    int count;            /* given if it is known, or else 0 */
    const double *values; /* which last while the vector's other component takes its own */
    double brought;       /* through this rank's sides, where a budget needs it */
} lm_substeps;

/* Takes the horizontal sub-steps of the problem's field `index`, from `values`. */
lamina_status lm_step_explicitly(lm_face_step *self, int index, const lm_input *values,
                                 lm_scheme scheme, lm_substeps *taken);

/* Finds the `change` of the problem's field `index`. `field` has the coefficients that
 * scheme/reduction.h leaves. */
lamina_status lm_solve_implicitly(lm_face_step *self, int index, const lm_field *field,
                                  lm_scheme scheme, lm_effort *effort);

/* If that solve's correction was large: solves again, with the fluxes linearized at its result. */
lamina_status lm_refine_implicit_step(lm_face_step *self, lm_effort *effort);

/* What lm_solve_implicitly does before it iterates, for a `change` that is known. */
lamina_status lm_linearize_faces(lm_face_step *self, int index, const lm_field *field,
                                 lm_scheme scheme);

/* Writes the new values to the host from `change`, and the diagnostics if they are given. */
lamina_status lm_finish_implicitly(lm_face_step *self, const lm_diagnostics *diagnostics);

/* Local. After the sweep, gives the columns that a lateral value holds exactly that. Returns
 * what this adds to the total. */
double lm_write_held_columns(const lm_face_step *self, int index);

/* ---- The parts ---- */

/* Collective. Gathers the values into q, with the ghosts. */
lamina_status lm_face_step_start(lm_face_step *self, int index, const lm_field *field,
                                 const lm_input *values, lm_scheme scheme);

/* Local. Moves the held columns of x by `part` of the way to their value. Returns what this adds
 * to the total. */
double lm_hold_columns(const lm_face_step *self, double part, double *x);

/* In choice.c. Collective. Resolves `auto`, and fills in `sweeps` if it `takes_sweeps`. */
lamina_status lm_choose_for_faces(const lm_face_step *self, int *preconditioner, bool *takes_sweeps,
                                  lm_chebyshev *sweeps);

/* In totals.c. Local. Completes `bounds`, and fills `net_gain`, `open` and `is_held`. */
void lm_find_column_balances(const lm_face_step *self);

/* For lm_balance. */
const double *lm_face_storage(const void *step, lm_index i, double *room);

#endif
