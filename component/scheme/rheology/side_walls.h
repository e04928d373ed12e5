/* Coulomb friction on two side walls, spread over the width between them, after Jop, Forterre and
 * Pouliquen. Against a layer's velocity, per volume:
 *
 *     force = 2 friction pressure / width. */
#ifndef LM_SCHEME_RHEOLOGY_SIDE_WALLS_H
#define LM_SCHEME_RHEOLOGY_SIDE_WALLS_H

#include "scheme/rheology/law.h"

LM_INLINE lm_real lm_side_wall_force(const lm_real *of, lm_real pressure) {
    return 2 * of[LM_SIDE_FRICTION] * pressure / of[LM_WIDTH_BETWEEN_SIDES];
}

#endif
