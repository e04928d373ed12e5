/* Building the coupled system of one field, and turning its solution into the field's new values.
 *
 * Node i has the test functions lambda_i(x) sigma_i(z), with sigma_i built from its own column. A
 * row is therefore a mix of the 2D residuals of three layers, plus vertical and slope terms. */
#ifndef LM_SCHEME_ASSEMBLY_ASSEMBLY_H
#define LM_SCHEME_ASSEMBLY_ASSEMBLY_H

#include "scheme/assembly/state.h"
#include "scheme/column/diagnostics.h"

typedef struct {
    /* For budgets: each row is just its layer's own gain, without what crosses interfaces and
     * walls. */
    bool unmixed;
    const lm_horizontal *faces; /* if given, the system is one that preconditions these */
} lm_system_form;

#define LM_WHOLE_SYSTEM ((lm_system_form){0})

/* Check the pool afterwards. */
void lm_assembly_create(lm_assembly *assembly, lm_pool *pool, const lm_layers *layers);

/* Collective. Builds the system from a field's checked inputs. */
lamina_status lm_assemble(lm_assembly *assembly, const lm_field *field, lm_scheme scheme,
                          lm_system_form form);

/* Collective. Writes the owned columns' new values to `result`, from the solution's `change`, which
 * has room for the ghosts and becomes u, less the reference. */
lamina_status lm_assembly_finish(lm_assembly *assembly, double *change, double *result);

enum { LM_STATISTICS = LAMINA_GMRES_ITERATIONS + 1 };

/* In budget.c. Collective. A step's fluxes and budget, from its solution. `assembly` is the field's
 * unmixed one, made before the step; `result` has the new values. `u`, less the reference, has room
 * for the ghosts. Writes the budget's entries of `statistics`. */
lamina_status lm_diagnose(const lm_assembly *assembly, double *u, const double *result,
                          const lm_diagnostics *out, double statistics[LM_STATISTICS]);

#endif
