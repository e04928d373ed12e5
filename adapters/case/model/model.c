#include "model/model.h"

#include <string.h>

static lamina_status read_mesh_and_data(model *self, bool as_released) {
    const lamina_entry *root = lamina_config_root(self->setup.config);
    free_data(&self->data);
    self->data = (data_table){0};
    TRY(read_grid(self->setup.path, root, as_released, &self->whole));
    TRY(match_restart(self));
    return read_data(self->setup.path, root, &self->whole, time_after(&self->setup, 0),
                     &self->data);
}

/* A stored case may have its restart, or its variables, on what release 0.2.0 chose in the mesh's
 * file. If it does not run on that either, the first failure stands. */
static lamina_status read_files(const options *given, model *self) {
    TRY(read_case(given, &self->setup));
    const lamina_status status = read_mesh_and_data(self, false);
    if (status == LAMINA_OK || !self->whole.departs)
        return status;
    const char *failure = format_text("%s", lamina_error_message());
    warning *first_warnings = swap_warnings(NULL);
    if (read_mesh_and_data(self, true) != LAMINA_OK) {
        swap_warnings(first_warnings);
        return FAIL(status, "%s", failure);
    }
    warn("%s is read with the mesh and coordinates that release 0.2.0 chose in it, since the case "
         "does not fit today's choice (%s)",
         self->whole.file, failure);
    return LAMINA_OK;
}

static lamina_status read_settings(model *self) {
    const lamina_entry *settings = lamina_settings(self->instance);
    int64_t layers = 0;
    TRY(read_integer(lamina_entry_find(settings, "layers.count"), 1, INT32_MAX, &layers));
    self->data.layer_count = (int)layers;
    self->data.top_down =
        strcmp(lamina_entry_text(lamina_entry_find(settings, "layers.order")), "top-down") == 0;
    int64_t base = 0;
    TRY(read_integer(lamina_entry_find(settings, "layers.index_base"), 0, 1, &base));
    self->index_base = (int)base;
    self->z = NEW(double, layers + 1);
    self->sigma = NEW(double, layers + 1);
    return lamina_entry_number(lamina_entry_find(settings, "scheme.theta"), &self->theta);
}

/* These suit hosts with arrays of their own, and a case's data have no such form. */
static lamina_status refuse_host_forms(const model *self) {
    static const char *const forms[][2] = {
        {"location", "interfaces"}, {"interfaces", "inner"}, {"content", "true"}};
    const lamina_entry *fields = lamina_entry_find(lamina_settings(self->instance), "fields");
    for (int f = 0; f < lamina_entry_count(fields); f++) {
        for (size_t i = 0; i < sizeof forms / sizeof *forms; i++) {
            const lamina_entry *given = lamina_entry_find(lamina_entry_at(fields, f), forms[i][0]);
            if (strcmp(lamina_entry_text(given), forms[i][1]) == 0)
                return REJECT(given,
                              "'%s' describes a host's own arrays, and a case cannot have it",
                              forms[i][1]);
        }
    }
    return LAMINA_OK;
}

static lamina_status check_units(const model *self) {
    const lamina_entry *units = lamina_entry_find(self->setup.section, "units");
    const char **fields = NEW(const char *, self->input_count + 1);
    for (int i = 0, count = 0; i < self->input_count; i++)
        if (self->inputs[i].role == FIELD)
            fields[count++] = self->inputs[i].name;
    return units ? lamina_entry_check_keys(units, fields) : LAMINA_OK;
}

lamina_status open_model(const options *given, model *self) {
    TRY(agree(read_files(given, self)));
    TRY(divide_grid(&self->whole, &self->part));
    lamina_status status = LAMINA_OK;
    TIMED(self, status, create_mesh(&self->part, &self->mesh));
    TRY(status);
    TIMED(self, status, lamina_init_config(self->mesh, self->setup.config, &self->instance));
    TRY(status);
    TRY(read_settings(self));
    TRY(refuse_host_forms(self));
    TRY(agree(connect_inputs(self)));
    TRY(check_units(self));
    TRY(agree(restart_model(self)));
    survey_water(self);
    return check_period(&self->data, time_after(&self->setup, 0),
                        time_after(&self->setup, (double)self->setup.step_count));
}

/* After a step in single precision, the fields' new values are in the bound arrays. */
static void fetch_fields(model *self) {
    for (const bound_input *field = self->inputs; field < self->inputs + self->input_count; field++)
        for (int64_t at = 0; field->role == FIELD && field->single &&
                             at < self->part.count * self->data.layer_count;
             at++)
            field->values[at] = field->single[at];
}

lamina_status solve_model(model *self, double dt) {
    lamina_status status = LAMINA_OK;
    TIMED(self, status,
          self->setup.steady ? lamina_solve_steady(self->instance)
                             : lamina_step(self->instance, dt));
    fetch_fields(self);
    return explain_failure(self, status);
}

void close_model(model *self) {
    lamina_finalize(&self->instance);
    lamina_mesh_destroy(&self->mesh);
    free_data(&self->data);
    lamina_config_destroy(&self->setup.config);
}
