/* The profile within a layer, and the limit on what a piece of it exchanges. These formulas know no
 * mesh, and no order of the lanes.
 *
 * Each layer has a parabola with the layer's mean. Neighbouring parabolas meet, except at a step
 * that the layers do not resolve: a jump at an interface would mix in proportion to 1 / dx. They
 * need not be monotone, since it is the limit on each piece that keeps the bounds. */
#ifndef LM_SCHEME_HORIZONTAL_PARABOLA_H
#define LM_SCHEME_HORIZONTAL_PARABOLA_H

#include "base/real.h"

/* An edge lies at most this many times as far from its layer's mean as the mean on the layer's
 * other side does. */
#define LM_EDGE_RATIO 1.25

/* A piece's jump is at most this many times the room of either layer. So a step keeps its bounds if
 * no layer's dt x conductance / volume is above LM_EXPLICIT_BOUND. */
#define LM_ROOM_RATIO 2
#define LM_EXPLICIT_BOUND (1.0 / LM_ROOM_RATIO)

/* `rise` is the upper layer's mean less the lower one's. */
LM_INLINE lm_real lm_gradient(lm_real rise, lm_real h_below, lm_real h_above) {
    return 2 * rise / (h_below + h_above);
}

/* The second derivative of the parabola with the means of three layers, which are `height` high. */
LM_INLINE lm_real lm_curvature(lm_real gradient_below, lm_real gradient_above, lm_real height) {
    return 3 * (gradient_above - gradient_below) / height;
}

/* The layer on one side of an interface. */
typedef struct {
    lm_real h, curvature;
    lm_real far_rise; /* across its other interface */
} lm_neighbour;

/* A wall's layer has no other interface. It takes the gradient beyond its neighbour, and so is flat
 * beside a step, and not where q = z. */
LM_INLINE lm_real lm_rise_at_wall(lm_real h, lm_real further_gradient) {
    return (1 / LM_EDGE_RATIO) * h * further_gradient;
}

/* A layer's values at its two interfaces, less its mean. */
typedef struct {
    lm_real bottom, top;
} lm_edges;

/* The two edges that meet at an interface: the lower layer's top and the upper one's bottom. Where
 * one must stay near its mean, the other follows it as far as it may. */
LM_INLINE lm_edges lm_edges_at_interface(lm_real rise, lm_real gradient, lm_neighbour below,
                                         lm_neighbour above) {
    const lm_real sign = lm_select(lm_less(rise, lm_all(0)), lm_all(-1), lm_all(1));
    const lm_real size = lm_abs(rise);
    const lm_real smooth =
        sign * below.h *
        lm_fma((-1.0 / 12) * above.h, below.curvature + above.curvature, 0.5 * gradient);
    const lm_real most_below = lm_clamp(LM_EDGE_RATIO * sign * below.far_rise, lm_all(0), size);
    const lm_real most_above = lm_clamp(LM_EDGE_RATIO * sign * above.far_rise, lm_all(0), size);
    return (lm_edges){.bottom = -sign * lm_clamp(size - smooth, size - most_below, most_above),
                      .top = sign * lm_clamp(smooth, size - most_above, most_below)};
}

/* The edge at a wall, for a layer that bends as its neighbour does but stays monotone. A much
 * thinner neighbour's bend is mostly round-off. */
LM_INLINE lm_real lm_edge_at_wall(lm_real inner_edge, lm_real h, lm_edges next, lm_real next_h) {
    const lm_real ratio = lm_min(h / next_h, lm_all(3));
    return lm_clamp(lm_fma(next.bottom + next.top, ratio * ratio, -inner_edge),
                    lm_min(-2 * inner_edge, lm_all(0)), lm_max(-2 * inner_edge, lm_all(0)));
}

/* An implicit step moves each edge by a share of the change of the difference `rise`. An edge that
 * followed the next layer all the way would leave its own layer unheld, and the system singular. */
LM_INLINE lm_real lm_frozen_share(lm_real edge, lm_real rise, lm_real noise, lm_mask at_wall) {
    return lm_min(lm_abs(edge) / lm_max(lm_abs(rise), noise),
                  lm_select(at_wall, lm_all(0.5), lm_all(2.0 / 3)));
}

/* Whole shares can sharpen a thermocline, which a long step would amplify. A step of first order
 * can afford to damp that, and one of second order keeps them. */
LM_INLINE double lm_weight_of_shares(double theta) {
    return 1.2 - 0.4 * theta;
}

/* The edges over h, and their sum over h^2. */
typedef struct {
    lm_real bottom, top, bend;
} lm_parabola;

LM_INLINE lm_parabola lm_parabola_of(lm_edges edges, lm_real h) {
    const lm_real per_h = 1 / h;
    const lm_real bottom = per_h * edges.bottom;
    const lm_real top = per_h * edges.top;
    return (lm_parabola){bottom, top, per_h * (bottom + top)};
}

/* The mean over a piece, less the layer's. The piece leaves out these heights of the layer. */
LM_INLINE lm_real lm_deviation(lm_parabola p, lm_real below, lm_real above) {
    return lm_fma(below, lm_fma(p.bend, below - above, -p.bottom),
                  above * lm_fma(p.bend, above, -p.top));
}

/* The same as the weights of the two edges, for many fields. The heights are shares of the layer's.
 */
LM_INLINE lm_edges lm_edge_weights(lm_real below, lm_real above) {
    const lm_real bend = lm_fma(below, below - above, above * above);
    return (lm_edges){bend - below, bend - above};
}

LM_INLINE lm_real lm_weigh_edges(lm_edges weights, lm_edges edges) {
    return lm_fma(weights.bottom, edges.bottom, weights.top * edges.top);
}

/* A layer's mean, and the range of that and the means above and below it. */
typedef struct {
    lm_real mean, least, greatest;
} lm_surroundings;

LM_INLINE lm_surroundings lm_surroundings_of(lm_real below, lm_real mean, lm_real above) {
    return (lm_surroundings){mean, lm_min(lm_min(below, above), mean),
                             lm_max(lm_max(below, above), mean)};
}

/* Limits a piece's value there less its value here. Among the six means around the piece, the least
 * gives nothing and the greatest takes nothing. Either side finds the same bits. */
LM_INLINE lm_real lm_limited_jump(lm_real jump, lm_surroundings here, lm_surroundings there) {
    const lm_real least = lm_min(here.least, there.least);
    const lm_real greatest = lm_max(here.greatest, there.greatest);
    return lm_clamp(jump, LM_ROOM_RATIO * lm_max(least - here.mean, there.mean - greatest),
                    LM_ROOM_RATIO * lm_min(greatest - here.mean, there.mean - least));
}

#endif
