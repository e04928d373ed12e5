#include "scheme/check.h"

#include "scheme/column.h"

#include <inttypes.h>
#include <stdio.h>

bool lm_column_is_wet(const lm_problem *problem, lm_index column) {
    double depth = 0;
    for (lm_index k = 0; k < problem->layer_count; k++) {
        const double thickness = *lm_at(problem->thickness.view, column, k);
        depth += thickness;
        if (thickness < 0 || !lm_vanished(depth))
            return true;
    }
    return false;
}

static lamina_status report(const lm_problem *problem, const lamina_mesh *mesh,
                            const lm_input *input, lm_index column, lm_index k) {
    const lm_index count = lm_values_per_column(problem, input->location);
    char level[64] = "";
    if (input->location == LAMINA_AT_LAYERS)
        (void)snprintf(level, sizeof level, ", layer %td", lm_host_order(problem, count, k));
    if (input->location == LAMINA_AT_INTERFACES)
        (void)snprintf(level, sizeof level, ", layer interface %td",
                       lm_host_order(problem, count, k));
    return LM_FAIL(LAMINA_BAD_DATA, "%s: '%s' is %g in column %" PRId64 "%s; it must be finite%s",
                   input->key, input->name, *lm_at(input->view, column, k), mesh->ids[column],
                   level, input->nonnegative ? " and not negative" : "");
}

lamina_status lm_check_input(const lm_problem *problem, const lamina_mesh *mesh,
                             const lm_input *input) {
    if (!input->name)
        return LAMINA_OK;
    const lm_index count = lm_values_per_column(problem, input->location);
    const double lowest = input->nonnegative ? 0 : -DBL_MAX;
    for (lm_index i = 0; i < mesh->owned; i++) {
        for (lm_index k = 0; k < count; k++) {
            const double value = *lm_at(input->view, i, k);
            if (value >= lowest && value <= DBL_MAX)
                continue;
            if (lm_column_is_wet(problem, i))
                return report(problem, mesh, input, i, k);
            break;
        }
    }
    return LAMINA_OK;
}

lamina_status lm_check_geometry(const lm_problem *problem, const lamina_mesh *mesh) {
    LM_TRY(lm_check_input(problem, mesh, &problem->thickness));
    return lm_check_input(problem, mesh, &problem->bed);
}

/* Lateral data matter on the boundary alone, so the host need not fill them elsewhere. */
static lamina_status check_lateral(const lm_problem *problem, const lamina_mesh *mesh,
                                   const lm_input *input) {
    for (lm_index i = 0; input->name && i < mesh->owned; i++)
        for (lm_index k = 0; mesh->perimeter[i] > 0 && k < problem->layer_count; k++)
            if (!isfinite(*lm_at(input->view, i, k)) && lm_column_is_wet(problem, i))
                return report(problem, mesh, input, i, k);
    return LAMINA_OK;
}

lamina_status lm_check_field(const lm_problem *problem, const lamina_mesh *mesh,
                             const lm_field *field, bool steady) {
    for (int i = steady ? 1 : 0; i < field->input_count; i++) {
        const lm_input *input = field->inputs[i];
        const bool lateral = input == &field->lateral.flux || input == &field->lateral.value;
        LM_TRY(lateral ? check_lateral(problem, mesh, input)
                       : lm_check_input(problem, mesh, input));
    }
    return LAMINA_OK;
}

lamina_status lm_overflow(const lamina_mesh *mesh, const lm_field *field, lm_index column) {
    return LM_FAIL(LAMINA_OVERFLOW,
                   "%s: the result overflows in column %" PRId64
                   "; check the size of the step and of the data",
                   field->values.key, mesh->ids[column]);
}
