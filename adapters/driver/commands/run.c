#include "commands/commands.h"

#include "commands/progress.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static void prepare_diagnostics(const model *self, field_result *result) {
    const lamina_entry *settings =
        lamina_entry_find(lamina_settings(self->instance), result->field->key);
    result->diagnosed =
        strcmp(lamina_entry_text(lamina_entry_find(settings, "diagnostics")), "true") == 0;
    const int64_t columns = result->diagnosed ? self->part.count : 0;
    result->flux = NEW(double, (columns * (self->data.layer_count + 1)));
    result->dissipation = NEW(double, (columns * (self->data.layer_count + 1)));
    result->bed_stress = NEW(double, columns);
    result->deposited = NEW(double, columns);
    result->last_deposit = NEW(double, columns);
    result->viscosity = NEW(double, (columns * (self->data.layer_count + 1)));
    result->static_height = NEW(double, columns);
}

static lamina_status collect(const model *self, field_result *result) {
    const char *name = result->field->name;
    int iterations = 0;
    TRY(lamina_iterations(self->instance, name, &iterations));
    result->iterations = iterations > result->iterations ? iterations : result->iterations;
    for (lamina_statistic s = LAMINA_RESIDUAL; s <= LAMINA_GMRES_ITERATIONS; s++) {
        const bool of_budget = s >= LAMINA_CHANGE && s <= LAMINA_TOTAL_DISSIPATED;
        double value = 0;
        if (result->diagnosed || !of_budget)
            TRY(lamina_get_statistic(self->instance, name, s, &value));
        result->statistics[s] =
            of_budget ? result->statistics[s] + value : fmax(result->statistics[s], value);
    }
    if (!result->diagnosed)
        return LAMINA_OK;
    const int edges = self->data.layer_count + 1;
    TRY(lamina_get_diagnostic(self->instance, name, LAMINA_INTERFACE_FLUX, result->flux, edges, 1));
    TRY(lamina_get_diagnostic(self->instance, name, LAMINA_DISSIPATION, result->dissipation, edges,
                              1));
    TRY(lamina_get_diagnostic(self->instance, name, LAMINA_BED_STRESS, result->bed_stress, 1, 0));
    TRY(lamina_get_diagnostic(self->instance, name, LAMINA_DEPOSITED, result->last_deposit, 1, 0));
    for (int64_t i = 0; i < self->part.count; i++)
        result->deposited[i] += result->last_deposit[i];
    result->has_laws = lamina_get_diagnostic(self->instance, name, LAMINA_STATIC_HEIGHT,
                                             result->static_height, 1, 0) == LAMINA_OK;
    return result->has_laws ? lamina_get_diagnostic(self->instance, name, LAMINA_TOTAL_VISCOSITY,
                                                    result->viscosity, edges, 1)
                            : LAMINA_OK;
}

static lamina_status list_fields(model *self, results *outcome) {
    outcome->fields = NEW(field_result, self->input_count);
    for (const bound_input *field = self->inputs; field < self->inputs + self->input_count;
         field++) {
        if (field->role != FIELD)
            continue;
        field_result *result = &outcome->fields[outcome->field_count++];
        result->field = field;
        prepare_diagnostics(self, result);
        lamina_status status = LAMINA_OK;
        TIMED(self, status, lamina_total(self->instance, field->name, &result->total_before));
        TRY(explain_failure(self, status));
    }
    return LAMINA_OK;
}

static lamina_status solve(model *self, results *outcome) {
    const double before = self->library_seconds;
    const lamina_status status = solve_model(self, self->setup.step);
    outcome->solve_seconds += self->library_seconds - before;
    TRY(status);
    for (int f = 0; f < outcome->field_count; f++)
        TRY(collect(self, &outcome->fields[f]));
    outcome->steps++;
    return LAMINA_OK;
}

static lamina_status march(model *self, bool show_progress, results *outcome) {
    progress bar = start_progress(show_progress, self->setup.step_count);
    lamina_status status = LAMINA_OK;
    while (status == LAMINA_OK && outcome->steps < self->setup.step_count) {
        const double done = (double)outcome->steps;
        outcome->time = time_after(&self->setup, done + 1);
        refresh_inputs(self, time_after(&self->setup, done + self->theta), outcome->time);
        status = solve(self, outcome);
        update_progress(&bar, outcome->steps);
    }
    end_progress(&bar);
    if (status != LAMINA_OK)
        return FAIL(status, "step %" PRId64 ": %s", outcome->steps + 1, lamina_error_message());
    refresh_inputs(self, outcome->time, outcome->time);
    return LAMINA_OK;
}

static void find_range(const model *self, field_result *result) {
    double range[2] = {-INFINITY, -INFINITY};
    for (int64_t cell = 0; cell < self->part.count * self->data.layer_count; cell++) {
        if (active_thickness(self, cell / self->data.layer_count,
                             (int)(cell % self->data.layer_count)) > 0) {
            range[0] = fmax(range[0], -result->field->values[cell]);
            range[1] = fmax(range[1], result->field->values[cell]);
        }
    }
    MPI_Allreduce(MPI_IN_PLACE, range, 2, MPI_DOUBLE, MPI_MAX, world());
    result->min = -range[0];
    result->max = range[1];
}

static int64_t probed_node(const model *self) {
    int64_t nearest = 0;
    double shortest = INFINITY;
    for (int64_t node = 0; self->setup.has_probe && node < self->whole.columns.node_count; node++) {
        const double east = self->whole.columns.x[node] - self->setup.probe[0];
        const double distance = hypot(self->whole.degrees ? remainder(east, 360) : east,
                                      self->whole.columns.y[node] - self->setup.probe[1]);
        if (distance < shortest) {
            shortest = distance;
            nearest = node;
        }
    }
    return nearest;
}

static double *probe_of(const model *self, int64_t node, const double *values, int count) {
    double *column = NEW(double, count);
    if (self->part.owner[node] == world_rank())
        memcpy(column, values + self->part.place[node] * count, (size_t)count * sizeof *column);
    MPI_Bcast(column, count, MPI_DOUBLE, self->part.owner[node], world());
    return column;
}

static void read_probe(const model *self, int64_t node, field_result *result) {
    result->probe = probe_of(self, node, result->field->values, self->data.layer_count);
    if (!result->diagnosed)
        return;
    result->probe_flux = probe_of(self, node, result->flux, self->data.layer_count + 1);
    result->probe_bed_stress = probe_of(self, node, result->bed_stress, 1);
}

static lamina_status measure(model *self, field_result *result) {
    const char *name = result->field->name;
    bound_input exact = {.owner = self, .source = find_exact(&self->data, name)};
    lamina_status status = LAMINA_OK;
    TIMED(self, status, lamina_total(self->instance, name, &result->total_after));
    result->has_error = exact.source != NULL;
    if (status != LAMINA_OK || !result->has_error)
        return status;
    TIMED(self, status,
          lamina_error_norms(self->instance, name, sample_input, &exact, &result->error_l2,
                             &result->error_h1));
    return status;
}

lamina_status run_model(model *self, bool show_progress, results *outcome) {
    *outcome = (results){.time = time_after(&self->setup, 0), .probed = probed_node(self)};
    TRY(list_fields(self, outcome));
    TRY(self->setup.steady ? solve(self, outcome) : march(self, show_progress, outcome));
    for (int f = 0; f < outcome->field_count; f++) {
        TRY(measure(self, &outcome->fields[f]));
        find_range(self, &outcome->fields[f]);
        read_probe(self, outcome->probed, &outcome->fields[f]);
    }
    double seconds[2] = {self->library_seconds - outcome->solve_seconds, outcome->solve_seconds};
    MPI_Allreduce(MPI_IN_PLACE, seconds, 2, MPI_DOUBLE, MPI_MAX, world());
    outcome->setup_seconds = seconds[0];
    outcome->solve_seconds = seconds[1];
    return LAMINA_OK;
}
