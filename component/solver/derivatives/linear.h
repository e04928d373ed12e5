/* The step without laws of the flow. Its quadratic drags come from steps of their own, as in
 * scheme/column/drag.h. */
#ifndef LM_SOLVER_DERIVATIVES_LINEAR_H
#define LM_SOLVER_DERIVATIVES_LINEAR_H

#include "solver/derivatives/medium.h"

/* Returns the field's change. */
static term linear_step(tape *t, const medium *m, const factors *a, const field *f) {
    sides s;
    const term change = record_equations(t, m, f, solve_field(t, m, f, a), 0, &s);
    record_solve(t, a, &s);
    return change;
}

FORMULA(drag_speed, 3) {
    return lm_drag_speed_slopes(at[0], at[1], at[2], by);
}

static term old_speed(columns *self, const field *fields, int wall) {
    const term old[] = {fields[0].gap[wall], fields[1].gap[wall]};
    return size_of(&self->t, old, ZERO, ZERO);
}

/* The drag on the new value that a wall's quadratic one comes to, in a medium without it. */
static term find_drag(columns *self, const medium *m, const field *fields, int wall) {
    tape *t = &self->t;
    const int node = wall_node(self, wall);
    const factors a = scalar_factors(self);
    term free[LM_MAX_COMPONENTS] = {0};
    for (int c = 0; c < self->components; c++)
        free[c] = sum(t, fields[c].gap[wall], row_of(linear_step(t, m, &a, &fields[c]), node));
    field pushed = {0};
    t->paused = true;
    add_inflow(self, &pushed, wall, constant(t, lm_all(1)));
    t->paused = false;
    const term braking =
        product(t, 1, m->quadratic[wall], row_of(linear_step(t, m, &a, &pushed), node));
    const term old = old_speed(self, fields, wall);
    const term reached = size_of(t, free, ZERO, ZERO);
    return product(t, 1, m->quadratic[wall], APPLY(t, drag_speed, NULL, old, reached, braking));
}

/* The surface's is found first, while the bed's has the old speed. */
static void add_quadratic_drags(columns *self, medium *m, const field *fields) {
    tape *t = &self->t;
    if (m->quadratic[LM_SURFACE].value) {
        medium first = *m;
        first.end_drag[LM_BOTTOM] =
            sum(t, m->end_drag[LM_BOTTOM],
                product(t, 1, m->quadratic[LM_BOTTOM], old_speed(self, fields, LM_BOTTOM)));
        m->end_drag[LM_SURFACE] =
            sum(t, m->end_drag[LM_SURFACE], find_drag(self, &first, fields, LM_SURFACE));
    }
    if (m->quadratic[LM_BOTTOM].value)
        m->end_drag[LM_BOTTOM] =
            sum(t, m->end_drag[LM_BOTTOM], find_drag(self, m, fields, LM_BOTTOM));
}

static void record_linear_step(columns *self, medium *m, const field *fields, term *changes) {
    m->share = opened(self, m, find_share(self, m->kv, m->loss));
    m->conductance = opened(self, m, m->conductance);
    add_quadratic_drags(self, m, fields);
    const factors a = scalar_factors(self);
    for (int c = 0; c < self->components; c++)
        changes[c] = linear_step(&self->t, m, &a, &fields[c]);
}

#endif
