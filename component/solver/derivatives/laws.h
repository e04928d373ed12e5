/* The coefficients that the laws of the flow come to, as terms of the flow itself. They are those
 * of solver/nonlinear/chain.h.
 *
 * Newton's method leaves a jump unsettled if it is negligible and below yield. Each law is
 * therefore taken at no less than the size at which it has the secant that the step used, which
 * keeps such a jump as stiff as it was. */
#ifndef LM_SOLVER_DERIVATIVES_LAWS_H
#define LM_SOLVER_DERIVATIVES_LAWS_H

#include "scheme/rheology/laws.h"
#include "solver/derivatives/medium.h"

typedef struct {
    const lm_material *material;
    term parameters[LM_PARAMETERS];
    term regularization, depth, creep; /* the last is a speed */
    term pressure;                     /* in the links */
    term old_speed, mean_speed;        /* for the bed */
    medium used;                       /* constant: what the step's last solve had */
    term change[LM_MAX_COMPONENTS], jump[LM_MAX_COMPONENTS];
} flow;

/* The operands of a law, after the parameters. */
enum { RATE = LM_PARAMETERS, PRESSURE, DEPTH, OLD_SPEED, LAW_OPERANDS };

LM_INLINE lm_real evaluate_law(const lm_material *material, bool at_bed, const lm_real *at,
                               lm_real *by) {
    const lm_slip slip = {at[RATE], at[PRESSURE], at[DEPTH], at[OLD_SPEED]};
    lm_slip by_slip = {0};
    const lm_stress stress =
        at_bed ? lm_bed_slopes(material, at, slip, by, &by_slip)
               : lm_shear_slopes(material, at, slip.speed, slip.pressure, by, &by_slip.pressure);
    by[RATE] = stress.rise / slip.speed;
    by[PRESSURE] = by_slip.pressure;
    by[DEPTH] = by_slip.depth;
    by[OLD_SPEED] = by_slip.old_speed;
    return stress.value;
}

/* The stress within the flow or at the bed. `by_pressure` receives that slope. */
LM_SEPARATE term law_stress(tape *t, const flow *w, bool at_bed, term rate, term pressure,
                            term *by_pressure) {
    term operands[LAW_OPERANDS] = {
        [RATE] = rate, pressure, at_bed ? w->depth : ZERO, at_bed ? w->old_speed : ZERO};
    lm_real at[LAW_OPERANDS];
    lm_real by[LAW_OPERANDS];
    term slopes[LAW_OPERANDS];
    int kept[LAW_OPERANDS];
    int count = 0;
    const term stress = new_term(t, rate, true);
    for (int o = 0; o < LAW_OPERANDS; o++) {
        if (o < LM_PARAMETERS && (at_bed ? o >= LM_FRICTION : o >= LM_MU_S && o < LM_SIDE_FRICTION))
            operands[o] = w->parameters[o];
        at[o] = value_at(operands[o], 0);
        by[o] = lm_all(0);
        if ((operands[o].delta && stress.delta) || o == PRESSURE)
            slopes[kept[count++] = o] = new_term(t, rate, false);
    }
    for (lm_index r = 0; r < stress.rows; r++) {
        at[RATE] = value_at(rate, r);
        at[PRESSURE] = value_at(pressure, r);
        stress.value[r] = evaluate_law(w->material, at_bed, at, by);
        for (int k = 0; k < count; k++)
            slopes[kept[k]].value[r] = by[kept[k]];
    }
    for (int k = 0; k < count; k++)
        depend(t, stress, 1, slopes[kept[k]], operands[kept[k]]);
    *by_pressure = slopes[PRESSURE];
    return stress;
}

static void read_parameters(columns *self, flow *w) {
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
        if (p == LM_PORE_PRESSURE)
            continue;
        w->parameters[p] = w->material->of[p]
                               ? column_input(self, 0, (lamina_role)(LAMINA_ARG_GRAVITY + (int)p))
                               : constant(&self->t, lm_all(lm_parameter_rules[p].fallback));
    }
    if (!w->material->of[LM_FULL_GRAVITY])
        w->parameters[LM_FULL_GRAVITY] = w->parameters[LM_GRAVITY];
}

/* A free surface need not have a valid pore pressure. */
static void find_pressure(columns *self, flow *w) {
    tape *t = &self->t;
    const term depth = new_zeros(t, shape_at(self, AT_LINKS));
    add(t, below(depth), 1, slice(self->thickness, 1, self->layers));
    add(t, below(depth), 1, above(depth));
    w->depth = row_of(depth, self->layers);
    w->creep = product(t, 1, w->regularization, w->depth);
    const term pore = input(self, 0, LAMINA_ARG_PORE_PRESSURE, AT_LINKS,
                            (band){self->water.first - 1, self->water.last});
    for (int r = 0; r < pore.rows; r++)
        pore.value[r] =
            lm_select(lm_at_most(lm_abs(pore.value[r]), lm_all(DBL_MAX)), pore.value[r], lm_all(1));
    w->pressure = product(t, 1, w->parameters[LM_GRAVITY], depth);
    if (pore.value)
        w->pressure = positive_part(t, 1, difference(t, w->pressure, pore));
}

/* Per node, from the links on its two sides. */
static term across_layers(columns *self, double of_above, double of_below, term links) {
    tape *t = &self->t;
    const term nodes = new_zeros(t, shape_at(self, AT_NODES));
    add(t, slice(nodes, 1, self->layers), of_above, above(links));
    add(t, slice(nodes, 1, self->layers), of_below, below(links));
    return nodes;
}

/* Turns a term that has been found with the tape paused into the least size for a secant. */
LM_INLINE term resume_with_size(tape *t, term stress, term secant) {
    const term least = quotient(t, stress, secant, 0);
    t->paused = false;
    return least;
}

/* As a sink. */
static term side_friction(columns *self, const flow *w, const medium *m, const field *fields) {
    tape *t = &self->t;
    const term pressure = product(t, 1, across_layers(self, 0.5, 0.5, w->pressure), in_water(self));
    const term force = product(
        t, 2, pressure,
        quotient(t, w->parameters[LM_SIDE_FRICTION], w->parameters[LM_WIDTH_BETWEEN_SIDES], 0));
    term u[LM_MAX_COMPONENTS];
    for (int c = 0; c < LM_MAX_COMPONENTS; c++)
        u[c] = combined(t, 1, fields[c].old, self->scheme.theta, w->change[c]);
    t->paused = true;
    const term least = resume_with_size(t, force, difference(t, w->used.sink, m->sink));
    return quotient(t, force, size_of(t, u, w->creep, least), 0);
}

/* The law's part of the viscosity. The shear is at least the constant `least` over the span. */
static term law_viscosity(columns *self, const flow *w, const medium *m, term pressure, term least,
                          term *size, term *by_pressure) {
    tape *t = &self->t;
    const term span = with_gap(t, m->span);
    *size = size_of(t, w->jump, product(t, 1, w->regularization, span), least);
    const term shear = quotient(t, *size, span, 0);
    const term per_shear = quotient(t, indicator(self, shear, 0, m->flexible, 1), shear, 0);
    const term kv = product(t, 1, law_stress(t, w, false, shear, pressure, by_pressure), per_shear);
    *by_pressure = product(t, 1, *by_pressure, (term){per_shear.value, NULL, 0, kv.rows, 1});
    return kv;
}

/* The test functions move some weight across a link, so its viscosity depends on itself. */
static void find_viscosity(columns *self, const flow *w, medium *m) {
    tape *t = &self->t;
    if (!lm_has_shear_law(w->material)) {
        m->share = opened(self, m, find_share(self, m->kv, m->loss, NULL));
        return;
    }
    term by_kv = ZERO;
    const term share = find_share(self, w->used.kv, m->loss, &by_kv);
    term lever = ZERO;
    term pressure = w->pressure;
    if (share.value) {
        const term weight = product(t, 1, self->thickness, across_layers(self, -1, 1, w->pressure));
        lever = opened(self, m, difference(t, below(weight), above(weight)));
        pressure = positive_part(t, 1, sum(t, pressure, product(t, 1, share, lever)));
    }
    term size;
    term by_pressure;
    t->paused = true;
    const term trial =
        sum(t, m->kv, law_viscosity(self, w, m, pressure, ZERO, &size, &by_pressure));
    const term least = resume_with_size(t, product(t, 1, trial, size), w->used.kv);
    m->kv = sum(t, m->kv, law_viscosity(self, w, m, pressure, least, &size, &by_pressure));
    if (!share.value)
        return;
    const term feedback = new_term(t, share, false);
    for (int r = 0; r < feedback.rows; r++)
        feedback.value[r] = 1 / (1 - lm_where(lm_less(lm_all(0), pressure.value[r]),
                                              by_pressure.value[r] * by_kv.value[r]) *
                                         lever.value[r]);
    const term kv = {m->kv.value, new_delta(t, share.rows).delta, 0, share.rows, 1};
    depend(t, kv, 1, feedback, m->kv);
    depend(t, share, 1, by_kv, kv);
    m->kv = kv;
    m->share = opened(self, m, share);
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
        mean[c] = quotient(t, transport, w->depth, 0);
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
    term by_pressure;
    const term speed = w->material->mean_speed ? w->mean_speed : slip;
    const term pressure = pick(t, w->pressure, self->outer[LM_BOTTOM]);
    return sum(t, stress, law_stress(t, w, true, speed, pressure, &by_pressure));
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
    return quotient(t, wall_stress(self, w, m, wall, slip), slip, 0);
}

/* Gives the medium the laws at the flow's changes and jumps. */
static void add_laws(columns *self, const flow *w, medium *m, const field *fields) {
    tape *t = &self->t;
    if (w->material->of[LM_SIDE_FRICTION])
        m->loss = sum(t, m->loss, side_friction(self, w, m, fields));
    find_viscosity(self, w, m);
    m->conductance = quotient(t, m->kv, m->span, LM_GAP / 2);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (has_wall_law(w, m, wall))
            m->drag[wall] = wall_friction(self, w, m, fields, wall);
}

#endif
