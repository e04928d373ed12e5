/* The coupled problems, on a square of triangles whose rows of nodes are shared out in strips. */
#ifndef BENCH_PROBLEMS_H
#define BENCH_PROBLEMS_H

#include "measure.h"

#define BENCH_TOLERANCE 1e-8

typedef struct {
    lamina *instance;
    ptrdiff_t columns, layers; /* on this rank */
    double *x, *y, *h, *kv, *q;
    int steps;
    double watch; /* of memory, from when the host's arrays were in place */
} problem;

/* Test 1 of the paper. */
problem open_test_1(MPI_Comm comm, int n);
double error_of_test_1(const problem *self);

/* A tracer over a seamount on a 1 km grid, with kh dt / dx^2 = `stiffness`. */
problem open_ocean(MPI_Comm comm, int cells, int layers, double stiffness, const char *slopes);

/* Moves the layers, changes kv, and returns the seconds that the step then takes. */
double step_ocean(problem *self);

int iterations_in(const problem *self);
void close_problem(problem *self);

#endif
