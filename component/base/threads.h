/* Work in parts, one for each of OpenMP's threads. Without OpenMP they run in turn. */
#ifndef LM_BASE_THREADS_H
#define LM_BASE_THREADS_H

#include "base/floating.h"

static inline void lm_run_parts(int count, void (*run)(void *context, int part), void *context) {
    if (count == 1) {
        run(context, 0);
        return;
    }
#ifdef _OPENMP
#pragma omp parallel for num_threads(count) schedule(static)
#endif
    for (int part = 0; part < count; part++) {
        /* The threads are the host's too, and may have their own rounding and traps. */
        LM_SCOPED_ARITHMETIC();
        run(context, part);
    }
}

#endif
