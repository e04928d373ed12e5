/* Finding the bad value in a column, for the column calls and for an instance alike. A sweep itself
 * notices only that its result is not finite. */
#ifndef LM_SOLVER_SWEEP_BAD_VALUES_H
#define LM_SOLVER_SWEEP_BAD_VALUES_H

#include "solver/sweep/sweep.h"

typedef struct lm_checked_column {
    const lm_sweep *sweep;
    lm_index i, j;
    /* The first and the last layer, as the arrays count them: of the active ones, and of those
     * whose coefficients are checked. */
    lm_index active[2], water[2];
    /* Fails with a message that names entry k in the caller's terms. `expected` follows "it must
     * be". */
    lamina_status (*complain)(const struct lm_checked_column *column, const lm_array *array,
                              lm_index k, const char *expected);
} lm_checked_column;

/* Sets the first and the last active layer, as the host counts them but from 0. Returns NULL, or
 * whichever of the sweep's two arrays has no layer's number there. Either may lie just outside the
 * layers, which is how hosts mark land. */
LM_INLINE const lm_array *lm_read_active_layers(const lm_sweep *sweep, lm_index i, lm_index j,
                                                lm_index active[2]) {
    const lm_array *ends[] = {sweep->first_layer, sweep->last_layer};
    const double base = sweep->index_base;
    for (int e = 0; e < 2; e++) {
        const double k = lm_read_or(ends[e], i, j, 0, base + e * (sweep->layers - 1)) - base;
        if (!(k + e >= 0 && k + e <= sweep->layers && k == (double)(lm_index)k))
            return ends[e];
        active[e] = (lm_index)k;
    }
    return NULL;
}

/* Holds the entries from `first` to `last` to the range of a role. The array may be NULL. */
lamina_status lm_check_entries(const lm_checked_column *column, const lm_array *array,
                               lamina_role role, lm_index first, lm_index last);

/* All that a step of the tracer reads in a wet column, but for the layers themselves. */
lamina_status lm_check_tracer(const lm_checked_column *column, const lm_tracer *tracer);

#endif
