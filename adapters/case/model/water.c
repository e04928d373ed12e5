/* Where the water is: active layers, heights, and dry columns. */
#include "model/model.h"

#include <math.h>

line even_line(model *self, int64_t i, lamina_location location) {
    static const double whole = 1;
    const int64_t *node = &self->part.ids[i];
    const line points = {.location = location,
                         .x = self->whole.columns.x[*node],
                         .y = self->whole.columns.y[*node],
                         .count = points_at(&self->data, location),
                         .z = self->z,
                         .sigma = self->sigma,
                         .node_count = 1,
                         .nodes = node,
                         .weights = &whole};
    for (int k = 0; k < points.count; k++)
        self->sigma[k] = even_sigma(&self->data, location, k);
    return points;
}

bool is_active(const model *self, int64_t i, int k) {
    return !(self->first.values && k + self->index_base < self->first.values[i]) &&
           !(self->last.values && k + self->index_base > self->last.values[i]);
}

double active_thickness(const model *self, int64_t i, int k) {
    return is_active(self, i, k) ? self->thickness.values[i * self->data.layer_count + k] : 0;
}

static bool is_wet(const model *self, int64_t i) {
    bool wet = false;
    for (int k = 0; k < self->data.layer_count; k++)
        wet |= active_thickness(self, i, k) > 0;
    return wet;
}

const double *masked_where_dry(const model *self, const double *values) {
    const int n = self->data.layer_count;
    double *masked = NEW(double, (self->part.count * n));
    for (int64_t i = 0; i < self->part.count; i++) {
        const bool wet = is_wet(self, i);
        for (int k = 0; k < n; k++)
            masked[i * n + k] = wet && is_active(self, i, k) ? values[i * n + k] : NAN;
    }
    return masked;
}

line column_line(model *self, int64_t i, lamina_location location) {
    const line points = even_line(self, i, location);
    const int n = self->data.layer_count;
    const bool top_down = self->data.top_down;
    double depth = 0;
    for (int k = 0; k < n; k++)
        depth += active_thickness(self, i, top_down ? n - 1 - k : k);
    double base = location == LAMINA_AT_SURFACE ? depth : 0;
    for (int k = 0; k < points.count; k++) {
        const double h = k < n ? active_thickness(self, i, top_down ? n - 1 - k : k) : 0;
        const double height = base + (location == LAMINA_AT_LAYERS ? 0.5 * h : 0);
        const int at = top_down ? points.count - 1 - k : k;
        self->z[at] = self->bed.values[i] + height;
        if (depth > 0)
            self->sigma[at] = height / depth;
        base += h;
    }
    return points;
}

static void check_profiles(const data_table *data, double lowest, double highest) {
    for (const datum *item = data->items; item < data->items + data->count; item++) {
        const bool by_sigma = item->argument == &data->sigma;
        if (!item->used || item->table.count < 2 || !(by_sigma || item->argument == &data->z))
            continue;
        const double ends[] = {item->table.knots[0], item->table.knots[item->table.count - 1]};
        const double water[] = {by_sigma ? 0 : lowest, by_sigma ? 1 : highest};
        const double low = fmin(ends[0], ends[1]) + 0.0;
        const double high = fmax(ends[0], ends[1]) + 0.0;
        if (high <= water[0] || low >= water[1])
            warn("the profile '%s' lies wholly outside the water, so it is constant there: it "
                 "spans %s = "
                 "%g to %g, and the water %g to %g%s",
                 item->name, by_sigma ? "sigma" : "z", low, high, water[0], water[1],
                 by_sigma ? "" : ". Check layers.bed, and that `depth` is -z");
    }
}

void survey_water(model *self) {
    double *areas = NEW(double, self->part.count);
    double sums[] = {0, 0};
    double reach[] = {-INFINITY, -INFINITY}; /* downward and upward */
    (void)lamina_mesh_areas(self->mesh, areas);
    for (int64_t i = 0; i < self->part.count; i++) {
        sums[0] += areas[i];
        if (!is_wet(self, i))
            continue;
        sums[1] += areas[i];
        reach[0] = fmax(reach[0], -self->bed.values[i]);
        reach[1] = fmax(reach[1], column_line(self, i, LAMINA_AT_SURFACE).z[0]);
    }
    if (world_size() > 1) {
        MPI_Allreduce(MPI_IN_PLACE, sums, 2, MPI_DOUBLE, MPI_SUM, world());
        MPI_Allreduce(MPI_IN_PLACE, reach, 2, MPI_DOUBLE, MPI_MAX, world());
    }
    self->area = sums[0];
    self->wet_area = sums[1];
    if (self->wet_area > 0)
        check_profiles(&self->data, 0 - reach[0], reach[1]);
    else
        warn("all columns are dry at the start; check the sign of the depth behind "
             "layers.thickness");
}
