/* An ocean model's tile, and an instance bound to it. */
#ifndef BENCH_TILES_H
#define BENCH_TILES_H

#include "loops.h"
#include "measure.h"

enum { HALO = 2, MOST_TRACERS = 8 };
#define DT 600.0

/* Each is a value per interface, of which a layer's or a column's is the first. */
enum {
    H,
    KV,
    Q,
    FLUX = Q + MOST_TRACERS,
    SOURCE,
    RATE,
    SETTLING,
    DISTANCE,
    CONDUCTANCE,
    WIDTH,
    BED,
    NEXT,
    ARRAYS
};

typedef struct {
    host_tile host;
    double *arrays[ARRAYS]; /* from the halo's corner */
    int *mask, *last;
    void *copies[ARRAYS]; /* those that are bound in another type or layout */
} tile;

typedef enum { AS_IT_IS, AS_FLOATS, LAYER_FASTEST } binding;

tile new_tile(ptrdiff_t ni, ptrdiff_t nj, ptrdiff_t nk);
void free_tile(tile *self);

/* Of a bed with shelves and islands: about -1 to 2, and below 0 on land. */
double relief_at(const tile *self, ptrdiff_t column);

/* Binds the names h, kv, q0 to q7, flux, source, rate, settling, distance, conductance, bed and
 * last. */
lamina *open_tile(tile *self, const char *yaml, binding how);

#endif
