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

/* Returns whether any lane has it. */
LM_INLINE bool lm_cut_piece(lm_extent own, lm_extent other, lm_real kh, lm_real sliver,
                            lm_piece *piece) {
    const lm_real low = lm_max(own.low, other.low);
    const lm_real high = lm_min(own.high, other.high);
    const lm_mask open = lm_less(sliver, high - low);
    *piece = (lm_piece){lm_where(open, kh * (high - low)), lm_weights_within(own, low, high),
                        lm_weights_within(other, low, high)};
    return lm_any(open);
}

/* Cuts the pieces and crosses each at once, for the first field that has them. They are listed only
 * if it `keeps` them for others. `shares` are those of lm_lower_pieces, or NULL.
 *
 * Each layer here meets a run of layers there, which starts where the slowest lane has got to. */
LM_INLINE void lm_exchange_on_the_level(lm_face face, double sliver, const lm_real *const shares[2],
                                        lm_exchange_job job, bool keeps, lm_piece_list list) {
    const lm_index n = face.here->n;
    const lm_extent *here = face.here->extents;
    const lm_extent *there = face.there->extents;
    const lm_opening at = lm_opening_of(&face, sliver);
    const bool varies = face.kh_here.step || shares[0];
    lm_real kh = lm_weighted_kh(&face, 0, 0);
    int count = 0;
    for (lm_index k = 0, first = 0; k < n; k++) {
        const lm_extent extent = here[k];
        const lm_real top = lm_clamp(extent.high, at.floor, at.ceiling);
        const lm_mask meets = at.open & lm_less(lm_max(extent.low, at.floor), top);
        const lm_mask goes_on = at.open & lm_less(top, at.ceiling);
        lm_own_side own = lm_start_layer(&job, k);
        for (lm_index m = first; m < n; m++) {
            const lm_extent other = there[m];
            const bool is_last = !lm_any(meets & lm_less(at.sliver, top - other.high));
            first += !lm_any(goes_on & lm_less(at.sliver, other.high - top));
            if (__builtin_expect(varies, 0))
                kh = lm_weighted_kh(&face, k, m) *
                     (shares[0] ? lm_min(shares[0][k], shares[1][m]) : lm_all(1));
            lm_piece piece;
            const bool is_open = lm_cut_piece(extent, other, kh, at.sliver, &piece);
            if (keeps) {
                list.pieces[count] = piece;
                list.others[count] = (int)m;
                count += is_open;
            }
            lm_cross_piece(&job, &piece, NULL, m, &own);
            if (is_last)
                break;
        }
        lm_finish_layer(&job, k, &own);
        if (keeps)
            list.ends[k] = count;
    }
}

#endif
