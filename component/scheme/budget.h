/* Fluxes and the budget of a step, from its solution. */
#ifndef LM_SCHEME_BUDGET_H
#define LM_SCHEME_BUDGET_H

#include "scheme/assembly.h"

enum { LM_STATISTICS = LAMINA_TOTAL_DISSIPATED + 1 };

typedef struct {
    double *flux, *dissipation; /* [owned column][interface] */
    double *bed_stress, *deposited;
} lm_diagnostics;

/* Check the pool afterwards. */
lm_diagnostics lm_diagnostics_new(lm_pool *pool, lm_index columns, lm_index layers);

/* Collective. `assembly` is the field's unmixed one, made before the step; the field's own array
 * now holds the new values. `u`, less the reference, has room for the ghosts. `duration` is dt, or
 * 1 for a steady solve. Writes the budget's entries of `statistics`. */
lamina_status lm_diagnose(const lm_assembly *assembly, double *u, double duration,
                          const lm_diagnostics *out, double statistics[LM_STATISTICS]);

#endif
