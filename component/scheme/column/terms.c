#include "scheme/column/terms.h"

/* The explicit step is the limit of small theta, and this one is below round-off. */
#define LEAST_THETA 1e-25

static lm_scheme with_weights(lm_method method, double dt, double mass, double rate) {
    static const double ramps[] = {[LM_MONOTONE] = 1,
                                   [LM_CONSISTENT] = 1,
                                   [LM_COMPACT] = 2.0 / 3,
                                   [LM_LUMPED] = 0,
                                   [LM_HIGH_ORDER] = 1};
    const bool narrows = method.vertical == LM_MONOTONE || method.vertical == LM_HIGH_ORDER;
    return (lm_scheme){.dt = dt,
                       .mass = mass,
                       .rate = rate,
                       .theta = method.theta,
                       .empty_thickness = LM_EMPTY,
                       .hold = LM_HOLD * (mass > 0 ? mass : 1),
                       .ramp = ramps[method.vertical],
                       .unlimited = narrows ? 0 : DBL_MAX,
                       .high_order = method.vertical == LM_HIGH_ORDER,
                       .parabolic_walls =
                           method.parabolic_walls && method.vertical != LM_HIGH_ORDER,
                       .two_stage = method.two_stage};
}

lamina_status lm_check_step(double dt) {
    if (dt > 0 && isfinite(dt))
        return LAMINA_OK;
    return LM_REFUSE("the step dt is %g; it must be finite and positive", dt);
}

lm_scheme lm_scheme_for_step(lm_method method, double dt) {
    /* Splitting an enormous step between the weights, by a power of two, keeps both far from the
     * ends of the exponent range and changes no digit. */
    const double mass = dt > LM_ORDINARY ? ldexp(1, -ilogb(dt) / 2) : 1;
    method.theta = method.two_stage ? 1 : lm_max(method.theta, LEAST_THETA);
    return with_weights(method, dt, mass, (method.two_stage ? LM_STAGE : method.theta) * dt * mass);
}

lm_scheme lm_scheme_for_steady(lm_method method) {
    method.theta = 1;
    method.two_stage = false;
    return with_weights(method, 1, 0, 1);
}
