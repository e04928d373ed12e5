/* The empty layers beyond the walls, as solver/sweep/walls.h has them. They add their mass to the
 * outer layer's as far as they follow it, and take the value at the wall. */
#ifndef LM_SOLVER_DERIVATIVES_EMPTIES_H
#define LM_SOLVER_DERIVATIVES_EMPTIES_H

#include "solver/derivatives/medium.h"

/* Those at one wall. The names are the ones of scheme/column/closure.h. */
typedef struct {
    stencil layers;
    term mass, opening, following;
    term compliance, from_outer, pull, shift[LM_MAX_COMPONENTS]; /* of the offset, if it has one */
} empties;

LM_INLINE term one_less(tape *t, term a) {
    return difference(t, constant(t, lm_all(1)), a);
}

FORMULA(opening_of, 3) {
    return lm_wall_opening_slopes(*(const lm_wall_kind *)context, at[0], at[1], at[2], by);
}

LM_INLINE bool has_opening(const columns *self, int wall) {
    return kind_of(self, wall) == LM_WALL_ROBIN || kind_of(self, wall) == LM_WALL_SLIP;
}

static term find_opening(columns *self, const medium *m, int wall) {
    tape *t = &self->t;
    const lm_wall_kind kind = kind_of(self, wall);
    if (!has_opening(self, wall))
        return kind == LM_WALL_VALUE ? constant(t, lm_all(1)) : ZERO;
    const bool slips = kind == LM_WALL_SLIP;
    const term h = pick(t, self->thickness, self->outer[wall]);
    const term kv = pick(t, m->kv, link_at(self->outer[wall], wall));
    return APPLY(t, opening_of, &self->sweep->tracers->walls[wall].kind,
                 slips ? m->slip_length[wall] : m->drag[wall], kv, h);
}

LM_INLINE bool has_offset(const columns *self, int c, int wall) {
    const lm_tracer *tracer = &self->sweep->tracers[c];
    return lm_has_only_a_flux(tracer, &tracer->walls[wall]) && self->scheme.theta == 1 &&
           !tracer->material;
}

static term kv_beside_empties(columns *self, int wall) {
    tape *t = &self->t;
    const lm_tracer *tracer = self->sweep->tracers;
    const lm_real edge = wall == LM_BOTTOM ? self->water.last : self->water.first;
    const lm_real link = wall_link(self, wall);
    const lm_mask any =
        lm_not(lm_equal(edge, wall == LM_BOTTOM ? self->active.last : self->active.first));
    const band own = in_lanes(any & self->wet, link, link);
    const stencil at = link_at(self->outer[wall], wall);
    term kv = pick(t, input(self, 0, role_of_diffusion(self), AT_LINKS, own), at);
    if (tracer->distance)
        kv = per_length(t, kv, pick(t, input(self, 0, LAMINA_ARG_DISTANCE, AT_LINKS, own), at));
    return tracer->conductance || tracer->distance
               ? product(t, 0.5, kv, pick(t, self->thickness, self->outer[wall]))
               : kv;
}

/* As lm_offset_of_empties. */
static void find_compliance(columns *self, const medium *m, int wall, empties *e) {
    tape *t = &self->t;
    const term kv = kv_beside_empties(self, wall);
    const term h = pick(t, self->thickness, self->outer[wall]);
    const term retention =
        combined(t, 1, constant(t, lm_all(1)), m->scheme.dt, pick(t, m->loss, self->outer[wall]));
    const term outer = product(t, 1, h, retention);
    const term conductance =
        quotient(t, combined(t, 2 * m->scheme.dt, kv, 0, ZERO), sum(t, e->mass, h));
    const term crossed =
        one_less(t, positive_part(t, 1, one_less(t, quotient(t, conductance, outer))));
    e->compliance = quotient(t, product(t, 1, crossed, crossed), sum(t, conductance, e->mass));
    if (self->scheme.ramp != 0)
        e->from_outer =
            product(t, 1, h, APPLY(t, ramp, &self->scheme, kv, e->mass, h, retention, retention));
    e->pull = product(t, 1, e->compliance, sum(t, e->mass, product(t, 1, e->from_outer, outer)));
}

static void add_content(columns *self, const medium *m, int wall, empties *e, int c, field *f) {
    tape *t = &self->t;
    const stencil outer = self->outer[wall];
    const term old = pick(t, f->old, outer);
    const term content =
        self->sweep->tracers[c].content ? f->given : product(t, 1, f->given, self->empty_thickness);
    const term excess = difference(t, pick(t, content, e->layers), product(t, 1, e->mass, old));
    add_to_deficit(self, f, outer, -1, product(t, 1, e->following, excess));
    if (!has_offset(self, c, wall))
        return;
    const term gain =
        difference(t, pick(t, f->gain, outer), product(t, 1, pick(t, m->loss, outer), old));
    const term load = product(t, m->scheme.dt, pick(t, self->thickness, outer), gain);
    const term brought =
        combined(t, m->scheme.dt, wall_input(self, c, wall, LAMINA_ARG_BOTTOM_FLUX), 1, excess);
    e->shift[c] = product(t, 1, e->compliance, sum(t, brought, product(t, 1, e->from_outer, load)));
    add_to_deficit(self, f, outer, 1, product(t, 1, e->mass, e->shift[c]));
}

/* To the medium and to the fields. */
static empties add_empties(columns *self, medium *m, field *fields, int wall) {
    tape *t = &self->t;
    empties e = {.layers = beyond(self, wall)};
    e.mass = pick(t, self->empty_thickness, e.layers);
    e.opening = find_opening(self, m, wall);
    e.following = one_less(t, e.opening);
    if (has_offset(self, 0, wall) || has_offset(self, self->components - 1, wall))
        find_compliance(self, m, wall, &e);
    const term pull = has_offset(self, 0, wall) ? e.pull : ZERO;
    if (!m->empty_mass.value)
        m->empty_mass = new_zeros(t, self->thickness);
    spread(t, m->empty_mass, self->outer[wall], 1,
           product(t, 1, e.mass, difference(t, e.following, pull)));
    for (int c = 0; c < self->components; c++)
        add_content(self, m, wall, &e, c, &fields[c]);
    return e;
}

/* Gives `change` that of these layers, from their `old`. The solve has moved them with the wall's
 * node. */
static term finish_empties(columns *self, const empties *e, int wall, int c, const field *f,
                           term change) {
    tape *t = &self->t;
    if (!e->opening.value && !has_offset(self, c, wall))
        return change;
    const term moved = pick(t, change, self->outer[wall]);
    const term above_value =
        difference(t, sum(t, pick(t, f->old, self->outer[wall]), moved), f->value[wall]);
    const term own = e->opening.value
                         ? product(t, 1, e->following, above_value)
                         : sum(t, moved, difference(t, e->shift[c], product(t, 1, e->pull, moved)));
    change = product(t, 1, change, indicator(self, change, 0, beyond_water(self, wall), 0));
    spread(t, change, e->layers, 1, own);
    return change;
}

#endif
