/* The horizontal mesh on one rank: its own columns, then ghosts, and every element that touches a
 * column it owns. Knows no layers. */
#ifndef LM_MESH_MESH_H
#define LM_MESH_MESH_H

#include "mesh/halo.h"
#include "mesh/reference.h"

#include <stdatomic.h>

/* Elements, and the nodes in each, are in an order that depends on ids alone. Sums over them
 * therefore have the same bits however the mesh is divided among ranks. */
typedef struct {
    const lm_reference *reference;
    lm_index nodes[LM_MAX_NODES];
} lm_element;

/* For each owned column, the columns it shares an element with: itself first. */
typedef struct {
    lm_index *starts; /* owned + 1 */
    lm_index *columns;
} lm_graph;

struct lamina_mesh {
    atomic_int holders;
    lm_pool pool;
    lm_comm comm;
    lm_index owned, local;
    int64_t first, total; /* owned columns on lower ranks, and on all */
    int64_t *ids;         /* local */
    double *x, *y;        /* local */
    double *area;         /* owned; 0 at a node of no element */
    double *perimeter;    /* owned: each column's share of the boundary's length */
    lm_element *elements;
    lm_index element_count;
    bool connected; /* whether any rank has elements */
    lm_graph graph;
    lm_halo halo;
};

/* The weight of a column's equations: one that stands for no area still diffuses vertically. */
static inline double lm_mesh_weight(const lamina_mesh *mesh, lm_index column) {
    return mesh->area[column] > 0 ? mesh->area[column] : 1;
}

/* The place of `column` among the neighbours of `row` in graph.columns. */
static inline lm_index lm_graph_slot(const lm_graph *graph, lm_index row, lm_index column) {
    lm_index slot = graph->starts[row];
    while (graph->columns[slot] != column)
        slot++;
    return slot;
}

/* The steps of building a mesh; see each file. */
typedef struct {
    lamina_shape shape;
    int64_t count;
    const int64_t *nodes;
} lm_host_elements;

lamina_status lm_mesh_distribute(lamina_mesh *mesh, lm_pool *scratch, lm_host_elements elements);
lamina_status lm_mesh_measure(lamina_mesh *mesh, lm_pool *scratch);
lamina_status lm_mesh_link(lamina_mesh *mesh, lm_pool *scratch);

#endif
