#include "scheme/check.h"

#include "scheme/column.h"

#include <inttypes.h>
#include <stdio.h>

bool lm_column_is_wet(const lm_problem *problem, lm_index column) {
    const lm_range active = lm_active_layers(problem, column);
    double depth = 0;
    for (lm_index k = active.low; k < active.high; k++) {
        const double thickness = *lm_at(problem->thickness.view, column, k);
        depth += thickness;
        if (thickness < 0 || !lm_vanished(depth))
            return true;
    }
    return false;
}

lamina_status lm_check_step(double dt) {
    if (dt > 0 && isfinite(dt))
        return LAMINA_OK;
    return LM_FAIL(LAMINA_BAD_ARGUMENT, "the step dt is %g; it must be finite and positive", dt);
}

lamina_status lm_bad_value(const lm_problem *problem, const lamina_mesh *mesh,
                           const lm_input *input, lm_index column, lm_index k, double value,
                           const char *expected) {
    const lm_index count = lm_values_per_column(problem, input->location);
    char level[64] = "";
    if (input->location == LAMINA_AT_LAYERS || input->location == LAMINA_AT_INTERFACES)
        (void)snprintf(level, sizeof level, ", layer %s%td",
                       input->location == LAMINA_AT_LAYERS ? "" : "interface ",
                       lm_host_order(problem, count, k) + problem->index_base);
    return LM_FAIL(LAMINA_BAD_DATA, "%s: '%s' is %g in column %" PRId64 "%s; it must be %s",
                   input->key, input->name ? input->name : input->key, value, mesh->ids[column],
                   level, expected);
}

static lamina_status check_column(const lm_problem *problem, const lamina_mesh *mesh,
                                  const lm_input *input, lm_index i) {
    const lm_range entries = lm_entries_of(lm_active_layers(problem, i), input->location);
    for (lm_index k = entries.low; k < entries.high; k++) {
        const double value = *lm_at(input->view, i, k);
        if (lm_is_valid(value, input->nonnegative))
            continue;
        if (!lm_column_is_wet(problem, i))
            break;
        return lm_bad_value(problem, mesh, input, i, k, value,
                            input->nonnegative ? "finite and not negative" : "finite");
    }
    return LAMINA_OK;
}

lamina_status lm_check_input(const lm_problem *problem, const lamina_mesh *mesh,
                             const lm_input *input) {
    for (lm_index i = 0; input->name && i < mesh->owned; i++)
        LM_TRY(check_column(problem, mesh, input, i));
    return LAMINA_OK;
}

/* Either may lie just outside the layers, which is how hosts mark land. */
lamina_status lm_check_layer_index(const lm_problem *problem, const lamina_mesh *mesh,
                                   const lm_input *input) {
    for (lm_index i = 0; input->key && i < mesh->owned; i++) {
        if (mesh->masked && mesh->masked[i])
            continue;
        const double given = *lm_at(input->view, i, 0);
        const double index = given - problem->index_base + (input == &problem->last);
        if (!(index >= 0 && index <= problem->layer_count && index == floor(index)))
            return lm_bad_value(problem, mesh, input, i, 0, given,
                                "a layer's number, counted from layers.index_base");
    }
    return LAMINA_OK;
}

lamina_status lm_check_geometry(const lm_problem *problem, const lamina_mesh *mesh) {
    LM_TRY(lm_check_input(problem, mesh, &problem->thickness));
    return lm_check_input(problem, mesh, &problem->bed);
}

lamina_status lm_check_field(const lm_problem *problem, const lamina_mesh *mesh,
                             const lm_field *field, bool steady) {
    for (int i = steady ? 1 : 0; i < field->input_count; i++)
        if (!field->inputs[i]->on_boundary)
            LM_TRY(lm_check_input(problem, mesh, field->inputs[i]));
    for (lm_index s = 0; s < mesh->side_count; s++) {
        const lm_side *side = &mesh->sides[s];
        const lm_wall *wall = lm_lateral_wall(field, side->tag);
        const lm_input *input = wall->kind == LM_WALL_VALUE ? &wall->value : &wall->flux;
        if (input->name)
            LM_TRY(check_column(problem, mesh, input, side->column));
    }
    return LAMINA_OK;
}

lamina_status lm_overflow(const lamina_mesh *mesh, const lm_field *field, lm_index column) {
    return LM_FAIL(LAMINA_OVERFLOW,
                   "%s: the result overflows in column %" PRId64
                   "; check the size of the step and of the data",
                   field->values.key, mesh->ids[column]);
}
