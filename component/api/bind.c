/* Binding names to the host's arrays and functions. */
#include "api/instance.h"

#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *name;
    lm_binding binding;
    bool writable;
} request;

static bool matches(const lm_input *input, const char *name) {
    return input->name && (strcmp(input->name, name) == 0 || strcmp(input->key, name) == 0);
}

static ptrdiff_t greatest_divisor(ptrdiff_t a, ptrdiff_t b) {
    return b == 0 ? a : greatest_divisor(b, a % b);
}

/* Whether two cells of a strided array are the same double. */
static bool overlaps_itself(const ptrdiff_t *strides, lm_index columns, lm_index layers) {
    const ptrdiff_t across = labs(strides[LM_ACROSS_I]);
    const ptrdiff_t along = labs(strides[LM_ALONG_K]);
    if (across == 0 || along == 0)
        return (across == 0 && columns > 1) || (along == 0 && layers > 1 && columns > 0);
    const ptrdiff_t divisor = greatest_divisor(across, along);
    return along / divisor < columns && across / divisor < layers;
}

static lamina_status check_field_array(const lamina *self, const request *asked,
                                       const lm_input *field) {
    const lm_section *section = &asked->binding.section;
    const ptrdiff_t *strides = section->array.strides;
    if (!asked->writable)
        return LM_REFUSE("'%s' is a field, which only lamina_bind and lamina_bind_float can bind",
                         asked->name);
    const lm_index layers = lm_values_per_column(&self->settings.problem, field->location);
    if (asked->binding.needs_copy ? lm_section_may_overlap_itself(section, layers)
                                  : overlaps_itself(strides, self->mesh->owned, layers))
        return LM_REFUSE("the strides %td and %td put two cells of the field '%s' in one place",
                         strides[LM_ACROSS_I], strides[LM_ALONG_K], asked->name);
    return LAMINA_OK;
}

static lamina_status check_shapes(const lm_problem *problem, const request *asked,
                                  const lm_input *first, const lm_input *second) {
    if (asked->binding.section.array.strides[LM_ALONG_K] == 0 ||
        lm_values_per_column(problem, first->location) ==
            lm_values_per_column(problem, second->location))
        return LAMINA_OK;
    return LM_REFUSE("'%s' serves %s and %s, which differ in length; bind each by its key",
                     asked->name, first->key, second->key);
}

/* The first that has this name or key. */
static lamina_status find_input(const lm_problem *problem, const char *name,
                                const lm_input **first) {
    for (int i = 0; i < problem->input_count; i++) {
        *first = problem->inputs[i];
        if (matches(*first, name))
            return LAMINA_OK;
    }
    return LM_REFUSE("the configuration uses no name '%s'", name);
}

static lamina_status check_request(const lamina *self, const request *asked) {
    const lm_problem *problem = &self->settings.problem;
    const lm_input *first = NULL;
    LM_TRY(find_input(problem, asked->name, &first));
    for (int i = 0; i < problem->input_count; i++) {
        const lm_input *input = problem->inputs[i];
        if (!matches(input, asked->name))
            continue;
        LM_TRY(check_shapes(problem, asked, first, input));
        if (input->role == LAMINA_ARG_FIELD)
            LM_TRY(check_field_array(self, asked, input));
        if (asked->binding.type >= LM_FUNCTION && input->location == LAMINA_AT_INNER_INTERFACES)
            return LM_REFUSE(
                "%s: a function serves all interfaces, so its field needs interfaces: all",
                input->key);
        if (asked->binding.type == LM_LAW && input->role != LAMINA_ARG_DIFFUSIVITY)
            return LM_REFUSE("%s is no vertical diffusivity, so '%s' cannot be a viscosity",
                             input->key, asked->name);
        if (asked->binding.type == LM_BED_LAW && input->role != LAMINA_ARG_BOTTOM_RESISTANCE)
            return LM_REFUSE("%s is no bottom's resistance, so '%s' cannot be a bed's law",
                             input->key, asked->name);
    }
    if (asked->binding.type == LM_ARRAY && !asked->binding.section.array.data &&
        self->mesh->owned > 0)
        return LM_REFUSE("'%s' cannot be bound to NULL", asked->name);
    return LAMINA_OK;
}

static lamina_status bind(lamina *self, const request *asked) {
    if (!self || !asked->name)
        return LM_REFUSE("the instance or the name to bind is NULL");
    LM_TRY(check_request(self, asked));
    const lm_problem *problem = &self->settings.problem;
    for (int i = 0; i < problem->input_count; i++) {
        if (!matches(problem->inputs[i], asked->name))
            continue;
        lm_binding *binding = &self->bindings[i];
        double *copy = binding->copy;
        *binding = asked->binding;
        binding->copy = copy;
        binding->function.name = problem->inputs[i]->name;
    }
    return LAMINA_OK;
}

/* An array that is used in place. Only fields are written, and only if they are `writable`. */
static lamina_status bind_array(lamina *self, const char *name, lamina_type type, const void *data,
                                ptrdiff_t across, ptrdiff_t along, bool writable) {
    lm_section row = {lm_doubles(data, across, along),
                      .extents = {self ? self->mesh->owned : 0, 1}};
    row.array.type = type;
    return bind(self, &(request){name, {LM_ARRAY, .section = row}, writable});
}

/* NOLINTBEGIN(readability-non-const-parameter): a step writes these arrays */
lamina_status lamina_bind(lamina *instance, const char *name, double *data, ptrdiff_t column_stride,
                          ptrdiff_t layer_stride) {
    return bind_array(instance, name, LAMINA_DOUBLE, data, column_stride, layer_stride, true);
}

lamina_status lamina_bind_float(lamina *instance, const char *name, float *data,
                                ptrdiff_t column_stride, ptrdiff_t layer_stride) {
    return bind_array(instance, name, LAMINA_FLOAT, data, column_stride, layer_stride, true);
}
/* NOLINTEND(readability-non-const-parameter) */

lamina_status lamina_bind_const(lamina *instance, const char *name, const double *data,
                                ptrdiff_t column_stride, ptrdiff_t layer_stride) {
    return bind_array(instance, name, LAMINA_DOUBLE, data, column_stride, layer_stride, false);
}

lamina_status lamina_bind_int(lamina *instance, const char *name, const int *data,
                              ptrdiff_t column_stride) {
    return bind_array(instance, name, LAMINA_INT, data, column_stride, 0, false);
}

lamina_status lamina_bind_shaped(lamina *instance, const char *name, int layer_axis,
                                 const lamina_shaped *array) {
    LM_TRY(LM_REQUIRE(instance));
    LM_TRY(LM_REQUIRE(name));
    LM_TRY(LM_REQUIRE(array));
    const lm_problem *problem = &instance->settings.problem;
    const lm_input *input = NULL;
    LM_TRY(find_input(problem, name, &input));
    const lm_need need = {name, lm_values_per_column(problem, input->location),
                          problem->layer_count,
                          input->location == LAMINA_AT_BED || input->location == LAMINA_AT_SURFACE,
                          input->role == LAMINA_ARG_FIELD};
    lm_section section = {0};
    if (array->data || array->rank > 0)
        LM_TRY(lm_fit_shape(instance->mesh, need, layer_axis, array, &section));
    const lm_array *host = &section.array;
    if (lm_section_is_direct(&section, instance->mesh->owned))
        return bind_array(instance, name, host->type <= LAMINA_INT ? host->type : LAMINA_DOUBLE,
                          host->data, host->strides[LM_ACROSS_I], host->strides[LM_ALONG_K], true);
    return bind(instance, &(request){name, {LM_ARRAY, section, .needs_copy = true}, true});
}

lamina_status lamina_bind_function(lamina *instance, const char *name, lamina_function function,
                                   void *context) {
    LM_TRY(LM_REQUIRE(function));
    return bind(instance,
                &(request){name, {LM_FUNCTION, .function = {function, .context = context}}, false});
}

lamina_status lamina_bind_viscosity(lamina *instance, const char *name, lamina_viscosity law,
                                    void *context) {
    LM_TRY(LM_REQUIRE(law));
    return bind(instance,
                &(request){name, {LM_LAW, .function = {.law = law, .context = context}}, false});
}

lamina_status lamina_bind_bed_law(lamina *instance, const char *name, lamina_bed_law law,
                                  void *context) {
    LM_TRY(LM_REQUIRE(law));
    return bind(
        instance,
        &(request){name, {LM_BED_LAW, .function = {.bed_law = law, .context = context}}, false});
}

int lamina_input_count(const lamina *instance) {
    int count = 0;
    for (int i = 0; instance && i < instance->settings.problem.input_count; i++)
        count += instance->settings.problem.inputs[i]->name != NULL;
    return count;
}

lamina_status lamina_input_describe(const lamina *instance, int index, const char **key,
                                    const char **name, lamina_location *location) {
    LM_TRY(LM_REQUIRE(instance));
    const lm_problem *problem = &instance->settings.problem;
    for (int i = 0, named = 0; i < problem->input_count; i++) {
        const lm_input *input = problem->inputs[i];
        if (!input->name || named++ != index)
            continue;
        if (key)
            *key = input->key;
        if (name)
            *name = input->name;
        if (location)
            *location = input->location;
        return LAMINA_OK;
    }
    return LM_REFUSE("there is no input %d", index);
}

lamina_status lamina_input_unit(const lamina *instance, const char *key, const char **unit,
                                const char **field) {
    if (!instance || !key || !unit || !field)
        return LM_REFUSE("lamina_input_unit: an argument is NULL");
    const lm_problem *problem = &instance->settings.problem;
    *field = "";
    for (int i = 0; i < problem->input_count; i++) {
        const lm_input *input = problem->inputs[i];
        *field = input->role == LAMINA_ARG_FIELD ? input->name : *field;
        *unit = input->unit;
        if (strcmp(input->key, key) == 0)
            return LAMINA_OK;
    }
    return LM_REFUSE("the configuration has no input '%s'", key);
}
