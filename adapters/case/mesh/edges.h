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

#endif
