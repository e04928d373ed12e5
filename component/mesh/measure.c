/* Checks the elements' shapes, and gives each column its area and its share of the boundary. */
#include "mesh/element.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Its ends, in order of id; both the same at the end of a segment. */
typedef struct {
    int64_t ids[2];
    lm_index nodes[2];
} facet;

static lamina_status check_shape(const lamina_mesh *mesh, const lm_element *element) {
    const lm_reference *reference = element->reference;
    double lowest = INFINITY;
    double highest = -INFINITY;
    for (int a = 0; a < reference->node_count; a++) {
        lm_shapes shapes;
        lm_element_shapes(mesh, element, reference->nodes[a], &shapes);
        const double jacobian = isfinite(shapes.jacobian) ? shapes.jacobian : 0;
        lowest = lm_min(lowest, jacobian);
        highest = lm_max(highest, jacobian);
    }
    /* One corner of a quadrilateral may be straight, but none may turn back. */
    if ((lowest >= 0 && highest > 0) || (highest <= 0 && lowest < 0))
        return LAMINA_OK;
    const lm_index *nodes = element->nodes;
    return LM_FAIL(LAMINA_BAD_MESH,
                   "the element with nodes %" PRId64 " and %" PRId64
                   ", at (%g, %g), is degenerate or not convex",
                   mesh->ids[nodes[0]], mesh->ids[nodes[1]], mesh->x[nodes[0]], mesh->y[nodes[0]]);
}

static lamina_status add_areas(lamina_mesh *mesh) {
    for (lm_index e = 0; e < mesh->element_count; e++) {
        const lm_element *element = &mesh->elements[e];
        LM_TRY(check_shape(mesh, element));
        double area[LM_MAX_NODES];
        lm_element_areas(mesh, element, area);
        for (int a = 0; a < element->reference->node_count; a++)
            if (element->nodes[a] < mesh->owned)
                mesh->area[element->nodes[a]] += area[a];
    }
    return LAMINA_OK;
}

static facet facet_of(const lamina_mesh *mesh, const lm_element *element, int index) {
    const int *corners = element->reference->facets[index];
    const lm_index a = element->nodes[corners[0]];
    const lm_index b = element->nodes[corners[element->reference->nodes_per_facet - 1]];
    if (mesh->ids[a] < mesh->ids[b])
        return (facet){{mesh->ids[a], mesh->ids[b]}, {a, b}};
    return (facet){{mesh->ids[b], mesh->ids[a]}, {b, a}};
}

static int compare_facets(const void *a, const void *b) {
    const int64_t *first = ((const facet *)a)->ids;
    const int64_t *second = ((const facet *)b)->ids;
    return first[0] != second[0] ? LM_COMPARE(first[0], second[0])
                                 : LM_COMPARE(first[1], second[1]);
}

static void add_to_perimeter(lamina_mesh *mesh, const facet *side) {
    const lm_index a = side->nodes[0];
    const lm_index b = side->nodes[1];
    const double length = a == b ? 1 : hypot(mesh->x[a] - mesh->x[b], mesh->y[a] - mesh->y[b]);
    for (int end = 0; end < 2; end++)
        if (side->nodes[end] < mesh->owned)
            mesh->perimeter[side->nodes[end]] += length / 2;
}

/* All elements round an owned node are here, so a facet of it that occurs once is boundary. */
static lamina_status add_perimeters(lamina_mesh *mesh, lm_pool *scratch) {
    facet *facets = LM_NEW(scratch, facet, mesh->element_count * LM_MAX_FACETS);
    LM_TRY(lm_pool_status(scratch));
    lm_index count = 0;
    for (lm_index e = 0; e < mesh->element_count; e++)
        for (int f = 0; f < mesh->elements[e].reference->facet_count; f++)
            facets[count++] = facet_of(mesh, &mesh->elements[e], f);
    qsort(facets, (size_t)count, sizeof *facets, compare_facets);
    for (lm_index f = 0; f < count; f++)
        if ((f == 0 || compare_facets(&facets[f - 1], &facets[f]) != 0) &&
            (f + 1 == count || compare_facets(&facets[f], &facets[f + 1]) != 0))
            add_to_perimeter(mesh, &facets[f]);
    return LAMINA_OK;
}

lamina_status lm_mesh_measure(lamina_mesh *mesh, lm_pool *scratch) {
    LM_TRY(add_areas(mesh));
    return add_perimeters(mesh, scratch);
}
