/* The step's equations, and their solution. They are those of scheme/column/terms.h,
 * over theta and for the change x = q' - q, so that theta may be 0. With u = old + theta x, and in
 * the form of elimination.h:
 *
 *     imbalance = x + dt (loss (old + theta_of_sinks x) - gain),
 *     a node has      thickness imbalance + empty_mass x + deficit,
 *     a wall has      dt (drag (gap + theta x) + end_drag (gap + x)),
 *     a link carries  opening (dt conductance jump + share lever)
 *                     + dt (downward u_above - upward u_below - upward_flux),
 *     lever = thickness^2 imbalance below, less that above.
 *
 * The share is that of the test functions. slopes.h has the slopes of all this. */
#ifndef LM_SOLVER_DERIVATIVES_EQUATIONS_H
#define LM_SOLVER_DERIVATIVES_EQUATIONS_H

#include "scheme/column/drag.h"
#include "solver/derivatives/elimination.h"
#include "solver/derivatives/hosts.h"

/* What a vector's components share. Fluxes in links count downward. */
typedef struct {
    band water, flexible; /* the nodes; and the links that are not rigid */
    lm_scheme scheme;
    double theta_of_sinks;
    term thickness;
    term empty_mass;              /* of the layers beyond the walls, in the nodes that carry it */
    term half_layers, span;       /* of a link: in the water, and with a wall's slip length */
    term opening;                 /* the first over the second, if they differ */
    term kv;                      /* if anything needs it */
    term conductance;             /* if it is not kv over the half layers */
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
    if (!m->loss.value)
        return lm_all(1);
    return lm_where(lies_in(m->water, r),
                    1 + (m->theta_of_sinks * m->scheme.dt) * m->loss.value[r]);
}

LM_INLINE lm_real opened(const medium *m, lm_index r, lm_real value) {
    return m->opening.value ? m->opening.value[r] * value : value;
}

/* A link's coefficient, with its slopes by kv and by the layers above and below. */
typedef struct {
    lm_real value, by_kv;
    lm_flank by[2];
} coefficient;

LM_INLINE coefficient conductance_of(const medium *m, lm_index r) {
    if (m->conductance.value)
        return (coefficient){.value = m->conductance.value[r]};
    const lm_real *h = m->thickness.value;
    const lm_real inverse = 2 / lm_max(h[r] + h[r + 1], lm_all(LM_GAP));
    const lm_real value = in_row(m->kv, r) * inverse;
    const lm_flank by = {.thickness = -0.5 * value * inverse};
    return (coefficient){value, inverse, {by, by}};
}

LM_INLINE bool has_share(const medium *m) {
    return m->scheme.ramp != 0 && m->kv.value;
}

LM_INLINE coefficient share_of(const medium *m, lm_index r) {
    const lm_real *h = m->thickness.value;
    const lm_real kv = m->kv.value[r];
    coefficient share;
    share.value =
        lm_ramp_share(m->scheme, (lm_flank){h[r], retention_of(m, r), kv}, kv,
                      (lm_flank){h[r + 1], retention_of(m, r + 1), kv}, &share.by_kv, share.by);
    return share;
}

LM_INLINE lm_real opened_share(const medium *m, lm_index r) {
    return has_share(m) ? opened(m, r, share_of(m, r).value) : lm_all(0);
}

LM_INLINE lm_real imbalance_of(const medium *m, const field *f, lm_index r, lm_real x) {
    if (m->loss.value)
        x += m->scheme.dt * m->loss.value[r] * (in_row(f->old, r) + m->theta_of_sinks * x);
    return f->gain.value ? x - m->scheme.dt * f->gain.value[r] : x;
}

/* The slopes by x, for a medium that does not depend on it. They hold the chain together too. */
LM_INLINE link_terms linear_link(const medium *m, lm_index r, lm_real share) {
    const lm_real *h = m->thickness.value;
    const lm_real mass = h[r + 1] * retention_of(m, r + 1);
    lm_real from_above = lm_where(lm_not(lies_in(m->flexible, r)), lm_all(LM_GRIP));
    lm_real from_below = from_above;
    if (has_share(m)) {
        from_above -= share * h[r] * (h[r] * retention_of(m, r));
        from_below -= share * h[r + 1] * mass;
    }
    if (m->downward.value) {
        from_above += m->scheme.theta * m->scheme.dt * m->downward.value[r];
        from_below += m->scheme.theta * m->scheme.dt * m->upward.value[r];
    }
    return (link_terms){diagonal(m->scheme.dt * opened(m, r, conductance_of(m, r).value)),
                        diagonal(from_above), diagonal(from_below),
                        diagonal(mass + in_row(m->empty_mass, r + 1) + LM_HOLD)};
}

LM_INLINE lm_real wall_mass(const medium *m, int wall) {
    return m->scheme.dt *
               (m->scheme.theta * in_row(m->drag[wall], 0) + in_row(m->end_drag[wall], 0)) +
           (m->holds_value[wall] ? LM_GRIP : LM_HOLD);
}

/* This and the next are at x = 0. */
LM_INLINE lm_real wall_residual(const medium *m, const field *f, int wall) {
    return m->scheme.dt * (in_row(m->drag[wall], 0) + in_row(m->end_drag[wall], 0)) *
           in_row(f->gap[wall], 0);
}

/* Without the conductance's part. `own` has thickness x imbalance, above and below. */
LM_INLINE lm_real known_flux(const medium *m, const field *f, lm_index r, lm_real share,
                             const lm_real own[2]) {
    const lm_real *h = m->thickness.value;
    lm_real flux = f->upward_flux.value ? -m->scheme.dt * f->upward_flux.value[r] : lm_all(0);
    if (m->loss.value || f->gain.value)
        flux += share * (h[r + 1] * own[1] - h[r] * own[0]);
    if (m->downward.value)
        flux += m->scheme.dt * (m->downward.value[r] * in_row(f->old, r) -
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
        const lm_real share = opened_share(m, r);
        const link_terms link = linear_link(m, r, share);
        const link_factors made = factorize_link(1, a.theta, diagonal(reached), link);
        const lm_real inverse = number_of(made.inverse);
        const lm_real old_jump = in_row(f->old, r) - in_row(f->old, r + 1);
        const lm_real known = known_flux(m, f, r, share, own);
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

#endif
