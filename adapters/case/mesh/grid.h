/* The whole horizontal mesh, which every rank of the driver holds. */
#ifndef CASE_MESH_GRID_H
#define CASE_MESH_GRID_H

#include "base/entries.h"

#define PI 3.14159265358979323846
#define DEGREE (PI / 180)

/* Points, and what joins them. */
typedef struct {
    int64_t node_count;
    double *x, *y;
    lamina_shape shape;
    int width; /* nodes per element; 0 if there are none */
    int64_t element_count;
    int64_t *elements; /* a quadrilateral's row that ends in a negative number is a triangle */
} network;

/* A side of the outline, or its end. */
typedef struct {
    const char *tag;
    int64_t ends[2];
    int64_t cell; /* with finite volumes: the one inside, and the face's size */
    double length, distance;
} side;

typedef struct {
    network outline; /* linear elements, as generated or read */
    side *sides;
    int64_t side_count;
    bool periodic[2];
    bool degrees;    /* x and y are longitude and latitude */
    double radius;   /* of the sphere that generated cells lie on, or 0 */
    double *heights; /* per node, if a text file gave them */

    network columns;        /* what the library gets: for finite volumes, centres and faces */
    const double *plane[2]; /* the x and y that go with them: projected, for a file in degrees */
    int64_t (*parents)[4]; /* the outline's nodes round each column, or NULL if they are the same */
    double *areas, *lengths, *distances; /* of finite volumes; otherwise NULL */

    const char *file; /* the UGRID file it came from, or NULL */
    const char *node_dimension, *face_dimension;
} grid;

static inline int corner_count(const network *mesh, int64_t e) {
    return mesh->width == 4 && mesh->elements[4 * e + 3] < 0 ? 3 : mesh->width;
}

/* Positive for an anticlockwise face. */
double signed_area(const network *mesh, int64_t e);

lamina_status read_grid(const char *case_path, const lamina_entry *section, grid *result);

/* In generate.c: the outline and its sides. */
lamina_status generate_outline(const lamina_entry *entry, bool triangles, grid *result);

/* In quadratic.c and cells.c: the columns, from the outline. */
int64_t add_column(grid *mesh, const int64_t *parents, int count);
void make_quadratic(grid *mesh);
lamina_status make_cells(const lamina_entry *entry, grid *mesh);

/* Linear elements with the columns at their nodes or, for finite volumes, inside. */
network drawn_network(const grid *mesh);

/* Where UGRID has the columns: node, face or edge. */
const char *column_location(const grid *mesh);

/* In mesh_file.c. The projection gives an outline in degrees new coordinates, in metres. */
lamina_status read_mesh_file(const char *case_path, const lamina_entry *mesh, grid *result);
lamina_status project_outline(const lamina_entry *entry, network *outline);

/* In ugrid.c. `entry` is what messages point at. */
lamina_status read_ugrid(const lamina_entry *entry, const char *path, grid *result);

/* From a value per node of the outline. */
double *at_columns(const grid *mesh, double *at_nodes);

#endif
