/* Compiled and linked as the library's portable kernel is, and so a quick test of a user's flags.
 */
#include "base/processor.h"

#include <float.h>
#include <stdio.h>

static int fails(bool holds, const char *what) {
    return holds ? 0 : printf("failed: %s\n", what);
}

/* (1 + x)(1 - x) - 1 is -x^2 if it is rounded once, and 0 otherwise. */
static int check_lanes(double x) {
    const lm_real above = lm_all(1 + x), below = lm_all(1 - x);
    const lm_real fused = lm_fma(above, below, lm_all(-1)), plain = above * below - 1;
    const lm_real root = lm_sqrt(lm_all(x * x));
    int failed = fails(LM_WIDTH == lm_vector_width(LM_PORTABLE), "the width is as callers expect");
    for (int lane = 0; lane < LM_WIDTH; lane++)
        failed |= fails(fused[lane] == -x * x && root[lane] == x, "every lane is filled") |
                  fails(plain[lane] == 0, "nothing is fused unasked");
    return failed;
}

static int check_rounding(double one, double small) {
    const double not_a_number = (one - one) / (small - small);
    return fails((one + small) - one == 0, "sums are rounded as written") |
           fails(49 * one / 49 == 1, "a division is no product") |
           fails(isnan(not_a_number), "NaN is seen") |
           fails(sizeof 0.1 == sizeof(double), "constants are doubles");
}

int main(void) {
    volatile double one = 1, small = 0x1p-60, x = 0x1p-30, least = DBL_MIN;
    volatile long double wide = 1;
    least /= 2;
    wide += LDBL_EPSILON;
    int failed = check_lanes(x) | check_rounding(one, small) |
                 fails(least > 0, "the program keeps its smallest numbers") |
                 fails(wide > 1, "the program keeps its long doubles");
#if defined(__x86_64__) && !defined(LM_X86_KERNELS)
    failed |= fails(false, "the processor's wider kernels are built");
#endif
    return failed != 0;
}
