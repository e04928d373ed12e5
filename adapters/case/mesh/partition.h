/* Dividing the grid's columns among the ranks. */
#ifndef CASE_MESH_PARTITION_H
#define CASE_MESH_PARTITION_H

#include "mesh/grid.h"

typedef struct {
    const grid *whole;
    int *owner;     /* per column of the grid */
    int64_t *place; /* likewise: in this rank's arrays, if it is there */
    int64_t count;  /* on this rank */
    int64_t *ids;   /* rising */
} partition;

/* Collective. METIS for meshes; equal blocks for bare columns and very small meshes. */
lamina_status divide_grid(const grid *mesh, partition *result);

/* Collective. */
lamina_status create_mesh(const partition *part, lamina_mesh **mesh);

/* Collective. On rank 0, an array in the grid's order with `width` values per column. */
const double *gather_columns(const partition *part, const double *own, int width);

#endif
