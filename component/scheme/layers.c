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
                          .wet = LM_NEW(pool, bool, mesh->local),
                          .lone_area = LM_NEW(pool, double, mesh->owned)};
}

void lm_layers_gather(const lm_layers *layers, const lm_input *input, double *array) {
    const lm_index count = lm_values_per_column(layers->problem, input->location);
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        for (lm_index k = 0; k < count; k++)
            array[i * count + k] = layers->wet[i] ? *lm_at(input->view, i, k) : 0;
}

lamina_status lm_layers_share(const lm_layers *layers, double *array, lm_index count) {
    return lm_exchange_run(&layers->exchange, array, (size_t)count * sizeof *array);
}

static void find_lone_areas(lm_layers *layers) {
    const lamina_mesh *mesh = layers->mesh;
    for (lm_index i = 0; i < mesh->owned; i++) {
        const bool in_element = mesh->graph.starts[i + 1] - mesh->graph.starts[i] > 1;
        layers->lone_area[i] = in_element || !layers->wet[i] ? 0 : lm_mesh_weight(mesh, i);
    }
    for (lm_index e = 0; e < mesh->element_count; e++) {
        const lm_element *element = &mesh->elements[e];
        if (lm_element_is_wet(element, layers->wet))
            continue;
        double area[LM_MAX_NODES];
        lm_element_areas(mesh, element, area);
        for (int a = 0; a < element->reference->node_count; a++)
            if (element->nodes[a] < mesh->owned && layers->wet[element->nodes[a]])
                layers->lone_area[element->nodes[a]] += area[a];
    }
}

lamina_status lm_layers_update(lm_layers *layers) {
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        layers->wet[i] = lm_column_is_wet(layers->problem, i);
    lm_layers_gather(layers, &layers->problem->thickness, layers->thickness);
    lm_layers_gather(layers, &layers->problem->bed, layers->bed);
    LM_TRY(lm_exchange_run(&layers->exchange, layers->wet, sizeof *layers->wet));
    LM_TRY(lm_layers_share(layers, layers->thickness, layers->count));
    LM_TRY(lm_layers_share(layers, layers->bed, 1));
    find_lone_areas(layers);
    return LAMINA_OK;
}

void lm_interpolate(lm_place place, const double *array, lm_index count, double *restrict result) {
    memset(result, 0, (size_t)count * sizeof *result);
    for (int a = 0; a < place.count; a++)
        if (place.weights[a] != 0)
            lm_add_scaled(count, place.weights[a], array + place.columns[a] * count, result);
}
