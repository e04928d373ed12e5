#include "scheme/column.h"

static lm_scheme with_weights(const lm_problem *problem, double mass, double rate, double theta) {
    static const double ramps[] = {
        [LM_MONOTONE] = 1, [LM_CONSISTENT] = 1, [LM_COMPACT] = 2.0 / 3, [LM_LUMPED] = 0};
    return (lm_scheme){.mass = mass,
                       .rate = rate,
                       .theta = theta,
                       .hold = LM_HOLD * (mass > 0 ? mass : 1),
                       .ramp = ramps[problem->vertical],
                       .unlimited = problem->vertical == LM_MONOTONE ? 0 : DBL_MAX};
}

lm_scheme lm_scheme_for_step(const lm_problem *problem, double dt) {
    /* Splitting an enormous step between the weights, by a power of two, keeps both far from the
     * ends of the exponent range and changes no digit. */
    const double mass = dt > 1e30 ? ldexp(1, -ilogb(dt) / 2) : 1;
    return with_weights(problem, mass, problem->theta * dt * mass, problem->theta);
}

lm_scheme lm_scheme_for_steady(const lm_problem *problem) {
    return with_weights(problem, 0, 1, 1);
}
