/* Finite volumes: a column in each element of the outline, with two-point fluxes. */
#include "mesh/edges.h"

#include <math.h>
#include <string.h>

/* Metres per unit of x and of y, at a given y. */
static void scale_at(const grid *mesh, double y, double scale[2]) {
    scale[1] = mesh->radius > 0 ? mesh->radius * DEGREE : 1;
    scale[0] = mesh->radius > 0 ? scale[1] * cos(y * DEGREE) : 1;
}

static double area_of(const grid *mesh, int64_t e) {
    const network *outline = &mesh->outline;
    const int64_t *nodes = outline->elements + e * outline->width;
    const double dx = outline->x[nodes[1]] - outline->x[nodes[0]];
    if (outline->width == 2)
        return hypot(dx, outline->y[nodes[1]] - outline->y[nodes[0]]);
    if (mesh->radius == 0)
        return fabs(signed_area(outline, e));
    return mesh->radius * mesh->radius * dx * DEGREE *
           (sin(outline->y[nodes[2]] * DEGREE) - sin(outline->y[nodes[0]] * DEGREE));
}

/* An edge's length, and its distance from its cell's centre. */
static side measure(const grid *mesh, const edge *at) {
    const double *x = mesh->outline.x;
    const double *y = mesh->outline.y;
    const int64_t a = at->ends[0];
    const int64_t b = at->ends[1];
    double scale[2];
    scale_at(mesh, (y[a] + y[b]) / 2, scale);
    const double along[] = {scale[0] * (x[b] - x[a]), scale[1] * (y[b] - y[a])};
    const double inward[] = {scale[0] * (mesh->columns.x[at->element] - x[a]),
                             scale[1] * (mesh->columns.y[at->element] - y[a])};
    side face = {.cell = at->element, .length = a == b ? 1 : hypot(along[0], along[1])};
    face.distance = a == b ? hypot(inward[0], inward[1])
                           : fabs(along[0] * inward[1] - along[1] * inward[0]) / face.length;
    return face;
}

static void join(grid *mesh, side a, side b) {
    const int64_t face = mesh->columns.element_count++;
    mesh->columns.elements[2 * face] = a.cell;
    mesh->columns.elements[2 * face + 1] = b.cell;
    mesh->lengths[face] = (a.length + b.length) / 2;
    mesh->distances[face] = a.distance + b.distance;
}

/* The generator lists each edge's sides in order, and the opposite edge next. */
static void wrap(grid *mesh, const char *low, const char *high) {
    int64_t count = 0;
    for (int64_t s = 0; s < mesh->side_count; s++)
        count += strcmp(mesh->sides[s].tag, low) == 0;
    int64_t kept = 0;
    for (int64_t s = 0; s < mesh->side_count; s++) {
        const char *tag = mesh->sides[s].tag;
        if (strcmp(tag, low) == 0)
            join(mesh, mesh->sides[s], mesh->sides[s + count]);
        else if (strcmp(tag, high) != 0)
            mesh->sides[kept++] = mesh->sides[s];
    }
    mesh->side_count = kept;
}

/* The named sides first, in their order, then the rest of the boundary. */
static lamina_status measure_sides(const lamina_entry *entry, grid *mesh, edge_list edges,
                                   bool *inner) {
    side *sides = NEW(side, mesh->side_count + edges.count);
    int64_t count = 0;
    for (; count < mesh->side_count; count++) {
        const edge *at = find_edge(edges, mesh->sides[count].ends);
        if (!at || inner[at - edges.items])
            return REJECT(entry, "a side of '%s' is not on the boundary", mesh->sides[count].tag);
        inner[at - edges.items] = true;
        sides[count] = measure(mesh, at);
        sides[count].tag = mesh->sides[count].tag;
    }
    for (int64_t i = 0; i < edges.count; i++) {
        if (!inner[i]) {
            sides[count] = measure(mesh, &edges.items[i]);
            sides[count++].tag = "boundary";
        }
    }
    mesh->sides = sides;
    mesh->side_count = count;
    return LAMINA_OK;
}

lamina_status make_cells(const lamina_entry *entry, grid *mesh) {
    const network *outline = &mesh->outline;
    const edge_list edges = list_edges(outline);
    mesh->columns =
        (network){.shape = LAMINA_SEGMENT, .width = 2, .elements = NEW(int64_t, edges.count)};
    mesh->parents = allocate(outline->element_count, sizeof *mesh->parents);
    mesh->areas = NEW(double, outline->element_count);
    mesh->lengths = NEW(double, edges.count);
    mesh->distances = NEW(double, edges.count);
    for (int64_t e = 0; e < outline->element_count; e++)
        mesh->areas[add_column(mesh, outline->elements + e * outline->width,
                               corner_count(outline, e))] = area_of(mesh, e);
    mesh->columns.x = at_columns(mesh, outline->x);
    mesh->columns.y = at_columns(mesh, outline->y);

    bool *inner = NEW(bool, edges.count);
    for (int64_t i = 1; i < edges.count; i++) {
        if (!is_same_edge(&edges.items[i - 1], &edges.items[i]))
            continue;
        if (inner[i - 1])
            return REJECT(entry, "more than two cells meet at one face");
        join(mesh, measure(mesh, &edges.items[i - 1]), measure(mesh, &edges.items[i]));
        inner[i - 1] = inner[i] = true;
    }
    TRY(measure_sides(entry, mesh, edges, inner));
    if (mesh->periodic[0])
        wrap(mesh, "west", "east");
    if (mesh->periodic[1])
        wrap(mesh, "south", "north");
    return LAMINA_OK;
}
