/* The loops that hosts have: finite volumes and the Thomas algorithm. loops.c is compiled with all
 * that this processor offers, and once more for AVX2. */
#ifndef BENCH_LOOPS_H
#define BENCH_LOOPS_H

#include <stdbool.h>
#include <stddef.h>

/* Arrays run (i, j, k) from the surface, with a halo, and point at the first inner cell. */
typedef struct {
    ptrdiff_t ni, nj, nk;
    ptrdiff_t row, plane; /* strides */
    double *h, *kv, *q;
    double *flux, *source;          /* at the surface; NULL for none */
    double *next;                   /* the lateral step's result */
    double *work;                   /* ni (nk + 2) values */
    double *distance, *conductance; /* for `volumes`: one of them */
    double *second;                 /* a tracer with the same matrix, or NULL */
    bool content;
} host_tile;

typedef struct {
    /* Vectorized across each row, as in MOM6, NEMO, MITgcm and ROMS. */
    void (*rows)(const host_tile *tile, double dt);
    /* The same with the host's own distances or conductances, which are zero under the bed. */
    void (*volumes)(const host_tile *tile, double dt);
    /* `rows` after an explicit five-point flux along the layers, at this kh dt / dx^2. */
    void (*lateral)(const host_tile *tile, double dt, double number);
    /* One column with closed walls. `work` holds 2 n values. */
    void (*column)(ptrdiff_t n, double dt, const double *h, const double *kv, double *q,
                   double *work);
    /* mu(I) over a bed of no slip, with the viscosity of the step's start, for up to 64 layers. */
    void (*lagged)(ptrdiff_t n, double dt, const double *h, double *u, double gravity,
                   double source);
} host_loops;

extern const host_loops loops_native, loops_avx2;

#endif
