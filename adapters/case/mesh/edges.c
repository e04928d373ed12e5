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

bool is_inner_edge(edge_list edges, const edge *at) {
    return (at > edges.items && is_same_edge(at - 1, at)) ||
           (at + 1 < edges.items + edges.count && is_same_edge(at, at + 1));
}

lamina_status complete_boundary(const lamina_entry *entry, edge_list edges, grid *mesh) {
    const side *named = mesh->sides;
    const int64_t named_count = mesh->side_count;
    bool *taken = NEW(bool, edges.count);
    mesh->sides = NULL;
    mesh->side_count = 0;
    for (int64_t i = 0; i < named_count + edges.count; i++) {
        const edge *at =
            i < named_count ? find_edge(edges, named[i].ends) : &edges.items[i - named_count];
        if (at && !is_inner_edge(edges, at) && !taken[at - edges.items]) {
            taken[at - edges.items] = true;
            *APPEND(mesh->sides, mesh->side_count) =
                (side){i < named_count ? named[i].tag : "boundary",
                       {at->ends[0], at->ends[1]},
                       .cell = at->element};
        } else if (i < named_count) {
            return REJECT(entry, "a side of '%s' is not on the boundary", named[i].tag);
        }
    }
    return LAMINA_OK;
}
