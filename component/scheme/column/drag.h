/* Wall laws that become a drag on the outer layer's new value. */
#ifndef LM_SCHEME_COLUMN_DRAG_H
#define LM_SCHEME_COLUMN_DRAG_H

#include "base/elementary.h"

#define LM_VON_KARMAN 0.4

/* The quadratic drag for the speed half a layer from the wall: (kappa / ln(1 + z / z0))^2. */
LM_INLINE lm_real lm_log_law(lm_real thickness, lm_real roughness) {
    const lm_real height = lm_min(0.5 * thickness / roughness, lm_all(1e300));
    const lm_real ratio = LM_VON_KARMAN / lm_max(lm_log(1 + height), lm_all(1e-6));
    return lm_where(lm_less(lm_all(0), roughness), ratio * ratio);
}

/* The same, with its slopes by each argument. */
LM_INLINE lm_real lm_log_law_slopes(lm_real thickness, lm_real roughness, lm_real by[2]) {
    const lm_real drag = lm_log_law(thickness, roughness);
    const lm_real ratio = lm_sqrt(drag);
    const lm_mask varies =
        lm_less(lm_all(0), ratio) & lm_less(ratio, lm_all(LM_VON_KARMAN * 999999));
    const lm_real fall = (2 / LM_VON_KARMAN) * drag * ratio / (thickness + 2 * roughness);
    by[0] = lm_where(varies, -fall);
    by[1] = lm_where(varies, fall * thickness / roughness);
    return drag;
}

/* The speed s with which a step takes a quadratic drag as the linear one Cd s.
 *
 * Without the drag the outer layer would go from the speed `old` to `free`, and a drag r turns
 * that into free / (1 + r compliance); `braking` is Cd x compliance. A slab that is pushed by
 * g = free - old reaches exactly
 *
 *     (old + g f) / (1 + braking old f),    f = tanh(x) / x,    x^2 = braking g.
 *
 * s gives that, with f = 1 / sqrt(1 + x^2). So it is the old speed for a free slab and in a steady
 * state, and no step passes the terminal speed. */
LM_INLINE lm_real lm_drag_speed(lm_real old, lm_real free, lm_real braking) {
    const lm_real push = lm_max(free - old, lm_all(0));
    /* The root of a ratio, which unlike the product stays in range, and is exact in any units. */
    const lm_real f = 1 / lm_hypot(lm_all(1), push * lm_sqrt(braking / push));
    const lm_real pushed = push * f;
    const lm_real both = old + pushed;
    const lm_real speed = pushed * (pushed / both) / (1 + f) + (old / both) * (old * f + pushed);
    return lm_select(lm_less(lm_all(0), pushed), speed, old);
}

/* The same, with its slopes by each argument. Without a push, they are those of the old speed. */
LM_INLINE lm_real lm_drag_speed_slopes(lm_real old, lm_real free, lm_real braking, lm_real by[3]) {
    const lm_real speed = lm_drag_speed(old, free, braking);
    const lm_real push = free - old;
    const lm_mask is_pushed = lm_less(lm_all(0), push);
    const lm_real f = 1 / lm_sqrt(1 + braking * push);
    const lm_real both = old + push * f;
    const lm_real part = push * f / (1 + f);
    const lm_real by_pushed = (2 * part + old - speed) / both;
    const lm_real by_f = (old - part) * ((old + part) / both) + by_pushed * push;
    const lm_real by_square = -0.5 * f * f * f * by_f;
    by[1] = lm_where(is_pushed, by_pushed * f + by_square * braking);
    by[0] = lm_select(is_pushed, ((2 * old + push) * f - speed) / both - by[1], lm_all(1));
    by[2] = lm_where(is_pushed, by_square * push);
    return speed;
}

/* rate x a drag that outweighs all else in a regular column, and so gives a layer its value. */
#define LM_GRIP 1e100

/* Patankar's treatment scales an outflow by the new value over the old, which makes it a drag. A
 * layer that holds nothing gives nothing. */
LM_INLINE lm_real lm_patankar_drag(lm_real flux, lm_real old) {
    const lm_real drag = lm_min(lm_max(-flux, lm_all(0)) / old, lm_all(1e70));
    return lm_where(lm_less(lm_all(0), old), drag);
}

#endif
