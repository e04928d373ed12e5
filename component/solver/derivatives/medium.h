/* The medium and the fields of equations.h, from the host's inputs. */
#ifndef LM_SOLVER_DERIVATIVES_MEDIUM_H
#define LM_SOLVER_DERIVATIVES_MEDIUM_H

#include "scheme/column/conversions.h"
#include "solver/derivatives/columns.h"
#include "solver/derivatives/slopes.h"

LM_INLINE lm_wall_kind kind_of(const columns *self, int wall) {
    return self->sweep->tracers->walls[wall].kind;
}

LM_INLINE lamina_role role_of_diffusion(const columns *self) {
    return self->sweep->tracers->conductance ? LAMINA_ARG_CONDUCTANCE : LAMINA_ARG_DIFFUSIVITY;
}

LM_INLINE factors scalar_factors(columns *self) {
    return new_factors(&self->t, 1, self->layers + 1, self->scheme.theta);
}

FORMULA(ramp, 5) {
    lm_flank slopes[2];
    const lm_real share =
        lm_ramp_share(*(const lm_scheme *)context, (lm_flank){at[1], at[3], at[0]}, at[0],
                      (lm_flank){at[2], at[4], at[0]}, &by[0], slopes);
    LM_UNROLLED (side, 2) {
        by[1 + side] = slopes[side].thickness;
        by[3 + side] = slopes[side].retention;
    }
    return share;
}

FORMULA(fitted, 3) {
    return lm_fitted_kv_slopes(at[0], at[1], at[2], by);
}

FORMULA(log_law, 2) {
    return lm_log_law_slopes(at[0], at[1], by);
}

/* A length that is never zero. */
LM_INLINE term with_gap(tape *t, term length) {
    return sum(t, length, constant(t, lm_all(LM_GAP / 2)));
}

/* From the half layers and the slip length. */
FORMULA(part_in_water, 2) {
    const lm_real inverse = 1 / (at[0] + at[1] + LM_GAP / 2);
    const lm_real part = (at[0] + LM_GAP / 2) * inverse;
    by[0] = at[1] * inverse * inverse;
    by[1] = -part * inverse;
    return part;
}

static void read_lengths(columns *self, medium *m) {
    tape *t = &self->t;
    const term h = self->thickness;
    m->span = m->half_layers = combined(t, 0.5, above(h), 0.5, below(h));
    if (kind_of(self, LM_BOTTOM) != LM_WALL_SLIP && kind_of(self, LM_SURFACE) != LM_WALL_SLIP)
        return;
    const term slip = new_zeros(t, m->half_layers);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        m->slip_length[wall] = wall_input(self, 0, wall, LAMINA_ARG_BOTTOM_SLIP_LENGTH);
        spread(t, slip, link_at(self->outer[wall], wall), 1, m->slip_length[wall]);
    }
    m->span = sum(t, m->half_layers, slip);
    m->opening = APPLY(t, part_in_water, NULL, m->half_layers, slip);
}

/* A wall with a Robin coefficient of 0 stays shut, also as a kv of 0 rises. */
static term shut_wall(columns *self, const medium *m, int wall, term kv) {
    if (kind_of(self, wall) != LM_WALL_ROBIN || !kv.delta)
        return kv;
    const lm_mask shut = self->wet & lm_equal(*m->drag[wall].value, lm_all(0));
    const lm_real link = wall_link(self, wall);
    return lm_any(shut) ? with_slopes_where(&self->t, kv,
                                            indicator(self, kv, 0, in_lanes(shut, link, link), 0))
                        : kv;
}

static void read_diffusion(columns *self, medium *m, bool needs_kv) {
    tape *t = &self->t;
    const lm_tracer *tracer = self->sweep->tracers;
    const lamina_role role = role_of_diffusion(self);
    band links = m->flexible;
    if (lm_is_inner(self->job->given[0][role])) /* it has no bed, wherever that lies */
        links.last = lm_min(links.last, self->active.last - 1);
    term given = input(self, 0, role, AT_LINKS, links);
    if (!given.value && self->has_empties && !tracer->material) /* all links are barriers */
        given = new_zeros(t, shape_at(self, AT_LINKS));
    if (!tracer->material && !tracer->settling)
        given = join_empty_layers(self, given, m->upward);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        given = shut_wall(self, m, wall, given);
    term distance = m->half_layers;
    if (tracer->distance) {
        const band known = lm_is_inner(tracer->distance) ? inner_links(self) : m->flexible;
        distance = input(self, 0, LAMINA_ARG_DISTANCE, AT_LINKS, known);
        if (lm_is_inner(tracer->distance) && needs_kv)
            distance = sum(t, distance,
                           product(t, 1, m->half_layers, indicator(self, distance, 0, known, 0)));
    }
    if (!tracer->conductance && !tracer->distance) {
        m->kv = given;
        return;
    }
    m->conductance = tracer->conductance ? given : per_length(t, given, distance);
    if (needs_kv)
        m->kv = product(t, 1, m->conductance, with_gap(t, m->half_layers));
}

/* Returns the settling. */
static term read_drift(columns *self, medium *m) {
    tape *t = &self->t;
    const band inner = inner_links(self);
    const term settling = input(self, 0, LAMINA_ARG_SETTLING, AT_LINKS, inner);
    const term drift =
        difference(t, settling, input(self, 0, LAMINA_ARG_VELOCITY, AT_LINKS, inner));
    m->downward = positive_part(t, 1, drift);
    m->upward = positive_part(t, -1, drift);
    if (!self->sweep->tracers->depositing)
        return settling;
    const band bed = {self->water.last, self->water.last};
    const term falling = input(self, 0, LAMINA_ARG_SETTLING, AT_LINKS, bed);
    const term net = difference(t, falling, input(self, 0, LAMINA_ARG_VELOCITY, AT_LINKS, bed));
    m->drag[LM_BOTTOM] = positive_part(t, 1, pick(t, net, self->outer[LM_BOTTOM]));
    return settling;
}

static void read_wall(columns *self, medium *m, int wall) {
    tape *t = &self->t;
    m->drag[wall] = sum(t, m->drag[wall],
                        wall_input(self, 0, wall,
                                   kind_of(self, wall) == LM_WALL_ROBIN ? LAMINA_ARG_BOTTOM_ROBIN
                                                                        : LAMINA_ARG_BOTTOM_DRAG));
    m->quadratic[wall] = wall_input(self, 0, wall, LAMINA_ARG_BOTTOM_QUADRATIC_DRAG);
    const term roughness = wall_input(self, 0, wall, LAMINA_ARG_BOTTOM_ROUGHNESS);
    if (roughness.value) {
        const term outer = pick(t, self->thickness, self->outer[wall]);
        m->quadratic[wall] = sum(t, m->quadratic[wall], APPLY(t, log_law, NULL, outer, roughness));
    }
    m->holds_value[wall] = lm_wall_holds_value(kind_of(self, wall));
    /* Far weaker than the rigid links on the way, so that two walls pull on one layer alike. */
    if (kind_of(self, wall) == LM_WALL_LAYER_VALUE)
        m->end_drag[wall] = constant(t, lm_all(DBL_EPSILON * LM_GRIP / self->scheme.dt));
}

/* All but the laws. */
static medium read_medium(columns *self) {
    const lm_tracer *tracer = self->sweep->tracers;
    const bool exchanges[] = {lm_wall_exchanges(kind_of(self, LM_BOTTOM)) ||
                                  (tracer->material && lm_slides(tracer->material)),
                              lm_wall_exchanges(kind_of(self, LM_SURFACE))};
    medium m = {self->water,
                {self->water.first - (double)exchanges[LM_SURFACE],
                 self->water.last - (double)!exchanges[LM_BOTTOM]},
                self->scheme,
                tracer->implicit_sinks ? 1 : self->scheme.theta,
                .thickness = self->thickness};
    const bool needs_lengths =
        tracer->settling || tracer->material || exchanges[LM_BOTTOM] || exchanges[LM_SURFACE];
    const bool needs_kv = needs_lengths || self->scheme.ramp != 0;
    if (needs_lengths || (needs_kv && (tracer->conductance || tracer->distance)))
        read_lengths(self, &m);
    const term settling = read_drift(self, &m);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        read_wall(self, &m, wall);
    read_diffusion(self, &m, needs_kv);
    if (settling.value && m.kv.value) {
        m.kv = APPLY(&self->t, fitted, NULL, m.kv, settling, m.half_layers);
        m.kv = join_empty_layers(self, m.kv, m.upward); /* the fitting can leave a kv of 0 too */
        m.conductance = ZERO;
    }
    m.relaxation = layer_input(self, 0, LAMINA_ARG_RELAXATION_RATE);
    m.sink = layer_input(self, 0, LAMINA_ARG_SINK);
    m.loss = sum(&self->t, m.relaxation, m.sink);
    return m;
}

LM_INLINE bool needs_outer_value(const columns *self, const medium *m, int wall) {
    return m->drag[wall].value || m->end_drag[wall].value || m->quadratic[wall].value ||
           self->has_empties || self->sweep->tracers->material;
}

/* Returns the inflow. */
static term read_field_at_wall(columns *self, medium *m, int c, int wall, field *f) {
    tape *t = &self->t;
    const bool exchanges = lm_wall_exchanges(kind_of(self, wall));
    const term patankar = wall_input(self, c, wall, LAMINA_ARG_BOTTOM_PATANKAR_FLUX);
    f->value[wall] = wall_input(
        self, c, wall, exchanges ? LAMINA_ARG_BOTTOM_VALUE : LAMINA_ARG_BOTTOM_LAYER_VALUE);
    if (exchanges && f->value[wall].value)
        spread(t, f->old, beyond(self, wall), 1, f->value[wall]);
    if (!exchanges && (patankar.value || needs_outer_value(self, m, wall))) {
        const term outer = pick(t, f->old, self->outer[wall]);
        spread(t, f->old, beyond(self, wall), 1, outer);
        f->gap[wall] = difference(t, outer, f->value[wall]);
        m->end_drag[wall] =
            sum(t, m->end_drag[wall], quotient(t, positive_part(t, -1, patankar), outer));
    }
    const term inflow =
        sum(t, positive_part(t, 1, patankar), wall_input(self, c, wall, LAMINA_ARG_BOTTOM_FLUX));
    if (!self->sweep->tracers[c].interface_flux ||
        lm_is_inner(self->sweep->tracers[c].interface_flux))
        return inflow;
    const lm_real link = wall == LM_BOTTOM ? self->active.last : self->active.first - 1;
    const term crossing = input(self, c, LAMINA_ARG_INTERFACE_FLUX, AT_LINKS, (band){link, link});
    return combined(t, 1, inflow, wall == LM_BOTTOM ? 1 : -1,
                    pick(t, crossing, stencil_of(self, link, link)));
}

static void add_to_deficit(columns *self, field *f, stencil at, double factor, term amount) {
    if (amount.value && !f->deficit.value)
        f->deficit = new_zeros(&self->t, shape_at(self, AT_NODES));
    if (amount.value)
        spread(&self->t, f->deficit, at, factor, amount);
}

/* A Patankar flux adds to the medium's drags. */
static field read_field(columns *self, medium *m, int c) {
    tape *t = &self->t;
    const bool content = self->sweep->tracers[c].content;
    const term given = input(self, c, LAMINA_ARG_FIELD, AT_NODES, self->active);
    field f = {given, .old = content             ? quotient(t, given, self->thickness)
                             : self->has_empties ? product(t, 1, given, in_water(self))
                                                 : given};
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        f.inflow[wall] = read_field_at_wall(self, m, c, wall, &f);
        add_to_deficit(self, &f, self->outer[wall], -m->scheme.dt, f.inflow[wall]);
    }
    f.gain = product(t, 1, m->relaxation, layer_input(self, c, LAMINA_ARG_RELAXATION_TARGET));
    f.gain = sum(t, f.gain, layer_input(self, c, LAMINA_ARG_SOURCE));
    f.upward_flux = input(self, c, LAMINA_ARG_INTERFACE_FLUX, AT_LINKS, inner_links(self));
    return f;
}

#endif
