/* Copies a field's inputs from the host's layout to the assembly's, ghosts included. */
#include "scheme/assembly.h"

#include <string.h>

static lm_wall_data wall_data_at(const lm_wall *wall, lm_index column) {
    return (lm_wall_data){*lm_at(wall->flux.view, column, 0), *lm_at(wall->drag.view, column, 0),
                          *lm_at(wall->value.view, column, 0),
                          *lm_at(wall->coefficient.view, column, 0)};
}

static void gather_walls(const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
            lm_wall_data *data = &assembly->walls[wall][i];
            *data =
                layers->wet[i] ? wall_data_at(&assembly->field->walls[wall], i) : (lm_wall_data){0};
            if (layers->wet[i] && assembly->field->walls[wall].kind == LM_WALL_FLUX)
                lm_vanished_open_wall(lm_assembly_column(assembly, i), wall);
        }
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
    for (lm_index k = 0, at = i * n; k < n; k++, at++) {
        if (assembly->scheme.mass > 0 && !lm_vanished(assembly->layers->thickness[at]))
            widen(range, assembly->q[at]);
        if (assembly->sink[at] > 0 || assembly->field->settling.velocity.key)
            widen(range, 0);
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (assembly->field->walls[wall].kind != LM_WALL_FLUX || assembly->walls[wall][i].drag > 0)
            widen(range, assembly->walls[wall][i].value);
}

/* Where two values meet at a node, the later tag's holds. */
static void find_lateral_values(const lm_assembly *assembly, double range[2]) {
    const lm_layers *layers = assembly->layers;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        assembly->fixed[i] = NULL;
    for (int tag = -1; tag < layers->mesh->tag_count; tag++) {
        const lm_wall *wall = lm_lateral_wall(assembly->field, tag);
        for (lm_index s = 0; wall->kind == LM_WALL_VALUE && s < layers->mesh->side_count; s++) {
            const lm_side *side = &layers->mesh->sides[s];
            if (side->tag != tag || !layers->wet[side->column])
                continue;
            if (side->distance == 0)
                assembly->fixed[side->column] = &wall->value;
            for (lm_index k = layers->active[side->column].low;
                 k < layers->active[side->column].high; k++)
                widen(range, *lm_at(wall->value.view, side->column, k));
        }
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
    find_lateral_values(assembly, range);
    LM_TRY(lm_comm_max(layers->exchange.comm, range, 2));
    assembly->range[0] = -range[0];
    assembly->range[1] = range[1];
    assembly->reference = -range[0] > range[1] ? 0 : lm_min(lm_max(-range[0], 0), range[1]);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        for (lm_index at = i * n; at < (i + 1) * n; at++)
            assembly->q[at] = layers->wet[i] && assembly->scheme.mass > 0
                                  ? assembly->q[at] - assembly->reference
                                  : 0;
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
            assembly->knot[at] = layers->bed[i] + (base + below);
            base += layers->thickness[at];
        }
    }
}

static lamina_status share(const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    const lm_index n = layers->count;
    LM_TRY(lm_layers_share(layers, assembly->kv, n + 1));
    LM_TRY(lm_layers_share(layers, assembly->kh, n));
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        LM_TRY(lm_exchange_run(&layers->exchange, assembly->walls[wall], sizeof(lm_wall_data)));
    if (!assembly->system.consistent)
        return LAMINA_OK;
    LM_TRY(lm_layers_share(layers, assembly->q, n));
    LM_TRY(lm_layers_share(layers, assembly->sink, n));
    return lm_layers_share(layers, assembly->source, n);
}

lamina_status lm_gather_coefficients(lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    const lm_field *field = assembly->field;
    if (assembly->scheme.mass > 0)
        lm_layers_gather(layers, &field->values, assembly->q);
    lm_layers_gather(layers, &field->vertical_diffusivity, assembly->kv);
    lm_layers_gather(layers, &field->horizontal_diffusivity, assembly->kh);
    lm_layers_gather(layers, &field->sink, assembly->sink);
    lm_layers_gather(layers, &field->source, assembly->source);
    gather_walls(assembly);
    find_knots(assembly);
    LM_TRY(subtract_reference(assembly));
    return share(assembly);
}
