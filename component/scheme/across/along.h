/* Along the layers, a face joins each layer to itself. */
#ifndef LM_SCHEME_ACROSS_ALONG_H
#define LM_SCHEME_ACROSS_ALONG_H

#include "scheme/across/pieces.h"
#include "scheme/horizontal/exchange.h"

/* Sets the sums on both sides. `shares` are those of lm_lower_pieces, or NULL. */
LM_INLINE void lm_exchange_along_layers(lm_face face, const lm_real *const shares[2],
                                        lm_exchange_job job) {
    const lm_real *h_here = face.here->h;
    const lm_real *h_there = face.there->h;
    for (lm_index k = 0, n = face.here->n; k < n; k++) {
        lm_real conductance = 0.5 * face.weight *
                              lm_diffusing_pair(h_here[k], lm_in_layer(face.kh_here, k), h_there[k],
                                                lm_in_layer(face.kh_there, k));
        if (shares[0])
            conductance *= lm_min(shares[0][k], shares[1][k]);
        const lm_real gain = conductance * (job.there.means[k] - job.here.means[k]);
        job.gains.here[k] = gain;
        job.gains.there[k] = -gain;
        if (job.measures)
            job.conductances.here[k] = job.conductances.there[k] = conductance;
    }
}

#endif
