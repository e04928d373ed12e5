/* Lamina computes with traps off and rounds to nearest, then hands the host's settings back. */
#ifndef LM_BASE_FLOATING_H
#define LM_BASE_FLOATING_H

#include <fenv.h>

#ifdef __x86_64__
#include <xmmintrin.h>

/* Only the vector unit, which is all that the column's step uses. The whole environment would cost
 * as much as a short column. */
typedef unsigned lm_arithmetic;

enum { LM_SSE_FLAGS = 0x3f, LM_SSE_DEFAULT = 0x1f80 };

static inline lm_arithmetic lm_arithmetic_enter(void) {
    const unsigned host = _mm_getcsr();
    if ((host & ~(unsigned)LM_SSE_FLAGS) != LM_SSE_DEFAULT)
        _mm_setcsr(LM_SSE_DEFAULT);
    return host;
}

static inline void lm_arithmetic_leave(lm_arithmetic host) {
    if (_mm_getcsr() != host)
        _mm_setcsr(host);
}
#else
typedef fenv_t lm_arithmetic;

static inline lm_arithmetic lm_arithmetic_enter(void) {
    fenv_t host;
    (void)fegetenv(&host);
    (void)fesetenv(FE_DFL_ENV);
    return host;
}

static inline void lm_arithmetic_leave(lm_arithmetic host) {
    (void)fesetenv(&host);
}
#endif

static inline void lm_arithmetic_restore(const lm_arithmetic *host) {
    lm_arithmetic_leave(*host);
}

#define LM_SCOPED_ARITHMETIC()                                                                     \
    __attribute__((cleanup(lm_arithmetic_restore), unused)) const lm_arithmetic host_ =            \
        lm_arithmetic_enter()

/* Round calls that reach other libraries, or the host's functions. */
static inline void lm_floating_enter(fenv_t *host) {
    (void)fegetenv(host);
    (void)fesetenv(FE_DFL_ENV);
}

static inline void lm_floating_leave(const fenv_t *host) {
    (void)fesetenv(host);
}

/* Both, for the rest of a scope. */
#define LM_SCOPED_FLOATING()                                                                       \
    __attribute__((cleanup(lm_floating_leave))) fenv_t host_;                                      \
    lm_floating_enter(&host_)

#endif
