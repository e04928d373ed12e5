/* A host for tests. They describe the whole problem on every rank, in arrays that run
 * [column][layer]; the host scatters the columns over a communicator. */
#ifndef TESTS_HOST_H
#define TESTS_HOST_H

#include "testing.h"

typedef struct {
    int count;
    double *x, *y;
    lamina_shape shape;
    int corners; /* 0 for bare columns */
    int element_count;
    int64_t *elements;
    bool cells;
} plane;

plane bare_columns(int count);

/* The unit square or interval. `jitter` moves inner nodes by up to that fraction of a cell, and
 * flips diagonals at random. */
plane unit_mesh(lamina_shape shape, int cells, double jitter);

/* The same elements, of degree 2. */
plane quadratic(const plane *linear);

/* Finite volumes on the nodes of a grid of quadrilaterals or segments, with a boundary "wall". */
plane as_cells(plane mesh);

void stretch(plane *mesh, double factor);

enum { MAX_ARRAYS = 24 };

typedef struct {
    MPI_Comm comm;
    lamina *instance;
    int total, owned;
    int *columns;  /* owned */
    double *areas; /* of all columns */
    struct {
        double *whole, *own;
        int count;
    } arrays[MAX_ARRAYS];
    int array_count;
} host;

/* On more than two ranks the second owns nothing. Columns of a mesh are dealt out in short runs,
 * against the order of their ids. */
lamina_mesh *scatter_mesh(host *self, MPI_Comm comm, const plane *mesh);

host open_host(MPI_Comm comm, const plane *mesh, const char *yaml);
void close_host(host *self);

/* `whole` has `count` values per column. */
void bind_array(host *self, const char *name, double *whole, int count);

/* Copy every array in, call the library, and copy every array out. */
lamina_status step_host(host *self, double dt);
lamina_status solve_host(host *self);

double statistic_of(const host *self, const char *field, lamina_statistic statistic);

/* Of all columns, with `count` values each. */
double *diagnostic_of(const host *self, const char *field, lamina_diagnostic diagnostic, int count);

int iterations_of(const host *self, const char *field);

/* The sum of area x thickness x value, or of its magnitude. */
long double total_of(const host *self, const double *h, const double *q, int layers,
                     bool magnitude);

#endif
