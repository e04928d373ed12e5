/* The step's equations, their solution and their slopes. They are those of scheme/column/terms.h,
 * over theta and for the change x = q' - q, so that theta may be 0. With u = old + theta x, and in
 * the form of elimination.h:
 *
 *     imbalance = x + dt (loss (old + theta_of_sinks x) - gain),
 *     a node has      thickness imbalance + empty_mass x + deficit,
 *     a wall has      dt (drag (gap + theta x) + end_drag (gap + x)),
 *     a link carries  dt (conductance jump - upward_flux + downward u_above - upward u_below)
 *                     + share (thickness^2 imbalance below - that above). */
#ifndef LM_SOLVER_DERIVATIVES_EQUATIONS_H
#define LM_SOLVER_DERIVATIVES_EQUATIONS_H

#include "scheme/column/drag.h"
#include "solver/derivatives/elimination.h"
#include "solver/derivatives/hosts.h"

/* What a vector's components share. Fluxes in links count downward. */
typedef struct {
    band flexible; /* the links that are not rigid */
    double dt, theta, theta_of_sinks;
    term thickness;
    term empty_mass;              /* of the layers beyond the walls, in the nodes that carry it */
    term half_layers, span;       /* of a link: in the water, and with a wall's slip length */
    term kv, conductance;         /* the first only if something needs it */
    term share;                   /* times a layer's thickness, the test function's ramp */
    term downward, upward;        /* upwind velocities */
    term relaxation, sink, loss;  /* the last is the sum of all such rates */
    term drag[LM_WALL_COUNT];     /* on the wall's node at theta */
    term end_drag[LM_WALL_COUNT]; /* on its new value */
    term quadratic[LM_WALL_COUNT], slip_length[LM_WALL_COUNT];
    bool holds_value[LM_WALL_COUNT];
} medium;

typedef struct {
    term given;
    term old;     /* beyond a wall, where that matters: the outer layer's, or the wall's value */
    term deficit; /* the content that the empty layers lack of `old`, less the walls' inflow */
    term gain, upward_flux;
    term inflow[LM_WALL_COUNT], value[LM_WALL_COUNT];
    term gap[LM_WALL_COUNT]; /* `old` at the wall's node, less what the drags pull toward */
} field;

typedef struct {
    term change, jump;
} solution;

LM_INLINE lm_real in_row(term profile, lm_index r) {
    return profile.value ? profile.value[r] : lm_all(0);
}

LM_INLINE lm_real retention_of(const medium *m, lm_index r) {
    return m->loss.value ? 1 + (m->theta_of_sinks * m->dt) * m->loss.value[r] : lm_all(1);
}

LM_INLINE lm_real imbalance_of(const medium *m, const field *f, lm_index r, lm_real x) {
    if (m->loss.value)
        x += m->dt * m->loss.value[r] * (in_row(f->old, r) + m->theta_of_sinks * x);
    return f->gain.value ? x - m->dt * f->gain.value[r] : x;
}

/* The slopes by x, for a medium that does not depend on it. They hold the chain together too. */
LM_INLINE link_terms linear_link(const medium *m, lm_index r) {
    const lm_real *h = m->thickness.value;
    const lm_real mass = h[r + 1] * retention_of(m, r + 1);
    lm_real from_above = lm_where(lm_not(lies_in(m->flexible, r)), lm_all(LM_GRIP));
    lm_real from_below = from_above;
    if (m->share.value) {
        from_above -= m->share.value[r] * h[r] * (h[r] * retention_of(m, r));
        from_below -= m->share.value[r] * h[r + 1] * mass;
    }
    if (m->downward.value) {
        from_above += m->theta * m->dt * m->downward.value[r];
        from_below += m->theta * m->dt * m->upward.value[r];
    }
    return (link_terms){diagonal(m->dt * in_row(m->conductance, r)), diagonal(from_above),
                        diagonal(from_below),
                        diagonal(mass + in_row(m->empty_mass, r + 1) + LM_HOLD)};
}

LM_INLINE lm_real wall_mass(const medium *m, int wall) {
    return m->dt * (m->theta * in_row(m->drag[wall], 0) + in_row(m->end_drag[wall], 0)) +
           (m->holds_value[wall] ? LM_GRIP : LM_HOLD);
}

/* This and the next are at x = 0. */
LM_INLINE lm_real wall_residual(const medium *m, const field *f, int wall) {
    return m->dt * (in_row(m->drag[wall], 0) + in_row(m->end_drag[wall], 0)) *
           in_row(f->gap[wall], 0);
}

/* Without the conductance's part. `own` has thickness x imbalance, above and below. */
LM_INLINE lm_real known_flux(const medium *m, const field *f, lm_index r, const lm_real own[2]) {
    const lm_real *h = m->thickness.value;
    lm_real flux = f->upward_flux.value ? -m->dt * f->upward_flux.value[r] : lm_all(0);
    if (m->share.value && (m->loss.value || f->gain.value))
        flux += m->share.value[r] * (h[r + 1] * own[1] - h[r] * own[0]);
    if (m->downward.value)
        flux += m->dt * (m->downward.value[r] * in_row(f->old, r) -
                         m->upward.value[r] * in_row(f->old, r + 1));
    return flux;
}

/* Factorizes into `a` on the way. The solution is constant. */
LM_SEPARATE solution solve_field(tape *t, const medium *restrict m, const field *restrict f,
                                 const factors *given) {
    const factors a = *given;
    const solution found = {new_term(t, profile_of(a.links + 1), false),
                            new_term(t, profile_of(a.links), false)};
    lm_real *x = found.change.value;
    lm_real *jump = found.jump.value;
    lm_real *jump_by_x = t->values; /* free again on return */
    lm_real reached = wall_mass(m, LM_SURFACE);
    lm_real load = -wall_residual(m, f, LM_SURFACE);
    lm_real own[2] = {lm_all(0), lm_all(0)};
    for (lm_index r = 0; r < a.links; r++, own[0] = own[1]) {
        own[1] = m->thickness.value[r + 1] * imbalance_of(m, f, r + 1, lm_all(0));
        const link_terms link = linear_link(m, r);
        const link_factors made = factorize_link(1, a.theta, diagonal(reached), link);
        const lm_real inverse = number_of(made.inverse);
        const lm_real old_jump = in_row(f->old, r) - in_row(f->old, r + 1);
        const lm_real known = known_flux(m, f, r, own);
        const lm_real flux = lm_fma(number_of(link.stiffness), old_jump, known);
        put_factors(1, &a, r, made);
        x[r] = inverse * load - inverse * flux;
        jump[r] = inverse *
                  (old_jump * (reached + number_of(link.from_above)) + a.theta * (load - known));
        jump_by_x[r] = -a.theta * inverse *
                       (reached + (number_of(link.from_above) - number_of(link.from_below)));
        load = lm_fma(number_of(made.carry), load,
                      number_of(made.held) * flux - (own[1] + in_row(f->deficit, r + 1)));
        reached = number_of(made.reached);
    }
    a.inverse[a.links] = 1 / (reached + wall_mass(m, LM_BOTTOM));
    lm_real below = x[a.links] = a.inverse[a.links] * (load - wall_residual(m, f, LM_BOTTOM));
    for (lm_index r = a.links - 1; r >= 0; r--) {
        jump[r] = lm_fma(jump_by_x[r], below, jump[r]);
        below = x[r] = lm_fma(a.gain[r], below, x[r]);
    }
    return found;
}

/* One component's equations at a solution that stays fixed. */
typedef struct {
    medium m;
    field f;
    solution at;
    term residual, flux;
} equations;

typedef struct {
    lm_real *residual, *flux;
    lm_real *thickness, *empty_mass, *loss, *conductance, *share, *downward, *upward;
    lm_real *old, *deficit, *gain, *upward_flux;
} equation_rows;

/* `own` is the delta of thickness x imbalance. This relates it to what it is made of. */
LM_INLINE void relate_own(way w, const equations *e, const equation_rows *d, lm_index r,
                          lm_real imbalance, lm_real *own) {
    const medium *m = &e->m;
    const lm_real volume = m->dt * m->thickness.value[r];
    relate(w, own, imbalance, d->thickness, r);
    relate(w, own, -volume, d->gain, r);
    if (!m->loss.value)
        return;
    relate(w, own, volume * m->loss.value[r], d->old, r);
    relate(w, own, volume * (in_row(e->f.old, r) + m->theta_of_sinks * e->at.change.value[r]),
           d->loss, r);
}

/* What a layer gives to its own equation, and through the test functions to its two links. */
LM_INLINE void relate_layer(way w, const equations *e, const equation_rows *d, lm_index r) {
    const lm_real *share = e->m.share.value;
    const lm_real h = e->m.thickness.value[r];
    const lm_real imbalance = imbalance_of(&e->m, &e->f, r, e->at.change.value[r]);
    lm_real own = lm_all(0);
    if (w == FORWARD)
        relate_own(w, e, d, r, imbalance, &own);
    relate(w, &d->residual[r], lm_all(1), &own, 0);
    relate(w, &d->residual[r], lm_all(1), d->deficit, r);
    relate(w, &d->residual[r], e->at.change.value[r], d->empty_mass, r);
    LM_UNROLLED (side, 2) {
        if (!share)
            break;
        const lm_index link = r - 1 + side;
        const lm_real signed_h = side ? -h : h;
        relate(w, &d->flux[link], share[link] * signed_h, &own, 0);
        relate(w, &d->flux[link], share[link] * signed_h * imbalance, d->thickness, r);
        relate(w, &d->flux[link], signed_h * h * imbalance, d->share, link);
    }
    if (w == BACKWARD)
        relate_own(w, e, d, r, imbalance, &own);
}

LM_INLINE void relate_link(way w, const equations *e, const equation_rows *d, lm_index r) {
    const medium *m = &e->m;
    const lm_real *x = e->at.change.value;
    relate(w, &d->flux[r], m->dt * e->at.jump.value[r], d->conductance, r);
    relate(w, &d->flux[r], lm_all(-m->dt), d->upward_flux, r);
    if (!m->downward.value)
        return;
    relate(w, &d->flux[r], m->dt * (in_row(e->f.old, r) + m->theta * x[r]), d->downward, r);
    relate(w, &d->flux[r], -m->dt * (in_row(e->f.old, r + 1) + m->theta * x[r + 1]), d->upward, r);
    relate(w, &d->flux[r], m->dt * m->downward.value[r], d->old, r);
    relate(w, &d->flux[r], -m->dt * m->upward.value[r], d->old, r + 1);
}

LM_INLINE void relate_wall(tape *t, way w, const equations *e, int wall, lm_real *residual) {
    const medium *m = &e->m;
    const lm_index r = wall == LM_BOTTOM ? e->flux.rows : 0;
    const lm_real gap = in_row(e->f.gap[wall], 0);
    const lm_real x = e->at.change.value[r];
    if (!m->drag[wall].value && !m->end_drag[wall].value)
        return;
    relate(w, residual + r, m->dt * (gap + m->theta * x), operand(t, m->drag[wall], w), 0);
    relate(w, residual + r, m->dt * (gap + x), operand(t, m->end_drag[wall], w), 0);
    relate(w, residual + r, m->dt * (in_row(m->drag[wall], 0) + in_row(m->end_drag[wall], 0)),
           operand(t, e->f.gap[wall], w), 0);
}

LM_INLINE void relate_all(tape *t, const equations *restrict e, way w) {
    const medium *m = &e->m;
    const equation_rows d = {
        rows_to_add(t, e->residual),    rows_to_add(t, e->flux),     operand(t, m->thickness, w),
        operand(t, m->empty_mass, w),   operand(t, m->loss, w),      operand(t, m->conductance, w),
        operand(t, m->share, w),        operand(t, m->downward, w),  operand(t, m->upward, w),
        operand(t, e->f.old, w),        operand(t, e->f.deficit, w), operand(t, e->f.gain, w),
        operand(t, e->f.upward_flux, w)};
    relate_link(w, e, &d, 0);
    for (lm_index r = 1; r < e->flux.rows; r++) {
        relate_link(w, e, &d, r);
        relate_layer(w, e, &d, r);
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        relate_wall(t, w, e, wall, d.residual);
}

static void play_equations(tape *t, const void *context, way w) {
    if (w == FORWARD)
        relate_all(t, context, FORWARD);
    else
        relate_all(t, context, BACKWARD);
}

/* Records the equations of component c at its solution, and returns its change. */
static term record_equations(tape *t, const medium *m, const field *f, solution at, int c,
                             sides *s) {
    s->residual[c] = new_delta(t, at.change.rows);
    s->flux[c] = new_delta(t, at.jump.rows);
    s->old[c] = f->old;
    s->change[c] = at.change;
    s->change[c].delta = new_delta(t, at.change.rows).delta;
    equations *e = record_operation(t, play_equations, sizeof *e);
    *e = (equations){*m, *f, at, s->residual[c], s->flux[c]};
    return s->change[c];
}

#endif
