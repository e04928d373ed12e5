/* What each column adds to its basin's total, and to the range of its data. */
#include "solver/faces/faces.h"

#include <string.h>

static void widen(lm_bounds *bounds, double value) {
    *bounds = (lm_bounds){lm_min(value, bounds->low), lm_max(value, bounds->high)};
}

static void add_side(const lm_face_step *self, const lm_side *side) {
    const lm_layers *layers = self->iteration->layers;
    const lm_index i = side->column;
    const bool has_value = lm_lateral_wall(self->field, side->tag)->kind == LM_WALL_VALUE;
    for (lm_index k = layers->active[i].low; k < layers->active[i].high; k++) {
        const lm_inflow inflow = lm_side_inflow(layers, self->field, side, k, 0);
        self->side_source[i * layers->count + k] += inflow.flux / layers->weight[i];
        if (has_value)
            widen(&self->bounds[i],
                  lm_read(&lm_lateral_wall(self->field, side->tag)->value.view, i, k));
    }
    self->open[i] |= has_value && layers->wet[i];
}

static void add_sides(const lm_face_step *self) {
    const lm_layers *layers = self->iteration->layers;
    const lamina_mesh *mesh = layers->mesh;
    for (lm_index s = 0; s < mesh->side_count; s++)
        memset(self->side_source + mesh->sides[s].column * layers->count, 0,
               (size_t)layers->count * sizeof *self->side_source);
    for (lm_index s = 0; s < mesh->side_count; s++)
        add_side(self, &mesh->sides[s]);
}

/* What the given vertical fluxes bring a layer, per area. */
static double convergence_in(const lm_face_step *self, lm_index i, lm_index k) {
    const lm_field *field = self->field;
    double inflow =
        lm_read(&field->interface_flux.view, i, k) - lm_read(&field->interface_flux.view, i, k + 1);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (k == lm_wall_layer(self->iteration->layers->active[i], wall))
            inflow += lm_read(&field->walls[wall].flux.view, i, 0);
    return inflow;
}

/* With an M-matrix, u lies between the values that the layers would reach by themselves. Returns
 * what the layer gains per area and time, but for the sides. */
static double add_layer(const lm_face_step *self, lm_index i, lm_index k) {
    const lm_layers *layers = self->iteration->layers;
    const lm_index at = i * layers->count + k;
    const double source = lm_read(&self->field->source.view, i, k);
    const double sink = lm_read(&self->field->sink.view, i, k);
    const double inflow = convergence_in(self, i, k);
    const double added = source + (self->horizontal.has_open_sides ? self->side_source[at] : 0) +
                         inflow / lm_max(lm_layers_mass(layers, i, k), LM_VANISHED);
    widen(&self->bounds[i],
          lm_supply(self->scheme, self->q[at], added) / lm_retention(self->scheme, sink));
    return inflow + layers->thickness[at] * (source - sink * self->q[at]);
}

/* Returns what its drag gains the column. */
static double add_wall(const lm_face_step *self, lm_index i, int wall) {
    const lm_layers *layers = self->iteration->layers;
    const lm_wall *own = &self->field->walls[wall];
    if (own->kind != LM_WALL_FLUX) {
        widen(&self->bounds[i], lm_read(&own->value.view, i, 0));
        self->open[i] = true;
    }
    const double drag = lm_read(&own->drag.view, i, 0);
    if (drag > 0)
        widen(&self->bounds[i], 0);
    return -drag * self->q[i * layers->count + lm_wall_layer(layers->active[i], wall)];
}

/* Unless something acts `throughout` the column, only the walls' layers gain. */
static double add_column(const lm_face_step *self, lm_index i, bool throughout) {
    const lm_range active = self->iteration->layers->active[i];
    const lm_index apart = active.high - 1 - active.low;
    double gain = add_wall(self, i, LM_BOTTOM) + add_wall(self, i, LM_SURFACE);
    for (lm_index k = active.low; k < active.high; k += throughout || apart == 0 ? 1 : apart)
        gain += add_layer(self, i, k);
    return gain;
}

void lm_find_column_balances(const lm_face_step *self) {
    const lm_layers *layers = self->iteration->layers;
    const lm_field *field = self->field;
    const bool throughout = !lm_input_is_zero(&field->source) || !lm_input_is_zero(&field->sink) ||
                            field->interface_flux.key || self->horizontal.has_open_sides;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        self->open[i] = self->is_held[i] = self->horizontal.held[i];
    if (self->horizontal.has_open_sides)
        add_sides(self);
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        self->net_gain[i] =
            layers->wet[i] ? self->scheme.rate * layers->weight[i] * add_column(self, i, throughout)
                           : 0;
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

const double *lm_face_storage(const void *step, lm_index i, double *room) {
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
