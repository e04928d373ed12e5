/* Filling the arrays that the library reads from `case.data`. */
#include "model/model.h"

#include <string.h>

static void fill(model *self, const bound_input *target) {
    const int count = points_at(&self->data, target->location);
    for (int64_t i = 0; i < self->part.count; i++) {
        double *values = target->values + i * count;
        if (target->source) {
            const line points =
                (target->role == GEOMETRY ? even_line : column_line)(self, i, target->location);
            evaluate(&self->data, target->source, &points, values);
        } else {
            for (int k = 0; k < count; k++)
                values[k] = target->constant;
        }
    }
    for (int64_t at = 0;
         target == &self->thickness && target->source && at < self->part.count * count; at++)
        target->values[at] /= self->setup.refinement;
    /* The bed is an elevation, also where its variable is a depth. */
    for (int64_t at = 0; target == &self->bed && target->source && target->source->downward &&
                         at < self->part.count;
         at++)
        target->values[at] = -target->values[at];
    for (int64_t at = 0; target->single && at < self->part.count * count; at++)
        target->values[at] = target->single[at] = (float)target->values[at];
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
    const bound_input *geometry[] = GEOMETRY_OF(self);
    bool moving = false;
    for (int g = 0; g < GEOMETRY_COUNT; g++) {
        if (varies(geometry[g], WITH_TIME)) {
            fill(self, geometry[g]);
            moving = true;
        }
    }
    for (const bound_input *target = self->inputs; target < self->inputs + self->input_count;
         target++) {
        const bool fixes_nodes = !self->whole.areas && target->role == SIDE_VALUE;
        self->data.t = fixes_nodes ? end : during;
        if (target->values && target->role != FIELD &&
            varies(target, moving ? WITH_TIME | WITH_HEIGHT : WITH_TIME))
            fill(self, target);
    }
    self->data.t = during;
}

static lamina_status find_source(model *self, bound_input *target) {
    target->owner = self;
    target->source = find_datum(&self->data, target->name);
    if (varies(target, WITH_SHEAR) && target->role != VERTICAL_DIFFUSIVITY)
        return REJECT(target->source->entry, "only a vertical diffusivity can depend on the shear");
    if (target->source)
        return use_datum(&self->data, target->source, target->location);
    if (target->role == FIELD)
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
    *target = (bound_input){.key = key, .location = location, .role = GEOMETRY};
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
        if (self->inputs[i].role == FIELD && strcmp(self->inputs[i].name, name) == 0)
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
    if (target->role == SOURCE && target->source->formula && !self->setup.coupled &&
        self->whole.columns.width > 0 && !self->whole.areas &&
        varies(target, WITH_XY | WITH_NODE | WITH_HEIGHT))
        return lamina_bind_function(self->instance, target->key, sample_input, target);
    return bind_array(self, target);
}

static input_role role_of(const bound_input *listed) {
    if (!starts_with(listed->key, "fields."))
        return strcmp(listed->key, "layers.buoyancy") == 0 ? OTHER_INPUT : GEOMETRY;
    if (strcmp(listed->key + strlen("fields."), listed->name) == 0)
        return FIELD;
    if (strstr(listed->key, ".lateral."))
        return ends_with(listed->key, ".value") ? SIDE_VALUE : OTHER_INPUT;
    return ends_with(listed->key, ".source")                 ? SOURCE
           : ends_with(listed->key, ".vertical_diffusivity") ? VERTICAL_DIFFUSIVITY
                                                             : OTHER_INPUT;
}

static lamina_status list_inputs(model *self) {
    const int count = lamina_input_count(self->instance);
    self->inputs = NEW(bound_input, count);
    for (int i = 0; i < count; i++) {
        bound_input listed = {0};
        TRY(lamina_input_describe(self->instance, i, &listed.key, &listed.name, &listed.location));
        listed.role = role_of(&listed);
        if (listed.role != GEOMETRY)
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
        if (target->role == FIELD) {
            TRY(find_source(self, target));
            TRY(bind_array(self, target));
        }
    }
    for (bound_input *target = self->inputs; target < self->inputs + self->input_count; target++)
        if (target->role != FIELD)
            TRY(connect_coefficient(self, target));
    return check_exact(self);
}
