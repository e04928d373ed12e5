/* What the laws share. Each gives a stress over the density [m2/s2], from the size of a rate: a
 * shear, or a speed. That size is regularized, and so never zero.
 *
 * Beside each law stand its slopes. They write `by` for its own parameters, and add to the slopes
 * by what the laws share. That by the rate is the `rise`. */
#ifndef LM_SCHEME_RHEOLOGY_LAW_H
#define LM_SCHEME_RHEOLOGY_LAW_H

#include "base/elementary.h"
#include "base/material.h"

typedef struct {
    lm_real value;
    lm_real rise; /* rate x d(value) / d(rate); not negative */
} lm_stress;

LM_INLINE lm_stress lm_sum_of_stresses(lm_stress a, lm_stress b) {
    return (lm_stress){a.value + b.value, a.rise + b.rise};
}

/* A bed, and what slides on it. */
typedef struct {
    lm_real speed;    /* the slip, or the depth mean */
    lm_real pressure; /* less that in the pores */
    lm_real depth;
    lm_real old_speed; /* zero if it was at rest when the step began */
} lm_slip;

#endif
