/* Which path a field takes, and what no path can do. */
#include "api/instance.h"

#include "scheme/check.h"

static const lamina_entry *setting(const lamina *self, const char *key) {
    return lamina_entry_find(lamina_settings(self), key);
}

/* Two-point fluxes need a lumped mass, and no quadratic elements. */
static bool can_have_faces(const lamina *self) {
    return !self->mesh->quadratic && self->settings.problem.horizontal_mass == LM_MASS_LUMPED;
}

static bool has_patankar_flux(const lm_field *field) {
    return field->walls[LM_BOTTOM].patankar_flux.key || field->walls[LM_SURFACE].patankar_flux.key;
}

static lamina_status check_field_settings(const lamina *self, int f) {
    const lm_field *field = &self->settings.problem.fields[f];
    const lm_sweep sweep = lm_columns_sweep(
        &self->columns, lm_scheme_for_step(lm_method_of(&self->settings.problem), 1), field);
    lm_tracer tracer = lm_columns_tracer(&self->columns, f, field);
    tracer.diagnostics = field->diagnostics ? &self->fields[f].diagnostics : NULL;
    const char *conflict = lm_tracer_conflict(&sweep, &tracer);
    if (!conflict && field->component_count > 1 && has_patankar_flux(field))
        conflict = "a vector has no Patankar flux";
    return conflict ? LM_REJECT(setting(self, field->values.key), "%s", conflict) : LAMINA_OK;
}

lamina_status lm_check_against_mesh(const lamina *self) {
    const lm_problem *problem = &self->settings.problem;
    const lamina_mesh *mesh = self->mesh;
    const char *conflict = lm_method_conflict(lm_method_of(problem), problem->transpose);
    if (conflict)
        return LM_REJECT(setting(self, "scheme"), "%s", conflict);
    if (mesh->cells && problem->horizontal_mass == LM_MASS_CONSISTENT)
        return LM_REJECT(setting(self, "scheme.horizontal_mass"),
                         "finite volumes have only a lumped mass");
    if (mesh->cannot_lump && lm_is_ranged(problem))
        return LM_REJECT(
            setting(self, problem->first.key ? problem->first.key : problem->last.key),
            "quadratic triangles cannot have inactive layers: their corners hold no mass");
    if (!lm_mpi_is_running() && problem->preconditioner == LM_LAYERS)
        return LM_REJECT(setting(self, "solver.preconditioner"),
                         "'layers' needs MPI; call MPI_Init first");
    if (!can_have_faces(self) &&
        (problem->slopes == LM_OVERLAP || problem->horizontal_time == LM_EXPLICIT))
        return LM_REJECT(setting(self, problem->slopes == LM_OVERLAP ? "scheme.slopes"
                                                                     : "scheme.horizontal_time"),
                         "this needs finite volumes, or linear elements with a lumped mass");
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(check_field_settings(self, f));
    return LAMINA_OK;
}

/* Counts a bad value as not zero, so that the checks of the coupled paths report it. */
static bool is_zero_where_wet(const lamina *self, const lm_input *input) {
    for (lm_index i = 0; input->varies && i < self->mesh->owned; i++) {
        const lm_range active = lm_wet_layers(&self->settings.problem, i);
        for (lm_index k = active.low; k < active.high; k++)
            if (lm_read(&input->view, i, k) != 0)
                return false;
    }
    return input->varies || lm_input_is_zero(input);
}

static lamina_status has_neighbours(const lamina *self, const lm_field *field, bool *coupled) {
    const lm_input *kh = &field->horizontal_diffusivity;
    *coupled = self->mesh->connected;
    if (!*coupled || self->settings.problem.horizontal_mass == LM_MASS_CONSISTENT)
        return LAMINA_OK;
    *coupled = !is_zero_where_wet(self, kh);
    return kh->varies ? lm_comm_any(&self->comm, coupled) : LAMINA_OK;
}

/* Along the layers, elements keep their Galerkin terms, which are definite on any mesh. */
static bool takes_faces(const lm_step *step) {
    const lm_problem *problem = &step->self->settings.problem;
    return !step->steady && can_have_faces(step->self) &&
           (problem->horizontal == LM_LEVEL ? problem->slopes != LM_GALERKIN
                                            : step->self->mesh->cells);
}

static bool iterates_in_sweep(const lamina *self, int f) {
    const lm_field *field = &self->settings.problem.fields[f];
    bool can = !field->viscosity.law;
    for (int c = 0, first = f - field->component; c < field->component_count; c++) {
        const lm_tracer tracer =
            lm_columns_tracer(&self->columns, first + c, field - field->component + c);
        can &= lm_sweep_can_iterate(&tracer);
    }
    return can;
}

static const char *nonlinear_conflict(const lm_step *step, const lm_field *field) {
    const lm_columns *columns = &step->self->columns;
    const lm_sweep sweep = lm_columns_sweep(columns, step->scheme, field);
    const lm_tracer tracer =
        lm_columns_tracer(columns, (int)(field - columns->problem->fields), field);
    return lm_material_conflict(&sweep, &tracer);
}

/* Why the field cannot take its path, or NULL. */
static const char *obstacle(const lm_step *step, const lm_field *field,
                            const lm_field_state *state) {
    const lm_problem *problem = &step->self->settings.problem;
    const bool only_swept = state->path == LM_SWEPT && !state->is_nonlinear;
    if (field->location == LM_ON_INTERFACES &&
        (!only_swept || state->takes_substeps || field->source_projected))
        return "a field on interfaces has only linear vertical steps, with no function as its "
               "source";
    if (problem->transpose && (!only_swept || state->takes_substeps))
        return "only the linear vertical step has a transpose";
    if (!only_swept && (step->scheme.two_stage || step->scheme.theta < 0.5))
        return "two stages, and a theta below 0.5, are for the linear vertical step; horizontal "
               "diffusion can go before it with scheme.horizontal_time: explicit";
    if (step->steady && (has_patankar_flux(field) || (field->lagged && state->is_nonlinear)))
        return "a Patankar flux, and lagged laws, need a time step";
    if (state->is_nonlinear && nonlinear_conflict(step, field))
        return nonlinear_conflict(step, field);
    if (step->steady && state->neighbours && problem->horizontal == LM_LEVEL &&
        problem->slopes == LM_OVERLAP)
        return "overlaps take their slopes from the start of a step, so a steady solve needs "
               "scheme.slopes: auto or galerkin";
    return NULL;
}

static lamina_status check_bed(lm_step *step) {
    LM_TRY(lm_need_layers(step));
    if (step->self->settings.problem.horizontal == LM_LEVEL && step->self->layers.bed_is_unknown)
        return LM_REJECT(
            setting(step->self, "layers"),
            "layers.first and layers.last both vary, so level diffusion cannot tell how "
            "high the layers lie; give layers.bed, or set scheme.horizontal: along-layer");
    return LAMINA_OK;
}

lamina_status lm_plan_field(lm_step *step, int f) {
    lamina *self = step->self;
    lm_field *field = &self->settings.problem.fields[f];
    lm_field_state *state = &self->fields[f];
    LM_TRY(has_neighbours(self, field, &state->neighbours));
    if (state->neighbours)
        LM_TRY(check_bed(step));
    /* A vector's components take one path, though a list may open the sides to only one. */
    const lm_field *first = field - field->component;
    const bool spreads = state->neighbours || lm_has_open_sides(self->mesh, first) ||
                         lm_has_open_sides(self->mesh, first + field->component_count - 1);
    state->is_nonlinear = lm_is_nonlinear(field, step->steady);
    state->takes_substeps =
        spreads && !step->steady && self->settings.problem.horizontal_time == LM_EXPLICIT;
    state->neighbours &= !state->takes_substeps;
    if (state->neighbours && takes_faces(step))
        state->path = LM_BY_FACES;
    else if (step->steady || (state->is_nonlinear && !iterates_in_sweep(self, f)) ||
             (spreads && !state->takes_substeps))
        state->path = LM_ASSEMBLED;
    /* A quadratic triangle's mass is never lumped, once its columns are assembled. */
    state->neighbours |= state->path != LM_SWEPT && self->mesh->cannot_lump;
    const char *reason = obstacle(step, field, state);
    if (reason)
        return LM_REJECT(setting(self, field->values.key), "%s", reason);
    if (!field->source_projected)
        return LAMINA_OK;
    LM_TRY(lm_need_layers(step));
    return lm_resolve_projected_source(self, field);
}
