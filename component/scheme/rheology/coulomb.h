/* A bed that resists alike at any speed:
 *
 *     stress = friction pressure + resistance. */
#ifndef LM_SCHEME_RHEOLOGY_COULOMB_H
#define LM_SCHEME_RHEOLOGY_COULOMB_H

#include "scheme/rheology/law.h"

LM_INLINE lm_stress lm_coulomb(const lm_real *of, lm_slip slip) {
    return (lm_stress){lm_fma(of[LM_FRICTION], slip.pressure, of[LM_RESISTANCE]), lm_all(0)};
}

LM_INLINE void lm_coulomb_slopes(const lm_real *of, lm_slip slip, lm_real *by, lm_slip *by_slip) {
    by[LM_FRICTION] = slip.pressure;
    by[LM_RESISTANCE] = lm_all(1);
    by_slip->pressure += of[LM_FRICTION];
}

#endif
