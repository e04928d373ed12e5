#include "thomas.h"

void stream(ptrdiff_t cells, const double *restrict h, const double *restrict kv,
            double *restrict q) {
    for (ptrdiff_t cell = 0; cell < cells; cell++)
        q[cell] += 1e-30 * h[cell] * kv[cell];
}
