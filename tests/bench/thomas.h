/* The loop that hosts have: finite volumes, one column at a time, by the Thomas algorithm. */
#ifndef BENCH_THOMAS_H
#define BENCH_THOMAS_H

#include <stddef.h>

/* Layer-fastest arrays, its best layout. `work` holds 2 n values. */
typedef void thomas_loop(ptrdiff_t columns, ptrdiff_t n, double dt, const double *h,
                         const double *kv, double *q, double *work);

/* With the flags of Lamina's kernels, and with all that this processor offers. */
thomas_loop thomas_portable, thomas_avx2, thomas_avx512, thomas_native;

/* The floor: reads the three arrays and writes one, with next to no arithmetic. */
void stream(ptrdiff_t cells, const double *h, const double *kv, double *q);

#endif
