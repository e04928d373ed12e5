/* Whatever opposes a difference in velocity by a law: an interface, a wall, or the side walls.
 *
 * Its impulse over the step is secant x jump. Newton's method alone fails at a yield stress, so
 * this is its stress-velocity form (Chan, Golub and Mulet), which needs no line search: the impulse
 * changes by secant (I - softening w direction') times the jump's change, where w is the impulse
 * that the last solve predicted, over the law's and at most 1 in size. */
#ifndef LM_SOLVER_RHEOLOGY_RESISTOR_H
#define LM_SOLVER_RHEOLOGY_RESISTOR_H

#include "scheme/rheology/law.h"
#include "solver/rheology/blocks.h"

typedef struct {
    lm_pair jump, predicted;
    lm_real floor;    /* the jump below which it creeps */
    lm_real per_size; /* 1 / sqrt(jump^2 + floor^2) */
    lm_stress stress; /* the law's, at that size */
    /* Linearized, the impulse is stiffness x jump + known. */
    lm_real secant;
    lm_block stiffness;
    lm_pair known;
} lm_resistor;

/* A stiffness below this part of the secant would be round-off. */
#define LM_LEAST_STIFFNESS 1e-9

/* Returns the size. */
LM_INLINE lm_real lm_measure(int components, lm_resistor *r) {
    const lm_real size =
        lm_sqrt(lm_fma(r->floor, r->floor, lm_inner(components, r->jump, r->jump)));
    r->per_size = 1 / size;
    return size;
}

typedef struct {
    bool has_predicted;
    double tolerance;
    double excess;     /* over yield, that a negligible jump may have */
    lm_real round_off; /* of an impulse */
    lm_real
        negligible; /* a jump that need not be right, so long as its stress is not above yield */
} lm_standard;

/* `weight` turns the stress into an impulse, and `error` is what else has changed in that since the
 * last solve. Returns the lanes whose prediction was off. */
LM_INLINE lm_mask lm_linearize(int components, lm_resistor *r, lm_real weight, lm_pair error,
                               const lm_standard *standard) {
    const lm_stress stress = r->stress;
    const lm_real strength = weight * stress.value;
    const lm_pair direction = lm_scaled(components, r->per_size, r->jump);
    const lm_pair impulse = lm_scaled(components, strength, direction);
    const lm_pair predicted = standard->has_predicted ? r->predicted : impulse;
    const lm_real reached = lm_length(components, predicted);
    /* A law that stiffens needs no help from the stress. */
    const lm_mask softens = lm_less(stress.rise, stress.value);
    const lm_real lost = stress.value - lm_max(stress.rise, LM_LEAST_STIFFNESS * stress.value);
    const lm_real scale = stress.value * lm_select(softens, lm_max(strength, reached), strength);
    const lm_real secant = r->secant = strength * r->per_size;
    const lm_pair relief =
        lm_scaled(components, secant * lm_where(lm_less(lm_all(0), scale), lost / scale),
                  lm_select_pair(softens, predicted, impulse));
    const lm_block outer = {{lm_scaled(components, -relief.of[0], direction),
                             lm_scaled(components, -relief.of[1], direction)}};
    lm_put_block(components, &r->stiffness, lm_shifted(outer, secant));
    lm_put_pair(components, &r->known,
                lm_scaled(components, lm_inner(components, direction, r->jump), relief));
    const lm_real off =
        lm_extent(components, lm_plus(components, lm_minus(components, impulse, predicted), error));
    const lm_mask unsettled =
        lm_not(lm_at_most(off, lm_fma(lm_all(standard->tolerance), strength, standard->round_off)));
    const lm_mask holds =
        lm_less(lm_all(1), standard->negligible * r->per_size) &
        lm_at_most(reached, lm_fma(lm_all(1 + standard->excess), strength, standard->round_off));
    return unsettled & lm_not(holds);
}

LM_INLINE void lm_approach(int components, lm_pair *value, lm_pair goal, bool halfway) {
    lm_put_pair(components, value,
                halfway ? lm_scaled(components, lm_all(0.5), lm_plus(components, *value, goal))
                        : goal);
}

/* Takes a solve's result. */
LM_INLINE void lm_move_to(int components, lm_resistor *r, lm_pair jump, bool halfway) {
    lm_approach(components, &r->jump, jump, halfway);
    lm_approach(components, &r->predicted,
                lm_plus(components, lm_applied(components, r->stiffness, jump), r->known), halfway);
}

#endif
