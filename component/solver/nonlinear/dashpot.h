/* A dashpot is whatever opposes a jump in velocity by a law: the material round an interface, a
 * wall, or the side walls. Its impulse over the step is secant x jump.
 *
 * Newton's method in the velocities alone fails at a yield stress, so this is its primal-dual form
 * (Chan, Golub and Mulet), which needs no line search. The tangent is
 * secant (I - softening w direction'), where w is the impulse that the last solve predicted, over
 * the law's and at most 1 in size. */
#ifndef LM_SOLVER_NONLINEAR_DASHPOT_H
#define LM_SOLVER_NONLINEAR_DASHPOT_H

#include "scheme/rheology/law.h"
#include "solver/nonlinear/blocks.h"

typedef struct {
    lm_pair jump, predicted;
    lm_real per_size;  /* 1 / sqrt(jump^2 + creep^2) */
    lm_stress stress;  /* the law's, at that size */
    lm_affine tangent; /* from a jump to an impulse */
} lm_dashpot;

/* A tangent below this part of the secant would be round-off. */
#define LM_LEAST_TANGENT 1e-9

/* Returns the regularized size of the jump. */
LM_INLINE lm_real lm_measure(int components, lm_dashpot *d, lm_real creep) {
    const lm_real size = lm_sqrt(lm_fma(creep, creep, lm_inner(components, d->jump, d->jump)));
    d->per_size = 1 / size;
    return size;
}

LM_INLINE lm_real lm_secant(const lm_dashpot *d) {
    return d->stress.value * d->per_size;
}

/* When an iteration has converged. */
typedef struct {
    lm_real rate; /* turns a stress into an impulse */
    bool has_predicted;
    double tolerance;
    lm_real negligible; /* a jump that need not be right, so long as it is not above yield */
    double excess;      /* over yield, that such a jump may have */
    lm_real round_off;  /* of an impulse */
} lm_criterion;

LM_INLINE lm_mask lm_can_bear(const lm_criterion *criterion, lm_real strength, lm_real impulse) {
    return lm_at_most(impulse,
                      lm_fma(lm_all(1 + criterion->excess), strength, criterion->round_off));
}

/* `error` is what else has changed in the impulse since the last solve. Returns the lanes whose
 * prediction was off. */
LM_INLINE lm_mask lm_linearize(int components, lm_dashpot *d, lm_pair error,
                               const lm_criterion *criterion) {
    const lm_stress stress = d->stress;
    const lm_real strength = criterion->rate * stress.value;
    const lm_pair direction = lm_scaled(components, d->per_size, d->jump);
    const lm_pair impulse = lm_scaled(components, strength, direction);
    if (!criterion->has_predicted)
        lm_put_pair(components, &d->predicted, impulse);
    const lm_pair predicted = d->predicted;
    const lm_real reached = lm_length(components, predicted);
    /* A law that stiffens needs no help from the stress. */
    const lm_mask softens = lm_less(stress.rise, stress.value);
    const lm_real lost = stress.value - lm_max(stress.rise, LM_LEAST_TANGENT * stress.value);
    const lm_real scale = stress.value * lm_select(softens, lm_max(strength, reached), strength);
    const lm_real secant = strength * d->per_size;
    const lm_pair relief =
        lm_scaled(components, secant * lm_where(lm_less(lm_all(0), scale), lost / scale),
                  lm_select_pair(softens, predicted, impulse));
    const lm_pair backward = lm_scaled(components, lm_all(-1), direction);
    lm_put_affine(
        components, &d->tangent,
        (lm_affine){lm_shifted(lm_outer(components, relief, backward), secant),
                    lm_scaled(components, lm_inner(components, direction, d->jump), relief)});
    const lm_real off =
        lm_extent(components, lm_plus(components, lm_minus(components, impulse, predicted), error));
    const lm_mask agrees =
        lm_at_most(off, lm_fma(lm_all(criterion->tolerance), strength, criterion->round_off));
    return lm_not(agrees | (lm_less(lm_all(1), criterion->negligible * d->per_size) &
                            lm_can_bear(criterion, strength, reached)));
}

LM_INLINE void lm_approach(int components, lm_pair *value, lm_pair goal, bool halfway) {
    lm_put_pair(components, value,
                halfway ? lm_scaled(components, lm_all(0.5), lm_plus(components, *value, goal))
                        : goal);
}

/* Takes a solve's result. */
LM_INLINE void lm_move_to(int components, lm_dashpot *d, lm_pair jump, bool halfway) {
    lm_approach(components, &d->jump, jump, halfway);
    lm_approach(components, &d->predicted, lm_at(components, d->tangent, jump), halfway);
}

/* The part of a jump that `own` takes, when it carries the same impulse as `other`. */
LM_INLINE lm_affine lm_share_in_series(int components, const lm_dashpot *own,
                                       const lm_dashpot *other, lm_real least) {
    const lm_block beside = lm_shifted(other->tangent.slope, least);
    const lm_block inverse =
        lm_inverse(components, lm_block_sum(components, lm_all(1),
                                            lm_shifted(own->tangent.slope, least), beside));
    return (lm_affine){
        lm_product(components, inverse, beside),
        lm_applied(components, inverse,
                   lm_minus(components, other->tangent.offset, own->tangent.offset))};
}

#endif
