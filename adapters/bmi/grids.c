/* The grids: the horizontal mesh, and the points of the layers and of the interfaces. */
#include "mesh/edges.h"
#include "state.h"

#include <string.h>

void number_edges(bmi_state *self) {
    const network *plan = &self->plan;
    self->plan = drawn_network(&self->run.whole);
    const edge_list edges = list_edges(plan);
    self->edge_nodes = NEW(int, 2 * edges.count);
    self->face_edges = NEW(int, (plan->element_count * plan->width));
    int *next = self->edge_nodes;
    for (int64_t i = 0; i < edges.count; i++) {
        const edge *at = &edges.items[i];
        if (plan->width == 2) {
            *next++ = (int)plan->elements[i];
            continue;
        }
        for (int end = 0; end < 2 && (i == 0 || !is_same_edge(at - 1, at)); end++)
            *next++ = (int)at->ends[end];
        self->face_edges[at->element * plan->width + at->corner] =
            (int)(next - self->edge_nodes) / 2 - 1;
    }
    self->edge_count = (int)(next - self->edge_nodes) / 2;
}

static bmi_state *state_for(Bmi *table, int id) {
    if (id >= 0 && id < GRID_COUNT)
        return state_of(table);
    complain(NULL, "there is no grid %d", id);
    return NULL;
}

static lamina_location location_of(int id) {
    return id == LAYERS ? LAMINA_AT_LAYERS : LAMINA_AT_INTERFACES;
}

static int node_count(const bmi_state *self, int id) {
    return id == PLAN ? (int)self->plan.node_count
                      : (int)self->run.part.count * points_at(&self->run.data, location_of(id));
}

static int face_count(const bmi_state *self, int id) {
    return id == PLAN && self->plan.width > 2 ? (int)self->plan.element_count : 0;
}

static int edge_count(const bmi_state *self, int id) {
    return id == PLAN ? self->edge_count : 0;
}

static void write_coordinate(bmi_state *self, int id, int axis, double *values) {
    const int count = id == PLAN ? 1 : points_at(&self->run.data, location_of(id));
    const network *points = id == PLAN ? &self->plan : &self->run.whole.columns;
    for (int64_t i = 0; i < points->node_count; i++) {
        const double *z =
            axis == 2 && id != PLAN ? column_line(&self->run, i, location_of(id)).z : NULL;
        for (int k = 0; k < count; k++)
            *values++ = z ? z[k] : axis == 2 ? 0 : (axis ? points->y : points->x)[i];
    }
}

/* Anticlockwise. */
static void write_faces(const bmi_state *self, int id, bool edges, int *values) {
    const network *plan = &self->plan;
    for (int64_t e = 0; e < face_count(self, id); e++) {
        const int n = corner_count(plan, e);
        for (int c = 0; c < n; c++) {
            const int64_t at =
                e * plan->width + (signed_area(plan, e) < 0 ? (2 * n - c - edges) % n : c);
            *values++ = edges ? self->face_edges[at] : (int)plan->elements[at];
        }
    }
}

static void write_corner_counts(const bmi_state *self, int id, int *counts) {
    for (int e = 0; e < face_count(self, id); e++)
        counts[e] = corner_count(&self->plan, e);
}

#define QUERY(function, parameter, answer)                                                         \
    static int function(Bmi *table, int id, parameter) {                                           \
        bmi_state *self = state_for(table, id);                                                    \
        if (!self)                                                                                 \
            return BMI_FAILURE;                                                                    \
        const host_settings host = leave_host(self);                                               \
        (answer);                                                                                  \
        return_to_host(&host);                                                                     \
        return BMI_SUCCESS;                                                                        \
    }

QUERY(get_rank, int *rank, *rank = id == PLAN ? 2 : 3)
QUERY(get_type, char *type, copy_text(type, edge_count(self, id) > 0 ? "unstructured" : "points"))
QUERY(get_x, double *x, write_coordinate(self, id, 0, x))
QUERY(get_y, double *y, write_coordinate(self, id, 1, y))
QUERY(get_z, double *z, write_coordinate(self, id, 2, z))
QUERY(get_node_count, int *count, *count = node_count(self, id))
QUERY(get_edge_count, int *count, *count = edge_count(self, id))
QUERY(get_face_count, int *count, *count = face_count(self, id))
QUERY(get_edge_nodes, int *nodes,
      memcpy(nodes, self->edge_nodes, sizeof(int[2]) * (size_t)edge_count(self, id)))
QUERY(get_face_edges, int *edges, write_faces(self, id, true, edges))
QUERY(get_face_nodes, int *nodes, write_faces(self, id, false, nodes))
QUERY(get_nodes_per_face, int *counts, write_corner_counts(self, id, counts))

/* NOLINTBEGIN(readability-non-const-parameter): the signatures are the standard's */
static int has_no_reals(Bmi *table, int id, double *values) {
    (void)values;
    return state_for(table, id) ? REFUSE("grid %d is not structured", id) : BMI_FAILURE;
}

static int has_no_shape(Bmi *table, int id, int *shape) {
    (void)shape;
    return has_no_reals(table, id, NULL);
}
/* NOLINTEND(readability-non-const-parameter) */

void register_grids(Bmi *table) {
    table->get_grid_rank = get_rank;
    table->get_grid_size = table->get_grid_node_count = get_node_count;
    table->get_grid_type = get_type;
    table->get_grid_shape = has_no_shape;
    table->get_grid_spacing = table->get_grid_origin = has_no_reals;
    table->get_grid_x = get_x;
    table->get_grid_y = get_y;
    table->get_grid_z = get_z;
    table->get_grid_edge_count = get_edge_count;
    table->get_grid_face_count = get_face_count;
    table->get_grid_edge_nodes = get_edge_nodes;
    table->get_grid_face_edges = get_face_edges;
    table->get_grid_face_nodes = get_face_nodes;
    table->get_grid_nodes_per_face = get_nodes_per_face;
}
