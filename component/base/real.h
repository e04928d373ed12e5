/* lm_real is a double or, in a kernel, the vector of doubles of its instruction set.
 * Formulas written with it serve both.
 *
 * A kernel is a file that is compiled once per instruction set, with LM_KERNEL defined. Each lane
 * does the same IEEE operations under all of them, so the bits are the same. */
#ifndef LM_BASE_REAL_H
#define LM_BASE_REAL_H

#include <math.h>
#include <stdbool.h>
#include <stdint.h>

/* Under a sanitizer, forced inlining would take minutes to compile a kernel. */
#ifdef __SANITIZE_ADDRESS__
#define LM_INLINE static inline
#else
#define LM_INLINE static inline __attribute__((always_inline))
#endif

#if defined(__FAST_MATH__) || __FINITE_MATH_ONLY__
#error "Lamina needs IEEE arithmetic: compile it with -fno-fast-math"
#endif

/* A kernel's name decides its width, which processor.h must know. What the compiler may use does
 * not, since a user's flags add to that. */
#define LM_LANES_portable 2
#define LM_LANES_avx2 4
#define LM_LANES_avx512 8
#define LM_LANES_NAMED(set) LM_LANES_##set
#define LM_LANES_OF(set) LM_LANES_NAMED(set)

#if !defined(LM_KERNEL) || defined(LM_ONE_LANE)
#define LM_WIDTH 1
#elif LM_LANES_OF(LM_KERNEL) == 8
#define LM_WIDTH 8
#define LM_INTRINSIC(name) _mm512_##name
#elif LM_LANES_OF(LM_KERNEL) == 4
#define LM_WIDTH 4
#define LM_INTRINSIC(name) _mm256_##name
#else
#define LM_WIDTH 2
#if defined(__SSE2__)
#define LM_INTRINSIC(name) _mm_##name
#elif defined(__aarch64__)
#define LM_NEON
#include <arm_neon.h>
#endif
#endif

#ifdef LM_INTRINSIC
#include <immintrin.h>
#endif

#if LM_WIDTH == 1
typedef double lm_real;
typedef unsigned lm_mask; /* 0 or 1; masks are joined with & and |, as vectors need */
#else
typedef double lm_real __attribute__((vector_size(8 * LM_WIDTH)));
typedef int64_t lm_integers __attribute__((vector_size(8 * LM_WIDTH)));
#if LM_WIDTH == 8
typedef __mmask8 lm_mask;
#else
typedef lm_integers lm_mask;
#endif
#endif

/* The value in every lane. */
LM_INLINE lm_real lm_all(double value) {
    return value - (lm_real){0};
}

/* Comparisons are false if either side is NaN. */
LM_INLINE lm_mask lm_less(lm_real a, lm_real b) {
#if LM_WIDTH == 8
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
#else
    return a < b;
#endif
}

LM_INLINE lm_mask lm_at_most(lm_real a, lm_real b) {
#if LM_WIDTH == 8
    return _mm512_cmp_pd_mask(a, b, _CMP_LE_OQ);
#else
    return a <= b;
#endif
}

LM_INLINE lm_mask lm_equal(lm_real a, lm_real b) {
#if LM_WIDTH == 8
    return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ);
#else
    return a == b;
#endif
}

LM_INLINE lm_mask lm_not(lm_mask mask) {
#if LM_WIDTH == 1
    return !mask;
#else
    return (lm_mask)~mask;
#endif
}

LM_INLINE lm_real lm_select(lm_mask condition, lm_real chosen, lm_real otherwise) {
#if LM_WIDTH == 1
    return condition ? chosen : otherwise;
#elif LM_WIDTH == 8
    return _mm512_mask_blend_pd(condition, otherwise, chosen);
#elif LM_WIDTH == 4
    return _mm256_blendv_pd(otherwise, chosen, (lm_real)condition);
#else
    return (lm_real)((condition & (lm_mask)chosen) | (~condition & (lm_mask)otherwise));
#endif
}

/* Zero in the other lanes. */
LM_INLINE lm_real lm_where(lm_mask condition, lm_real value) {
    return lm_select(condition, value, lm_all(0));
}

LM_INLINE lm_real lm_abs(lm_real value) {
#if LM_WIDTH == 1
    return fabs(value);
#else
    return (lm_real)((lm_integers)value & INT64_MAX);
#endif
}

/* Unlike fmin and fmax, these give `b` if either is NaN. */
LM_INLINE lm_real lm_min(lm_real a, lm_real b) {
#ifdef LM_INTRINSIC
    return LM_INTRINSIC(min_pd)(a, b);
#else
    return lm_select(lm_less(a, b), a, b);
#endif
}

LM_INLINE lm_real lm_max(lm_real a, lm_real b) {
#ifdef LM_INTRINSIC
    return LM_INTRINSIC(max_pd)(a, b);
#else
    return lm_select(lm_less(b, a), a, b);
#endif
}

/* The slope of lm_max by `a`. At a tie it is the mean of the two sides. */
LM_INLINE lm_real lm_max_slope(lm_real a, lm_real b) {
    return lm_select(lm_equal(a, b), lm_all(0.5), lm_where(lm_less(b, a), lm_all(1)));
}

LM_INLINE lm_real lm_clamp(lm_real value, lm_real low, lm_real high) {
    return lm_min(lm_max(value, low), high);
}

/* a b + c. A kernel rounds it once, on every processor. Other code is compiled once, for processors
 * that may have no instruction for that, and rounds twice. */
LM_INLINE lm_real lm_fma(lm_real a, lm_real b, lm_real c) {
#if !defined(LM_KERNEL)
    return a * b + c;
#elif LM_WIDTH == 1
    return fma(a, b, c);
#elif LM_WIDTH > 2 || (defined(LM_INTRINSIC) && defined(__FMA__))
    return LM_INTRINSIC(fmadd_pd)(a, b, c);
#elif defined(LM_NEON)
    return vfmaq_f64(c, a, b);
#else
    return (lm_real){fma(a[0], b[0], c[0]), fma(a[1], b[1], c[1])};
#endif
}

LM_INLINE lm_real lm_sqrt(lm_real value) {
#if LM_WIDTH == 1
    return sqrt(value);
#elif defined(LM_INTRINSIC)
    return LM_INTRINSIC(sqrt_pd)(value);
#else
    return (lm_real){sqrt(value[0]), sqrt(value[1])};
#endif
}

#endif
