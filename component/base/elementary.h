/* Elementary functions of lm_real. libm's take one lane at a time, and their last
 * bit depends on the processor. These are within a few units of the last place. */
#ifndef LM_BASE_ELEMENTARY_H
#define LM_BASE_ELEMENTARY_H

#include "base/real.h"

#include <string.h>

#if LM_WIDTH == 1
typedef uint64_t lm_bits;
#else
typedef uint64_t lm_bits __attribute__((vector_size(8 * LM_WIDTH)));
#endif

#define LM_LN2_HIGH 0x1.62e42fefa39efp-1
#define LM_LN2_LOW 0x1.abc9e3b39803fp-56
/* Adding this rounds to a whole number, which then stands in the lowest bits. */
#define LM_ROUNDER 0x1.8p52
#define LM_LARGEST_EXPONENT 700.0

LM_INLINE lm_bits lm_bits_of(lm_real value) {
    lm_bits bits;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

LM_INLINE lm_real lm_from_bits(lm_bits bits) {
    lm_real value;
    memcpy(&value, &bits, sizeof value);
    return value;
}

/* exp(x) = power (even + odd) / (even - odd), by Pade's approximant of degree 6. */
typedef struct {
    lm_real power, even, odd;
} lm_exponential;

/* For |x| <= LM_LARGEST_EXPONENT. */
LM_INLINE lm_exponential lm_split_exponential(lm_real x) {
    const lm_real rounded = lm_fma(x, lm_all(1 / LM_LN2_HIGH), lm_all(LM_ROUNDER));
    const lm_real n = LM_ROUNDER - rounded;
    const lm_real r = lm_fma(n, lm_all(LM_LN2_LOW), lm_fma(n, lm_all(LM_LN2_HIGH), x));
    const lm_real s = r * r;
    const lm_real inner = lm_fma(s, lm_all(1.0 / 665280), lm_all(1.0 / 792));
    return (lm_exponential){
        lm_from_bits((lm_bits_of(rounded) + 1023) << 52),
        lm_fma(s, lm_fma(s, inner, lm_all(5.0 / 44)), lm_all(1)),
        r * lm_fma(s, lm_fma(s, lm_all(1.0 / 15840), lm_all(1.0 / 66)), lm_all(0.5))};
}

LM_INLINE lm_real lm_exp(lm_real x) {
    const lm_exponential e = lm_split_exponential(
        lm_clamp(x, lm_all(-LM_LARGEST_EXPONENT), lm_all(LM_LARGEST_EXPONENT)));
    return e.power * ((e.even + e.odd) / (e.even - e.odd));
}

/* factor / (exp(x) - 1), for 0 < x <= LM_LARGEST_EXPONENT. */
LM_INLINE lm_real lm_over_expm1(lm_real factor, lm_real x) {
    const lm_exponential e = lm_split_exponential(x);
    const lm_real below = e.even - e.odd;
    return factor * below / lm_fma(e.power - 1, below, 2 * e.power * e.odd);
}

/* For a normal x > 0, by the series of 2 artanh((m - 1) / (m + 1)) in its mantissa m. */
LM_INLINE lm_real lm_log(lm_real x) {
    const lm_bits biased = lm_bits_of(x * 0x1.6a09e667f3bcdp0) >> 52;
    const lm_real n = lm_from_bits(biased | lm_bits_of(lm_all(0x1p52))) - (0x1p52 + 1023);
    const lm_real m = lm_from_bits(lm_bits_of(x) - ((biased - 1023) << 52));
    const lm_real t = (m - 1) / (m + 1);
    const lm_real s = t * t;
    lm_real series = lm_all(2.0 / 21);
#pragma GCC unroll 10
    for (int odd = 19; odd > 0; odd -= 2)
        series = lm_fma(series, s, lm_all(2.0 / odd));
    return lm_fma(n, lm_all(LM_LN2_HIGH), t * series);
}

/* sqrt(a^2 + b^2), at any magnitude. */
LM_INLINE lm_real lm_hypot(lm_real a, lm_real b) {
    const lm_real larger = lm_max(lm_abs(a), lm_abs(b));
    const lm_real ratio = lm_min(lm_min(lm_abs(b), lm_abs(a)) / larger, lm_all(1));
    return larger * lm_sqrt(lm_fma(ratio, ratio, lm_all(1)));
}

#endif
