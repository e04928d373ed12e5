/* Lamina computes with traps off and rounds to nearest, then hands the host's settings back. */
#ifndef LM_BASE_FLOATING_H
#define LM_BASE_FLOATING_H

#include <fenv.h>

static inline void lm_floating_enter(fenv_t *host) {
    (void)feholdexcept(host);
    (void)fesetround(FE_TONEAREST);
}

static inline void lm_floating_leave(const fenv_t *host) {
    (void)fesetenv(host);
}

#endif
