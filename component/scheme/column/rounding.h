/* Rounding a column's values to floats, so that neither a layer nor the total drifts.
 *
 * Rounding to the nearest would lose every change under half a last place, always the same way. So
 * each value goes to one of the two floats beside it, with the odds that make it right on average:
 * its spare digits are added to a phase, and it goes outward if they carry. The phase runs on from
 * layer to layer, so their errors cancel. It starts from a hash of the column, and needs no state.
 */
#ifndef LM_SCHEME_COLUMN_ROUNDING_H
#define LM_SCHEME_COLUMN_ROUNDING_H

#include "base/elementary.h"

#include <float.h>

#define LM_SPARE_DIGITS (DBL_MANT_DIG - FLT_MANT_DIG)

typedef struct {
    lm_bits phase;
    lm_real owed, most; /* the content that rounding has taken, and the largest last place's */
} lm_rounding;

/* The checksum's exponent is left out, so that the units do not matter. */
LM_INLINE lm_rounding lm_start_rounding(lm_real checksum) {
    const uint64_t golden = 0x9e3779b97f4a7c15U;
    lm_bits hash = (lm_bits_of(checksum) << 12 >> 12) * golden;
    hash = (hash ^ hash >> 32) * golden;
    return (lm_rounding){hash >> (64 - LM_SPARE_DIGITS), lm_all(0), lm_all(0)};
}

/* Between unlike layers the errors may not cancel, and a value then goes the way that keeps the
 * total within one rounding. One that is a float but for round-off becomes that, so bounds hold. */
LM_INLINE lm_real lm_round_to_float(lm_real value, lm_real thickness, lm_rounding *state) {
    const uint64_t step = UINT64_C(1) << LM_SPARE_DIGITS;
    const uint64_t round_off = 256;
    const lm_bits bits = (lm_bits_of(value) + round_off / 2) & -round_off;
    const lm_bits drawn = (bits + state->phase) & -step;
    const lm_real first = lm_from_bits(drawn);
    const lm_real other = lm_from_bits(((bits & -step) << 1) + step - drawn);
    const lm_real by_first = state->owed + thickness * (lm_from_bits(bits) - first);
    const lm_real more = thickness * (first - other);
    state->phase = (bits + state->phase) & (step - 1);
    state->most = lm_max(state->most, lm_abs(more));
    const lm_mask too_far = lm_less(state->most, lm_abs(by_first));
    state->owed = lm_select(too_far, by_first + more, by_first);
    return lm_select(too_far, other, first);
}

#endif
