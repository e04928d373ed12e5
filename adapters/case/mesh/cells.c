/* Finite volumes: a column in each element of the outline, with two-point fluxes. */
#include "mesh/edges.h"
#include "mesh/sphere.h"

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
    if (outline->width == 2 && outline->on_sphere)
        return mesh->radius * angle_between(direction_of_node(outline, nodes[0]),
                                            direction_of_node(outline, nodes[1]));
    if (outline->width == 2)
        return hypot(dx, outline->y[nodes[1]] - outline->y[nodes[0]]);
    if (mesh->radius == 0 || outline->on_sphere)
        return fabs(signed_area(outline, e)) *
               (outline->on_sphere ? mesh->radius * mesh->radius : 1);
    return fabs(mesh->radius * mesh->radius * dx * DEGREE *
                (sin(outline->y[nodes[2]] * DEGREE) - sin(outline->y[nodes[0]] * DEGREE)));
}

static side measure_on_sphere(const grid *mesh, side face) {
    const vector a = direction_of_node(&mesh->outline, face.ends[0]);
    const vector b = direction_of_node(&mesh->outline, face.ends[1]);
    const vector centre = direction_of_node(&mesh->columns, face.cell);
    const vector normal = cross(a, add_to(b, -1, a));
    const bool is_point = length_of(normal) == 0;
    face.length =
        face.ends[0] == face.ends[1] ? 1 : mesh->radius * fmax(angle_between(a, b), 1e-16);
    face.distance =
        mesh->radius * (is_point ? angle_between(a, centre)
                                 : asin(fmin(fabs(dot(normal, centre)) / length_of(normal), 1)));
    return face;
}

/* Gives a side its length, and its distance from its cell's centre. */
static side measure(const grid *mesh, side face) {
    if (mesh->outline.on_sphere)
        return measure_on_sphere(mesh, face);
    const double *x = mesh->outline.x;
    const double *y = mesh->outline.y;
    const int64_t a = face.ends[0];
    const int64_t b = face.ends[1];
    double scale[2];
    scale_at(mesh, (y[a] + y[b]) / 2, scale);
    const double along[] = {scale[0] * (x[b] - x[a]), scale[1] * (y[b] - y[a])};
    const double inward[] = {scale[0] * (mesh->columns.x[face.cell] - x[a]),
                             scale[1] * (mesh->columns.y[face.cell] - y[a])};
    face.length = a == b ? 1 : hypot(along[0], along[1]);
    face.distance = a == b ? hypot(inward[0], inward[1])
                           : fabs(along[0] * inward[1] - along[1] * inward[0]) / face.length;
    return face;
}

static side measure_edge(const grid *mesh, const edge *at) {
    return measure(mesh, (side){.ends = {at->ends[0], at->ends[1]}, .cell = at->element});
}

static void join(grid *mesh, side a, side b) {
    const int64_t face = mesh->columns.element_count++;
    mesh->columns.elements[2 * face] = a.cell;
    mesh->columns.elements[2 * face + 1] = b.cell;
    mesh->lengths[face] = (a.length + b.length) / 2;
    mesh->distances[face] = a.distance + b.distance;
}

/* Rectangles and rasters list each edge's sides in order, and the opposite edge next. */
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

/* The mean of each cell's corners, unless the file has its centre. */
static void place_centres(grid *mesh) {
    const network *outline = &mesh->outline;
    network *columns = &mesh->columns;
    columns->x = mesh->centres[0] ? mesh->centres[0] : at_columns(mesh, outline->x);
    columns->y = mesh->centres[0] ? mesh->centres[1] : at_columns(mesh, outline->y);
    for (int64_t e = 0; outline->on_sphere && !mesh->centres[0] && e < columns->node_count; e++) {
        const int64_t *nodes = outline->elements + e * outline->width;
        vector sum = {0};
        for (int c = 0; c < corner_count(outline, e); c++)
            sum = add_to(sum, 1, direction_of_node(outline, nodes[c]));
        find_position(sum, outline->x[nodes[0]], &columns->x[e], &columns->y[e]);
    }
}

lamina_status make_cells(const lamina_entry *entry, grid *mesh) {
    const network *outline = &mesh->outline;
    const edge_list edges = list_edges(outline);
    mesh->columns = (network){outline->element_count, .shape = LAMINA_SEGMENT, .width = 2,
                              .elements = NEW(int64_t, edges.count)};
    mesh->parents = outline->elements;
    mesh->parent_width = outline->width;
    mesh->areas = NEW(double, outline->element_count);
    mesh->lengths = NEW(double, edges.count);
    mesh->distances = NEW(double, edges.count);
    for (int64_t e = 0; e < outline->element_count; e++)
        mesh->areas[e] = area_of(mesh, e);
    place_centres(mesh);
    for (const edge *at = edges.items + 1; at < edges.items + edges.count; at++) {
        if (!is_same_edge(at - 1, at))
            continue;
        if (at - edges.items > 1 && is_same_edge(at - 2, at))
            return REJECT(entry, "more than two cells meet at one face");
        join(mesh, measure_edge(mesh, at - 1), measure_edge(mesh, at));
    }
    TRY(complete_boundary(entry, edges, mesh));
    for (int64_t s = 0; s < mesh->side_count; s++)
        mesh->sides[s] = measure(mesh, mesh->sides[s]);
    if (mesh->periodic[0])
        wrap(mesh, "west", "east");
    if (mesh->periodic[1])
        wrap(mesh, "south", "north");
    return LAMINA_OK;
}
