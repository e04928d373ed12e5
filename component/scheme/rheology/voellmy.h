/* The turbulent term that Voellmy's law adds to Coulomb's:
 *
 *     stress = full_gravity speed^2 / xi. */
#ifndef LM_SCHEME_RHEOLOGY_VOELLMY_H
#define LM_SCHEME_RHEOLOGY_VOELLMY_H

#include "scheme/rheology/law.h"

LM_INLINE lm_stress lm_voellmy(const lm_real *of, lm_slip slip) {
    const lm_real stress = of[LM_FULL_GRAVITY] * slip.speed * slip.speed / of[LM_VOELLMY];
    return (lm_stress){stress, 2 * stress};
}

LM_INLINE void lm_voellmy_slopes(const lm_real *of, lm_slip slip, lm_real *by) {
    by[LM_FULL_GRAVITY] += slip.speed * slip.speed / of[LM_VOELLMY];
    by[LM_VOELLMY] = -lm_voellmy(of, slip).value / of[LM_VOELLMY];
}

#endif
