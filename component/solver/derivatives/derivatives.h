/* Derivatives of the vertical step. For a vector of columns at a time, kernel.c solves the step
 * again and records how each term of its equations depends on the others. That record, played
 * forward, is the tangent; played backward, it is the gradient. */
#ifndef LM_SOLVER_DERIVATIVES_DERIVATIVES_H
#define LM_SOLVER_DERIVATIVES_DERIVATIVES_H

#include "solver/nonlinear/nonlinear.h"

typedef enum {
    LM_NO_OBSTACLE,
    LM_NOT_FINITE,
    LM_EXPLICIT_EMPTY, /* an empty layer within the water, at a theta of 0 */
    /* With a law: */
    LM_ADJACENT_EMPTIES, /* within the water */
    LM_CUT_OFF_EMPTY,    /* within the water, with no viscosity on one side */
    LM_LAYERED_EMPTY,    /* within the water: Newton leaves its own shear unsettled */
    LM_SLIDING_EMPTY     /* beyond a wall that has a velocity of its own */
} lm_obstacle_kind;

/* Why a column has no derivatives, and where: as the arrays count, from 0. */
typedef struct {
    lm_obstacle_kind kind;
    lm_index i, j, k;
} lm_obstacle;

/* The old values of what a call has written so far. It is kept if a column may still turn out to
 * have no derivatives, and only then are they checked. */
typedef struct {
    double *start, *end;  /* `start` begins a cache line */
    lm_obstacle obstacle; /* the first, at which the kernel stops */
} lm_journal;

typedef struct {
    const lm_sweep *sweep; /* of one scalar or one vector, whose step has succeeded */
    bool is_gradient;
    /* By component and role: the step's inputs, and their directions or gradients. */
    const lm_array *const *given[LM_MAX_COMPONENTS];
    const lm_array *const *varied[LM_MAX_COMPONENTS];
    double *space;       /* lm_tape_size doubles, from the start of a cache line */
    lm_journal *journal; /* may be NULL */
} lm_derivatives;

/* A scheme has a theta below round-off in place of 0. */
static inline bool lm_has_theta_zero(const lm_sweep *sweep) {
    return sweep->scheme.theta < DBL_EPSILON;
}

/* What a tape has room for. A slow vector with all terms, empty layers and every law per layer
 * takes the most, which is two thirds of each. */
enum {
    LM_TAPE_PROFILES = 400,
    LM_TAPE_DELTAS = 384,
    LM_TAPE_ENTRIES = 512,
    LM_DELTA_DOUBLES = 2,
    LM_ENTRY_DOUBLES = 13,
    LM_SPARE_ROWS = 6 /* in each profile, beside its layers: the walls, and terms per column */
};

static inline lm_index lm_tape_size(int layers) {
    return (layers + (lm_index)LM_SPARE_ROWS) * LM_TAPE_PROFILES * LM_LINE_DOUBLES +
           (lm_index)LM_TAPE_DELTAS * LM_DELTA_DOUBLES +
           (lm_index)LM_TAPE_ENTRIES * LM_ENTRY_DOUBLES;
}

/* The rows with which the journal says where some values belong. */
enum { LM_JOURNAL_LABEL = 6 };

/* The doubles that it takes for an array with so many entries in a column. A vector of columns may
 * write it three times: with laws once for each scheme, and otherwise in the water and at each
 * wall. */
static inline lm_index lm_journal_size(const lm_sweep *sweep, lm_index entries) {
    return 3 * lm_whole_lines(sweep->end) * sweep->rows * (entries + LM_JOURNAL_LABEL);
}

/* kernel.c, once per instruction set. They need the floating-point traps off. */
void lm_differentiate_portable(const lm_derivatives *job);
void lm_differentiate_avx2(const lm_derivatives *job);
void lm_differentiate_avx512(const lm_derivatives *job);
void lm_roll_back_portable(const lm_sweep *sweep, const lm_journal *journal);
void lm_roll_back_avx2(const lm_sweep *sweep, const lm_journal *journal);
void lm_roll_back_avx512(const lm_sweep *sweep, const lm_journal *journal);

#endif
