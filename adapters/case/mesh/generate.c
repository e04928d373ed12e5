/* Generated outlines. Nodes and cells are numbered with x fastest. */
#include "mesh/grid.h"

#include <string.h>

enum { MAX_NODES = 500000000 };

typedef struct {
    double range[2];
    int64_t cells;
} axis;

static double coordinate(axis along, int64_t index) {
    const double fraction = along.cells > 0 ? (double)index / (double)along.cells : 0;
    return along.range[0] + (along.range[1] - along.range[0]) * fraction;
}

static void place_nodes(axis x, axis y, network *result) {
    result->node_count = (x.cells + 1) * (y.cells + 1);
    result->x = NEW(double, result->node_count);
    result->y = NEW(double, result->node_count);
    for (int64_t node = 0; node < result->node_count; node++) {
        result->x[node] = coordinate(x, node % (x.cells + 1));
        result->y[node] = coordinate(y, node / (x.cells + 1));
    }
}

static void make_room(network *result, lamina_shape shape, int width, int64_t count) {
    result->shape = shape;
    result->width = width;
    result->element_count = count;
    result->elements = NEW(int64_t, (count * width));
}

static lamina_status read_axis(const lamina_entry *mesh, const char *name,
                               const lamina_entry *cells, axis *result) {
    const lamina_entry *range = NULL;
    TRY(require(mesh, name, &range));
    TRY(read_numbers(range, 2, result->range));
    if (result->range[0] >= result->range[1])
        return REJECT(range, "the range must run from low to high");
    return read_integer(cells, 1, MAX_NODES, &result->cells);
}

static lamina_status make_columns(const lamina_entry *entry, network *result) {
    TRY(read_integer(entry, 1, MAX_NODES, &result->node_count));
    result->x = NEW(double, result->node_count);
    result->y = NEW(double, result->node_count);
    for (int64_t node = 0; node < result->node_count; node++)
        result->x[node] = (double)node;
    return LAMINA_OK;
}

/* `count` sides, each from a node to the one `step` on. */
static void add_sides(grid *result, const char *tag, int64_t first, int64_t step, int64_t count) {
    for (int64_t s = 0; s < count; s++)
        result->sides[result->side_count++] =
            (side){tag, .ends = {first + s * step, first + (s + 1) * step}};
}

static lamina_status make_interval(const lamina_entry *entry, grid *result) {
    const lamina_entry *cells = NULL;
    axis x;
    TRY(lamina_entry_check_keys(entry, KEYS("x", "cells", "element", "degree", "periodic")));
    TRY(require(entry, "cells", &cells));
    TRY(read_axis(entry, "x", cells, &x));
    place_nodes(x, (axis){{0, 0}, 0}, &result->outline);
    make_room(&result->outline, LAMINA_SEGMENT, 2, x.cells);
    for (int64_t e = 0; e < x.cells; e++) {
        result->outline.elements[2 * e] = e;
        result->outline.elements[2 * e + 1] = e + 1;
    }
    result->sides = NEW(side, 2);
    add_sides(result, "west", 0, 0, 1);
    add_sides(result, "east", x.cells, 0, 1);
    return LAMINA_OK;
}

static void connect_rectangle(axis x, axis y, bool triangles, network *result) {
    const int64_t cells = x.cells * y.cells;
    if (triangles)
        make_room(result, LAMINA_TRIANGLE, 3, 2 * cells);
    else
        make_room(result, LAMINA_QUADRILATERAL, 4, cells);
    for (int64_t cell = 0; cell < cells; cell++) {
        const int64_t low = cell + cell / x.cells;
        const int64_t high = low + x.cells + 1;
        const int64_t halves[] = {low, low + 1, high + 1, low, high + 1, high};
        const int64_t whole[] = {low, low + 1, high + 1, high};
        if (triangles)
            memcpy(result->elements + 6 * cell, halves, sizeof halves);
        else
            memcpy(result->elements + 4 * cell, whole, sizeof whole);
    }
}

static lamina_status make_rectangle(const lamina_entry *entry, bool triangles, grid *result) {
    const lamina_entry *cells = NULL;
    axis x;
    axis y;
    TRY(lamina_entry_check_keys(
        entry, KEYS("x", "y", "cells", "element", "degree", "periodic", "radius")));
    TRY(require(entry, "cells", &cells));
    if (lamina_entry_kind_of(cells) != LAMINA_LIST || lamina_entry_count(cells) != 2)
        return REJECT(cells, "expected [cells along x, cells along y]");
    TRY(read_axis(entry, "x", lamina_entry_at(cells, 0), &x));
    TRY(read_axis(entry, "y", lamina_entry_at(cells, 1), &y));
    if (x.cells * y.cells > MAX_NODES)
        return REJECT(cells, "more than %d cells", MAX_NODES);
    if (result->radius > 0 && (y.range[0] < -90 || y.range[1] > 90))
        return REJECT(lamina_entry_find(entry, "y"), "latitudes run from -90 to 90");
    place_nodes(x, y, &result->outline);
    connect_rectangle(x, y, triangles, &result->outline);
    result->sides = NEW(side, 2 * (x.cells + y.cells));
    add_sides(result, "west", 0, x.cells + 1, y.cells);
    add_sides(result, "east", x.cells, x.cells + 1, y.cells);
    add_sides(result, "south", 0, 1, x.cells);
    add_sides(result, "north", y.cells * (x.cells + 1), 1, x.cells);
    return LAMINA_OK;
}

lamina_status generate_outline(const lamina_entry *entry, bool triangles, grid *result) {
    if (strcmp(lamina_entry_key(entry), "columns") == 0)
        return make_columns(entry, &result->outline);
    if (strcmp(lamina_entry_key(entry), "interval") == 0)
        return make_interval(entry, result);
    return make_rectangle(entry, triangles, result);
}
