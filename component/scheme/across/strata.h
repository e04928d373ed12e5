/* Buoyancy as a coordinate, in which each layer covers the range between its two edges.
 *
 * Only differences of buoyancy are known: those of the active fields, times the mean of two layers'
 * derivatives by them. They are summed up each column and, layer by layer, across a face. A face
 * then has one coordinate for both its columns, the mean of the two ways round. Its rise through
 * unstable water counts as zero, or a layer would meet far ones that happen to have its buoyancy.
 */
#ifndef LM_SCHEME_ACROSS_STRATA_H
#define LM_SCHEME_ACROSS_STRATA_H

#include "scheme/across/pieces.h"

/* This times z is added to the buoyancy [1/s2], so that water all alike diffuses on the level. */
#define LM_LEAST_STRATIFICATION 1e-9

/* An edge of a layer lies no further from its mean over a face than this many times what the means
 * near it differ by. So layers of equal buoyancy meet only each other, whatever their thickness. */
#define LM_EDGE_SPREAD 4

/* An active field in a layer. An empty layer repeats the nearest water's mean and derivative. */
typedef struct {
    lm_real mean, derivative;
    lm_shape shape;
} lm_active;

typedef struct {
    lm_real buoyancy; /* over the lowest layer's */
    lm_edges edges;   /* of its own parabola; an unstable layer has none */
} lm_stratum;

typedef struct {
    lm_index count;     /* of active fields */
    lm_active *actives; /* [layer][field] */
    lm_stratum *layers;
} lm_strata;

LM_INLINE void lm_set_active(const lm_stack *stack, lm_strata strata, lm_index field,
                             lm_profile profile, lm_coefficient derivatives) {
    lm_real mean = lm_at_wall(stack, LM_BOTTOM, (lm_coefficient){profile.means, 1});
    lm_real derivative = lm_at_wall(stack, LM_BOTTOM, derivatives);
    for (lm_index k = 0; k < stack->n; k++) {
        const lm_mask full = lm_less(lm_all(0), stack->h[k]);
        mean = lm_select(full, profile.means[k], mean);
        derivative = lm_select(full, lm_in_layer(derivatives, k, 0), derivative);
        strata.actives[k * strata.count + field] =
            (lm_active){mean, derivative, lm_seen_shape(profile.shapes + k, 0)};
    }
}

/* Of one layer's fields over another's, which may lie `onward`. */
LM_INLINE lm_real lm_buoyancy_over(lm_index count, const lm_active *upper, const lm_active *lower,
                                   lm_index onward) {
    lm_real sum = lm_all(0);
    for (lm_index a = 0; a < count; a++)
        sum = lm_fma(upper[a].derivative + lm_seen(&lower[a].derivative, onward),
                     upper[a].mean - lm_seen(&lower[a].mean, onward), sum);
    return 0.5 * sum;
}

/* After all active fields are set. `count` and `room` are those of lm_find_shapes, and `buoyancies`
 * and `shapes` are room for n layers more. */
LM_SEPARATE void lm_stratify(const lm_stack *stack, lm_real count, lm_strata strata,
                             lm_shaping_room room, lm_real *buoyancies, lm_shape *shapes) {
    lm_real buoyancy = lm_all(0);
    for (lm_index k = 0; k < stack->n; k++) {
        const lm_active *own = strata.actives + k * strata.count;
        buoyancies[k] = buoyancy +=
            lm_buoyancy_over(strata.count, own, own - (k > 0) * strata.count, 0);
    }
    lm_find_shapes(stack, count, buoyancies, room, shapes);
    for (lm_index k = 0; k < stack->n; k++)
        strata.layers[k] = (lm_stratum){
            buoyancies[k],
            {lm_min(shapes[k].edges.bottom, lm_all(0)), lm_max(shapes[k].edges.top, lm_all(0))}};
}

/* A layer in a face's coordinate. An empty one has the range from DBL_MAX down to -DBL_MAX. */
typedef struct {
    lm_real low, high;
    lm_real least_above, greatest_below; /* of those ends, from this layer on and up to it */
    lm_real covered;                     /* by the pieces; then the range per unit of height */
    lm_real per_range;
} lm_reach;

typedef struct {
    lm_reach *here, *there; /* n each */
    lm_real *differences;   /* n, and one more on either side */
    lm_real *mismatches;    /* the same */
} lm_neutral_room;

LM_INLINE lm_mask lm_is_full_on_both_sides(const lm_face *face, lm_index k) {
    return lm_less(lm_all(0), lm_min(lm_thickness_in(face->here, k), face->there->h[k]));
}

/* A layer that is empty on either side takes the mismatch of the nearest that are not. */
LM_INLINE void lm_compare_layers(const lm_face *face, lm_strata here, lm_strata there,
                                 lm_neutral_room room) {
    const lm_index n = face->here->n;
    lm_real below = lm_all(-1);
    lm_real above = lm_all(-1);
    for (lm_index k = 0; k < n; k++) {
        room.differences[k] = lm_buoyancy_over(here.count, there.actives + k * here.count,
                                               here.actives + k * here.count, face->here->onward);
        room.mismatches[k] = below =
            lm_select(lm_is_full_on_both_sides(face, k), lm_abs(room.differences[k]), below);
    }
    const lm_real least = lm_select(lm_less(below, lm_all(0)), lm_all(1e300), lm_all(0));
    for (lm_index k = n - 1; k >= 0; k--) {
        above = lm_select(lm_is_full_on_both_sides(face, k), room.mismatches[k], above);
        room.mismatches[k] = lm_max(lm_max(room.mismatches[k], above), least);
    }
    room.mismatches[-1] = room.mismatches[n] = lm_all(0);
}

/* The mean over a face of the edge that a layer has toward the `next`, as a distance from its own
 * buoyancy. It keeps clear of that and of the next layer's, so that each layer has a range. */
LM_INLINE lm_real lm_common_edge(const lm_face *face, lm_strata here, lm_strata there, lm_index k,
                                 lm_index next) {
    const lm_index onward = face->here->onward;
    const lm_edges own = lm_seen_edges(&here.layers[k].edges, onward);
    const lm_edges other = there.layers[k].edges;
    const lm_real mean =
        next > k ? 0.5 * (own.top + other.top) : -0.5 * (own.bottom + other.bottom);
    if (next < 0 || next == face->here->n)
        return mean;
    const double sign = (double)(next - k);
    const lm_real step =
        lm_max(lm_max(sign * (lm_seen(&here.layers[next].buoyancy, onward) -
                              lm_seen(&here.layers[k].buoyancy, onward)),
                      sign * (there.layers[next].buoyancy - there.layers[k].buoyancy)),
               lm_all(0));
    return lm_select(lm_less(lm_all(0), lm_thickness_in(face->here, next) + face->there->h[next]),
                     lm_clamp(mean, (1.0 / 64) * step, (63.0 / 64) * step), mean);
}

/* Its edges stay within `slack` of the `common` ones. */
LM_INLINE void lm_place_layer(const lm_stack *stack, lm_index k, lm_mask open, lm_edges own,
                              lm_edges common, lm_real slack, lm_reach *reach) {
    const lm_mask full = open & lm_less(lm_all(0), lm_thickness_in(stack, k));
    const lm_extent extent = lm_extent_in(stack, k);
    const lm_real low = lm_clamp(own.bottom, common.bottom - slack, common.bottom + slack);
    const lm_real high = lm_clamp(own.top, common.top - slack, common.top + slack);
    const lm_real least = lm_all(LM_LEAST_STRATIFICATION);
    reach->low = lm_select(full, lm_fma(least, extent.low, low), lm_all(DBL_MAX));
    reach->high = lm_select(full, lm_fma(least, extent.high, high), lm_all(-DBL_MAX));
    reach->covered = lm_all(0);
}

LM_INLINE void lm_find_extremes(lm_index n, lm_reach *reaches) {
    lm_real least = lm_all(DBL_MAX);
    lm_real greatest = lm_all(-DBL_MAX);
    for (lm_index k = 0; k < n; k++) {
        reaches[k].greatest_below = greatest = lm_max(reaches[k].high, greatest);
        reaches[n - 1 - k].least_above = least = lm_min(reaches[n - 1 - k].low, least);
    }
}

LM_INLINE void lm_find_reaches_across(const lm_face *face, lm_strata here, lm_strata there,
                                      lm_neutral_room room) {
    const lm_mask open = lm_less(lm_all(0), face->weight);
    lm_real mean = lm_all(0);
    lm_real sum_below = lm_all(0);
    lm_compare_layers(face, here, there, room);
    for (lm_index k = 0; k < face->here->n; k++) {
        const lm_stratum own = {lm_seen(&here.layers[k].buoyancy, face->here->onward),
                                lm_seen_edges(&here.layers[k].edges, face->here->onward)};
        const lm_stratum other = there.layers[k];
        const lm_real sum = own.buoyancy + other.buoyancy;
        mean += 0.5 * lm_max(sum - sum_below, lm_all(0));
        sum_below = sum;
        const lm_real centres[] = {mean - 0.5 * room.differences[k],
                                   mean + 0.5 * room.differences[k]};
        const lm_edges near = {centres[0] + own.edges.bottom, centres[0] + own.edges.top};
        const lm_edges far = {centres[1] + other.edges.bottom, centres[1] + other.edges.top};
        const lm_real *mismatch = room.mismatches + k;
        const lm_real slack =
            LM_EDGE_SPREAD * lm_max(lm_max(mismatch[-1], mismatch[1]), mismatch[0]);
        const lm_mask both = lm_is_full_on_both_sides(face, k);
        const lm_real lone =
            lm_select(lm_less(lm_all(0), lm_thickness_in(face->here, k)), centres[0], centres[1]);
        const lm_real down = lm_common_edge(face, here, there, k, k - 1);
        const lm_real up = lm_common_edge(face, here, there, k, k + 1);
        const lm_edges common = {lm_select(both, mean - down, lone),
                                 lm_select(both, mean + up, lone)};
        lm_place_layer(face->here, k, open, near, common, slack, &room.here[k]);
        lm_place_layer(face->there, k, open, far, common, slack, &room.there[k]);
    }
    lm_find_extremes(face->here->n, room.here);
    lm_find_extremes(face->here->n, room.there);
}

#endif
