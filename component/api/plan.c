/* Which path each field takes, what it shares there, and what no path can do. */
#include "api/instance.h"

#include "scheme/check.h"

static const lamina_entry *setting(const lamina *self, const char *key) {
    return lamina_entry_find(lamina_settings(self), key);
}

static const char needs_faces[] =
    "this needs finite volumes, or linear elements with a lumped mass";

/* Two-point fluxes need a lumped mass, and no quadratic elements. */
static bool can_have_faces(const lamina *self) {
    return !self->mesh->quadratic && !self->settings.problem.consistent_mass;
}

static bool has_patankar_flux(const lm_field *field) {
    return field->walls[LM_BOTTOM].patankar_flux.key || field->walls[LM_SURFACE].patankar_flux.key;
}

static lamina_status check_field_settings(const lamina *self, int f) {
    const lm_field *field = &self->settings.problem.fields[f];
    const lm_sweep sweep = lm_columns_sweep(
        &self->solver.columns, lm_scheme_for_step(lm_method_of(&self->settings.problem), 1), field);
    lm_tracer tracer = lm_columns_tracer(&self->solver.columns, f, field);
    tracer.diagnostics = field->diagnostics ? &self->solver.reports[f].diagnostics : NULL;
    if (lm_is_neutral(field) && !can_have_faces(self))
        return LM_REJECT(setting(self, field->neutral_diffusivity.key), "%s", needs_faces);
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
    if (mesh->cells && problem->consistent_mass)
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
                         "%s", needs_faces);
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
    const lm_input *neutral = &field->neutral_diffusivity;
    *coupled = self->mesh->connected;
    if (!*coupled || self->settings.problem.consistent_mass)
        return LAMINA_OK;
    *coupled = !is_zero_where_wet(self, kh) || !is_zero_where_wet(self, neutral);
    return kh->varies || neutral->varies ? lm_comm_any(&self->comm, coupled) : LAMINA_OK;
}

/* Along the layers, elements keep their Galerkin terms, which are definite on any mesh. */
static bool takes_faces(const lamina *self, const lm_field *field) {
    const lm_problem *problem = &self->settings.problem;
    if (lm_is_neutral(field))
        return true;
    return can_have_faces(self) &&
           (problem->horizontal == LM_LEVEL ? problem->slopes != LM_GALERKIN : self->mesh->cells);
}

static lm_tracer tracer_of(const lamina *self, int f) {
    return lm_columns_tracer(&self->solver.columns, f, &self->settings.problem.fields[f]);
}

static const lm_path *choose_path(const lamina *self, const lm_member *member, bool diffuses,
                                  bool steady) {
    const lm_problem *problem = &self->settings.problem;
    bool spreads = diffuses;
    bool can_sweep = !steady;
    for (int f = member->first; f < member->end; f++) {
        const lm_tracer tracer = tracer_of(self, f);
        spreads |= lm_has_open_sides(self->mesh, &problem->fields[f]);
        can_sweep &= !member->is_nonlinear ||
                     (!problem->fields[f].viscosity.law && lm_sweep_can_iterate(&tracer));
    }
    if (!spreads || steady)
        return can_sweep ? &lm_swept_path : &lm_assembled_path;
    if (problem->horizontal_time == LM_EXPLICIT)
        return can_sweep ? &lm_explicit_path : &lm_explicit_assembled_path;
    return diffuses && takes_faces(self, &problem->fields[member->first]) ? &lm_implicit_path
                                                                          : &lm_assembled_path;
}

/* Why a member's field cannot take the path, or NULL. */
static const char *obstacle(const lamina *self, lm_scheme scheme, bool steady, const lm_path *path,
                            const lm_member *member, int f) {
    const lm_problem *problem = &self->settings.problem;
    const lm_field *field = &problem->fields[f];
    const bool ends_plain = path->ends_in_sweep && !member->is_nonlinear;
    const bool is_plain = ends_plain && !path->takes_substeps;
    if (field->on_interfaces && (!is_plain || field->source_projected))
        return "a field on interfaces has only linear vertical steps, with no function as its "
               "source";
    if (problem->transpose && !is_plain)
        return "only the linear vertical step has a transpose";
    if (!ends_plain && (scheme.two_stage || scheme.theta < 0.5))
        return "two stages, and a theta below 0.5, are for the linear vertical step; horizontal "
               "diffusion can go before it with scheme.horizontal_time: explicit";
    if (steady && (has_patankar_flux(field) || (field->material.lagged && member->is_nonlinear)))
        return "a Patankar flux, and lagged laws, need a time step";
    if (steady && lm_is_neutral(field))
        return "its 'neutral_diffusivity' takes the surfaces from the start of a step, so it has "
               "no steady solve";
    const lm_sweep sweep = lm_columns_sweep(&self->solver.columns, scheme, field);
    const lm_tracer tracer = tracer_of(self, f);
    if (member->is_nonlinear && lm_material_conflict(&sweep, &tracer))
        return lm_material_conflict(&sweep, &tracer);
    if (steady && member->neighbours && problem->horizontal == LM_LEVEL &&
        problem->slopes == LM_OVERLAP)
        return "overlaps take their slopes from the start of a step, so a steady solve needs "
               "scheme.slopes: auto or galerkin";
    return NULL;
}

/* Puts a member last in the first group that it can share with, or in a new one. Through the faces
 * that depends on the bindings, which may differ among the ranks. */
static lamina_status join_group(lamina *self, const lm_path *path, lm_member *member) {
    const lm_problem *problem = &self->settings.problem;
    lm_plan *plan = &self->plan;
    int g = 0;
    while (g < plan->group_count &&
           !(plan->groups[g].path == path && path->can_share &&
             path->can_share(problem, &problem->fields[plan->groups[g].members->first],
                             &problem->fields[member->first])))
        g++;
    bool same = true;
    if (path->needs == LM_FACE_GEOMETRY && plan->group_count > 0)
        LM_TRY(lm_comm_same(&self->comm, g, &same));
    if (!same || g == plan->group_count)
        plan->groups[g = plan->group_count++] = (lm_group){path, NULL};
    lm_member **last = &plan->groups[g].members;
    while (*last)
        last = &(*last)->next;
    *last = member;
    return LAMINA_OK;
}

/* Plans the scalar or vector that starts at a field, and tells whether it `diffuses` sideways. */
static lamina_status plan_member(lamina *self, lm_scheme scheme, bool steady, int first,
                                 bool *diffuses) {
    const lm_field *fields = self->settings.problem.fields;
    lm_member *member = &self->plan.members[first];
    *member = (lm_member){first, first + fields[first].component_count,
                          .is_nonlinear = lm_is_nonlinear(&fields[first], steady)};
    LM_TRY(has_neighbours(self, &fields[first], diffuses));
    const lm_path *path = choose_path(self, member, *diffuses, steady);
    /* A quadratic triangle's mass is never lumped, once its columns are assembled. */
    member->neighbours =
        !path->takes_substeps && !path->ends_in_sweep && (*diffuses || self->mesh->cannot_lump);
    for (int f = first; f < member->end; f++) {
        const char *reason = obstacle(self, scheme, steady, path, member, f);
        if (reason)
            return LM_REJECT(setting(self, fields[f].values.key), "%s", reason);
    }
    return join_group(self, path, member);
}

static lm_geometry needed_geometry(const lamina *self) {
    const lm_problem *problem = &self->settings.problem;
    lm_geometry needed = LM_NO_GEOMETRY;
    for (int f = 0; f < problem->field_count; f++)
        if (problem->fields[f].source_projected)
            needed = LM_LAYER_GEOMETRY;
    for (int g = 0; g < self->plan.group_count; g++)
        if (self->plan.groups[g].path->needs > needed)
            needed = self->plan.groups[g].path->needs;
    return needed;
}

static bool needs_surfaces(const lamina *self) {
    const lm_plan *plan = &self->plan;
    for (const lm_group *group = plan->groups; group < plan->groups + plan->group_count; group++)
        if (group->path->needs == LM_FACE_GEOMETRY &&
            lm_is_neutral(&self->settings.problem.fields[group->members->first]))
            return true;
    return false;
}

lamina_status lm_plan_step(lamina *self, lm_scheme scheme, bool steady) {
    const lm_problem *problem = &self->settings.problem;
    bool any_diffuses = false;
    self->plan.group_count = 0;
    for (int f = 0; f < problem->field_count; f += problem->fields[f].component_count) {
        bool diffuses = false;
        LM_TRY(plan_member(self, scheme, steady, f, &diffuses));
        any_diffuses |= diffuses;
    }
    LM_TRY(lm_try_block_path(&self->solver, scheme, self->plan.groups, self->plan.group_count));
    LM_TRY(lm_read_geometry(&self->solver, needed_geometry(self)));
    const bool is_level = any_diffuses && problem->horizontal == LM_LEVEL;
    if (self->solver.layers.bed_is_unknown && (is_level || needs_surfaces(self)))
        return LM_REJECT(setting(self, "layers"),
                         "layers.first and layers.last both vary, so %s diffusion cannot tell how "
                         "high the layers lie; give layers.bed%s",
                         is_level ? "level" : "neutral",
                         is_level ? ", or set scheme.horizontal: along-layer" : "");
    if (needs_surfaces(self))
        LM_TRY(lm_find_surfaces(&self->solver, scheme));
    for (int f = 0; f < problem->field_count; f++)
        if (problem->fields[f].source_projected)
            LM_TRY(lm_resolve_projected_source(self, &problem->fields[f]));
    return LAMINA_OK;
}
