/* One implicit step of level diffusion by overlaps on a slice of equal cells, written out as a
 * dense matrix from docs/horizontal.md. It shares nothing with the library, and corrects nothing.
 */
#ifndef TESTS_SLICE_H
#define TESTS_SLICE_H

#include <stdbool.h>

/* Arrays run [column][layer] from the bed. Layers under a micron count as absent. */
typedef struct {
    int columns, layers;
    double dx, dt;
    bool monotone; /* or else lumped */
    double *bed, *h, *kv, *kh, *source, *q;
    double settling, surface_flux;
} slice;

/* Returns the new values. */
double *dense_slice_step(const slice *s);

#endif
