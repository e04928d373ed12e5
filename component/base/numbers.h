/* The index type and small arithmetic. */
#ifndef LM_BASE_NUMBERS_H
#define LM_BASE_NUMBERS_H

#include "base/real.h"

#include <stdbool.h>
#include <stddef.h>

/* Counts and offsets on one rank. Ids across ranks are int64_t. */
typedef ptrdiff_t lm_index;

/* Compiles a function, with what it calls, for AVX2 too, and chooses at load time. The bits are the
 * same. */
#if defined(LM_X86_KERNELS) && defined(__GLIBC__) && !defined(__clang__) &&                        \
    !defined(__SANITIZE_ADDRESS__)
#define LM_WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define LM_WIDE
#endif

/* y += factor x */
LM_INLINE void lm_add_scaled(lm_index count, double factor, const double *restrict x,
                             double *restrict y) {
    for (lm_index i = 0; i < count; i++)
        y[i] += factor * x[i];
}

/* For qsort: -1, 0 or 1. */
#define LM_COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

/* FNV-1a, terminator included: for ranks to compare. */
static inline uint32_t lm_hash_text(uint32_t hash, const char *text) {
    do
        hash = (hash ^ (unsigned char)*text) * 16777619U;
    while (*text++);
    return hash;
}

#endif
