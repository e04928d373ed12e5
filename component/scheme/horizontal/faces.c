#include "scheme/horizontal/faces.h"

#include "base/processor.h"
#include "mesh/element.h"
#include "scheme/horizontal/fluxes.h"

#include <string.h>

/* Right angles leave weights that are zero but for round-off. */
#define NEGLIGIBLE_WEIGHT 1e-12

static lm_index slot_count(const lamina_mesh *mesh) {
    return mesh->graph.starts[mesh->owned];
}

void lm_faces_create(lm_faces *faces, lm_pool *pool, const lm_layers *layers) {
    const lamina_mesh *mesh = layers->mesh;
    *faces = (lm_faces){.layers = layers,
                        .level = layers->problem->horizontal == LM_LEVEL,
                        .weights = LM_NEW(pool, double, slot_count(mesh)),
                        .weighed_for = LM_NEW(pool, bool, mesh->local),
                        .width = lm_vector_width(layers->problem->instructions)};
    if (!faces->level)
        return;
    const lm_index heights = faces->width + mesh->local * (layers->count + faces->width);
    faces->vectors = (layers->count + faces->width - 1) / faces->width;
    faces->water = LM_NEW(pool, lm_heights, mesh->local);
    faces->distances = LM_NEW(pool, double, slot_count(mesh));
    faces->windows = LM_NEW(pool, lm_heights, mesh->cells ? 0 : slot_count(mesh));
    faces->shifts = LM_NEW(pool, lm_shifts, ((slot_count(mesh) - mesh->owned) * faces->vectors));
    faces->z = LM_NEW(pool, double, heights + faces->width);
    for (lm_index at = 0; faces->z && at < heights + faces->width; at++)
        faces->z[at] = NAN;
}

static void add_element(const lm_faces *faces, const lm_element *element) {
    const lamina_mesh *mesh = faces->layers->mesh;
    const lm_index *nodes = element->nodes;
    lm_sample samples[LM_MAX_POINTS];
    const int count = lm_element_samples(mesh, element, false, samples);
    for (int a = 0; a < element->reference->node_count; a++) {
        for (int b = 0; nodes[a] < mesh->owned && b < element->reference->node_count; b++) {
            if (nodes[a] == nodes[b])
                continue;
            const lm_index slot = lm_graph_slot(&mesh->graph, nodes[a], nodes[b]);
            double weight = 0;
            double own = 0;
            for (int p = 0; p < count; p++) {
                weight -= samples[p].stiffness[a][b];
                own += samples[p].stiffness[a][a] + samples[p].stiffness[b][b];
            }
            faces->weights[slot] += fabs(weight) > NEGLIGIBLE_WEIGHT * own ? weight : 0;
            if (faces->level)
                faces->distances[slot] = mesh->cells ? element->distance
                                                     : hypot(mesh->x[nodes[a]] - mesh->x[nodes[b]],
                                                             mesh->y[nodes[a]] - mesh->y[nodes[b]]);
        }
    }
}

static lamina_status weigh(lm_faces *faces) {
    const lm_layers *layers = faces->layers;
    const lamina_mesh *mesh = layers->mesh;
    const size_t size = (size_t)mesh->local * sizeof *layers->wet;
    if (memcmp(faces->weighed_for, layers->wet, size) != 0) {
        memset(faces->weights, 0, (size_t)slot_count(mesh) * sizeof *faces->weights);
        for (lm_index e = 0; e < mesh->element_count; e++)
            if (lm_element_is_wet(&mesh->elements[e], layers->wet))
                add_element(faces, &mesh->elements[e]);
        memcpy(faces->weighed_for, layers->wet, size);
    }
    faces->has_negative = false;
    for (lm_index slot = 0; !mesh->cells && slot < slot_count(mesh); slot++)
        faces->has_negative |= faces->weights[slot] < 0;
    return mesh->cells ? LAMINA_OK : lm_comm_any(layers->exchange.comm, &faces->has_negative);
}

static void find_elevations(const lm_faces *faces) {
    const lm_layers *layers = faces->layers;
    for (lm_index i = 0; i < layers->mesh->local; i++) {
        const double *h = layers->thickness + i * layers->count;
        double *z = lm_elevations(faces, i);
        double height = z[0] = layers->level_bed[i];
        for (lm_index k = 0, n = layers->wet[i] ? layers->count : 0; k < n; k++)
            z[k + 1] = height += h[k];
        faces->water[i] = (lm_heights){z[layers->active[i].low], z[layers->active[i].high]};
    }
}

/* A negative weight is only a correction to the element's other edges. Where one of those lies in
 * rock, it would diffuse backward. */
static void narrow_windows(const lm_faces *faces, const lm_element *element) {
    const lamina_mesh *mesh = faces->layers->mesh;
    const int count = element->reference->node_count;
    lm_heights common = {-DBL_MAX, DBL_MAX};
    for (int a = 0; a < count; a++) {
        const lm_heights own = faces->water[element->nodes[a]];
        common = (lm_heights){lm_max(common.low, own.low), lm_min(common.high, own.high)};
    }
    for (int a = 0; a < count; a++) {
        for (int b = 0; element->nodes[a] < mesh->owned && b < count; b++) {
            lm_heights *window =
                &faces->windows[lm_graph_slot(&mesh->graph, element->nodes[a], element->nodes[b])];
            *window =
                (lm_heights){lm_max(common.low, window->low), lm_min(common.high, window->high)};
        }
    }
}

lamina_status lm_faces_update(lm_faces *faces) {
    const lm_layers *layers = faces->layers;
    const lamina_mesh *mesh = layers->mesh;
    LM_TRY(weigh(faces));
    if (!faces->level)
        return LAMINA_OK;
    find_elevations(faces);
    for (lm_index slot = 0; faces->has_negative && slot < slot_count(mesh); slot++)
        faces->windows[slot] = (lm_heights){-DBL_MAX, DBL_MAX};
    for (lm_index e = 0; faces->has_negative && e < mesh->element_count; e++)
        if (lm_element_is_wet(&mesh->elements[e], layers->wet))
            narrow_windows(faces, &mesh->elements[e]);
    lm_flux_kernel_for(layers->problem)->find_shifts(faces);
    return LAMINA_OK;
}

bool lm_is_aligned(const lm_faces *faces, lm_index column) {
    const lm_layers *layers = faces->layers;
    const lm_graph *graph = &layers->mesh->graph;
    const double *here = lm_elevations(faces, column);
    for (lm_index slot = graph->starts[column] + 1; slot < graph->starts[column + 1]; slot++) {
        const lm_heights water = faces->water[graph->columns[slot]];
        const double *there = lm_elevations(faces, graph->columns[slot]);
        for (lm_index k = 0; faces->weights[slot] != 0 && k < layers->count; k++) {
            const double low = lm_max(here[k], water.low) + LM_SLIVER;
            const double high = lm_min(here[k + 1], water.high) - LM_SLIVER;
            if (low < high &&
                ((k > 0 && there[k - 1] > low) || (k + 1 < layers->count && there[k + 2] < high)))
                return false;
        }
    }
    return true;
}
