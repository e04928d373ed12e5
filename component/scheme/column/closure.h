/* The half layer between a wall and the nearest knot, where the wall exchanges with a value. */
#ifndef LM_SCHEME_COLUMN_CLOSURE_H
#define LM_SCHEME_COLUMN_CLOSURE_H

#include "scheme/column/terms.h"

static inline bool lm_wall_exchanges(lm_wall_kind kind) {
    return kind == LM_WALL_VALUE || kind == LM_WALL_ROBIN || kind == LM_WALL_SLIP;
}

static inline bool lm_wall_holds_value(lm_wall_kind kind) {
    return kind == LM_WALL_VALUE || kind == LM_WALL_SLIP;
}

/* 1 - t, where t = c / (c + r) is the test function's value at the wall: 0 under a flux, 1 under a
 * value. r is Robin's coefficient, or kv / slip length, and c = 2 `normal` / h, where `normal` is
 * the diffusivity across the wall: kv, and more on a slope. */
LM_INLINE lm_real lm_wall_opening(lm_wall_kind kind, lm_real coefficient, lm_real kv,
                                  lm_real normal, lm_real thickness) {
    if (kind != LM_WALL_ROBIN && kind != LM_WALL_SLIP)
        return lm_all(kind == LM_WALL_VALUE);
    const bool slip = kind == LM_WALL_SLIP;
    const lm_real zero = lm_all(0);
    const lm_real length = slip ? coefficient : lm_all(1);
    const lm_real outer = (slip ? kv : coefficient) * lm_max(thickness, lm_all(LM_GAP));
    const lm_real both = outer + 2 * normal * length;
    return lm_select(lm_less(zero, both), outer / both,
                     lm_where(lm_at_most(length, zero), lm_all(1)));
}

/* The same for a Robin coefficient or a slip length on a level wall, with its slopes by each
 * argument. */
LM_INLINE lm_real lm_wall_opening_slopes(lm_wall_kind kind, lm_real coefficient, lm_real kv,
                                         lm_real thickness, lm_real by[3]) {
    const bool slip = kind == LM_WALL_SLIP;
    const lm_real opening = lm_wall_opening(kind, coefficient, kv, kv, thickness);
    const lm_real both = slip ? thickness + 2 * coefficient : coefficient * thickness + 2 * kv;
    const lm_real inverse = lm_where(lm_less(lm_all(0), slip ? kv : both), 1 / both);
    by[0] = (slip ? -2 * opening : thickness * (1 - opening)) * inverse;
    by[1] = slip ? lm_all(0) : -2 * opening * inverse;
    by[2] = opening * (1 - opening) / thickness;
    return opening;
}

/* From the outer layer's value, and the one outside. */
LM_INLINE lm_real lm_value_at_wall(lm_real opening, lm_real outer, lm_real outside) {
    return lm_select(lm_less(lm_all(0), opening), (1 - opening) * outer + opening * outside, outer);
}

/* rate c (1 - t) */
LM_INLINE lm_real lm_wall_conductance(lm_scheme scheme, lm_real opening, lm_real thickness,
                                      lm_real normal) {
    return (2 * scheme.rate) * opening * normal / lm_max(thickness, lm_all(LM_GAP));
}

/* Empty layers beyond a wall with a given flux lie on the profile that it makes. With x the outer
 * layer's unknown, they stand shift - pull x above that layer. */
typedef struct {
    lm_real shift, pull;
} lm_offset_line;

/* A layer's own terms: sum x - load is what it gains through its interfaces. */
typedef struct {
    lm_real thickness, sum, load;
} lm_own_terms;

/* They are one more layer, eliminated first, and `inflow` is rate x flux. The offset fades where a
 * step is too short for kv to cross the half layer, so it never exceeds what the flux adds there.
 */
LM_INLINE lm_offset_line lm_offset_of_empties(lm_scheme scheme, lm_own_terms empty, lm_real kv,
                                              lm_own_terms outer, lm_real inflow) {
    const lm_mask open = lm_less(lm_all(0), kv) & lm_less(scheme.rate * kv, lm_all(1e200));
    const lm_real retention = outer.sum / outer.thickness;
    scheme.regular = false;
    const lm_coupling link = lm_ramp_coupling(scheme, (lm_flank){empty.thickness, retention, kv},
                                              kv, (lm_flank){outer.thickness, retention, kv});
    const lm_real crossed = lm_min(link.conductance / outer.sum, lm_all(1));
    const lm_real compliance = crossed * crossed / (link.conductance + empty.sum);
    return (lm_offset_line){
        lm_where(open, compliance * (inflow + empty.load + link.from_b * outer.load)),
        lm_where(open, compliance * (empty.sum + link.from_b * outer.sum))};
}

/* The two layers at a wall, and the diffusivities from the wall inward. */
typedef struct {
    lm_wall_kind kind;
    lm_real coefficient; /* Robin's, or the slip length */
    lm_real thickness[2], retention[2], kv[3];
    lm_mask alone; /* the column has one layer */
} lm_wall_layers;

typedef struct {
    lm_real opening;
    lm_real conductance;
    lm_real kv;    /* with which the half layer has that conductance */
    lm_real loss;  /* the fraction of the outer layer's residual that goes to no row */
    lm_real reach; /* the fraction of the next layer's that the outer row gains besides */
} lm_closure;

/* A wall is half of an interface with the layer's mirror image: it loses s (1 - t) / 4. A parabola
 * through the means of two layers has the same conductance, and another loss. */
LM_INLINE lm_closure lm_half_layer_closure(lm_scheme scheme, const lm_wall_layers *at) {
    const lm_real h = at->thickness[0];
    const lm_real kv = at->kv[0];
    const lm_flank flank = {lm_max(h, lm_all(LM_GAP)), at->retention[0], kv};
    const lm_real opening = lm_wall_opening(at->kind, at->coefficient, kv, kv, h);
    scheme.regular = false;
    lm_real loss = 2 * lm_ramp_coupling(scheme, flank, kv, flank).from_a * (h / flank.thickness);
    if (scheme.parabolic_walls) {
        const lm_real share = lm_select(lm_less(kv, at->kv[1]), kv / at->kv[1], lm_all(1));
        loss = lm_select(at->alone, loss, share * h / (2 * flank.thickness + at->thickness[1]));
    }
    return (lm_closure){opening, lm_wall_conductance(scheme, opening, h, kv), kv, opening * loss,
                        lm_all(0)};
}

/* The largest `loss` that leaves the outer layer's weight in its own row positive, and the largest
 * `reach` that leaves that row's off-diagonal negative. */
LM_INLINE lm_closure lm_room_at_wall(lm_scheme scheme, const lm_wall_layers *at) {
    scheme.regular = false;
    const lm_flank inner = {at->thickness[1], at->retention[1], at->kv[2]};
    const lm_coupling next = lm_high_order_coupling(
        scheme, (lm_flank){at->thickness[0], at->retention[0], at->kv[0]}, at->kv[1], inner);
    const lm_real storage =
        lm_max(inner.thickness, lm_all(LM_GAP)) * lm_max(inner.retention, lm_all(1e-160));
    const lm_real reach = LM_JUST_UNDER * next.conductance / storage - next.from_b;
    return (lm_closure){.loss = lm_select(at->alone, lm_all(0.5), 0.9 - next.from_a),
                        .reach = lm_where(lm_not(at->alone), lm_max(reach, lm_all(0)))};
}

/* The outer layer's mean less the wall's value is the integral of flux / kv against 1 - z / h.
 * With the flux at the wall and at the next interface, its weights are h / 3 and h / 6. A third
 * flux raises the order to four, as far as the matrix stays monotone. */
LM_INLINE lm_closure lm_high_order_closure(lm_scheme scheme, const lm_wall_layers *at) {
    const lm_real h = lm_max(at->thickness[0], lm_all(LM_GAP));
    const lm_real ratio = lm_select(at->alone, lm_all(1), at->thickness[1] / h);
    const lm_real kv = lm_some_allowance(scheme, at->kv[0], h);
    const lm_real second = kv / lm_near(lm_allowance(scheme, at->kv[1]), kv, 4);
    const lm_real third =
        lm_select(at->alone, second, kv / lm_near(lm_allowance(scheme, at->kv[2]), kv / second, 2));
    const lm_real full = 1 / (12 * lm_max(ratio, lm_all(0.5)) * (1 + ratio));
    const lm_closure room = lm_room_at_wall(scheme, at);
    /* The weights, over h, and each times kv at the wall over kv at its own interface. */
    const lm_real far = lm_min(full, room.reach * (1.0 / 3 + second / 6) / third);
    const lm_real beyond = (1.0 / 6 + far * (1 + ratio)) * second - far * third;
    const lm_real total = (1.0 / 3 - far * ratio) + beyond;
    const lm_real normal = at->kv[0] / (2 * total);
    const lm_real opening = lm_wall_opening(at->kind, at->coefficient, at->kv[0], normal, h);
    const lm_real share = lm_where(lm_less(lm_all(0), normal), opening / total);
    return (lm_closure){opening, lm_wall_conductance(scheme, opening, h, normal), normal,
                        lm_min(share * beyond, room.loss), lm_min(share * far * third, room.reach)};
}

LM_INLINE lm_closure lm_close_wall(lm_scheme scheme, const lm_wall_layers *at) {
    return scheme.high_order && !scheme.with_laws ? lm_high_order_closure(scheme, at)
                                                  : lm_half_layer_closure(scheme, at);
}

#endif
