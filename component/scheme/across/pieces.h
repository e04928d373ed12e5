/* A piece joins a layer here to one there, in some lanes, and carries conductance x (its value
 * there - its value here). Several fields cross it while it is in the registers. */
#ifndef LM_SCHEME_ACROSS_PIECES_H
#define LM_SCHEME_ACROSS_PIECES_H

#include "scheme/across/shapes.h"

typedef struct {
    lm_real conductance;  /* zero in the lanes that do not have this piece */
    lm_edges here, there; /* the weights of each layer's edges in its value */
} lm_piece;

typedef struct {
    lm_piece *pieces;
    int *others;       /* each piece's layer there */
    int *ends;         /* for each layer here: one past its last piece */
    lm_real *balances; /* the share of each piece's jump that an active field takes */
} lm_piece_list;

/* Two stacks, and what one diffusivity needs of them. Only the one here may lie `onward`. */
typedef struct {
    const lm_stack *here, *there;
    lm_real weight; /* length / distance; zero unless both lanes hold water */
    lm_coefficient kh_here, kh_there;
} lm_face;

LM_INLINE lm_real lm_weighted_kh(const lm_face *face, lm_index k, lm_index m) {
    const lm_index onward = LM_WIDTH > 1 ? face->here->onward : 0; /* one lane needs no stacks */
    return 0.5 * face->weight *
           (lm_in_layer(face->kh_here, k, onward) + lm_in_layer(face->kh_there, m, 0));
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

LM_INLINE lm_real lm_value_in_piece(lm_edges weights, lm_real mean, lm_edges edges) {
    return lm_fma(weights.bottom, edges.bottom, lm_fma(weights.top, edges.top, mean));
}

/* A field on both sides of a face, and what its layers gain. */
typedef struct {
    lm_profile here, there;
    lm_face_sums gains;
    bool is_active;
} lm_crossing_field;

/* So many fields' layers stay in the registers. More at once are no faster. */
enum { LM_FIELDS_AT_ONCE = 2 };

/* Unless it `adds`, the sums here start from zero. Those there must be cleared. */
typedef struct {
    lm_crossing_field fields[LM_FIELDS_AT_ONCE];
    int count;
    lm_index onward;           /* of the stack here */
    lm_face_sums conductances; /* or NULL */
    bool adds;
} lm_exchange_job;

/* A field in a layer here, while its pieces are crossed. */
typedef struct {
    lm_real mean;
    lm_shape shape;
    lm_real gain;
} lm_own_side;

typedef struct {
    lm_own_side fields[LM_FIELDS_AT_ONCE];
    lm_real conductance;
} lm_own_sides;

LM_INLINE void lm_start_layer(const lm_exchange_job *job, lm_index k, lm_own_sides *own) {
    for (int f = 0; f < job->count; f++) {
        const lm_crossing_field *field = &job->fields[f];
        own->fields[f] = (lm_own_side){lm_seen(field->here.means + k, job->onward),
                                       lm_seen_shape(field->here.shapes + k, job->onward),
                                       job->adds ? field->gains.here[k] : lm_all(0)};
    }
    own->conductance = job->adds && job->conductances.here ? job->conductances.here[k] : lm_all(0);
}

LM_INLINE void lm_carry_field(const lm_crossing_field *field, const lm_piece *piece,
                              const lm_real *balance, lm_index m, lm_own_side *own) {
    const lm_shape *other = &field->there.shapes[m];
    const lm_surroundings near = {own->mean, own->shape.least, own->shape.greatest};
    const lm_surroundings far = {field->there.means[m], other->least, other->greatest};
    lm_real jump = lm_value_in_piece(piece->there, far.mean, other->edges) -
                   lm_value_in_piece(piece->here, near.mean, own->shape.edges);
    if (balance && field->is_active)
        jump *= *balance;
    jump = lm_limited_jump(jump, near, far);
    own->gain = lm_fma(piece->conductance, jump, own->gain);
    field->gains.there[m] = lm_fma(-piece->conductance, jump, field->gains.there[m]);
}

LM_INLINE void lm_cross_piece(const lm_exchange_job *job, lm_piece piece, const lm_real *balance,
                              lm_index m, lm_own_sides *own) {
    if (job->conductances.here) {
        own->conductance += piece.conductance;
        job->conductances.there[m] += piece.conductance;
    }
    for (int f = 0; f < job->count; f++)
        lm_carry_field(&job->fields[f], &piece, balance, m, &own->fields[f]);
}

LM_INLINE void lm_finish_layer(const lm_exchange_job *job, lm_index k, const lm_own_sides *own) {
    if (job->conductances.here)
        job->conductances.here[k] = own->conductance;
    for (int f = 0; f < job->count; f++)
        job->fields[f].gains.here[k] = own->fields[f].gain;
}

LM_INLINE void lm_exchange_by_pieces(lm_piece_list list, lm_index n, const lm_exchange_job *job) {
    for (lm_index k = 0, p = 0; k < n; k++) {
        lm_own_sides own;
        lm_start_layer(job, k, &own);
        for (const lm_index end = list.ends[k]; p < end; p++)
            lm_cross_piece(job, list.pieces[p], &list.balances[p], list.others[p], &own);
        lm_finish_layer(job, k, &own);
    }
}

/* What the layers on either side allow of kh, or NULL. A piece keeps the smaller of its two. */
typedef struct {
    const lm_real *here, *there;
} lm_shares;

LM_INLINE lm_real lm_share_of(const lm_face *face, lm_shares shares, lm_index k, lm_index m) {
    return lm_min(lm_seen(shares.here + k, face->here->onward), shares.there[m]);
}

LM_SEPARATE void lm_lower_pieces(const lm_face *face, lm_shares shares, lm_piece_list list) {
    for (lm_index k = 0, p = 0; k < face->here->n; k++)
        for (; p < list.ends[k]; p++)
            list.pieces[p].conductance *= lm_share_of(face, shares, k, list.others[p]);
}

#endif
