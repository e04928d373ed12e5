/* Finding and naming bad values in the host's data. Local; dry columns are passed over. */
#ifndef LM_SCHEME_CHECK_H
#define LM_SCHEME_CHECK_H

#include "base/problem.h"
#include "mesh/mesh.h"
#include "scheme/column/terms.h"

/* A column is dry if all its layers are this thin. The sweep has the same rule, and must: its undo
 * record leaves out the dry columns. */
static inline bool lm_holds_no_water(double thickness) {
    return thickness <= LM_VANISHED;
}

/* True also where a thickness is bad, so that it gets reported. */
bool lm_column_is_wet(const lm_problem *problem, lm_index column);

/* The active layers of a wet column, or none. */
static inline lm_range lm_wet_layers(const lm_problem *problem, lm_index column) {
    return lm_column_is_wet(problem, column) ? lm_active_layers(problem, column) : (lm_range){0, 0};
}

/* Thickness and bed. */
lamina_status lm_check_geometry(const lm_problem *problem, const lamina_mesh *mesh);

lamina_status lm_check_input(const lm_problem *problem, const lamina_mesh *mesh,
                             const lm_input *input);

/* Those of a field that are no terms of its tracer: the horizontal ones, and a wind stress. */
lamina_status lm_check_unswept_inputs(const lm_problem *problem, const lamina_mesh *mesh,
                                      const lm_field *field);

/* Reports a result that is not finite although the inputs are. */
lamina_status lm_overflow(const lamina_mesh *mesh, const lm_field *field, lm_index column);

/* Reports entry k of an input's column as not being what is `expected`. */
lamina_status lm_bad_value(const lm_problem *problem, const lamina_mesh *mesh,
                           const lm_input *input, lm_index column, lm_index k, double value,
                           const char *expected);

#endif
