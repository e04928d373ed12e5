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

static bool is_field(const lm_problem *problem, const lm_input *input) {
    for (int f = 0; f < problem->field_count; f++)
        if (input == &problem->fields[f].values)
            return true;
    return false;
}

static ptrdiff_t greatest_divisor(ptrdiff_t a, ptrdiff_t b) {
    return b == 0 ? a : greatest_divisor(b, a % b);
}

/* Whether two cells of a strided array are the same double. */
static bool overlaps_itself(lm_view view, lm_index columns, lm_index layers) {
    const ptrdiff_t across = labs(view.column_stride);
    const ptrdiff_t along = labs(view.layer_stride);
    if (across == 0 || along == 0)
        return (across == 0 && columns > 1) || (along == 0 && layers > 1 && columns > 0);
    const ptrdiff_t divisor = greatest_divisor(across, along);
    return along / divisor < columns && across / divisor < layers;
}

static lamina_status check_field_array(const lamina *self, const request *asked) {
    const lm_view array = asked->binding.array;
    if (!asked->writable)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "'%s' is a field, which only lamina_bind can bind",
                       asked->name);
    if (overlaps_itself(array, self->mesh->owned, self->settings.problem.layer_count))
        return LM_FAIL(LAMINA_BAD_ARGUMENT,
                       "the strides %td and %td put two cells of the field '%s' in one place",
                       array.column_stride, array.layer_stride, asked->name);
    return LAMINA_OK;
}

static lamina_status check_shapes(const lm_problem *problem, const request *asked,
                                  const lm_input *first, const lm_input *second) {
    if (asked->binding.array.layer_stride == 0 ||
        lm_values_per_column(problem, first->location) ==
            lm_values_per_column(problem, second->location))
        return LAMINA_OK;
    return LM_FAIL(LAMINA_BAD_ARGUMENT,
                   "'%s' serves %s and %s, which differ in length; bind each by its key",
                   asked->name, first->key, second->key);
}

static lamina_status check_request(const lamina *self, const request *asked) {
    const lm_problem *problem = &self->settings.problem;
    const lm_input *first = NULL;
    for (int i = 0; i < problem->input_count; i++) {
        const lm_input *input = problem->inputs[i];
        if (!matches(input, asked->name))
            continue;
        first = first ? first : input;
        LM_TRY(check_shapes(problem, asked, first, input));
        if (is_field(problem, input))
            LM_TRY(check_field_array(self, asked));
    }
    if (!first)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "the configuration uses no name '%s'", asked->name);
    if (!asked->binding.function.call && !asked->binding.array.data && self->mesh->owned > 0)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "'%s' cannot be bound to NULL", asked->name);
    return LAMINA_OK;
}

static lamina_status bind(lamina *self, const request *asked) {
    if (!self || !asked->name)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "the instance or the name to bind is NULL");
    LM_TRY(check_request(self, asked));
    const lm_problem *problem = &self->settings.problem;
    for (int i = 0; i < problem->input_count; i++) {
        if (!matches(problem->inputs[i], asked->name))
            continue;
        lm_binding *binding = &self->bindings[i];
        binding->bound = true;
        binding->array = asked->binding.array;
        binding->function = asked->binding.function;
        binding->function.name = problem->inputs[i]->name;
    }
    return LAMINA_OK;
}

lamina_status lamina_bind(lamina *instance, const char *name, double *data, ptrdiff_t column_stride,
                          ptrdiff_t layer_stride) {
    return bind(instance, &(request){name, {.array = {data, column_stride, layer_stride}}, true});
}

lamina_status lamina_bind_const(lamina *instance, const char *name, const double *data,
                                ptrdiff_t column_stride, ptrdiff_t layer_stride) {
    /* Only fields are written through a view, and this cannot bind one. */
    const lm_view array = {(double *)data, column_stride, layer_stride};
    return bind(instance, &(request){name, {.array = array}, false});
}

lamina_status lamina_bind_function(lamina *instance, const char *name, lamina_function function,
                                   void *context) {
    LM_TRY(LM_REQUIRE(function));
    return bind(instance, &(request){name, {.function = {function, context, NULL}}, false});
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
    return LM_FAIL(LAMINA_BAD_ARGUMENT, "there is no input %d", index);
}
