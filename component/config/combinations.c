/* Settings that bear on each other. */
#include "config/settings.h"

static void place_input(lm_field *field, lm_input *input) {
    if (input->role >= LAMINA_ARG_GRAVITY) {
        const lm_parameter p = input->role - LAMINA_ARG_GRAVITY;
        field->material.of[p] = &input->view;
        if (field->has_layered_material && lm_may_be_layered(p) && input->varies) {
            input->location = LAMINA_AT_LAYERS;
            field->material.layered |= 1U << p;
        }
    }
    if (field->on_interfaces && lm_roles[input->role].shape == LM_PER_UNKNOWN) {
        input->location = LAMINA_AT_INTERFACES;
        input->skips_walls = true;
    }
    const bool is_inner = input->role == LAMINA_ARG_PORE_PRESSURE ? field->has_inner_pore_pressure
                                                                  : field->has_inner_arrays;
    if (is_inner && input->location == LAMINA_AT_INTERFACES && input->varies) {
        input->location = LAMINA_AT_INNER_INTERFACES;
        input->view.form = LAMINA_INNER;
    }
}

void lm_place_inputs(lm_field *field) {
    for (int i = 0; i < field->input_count; i++)
        place_input(field, field->inputs[i]);
}

/* Those that are numbers. A step checks the others. */
static lamina_status check_parameters(const lm_field *field, const lamina_entry *root) {
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
        const lm_input *own = &field->parameters[p];
        const lm_input *least = &field->parameters[lm_parameter_rules[p].at_least];
        if (lm_parameter_rules[p].at_least && !own->varies && own->view.number < least->view.number)
            return LM_REJECT(lamina_entry_find(root, own->key), "must not be less than %s",
                             lamina_entry_find(root, least->key)->key);
    }
    return LAMINA_OK;
}

lamina_status lm_check_field_settings(const lm_problem *problem, const lm_field *field,
                                      const lamina_entry *given, const lamina_entry *root) {
    LM_TRY(check_parameters(field, root));
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (!field->walls[wall].stress.key != !field->walls[wall].density.key)
            return LM_REJECT(lamina_entry_find(given, wall == LM_BOTTOM ? "bottom" : "surface"),
                             "'stress' and 'density' go together; a kinematic stress is a 'flux'");
    if (field->conductance.key && lamina_entry_find(given, "vertical_diffusivity"))
        return LM_REJECT(lamina_entry_find(given, "conductance"),
                         "cannot stand together with 'vertical_diffusivity'");
    if (field->buoyancy_derivative.key && (field->component_count > 1 || field->on_interfaces))
        return LM_REJECT(lamina_entry_find(given, "buoyancy_derivative"),
                         "only a scalar in the layers can set the buoyancy");
    if (field->settling_velocity.key && (field->walls[LM_BOTTOM].kind != LM_WALL_FLUX ||
                                         field->walls[LM_SURFACE].kind != LM_WALL_FLUX))
        return LM_REJECT(lamina_entry_find(given, "settling"),
                         "needs 'flux' or 'drag' conditions at the bottom and the surface");
    if (problem->stretched_surface && (lm_is_ranged(problem) || field->diagnostics ||
                                       lm_drifts(field) || field->interface_flux.key))
        return LM_REJECT(given, "a stretched surface has no diagnostics, settling, interface flux "
                                "or inactive layers; use surface_closure: half-layer");
    return LAMINA_OK;
}

static lamina_status check_neutral(const lm_problem *problem, const lamina_entry *entry) {
    if ((lm_count_active_fields(problem) > 0) == (problem->buoyancy.key != NULL))
        return LM_REJECT(entry, "needs either layers.buoyancy, or a 'buoyancy_derivative' on each "
                                "active field");
    if (problem->slopes == LM_GALERKIN)
        return LM_REJECT(entry, "needs overlaps, and scheme.slopes is 'galerkin'");
    return LAMINA_OK;
}

lamina_status lm_check_scheme_settings(const lm_problem *problem, const lamina_entry *root) {
    const bool level = problem->horizontal == LM_LEVEL;
    if (problem->horizontal_time == LM_EXPLICIT && level && problem->slopes == LM_GALERKIN)
        return LM_REJECT(lamina_entry_find(root, "scheme.horizontal_time"),
                         "'explicit' needs overlaps, and scheme.slopes is 'galerkin'");
    if (problem->stretched_surface &&
        (problem->vertical == LM_HIGH_ORDER || problem->parabolic_walls))
        return LM_REJECT(lamina_entry_find(root, "scheme.surface_closure"),
                         "'stretched' goes with neither 'high-order' nor parabolic walls");
    for (const lm_field *field = problem->fields; field < problem->fields + problem->field_count;
         field++)
        if (lm_is_neutral(field))
            LM_TRY(check_neutral(problem, lamina_entry_find(root, field->neutral_diffusivity.key)));
    return LAMINA_OK;
}
