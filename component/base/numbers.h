/* The index type and small arithmetic. */
#ifndef LM_BASE_NUMBERS_H
#define LM_BASE_NUMBERS_H

#include "base/real.h"

#include <float.h>
#include <stdbool.h>
#include <stddef.h>

/* Counts and offsets on one rank. Ids across ranks are int64_t. */
typedef ptrdiff_t lm_index;

enum { LM_LINE_DOUBLES = 8 }; /* in a cache line */

static inline lm_index lm_whole_lines(lm_index doubles) {
    return (doubles + LM_LINE_DOUBLES - 1) / LM_LINE_DOUBLES * LM_LINE_DOUBLES;
}

/* Finite, and not negative if so asked. */
static inline bool lm_is_valid(double value, bool nonnegative) {
    return (value >= (nonnegative ? 0 : -DBL_MAX)) & (value <= DBL_MAX);
}

/* Compiles a function, with what it calls, for AVX2 too, and chooses at load time. The bits are the
 * same. */
#if defined(LM_X86_KERNELS) && defined(__GLIBC__) && !defined(__clang__) &&                        \
    !defined(__SANITIZE_ADDRESS__)
#define LM_WIDE __attribute__((target_clones("avx2", "default"), flatten))
#else
#define LM_WIDE
#endif

/* Before a loop whose turns do not depend on each other, but has too many arrays to prove it. */
#ifdef __clang__
#define LM_INDEPENDENT
#else
#define LM_INDEPENDENT _Pragma("GCC ivdep")
#endif

/* y += factor x */
LM_INLINE void lm_add_scaled(lm_index count, double factor, const double *restrict x,
                             double *restrict y) {
    for (lm_index i = 0; i < count; i++)
        y[i] += factor * x[i];
}

/* result = the sum of factors[j] x lines[j], for at least one j. */
LM_INLINE void lm_combine(lm_index length, int count, const double *factors,
                          const double *const *lines, double *restrict result) {
    const int second = count > 1;
    const double factor = second ? factors[1] : 0;
    for (lm_index i = 0; i < length; i++)
        result[i] = factors[0] * lines[0][i] + factor * lines[second][i];
    for (int j = 2; j < count; j++)
        lm_add_scaled(length, factors[j], lines[j], result);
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
