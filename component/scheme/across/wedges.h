/* The wedges of horizontal/exchange.h. In each lane, the layers of the `deep` stack that lie beyond
 * a wall of the `shallow` one exchange with its layer at that wall. */
#ifndef LM_SCHEME_ACROSS_WEDGES_H
#define LM_SCHEME_ACROSS_WEDGES_H

#include "scheme/across/pieces.h"
#include "scheme/horizontal/exchange.h"

typedef struct {
    const lm_stack *deep, *shallow;
    int wall;
    lm_mask lanes;
    lm_real edge, height;  /* the wall's z, and how far the water reaches beyond it */
    lm_index inner, count; /* the deep stack's layers in any lane's wedge, from the wall outward */
    lm_real *conductances; /* of those */
} lm_wedge_layers;

LM_INLINE lm_index lm_outward(int wall) {
    return wall == LM_BOTTOM ? -1 : 1;
}

/* How far a layer's inner or outer side lies beyond the wall. */
LM_INLINE lm_real lm_beyond(const lm_wedge_layers *wedge, lm_index k, bool outer) {
    const lm_extent *layer = &wedge->deep->extents[k];
    const bool at_bed = wedge->wall == LM_BOTTOM;
    const lm_real z = lm_seen(outer == at_bed ? &layer->low : &layer->high, wedge->deep->onward);
    return at_bed ? wedge->edge - z : z - wedge->edge;
}

/* Sets all but the conductances. */
LM_INLINE void lm_find_wedge(lm_wedge_layers *wedge, lm_mask open, double sliver) {
    const lm_water deep = wedge->deep->water;
    const lm_water shallow = wedge->shallow->water;
    const bool at_bed = wedge->wall == LM_BOTTOM;
    wedge->edge = at_bed ? shallow.low : shallow.high;
    wedge->height = at_bed ? shallow.low - deep.low : deep.high - shallow.high;
    wedge->lanes = open & lm_less(lm_all(sliver), wedge->height);
    wedge->count = 0;
    const lm_spread outer = wedge->deep->outer[wedge->wall];
    for (lm_index k = at_bed ? outer.least : outer.greatest;
         k >= 0 && k < wedge->deep->n &&
         lm_any(wedge->lanes & lm_less(lm_all(0), lm_beyond(wedge, k, true)));
         k -= lm_outward(wedge->wall)) {
        wedge->inner = k;
        wedge->count++;
    }
}

/* The lanes in which layer k belongs to the wedge. */
LM_INLINE lm_mask lm_is_in_wedge(const lm_wedge_layers *wedge, lm_index k) {
    const lm_water water = wedge->deep->water;
    return wedge->lanes & lm_less(lm_all(0), lm_beyond(wedge, k, true)) &
           lm_at_most(water.first, lm_all((double)k)) & lm_less(lm_all((double)k), water.end);
}

/* `conductances` holds each layer's 1 / kv on entry. */
LM_INLINE void lm_weigh_wedge(const lm_wedge_layers *wedge, lm_real weight, lm_real distance,
                              lm_coefficient deep_kh, lm_coefficient shallow_kh, double sliver) {
    const lm_water deep = wedge->deep->water;
    const lm_water shallow = wedge->shallow->water;
    const lm_real gap =
        wedge->wall == LM_BOTTOM ? shallow.low - deep.high : deep.low - shallow.high;
    const lm_real outer_h =
        lm_at_wall(wedge->shallow, wedge->wall, (lm_coefficient){wedge->shallow->h, 1});
    const lm_real outer_kh = lm_at_wall(wedge->shallow, wedge->wall, shallow_kh);
    const lm_real steepness = wedge->height / (distance * distance);
    weight *= lm_wedge_share(wedge->height - lm_max(gap, lm_all(0)), shallow.high - shallow.low,
                             outer_h, true);
    lm_real resistance = lm_all(0);
    lm_real reached = lm_all(0);
    for (lm_index at = 0, k = wedge->inner; at < wedge->count; at++, k += lm_outward(wedge->wall)) {
        const lm_mask in = lm_is_in_wedge(wedge, k);
        const lm_real start = lm_max(lm_beyond(wedge, k, false), lm_all(0));
        const lm_real end = lm_beyond(wedge, k, true);
        const lm_real per_kv = wedge->conductances[at];
        const lm_real conductance =
            weight * lm_wedge_conductance(
                         end - start,
                         0.5 * (lm_in_layer(deep_kh, k, wedge->deep->onward) + outer_kh), steepness,
                         lm_wedge_resistance(resistance, reached, 0.5 * (start + end), per_kv));
        wedge->conductances[at] =
            lm_where(in & lm_less(lm_all(sliver), end - start) & lm_less(lm_all(0), conductance),
                     conductance);
        resistance =
            lm_select(in, lm_wedge_resistance(resistance, reached, end, per_kv), resistance);
        reached = lm_select(in, end, reached);
    }
}

/* As lm_lower_pieces. */
LM_INLINE void lm_lower_wedge(const lm_wedge_layers *wedge, const lm_real *deep,
                              const lm_real *shallow) {
    const lm_real outer = lm_at_wall(wedge->shallow, wedge->wall, (lm_coefficient){shallow, 1});
    for (lm_index at = 0, k = wedge->inner; at < wedge->count; at++, k += lm_outward(wedge->wall))
        wedge->conductances[at] *= lm_min(lm_seen(deep + k, wedge->deep->onward), outer);
}

LM_INLINE void lm_add_at_wall(const lm_wedge_layers *wedge, lm_real value, lm_real *sums) {
    LM_EACH_OUTER (k, wedge->shallow, wedge->wall)
        sums[k] += lm_where(lm_is_outer(wedge->shallow, wedge->wall, k), value);
}

/* Adds what the layers gain. `here` is the deep side. */
LM_INLINE void lm_exchange_by_wedge(const lm_wedge_layers *wedge, const lm_real *deep,
                                    const lm_real *shallow, lm_face_sums gains) {
    const lm_real outer = lm_at_wall(wedge->shallow, wedge->wall, (lm_coefficient){shallow, 1});
    lm_real total = lm_all(0);
    for (lm_index at = 0, k = wedge->inner; at < wedge->count; at++, k += lm_outward(wedge->wall)) {
        const lm_real gain =
            wedge->conductances[at] * (outer - lm_seen(deep + k, wedge->deep->onward));
        gains.here[k] += gain;
        total -= gain;
    }
    lm_add_at_wall(wedge, total, gains.there);
}

LM_INLINE void lm_measure_wedge(const lm_wedge_layers *wedge, lm_face_sums conductances) {
    lm_real total = lm_all(0);
    for (lm_index at = 0, k = wedge->inner; at < wedge->count; at++, k += lm_outward(wedge->wall)) {
        conductances.here[k] += wedge->conductances[at];
        total += wedge->conductances[at];
    }
    lm_add_at_wall(wedge, total, conductances.there);
}

#endif
