/* Starting, stepping and time. */
#include "state.h"

#include <math.h>
#include <stdlib.h>

bmi_state *state_of(const Bmi *table) {
    if (!table->data)
        complain(NULL, "the model is not initialized");
    return table->data;
}

host_settings leave_host(bmi_state *self) {
    host_settings host = {.locale = uselocale(self->plain)};
    (void)fegetenv(&host.arithmetic);
    (void)fesetenv(FE_DFL_ENV);
    enter_workspace(&self->space);
    return host;
}

void return_to_host(const host_settings *host) {
    (void)fesetenv(&host->arithmetic);
    uselocale(host->locale);
}

int copy_text(char *to, const char *text) {
    return snprintf(to, BMI_MAX_VAR_NAME, "%s", text) < BMI_MAX_VAR_NAME
               ? BMI_SUCCESS
               : REFUSE("a name is too long");
}

static int finalize(Bmi *table) {
    bmi_state *self = table->data;
    if (self) {
        enter_workspace(&self->space);
        close_model(&self->run);
        release_all();
        if (self->plain)
            freelocale(self->plain);
        free(self);
    }
    table->data = NULL;
    return BMI_SUCCESS;
}

/* The only call that takes memory from the workspace. */
static lamina_status open_case(bmi_state *self, const char *path) {
    self->space = (workspace){.comm = MPI_COMM_SELF, .escape = &self->escape};
    if (setjmp(self->escape) != 0)
        return LAMINA_NO_MEMORY;
    TRY(open_model(&(options){.path = format_text("%s", path), .coupled = true}, &self->run));
    if (self->run.setup.steady || self->run.setup.single)
        return REJECT(self->run.setup.section, "BMI needs time steps, and double precision");
    if (self->run.part.count * (self->run.data.layer_count + 1) > INT32_MAX / (int)sizeof(double))
        return REJECT(self->run.setup.section,
                      "a variable would have more bytes than BMI can count");
    self->time = time_after(&self->run.setup, 0);
    number_edges(self);
    return list_variables(self);
}

static int initialize(Bmi *table, const char *path) {
    if (table->data || !path)
        return REFUSE(path ? "the model is already initialized" : "the case's path is NULL");
    bmi_state *self = table->data = calloc(1, sizeof(bmi_state));
    if (self)
        self->plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (self && self->plain) {
        const host_settings host = leave_host(self);
        const lamina_status status = open_case(self, path);
        return_to_host(&host);
        if (status == LAMINA_OK)
            return BMI_SUCCESS;
    } else {
        complain(NULL, "out of memory");
    }
    finalize(table);
    return BMI_FAILURE;
}

static int advance(bmi_state *self, double dt) {
    const double end = self->time + dt;
    if (check_period(&self->run.data, self->time, end) != LAMINA_OK)
        return BMI_FAILURE;
    refresh_inputs(&self->run, self->time + self->run.theta * dt, end);
    if (solve_model(&self->run, dt) != LAMINA_OK)
        return BMI_FAILURE;
    self->time = end;
    return BMI_SUCCESS;
}

/* The last step is shortened to fit, or stretched by the round-off in the sum of the others. */
static int advance_until(bmi_state *self, double then) {
    const double step = self->run.setup.step;
    if (!(then >= self->time - 1e-6 * step && then + step > then))
        return REFUSE("cannot step from %g s to %g s", self->time, then);
    while (then - self->time > (1 + 1e-6) * step)
        if (advance(self, step) != BMI_SUCCESS)
            return BMI_FAILURE;
    if (then > self->time && advance(self, then - self->time) != BMI_SUCCESS)
        return BMI_FAILURE;
    self->time = then;
    return BMI_SUCCESS;
}

/* By one step if there is no `then`. */
static int run_on(Bmi *table, const double *then) {
    bmi_state *self = state_of(table);
    if (!self)
        return BMI_FAILURE;
    const host_settings host = leave_host(self);
    const int status = then ? advance_until(self, *then) : advance(self, self->run.setup.step);
    return_to_host(&host);
    return status;
}

static int update(Bmi *table) {
    return run_on(table, NULL);
}

static int update_until(Bmi *table, double then) {
    return run_on(table, &then);
}

#define TIME(function, value)                                                                      \
    static int function(Bmi *table, double *time) {                                                \
        const bmi_state *self = state_of(table);                                                   \
        if (self)                                                                                  \
            *time = (value);                                                                       \
        return self ? BMI_SUCCESS : BMI_FAILURE;                                                   \
    }

TIME(get_current_time, self->time)
TIME(get_start_time, time_after(&self->run.setup, 0))
TIME(get_end_time, time_after(&self->run.setup, (double)self->run.setup.step_count))
TIME(get_time_step, self->run.setup.step)

static int get_time_units(Bmi *table, char *units) {
    (void)table;
    return copy_text(units, "s");
}

static int get_component_name(Bmi *table, char *name) {
    (void)table;
    return copy_text(name, "Lamina");
}

int lamina_get_bmi_version(Bmi *table, char *version) {
    (void)table;
    return copy_text(version, "2.1");
}

const char *lamina_get_bmi_warning(Bmi *table, int index) {
    const bmi_state *self = table ? table->data : NULL;
    const warning *found = self && index >= 0 ? self->space.warnings : NULL;
    for (; found && index > 0; index--)
        found = found->next;
    return found ? found->text : NULL;
}

Bmi *register_bmi_lamina(Bmi *table) {
    if (!table)
        return NULL;
    *table = (Bmi){.initialize = initialize,
                   .update = update,
                   .update_until = update_until,
                   .finalize = finalize,
                   .get_component_name = get_component_name,
                   .get_current_time = get_current_time,
                   .get_start_time = get_start_time,
                   .get_end_time = get_end_time,
                   .get_time_units = get_time_units,
                   .get_time_step = get_time_step};
    register_variables(table);
    register_grids(table);
    return table;
}
