#include "mesh/edges.h"

#include <stdlib.h>

static edge between(int64_t a, int64_t b) {
    return (edge){.ends = {a < b ? a : b, a < b ? b : a}};
}

static int compare_ends(const void *a, const void *b) {
    const int64_t *first = ((const edge *)a)->ends;
    const int64_t *second = ((const edge *)b)->ends;
    const int end = first[0] == second[0];
    return (first[end] > second[end]) - (first[end] < second[end]);
}

edge_list list_edges(const network *outline) {
    edge_list edges = {NEW(edge, (outline->element_count * outline->width)), 0};
    for (int64_t e = 0; e < outline->element_count; e++) {
        const int64_t *nodes = outline->elements + e * outline->width;
        const int n = corner_count(outline, e);
        for (int c = 0; c < n; c++) {
            edge *added = &edges.items[edges.count++];
            *added = between(nodes[c], nodes[n == 2 ? c : (c + 1) % n]);
            added->element = e;
            added->corner = c;
        }
    }
    qsort(edges.items, (size_t)edges.count, sizeof *edges.items, compare_ends);
    return edges;
}

bool is_same_edge(const edge *a, const edge *b) {
    return compare_ends(a, b) == 0;
}

edge *find_edge(edge_list edges, const int64_t ends[2]) {
    const edge key = between(ends[0], ends[1]);
    return bsearch(&key, edges.items, (size_t)edges.count, sizeof key, compare_ends);
}
