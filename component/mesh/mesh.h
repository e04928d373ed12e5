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
    double length, distance; /* of a finite-volume face: a segment between two cells' centres */
} lm_element;

/* An owned column's share of a piece of the boundary. */
typedef struct {
    lm_index column;
    int tag; /* in mesh->tags, or -1 */
    double length;
    double distance; /* from a cell's centre; 0 for a node on the boundary */
    int64_t ends[2]; /* of an element's side, by id */
} lm_side;

/* For each owned column, the columns it shares an element with: itself first. */
typedef struct {
    lm_index *starts; /* owned + 1 */
    lm_index *columns;
} lm_graph;

/* A structured block's columns as the host's 2D arrays have them. */
typedef struct {
    bool exists;
    lm_index extents[2]; /* with the halo */
    lm_index before[2];  /* places of the halo before the first cell */
    lm_index count[2];
    double *widths[2]; /* local */
    /* [direction][lower or higher edge][place along it]: the local column across a face, or -1 */
    lm_index *beyond[2][2];
} lm_block_shape;

struct lamina_mesh {
    atomic_int holders;
    lm_pool pool;
    lm_comm comm;
    lm_index owned, local;
    int64_t first, total; /* owned columns on lower ranks, and on all */
    int64_t *ids;         /* local */
    double *x, *y;        /* local */
    double *area;         /* owned; may be 0 */
    bool *masked;         /* owned: land, or a place in the host's halo; NULL if there is none */
    lm_side *sides;
    lm_index side_count;
    const char **tags; /* the same on every rank */
    int tag_count;
    bool cells;       /* finite volumes */
    bool quadratic;   /* elements, on any rank */
    bool cannot_lump; /* quadratic triangles, whose corners stand for no area */
    lm_element *elements;
    lm_index element_count;
    bool connected; /* whether any rank has elements or sides */
    lm_graph graph;
    lm_halo halo;
    lm_block_shape block;
};

/* In mesh->tags, or tag_count if it is not there. */
int lm_mesh_tag_index(const lamina_mesh *mesh, const char *tag);

/* The place of `column` among the neighbours of `row` in graph.columns. */
static inline lm_index lm_graph_slot(const lm_graph *graph, lm_index row, lm_index column) {
    lm_index slot = graph->starts[row];
    while (graph->columns[slot] != column)
        slot++;
    return slot;
}

/* Matrices keep a block for each slot: first every column's own, then all the others in order. A
 * pass over either kind then reads memory without gaps, which is twice as fast. */
static inline lm_index lm_graph_block(const lm_graph *graph, lm_index owned, lm_index row,
                                      lm_index slot) {
    return slot == graph->starts[row] ? row : owned + slot - row - 1;
}

#endif
