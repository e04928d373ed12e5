/* Pieces along neutral surfaces: a face is cut where its layers' ranges of buoyancy overlap. A
 * piece is a share of each of its two layers, and has the harmonic mean of those two heights. */
#ifndef LM_SCHEME_ACROSS_NEUTRAL_H
#define LM_SCHEME_ACROSS_NEUTRAL_H

#include "scheme/across/strata.h"

/* Lists every overlap, with its size for a conductance. */
LM_INLINE void lm_find_overlaps(lm_index n, lm_neutral_room room, lm_real sliver,
                                lm_piece_list list) {
    const lm_reach *there = room.there;
    int count = 0;
    for (lm_index k = 0, first = 0; k < n; k++) {
        const lm_reach own = room.here[k];
        while (first < n && !lm_any(lm_less(own.least_above, there[first].greatest_below)))
            first++;
        const lm_mask meets = lm_less(own.low, there[n - 1].greatest_below);
        lm_real covered = lm_all(0);
        for (lm_index m = first; m < n && lm_any(meets & lm_less(there[m].least_above, own.high));
             m++) {
            const lm_real size = lm_min(own.high, there[m].high) - lm_max(own.low, there[m].low);
            const lm_mask open = lm_less(sliver, size);
            list.pieces[count].conductance = lm_where(open, size);
            list.others[count] = (int)m;
            count += lm_any(open);
            covered += lm_where(open, size);
            room.there[m].covered += lm_where(open, size);
        }
        room.here[k].covered = covered;
        list.ends[k] = count;
    }
}

/* No layer takes part more than once over. */
LM_INLINE void lm_share_out_heights(const lm_stack *stack, lm_reach *reaches) {
    for (lm_index k = 0; k < stack->n; k++) {
        const lm_real range = reaches[k].high - reaches[k].low;
        const lm_mask is_met = lm_less(lm_all(0), reaches[k].covered);
        reaches[k].per_range = lm_where(is_met, 1 / range);
        reaches[k].covered = lm_where(is_met, stack->h[k] / lm_max(range, reaches[k].covered));
    }
}

LM_INLINE lm_edges lm_weights_in_range(const lm_reach *own, const lm_reach *other, lm_mask open) {
    return lm_edge_weights(
        lm_where(open, lm_max(other->low - own->low, lm_all(0)) * own->per_range),
        lm_where(open, lm_max(own->high - other->high, lm_all(0)) * own->per_range));
}

/* The two sides slide against each other, by up to half their layers, until their buoyancies
 * agree. That changes each field's jump by the same share of its rises through the two layers. */
LM_INLINE void lm_slide(lm_piece *piece, lm_index count, const lm_active *here,
                        const lm_active *there, lm_real heights) {
    lm_real left_over = lm_all(0);
    lm_real rise = lm_all(0);
    for (lm_index a = 0; a < count; a++) {
        const lm_real derivative = 0.5 * (here[a].derivative + there[a].derivative);
        const lm_edges near = here[a].shape.edges;
        const lm_edges far = there[a].shape.edges;
        left_over = lm_fma(
            derivative, lm_jump_across(piece, there[a].mean - here[a].mean, near, far), left_over);
        rise = lm_fma(derivative, (near.top - near.bottom) + (far.top - far.bottom), rise);
    }
    const lm_real shift =
        lm_clamp(left_over / (lm_max(rise, lm_all(0)) + LM_LEAST_STRATIFICATION * heights),
                 lm_all(-0.5), lm_all(0.5));
    piece->here = (lm_edges){piece->here.bottom - shift, piece->here.top + shift};
    piece->there = (lm_edges){piece->there.bottom + shift, piece->there.top - shift};
}

LM_INLINE lm_surroundings lm_surroundings_in(const lm_active *active) {
    return (lm_surroundings){active->mean, active->shape.least, active->shape.greatest};
}

/* Where the limiter holds one active field back, the others must give way alike, or buoyancy would
 * cross. That is usual in a wall's layer. */
LM_INLINE lm_real lm_balance_of(const lm_piece *piece, lm_index count, const lm_active *here,
                                const lm_active *there) {
    lm_real largest = lm_all(DBL_MIN);
    lm_real held_back = lm_all(0);
    for (lm_index a = 0; count > 1 && a < count; a++) {
        const lm_real weight = lm_abs(here[a].derivative + there[a].derivative);
        const lm_real jump = lm_jump_across(piece, there[a].mean - here[a].mean,
                                            here[a].shape.edges, there[a].shape.edges);
        const lm_real allowed =
            lm_limited_jump(jump, lm_surroundings_in(&here[a]), lm_surroundings_in(&there[a]));
        largest = lm_max(weight * lm_abs(jump), largest);
        held_back = lm_max(weight * lm_abs(jump - allowed), held_back);
    }
    return 1 - held_back / largest;
}

/* Pieces that would be no higher than `sliver` on the level are left out. */
LM_SEPARATE void lm_list_neutral_pieces(const lm_face *given, lm_strata here, lm_strata there,
                                        double sliver, lm_neutral_room room, lm_piece_list list) {
    const lm_face face = *given;
    const lm_index n = face.here->n;
    lm_find_reaches_across(&face, here, there, room);
    lm_find_overlaps(n, room, lm_all(LM_LEAST_STRATIFICATION * sliver), list);
    lm_share_out_heights(face.here, room.here);
    lm_share_out_heights(face.there, room.there);
    for (lm_index k = 0, p = 0; k < n; k++) {
        const lm_reach own = room.here[k];
        for (; p < list.ends[k]; p++) {
            const lm_index m = list.others[p];
            const lm_reach *other = &room.there[m];
            const lm_real size = list.pieces[p].conductance;
            const lm_mask open = lm_less(lm_all(0), size);
            const lm_real height =
                2 * size * (own.covered * other->covered) / (own.covered + other->covered);
            lm_piece piece = {lm_where(open, lm_weighted_kh(&face, k, m) * height),
                              lm_weights_in_range(&own, other, open),
                              lm_weights_in_range(other, &own, open)};
            const lm_active *near = here.actives + k * here.count;
            const lm_active *far = there.actives + m * here.count;
            lm_slide(&piece, here.count, near, far, face.here->h[k] + face.there->h[m]);
            list.pieces[p] = piece;
            list.balances[p] = lm_balance_of(&piece, here.count, near, far);
        }
    }
}

#endif
