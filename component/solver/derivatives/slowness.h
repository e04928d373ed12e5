/* The regularization, which the step scales in a slow column. It follows lm_slowness of
 * solver/nonlinear/start.h, and shows only in the rate of creep. */
#ifndef LM_SOLVER_DERIVATIVES_SLOWNESS_H
#define LM_SOLVER_DERIVATIVES_SLOWNESS_H

#include "solver/derivatives/laws.h"

LM_SEPARATE term magnitude(tape *t, term a) {
    return sum(t, positive_part(t, 1, a), positive_part(t, -1, a));
}

FORMULA(maximum, 2) {
    by[0] = lm_max_slope(at[0], at[1]);
    by[1] = 1 - by[0];
    return lm_max(at[0], at[1]);
}

LM_SEPARATE term larger(tape *t, term a, term b) {
    return APPLY(t, maximum, NULL, a, b);
}

/* The greatest row, or with a negative sign the least. Rows that tie share the slope. */
LM_SEPARATE term extreme_row(tape *t, double sign, term a) {
    if (!a.step)
        return a;
    const term shares = new_term(t, a, false);
    lm_real best = lm_all(-DBL_MAX);
    lm_real count = lm_all(0);
    for (int r = 0; r < a.rows; r++)
        best = lm_max(best, sign * a.value[r]);
    for (int r = 0; r < a.rows; r++)
        count += shares.value[r] = lm_where(lm_equal(best, sign * a.value[r]), lm_all(1));
    for (int r = 0; r < a.rows; r++)
        shares.value[r] /= count;
    return pick(t, a, (stencil){0, shares});
}

FORMULA(viscous_shear, 3) {
    return lm_viscous_shear_slopes(at[0], at[1], at[2], by);
}

/* From the viscous shear, the forcing, the kv, the speed and the depth. */
FORMULA(slowness, 5) {
    const lm_mask by_kv = lm_less(at[1] / at[2], at[0]);
    const lm_real forced = lm_select(by_kv, at[1] / at[2], at[0]);
    const lm_mask moves = lm_at_most(forced, at[3] / at[4]);
    const lm_real own = lm_max(forced, at[3] / at[4]);
    const lm_mask varies = lm_less(lm_all(LM_LEAST_SLOWNESS), own) & lm_less(own, lm_all(1));
    by[0] = lm_where(varies & lm_not(moves | by_kv), lm_all(1));
    by[1] = lm_where(varies & lm_not(moves) & by_kv, 1 / at[2]);
    by[2] = -by[1] * own;
    by[3] = lm_where(varies & moves, 1 / at[4]);
    by[4] = -by[3] * own;
    return own;
}

/* The sum of the sizes of all forces. */
static term find_forcing(columns *self, const field *fields) {
    tape *t = &self->t;
    const term forcing = new_zeros(t, PER_COLUMN);
    for (int c = 0; c < self->components; c++) {
        add_product(t, forcing, 1, self->thickness, magnitude(t, fields[c].gain));
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            add(t, forcing, 1, magnitude(t, fields[c].inflow[wall]));
    }
    return forcing;
}

/* Of the layers, and of the values that the walls pull toward. */
static term find_fastest(columns *self, const field *fields) {
    tape *t = &self->t;
    term speed = ZERO;
    for (int c = 0; c < self->components; c++) {
        speed = larger(t, speed, extreme_row(t, 1, magnitude(t, fields[c].old)));
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            speed = larger(t, speed, magnitude(t, fields[c].value[wall]));
    }
    return speed;
}

static void find_regularization(columns *self, flow *w, const medium *m, const field *fields) {
    tape *t = &self->t;
    const double given = lm_regularization_of(w->material);
    w->regularization = read_plane(self, LM_REGULARIZATIONS);
    *w->regularization.value = lm_select(self->wet, *w->regularization.value, lm_all(given));
    if (lm_any(lm_less(*w->regularization.value, lm_all(given)))) {
        const term forcing = find_forcing(self, fields);
        const term shear =
            w->material->of[LM_CONSISTENCY]
                ? extreme_row(t, -1,
                              APPLY(t, viscous_shear, NULL, forcing, w->parameters[LM_CONSISTENCY],
                                    w->parameters[LM_FLOW_INDEX]))
                : constant(t, lm_all(1));
        const term scale = APPLY(t, slowness, NULL, shear, forcing, extreme_row(t, 1, m->kv),
                                 find_fastest(self, fields), w->depth);
        w->regularization.delta = new_delta(t, 1).delta;
        depend(t, w->regularization, given, ZERO, scale);
    }
    w->creep = product(t, 1, w->regularization, w->depth);
}

#endif
