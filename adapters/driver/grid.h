/* The whole horizontal mesh, which every rank of the driver holds. */
#ifndef DRIVER_GRID_H
#define DRIVER_GRID_H

#include "case.h"

typedef struct {
    int64_t node_count;
    double *x, *y;
    lamina_shape shape;
    int corners; /* per element; 0 for bare columns */
    int64_t element_count;
    int64_t *elements;          /* a negative fourth corner makes a triangle */
    const char *file;           /* the UGRID file it came from, or NULL */
    const char *node_dimension; /* in that file */
} grid;

lamina_status read_grid(const run_case *owner, grid *result);

/* In ugrid.c. `entry` is what messages point at. */
lamina_status read_ugrid(const lamina_entry *entry, const char *path, grid *result);

/* A value per node, NaN where the file has none. `record` may be NULL. */
lamina_status read_node_variable(const grid *source, const lamina_entry *name,
                                 const lamina_entry *record, double **values);

#endif
