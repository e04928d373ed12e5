/* From bindings to the views that a step reads. */
#include "api/instance.h"

#include "scheme/check.h"

static lm_index count_of(const lamina *self, const lm_input *input) {
    return lm_values_per_column(&self->settings.problem, input->location);
}

static lm_binding *binding_of(const lamina *self, const lm_input *input) {
    return &self->bindings[input->index];
}

static lamina_status need_copy(lamina *self, const lm_input *input) {
    lm_binding *binding = binding_of(self, input);
    if (!binding->copy)
        binding->copy = LM_NEW(&self->pool, double, (self->mesh->owned * count_of(self, input)));
    return binding->copy ? LAMINA_OK : LM_OUT_OF_MEMORY();
}

/* For a function, which never serves only the inner interfaces. */
static lamina_status view_copy(lamina *self, lm_input *input) {
    LM_TRY(need_copy(self, input));
    input->view = lm_doubles(binding_of(self, input)->copy, count_of(self, input), 1);
    return LAMINA_OK;
}

/* Turns an array in the host's order so that its layers count from the bed. */
static void view_from_bed(const lamina *self, lm_input *input, lm_array view) {
    const lm_problem *problem = &self->settings.problem;
    const lm_index count = count_of(self, input);
    if (self->mesh->owned > 0 && count > 0)
        view.data = (const char *)view.data + lm_host_order(problem, count, 0) *
                                                  view.strides[LM_ALONG_K] * lm_entry_size(&view);
    view.strides[LM_ALONG_K] *= problem->top_down ? -1 : 1;
    view.form = input->location == LAMINA_AT_INNER_INTERFACES ? LAMINA_INNER : LAMINA_ARRAY;
    input->view = view;
}

static lamina_status take_copy(lamina *self, lm_input *input) {
    const lm_binding *binding = binding_of(self, input);
    LM_TRY(need_copy(self, input));
    view_from_bed(self, input,
                  lm_section_copy(&binding->section, self->mesh->owned, count_of(self, input),
                                  binding->copy, false));
    return LAMINA_OK;
}

lamina_status lm_resolve(lamina *self, lm_input *input) {
    const lm_binding *binding = binding_of(self, input);
    switch (binding->type) {
    case LM_UNBOUND:
        return LM_REFUSE("%s: nothing is bound to '%s'", input->key, input->name);
    case LM_LAW:
    case LM_BED_LAW:
        input->view = lm_number(0);
        return LAMINA_OK;
    case LM_FUNCTION:
        LM_TRY(view_copy(self, input));
        return lm_sample_columns(&self->solver.points, binding->function, input, binding->copy);
    default:
        if (binding->needs_copy)
            return take_copy(self, input);
        view_from_bed(self, input, binding->section.array);
        return LAMINA_OK;
    }
}

/* A field whose array overlaps this input's, if any, among the first `count`. */
static const lm_field *field_in(const lamina *self, const lm_input *input, int count) {
    const lm_section *own = &binding_of(self, input)->section;
    for (int f = 0; f < count && own->array.data && self->mesh->owned > 0; f++) {
        const lm_field *field = &self->settings.problem.fields[f];
        const lm_section *other = &binding_of(self, &field->values)->section;
        if (other->array.data && lm_sections_may_overlap(*own, count_of(self, input), *other,
                                                         count_of(self, &field->values)))
            return field;
    }
    return NULL;
}

/* A field that is also a coefficient must be read as it was, whichever is stepped first. */
static lamina_status resolve_coefficient(lamina *self, lm_input *input) {
    if (!input->name)
        return LAMINA_OK;
    return field_in(self, input, self->settings.problem.field_count) ? take_copy(self, input)
                                                                     : lm_resolve(self, input);
}

lamina_status lm_resolve_geometry(lamina *self) {
    lm_problem *problem = &self->settings.problem;
    LM_TRY(resolve_coefficient(self, &problem->first));
    LM_TRY(resolve_coefficient(self, &problem->last));
    LM_TRY(lm_columns_check_active_layers(&self->solver.columns));
    LM_TRY(resolve_coefficient(self, &problem->thickness));
    return resolve_coefficient(self, &problem->bed);
}

static lamina_status resolve_field(lamina *self, int index) {
    lm_field *field = &self->settings.problem.fields[index];
    const lm_field *twin = field_in(self, &field->values, index);
    if (twin)
        return LM_REFUSE("the fields '%s' and '%s' are bound to the same array, or overlap",
                         twin->name, field->name);
    /* A quadratic triangle's corner has no area to divide an integral by. */
    field->source_projected =
        binding_of(self, &field->source)->type == LM_FUNCTION && !self->mesh->cannot_lump;
    field->viscosity = binding_of(self, &field->vertical_diffusivity)->function;
    field->is_sheared = lm_has_shear_law(&field->material) || field->viscosity.law;
    field->material.tolerance = self->settings.problem.nonlinear_tolerance;
    field->material.max_iterations = self->settings.problem.max_nonlinear_iterations;
    if (field->material.of[LM_RESISTANCE]) {
        const lm_function bed = binding_of(self, &field->parameters[LM_RESISTANCE])->function;
        field->material.bed = (lamina_bed_function){bed.bed_law, bed.context};
    }
    if (!field->viscosity.law != !(field - field->component)->viscosity.law)
        return LM_REFUSE("%s: a vector's components must share their viscosity", field->values.key);
    for (int i = 1; i < field->input_count; i++) {
        if (field->inputs[i] == &field->source && field->source_projected)
            LM_TRY(view_copy(self, &field->source));
        else
            LM_TRY(resolve_coefficient(self, field->inputs[i]));
    }
    return LAMINA_OK;
}

lamina_status lm_resolve_all(lamina *self) {
    lm_problem *problem = &self->settings.problem;
    LM_TRY(lm_resolve_geometry(self));
    LM_TRY(lm_check_input(problem, self->mesh, &problem->bed));
    LM_TRY(resolve_coefficient(self, &problem->buoyancy));
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(lm_resolve(self, &problem->fields[f].values));
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(resolve_field(self, f));
    return LAMINA_OK;
}

void lm_return_fields(const lamina *self) {
    for (int f = 0; f < self->settings.problem.field_count; f++) {
        const lm_input *values = &self->settings.problem.fields[f].values;
        const lm_binding *binding = binding_of(self, values);
        if (binding->needs_copy)
            (void)lm_section_copy(&binding->section, self->mesh->owned, count_of(self, values),
                                  binding->copy, true);
    }
}

lamina_status lm_resolve_projected_source(lamina *self, lm_field *field) {
    const lm_binding *binding = binding_of(self, &field->source);
    return lm_agree(&self->comm, lm_project_source(&self->solver.points, binding->function,
                                                   &self->solver.layers, binding->copy));
}
