#include "scheme/check.h"

#include <inttypes.h>
#include <stdio.h>

bool lm_column_is_wet(const lm_problem *problem, lm_index column) {
    const lm_range active = lm_active_layers(problem, column);
    for (lm_index k = active.low; k < active.high; k++) {
        const double thickness = lm_read(&problem->thickness.view, column, k);
        if (thickness < 0 || !lm_holds_no_water(thickness))
            return true;
    }
    return false;
}

lamina_status lm_bad_value(const lm_problem *problem, const lamina_mesh *mesh,
                           const lm_input *input, lm_index column, lm_index k, double value,
                           const char *expected) {
    const lm_index count = lm_values_per_column(problem, input->location);
    char level[64] = "";
    k -= input->location == LAMINA_AT_INNER_INTERFACES;
    if (input->location != LAMINA_AT_BED && input->location != LAMINA_AT_SURFACE)
        (void)snprintf(level, sizeof level, ", layer %s%td",
                       input->location == LAMINA_AT_LAYERS ? "" : "interface ",
                       lm_host_order(problem, count, k) + problem->index_base);
    return LM_FAIL(LAMINA_BAD_DATA, "%s: '%s' is %g in column %" PRId64 "%s; it must be %s",
                   input->key, input->name ? input->name : input->key, value, mesh->ids[column],
                   level, expected);
}

static lamina_status check_column(const lm_problem *problem, const lamina_mesh *mesh,
                                  const lm_input *input, lm_index i) {
    const lm_range entries =
        lm_entries_of(lm_active_layers(problem, i),
                      input->skips_walls ? LAMINA_AT_INNER_INTERFACES : input->location);
    for (lm_index k = entries.low; k < entries.high; k++) {
        const double value = lm_read(&input->view, i, k);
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

lamina_status lm_check_geometry(const lm_problem *problem, const lamina_mesh *mesh) {
    LM_TRY(lm_check_input(problem, mesh, &problem->thickness));
    return lm_check_input(problem, mesh, &problem->bed);
}

lamina_status lm_check_unswept_inputs(const lm_problem *problem, const lamina_mesh *mesh,
                                      const lm_field *field) {
    LM_TRY(lm_check_input(problem, mesh, &field->horizontal_diffusivity));
    LM_TRY(lm_check_input(problem, mesh, &field->neutral_diffusivity));
    LM_TRY(lm_check_input(problem, mesh, &field->buoyancy_derivative));
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        LM_TRY(lm_check_input(problem, mesh, &field->walls[wall].stress));
        LM_TRY(lm_check_input(problem, mesh, &field->walls[wall].density));
    }
    for (lm_index s = 0; s < mesh->side_count; s++) {
        const lm_input *input = lm_lateral_input(lm_lateral_wall(field, mesh->sides[s].tag));
        if (input->name)
            LM_TRY(check_column(problem, mesh, input, mesh->sides[s].column));
    }
    return LAMINA_OK;
}

lamina_status lm_overflow(const lamina_mesh *mesh, const lm_field *field, lm_index column) {
    return LM_FAIL(LAMINA_OVERFLOW,
                   "%s: the result overflows in column %" PRId64
                   "; check the size of the step and of the data",
                   field->values.key, mesh->ids[column]);
}
