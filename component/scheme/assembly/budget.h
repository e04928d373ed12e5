/* Fluxes and the budget of a step, from its solution. */
#ifndef LM_SCHEME_ASSEMBLY_BUDGET_H
#define LM_SCHEME_ASSEMBLY_BUDGET_H

#include "scheme/assembly/state.h"
#include "scheme/column/diagnostics.h"

enum { LM_STATISTICS = LAMINA_GMRES_ITERATIONS + 1 };

/* Collective. `assembly` is the field's unmixed one, made before the step; `result` has
 * the new values. `u`, less the reference, has room for the ghosts. Writes the budget's entries of
 * `statistics`. */
lamina_status lm_diagnose(const lm_assembly *assembly, double *u, const double *result,
                          const lm_diagnostics *out, double statistics[LM_STATISTICS]);

#endif
