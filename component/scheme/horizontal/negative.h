/* Edges of negative weight in an explicit step. They carry a field up its gradient, so they come
 * last, and each layer allows them only the share that leaves it among the values around it. This
 * is Zalesak's flux correction. Part of kernel.c. */
#ifndef LM_SCHEME_HORIZONTAL_NEGATIVE_H
#define LM_SCHEME_HORIZONTAL_NEGATIVE_H

#include "scheme/horizontal/pieces.h"

LM_INLINE bool has_negative_edge(const geometry *in, lm_index i) {
    bool any = false;
    for (lm_index slot = in->graph.starts[i] + 1; slot < in->graph.starts[i + 1]; slot++)
        any |= in->faces.weights[slot] < 0;
    return any;
}

/* A vector of layers, and what it has met so far. */
typedef struct {
    lm_index k;
    own_layers own;
    layer_values here;
    lm_real least, greatest;
    lm_real taken, given; /* by the negative edges, per time */
} tally;

/* With `allowed`, each piece counts with the smaller share of its two layers. */
LM_INLINE void tally_face(unsigned how, const geometry *in, const double *x,
                          const lm_allowances *allowed, lm_index cell, const lm_face_link *link,
                          tally *t) {
    const lm_interval met = layers_met(how, link, t->k);
    for (lm_index m = met.first; m < met.end; m++) {
        const piece p = piece_at(how, in, t->own, link, m);
        const lm_mask open = is_open_piece(how, p);
        const layer_values there = values_at(how, in, x + link->cell, link->profile, m);
        t->least = lm_select(open, lm_min(there.x.mean, t->least), t->least);
        t->greatest = lm_select(open, lm_max(there.x.mean, t->greatest), t->greatest);
        if (!is_negative(how, link))
            continue;
        const lm_real gain = link->weight * p.size * jump_across(how, t->own, p, t->here, there);
        lm_real taken = lm_max(gain, lm_all(0));
        lm_real given = lm_max(-gain, lm_all(0));
        if (allowed) {
            taken *= lm_min(lm_load(allowed->take + cell), lm_load(allowed->give + link->cell + m));
            given *= lm_min(lm_load(allowed->give + cell), lm_load(allowed->take + link->cell + m));
        }
        t->taken += lm_where(open, taken);
        t->given += lm_where(open, given);
    }
}

LM_INLINE tally tally_layers(unsigned how, const geometry *in, const double *x,
                             const lm_allowances *allowed, lm_index i, lm_index k) {
    tally t = {k, own_layers_at(how, in, i, k), .here = own_values_at(how, in, x, i, k)};
    t.least = t.greatest = t.here.x.mean;
    for (lm_index slot = in->graph.starts[i] + 1; slot < in->graph.starts[i + 1]; slot++) {
        const lm_face_link link = link_of(how, in, i, slot);
        if (allowed ? link.weight < 0 : link.weight != 0)
            tally_face(how, in, x, allowed, i * in->n + k, &link, &t);
    }
    return t;
}

LM_INLINE lm_real share_that_fits(lm_real room, lm_real wanted) {
    return lm_select(lm_less(lm_max(room, lm_all(0)), wanted), lm_max(room, lm_all(0)) / wanted,
                     lm_all(1));
}

LM_INLINE void add_negative_to_column(unsigned how, const geometry *in, const lm_negative_job *job,
                                      lm_index i) {
    for (lm_index k = 0, at = i * in->n; k < in->n; k += LM_WIDTH, at += LM_WIDTH) {
        const tally t = tally_layers(how, in, job->x, job->applies ? &job->allowed : NULL, i, k);
        const lm_mask holds = lm_less(lm_all(LM_EMPTY), t.own.h) & lm_first_lanes(in->n - k);
        const lm_real scale = job->dt / (in->area[i] * t.own.h);
        const lm_real value = lm_load(job->result + at);
        if (job->applies) {
            lm_store_where(job->result + at, holds, lm_fma(scale, t.taken - t.given, value));
            continue;
        }
        lm_store_where(job->allowed.take + at, holds,
                       share_that_fits(t.greatest - value, scale * t.taken));
        lm_store_where(job->allowed.give + at, holds,
                       share_that_fits(value - t.least, scale * t.given));
    }
}

static void add_negative(const lm_conductances *conductances, const lm_negative_job *job,
                         lm_interval columns) {
    const geometry in = geometry_of(conductances);
    for (lm_index i = columns.first; i < columns.end; i++)
        if (has_negative_edge(&in, i))
            add_negative_to_column(terms_of(conductances), &in, job, i);
}

#endif
