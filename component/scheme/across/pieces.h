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
    int *others;       /* each piece's layer there */
    int *ends;         /* for each layer here: one past its last piece */
    lm_real *balances; /* or NULL: the share of each piece's jump that an active field takes */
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

/* A field on both sides of a face. Its sums get what the layers gain and, if it `measures`, their
 * conductances. Unless it `adds`, those here start from zero. Those there must be cleared. */
typedef struct {
    lm_profile here, there;
    lm_face_sums gains, conductances;
    bool measures, adds;
} lm_exchange_job;

/* A layer here, while its pieces are crossed. */
typedef struct {
    lm_surroundings values;
    lm_edges edges;
    lm_real gain, conductance;
} lm_own_side;

LM_INLINE lm_own_side lm_start_layer(const lm_exchange_job *job, lm_index k) {
    const lm_shape *shape = &job->here.shapes[k];
    return (lm_own_side){{job->here.means[k], shape->least, shape->greatest},
                         shape->edges,
                         job->adds ? job->gains.here[k] : lm_all(0),
                         job->adds && job->measures ? job->conductances.here[k] : lm_all(0)};
}

LM_INLINE void lm_cross_piece(const lm_exchange_job *job, const lm_piece *piece,
                              const lm_real *balance, lm_index m, lm_own_side *own) {
    const lm_shape *other = &job->there.shapes[m];
    const lm_surroundings far = {job->there.means[m], other->least, other->greatest};
    const lm_real conductance = piece->conductance;
    const lm_real whole =
        lm_jump_across(piece, far.mean - own->values.mean, own->edges, other->edges);
    const lm_real jump = lm_limited_jump(balance ? *balance * whole : whole, own->values, far);
    own->gain = lm_fma(conductance, jump, own->gain);
    job->gains.there[m] = lm_fma(-conductance, jump, job->gains.there[m]);
    if (job->measures) {
        own->conductance += conductance;
        job->conductances.there[m] += conductance;
    }
}

LM_INLINE void lm_finish_layer(const lm_exchange_job *job, lm_index k, const lm_own_side *own) {
    job->gains.here[k] = own->gain;
    if (job->measures)
        job->conductances.here[k] = own->conductance;
}

LM_INLINE void lm_exchange_by_pieces(lm_piece_list list, lm_index n, lm_exchange_job job) {
    for (lm_index k = 0, p = 0; k < n; k++) {
        lm_own_side own = lm_start_layer(&job, k);
        for (const lm_index end = list.ends[k]; p < end; p++)
            lm_cross_piece(&job, &list.pieces[p], list.balances ? &list.balances[p] : NULL,
                           list.others[p], &own);
        lm_finish_layer(&job, k, &own);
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
