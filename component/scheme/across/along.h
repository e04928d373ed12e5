/* Along the layers, a face joins each layer to itself. */
#ifndef LM_SCHEME_ACROSS_ALONG_H
#define LM_SCHEME_ACROSS_ALONG_H

#include "scheme/across/pieces.h"
#include "scheme/horizontal/exchange.h"

/* The columns on one side of a face, which may lie `onward`. */
typedef struct {
    const lm_real *h, *means;
    lm_coefficient kh;
    const lm_real *shares; /* those of lm_shares, or NULL */
    lm_index onward;
} lm_layers_beside;

typedef struct {
    lm_real conductance, gain;
} lm_exchange;

/* With the gain of the `own` layer. */
LM_INLINE lm_exchange lm_exchange_along(lm_layers_beside own, lm_layers_beside next, lm_real weight,
                                        lm_index k) {
    lm_real conductance =
        0.5 * weight *
        lm_diffusing_pair(own.h[k], lm_in_layer(own.kh, k, 0), lm_seen(next.h + k, next.onward),
                          lm_in_layer(next.kh, k, next.onward));
    if (own.shares)
        conductance *= lm_min(own.shares[k], lm_seen(next.shares + k, next.onward));
    return (lm_exchange){conductance,
                         conductance * (lm_seen(next.means + k, next.onward) - own.means[k])};
}

#endif
