/* `case.mesh`: the generated meshes, or a file. */
#include "grid.h"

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

/* Numbered with x fastest. */
static void place_nodes(axis x, axis y, grid *result) {
    result->node_count = (x.cells + 1) * (y.cells + 1);
    result->x = NEW(double, result->node_count);
    result->y = NEW(double, result->node_count);
    for (int64_t node = 0; node < result->node_count; node++) {
        result->x[node] = coordinate(x, node % (x.cells + 1));
        result->y[node] = coordinate(y, node / (x.cells + 1));
    }
}

static void make_room(grid *result, lamina_shape shape, int corners, int64_t count) {
    result->shape = shape;
    result->corners = corners;
    result->element_count = count;
    result->elements = NEW(int64_t, (count * corners));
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

static lamina_status make_columns(const lamina_entry *entry, grid *result) {
    TRY(read_integer(entry, 1, MAX_NODES, &result->node_count));
    result->x = NEW(double, result->node_count);
    result->y = NEW(double, result->node_count);
    for (int64_t node = 0; node < result->node_count; node++)
        result->x[node] = (double)node;
    return LAMINA_OK;
}

static lamina_status make_interval(const lamina_entry *entry, grid *result) {
    const lamina_entry *cells = NULL;
    axis x;
    TRY(lamina_entry_check_keys(entry, KEYS("x", "cells")));
    TRY(require(entry, "cells", &cells));
    TRY(read_axis(entry, "x", cells, &x));
    place_nodes(x, (axis){{0, 0}, 0}, result);
    make_room(result, LAMINA_SEGMENT, 2, x.cells);
    for (int64_t e = 0; e < x.cells; e++) {
        result->elements[2 * e] = e;
        result->elements[2 * e + 1] = e + 1;
    }
    return LAMINA_OK;
}

static void connect_rectangle(axis x, axis y, bool triangles, grid *result) {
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

static lamina_status make_rectangle(const lamina_entry *entry, grid *result) {
    const lamina_entry *cells = NULL;
    const lamina_entry *element = lamina_entry_find(entry, "element");
    axis x;
    axis y;
    int choice = 0;
    TRY(lamina_entry_check_keys(entry, KEYS("x", "y", "cells", "element")));
    TRY(require(entry, "cells", &cells));
    if (lamina_entry_kind_of(cells) != LAMINA_LIST || lamina_entry_count(cells) != 2)
        return REJECT(cells, "expected [cells along x, cells along y]");
    TRY(read_axis(entry, "x", lamina_entry_at(cells, 0), &x));
    TRY(read_axis(entry, "y", lamina_entry_at(cells, 1), &y));
    if (x.cells * y.cells > MAX_NODES)
        return REJECT(cells, "more than %d cells", MAX_NODES);
    if (element)
        TRY(read_choice(element, KEYS("triangle", "quadrilateral"), &choice));
    place_nodes(x, y, result);
    connect_rectangle(x, y, choice == 0, result);
    return LAMINA_OK;
}

lamina_status read_grid(const run_case *owner, grid *result) {
    *result = (grid){0};
    const lamina_entry *mesh = NULL;
    TRY(require(owner->section, "mesh", &mesh));
    TRY(lamina_entry_check_keys(mesh, KEYS("columns", "interval", "rectangle", "file")));
    if (lamina_entry_count(mesh) != 1)
        return REJECT(mesh, "expected exactly one of: columns, interval, rectangle, file");
    const lamina_entry *entry = lamina_entry_at(mesh, 0);
    const char *kind = lamina_entry_key(entry);
    if (strcmp(kind, "columns") == 0)
        return make_columns(entry, result);
    if (strcmp(kind, "interval") == 0)
        return make_interval(entry, result);
    if (strcmp(kind, "rectangle") == 0)
        return make_rectangle(entry, result);
    const char *path = NULL;
    TRY(read_path(owner, entry, &path));
    return read_ugrid(entry, path, result);
}
