/* Settings that bear on each other. */
#include "config/settings.h"

static void describe_material(lm_field *field) {
    lm_material *material = &field->material;
    *material = (lm_material){.regularization = field->regularization,
                              .lagged = field->lagged,
                              .stops = field->stops,
                              .mean_speed = field->mean_speed};
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
        const lm_input *input = lm_parameter_of(field, p);
        material->of[p] = input->key ? &input->view : NULL;
        if (field->per_layer && lm_may_be_layered(p) && input->varies) {
            field->parameters[p].location = LAMINA_AT_LAYERS;
            material->layered |= 1U << p;
        }
    }
}

void lm_place_inputs(lm_field *field) {
    describe_material(field);
    lm_input *const unknowns[] = {&field->values, &field->source, &field->sink,
                                  &field->relaxation.rate, &field->relaxation.target};
    for (size_t i = 0; field->location == LM_ON_INTERFACES && i < sizeof unknowns / sizeof(void *);
         i++) {
        unknowns[i]->location = LAMINA_AT_INTERFACES;
        unknowns[i]->skips_walls = true;
    }
    for (int i = 0; i < field->input_count; i++) {
        lm_input *input = field->inputs[i];
        const int interfaces = input == &field->parameters[LM_PORE_PRESSURE]
                                   ? field->pore_interfaces
                                   : field->interfaces;
        if (interfaces == LM_INNER_INTERFACES && input->location == LAMINA_AT_INTERFACES &&
            input->varies) {
            input->location = LAMINA_AT_INNER_INTERFACES;
            input->view.form = LAMINA_INNER;
        }
    }
}

/* Those that are numbers. A step checks the others. */
static lamina_status check_parameters(const lm_field *field, const lamina_entry *root) {
    lm_material numbers = field->material;
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++)
        if (lm_parameter_of(field, p)->varies)
            numbers.of[p] = NULL;
    const lm_parameter bad = lm_find_bad_parameter(&numbers, 0, 0, 0);
    for (int p = 0; p < LM_BED_PARAMETERS; p++)
        if (field->walls[LM_SURFACE].parameters[p].key)
            return LM_REJECT(lamina_entry_find(root, field->walls[LM_SURFACE].parameters[p].key),
                             "only the bottom has friction");
    if (bad == LM_PARAMETERS)
        return LAMINA_OK;
    const lamina_entry *entry = lamina_entry_find(root, lm_parameter_of(field, bad)->key);
    const lm_role *rule = &lm_parameter_rules[bad];
    if (rule->at_least && numbers.of[bad]->number <= rule->high)
        return LM_REJECT(entry, "must not be less than %s", bad == LM_MU_2 ? "mu_s" : "mu_1");
    return LM_REJECT(entry, "%s is outside the range %g to %g", entry->text, rule->low, rule->high);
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
    if (field->buoyancy_derivative.key &&
        (field->component_count > 1 || field->location == LM_ON_INTERFACES))
        return LM_REJECT(lamina_entry_find(given, "buoyancy_derivative"),
                         "only a scalar in the layers can set the buoyancy");
    if (field->settling.velocity.key && (field->walls[LM_BOTTOM].kind != LM_WALL_FLUX ||
                                         field->walls[LM_SURFACE].kind != LM_WALL_FLUX))
        return LM_REJECT(lamina_entry_find(given, "settling"),
                         "needs 'flux' or 'drag' conditions at the bottom and the surface");
    if (problem->surface_closure == LM_STRETCHED && (lm_is_ranged(problem) || field->diagnostics ||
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
    if (problem->surface_closure == LM_STRETCHED &&
        (problem->vertical == LM_HIGH_ORDER || problem->wall_closure == LM_PARABOLIC_WALLS))
        return LM_REJECT(lamina_entry_find(root, "scheme.surface_closure"),
                         "'stretched' goes with neither 'high-order' nor parabolic walls");
    for (const lm_field *field = problem->fields; field < problem->fields + problem->field_count;
         field++)
        if (lm_is_neutral(field))
            LM_TRY(check_neutral(problem, lamina_entry_find(root, field->neutral_diffusivity.key)));
    return LAMINA_OK;
}
