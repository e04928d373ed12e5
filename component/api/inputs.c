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

/* Where the host has column i and entry k from the bed. */
static ptrdiff_t host_offset(const lamina *self, const lm_input *input, const lm_binding *binding,
                             lm_index i, lm_index k) {
    return i * binding->column_stride +
           lm_host_order(&self->settings.problem, count_of(self, input), k) * binding->layer_stride;
}

/* Into doubles, in blocks of columns that keep either layout in the cache. */
static lamina_status take_copy(lamina *self, lm_input *input, lm_binding *binding) {
    LM_TRY(view_copy(self, input, binding));
    for (lm_index first = 0; first < self->mesh->owned; first += LM_LANES) {
        const lm_index end =
            first + LM_LANES < self->mesh->owned ? first + LM_LANES : self->mesh->owned;
        for (lm_index k = 0; k < count_of(self, input); k++) {
            ptrdiff_t at = host_offset(self, input, binding, first, k);
            for (lm_index i = first; i < end; i++, at += binding->column_stride)
                *lm_at(input->view, i, k) =
                    binding->type == LM_FLOATS     ? (double)((const float *)binding->data)[at]
                    : binding->type == LM_INTEGERS ? (double)((const int *)binding->data)[at]
                                                   : ((const double *)binding->data)[at];
        }
    }
    return LAMINA_OK;
}

static lamina_status resolve(lamina *self, lm_input *input, lm_binding *binding) {
    if (!input->name)
        return LAMINA_OK;
    switch (binding->type) {
    case LM_UNBOUND:
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "%s: nothing is bound to '%s'", input->key,
                       input->name);
    case LM_LAW:
        input->view = (lm_view){.data = &input->number};
        return LAMINA_OK;
    case LM_FUNCTION:
        LM_TRY(view_copy(self, input, binding));
        return lm_sample_columns(&self->points, binding->function, input, binding->copy);
    case LM_DOUBLES:
        input->view =
            (lm_view){binding->data, binding->column_stride,
                      self->settings.problem.order == LM_TOP_DOWN ? -binding->layer_stride
                                                                  : binding->layer_stride};
        if (self->mesh->owned > 0)
            input->view.data += host_offset(self, input, binding, 0, 0);
        return LAMINA_OK;
    default:
        return take_copy(self, input, binding);
    }
}

static lm_binding *values_of(const lamina *self, int field) {
    const lm_field *own = &self->settings.problem.fields[field];
    return lm_binding_of(self, own, &own->values);
}

/* The field whose array starts where this one does, if any, among the first `count`. */
static const lm_field *field_at(const lamina *self, const lm_binding *binding, int count) {
    for (int f = 0; f < count && binding->data && self->mesh->owned > 0; f++)
        if (values_of(self, f)->data == binding->data)
            return &self->settings.problem.fields[f];
    return NULL;
}

/* A field that is also a coefficient must be read as it was, whichever is stepped first. */
static lamina_status resolve_coefficient(lamina *self, lm_input *input, lm_binding *binding) {
    const bool changes = field_at(self, binding, self->settings.problem.field_count);
    return (changes ? take_copy : resolve)(self, input, binding);
}

static lamina_status resolve_layer_input(lamina *self, lm_input *input) {
    const lm_problem *problem = &self->settings.problem;
    for (int i = 0; input->key && i < problem->input_count; i++)
        if (problem->inputs[i] == input)
            return resolve_coefficient(self, input, &self->bindings[i]);
    return LAMINA_OK;
}

lamina_status lm_resolve_geometry(lamina *self) {
    lm_problem *problem = &self->settings.problem;
    LM_TRY(resolve_layer_input(self, &problem->first));
    LM_TRY(resolve_layer_input(self, &problem->last));
    LM_TRY(lm_check_layer_index(problem, self->mesh, &problem->first));
    LM_TRY(lm_check_layer_index(problem, self->mesh, &problem->last));
    LM_TRY(resolve_layer_input(self, &problem->thickness));
    return resolve_layer_input(self, &problem->bed);
}

lamina_status lm_resolve_values(lamina *self, int field) {
    return resolve(self, &self->settings.problem.fields[field].values, values_of(self, field));
}

static lamina_status resolve_field(lamina *self, int index) {
    lm_field *field = &self->settings.problem.fields[index];
    lm_binding *bindings = values_of(self, index);
    const lm_field *twin = field_at(self, bindings, index);
    if (twin)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "the fields '%s' and '%s' are bound to the same array",
                       twin->name, field->name);
    /* A quadratic triangle's corner has no area to divide an integral by. */
    field->source_projected =
        lm_binding_of(self, field, &field->source)->type == LM_FUNCTION && !self->mesh->cannot_lump;
    field->viscosity = lm_binding_of(self, field, &field->vertical_diffusivity)->function;
    if (!field->viscosity.law != !(field - field->component)->viscosity.law)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "%s: a vector's components must share their viscosity",
                       field->values.key);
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
    LM_TRY(lm_resolve_geometry(self));
    LM_TRY(lm_check_input(problem, self->mesh, &problem->bed));
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(lm_resolve_values(self, f));
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(resolve_field(self, f));
    return LAMINA_OK;
}

/* Returns the first column with a value beyond the range of floats, or -1. */
static lm_index round_to_floats(const lamina *self, int field, bool write) {
    const lm_input *values = &self->settings.problem.fields[field].values;
    const lm_binding *binding = values_of(self, field);
    for (lm_index i = 0; binding->type == LM_FLOATS && i < self->mesh->owned; i++) {
        const lm_range active = lm_wet_layers(&self->settings.problem, i);
        for (lm_index k = active.low; k < active.high; k++) {
            if (fabs(*lm_at(values->view, i, k)) > FLT_MAX)
                return i;
            if (write)
                ((float *)binding->data)[host_offset(self, values, binding, i, k)] =
                    (float)*lm_at(values->view, i, k);
        }
    }
    return -1;
}

lamina_status lm_check_floats(const lamina *self) {
    for (int f = 0; f < self->settings.problem.field_count; f++) {
        const lm_index column = round_to_floats(self, f, false);
        if (column >= 0)
            return lm_overflow(self->mesh, &self->settings.problem.fields[f], column);
    }
    return LAMINA_OK;
}

void lm_write_floats(const lamina *self) {
    for (int f = 0; f < self->settings.problem.field_count; f++)
        round_to_floats(self, f, true);
}

lamina_status lm_resolve_projected_source(lamina *self, lm_field *field) {
    const lm_binding *binding = lm_binding_of(self, field, &field->source);
    return lm_agree(&self->comm, lm_project_source(&self->points, binding->function, &self->layers,
                                                   binding->copy));
}
