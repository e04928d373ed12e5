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

/* The changes in a medium without a wall's quadratic drag, and what that comes to. */
typedef struct {
    term changes[LM_MAX_COMPONENTS], at_wall[LM_MAX_COMPONENTS];
    term response; /* to a unit inflow at the wall */
    term drag;     /* on the new value */
} free_step;

static free_step step_without_drag(columns *self, const medium *m, const field *fields, int wall) {
    tape *t = &self->t;
    const int node = wall_node(self, wall);
    const factors a = scalar_factors(self);
    free_step s = {0};
    for (int c = 0; c < self->components; c++) {
        s.changes[c] = linear_step(t, m, &a, &fields[c]);
        s.at_wall[c] = sum(t, fields[c].gap[wall], row_of(s.changes[c], node));
    }
    field pushed = {0};
    t->paused = true;
    add_to_deficit(self, &pushed, self->outer[wall], -m->scheme.dt, constant(t, lm_all(1)));
    t->paused = false;
    s.response = linear_step(t, m, &a, &pushed);
    const term braking = product(t, 1, m->quadratic[wall], row_of(s.response, node));
    const term old = old_speed(self, fields, wall);
    const term reached = size_of(t, s.at_wall, ZERO, ZERO);
    s.drag = product(t, 1, m->quadratic[wall], APPLY(t, drag_speed, NULL, old, reached, braking));
    return s;
}

/* It is found first, while the bed's has the old speed. */
static void add_surface_drag(columns *self, medium *m, const field *fields) {
    tape *t = &self->t;
    medium first = *m;
    first.end_drag[LM_BOTTOM] =
        sum(t, m->end_drag[LM_BOTTOM],
            product(t, 1, m->quadratic[LM_BOTTOM], old_speed(self, fields, LM_BOTTOM)));
    m->end_drag[LM_SURFACE] =
        sum(t, m->end_drag[LM_SURFACE], step_without_drag(self, &first, fields, LM_SURFACE).drag);
}

FORMULA(drained, 3) {
    by[0] = lm_all(1);
    by[1] = -at[2];
    by[2] = -at[1];
    return at[0] - at[1] * at[2];
}

/* The drag is an outflow, to which the response is known by then. */
static void step_with_bed_drag(columns *self, const medium *m, const field *fields, term *changes) {
    tape *t = &self->t;
    const free_step s = step_without_drag(self, m, fields, LM_BOTTOM);
    const term held = product(t, 1, s.drag, row_of(s.response, wall_node(self, LM_BOTTOM)));
    const term rate = quotient(t, s.drag, sum(t, constant(t, lm_all(1)), held));
    for (int c = 0; c < self->components; c++) {
        const term outflow = product(t, 1, rate, s.at_wall[c]);
        changes[c] = APPLY(t, drained, NULL, s.changes[c], s.response, outflow);
    }
}

static void record_linear_step(columns *self, medium *m, const field *fields, term *changes) {
    if (m->quadratic[LM_SURFACE].value)
        add_surface_drag(self, m, fields);
    if (m->quadratic[LM_BOTTOM].value) {
        step_with_bed_drag(self, m, fields, changes);
        return;
    }
    const factors a = scalar_factors(self);
    for (int c = 0; c < self->components; c++)
        changes[c] = linear_step(&self->t, m, &a, &fields[c]);
}

#endif
