/* Pieces on the level: a face is cut at both columns' interfaces. */
#ifndef LM_SCHEME_ACROSS_LEVEL_H
#define LM_SCHEME_ACROSS_LEVEL_H

#include "scheme/across/pieces.h"

LM_INLINE lm_edges lm_weights_within(lm_extent layer, lm_real low, lm_real high) {
    return lm_edge_weights((low - layer.low) * layer.per_h, (layer.high - high) * layer.per_h);
}

/* The heights at which a face is open, and the least that a piece may have. */
typedef struct {
    lm_real floor, ceiling, sliver;
    lm_mask open;
} lm_opening;

LM_INLINE lm_opening lm_opening_of(const lm_face *face, double sliver) {
    const lm_real floor = lm_max(face->here->water.low, face->there->water.low);
    const lm_real ceiling = lm_min(face->here->water.high, face->there->water.high);
    return (lm_opening){floor, ceiling, lm_all(sliver),
                        lm_less(lm_all(0), face->weight) & lm_less(floor, ceiling)};
}

LM_INLINE lm_piece lm_cut_piece(lm_extent own, lm_extent other, lm_real kh, lm_real sliver) {
    const lm_real low = lm_max(own.low, other.low);
    const lm_real high = lm_min(own.high, other.high);
    return (lm_piece){lm_where(lm_less(sliver, high - low), kh * (high - low)),
                      lm_weights_within(own, low, high), lm_weights_within(other, low, high)};
}

/* Cuts the pieces and crosses each at once, which is cheaper than to read them from a list.
 *
 * Each layer here meets a run of layers there, which starts where the slowest lane has got to. A
 * run may leave out half a sliver, which no round-off makes a whole one. */
LM_INLINE void lm_exchange_on_the_level(lm_face face, double sliver, lm_shares shares,
                                        const lm_exchange_job *job) {
    const lm_index n = face.here->n;
    const lm_extent *there = face.there->extents;
    const lm_opening at = lm_opening_of(&face, sliver);
    const bool varies = face.kh_here.step || shares.here;
    lm_real kh = lm_weighted_kh(&face, 0, 0);
    for (lm_index k = 0, first = 0; k < n; k++) {
        const lm_extent extent = lm_extent_in(face.here, k);
        const lm_real top = lm_clamp(extent.high, at.floor, at.ceiling);
        const lm_real last_from = lm_select(at.open & lm_less(lm_max(extent.low, at.floor), top),
                                            top - 0.5 * sliver, lm_all(-INFINITY));
        const lm_real done_to =
            lm_select(at.open & lm_less(top, at.ceiling), top + 0.5 * sliver, lm_all(INFINITY));
        lm_own_sides own;
        lm_start_layer(job, k, &own);
        for (lm_index m = first; m < n; m++) {
            const lm_extent other = there[m];
            const bool is_last = !lm_any(lm_less(other.high, last_from));
            first += !lm_any(lm_less(done_to, other.high));
            if (LM_RARELY(varies))
                kh = lm_weighted_kh(&face, k, m) *
                     (shares.here ? lm_share_of(&face, shares, k, m) : lm_all(1));
            lm_cross_piece(job, lm_cut_piece(extent, other, kh, at.sliver), NULL, m, &own);
            if (is_last)
                break;
        }
        lm_finish_layer(job, k, &own);
    }
}

#endif
