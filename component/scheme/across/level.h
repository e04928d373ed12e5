/* Pieces on the level: a face is cut at both columns' interfaces. */
#ifndef LM_SCHEME_ACROSS_LEVEL_H
#define LM_SCHEME_ACROSS_LEVEL_H

#include "scheme/across/pieces.h"

LM_INLINE lm_edges lm_weights_within(lm_extent layer, lm_real low, lm_real high) {
    return lm_edge_weights((low - layer.low) * layer.per_h, (layer.high - high) * layer.per_h);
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

/* Each layer here meets a run of layers there, which starts where the slowest lane has got to.
 * Pieces no higher than `sliver` are left out. */
LM_SEPARATE void lm_list_level_pieces(const lm_face *given, double sliver, lm_piece_list list) {
    const lm_face face = *given;
    const lm_index n = face.here->n;
    const lm_extent *here = face.here->extents;
    const lm_extent *there = face.there->extents;
    const lm_real least = lm_all(sliver);
    const lm_real floor = lm_max(face.here->water.low, face.there->water.low);
    const lm_real ceiling = lm_min(face.here->water.high, face.there->water.high);
    const lm_mask open = lm_less(lm_all(0), face.weight) & lm_less(floor, ceiling);
    int count = 0;
    for (lm_index k = 0, first = 0; k < n; k++) {
        const lm_extent own = here[k];
        const lm_real top = lm_clamp(own.high, floor, ceiling);
        const lm_mask meets = open & lm_less(lm_max(own.low, floor), top);
        const lm_mask goes_on = open & lm_less(top, ceiling);
        for (lm_index m = first; m < n; m++) {
            const lm_extent other = there[m];
            list.others[count] = (int)m;
            count += lm_cut_piece(own, other, lm_weighted_kh(&face, k, m), least,
                                  &list.pieces[count]);
            first += !lm_any(goes_on & lm_less(least, other.high - top));
            if (!lm_any(meets & lm_less(least, top - other.high)))
                break;
        }
        list.ends[k] = count;
    }
}

#endif
