/* Columns on the nodes of a mesh that is too wide for a plane. The library's elements are planar,
 * so it gets finite volumes with the masses and the edge weights of linear elements. */
#include "mesh/edges.h"
#include "mesh/sphere.h"

#include <math.h>

/* A value on the boundary belongs at the node. It stands this share of a side away. */
#define GAP 1e-3

/* A quadrilateral is the mean of its two pairs of triangles. */
static network cut_into_triangles(const network *outline, double **shares) {
    network cut = *outline;
    cut.width = 3;
    cut.element_count = 0;
    cut.elements = NEW(int64_t, (outline->element_count * (outline->width == 3 ? 3 : 12)));
    *shares = NEW(double, 4 * outline->element_count);
    for (int64_t e = 0; e < outline->element_count; e++) {
        const int n = corner_count(outline, e);
        for (int first = 0; first < (n == 3 ? 1 : 4); first++) {
            for (int c = 0; c < 3; c++)
                cut.elements[3 * cut.element_count + c] =
                    outline->elements[e * outline->width + (first + c) % n];
            (*shares)[cut.element_count++] = n == 3 ? 1 : 0.5;
        }
    }
    return cut;
}

static double arc_between(const grid *mesh, const int64_t ends[2]) {
    return mesh->radius * angle_between(direction_of_node(&mesh->outline, ends[0]),
                                        direction_of_node(&mesh->outline, ends[1]));
}

static void add_face(grid *mesh, const int64_t ends[2], double length, double distance) {
    const int64_t face = mesh->columns.element_count++;
    mesh->columns.elements[2 * face] = ends[0];
    mesh->columns.elements[2 * face + 1] = ends[1];
    mesh->lengths[face] = length;
    mesh->distances[face] = distance;
}

static void make_room_for_faces(grid *mesh, int64_t count) {
    mesh->columns.elements = NEW(int64_t, 2 * count);
    mesh->lengths = NEW(double, count);
    mesh->distances = NEW(double, count);
}

/* Half the cotangent of the angle that faces the edge. */
static double weight_of(const network *triangles, const edge *at) {
    const vector apex =
        direction_of_node(triangles, triangles->elements[3 * at->element + (at->corner + 2) % 3]);
    const vector a = add_to(direction_of_node(triangles, at->ends[0]), -1, apex);
    const vector b = add_to(direction_of_node(triangles, at->ends[1]), -1, apex);
    const double spanned = length_of(cross(a, b));
    return spanned > 0 ? dot(a, b) / (2 * spanned) : 0;
}

/* An edge of negative weight, where the mesh is not Delaunay's, carries nothing. */
static void join_triangles(grid *mesh) {
    double *shares = NULL;
    const network triangles = cut_into_triangles(&mesh->outline, &shares);
    const edge_list edges = list_edges(&triangles);
    make_room_for_faces(mesh, edges.count);
    for (int64_t at = 0; at < 3 * triangles.element_count; at++)
        mesh->areas[triangles.elements[at]] += mesh->radius * mesh->radius * shares[at / 3] *
                                               fabs(signed_area(&triangles, at / 3)) / 3;
    double weight = 0;
    for (const edge *at = edges.items; at < edges.items + edges.count; at++) {
        weight += shares[at->element] * weight_of(&triangles, at);
        if (at + 1 < edges.items + edges.count && is_same_edge(at, at + 1))
            continue;
        const double distance = arc_between(mesh, at->ends);
        if (weight > 0 && distance > 0)
            add_face(mesh, at->ends, weight * distance, distance);
        weight = 0;
    }
}

static void join_segments(grid *mesh) {
    make_room_for_faces(mesh, mesh->outline.element_count);
    for (int64_t e = 0; e < mesh->outline.element_count; e++) {
        const int64_t *ends = mesh->outline.elements + 2 * e;
        const double length = arc_between(mesh, ends);
        add_face(mesh, ends, 1, length);
        for (int end = 0; end < 2; end++)
            mesh->areas[ends[end]] += length / 2;
    }
}

lamina_status make_node_cells(const lamina_entry *entry, grid *mesh) {
    const network *outline = &mesh->outline;
    mesh->columns =
        (network){outline->node_count, outline->x, outline->y, LAMINA_SEGMENT, .width = 2};
    mesh->areas = NEW(double, outline->node_count);
    (outline->width == 2 ? join_segments : join_triangles)(mesh);
    for (int64_t node = 0; node < outline->node_count; node++)
        if (!(mesh->areas[node] > 0))
            return REJECT(entry,
                          "node %lld belongs to no element with an area; on the sphere each must",
                          (long long)node);
    TRY(complete_boundary(entry, list_edges(outline), mesh));
    side *halves = NEW(side, 2 * mesh->side_count);
    for (int64_t s = 0; s < 2 * mesh->side_count; s++) {
        const side *whole = &mesh->sides[s / 2];
        const double length = outline->width == 2 ? 1 : fmax(arc_between(mesh, whole->ends), GAP);
        halves[s] = (side){whole->tag, .cell = whole->ends[s % 2], .length = length / 2,
                           .distance = GAP * length};
    }
    mesh->sides = halves;
    mesh->side_count *= 2;
    return LAMINA_OK;
}
