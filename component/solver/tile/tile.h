/* An explicit step of horizontal diffusion on a structured tile with a halo, and then the sweep. It
 * goes row by row, so that each row reaches the sweep while it is in the caches. A column's bits
 * depend on its own data and its four neighbours' alone. */
#ifndef LM_SOLVER_TILE_TILE_H
#define LM_SOLVER_TILE_TILE_H

#include "solver/sweep/sweep.h"

/* By index, and then its lower or higher side. */
enum { LM_WEST, LM_EAST, LM_SOUTH, LM_NORTH, LM_SIDE_COUNT };

/* An array that is NULL is absent. One with no stride in k holds in all layers. */
typedef struct {
    const lm_array *values, *kh, *neutral_kh, *buoyancy_derivative;
    const lm_array *kv, *conductance;           /* for the wedges */
    const lm_array *side_fluxes[LM_SIDE_COUNT]; /* written: into each layer */
    bool content;
    /* The step sets this to the present rows, after their horizontal diffusion. If the field has
     * any, its tracer must take this as its `values`. */
    lm_array row;
} lm_tile_field;

typedef struct {
    /* Has the layers, the land and the columns to step. The arrays have `extents` columns by the
     * same indices, and beyond them there are walls. */
    lm_sweep *sweep;
    lm_index extents[2];
    const lm_array *bed, *widths[2], *area, *lengths[2]; /* of each column's lower face */
    const lm_array *buoyancy;
    bool along_layers;
    bool limits_kh; /* which reads two rings of the halo, and not one */
    lm_tile_field *fields;
    int field_count;
    struct lm_tile_layout *layout; /* set by lm_tile_plan */
    double *memory; /* as many doubles as that asks for, from the start of a cache line */
} lm_tile;

typedef struct {
    bool has_bad_data;      /* for the horizontal step: in the tile, or the rings that it reads */
    double steps;           /* that the explicit bound asks for, if they are more than one */
    lm_sweep_outcome sweep; /* its failure, if neither of those */
} lm_tile_outcome;

static inline bool lm_tile_failed(lm_tile_outcome outcome) {
    return outcome.has_bad_data || outcome.steps > 1 || outcome.sweep.failed;
}

static inline bool lm_diffuses_sideways(const lm_tile_field *field) {
    return field->kh || field->neutral_kh;
}

/* The doubles that lm_tile_plan needs for itself. */
lm_index lm_tile_plan_size(int field_count);

/* Returns the doubles that the step needs, or -1 if they are too many to count. */
lm_index lm_tile_plan(lm_tile *tile, double *memory);

/* `run_sweep` is lm_sweep_run, or another with its contract. Needs the floating-point traps off.
 * After a failure the results are as they were. */
lm_tile_outcome lm_tile_step(const lm_tile *tile, lm_sweep_outcome (*run_sweep)(lm_sweep *));

#endif
