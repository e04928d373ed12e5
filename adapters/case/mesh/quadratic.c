/* Quadratic elements on a linear outline, and back. */
#include "mesh/edges.h"

enum { MOST_PARENTS = 4 };

static int64_t add_column(grid *mesh, const int64_t *parents, int count) {
    for (int p = 0; p < MOST_PARENTS; p++)
        mesh->parents[mesh->columns.node_count * MOST_PARENTS + p] = p < count ? parents[p] : -1;
    return mesh->columns.node_count++;
}

void make_quadratic(grid *mesh) {
    static const int widths[] = {[2] = 3, [3] = 6, [4] = 9};
    static const lamina_shape shapes[] = {[2] = LAMINA_QUADRATIC_SEGMENT,
                                          [3] = LAMINA_QUADRATIC_TRIANGLE,
                                          [4] = LAMINA_QUADRATIC_QUADRILATERAL};
    const network *outline = &mesh->outline;
    const edge_list edges = list_edges(outline);
    const int width = widths[outline->width];
    int64_t *rows = NEW(int64_t, (outline->element_count * width));
    mesh->columns = (network){.shape = shapes[outline->width],
                              .width = width,
                              .element_count = outline->element_count,
                              .elements = rows};
    mesh->parent_width = MOST_PARENTS;
    mesh->parents =
        NEW(int64_t, (outline->node_count + edges.count + outline->element_count) * MOST_PARENTS);
    for (int64_t node = 0; node < outline->node_count; node++)
        add_column(mesh, &node, 1);
    for (int64_t e = 0; e < outline->element_count; e++) {
        const int64_t *corners = outline->elements + e * outline->width;
        const int n = corner_count(outline, e);
        for (int a = 0; a < width; a++)
            rows[e * width + a] = a < n ? corners[a] : -1;
        if (n != 3)
            rows[(e + 1) * width - 1] = add_column(mesh, corners, n);
    }
    for (int64_t i = 0, middle = 0; outline->width > 2 && i < edges.count; i++) {
        const edge *at = &edges.items[i];
        if (i == 0 || !is_same_edge(at - 1, at))
            middle = add_column(mesh, at->ends, 2);
        rows[at->element * width + corner_count(outline, at->element) + at->corner] = middle;
    }
    mesh->columns.x = at_columns(mesh, outline->x);
    mesh->columns.y = at_columns(mesh, outline->y);
}

network drawn_network(const grid *mesh) {
    static const int parts[3][4][4] = {{{0, 2}, {2, 1}},
                                       {{0, 3, 5, -1}, {3, 1, 4, -1}, {5, 4, 2, -1}, {3, 4, 5, -1}},
                                       {{0, 4, 8, 7}, {4, 1, 5, 8}, {8, 5, 2, 6}, {7, 8, 6, 3}}};
    if (mesh->in_cells || !mesh->parents)
        return mesh->outline;
    const network *quadratic = &mesh->columns;
    network linear = *quadratic;
    linear.width = quadratic->width / 3 + 1;
    const int pieces = linear.width == 2 ? 2 : 4;
    linear.element_count *= pieces;
    int64_t *next = linear.elements = NEW(int64_t, (linear.element_count * linear.width));
    for (int64_t e = 0; e < quadratic->element_count; e++) {
        const int64_t *nodes = quadratic->elements + e * quadratic->width;
        const int kind = nodes[quadratic->width - 1] < 0 ? 1 : linear.width - 2;
        for (int piece = 0; piece < pieces; piece++)
            for (int c = 0; c < linear.width; c++)
                *next++ = parts[kind][piece][c] < 0 ? -1 : nodes[parts[kind][piece][c]];
    }
    return linear;
}
