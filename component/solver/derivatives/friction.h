/* The friction of the side walls, the bed and the surface. */
#ifndef LM_SOLVER_DERIVATIVES_FRICTION_H
#define LM_SOLVER_DERIVATIVES_FRICTION_H

#include "solver/derivatives/laws.h"

/* The operands of the bed's law, after the parameters. */
enum { BED_SPEED = LM_PARAMETERS, BED_PRESSURE, BED_DEPTH, BED_OLD_SPEED };

LM_INLINE lm_real bed_law(const void *material, const lm_real *at, lm_real *by) {
    const lm_slip slip = {at[BED_SPEED], at[BED_PRESSURE], at[BED_DEPTH], at[BED_OLD_SPEED]};
    lm_slip by_slip = {0};
    const lm_stress stress = lm_bed_slopes(material, at, slip, by, &by_slip);
    by[BED_SPEED] = stress.rise / slip.speed;
    by[BED_PRESSURE] = by_slip.pressure;
    by[BED_DEPTH] = by_slip.depth;
    by[BED_OLD_SPEED] = by_slip.old_speed;
    return stress.value;
}

static term bed_stress(columns *self, const flow *w, term speed) {
    law own = {.operands = {[BED_SPEED] = speed,
                            pick(&self->t, w->pressure, self->outer[LM_BOTTOM]),
                            w->depth,
                            w->old_speed}};
    for (lm_parameter p = LM_FRICTION; p < LM_PARAMETERS; p++)
        own.operands[p] = w->parameters[p];
    return apply_law(&self->t, bed_law, w->material, speed, &own);
}

/* Turns a term that has been found with the tape paused into the least size for a secant. */
LM_INLINE term resume_with_size(tape *t, term stress, term secant) {
    const term least = quotient(t, stress, secant);
    t->paused = false;
    return least;
}

/* As a sink. */
static term side_friction(columns *self, const flow *w, const medium *m, const field *fields) {
    tape *t = &self->t;
    const term pressure =
        product(t, 1, in_water(self),
                at_nodes(self, combined(t, 0.5, above(w->pressure), 0.5, below(w->pressure))));
    const term force = product(
        t, 2, pressure,
        quotient(t, w->parameters[LM_SIDE_FRICTION], w->parameters[LM_WIDTH_BETWEEN_SIDES]));
    term u[LM_MAX_COMPONENTS];
    for (int c = 0; c < LM_MAX_COMPONENTS; c++)
        u[c] = combined(t, 1, fields[c].old, self->scheme.theta, w->change[c]);
    t->paused = true;
    const term least = resume_with_size(t, force, difference(t, w->used.sink, m->sink));
    return quotient(t, force, size_of(t, u, w->creep, least));
}

/* Of the depth mean of the old values, with a part of a change. */
static term mean_speed(columns *self, const flow *w, const field *fields, const term *changes,
                       term creep) {
    tape *t = &self->t;
    term mean[LM_MAX_COMPONENTS] = {0};
    for (int c = 0; c < self->components; c++) {
        const term transport = new_zeros(t, PER_COLUMN);
        add_product(t, transport, 1, self->thickness,
                    combined(t, 1, fields[c].old, self->scheme.theta, changes ? changes[c] : ZERO));
        mean[c] = quotient(t, transport, w->depth);
    }
    return size_of(t, mean, creep, ZERO);
}

/* For Pouliquen's bed. */
static void find_old_speed(columns *self, flow *w, const field *fields) {
    tape *t = &self->t;
    const term lowest[] = {fields[0].gap[LM_BOTTOM], fields[1].gap[LM_BOTTOM]};
    const term speed = w->material->mean_speed ? mean_speed(self, w, fields, NULL, ZERO)
                                               : size_of(t, lowest, ZERO, ZERO);
    const lm_mask moves = lm_less(LM_CREEP * *w->creep.value, *speed.value);
    w->old_speed = product(t, 1, speed, constant(t, lm_where(moves, lm_all(1))));
}

static term wall_stress(columns *self, const flow *w, const medium *m, int wall, term slip) {
    tape *t = &self->t;
    term stress =
        product(t, 1, sum(t, m->drag[wall], product(t, 1, m->quadratic[wall], slip)), slip);
    if (wall == LM_SURFACE || !lm_slides(w->material))
        return stress;
    return sum(t, stress, bed_stress(self, w, w->material->mean_speed ? w->mean_speed : slip));
}

LM_INLINE bool has_wall_law(const flow *w, const medium *m, int wall) {
    return m->quadratic[wall].value || (wall == LM_BOTTOM && lm_slides(w->material));
}

/* As a drag. */
static term wall_friction(columns *self, const flow *w, const medium *m, const field *fields,
                          int wall) {
    tape *t = &self->t;
    term u[LM_MAX_COMPONENTS];
    for (int c = 0; c < LM_MAX_COMPONENTS; c++)
        u[c] = combined(t, 1, fields[c].gap[wall], self->scheme.theta,
                        row_of(w->change[c], wall_node(self, wall)));
    t->paused = true;
    const term trial = wall_stress(self, w, m, wall, size_of(t, u, w->creep, ZERO));
    const term slip = size_of(t, u, w->creep, resume_with_size(t, trial, w->used.drag[wall]));
    return quotient(t, wall_stress(self, w, m, wall, slip), slip);
}

#endif
