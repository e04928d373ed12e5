#include "scheme/layers.h"

#include "mesh/element.h"
#include "scheme/check.h"
#include "scheme/column.h"

#include <string.h>

void lm_layers_create(lm_layers *layers, lm_pool *pool, const lm_problem *problem,
                      const lamina_mesh *mesh, const lm_comm *comm) {
    const lm_index n = problem->layer_count;
    const size_t widest = (size_t)n * sizeof(double) + sizeof(lm_wall_data);
    *layers = (lm_layers){.problem = problem,
                          .mesh = mesh,
                          .exchange = lm_exchange_new(&mesh->halo, comm, pool, widest),
                          .count = n,
                          .thickness = LM_NEW(pool, double, (mesh->local * n)),
                          .bed = LM_NEW(pool, double, mesh->local),
                          .depth = LM_NEW(pool, double, mesh->local),
                          .active = LM_NEW(pool, lm_range, mesh->local),
                          .consistent =
                              problem->horizontal_mass == LM_MASS_CONSISTENT || mesh->cannot_lump,
                          .weight = LM_NEW(pool, double, mesh->owned),
                          .wet = LM_NEW(pool, bool, mesh->local),
                          .lone_area = LM_NEW(pool, double, mesh->owned)};
}

void lm_layers_gather(const lm_layers *layers, const lm_input *input, double *array) {
    const lm_index count = lm_values_per_column(layers->problem, input->location);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        const lm_range entries = lm_entries_of(layers->active[i], input->location);
        double *column = memset(array + i * count, 0, (size_t)count * sizeof *array);
        for (lm_index k = entries.low; k < entries.high; k++)
            column[k] = *lm_at(input->view, i, k);
    }
}

lamina_status lm_layers_share(const lm_layers *layers, double *array, lm_index count) {
    return lm_exchange_run(&layers->exchange, array, (size_t)count * sizeof *array);
}

bool lm_element_is_whole(const lm_layers *layers, const lm_element *element) {
    const lm_range first = layers->active[element->nodes[0]];
    bool whole = !layers->mesh->cells && first.high > 0;
    for (int a = 1; whole && a < element->reference->node_count; a++)
        whole = layers->active[element->nodes[a]].low == first.low &&
                layers->active[element->nodes[a]].high == first.high;
    return whole;
}

static void find_areas(lm_layers *layers) {
    const lamina_mesh *mesh = layers->mesh;
    for (lm_index i = 0; i < mesh->owned; i++) {
        layers->weight[i] = mesh->area[i] > 0 ? mesh->area[i] : 1;
        layers->lone_area[i] = -1; /* in no element so far */
    }
    for (const lm_element *e = mesh->elements;
         !mesh->cells && e != mesh->elements + mesh->element_count; e++) {
        double area[LM_MAX_NODES] = {0};
        const bool whole = lm_element_is_whole(layers, e);
        if (!whole)
            lm_element_areas(mesh, e, area);
        for (int a = 0; a < e->reference->node_count; a++) {
            const lm_index i = e->nodes[a];
            if (i >= mesh->owned)
                continue;
            layers->lone_area[i] = lm_max(layers->lone_area[i], 0) + area[a];
            if (lm_element_is_wet(e, layers->wet))
                layers->weight[i] = mesh->area[i];
        }
    }
    for (lm_index i = 0; i < mesh->owned; i++) {
        if (layers->lone_area[i] < 0 || layers->weight[i] != mesh->area[i])
            layers->lone_area[i] = layers->weight[i];
        if (!layers->wet[i])
            layers->lone_area[i] = 0;
    }
}

lamina_status lm_layers_update(lm_layers *layers) {
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        layers->active[i] = lm_wet_layers(layers->problem, i);
    lm_layers_gather(layers, &layers->problem->thickness, layers->thickness);
    lm_layers_gather(layers, &layers->problem->bed, layers->bed);
    LM_TRY(lm_exchange_run(&layers->exchange, layers->active, sizeof *layers->active));
    for (lm_index i = 0; i < layers->mesh->local; i++)
        layers->wet[i] = layers->active[i].high > 0;
    LM_TRY(lm_layers_share(layers, layers->thickness, layers->count));
    LM_TRY(lm_layers_share(layers, layers->bed, 1));
    for (lm_index i = 0; i < layers->mesh->local; i++) {
        layers->depth[i] = 0;
        for (lm_index k = 0; k < layers->count; k++)
            layers->depth[i] += layers->thickness[i * layers->count + k];
    }
    find_areas(layers);
    return LAMINA_OK;
}

void lm_interpolate(lm_place place, const double *array, lm_index count, double *restrict result) {
    memset(result, 0, (size_t)count * sizeof *result);
    for (int a = 0; a < place.count; a++)
        if (place.weights[a] != 0)
            lm_add_scaled(count, place.weights[a], array + place.columns[a] * count, result);
}

LM_WIDE const double *lm_interpolate_size(lm_place place, const double *array, lm_index count,
                                          double *restrict room) {
    const double *lines[LM_MAX_NODES] = {array};
    for (int a = 0; a < place.count; a++) {
        lines[a] = array + place.columns[a] * count;
        if (place.weights[a] == 1)
            return lines[a];
    }
    lm_combine(count, place.count, place.weights, lines, room);
    for (lm_index k = 0; k < count; k++)
        room[k] = lm_max(room[k], 0);
    return room;
}
