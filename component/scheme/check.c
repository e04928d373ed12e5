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

/* Either may lie just outside the layers, which is how hosts mark land. */
lamina_status lm_check_layer_index(const lm_problem *problem, const lamina_mesh *mesh,
                                   const lm_input *input) {
    const lm_array view = input->view;
    const double lowest = problem->index_base - (input == &problem->last);
    const double highest = lowest + problem->layer_count;
    for (lm_index i = 0, end = input->key ? mesh->owned : 0; i < end; i++) {
        if (mesh->masked && mesh->masked[i])
            continue;
        const double given = lm_read(&view, i, 0);
        if (!(given >= lowest && given <= highest && given == (double)(lm_index)given))
            return lm_bad_value(problem, mesh, input, i, 0, given,
                                "a layer's number, counted from layers.index_base");
    }
    return LAMINA_OK;
}

lamina_status lm_check_geometry(const lm_problem *problem, const lamina_mesh *mesh) {
    LM_TRY(lm_check_input(problem, mesh, &problem->thickness));
    return lm_check_input(problem, mesh, &problem->bed);
}

/* What only the step itself makes wrong. */
static lamina_status check_start(const lm_problem *problem, const lamina_mesh *mesh,
                                 const lm_field *field, lm_scheme scheme, lm_index i) {
    const lm_range active = lm_wet_layers(problem, i);
    for (lm_index k = active.low + field->on_interfaces; k < active.high; k++) {
        const double sink = lm_read(&field->sink.view, i, k);
        const double value = lm_read(&field->values.view, i, k);
        if (field->content && value != 0 && lm_vanished(lm_read(&problem->thickness.view, i, k)))
            return lm_bad_value(problem, mesh, &field->values, i, k, value,
                                "0, as the content of a layer with no thickness");
        if (lm_outgrows_step(scheme, sink + lm_read(&field->relaxation_rate.view, i, k))) {
            (void)lm_bad_value(problem, mesh, &field->sink, i, k, sink, "above -1 / dt");
            return LM_FAIL(LAMINA_OVERFLOW, "%s; take a smaller step", lamina_error_message());
        }
    }
    return LAMINA_OK;
}

static lamina_status check_parameters(const lm_problem *problem, const lamina_mesh *mesh,
                                      const lm_field *field) {
    const lm_material *material = &field->material;
    for (lm_index i = 0; lm_has_any_law(material) && i < mesh->owned; i++) {
        const lm_range layers = material->layered ? lm_active_layers(problem, i) : (lm_range){0, 1};
        for (lm_index k = layers.low; k < layers.high; k++) {
            const lm_parameter bad = lm_find_bad_parameter(material, i, 0, k);
            char rule[LM_RANGE_TEXT_SIZE];
            if (bad != LM_PARAMETERS && lm_column_is_wet(problem, i))
                return lm_bad_value(problem, mesh, &field->parameters[bad], i, k,
                                    lm_parameter_at(material, bad, i, 0, k),
                                    lm_describe_range(LAMINA_ARG_GRAVITY + bad, rule));
        }
    }
    return LAMINA_OK;
}

lamina_status lm_check_field(const lm_problem *problem, const lamina_mesh *mesh,
                             const lm_field *field, lm_scheme scheme) {
    for (int i = scheme.mass == 0 ? 1 : 0; i < field->input_count; i++)
        if (!field->inputs[i]->on_boundary)
            LM_TRY(lm_check_input(problem, mesh, field->inputs[i]));
    for (lm_index s = 0; s < mesh->side_count; s++) {
        const lm_side *side = &mesh->sides[s];
        const lm_wall *wall = lm_lateral_wall(field, side->tag);
        const lm_input *input = wall->kind == LM_WALL_VALUE ? &wall->value : &wall->flux;
        if (input->name)
            LM_TRY(check_column(problem, mesh, input, side->column));
    }
    for (lm_index i = 0; (field->content || field->implicit_sinks) && i < mesh->owned; i++)
        LM_TRY(check_start(problem, mesh, field, scheme, i));
    return check_parameters(problem, mesh, field);
}

lamina_status lm_overflow(const lamina_mesh *mesh, const lm_field *field, lm_index column) {
    return LM_FAIL(LAMINA_OVERFLOW,
                   "%s: the result overflows in column %" PRId64
                   "; check the size of the step and of the data",
                   field->values.key, mesh->ids[column]);
}

lamina_status lm_bed_law_failed(const lamina_mesh *mesh, const lm_field *field, lm_index column) {
    const lm_input *law = &field->parameters[LM_RESISTANCE];
    return LM_FAIL(LAMINA_BAD_DATA,
                   "%s: the law '%s' failed in column %" PRId64
                   ", or its stress is negative or not finite",
                   law->key, law->name, mesh->ids[column]);
}

lamina_status lm_unconverged(const lm_problem *problem, const lamina_mesh *mesh,
                             const lm_field *field, lm_index column) {
    return LM_FAIL(LAMINA_NOT_CONVERGED,
                   "%s: the nonlinear iteration did not converge in column %" PRId64
                   " after %d iterations; " LM_NONLINEAR_ADVICE,
                   field->values.key, mesh->ids[column], problem->max_nonlinear_iterations);
}
