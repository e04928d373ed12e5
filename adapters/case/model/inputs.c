/* Filling the arrays that the library reads from `case.data`. */
#include "model/model.h"

#include <math.h>
#include <string.h>

/* The line of a column, with the sigma of equal layers and no elevations yet. */
static line even_line(model *self, int64_t i, lamina_location location) {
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

const double *masked_where_dry(const model *self, const double *values) {
    const int n = self->data.layer_count;
    double *masked = NEW(double, (self->part.count * n));
    for (int64_t i = 0; i < self->part.count; i++) {
        bool wet = false;
        for (int k = 0; k < n; k++)
            wet |= active_thickness(self, i, k) > 0;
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

static void fill(model *self, const bound_input *target) {
    const bool geometry = strncmp(target->key, "layers.", strlen("layers.")) == 0;
    const int count = points_at(&self->data, target->location);
    for (int64_t i = 0; i < self->part.count; i++) {
        double *values = target->values + i * count;
        if (target->source) {
            const line points = (geometry ? even_line : column_line)(self, i, target->location);
            evaluate(&self->data, target->source, &points, values);
        } else {
            for (int k = 0; k < count; k++)
                values[k] = target->constant;
        }
    }
    for (int64_t at = 0;
         target == &self->thickness && target->source && at < self->part.count * count; at++)
        target->values[at] /= self->setup.refinement;
    for (int64_t at = 0; target->single && at < self->part.count * count; at++)
        target->values[at] = target->single[at] = (float)target->values[at];
}

void fetch_fields(model *self) {
    for (const bound_input *field = self->inputs; field < self->inputs + self->input_count; field++)
        for (int64_t at = 0;
             field->is_field && field->single && at < self->part.count * self->data.layer_count;
             at++)
            field->values[at] = field->single[at];
}

static int sample_law(void *context, const lamina_points *points, const double *shear,
                      double *values) {
    const double started = seconds_now();
    const bound_input *from = context;
    model *self = from->owner;
    line asked = {.location = lamina_points_location(points),
                  .x = lamina_points_x(points),
                  .y = lamina_points_y(points),
                  .count = lamina_points_count(points),
                  .z = lamina_points_z(points),
                  .sigma = lamina_points_sigma(points),
                  .shear = shear};
    asked.node_count = lamina_points_columns(points, &asked.nodes, &asked.weights);
    if (self->whole.columns.width == 0)
        asked.x = self->whole.columns.x[asked.nodes[0]];
    if (self->whole.degrees)
        asked.x = asked.y = 0;
    for (int a = 0; self->whole.degrees && a < asked.node_count; a++) {
        asked.x += asked.weights[a] * self->whole.columns.x[asked.nodes[a]];
        asked.y += asked.weights[a] * self->whole.columns.y[asked.nodes[a]];
    }
    evaluate(&self->data, from->source, &asked, values);
    self->library_seconds -= seconds_now() - started;
    return 0;
}

int sample_input(void *context, const lamina_points *points, double *values) {
    return sample_law(context, points, NULL, values);
}

static bool varies(const bound_input *target, unsigned with) {
    return target->source && (target->source->varies & with);
}

void refresh_inputs(model *self, double during, double end) {
    self->data.t = during;
    const bound_input *geometry[] = {&self->thickness, &self->bed, &self->first, &self->last};
    bool moving = false;
    for (size_t g = 0; g < sizeof geometry / sizeof(void *); g++) {
        if (varies(geometry[g], WITH_TIME)) {
            fill(self, geometry[g]);
            moving = true;
        }
    }
    for (const bound_input *target = self->inputs; target < self->inputs + self->input_count;
         target++) {
        const bool fixes_nodes = !self->whole.areas && strstr(target->key, ".lateral.") &&
                                 ends_with(target->key, ".value");
        self->data.t = fixes_nodes ? end : during;
        if (target->values && !target->is_field &&
            varies(target, moving ? WITH_TIME | WITH_HEIGHT : WITH_TIME))
            fill(self, target);
    }
    self->data.t = during;
}

static lamina_status find_source(model *self, bound_input *target) {
    target->owner = self;
    target->source = find_datum(&self->data, target->name);
    if (varies(target, WITH_SHEAR) && !ends_with(target->key, ".vertical_diffusivity"))
        return REJECT(target->source->entry, "only a vertical diffusivity can depend on the shear");
    if (target->source)
        return use_datum(&self->data, target->source, target->location);
    if (target->is_field)
        return LAMINA_OK;
    return REJECT(lamina_entry_find(lamina_settings(self->instance), target->key),
                  "'%s' is not a number, and case.data does not define it", target->name);
}

static lamina_status bind_to(model *self, const char *key, const bound_input *arrays) {
    const int count = points_at(&self->data, arrays->location);
    return arrays->single ? lamina_bind_float(self->instance, key, arrays->single, count, 1)
                          : lamina_bind(self->instance, key, arrays->values, count, 1);
}

static lamina_status bind_array(model *self, bound_input *target) {
    const int count = points_at(&self->data, target->location);
    target->values = NEW(double, (self->part.count * count));
    if (self->setup.single && target->name)
        target->single = NEW(float, (self->part.count * count));
    fill(self, target);
    return target->name ? bind_to(self, target->key, target) : LAMINA_OK;
}

static lamina_status connect_geometry(model *self, bound_input *target, const char *key,
                                      lamina_location location) {
    const lamina_entry *entry = lamina_entry_find(lamina_settings(self->instance), key);
    *target = (bound_input){.key = key, .location = location};
    if (!entry)
        return LAMINA_OK;
    if (lamina_entry_number(entry, &target->constant) != LAMINA_OK) {
        target->name = lamina_entry_text(entry);
        TRY(find_source(self, target));
    }
    if (varies(target, WITH_Z))
        return REJECT(target->source->entry, "%s cannot depend on z, which depends on it", key);
    return bind_array(self, target);
}

static const bound_input *find_field(const model *self, const char *name) {
    for (int i = 0; i < self->input_count; i++)
        if (self->inputs[i].is_field && strcmp(self->inputs[i].name, name) == 0)
            return &self->inputs[i];
    return NULL;
}

static lamina_status connect_coefficient(model *self, bound_input *target) {
    const bound_input *field = find_field(self, target->name);
    if (field && target->location != LAMINA_AT_LAYERS)
        return REJECT(lamina_entry_find(lamina_settings(self->instance), target->key),
                      "the field '%s' has a value per layer, which does not fit here", field->name);
    if (field)
        return bind_to(self, target->key, field);
    TRY(find_source(self, target));
    if (varies(target, WITH_SHEAR))
        return lamina_bind_viscosity(self->instance, target->key, sample_law, target);
    if (ends_with(target->key, ".source") && target->source->formula && !self->setup.coupled &&
        self->whole.columns.width > 0 && !self->whole.areas &&
        varies(target, WITH_XY | WITH_NODE | WITH_HEIGHT))
        return lamina_bind_function(self->instance, target->key, sample_input, target);
    return bind_array(self, target);
}

static lamina_status list_inputs(model *self) {
    const int count = lamina_input_count(self->instance);
    self->inputs = NEW(bound_input, count);
    for (int i = 0; i < count; i++) {
        bound_input listed = {0};
        TRY(lamina_input_describe(self->instance, i, &listed.key, &listed.name, &listed.location));
        listed.is_field = strchr(listed.key, '.') == strrchr(listed.key, '.');
        if (strncmp(listed.key, "fields.", strlen("fields.")) == 0)
            self->inputs[self->input_count++] = listed;
    }
    return LAMINA_OK;
}

static lamina_status check_exact(const model *self) {
    for (int i = self->data.named_count; i < self->data.count; i++) {
        const datum *exact = &self->data.items[i];
        if (!find_field(self, exact->name))
            return REJECT(exact->entry, "there is no field '%s'", exact->name);
        TRY(use_datum(&self->data, exact, LAMINA_AT_LAYERS));
    }
    return LAMINA_OK;
}

lamina_status connect_inputs(model *self) {
    TRY(connect_geometry(self, &self->thickness, "layers.thickness", LAMINA_AT_LAYERS));
    self->data.thickness = self->thickness.source;
    TRY(connect_geometry(self, &self->bed, "layers.bed", LAMINA_AT_BED));
    TRY(connect_geometry(self, &self->first, "layers.first", LAMINA_AT_BED));
    TRY(connect_geometry(self, &self->last, "layers.last", LAMINA_AT_BED));
    TRY(list_inputs(self));
    for (bound_input *target = self->inputs; target < self->inputs + self->input_count; target++) {
        if (target->is_field) {
            TRY(find_source(self, target));
            TRY(bind_array(self, target));
        }
    }
    for (bound_input *target = self->inputs; target < self->inputs + self->input_count; target++)
        if (!target->is_field)
            TRY(connect_coefficient(self, target));
    return check_exact(self);
}
