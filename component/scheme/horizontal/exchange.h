/* The conductances of two-point exchanges through a face, over the face's weight: its length over
 * the distance between its columns. These formulas know no mesh, and no order of the lanes. */
#ifndef LM_SCHEME_HORIZONTAL_EXCHANGE_H
#define LM_SCHEME_HORIZONTAL_EXCHANGE_H

#include "scheme/column/terms.h"

/* Thinner pieces carry nothing: they belong to an empty layer, or to round-off in z. */
#define LM_SLIVER (2 * LM_EMPTY)

/* Along a layer, a column's thickness counts as at most this many times the thinnest of its face or
 * element. A thin layer then carries no more than its harmonic mean would. */
#define LM_THICKNESS_RATIO 3

LM_INLINE lm_real lm_carrying_thickness(lm_real own, lm_real thinnest) {
    return lm_where(lm_less(lm_all(LM_EMPTY), thinnest),
                    lm_min(own, LM_THICKNESS_RATIO * thinnest));
}

/* The sum of that over a face's two columns. */
LM_INLINE lm_real lm_carrying_pair(lm_real a, lm_real b) {
    const lm_real thinner = lm_min(a, b);
    return lm_where(lm_less(lm_all(LM_EMPTY), thinner),
                    lm_min(a + b, (1 + LM_THICKNESS_RATIO) * thinner));
}

/* The same with each column's own kh, for layers that are not empty or else have no thickness. */
LM_INLINE lm_real lm_diffusing_pair(lm_real a, lm_real kh_a, lm_real b, lm_real kh_b) {
    const lm_real most = LM_THICKNESS_RATIO * lm_min(a, b);
    return lm_min(a, most) * kh_a + lm_min(b, most) * kh_b;
}

/* Where one column's water reaches beyond its neighbour's, the face has a wedge that overlaps
 * nothing. Left closed, well-mixed water would diffuse through the shallower depth and not the mean
 * one, which is of first order.
 *
 * So half of each layer in the wedge exchanges with the neighbour's outer layer, through its
 * horizontal conductance and the vertical one up to that layer, in series. `resistance` is the
 * integral of dz / kv up to there, and `steepness` is the wedge's height over the distance squared.
 * So there is no exchange if kv = 0. */
LM_INLINE lm_real lm_wedge_conductance(lm_real dz, lm_real kh, lm_real steepness,
                                       lm_real resistance) {
    return 0.5 * dz * kh / (1 + kh * steepness * resistance);
}

/* From the wall `to` a height in a wedge's layer. The layers before it have `reached` so far, with
 * the resistance `before`. */
LM_INLINE lm_real lm_wedge_resistance(lm_real before, lm_real reached, lm_real to, lm_real per_kv) {
    return before + (to - reached + DBL_MIN) * per_kv;
}

/* A wedge counts as no higher than twice its neighbour's depth or, in an explicit step, 8 times
 * that column's outer layer, which bounds the sub-steps that it adds. */
LM_INLINE lm_real lm_wedge_share(lm_real height, lm_real depth, lm_real outer_h, bool is_explicit) {
    const lm_real most = (LM_THICKNESS_RATIO - 1) * depth;
    return lm_min((is_explicit ? lm_min(most, 8 * outer_h) : most) / height, lm_all(1));
}

#endif
