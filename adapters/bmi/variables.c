/* The variables: each name that the configuration binds, as [column][point] doubles. */
#include "state.h"

#include <string.h>

static bound_input *find(const bmi_state *self, const char *name) {
    for (int v = 0; self && name && v < self->variable_count; v++)
        if (strcmp(self->variables[v]->name, name) == 0)
            return self->variables[v];
    if (self)
        complain(NULL, "there is no variable '%s'", name ? name : "");
    return NULL;
}

/* The uses of one name share an array, so that setting it reaches them all. Where they differ in
 * place, the later goes by its key. */
static lamina_status add_variable(bmi_state *self, bound_input *added) {
    if (!added->name || !added->values)
        return LAMINA_OK;
    const bound_input *first = find(self, added->name);
    if (first && first->location == added->location) {
        added->values = first->values;
        added->source = NULL;
        return lamina_bind(self->run.instance, added->key, first->values,
                           points_at(&self->run.data, first->location), 1);
    }
    if (first)
        added->name = added->key;
    self->variables[self->variable_count++] = added;
    return LAMINA_OK;
}

lamina_status list_variables(bmi_state *self) {
    model *run = &self->run;
    bound_input *const geometry[] = GEOMETRY_OF(run);
    self->variables = NEW(bound_input *, run->input_count + GEOMETRY_COUNT);
    for (int i = 0; i < run->input_count; i++)
        if (run->inputs[i].role == FIELD)
            self->variables[self->variable_count++] = &run->inputs[i];
    self->field_count = self->variable_count;
    for (int g = 0; g < GEOMETRY_COUNT; g++)
        TRY(add_variable(self, geometry[g]));
    for (int i = 0; i < run->input_count; i++)
        if (run->inputs[i].role != FIELD)
            TRY(add_variable(self, &run->inputs[i]));
    return LAMINA_OK;
}

static int size_of(const bound_input *variable) {
    return (int)variable->owner->part.count * points_at(&variable->owner->data, variable->location);
}

static int grid_of(const bound_input *variable) {
    return variable->location == LAMINA_AT_LAYERS       ? LAYERS
           : variable->location == LAMINA_AT_INTERFACES ? INTERFACES
                                                        : PLAN;
}

static int list(Bmi *table, bool outputs, int *count, char **names) {
    const bmi_state *self = state_of(table);
    if (!self)
        return BMI_FAILURE;
    *count = outputs ? self->field_count : self->variable_count;
    for (int v = 0; names && v < *count; v++)
        if (copy_text(names[v], self->variables[v]->name) != BMI_SUCCESS)
            return BMI_FAILURE;
    return BMI_SUCCESS;
}

static int get_input_item_count(Bmi *table, int *count) {
    return list(table, false, count, NULL);
}

static int get_output_item_count(Bmi *table, int *count) {
    return list(table, true, count, NULL);
}

static int get_input_var_names(Bmi *table, char **names) {
    return list(table, false, &(int){0}, names);
}

static int get_output_var_names(Bmi *table, char **names) {
    return list(table, true, &(int){0}, names);
}

/* The library's unit, with the field's own in place of a first or a last [q]. */
static int get_var_units(Bmi *table, const char *name, char *units) {
    const bound_input *variable = find(state_of(table), name);
    const char *unit = NULL;
    const char *field = NULL;
    if (!variable ||
        lamina_input_unit(variable->owner->instance, variable->key, &unit, &field) != LAMINA_OK)
        return BMI_FAILURE;
    const char *place = strstr(unit, "[q]");
    if (!place)
        return copy_text(units, unit);
    const char *own = unit_of(&variable->owner->setup, field);
    const int length = place == unit ? snprintf(units, BMI_MAX_UNITS_NAME, "%s%s", own ? own : "1",
                                                unit + strlen("[q]"))
                                     : snprintf(units, BMI_MAX_UNITS_NAME, "%.*s(%s)",
                                                (int)(place - unit), unit, own ? own : "1");
    return length < BMI_MAX_UNITS_NAME ? BMI_SUCCESS : REFUSE("the unit is too long");
}

#define QUERY(function, parameter, answer)                                                         \
    static int function(Bmi *table, const char *name, parameter) {                                 \
        const bound_input *variable = find(state_of(table), name);                                 \
        if (variable)                                                                              \
            (answer);                                                                              \
        return variable ? BMI_SUCCESS : BMI_FAILURE;                                               \
    }

QUERY(get_var_grid, int *grid_id, *grid_id = grid_of(variable))
QUERY(get_var_type, char *type, copy_text(type, "double"))
QUERY(get_var_itemsize, int *size, *size = sizeof(double))
QUERY(get_var_nbytes, int *bytes, *bytes = size_of(variable) * (int)sizeof(double))
QUERY(get_var_location, char *location,
      copy_text(location,
                grid_of(variable) == PLAN ? column_location(&variable->owner->whole) : "node"))
QUERY(get_value_ptr, void **values, *values = variable->values)

/* All values if there are no `indices`. What the coupler sets, the case no longer computes. */
static int transfer(Bmi *table, const char *name, const int *indices, int count, double *theirs,
                    bool set) {
    bound_input *variable = find(state_of(table), name);
    if (!variable)
        return BMI_FAILURE;
    for (int i = 0; indices && i < count; i++)
        if (indices[i] < 0 || indices[i] >= size_of(variable))
            return REFUSE("'%s' has no index %d", name, indices[i]);
    for (int i = 0; i < (indices ? count : size_of(variable)); i++) {
        double *ours = &variable->values[indices ? indices[i] : i];
        *(set ? ours : &theirs[i]) = set ? theirs[i] : *ours;
    }
    if (set)
        variable->source = NULL;
    return BMI_SUCCESS;
}

static int get_value(Bmi *table, const char *name, void *values) {
    return transfer(table, name, NULL, 0, values, false);
}

static int set_value(Bmi *table, const char *name, void *values) {
    return transfer(table, name, NULL, 0, values, true);
}

/* NOLINTBEGIN(readability-non-const-parameter): the signatures are the standard's */
static int get_value_at_indices(Bmi *table, const char *name, void *values, int *indices,
                                int count) {
    return count > 0 ? transfer(table, name, indices, count, values, false) : BMI_SUCCESS;
}

static int set_value_at_indices(Bmi *table, const char *name, int *indices, int count,
                                void *values) {
    return count > 0 ? transfer(table, name, indices, count, values, true) : BMI_SUCCESS;
}
/* NOLINTEND(readability-non-const-parameter) */

void register_variables(Bmi *table) {
    table->get_input_item_count = get_input_item_count;
    table->get_output_item_count = get_output_item_count;
    table->get_input_var_names = get_input_var_names;
    table->get_output_var_names = get_output_var_names;
    table->get_var_grid = get_var_grid;
    table->get_var_type = get_var_type;
    table->get_var_units = get_var_units;
    table->get_var_itemsize = get_var_itemsize;
    table->get_var_nbytes = get_var_nbytes;
    table->get_var_location = get_var_location;
    table->get_value = get_value;
    table->get_value_ptr = get_value_ptr;
    table->get_value_at_indices = get_value_at_indices;
    table->set_value = set_value;
    table->set_value_at_indices = set_value_at_indices;
}
