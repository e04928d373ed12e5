/* Checks the elements' shapes, and gives each column its area and its share of the boundary. */
#include "mesh/build.h"
#include "mesh/element.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

/* Its ends, in order of id; both the same at the end of a segment. */
typedef struct {
    int64_t ids[2];
    const lm_element *element;
    int index;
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

static lamina_status check_middles(const lamina_mesh *mesh, const lm_element *element) {
    const lm_reference *reference = element->reference;
    const lm_index *nodes = element->nodes;
    for (int a = reference->corner_count; a < reference->node_count; a++) {
        lm_shapes shapes;
        lm_element_shapes(mesh, element, reference->nodes[a], &shapes);
        if (hypot(shapes.x - mesh->x[nodes[a]], shapes.y - mesh->y[nodes[a]]) >
            1e-3 * hypot(shapes.x - mesh->x[nodes[0]], shapes.y - mesh->y[nodes[0]]))
            return LM_FAIL(LAMINA_BAD_MESH,
                           "node %" PRId64
                           " should be at (%g, %g): quadratic elements have straight sides",
                           mesh->ids[nodes[a]], shapes.x, shapes.y);
    }
    return LAMINA_OK;
}

static lamina_status add_areas(lamina_mesh *mesh) {
    for (lm_index e = 0; e < mesh->element_count; e++) {
        const lm_element *element = &mesh->elements[e];
        LM_TRY(check_shape(mesh, element));
        LM_TRY(check_middles(mesh, element));
        double area[LM_MAX_NODES];
        lm_element_areas(mesh, element, area);
        for (int a = 0; a < element->reference->node_count; a++)
            if (element->nodes[a] < mesh->owned)
                mesh->area[element->nodes[a]] += area[a];
    }
    return LAMINA_OK;
}

static facet facet_of(const lamina_mesh *mesh, const lm_element *element, int index) {
    const int64_t a = mesh->ids[element->nodes[element->reference->facets[index][0]]];
    const int64_t b = mesh->ids[element->nodes[element->reference->facets[index][1]]];
    return (facet){{a < b ? a : b, a < b ? b : a}, element, index};
}

int lm_compare_ends(const void *a, const void *b) {
    const int64_t *first = a;
    const int64_t *second = b;
    return first[0] != second[0] ? LM_COMPARE(first[0], second[0])
                                 : LM_COMPARE(first[1], second[1]);
}

static void add_sides(lamina_mesh *mesh, const facet *outer) {
    const lm_reference *reference = outer->element->reference;
    const int *places = reference->facets[outer->index];
    const lm_index a = outer->element->nodes[places[0]];
    const lm_index b = outer->element->nodes[places[1]];
    const double length = a == b ? 1 : hypot(mesh->x[a] - mesh->x[b], mesh->y[a] - mesh->y[b]);
    for (int p = 0; p < reference->nodes_per_facet; p++)
        if (outer->element->nodes[places[p]] < mesh->owned)
            mesh->sides[mesh->side_count++] = (lm_side){outer->element->nodes[places[p]],
                                                        -1,
                                                        length * reference->facet_shares[p],
                                                        0,
                                                        {outer->ids[0], outer->ids[1]}};
}

/* All elements round an owned node are here, so a facet of it that occurs once is boundary. */
static lamina_status find_boundary(lamina_mesh *mesh) {
    LM_SCOPED_POOL(scratch);
    facet *facets = LM_NEW(&scratch, facet, (mesh->element_count * LM_MAX_CORNERS));
    LM_TRY(lm_pool_status(&scratch));
    lm_index count = 0;
    for (lm_index e = 0; e < mesh->element_count; e++)
        for (int f = 0; f < mesh->elements[e].reference->corner_count; f++)
            facets[count++] = facet_of(mesh, &mesh->elements[e], f);
    qsort(facets, (size_t)count, sizeof *facets, lm_compare_ends);
    lm_index outer = 0;
    for (lm_index f = 0, end = 1; f < count; f = end++) {
        while (end < count && lm_compare_ends(&facets[f], &facets[end]) == 0)
            end++;
        if (end == f + 1)
            facets[outer++] = facets[f];
    }
    mesh->sides = LM_NEW(&mesh->pool, lm_side, (outer * LM_MAX_FACET_NODES));
    LM_TRY(lm_pool_status(&mesh->pool));
    for (lm_index f = 0; f < outer; f++)
        add_sides(mesh, &facets[f]);
    return LAMINA_OK;
}

lamina_status lm_mesh_measure(lamina_mesh *mesh) {
    LM_TRY(add_areas(mesh));
    return find_boundary(mesh);
}
