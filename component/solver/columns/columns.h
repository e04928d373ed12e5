/* An instance's sweeps: its fields as tracers, shared out among threads. */
#ifndef LM_SOLVER_COLUMNS_COLUMNS_H
#define LM_SOLVER_COLUMNS_COLUMNS_H

#include "base/problem.h"
#include "mesh/mesh.h"
#include "solver/sweep/sweep.h"

typedef struct {
    const lm_problem *problem;
    const lamina_mesh *mesh;
    lm_array land;
    double *scratch;     /* per thread */
    lm_tracer *tracers;  /* [thread][field] */
    lm_undo *undos;      /* [field][thread] */
    double *found_drags; /* [field][wall][column] */
    /* Per thread, if any field has laws. They are one array, since a view of a part's planes starts
     * at column 0. */
    double *law_spaces;
    int *iterations; /* [field][thread] */
} lm_columns;

/* Check the pool afterwards. */
void lm_columns_create(lm_columns *self, lm_pool *pool, const lm_problem *problem,
                       const lamina_mesh *mesh);

lm_method lm_method_of(const lm_problem *problem);

/* Of all owned columns, in one thread, with no tracers yet. */
lm_sweep lm_columns_sweep(const lm_columns *self, lm_scheme scheme, const lm_field *field);

/* The problem's field `index`, with the coefficients of `field`. It works in place. */
lm_tracer lm_columns_tracer(const lm_columns *self, int index, const lm_field *field);

/* Local. Sweeps tracers that all lie in layers or all on interfaces, and keeps what they replace.
 * An overflow may stand for bad data, which only lm_columns_check names. */
lamina_status lm_columns_run(const lm_columns *self, lm_scheme scheme, const lm_tracer *tracers,
                             int count);

/* In failure.c. Local. Names the first bad `layers.first` or `layers.last`. */
lamina_status lm_columns_check_active_layers(const lm_columns *self);

/* Local. Names the first bad value among the inputs of the problem's field `index`. Its own
 * values do not count in a steady solve. */
lamina_status lm_columns_check(const lm_columns *self, lm_scheme scheme, int index);

/* The status and the message for what a sweep met. */
lamina_status lm_columns_judge(const lm_columns *self, lm_sweep_outcome outcome);

#define LM_NONLINEAR_ADVICE                                                                        \
    "take a smaller step, or raise regularization or solver.max_nonlinear_iterations"

/* The most that any column of this rank took, when a field with laws was last swept. */
int lm_columns_iterations(const lm_columns *self, int field);

/* Starts a step, or takes back all that its sweeps have written. */
void lm_columns_forget(const lm_columns *self);
void lm_columns_undo(const lm_columns *self);

#endif
