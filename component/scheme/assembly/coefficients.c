/* Copies a field's inputs from the host's layout to the assembly's, ghosts included. */
#include "scheme/assembly/terms.h"

#include <string.h>

static lm_wall_data wall_data_at(const lm_wall *wall, lm_index column) {
    return (lm_wall_data){
        lm_read(&wall->flux.view, column, 0), lm_read(&wall->drag.view, column, 0),
        lm_read(&wall->value.view, column, 0), lm_read(&wall->coefficient.view, column, 0)};
}

/* Where the empty layers at a wall stay in the column, they must put no resistance between the wall
 * and the water. A flux or a drag acts on the outer layer's mean, and so crosses its half too. */
static void join_wall_to_water(const lm_assembly *assembly, lm_index i, int wall) {
    const lm_layers *layers = assembly->layers;
    const lm_range water = lm_water_in(layers, i, layers->active[i]);
    const lm_index inward = wall == LM_BOTTOM ? 1 : -1;
    const lm_index edge = lm_wall_edge(layers->active[i], wall);
    const lm_index start = lm_wall_edge(water, wall);
    double *kv = assembly->kv + i * (layers->count + 1);
    kv[edge] = kv[start];
    for (lm_index k = edge + inward; edge != start && k != start + inward; k += inward)
        if (k != start || !lm_wall_exchanges(assembly->field->walls[wall].kind))
            kv[k] = LM_NO_RESISTANCE;
}

static void gather_walls(const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    const lm_field *field = assembly->field;
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
            assembly->walls[wall][i] =
                layers->wet[i] ? wall_data_at(&field->walls[wall], i) : (lm_wall_data){0};
            if (layers->has_empties[i] && !layers->trims)
                join_wall_to_water(assembly, i, wall);
        }
        if (layers->has_empties[i])
            lm_join_empty_layers(
                lm_assembly_column(assembly, i),
                layers->active[i].high - layers->active[i].low < 2 ||
                    lm_read(&field->settling_velocity.view, i, layers->active[i].low + 1) >= 0,
                LM_NO_RESISTANCE);
    }
}

/* range = {-lowest, highest}, so that one maximum reduces both. */
static void widen(double range[2], double value) {
    range[0] = lm_max(range[0], -value);
    range[1] = lm_max(range[1], value);
}

/* Takes in every value that column i starts from or is drawn toward. */
static void widen_by_column(const lm_assembly *assembly, lm_index i, double range[2]) {
    const lm_index n = assembly->layers->count;
    const lm_range active = assembly->layers->active[i];
    for (lm_index at = i * n + active.low; at < i * n + active.high; at++) {
        if (assembly->scheme.mass > 0 && !lm_vanished(assembly->layers->thickness[at]))
            widen(range, assembly->q[at]);
        if (assembly->sink[at] != 0 || lm_drifts(assembly->field))
            widen(range, 0);
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (assembly->field->walls[wall].kind != LM_WALL_FLUX || assembly->walls[wall][i].drag > 0)
            widen(range, assembly->walls[wall][i].value);
}

static void widen_by_sides(const lm_assembly *assembly, double range[2]) {
    const lm_layers *layers = assembly->layers;
    for (const lm_side *side = layers->mesh->sides;
         side < layers->mesh->sides + layers->mesh->side_count; side++) {
        const lm_wall *wall = lm_lateral_wall(assembly->field, side->tag);
        const lm_range active = layers->active[side->column];
        for (lm_index k = active.low; wall->kind == LM_WALL_VALUE && k < active.high; k++)
            widen(range, lm_read(&wall->value.view, side->column, k));
    }
}

/* The reference is the number in that range nearest to zero. A constant then stays exactly
 * constant, and no value grows by the shift, so none loses digits. */
static lamina_status subtract_reference(lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    const lm_index n = layers->count;
    double range[2] = {-DBL_MAX, -DBL_MAX};
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            widen_by_column(assembly, i, range);
    widen_by_sides(assembly, range);
    LM_TRY(lm_comm_max(layers->exchange.comm, range, 2));
    assembly->range[0] = -range[0];
    assembly->range[1] = range[1];
    assembly->reference = -range[0] > range[1] ? 0 : lm_min(lm_max(-range[0], 0), range[1]);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        for (lm_index at = i * n; assembly->scheme.mass > 0 && at < (i + 1) * n; at++)
            assembly->q[at] = layers->wet[i] ? assembly->q[at] - assembly->reference : 0;
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            assembly->walls[wall][i].value -= assembly->reference;
    }
    return LAMINA_OK;
}

static void find_knots(const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    const lm_index n = layers->count;
    for (lm_index i = 0; i < layers->mesh->local; i++) {
        double base = 0;
        for (lm_index k = 0, at = i * n; k < n; k++, at++) {
            const double below = 0.5 * lm_span_below(assembly, k) * layers->thickness[at];
            assembly->knot[at] = layers->level_bed[i] + (base + below);
            base += layers->thickness[at];
        }
        assembly->depth[i] = base;
    }
}

lamina_status lm_share_vertical_coefficients(const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    LM_TRY(lm_layers_share(layers, assembly->kv, layers->count + 1));
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        LM_TRY(lm_exchange_run(&layers->exchange, assembly->walls[wall], sizeof(lm_wall_data)));
    return LAMINA_OK;
}

/* `filled` tells whether the array holds anything but zeros. */
static lamina_status gather_unless_zero(const lm_assembly *assembly, const lm_input *input,
                                        double *array, bool *filled) {
    if (!*filled && lm_input_is_zero(input))
        return LAMINA_OK;
    *filled = !lm_input_is_zero(input);
    lm_layers_gather(assembly->layers, input, array);
    return assembly->layers->consistent
               ? lm_layers_share(assembly->layers, array, assembly->layers->count)
               : LAMINA_OK;
}

lamina_status lm_gather_coefficients(lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    const lm_field *field = assembly->field;
    if (assembly->scheme.mass > 0)
        lm_layers_gather(layers, &field->values, assembly->q);
    else if (assembly->has_q)
        memset(assembly->q, 0, (size_t)(layers->mesh->local * layers->count) * sizeof(double));
    assembly->has_q = assembly->scheme.mass > 0;
    lm_layers_gather(layers, &field->vertical_diffusivity, assembly->kv);
    lm_layers_gather(layers, &field->horizontal_diffusivity, assembly->kh);
    LM_TRY(gather_unless_zero(assembly, &field->sink, assembly->sink, &assembly->has_sink));
    LM_TRY(gather_unless_zero(assembly, &field->source, assembly->source, &assembly->has_source));
    gather_walls(assembly);
    lm_find_held_columns(layers, field, assembly->held);
    if (lm_has_slope_terms(assembly))
        find_knots(assembly);
    LM_TRY(subtract_reference(assembly));
    if (assembly->has_q && assembly->layers->consistent)
        LM_TRY(lm_layers_share(layers, assembly->q, layers->count));
    return lm_layers_share(layers, assembly->kh, layers->count);
}
