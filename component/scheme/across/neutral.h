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

/* No layer takes part more than once over. What this finds is not used where a layer has no piece.
 */
LM_INLINE void lm_share_out_heights(const lm_stack *stack, lm_reach *reaches) {
    for (lm_index k = 0; k < stack->n; k++) {
        const lm_real range = reaches[k].high - reaches[k].low;
        reaches[k].per_range = 1 / range;
        reaches[k].covered = lm_max(range, reaches[k].covered) * lm_extent_in(stack, k).per_h;
    }
}

LM_INLINE lm_edges lm_weights_in_range(const lm_reach *own, const lm_reach *other, lm_mask open) {
    return lm_edge_weights(
        lm_where(open, lm_max(other->low - own->low, lm_all(0)) * own->per_range),
        lm_where(open, lm_max(own->high - other->high, lm_all(0)) * own->per_range));
}

LM_INLINE lm_active lm_seen_active(const lm_active *at, lm_index onward) {
    return (lm_active){lm_seen(&at->mean, onward), lm_seen(&at->derivative, onward),
                       lm_seen_shape(&at->shape, onward)};
}

/* The active fields in a piece's two layers. */
typedef struct {
    lm_index count;
    const lm_active *here, *there;
    lm_index onward; /* of those here */
} lm_actives_met;

/* An active field across a piece. Its derivative is the sum of the two layers'. */
typedef struct {
    lm_real derivative, jump, rise;
    lm_surroundings here, there;
} lm_active_jump;

LM_INLINE lm_active_jump lm_active_jump_of(const lm_piece *piece, lm_actives_met met, lm_index a) {
    const lm_active near = lm_seen_active(met.here + a, met.onward);
    const lm_active *far = met.there + a;
    const lm_edges own = near.shape.edges;
    const lm_edges other = far->shape.edges;
    return (lm_active_jump){near.derivative + far->derivative,
                            (far->mean - near.mean) + (lm_weigh_edges(piece->there, other) -
                                                       lm_weigh_edges(piece->here, own)),
                            (own.top - own.bottom) + (other.top - other.bottom),
                            {near.mean, near.shape.least, near.shape.greatest},
                            {far->mean, far->shape.least, far->shape.greatest}};
}

/* The two sides slide against each other, by up to half their layers, until their buoyancies
 * agree. That changes each field's jump by the same share of its rises through the two layers. */
LM_INLINE lm_real lm_slide_of(const lm_piece *piece, lm_actives_met met, lm_real heights) {
    lm_real left_over = lm_all(0);
    lm_real rise = lm_all(0);
    for (lm_index a = 0; a < met.count; a++) {
        const lm_active_jump field = lm_active_jump_of(piece, met, a);
        left_over = lm_fma(field.derivative, field.jump, left_over);
        rise = lm_fma(field.derivative, field.rise, rise);
    }
    const lm_real stable =
        lm_fma(lm_all(2 * LM_LEAST_STRATIFICATION), heights, lm_max(rise, lm_all(0)));
    return lm_clamp(left_over / stable, lm_all(-0.5), lm_all(0.5));
}

/* Where the limiter holds one active field back, the others must give way alike, or buoyancy would
 * cross. That is usual in a wall's layer. */
LM_INLINE lm_real lm_balance_of(const lm_piece *piece, lm_actives_met met, lm_real slide) {
    lm_real largest = lm_all(DBL_MIN);
    lm_real held_back = lm_all(0);
    for (lm_index a = 0; met.count > 1 && a < met.count; a++) {
        const lm_active_jump field = lm_active_jump_of(piece, met, a);
        const lm_real jump = lm_fma(-slide, field.rise, field.jump);
        const lm_real allowed = lm_limited_jump(jump, field.here, field.there);
        largest = lm_max(lm_abs(field.derivative * jump), largest);
        held_back = lm_max(lm_abs(field.derivative * (jump - allowed)), held_back);
    }
    return 1 - held_back / largest;
}

/* From the overlaps to the pieces. */
LM_INLINE void lm_weigh_overlaps(lm_face face, lm_strata here, lm_strata there,
                                 lm_neutral_room room, lm_piece_list list) {
    for (lm_index k = 0, p = 0, n = face.here->n, onward = face.here->onward; k < n; k++) {
        const lm_reach *own = &room.here[k];
        const lm_real h = lm_thickness_in(face.here, k);
        for (const lm_index end = list.ends[k]; p < end; p++) {
            const lm_index m = list.others[p];
            const lm_reach *other = &room.there[m];
            const lm_real size = list.pieces[p].conductance;
            const lm_mask open = lm_less(lm_all(0), size);
            const lm_real height = 2 * size / (own->covered + other->covered);
            const lm_piece piece = {lm_where(open, lm_weighted_kh(&face, k, m) * height),
                                    lm_weights_in_range(own, other, open),
                                    lm_weights_in_range(other, own, open)};
            const lm_actives_met met = {here.count, here.actives + k * here.count,
                                        there.actives + m * here.count, onward};
            const lm_real slide = lm_slide_of(&piece, met, h + face.there->h[m]);
            list.balances[p] = lm_balance_of(&piece, met, slide);
            list.pieces[p] = (lm_piece){piece.conductance,
                                        {piece.here.bottom - slide, piece.here.top + slide},
                                        {piece.there.bottom + slide, piece.there.top - slide}};
        }
    }
}

/* Pieces that would be no higher than `sliver` on the level are left out. */
LM_SEPARATE void lm_list_neutral_pieces(const lm_face *given, lm_strata here, lm_strata there,
                                        double sliver, lm_neutral_room room, lm_piece_list list) {
    const lm_face face = *given;
    lm_find_reaches_across(&face, here, there, room);
    lm_find_overlaps(face.here->n, room, lm_all(LM_LEAST_STRATIFICATION * sliver), list);
    lm_share_out_heights(face.here, room.here);
    lm_share_out_heights(face.there, room.there);
    lm_weigh_overlaps(face, here, there, room, list);
}

#endif
