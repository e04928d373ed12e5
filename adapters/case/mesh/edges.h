/* The sides of an outline's elements, sorted so that those of two neighbours stand together. */
#ifndef CASE_MESH_EDGES_H
#define CASE_MESH_EDGES_H

#include "mesh/grid.h"

typedef struct {
    int64_t ends[2]; /* rising; the same node twice at the end of a segment */
    int64_t element;
    int corner; /* that it starts from */
} edge;

typedef struct {
    edge *items;
    int64_t count;
} edge_list;

edge_list list_edges(const network *outline);

bool is_same_edge(const edge *a, const edge *b);

/* NULL if no element has it. */
edge *find_edge(edge_list edges, const int64_t ends[2]);

/* Replaces the mesh's sides by all of its boundary, each with its cell: the named sides first, in
 * their order, and then the rest with the tag "boundary". */
lamina_status complete_boundary(const lamina_entry *entry, edge_list edges, grid *mesh);

/* Whether two elements have it. */
bool is_inner_edge(edge_list edges, const edge *at);

#endif
