/* Restoring what an exact solve would keep: each basin's total, and its bounds. */
#ifndef LM_SOLVER_BALANCE_BALANCE_H
#define LM_SOLVER_BALANCE_BALANCE_H

#include "scheme/layers.h"

/* The sum of a closed basin's equations, in which all inner fluxes cancel, is
 *
 *     sum of storage x change = sum of net gain. */
typedef struct {
    const lm_layers *layers;
    const lm_basins *basins;
    /* Gives an owned column's storage, in `room` if it likes. */
    const double *(*storage_of)(const void *context, lm_index column, double *room);
    const void *context;
    const double *net_gain; /* per owned column */
    const bool *open;   /* the same: it exchanges with a given value, so the sum does not hold */
    const double *base; /* [owned column][layer] */
    double *change;
} lm_balance;

/* Both are collective, and add to `moved` how far they move a value on this rank. */

/* GMRES conserves only to its tolerance. A small defect is shared out among the layers that have
 * changed; a large one is the error in the basin's mean, and goes to all alike. */
lamina_status lm_restore_totals(const lm_balance *balance, double *moved);

/* What an owned column starts from or is drawn toward. */
typedef struct {
    double low, high;
} lm_bounds;

/* Puts base + change back within the bounds of each basin's columns, at the same total. An excess
 * goes to the nearest layers of its own column, and only what is left to the basin. With `drifts`,
 * only the bounds' signs hold. Needs no net gain. */
lamina_status lm_restore_bounds(const lm_balance *balance, const lm_bounds *bounds, bool drifts,
                                double *moved);

/* Collective. An owned column in a basin where no column is `anchored`, or -1. */
lamina_status lm_find_floating_basin(const lm_layers *layers, const lm_basins *basins,
                                     const bool *anchored, lm_index *column);

#endif
