/* What hosts have across sloping layers: the rotated tensor with four-point averages, explicit,
 * whose vertical entry joins kv in a Thomas solve. It is compiled for this processor. */
#ifndef BENCH_TENSOR_H
#define BENCH_TENSOR_H

#include <stddef.h>

enum { MOST_TENSOR_FIELDS = 30 };

/* Arrays run (i, j, k) from the surface, with a halo, and point at the first inner cell. */
typedef struct {
    ptrdiff_t ni, nj, nk, row, plane;
    double dt, dx, kh;
    const double *h, *kv, *z;
    /* The buoyancy's derivatives by the first two fields, whose slopes are then tapered; or NULL
     * for the level. */
    const double *derivatives[2];
    int count;
    const double *old[MOST_TENSOR_FIELDS];
    double *next[MOST_TENSOR_FIELDS];
    double *work; /* tensor_work_size */
} tensor_tile;

ptrdiff_t tensor_work_size(const tensor_tile *tile);

/* Row by row. The first field finds the slopes and the factors, and the others take them over. */
void step_by_tensor(const tensor_tile *tile);

#endif
