/* Starting from an earlier run's output. */
#include "base/netcdf_input.h"
#include "model/model.h"

#include <math.h>
#include <netcdf.h>
#include <string.h>

static bool is_at(const double stored[2], double x, double y) {
    const double tolerance = 1e-13 * (fabs(x) + fabs(y));
    return fabs(stored[0] - x) <= tolerance && fabs(stored[1] - y) <= tolerance;
}

/* Release 0.2.0 kept the coordinates of a rotated pole, and those in units that it did not know. */
static bool is_column(const double stored[2], const grid *whole, int64_t i) {
    const double x = whole->columns.x[i];
    const double y = whole->columns.y[i];
    return is_at(stored, x, y) || is_at(stored, whole->plane[0][i], whole->plane[1][i]) ||
           (whole->scales[0] > 0 && is_at(stored, x / whole->scales[0], y / whole->scales[1]));
}

/* For a raster, the file may also have land that is now masked. */
static lamina_status find_rows(const input_file *file, void *context) {
    model *self = context;
    const grid *whole = &self->whole;
    const network *columns = &whole->columns;
    int64_t *rows = self->restart.rows = NEW(int64_t, columns->node_count);
    int64_t *count = &self->restart.count;
    double *stored[2];
    bool same = true;
    for (int d = 0; d < 2; d++) {
        variable found;
        TRY(find_variable(file, format_text("mesh_%s_%c", column_location(whole), 'x' + d),
                          &found));
        TRY(read_values(&found, NULL, NULL, &stored[d]));
        same &= found.rank == 1 && (d == 0 || (int64_t)found.lengths[0] == *count);
        *count = (int64_t)found.lengths[0];
    }
    same &= whole->raster.places || *count == columns->node_count;
    for (int64_t i = 0, row = 0; same && i < columns->node_count; rows[i++] = row++) {
        while (row < *count && !is_column((double[]){stored[0][row], stored[1][row]}, whole, i))
            row++;
        same = row < *count;
    }
    if (!same)
        return REJECT(file->entry, "%s was written on another mesh", file->path);
    if (*count > columns->node_count)
        warn("%s has %lld columns that are now land or cropped, and are passed over", file->path,
             (long long)(*count - columns->node_count));
    return LAMINA_OK;
}

static lamina_status read_field(const input_file *file, const model *self,
                                const bound_input *field) {
    const int64_t *rows = self->restart.rows;
    const int n = self->data.layer_count;
    const char *unmasked = format_text("%s.unmasked", field->name);
    variable found;
    double *values = NULL;
    TRY(find_variable(file, has_variable(file, unmasked) ? unmasked : field->name, &found));
    if (found.rank != 2 || (int64_t)found.lengths[0] != self->restart.count ||
        found.lengths[1] != (size_t)n)
        return REJECT(file->entry, "%s: '%s' does not have %d layers in each column", file->path,
                      field->name, n);
    TRY(read_values(&found, NULL, NULL, &values));
    for (int64_t at = 0; at < self->part.count * n; at++) {
        field->values[at] = values[rows[self->part.ids[at / n]] * n + at % n];
        if (field->single)
            field->values[at] = field->single[at] = (float)field->values[at];
    }
    return LAMINA_OK;
}

static lamina_status read_time(const input_file *file, run_case *setup) {
    const double version =
        number_attribute(&(variable){.file = file, .id = NC_GLOBAL}, "lamina_output_version", 0);
    if (version < 1 || version > OUTPUT_VERSION)
        return REJECT(file->entry, "%s is not the output of this or an earlier release of Lamina",
                      file->path);
    variable found;
    double *time = NULL;
    TRY(find_variable(file, "time", &found));
    TRY(read_values(&found, NULL, NULL, &time));
    if (found.rank != 0 || !isfinite(*time))
        return REJECT(file->entry, "%s: 'time' must be one number", file->path);
    /* Counting steps from 0, where that fits, gives the times of an unbroken run to the bit. */
    const double steps = setup->steady ? 0 : round(*time / setup->step);
    setup->steps_before = steps * setup->step == *time ? steps : 0;
    setup->origin = setup->steps_before != 0 ? 0 : *time;
    return LAMINA_OK;
}

static lamina_status read_state(const input_file *file, void *context) {
    model *self = context;
    const char *order = text_attribute(file, NC_GLOBAL, "layer_order");
    if ((strcmp(order, "top-down") == 0) != self->data.top_down)
        return REJECT(file->entry, "%s has its layers %s, and this case does not", file->path,
                      order);
    for (const bound_input *field = self->inputs; field < self->inputs + self->input_count; field++)
        if (field->role == FIELD)
            TRY(read_field(file, self, field));
    return LAMINA_OK;
}

static lamina_status read_time_and_rows(const input_file *file, void *context) {
    TRY(read_time(file, &((model *)context)->setup));
    return find_rows(file, context);
}

lamina_status match_restart(model *self) {
    const lamina_entry *entry = lamina_entry_find(self->setup.section, "restart");
    const char *path = self->setup.files[RESTART];
    return path ? with_input_file(entry, path, read_time_and_rows, self) : LAMINA_OK;
}

lamina_status restart_model(model *self) {
    const lamina_entry *entry = lamina_entry_find(self->setup.section, "restart");
    const char *path = self->setup.files[RESTART];
    if (!path)
        return LAMINA_OK;
    TRY(with_input_file(entry, path, read_state, self));
    refresh_inputs(self, time_after(&self->setup, 0), time_after(&self->setup, 0));
    return LAMINA_OK;
}
