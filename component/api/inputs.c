/* From bindings to the views that a step reads. */
#include "api/instance.h"

#include "scheme/check.h"

static lm_index count_of(const lamina *self, const lm_input *input) {
    return lm_values_per_column(&self->settings.problem, input->location);
}

static lamina_status view_copy(lamina *self, lm_input *input, lm_binding *binding) {
    if (!binding->copy)
        binding->copy = LM_NEW(&self->pool, double, (self->mesh->owned * count_of(self, input)));
    input->view = (lm_view){binding->copy, count_of(self, input), 1};
    return binding->copy ? LAMINA_OK : LM_OUT_OF_MEMORY();
}

static lm_view upward(const lamina *self, const lm_input *input, lm_view array) {
    if (self->settings.problem.order == LM_BOTTOM_UP || self->mesh->owned == 0)
        return array;
    return (lm_view){lm_at(array, 0, count_of(self, input) - 1), array.column_stride,
                     -array.layer_stride};
}

static lamina_status resolve(lamina *self, lm_input *input, lm_binding *binding) {
    if (!input->name)
        return LAMINA_OK;
    if (!binding->bound)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "%s: nothing is bound to '%s'", input->key,
                       input->name);
    if (!binding->function.call) {
        input->view = upward(self, input, binding->array);
        return LAMINA_OK;
    }
    LM_TRY(view_copy(self, input, binding));
    return lm_sample_columns(&self->points, binding->function, input, binding->copy);
}

lamina_status lm_resolve_geometry(lamina *self) {
    lm_problem *problem = &self->settings.problem;
    LM_TRY(resolve(self, &problem->thickness, &self->bindings[0]));
    return resolve(self, &problem->bed, &self->bindings[1]);
}

lamina_status lm_resolve_values(lamina *self, int field) {
    lm_field *own = &self->settings.problem.fields[field];
    return resolve(self, &own->values, lm_binding_of(self, own, &own->values));
}

/* The field whose array starts where this one does, if any, among the first `count`. */
static const lm_field *field_at(const lamina *self, const lm_binding *binding, int count) {
    const lm_field *fields = self->settings.problem.fields;
    for (int f = 0; f < count && binding->array.data && self->mesh->owned > 0; f++)
        if (lm_binding_of(self, &fields[f], &fields[f].values)->array.data == binding->array.data)
            return &fields[f];
    return NULL;
}

/* A field that is also a coefficient must be read as it was, whichever is stepped first. */
static lamina_status take_snapshot(lamina *self, lm_input *input, lm_binding *binding) {
    const lm_view live = input->view;
    LM_TRY(view_copy(self, input, binding));
    for (lm_index i = 0; i < self->mesh->owned; i++)
        for (lm_index k = 0; k < count_of(self, input); k++)
            *lm_at(input->view, i, k) = *lm_at(live, i, k);
    return LAMINA_OK;
}

static lamina_status resolve_coefficient(lamina *self, lm_input *input, lm_binding *binding) {
    LM_TRY(resolve(self, input, binding));
    const bool changes = field_at(self, binding, self->settings.problem.field_count);
    return changes ? take_snapshot(self, input, binding) : LAMINA_OK;
}

static lamina_status resolve_field(lamina *self, int index) {
    lm_field *field = &self->settings.problem.fields[index];
    lm_binding *bindings = lm_binding_of(self, field, &field->values);
    const lm_field *twin = field_at(self, bindings, index);
    if (twin)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "the fields '%s' and '%s' are bound to the same array",
                       twin->name, field->name);
    field->source_projected = lm_binding_of(self, field, &field->source)->function.call != NULL;
    for (int i = 1; i < field->input_count; i++) {
        if (field->inputs[i] == &field->source && field->source_projected)
            LM_TRY(view_copy(self, &field->source, &bindings[i]));
        else
            LM_TRY(resolve_coefficient(self, field->inputs[i], &bindings[i]));
    }
    return LAMINA_OK;
}

lamina_status lm_resolve_all(lamina *self) {
    lm_problem *problem = &self->settings.problem;
    LM_TRY(resolve_coefficient(self, &problem->thickness, &self->bindings[0]));
    LM_TRY(resolve_coefficient(self, &problem->bed, &self->bindings[1]));
    LM_TRY(lm_check_input(problem, self->mesh, &problem->bed));
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(lm_resolve_values(self, f));
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(resolve_field(self, f));
    return LAMINA_OK;
}

lamina_status lm_resolve_projected_source(lamina *self, lm_field *field) {
    const lm_binding *binding = lm_binding_of(self, field, &field->source);
    return lm_agree(&self->comm, lm_project_source(&self->points, binding->function, &self->layers,
                                                   binding->copy));
}
