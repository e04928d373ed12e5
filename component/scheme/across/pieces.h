/* A face's pieces are listed once, and then serve every field. A piece joins a layer here to one
 * there, in some lanes, and carries conductance x (its value there - its value here). */
#ifndef LM_SCHEME_ACROSS_PIECES_H
#define LM_SCHEME_ACROSS_PIECES_H

#include "scheme/across/shapes.h"

typedef struct {
    lm_real conductance;  /* zero in the lanes that do not have this piece */
    lm_edges here, there; /* the weights of each layer's edges in its value */
} lm_piece;

typedef struct {
    lm_piece *pieces;
    int *others; /* each piece's layer there */
    int *ends;   /* for each layer here: one past its last piece */
} lm_piece_list;

/* Two stacks, and what one diffusivity needs of them. */
typedef struct {
    const lm_stack *here, *there;
    lm_real weight; /* length / distance; zero unless both lanes hold water */
    lm_coefficient kh_here, kh_there;
} lm_face;

LM_INLINE lm_real lm_weighted_kh(const lm_face *face, lm_index k, lm_index m) {
    return 0.5 * face->weight * (lm_in_layer(face->kh_here, k) + lm_in_layer(face->kh_there, m));
}

/* A field on one side. */
typedef struct {
    const lm_real *means;
    const lm_shape *shapes;
} lm_profile;

/* Sums over a face, for each layer on either side. */
typedef struct {
    lm_real *here, *there;
} lm_face_sums;

LM_INLINE lm_real lm_jump_across(const lm_piece *piece, lm_real of_means, lm_edges here,
                                 lm_edges there) {
    return of_means + (lm_weigh_edges(piece->there, there) - lm_weigh_edges(piece->here, here));
}

/* Adds what the layers gain and, if it `measures`, their conductances. */
LM_INLINE void lm_exchange_by_pieces(lm_piece_list list, lm_index n, lm_profile here,
                                     lm_profile there, lm_face_sums gains, bool measures,
                                     lm_face_sums conductances) {
    for (lm_index k = 0, p = 0; k < n; k++) {
        const lm_shape own = here.shapes[k];
        const lm_surroundings near = {here.means[k], own.least, own.greatest};
        lm_real gain = gains.here[k];
        lm_real conductance = measures ? conductances.here[k] : lm_all(0);
        for (const lm_index end = list.ends[k]; p < end; p++) {
            const lm_piece *piece = &list.pieces[p];
            const lm_index m = list.others[p];
            const lm_shape *other = &there.shapes[m];
            const lm_surroundings far = {there.means[m], other->least, other->greatest};
            const lm_real jump = lm_limited_jump(
                lm_jump_across(piece, far.mean - near.mean, own.edges, other->edges), near, far);
            gain = lm_fma(piece->conductance, jump, gain);
            gains.there[m] = lm_fma(-piece->conductance, jump, gains.there[m]);
            if (measures) {
                conductance += piece->conductance;
                conductances.there[m] += piece->conductance;
            }
        }
        gains.here[k] = gain;
        if (measures)
            conductances.here[k] = conductance;
    }
}

/* Each piece keeps the smaller of the shares that its two layers allow. */
LM_SEPARATE void lm_lower_pieces(lm_piece_list list, lm_index n, const lm_real *here,
                                 const lm_real *there) {
    for (lm_index k = 0, p = 0; k < n; k++)
        for (; p < list.ends[k]; p++)
            list.pieces[p].conductance *= lm_min(here[k], there[list.others[p]]);
}

#endif
