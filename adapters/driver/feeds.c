/* Filling the arrays that the library reads from `case.data`. */
#include "model.h"

#include <string.h>

/* The line of a column, with the sigma of equal layers and no elevations yet. */
static line even_line(model *self, int64_t i, lamina_location location) {
    static const double whole = 1;
    const int64_t *node = &self->part.ids[i];
    const line points = {.location = location,
                         .x = self->whole.x[*node],
                         .y = self->whole.y[*node],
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

line column_line(model *self, int64_t i, lamina_location location) {
    const line points = even_line(self, i, location);
    const int n = self->data.layer_count;
    const bool top_down = self->data.top_down;
    const double *thickness = self->thickness.values + i * n;
    double depth = 0;
    for (int k = 0; k < n; k++)
        depth += thickness[top_down ? n - 1 - k : k];
    double base = location == LAMINA_AT_SURFACE ? depth : 0;
    for (int k = 0; k < points.count; k++) {
        const double h = k < n ? thickness[top_down ? n - 1 - k : k] : 0;
        const double height = base + (location == LAMINA_AT_LAYERS ? 0.5 * h : 0);
        const int at = top_down ? points.count - 1 - k : k;
        self->z[at] = self->bed.values[i] + height;
        if (depth > 0)
            self->sigma[at] = height / depth;
        base += h;
    }
    return points;
}

static void fill(model *self, const feed *target) {
    const bool geometry = target == &self->thickness || target == &self->bed;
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
}

int sample_feed(void *context, const lamina_points *points, double *values) {
    const double started = MPI_Wtime();
    const feed *from = context;
    model *self = from->owner;
    line asked = {.location = lamina_points_location(points),
                  .x = lamina_points_x(points),
                  .y = lamina_points_y(points),
                  .count = lamina_points_count(points),
                  .z = lamina_points_z(points),
                  .sigma = lamina_points_sigma(points)};
    asked.node_count = lamina_points_columns(points, &asked.nodes, &asked.weights);
    if (self->whole.corners == 0)
        asked.x = self->whole.x[asked.nodes[0]];
    evaluate(&self->data, from->source, &asked, values);
    self->library_seconds -= MPI_Wtime() - started;
    return 0;
}

static bool varies(const feed *target, unsigned with) {
    return target->source && (target->source->varies & with);
}

void refresh_feeds(model *self, double during, double end) {
    self->data.t = during;
    const bool moving = varies(&self->thickness, WITH_TIME) || varies(&self->bed, WITH_TIME);
    if (moving) {
        fill(self, &self->thickness);
        fill(self, &self->bed);
    }
    for (const feed *target = self->feeds; target < self->feeds + self->feed_count; target++) {
        self->data.t = ends_with(target->key, ".lateral.value") ? end : during;
        if (target->values && !target->is_field &&
            varies(target, moving ? WITH_TIME | WITH_HEIGHT : WITH_TIME))
            fill(self, target);
    }
    self->data.t = during;
}

static lamina_status find_source(model *self, feed *target) {
    target->owner = self;
    target->source = find_datum(&self->data, target->name);
    if (target->source)
        return use_datum(&self->data, target->source, target->location);
    if (target->is_field)
        return LAMINA_OK;
    return REJECT(lamina_entry_find(lamina_settings(self->instance), target->key),
                  "'%s' is not a number, and case.data does not define it", target->name);
}

static lamina_status bind_array(model *self, feed *target) {
    const int count = points_at(&self->data, target->location);
    target->values = NEW(double, (self->part.count * count));
    fill(self, target);
    return target->name ? lamina_bind(self->instance, target->key, target->values, count, 1)
                        : LAMINA_OK;
}

static lamina_status connect_geometry(model *self, feed *target, const char *key,
                                      lamina_location location) {
    const lamina_entry *entry = lamina_entry_find(lamina_settings(self->instance), key);
    *target = (feed){.key = key, .location = location};
    if (lamina_entry_number(entry, &target->constant) != LAMINA_OK) {
        target->name = lamina_entry_text(entry);
        TRY(find_source(self, target));
    }
    if (varies(target, WITH_Z))
        return REJECT(target->source->entry, "%s cannot depend on z, which depends on it", key);
    return bind_array(self, target);
}

static const feed *find_field(const model *self, const char *name) {
    for (int i = 0; i < self->feed_count; i++)
        if (self->feeds[i].is_field && strcmp(self->feeds[i].name, name) == 0)
            return &self->feeds[i];
    return NULL;
}

static lamina_status connect_coefficient(model *self, feed *target) {
    const feed *field = find_field(self, target->name);
    if (field && target->location != LAMINA_AT_LAYERS)
        return REJECT(lamina_entry_find(lamina_settings(self->instance), target->key),
                      "the field '%s' has a value per layer, which does not fit here", field->name);
    if (field)
        return lamina_bind(self->instance, target->key, field->values, self->data.layer_count, 1);
    TRY(find_source(self, target));
    if (ends_with(target->key, ".source") && target->source->formula && self->whole.corners > 0 &&
        varies(target, WITH_XY | WITH_NODE | WITH_HEIGHT))
        return lamina_bind_function(self->instance, target->key, sample_feed, target);
    return bind_array(self, target);
}

static lamina_status list_feeds(model *self) {
    const int count = lamina_input_count(self->instance);
    self->feeds = NEW(feed, count);
    for (int i = 0; i < count; i++) {
        feed listed = {0};
        TRY(lamina_input_describe(self->instance, i, &listed.key, &listed.name, &listed.location));
        listed.is_field = strchr(listed.key, '.') == strrchr(listed.key, '.');
        if (strncmp(listed.key, "fields.", strlen("fields.")) == 0)
            self->feeds[self->feed_count++] = listed;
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

lamina_status connect_feeds(model *self) {
    TRY(connect_geometry(self, &self->thickness, "layers.thickness", LAMINA_AT_LAYERS));
    self->data.thickness = self->thickness.source;
    TRY(connect_geometry(self, &self->bed, "layers.bed", LAMINA_AT_BED));
    TRY(list_feeds(self));
    for (feed *target = self->feeds; target < self->feeds + self->feed_count; target++) {
        if (target->is_field) {
            TRY(find_source(self, target));
            TRY(bind_array(self, target));
        }
    }
    for (feed *target = self->feeds; target < self->feeds + self->feed_count; target++)
        if (!target->is_field)
            TRY(connect_coefficient(self, target));
    return check_exact(self);
}
