/* What each column adds to its basin's total, and to the range of its data. */
#include "solver/faces/faces.h"

static void widen(lm_bounds *bounds, double value) {
    *bounds = (lm_bounds){lm_min(value, bounds->low), lm_max(value, bounds->high)};
}

/* An inflow has no bound on the side that it pushes toward. */
static void push(lm_bounds *bounds, double inflow) {
    if (inflow != 0)
        widen(bounds, copysign(INFINITY, inflow));
}

void lm_find_horizontal_bounds(const lm_face_step *self) {
    const lm_horizontal *horizontal = &self->horizontal;
    const lm_layers *layers = horizontal->faces.layers;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        self->open[i] = self->is_held[i] = horizontal->held[i];
    for (lm_index s = 0; horizontal->has_open_sides && s < layers->mesh->side_count; s++) {
        const lm_side *side = &layers->mesh->sides[s];
        const lm_wall *wall = lm_lateral_wall(self->field, side->tag);
        const lm_range active = layers->active[side->column];
        for (lm_index k = active.low; k < active.high; k++) {
            if (wall->kind == LM_WALL_VALUE)
                widen(&self->bounds[side->column], lm_read(&wall->value.view, side->column, k));
            else
                push(&self->bounds[side->column], lm_read(&wall->flux.view, side->column, k));
        }
        self->open[side->column] |= wall->kind == LM_WALL_VALUE && active.high > 0;
    }
}

/* With an M-matrix, u lies between the values that the layers would reach by themselves. */
static double add_sources(const lm_face_step *self, lm_index i) {
    const lm_layers *layers = self->iteration->layers;
    const lm_array source = self->field->source.view;
    const lm_array sink = self->field->sink.view;
    lm_bounds bounds = self->bounds[i];
    double gain = 0;
    for (lm_index k = layers->active[i].low, at = i * layers->count + k; k < layers->active[i].high;
         k++, at++) {
        const double added = lm_read(&source, i, k);
        const double loss = lm_read(&sink, i, k);
        gain += layers->thickness[at] * (added - loss * self->q[at]);
        widen(&bounds,
              lm_supply(self->scheme, self->q[at], added) / lm_retention(self->scheme, loss));
    }
    self->bounds[i] = bounds;
    return gain;
}

static double add_wall(const lm_face_step *self, lm_index i, int wall) {
    const lm_layers *layers = self->iteration->layers;
    const lm_wall *own = &self->field->walls[wall];
    const lm_range active = layers->active[i];
    if (own->kind != LM_WALL_FLUX) {
        widen(&self->bounds[i], lm_read(&own->value.view, i, 0));
        self->open[i] = true;
    }
    const double flux = lm_read(&own->flux.view, i, 0);
    const double drag = lm_read(&own->drag.view, i, 0);
    const double upward = lm_read(&self->field->interface_flux.view, i, lm_wall_edge(active, wall));
    push(&self->bounds[i], flux);
    if (drag > 0)
        widen(&self->bounds[i], 0);
    return flux + (wall == LM_BOTTOM ? upward : -upward) -
           drag * self->q[i * layers->count + lm_wall_layer(active, wall)];
}

/* An explicit flux is a source in the layers where it converges. */
static void add_interface_flux(const lm_face_step *self, lm_index i) {
    const lm_array *flux = &self->field->interface_flux.view;
    const lm_range active = self->iteration->layers->active[i];
    for (lm_index k = active.low; k < active.high; k++)
        push(&self->bounds[i], lm_read(flux, i, k) - lm_read(flux, i, k + 1));
}

void lm_find_column_balances(const lm_face_step *self) {
    const lm_layers *layers = self->iteration->layers;
    const lm_field *field = self->field;
    const bool has_sources = !lm_input_is_zero(&field->source) || !lm_input_is_zero(&field->sink);
    lm_find_horizontal_bounds(self);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        double gain = 0;
        for (int wall = 0; layers->wet[i] && wall < LM_WALL_COUNT; wall++)
            gain += add_wall(self, i, wall);
        if (has_sources)
            gain += add_sources(self, i);
        if (field->interface_flux.key)
            add_interface_flux(self, i);
        self->net_gain[i] = self->scheme.rate * layers->weight[i] * gain;
    }
    for (lm_index s = 0; self->horizontal.has_open_sides && s < layers->mesh->side_count; s++)
        self->net_gain[layers->mesh->sides[s].column] +=
            self->scheme.rate *
            lm_horizontal_side_inflow(&self->horizontal, &layers->mesh->sides[s], self->q, NULL);
}

LM_WIDE static double *volumes(const lm_layers *layers, lm_index i, double weight,
                               double *restrict room) {
    const lm_range active = layers->active[i];
    const double *h = layers->thickness + i * layers->count;
    weight *= layers->weight[i];
    for (lm_index k = active.low; k < active.high; k++)
        room[k] = weight * h[k];
    for (int wall = 0; layers->has_empties[i] && wall < LM_WALL_COUNT; wall++)
        room[lm_wall_layer(active, wall)] += weight * layers->empty_mass[i][wall];
    return room;
}

const double *lm_explicit_storage(const void *step, lm_index i, double *room) {
    return volumes(((const lm_face_step *)step)->iteration->layers, i, 1, room);
}

const double *lm_implicit_storage(const void *step, lm_index i, double *room) {
    const lm_face_step *self = step;
    const lm_layers *layers = self->iteration->layers;
    const lm_field *field = self->field;
    const lm_range active = layers->active[i];
    const double weight = self->scheme.rate * layers->weight[i];
    volumes(layers, i, self->scheme.mass, room);
    for (lm_index k = active.low; !lm_input_is_zero(&field->sink) && k < active.high; k++)
        room[k] +=
            weight * layers->thickness[i * layers->count + k] * lm_read(&field->sink.view, i, k);
    for (int wall = 0; active.high > 0 && wall < LM_WALL_COUNT; wall++)
        room[lm_wall_layer(active, wall)] += weight * lm_read(&field->walls[wall].drag.view, i, 0);
    return room;
}
