/* lm_real is a double, or, in a file that defines LM_VECTORIZED, the widest vector of doubles that
 * its instruction set has. Formulas written with it serve both, with the same bits. */
#ifndef LM_BASE_REAL_H
#define LM_BASE_REAL_H

#include <stdbool.h>
#include <stdint.h>

#define LM_INLINE static inline __attribute__((always_inline))

#ifdef LM_VECTORIZED

#ifdef __SSE2__
#include <immintrin.h>
#endif
#if defined(__AVX512F__)
enum { LM_WIDTH = 8 };
#define LM_INTRINSIC(name) _mm512_##name
#elif defined(__AVX2__)
enum { LM_WIDTH = 4 };
#define LM_INTRINSIC(name) _mm256_##name
#else
enum { LM_WIDTH = 2 };
#ifdef __SSE2__
#define LM_INTRINSIC(name) _mm_##name
#endif
#endif

typedef double lm_real __attribute__((vector_size(8 * LM_WIDTH)));
typedef __typeof__((lm_real){0} < (lm_real){0}) lm_mask;

LM_INLINE lm_real lm_select(lm_mask condition, lm_real chosen, lm_real otherwise) {
    return (lm_real)((condition & (lm_mask)chosen) | (~condition & (lm_mask)otherwise));
}

LM_INLINE lm_real lm_abs(lm_real value) {
    return (lm_real)((lm_mask)value & INT64_MAX);
}

#else

typedef double lm_real;
typedef bool lm_mask;

LM_INLINE lm_real lm_select(lm_mask condition, lm_real chosen, lm_real otherwise) {
    return condition ? chosen : otherwise;
}

#endif

/* The value in every lane. */
LM_INLINE lm_real lm_all(double value) {
    return value - (lm_real){0};
}

/* Unlike fmin and fmax, these give `b` if either is NaN. */
LM_INLINE lm_real lm_min(lm_real a, lm_real b) {
#ifdef LM_INTRINSIC
    return LM_INTRINSIC(min_pd)(a, b);
#else
    return lm_select(a < b, a, b);
#endif
}

LM_INLINE lm_real lm_max(lm_real a, lm_real b) {
#ifdef LM_INTRINSIC
    return LM_INTRINSIC(max_pd)(a, b);
#else
    return lm_select(a > b, a, b);
#endif
}

#endif
