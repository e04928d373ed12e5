/* Moving the lanes of an lm_real to and from memory. For kernels. */
#ifndef LM_BASE_LANES_H
#define LM_BASE_LANES_H

#include "base/numbers.h"

#include <string.h>

/* The name of a kernel's entry under this instruction set. */
#define LM_JOINED(name, set) name##_##set
#define LM_IN_SET(name, set) LM_JOINED(name, set)
#define LM_ENTRY(name) LM_IN_SET(name, LM_KERNEL)

#define LM_SEPARATE static __attribute__((noinline, unused))

#define LM_UNROLLED(index, count)                                                                  \
    _Pragma("GCC unroll 8") for (lm_index index = 0; (index) < (count); (index)++)

#define LM_RARELY(condition) __builtin_expect((condition) != 0, 0)

/* A bit for each lane. */
typedef unsigned lm_lanes;
#define LM_ALL_LANES ((1U << LM_WIDTH) - 1)

LM_INLINE lm_real lm_load(const double *from) {
    lm_real value;
    memcpy(&value, from, sizeof value);
    return value;
}

LM_INLINE void lm_store(double *to, lm_real value) {
    memcpy(to, &value, sizeof value);
}

LM_INLINE double lm_lane(lm_real value, lm_index lane) {
    double lanes[LM_WIDTH];
    lm_store(lanes, value);
    return lanes[lane];
}

/* 0, 1, 2, ... */
LM_INLINE lm_real lm_lane_numbers(void) {
    static const double numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    return lm_load(numbers);
}

/* The first `count` lanes, or all. */
LM_INLINE lm_mask lm_first_lanes(lm_index count) {
    return lm_less(lm_lane_numbers(), lm_all((double)count));
}

LM_INLINE lm_lanes lm_lanes_of(lm_mask mask) {
#if LM_WIDTH == 1 || LM_WIDTH == 8
    return mask;
#elif defined(LM_INTRINSIC)
    return (lm_lanes)LM_INTRINSIC(movemask_pd)((lm_real)mask);
#else
    return (lm_lanes)((mask[0] & 1) | (mask[1] & 2));
#endif
}

LM_INLINE lm_mask lm_mask_of(lm_lanes lanes) {
#if LM_WIDTH == 1 || LM_WIDTH == 8
    return (lm_mask)lanes;
#elif LM_WIDTH == 4
    return ((lm_integers){1, 2, 4, 8} & (long)lanes) != 0;
#else
    return ((lm_integers){1, 2} & (long)lanes) != 0;
#endif
}

LM_INLINE bool lm_any(lm_mask mask) {
    return lm_lanes_of(mask) != 0;
}

/* The least and the sum of coefficients that must be finite and not negative. */
typedef struct {
    lm_real least, total;
} lm_watch;

LM_INLINE void lm_keep_watch(lm_watch *seen, lm_real coefficient) {
    seen->least = lm_min(seen->least, coefficient);
    seen->total += coefficient;
}

/* It counts toward the sum with a weight. With 0 it need only be finite. */
LM_INLINE void lm_keep_weighted_watch(lm_watch *seen, lm_real coefficient, double weight) {
    seen->least = lm_min(seen->least, coefficient);
    seen->total = lm_fma(lm_all(weight), coefficient, seen->total);
}

LM_INLINE lm_mask lm_stays_below(lm_watch seen, double limit) {
    return lm_at_most(lm_all(0), seen.least) & lm_at_most(seen.total, lm_all(limit));
}

LM_INLINE double lm_least_lane(lm_real value) {
#if LM_WIDTH == 8
    return _mm512_reduce_min_pd(value);
#else
    double least = lm_lane(value, 0);
    LM_UNROLLED (lane, LM_WIDTH)
        least = lm_lane(value, lane) < least ? lm_lane(value, lane) : least;
    return least;
#endif
}

LM_INLINE double lm_greatest_lane(lm_real value) {
    return -lm_least_lane(-value);
}

/* The other lanes' memory is not touched. */
LM_INLINE void lm_store_where(double *to, lm_mask mask, lm_real value) {
#if LM_WIDTH == 8
    _mm512_mask_storeu_pd(to, mask, value);
#else
    const lm_lanes lanes = lm_lanes_of(mask);
    if (lanes == LM_ALL_LANES) {
        lm_store(to, value);
        return;
    }
#if LM_WIDTH == 4
    _mm256_maskstore_pd(to, (__m256i)mask, value);
#else
    LM_UNROLLED (lane, LM_WIDTH)
        if (lanes >> lane & 1U)
            to[lane] = lm_lane(value, lane);
#endif
#endif
}

/* To aligned memory that will hardly ever be read, past the caches. */
LM_INLINE void lm_store_far(double *to, lm_real value) {
#ifdef LM_INTRINSIC
    LM_INTRINSIC(stream_pd)(to, value);
#else
    lm_store(to, value);
#endif
}

LM_INLINE void lm_finish_far_stores(void) {
#ifdef LM_INTRINSIC
    _mm_sfence();
#endif
}

#if LM_WIDTH == 1
#define LM_CONVERTED(type, from) ((lm_real) * (from))
#else
#define LM_CONVERTED(type, from)                                                                   \
    __extension__({                                                                                \
        __typeof__(type) __attribute__((vector_size(sizeof(type) * LM_WIDTH))) narrow;             \
        memcpy(&narrow, from, sizeof narrow);                                                      \
        __builtin_convertvector(narrow, lm_real);                                                  \
    })
#endif

LM_INLINE lm_real lm_load_floats(const float *from) {
#if LM_WIDTH == 8
    return _mm512_cvtps_pd(_mm256_loadu_ps(from));
#elif LM_WIDTH == 4
    return _mm256_cvtps_pd(_mm_loadu_ps(from));
#else
    return LM_CONVERTED(float, from);
#endif
}

/* Each lane from its own offset, a whole number, in an array of doubles or floats. */
LM_INLINE lm_real lm_gather(const void *from, bool floats, lm_real offsets) {
#if LM_WIDTH == 8
    const __m512i at = _mm512_cvttpd_epi64(offsets);
    return floats ? _mm512_cvtps_pd(_mm512_i64gather_ps(at, from, 4))
                  : _mm512_i64gather_pd(at, from, 8);
#else
    double lanes[LM_WIDTH];
    LM_UNROLLED (lane, LM_WIDTH) {
        const ptrdiff_t at = (ptrdiff_t)lm_lane(offsets, lane);
        lanes[lane] = floats ? ((const float *)from)[at] : ((const double *)from)[at];
    }
    return lm_load(lanes);
#endif
}

LM_INLINE lm_real lm_load_ints(const int *from) {
    return LM_CONVERTED(int, from);
}

LM_INLINE lm_real lm_load_flags(const bool *from) {
#if LM_WIDTH == 8
    return _mm512_cvtepi64_pd(_mm512_cvtepu8_epi64(_mm_loadl_epi64((const __m128i *)from)));
#else
    return LM_CONVERTED(unsigned char, from);
#endif
}

LM_INLINE void lm_store_floats_where(float *to, lm_mask mask, lm_real value) {
#if LM_WIDTH == 8
    _mm256_mask_storeu_ps(to, mask, _mm512_cvtpd_ps(value));
#else
    const lm_lanes lanes = lm_lanes_of(mask);
#if LM_WIDTH == 4
    if (lanes == LM_ALL_LANES) {
        _mm_storeu_ps(to, _mm256_cvtpd_ps(value));
        return;
    }
#endif
    LM_UNROLLED (lane, LM_WIDTH)
        if (lanes >> lane & 1U)
            to[lane] = (float)lm_lane(value, lane);
#endif
}

#if LM_WIDTH == 8
/* Between vectors a and b, swaps the blocks of `size` lanes that lie off the diagonal. */
LM_INLINE void lm_swap_blocks(int size, lm_real *a, lm_real *b) {
    const lm_real first = *a;
    const lm_real second = *b;
    if (size == 1) {
        *a = _mm512_unpacklo_pd(first, second);
        *b = _mm512_unpackhi_pd(first, second);
    } else if (size == 2) {
        *a = _mm512_permutex2var_pd(first, _mm512_setr_epi64(0, 1, 8, 9, 4, 5, 12, 13), second);
        *b = _mm512_permutex2var_pd(first, _mm512_setr_epi64(2, 3, 10, 11, 6, 7, 14, 15), second);
    } else {
        *a = _mm512_shuffle_f64x2(first, second, 0x44);
        *b = _mm512_shuffle_f64x2(first, second, 0xEE);
    }
}
#elif LM_WIDTH == 4
LM_INLINE void lm_swap_blocks(int size, lm_real *a, lm_real *b) {
    const lm_real first = *a;
    const lm_real second = *b;
    *a =
        size == 1 ? _mm256_unpacklo_pd(first, second) : _mm256_permute2f128_pd(first, second, 0x20);
    *b =
        size == 1 ? _mm256_unpackhi_pd(first, second) : _mm256_permute2f128_pd(first, second, 0x31);
}
#else
LM_INLINE void lm_swap_blocks(int size, lm_real *a, lm_real *b) {
    (void)size;
    const double first[] = {lm_lane(*a, 0), lm_lane(*b, 0)};
    const double second[] = {lm_lane(*a, LM_WIDTH - 1), lm_lane(*b, LM_WIDTH - 1)};
    *a = lm_load(first);
    *b = lm_load(second);
}
#endif

LM_INLINE void lm_transpose(lm_real square[LM_WIDTH]) {
    LM_UNROLLED (level, (LM_WIDTH > 1) + (LM_WIDTH > 2) + (LM_WIDTH > 4)) {
        const int size = 1 << level;
        LM_UNROLLED (row, LM_WIDTH)
            if (!(row & size))
                lm_swap_blocks(size, &square[row], &square[row + size]);
    }
}

#endif
