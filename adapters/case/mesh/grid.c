/* `case.mesh`: an outline, and what kind of columns stand on it. */
#include "mesh/grid.h"

#include "mesh/formats/formats.h"
#include "mesh/sphere.h"

#include <string.h>

enum { TRIANGLE, QUADRILATERAL, CELL, SEGMENT, AS_GIVEN };

double signed_area(const network *mesh, int64_t e) {
    const int64_t *node = mesh->elements + e * mesh->width;
    double twice = 0;
    for (int c = 1; mesh->on_sphere && c + 1 < corner_count(mesh, e); c++)
        twice +=
            2 * spherical_area(direction_of_node(mesh, *node), direction_of_node(mesh, node[c]),
                               direction_of_node(mesh, node[c + 1]));
    for (int c = 1; !mesh->on_sphere && c + 1 < corner_count(mesh, e); c++)
        twice += (mesh->x[node[c]] - mesh->x[*node]) * (mesh->y[node[c + 1]] - mesh->y[*node]) -
                 (mesh->x[node[c + 1]] - mesh->x[*node]) * (mesh->y[node[c]] - mesh->y[*node]);
    return twice / 2;
}

static lamina_status read_periodic(const lamina_entry *entry, bool periodic[2]) {
    const bool listed = lamina_entry_kind_of(entry) == LAMINA_LIST;
    for (int i = 0; i < (listed ? lamina_entry_count(entry) : 1); i++) {
        enum { X, Y, TRUE };
        int choice = 0;
        TRY(read_choice(listed ? lamina_entry_at(entry, i) : entry, KEYS("x", "y", "true", "false"),
                        &choice));
        for (int d = X; d <= Y; d++)
            periodic[d] |= choice == d || (choice == TRUE && (!listed || i == d));
    }
    return LAMINA_OK;
}

static lamina_status read_cell_options(const lamina_entry *choices, int element, grid *result) {
    const lamina_entry *periodic = lamina_entry_find(choices, "periodic");
    const lamina_entry *radius = lamina_entry_find(choices, "radius");
    if ((periodic || radius) && element != CELL)
        return REJECT(periodic ? periodic : radius, "needs finite volumes: element: cell");
    if (periodic)
        TRY(read_periodic(periodic, result->periodic));
    if (radius)
        TRY(lamina_entry_number(radius, &result->radius));
    result->degrees = radius != NULL;
    return radius && result->radius <= 0 ? REJECT(radius, "must be positive") : LAMINA_OK;
}

static lamina_status read_element(const lamina_entry *choices, const char *kind, int *element,
                                  int64_t *degree) {
    const lamina_entry *name = lamina_entry_find(choices, "element");
    const lamina_entry *order = lamina_entry_find(choices, "degree");
    const bool rectangle = strcmp(kind, "rectangle") == 0;
    *element = rectangle ? TRIANGLE : AS_GIVEN;
    *degree = 1;
    if (name)
        TRY(read_choice(name, KEYS("triangle", "quadrilateral", "cell", "segment"), element));
    if (name && *element != CELL &&
        (*element == SEGMENT ? strcmp(kind, "interval") != 0 : !rectangle))
        return REJECT(name, "does not fit a mesh of the kind '%s'", kind);
    return order ? read_integer(order, 1, *element == CELL ? 1 : 2, degree) : LAMINA_OK;
}

static lamina_status find_source(const lamina_entry *mesh, const lamina_entry **source) {
    const char *const *keys = KEYS("columns", "interval", "rectangle", "file", "element", "degree",
                                   "coordinates", "variable", "mask", "land", "crop", "thin");
    enum { SOURCES = 4 };
    TRY(lamina_entry_check_keys(mesh, keys));
    *source = lamina_entry_find(mesh, "file");
    int options_given = 0; /* which only a file may have beside it */
    for (const char *const *key = keys + SOURCES; *key; key++)
        options_given += lamina_entry_find(mesh, *key) != NULL;
    const bool alone =
        lamina_entry_count(mesh) - options_given == 1 && (*source || options_given == 0);
    if (!*source)
        *source = lamina_entry_at(mesh, 0);
    if (!alone)
        return REJECT(mesh, "expected exactly one of: columns, interval, rectangle, file");
    return LAMINA_OK;
}

static lamina_status make_columns(const lamina_entry *source, int64_t degree, grid *result) {
    if (!result->in_cells && result->outline.width > 4)
        return REJECT(source,
                      "the mesh has faces with more than 4 nodes, which need `element: cell`");
    if (degree == 2 && (result->in_cells || result->outline.on_sphere))
        return REJECT(source, "this mesh is run as finite volumes, which have no `degree`");
    result->columns = result->outline;
    if (degree == 2)
        make_quadratic(result);
    if (result->in_cells)
        return make_cells(source, result);
    return result->outline.on_sphere ? make_node_cells(source, result) : LAMINA_OK;
}

static void show_as(const grid *shown, grid *result) {
    result->outline = shown->outline;
    result->degrees = shown->degrees;
    result->radius = shown->radius;
    result->columns.x = result->centres[0] = shown->centres[0];
    result->columns.y = result->centres[1] = shown->centres[1];
    result->shown = NULL;
}

lamina_status read_grid(const char *case_path, const lamina_entry *root, bool as_released,
                        grid *result) {
    *result = (grid){0};
    const lamina_entry *mesh = NULL;
    const lamina_entry *source = NULL;
    TRY(require(lamina_entry_find(root, "case"), "mesh", &mesh));
    TRY(find_source(mesh, &source));
    const bool from_file = strcmp(lamina_entry_key(source), "file") == 0;
    const lamina_entry *choices = from_file ? mesh : source;
    int element = 0;
    int64_t degree = 0;
    TRY(read_element(choices, lamina_entry_key(source), &element, &degree));
    TRY(read_cell_options(choices, element, result));
    result->in_cells = element == CELL;
    TRY(from_file ? read_mesh_file(case_path, root, as_released, result)
                  : generate_outline(source, element == TRIANGLE, result));
    const network given = result->outline;
    if (result->degrees && result->radius == 0 && !project_outline(&result->outline)) {
        result->outline.on_sphere = true;
        result->radius = EARTH_RADIUS;
    }
    TRY(make_columns(source, degree, result));
    result->plane[0] = result->columns.x;
    result->plane[1] = result->columns.y;
    if (given.x != result->outline.x) {
        result->outline = given;
        result->columns.x = at_columns(result, given.x);
        result->columns.y = at_columns(result, given.y);
    }
    if (result->shown)
        show_as(result->shown, result);
    return LAMINA_OK;
}

const char *column_location(const grid *mesh) {
    return !mesh->in_cells ? "node" : mesh->outline.width > 2 ? "face" : "edge";
}

double *at_columns(const grid *mesh, double *at_nodes) {
    if (!mesh->parents)
        return at_nodes;
    double *values = NEW(double, mesh->columns.node_count);
    for (int64_t i = 0; i < mesh->columns.node_count; i++) {
        const int64_t *parents = mesh->parents + i * mesh->parent_width;
        int count = 0;
        for (; count < mesh->parent_width && parents[count] >= 0; count++)
            values[i] += at_nodes[parents[count]];
        values[i] /= count;
    }
    return values;
}
