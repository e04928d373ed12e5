/* The whole horizontal mesh, which every rank of the driver holds. */
#ifndef CASE_MESH_GRID_H
#define CASE_MESH_GRID_H

#include "base/entries.h"
#include "base/plane.h"
#include "base/units.h"

/* Points, and what joins them. */
typedef struct {
    int64_t node_count;
    double *x, *y;
    lamina_shape shape;
    int width; /* nodes per element; 0 if there are none */
    int64_t element_count;
    int64_t *elements; /* the row of an element with fewer nodes ends in negative numbers */
    bool on_sphere;    /* x and y are degrees, and the sides are arcs of great circles */
} network;

/* A side of the outline, or its end. */
typedef struct {
    const char *tag;
    int64_t ends[2];
    int64_t cell; /* with finite volumes: the one inside, and the face's size */
    double length, distance;
} side;

typedef struct grid {
    network outline; /* linear elements, as generated or read */
    side *sides;
    int64_t side_count;
    bool periodic[2];
    bool degrees;  /* x and y are longitude and latitude */
    double radius; /* of the sphere, or 0 on a plane. Unless the outline is `on_sphere`, its sides
                      are then meridians and parallels */
    double *centres[2]; /* x and y of each element, if its file gives them */
    /* Until the columns are made: the same outline in the coordinates that the case sees, if it is
     * measured in others; or NULL. */
    const struct grid *shown;
    bool metres_assumed; /* neither the file nor the case has said so */

    network columns;        /* what the library gets: for finite volumes, centres and faces */
    bool in_cells;          /* the columns stand in the elements, and not on nodes */
    const double *plane[2]; /* the x and y that go with them: those in which they were measured */
    int64_t *parents; /* the outline's nodes round each column, or NULL if they are the same */
    int parent_width;
    double *areas, *lengths, *distances; /* of finite volumes; otherwise NULL */

    const char *format; /* NULL if the mesh was generated */
    double *heights;    /* from a text file: per node, or per place of a raster */
    const char *file;   /* the NetCDF file it came from, or NULL */
    bool departs;       /* release 0.2.0 chose another mesh or other coordinates in that file */
    double scales[2];   /* by which the file's x and y were multiplied, or 0 */
    const char *node_dimension, *face_dimension;
    struct {
        int64_t *places; /* of each element, by rows; NULL if the mesh is no raster */
        plane on;        /* what was read of a NetCDF raster */
    } raster;
} grid;

static inline int corner_count(const network *mesh, int64_t e) {
    int count = mesh->width;
    while (count > 3 && mesh->elements[mesh->width * e + count - 1] < 0)
        count--;
    return count;
}

/* Positive for an anticlockwise face. On a sphere, for a radius of 1. */
double signed_area(const network *mesh, int64_t e);

/* `root` is the whole configuration. With `as_released`, a file that leaves a choice is read as
 * release 0.2.0 read it. */
lamina_status read_grid(const char *case_path, const lamina_entry *root, bool as_released,
                        grid *result);

/* In generate.c: the outline and its sides. */
lamina_status generate_outline(const lamina_entry *entry, bool triangles, grid *result);

/* In quadratic.c, cells.c and node_cells.c: the columns, from the outline. */
void make_quadratic(grid *mesh);
lamina_status make_cells(const lamina_entry *entry, grid *mesh);
lamina_status make_node_cells(const lamina_entry *entry, grid *mesh);

/* Linear elements with the columns at their nodes or, for finite volumes, inside. */
network drawn_network(const grid *mesh);

/* Where UGRID has the columns: node, face or edge. */
const char *column_location(const grid *mesh);

/* From a value per node of the outline. */
double *at_columns(const grid *mesh, double *at_nodes);

#endif
