/* Along the layers, a face joins each layer to itself. */
#ifndef LM_SCHEME_ACROSS_ALONG_H
#define LM_SCHEME_ACROSS_ALONG_H

#include "scheme/across/pieces.h"
#include "scheme/horizontal/exchange.h"

/* Sets the sums. `shares` are those of lm_lower_pieces, or NULL. */
LM_INLINE void lm_exchange_along_layers(const lm_face *face, const lm_real *here,
                                        const lm_real *there, const lm_real *const shares[2],
                                        lm_face_sums gains, bool measures,
                                        lm_face_sums conductances) {
    const lm_face own = *face;
    const lm_real *h_here = own.here->h;
    const lm_real *h_there = own.there->h;
    for (lm_index k = 0, n = own.here->n; k < n; k++) {
        lm_real conductance = 0.5 * own.weight *
                              lm_diffusing_pair(h_here[k], lm_in_layer(own.kh_here, k), h_there[k],
                                                lm_in_layer(own.kh_there, k));
        if (shares[0])
            conductance *= lm_min(shares[0][k], shares[1][k]);
        const lm_real gain = conductance * (there[k] - here[k]);
        gains.here[k] = gain;
        gains.there[k] = -gain;
        if (measures)
            conductances.here[k] = conductances.there[k] = conductance;
    }
}

#endif
