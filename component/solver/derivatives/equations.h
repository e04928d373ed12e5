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
    term empty_mass;              /* of the layers beyond the walls, in the outer nodes */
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
    term given;   /* values, or contents */
    term old;     /* beyond a wall, where that matters: the outer layer's, or the wall's value */
    term deficit; /* the content that the empty layers lack of `old`, less the walls' inflow */
    term gain, upward_flux;
    term inflow[LM_WALL_COUNT], value[LM_WALL_COUNT]; /* of the walls; `deficit` has the first */
    term gap[LM_WALL_COUNT]; /* `old` at the wall's node, less what the drags pull toward */
} field;

typedef struct {
    term change, jump;
} solution;

/* The values that the loops over the layers read. Each loop is compiled twice: for all of them, and
 * for a plain step, which has only those of the first line. */
typedef struct {
    const lm_real *thickness, *kv, *conductance, *old, *deficit;
    const lm_real *empty_mass, *opening, *downward, *upward, *loss, *gain, *upward_flux;
    band water, flexible;
    lm_scheme scheme;
    double theta_of_sinks;
} profiles;

LM_INLINE bool is_plain(const medium *m, const field *f) {
    return !m->empty_mass.value && !m->opening.value && !m->downward.value && !m->loss.value &&
           !f->gain.value && !f->upward_flux.value;
}

LM_INLINE profiles profiles_of(const medium *m, const field *f, bool plain) {
#define RARE(term) (plain ? NULL : (term).value)
    return (profiles){m->thickness.value, m->kv.value,       m->conductance.value,
                      f->old.value,       f->deficit.value,  RARE(m->empty_mass),
                      RARE(m->opening),   RARE(m->downward), RARE(m->upward),
                      RARE(m->loss),      RARE(f->gain),     RARE(f->upward_flux),
                      m->water,           m->flexible,       m->scheme,
                      m->theta_of_sinks};
#undef RARE
}

LM_INLINE lm_real in_row(const lm_real *profile, lm_index r) {
    return profile ? profile[r] : lm_all(0);
}

LM_INLINE lm_real retention_of(const profiles *p, lm_index r) {
    if (!p->loss)
        return lm_all(1);
    return lm_where(lies_in(p->water, r), 1 + (p->theta_of_sinks * p->scheme.dt) * p->loss[r]);
}

LM_INLINE lm_real opened(const profiles *p, lm_index r, lm_real value) {
    return p->opening ? p->opening[r] * value : value;
}

/* A link's coefficient, with its slopes by kv and by the layers above and below. */
typedef struct {
    lm_real value, by_kv;
    lm_flank by[2];
} coefficient;

LM_INLINE coefficient conductance_of(const profiles *p, lm_index r) {
    if (p->conductance)
        return (coefficient){.value = p->conductance[r]};
    const lm_real *h = p->thickness;
    const lm_real inverse = 2 / lm_max(h[r] + h[r + 1], lm_all(LM_GAP));
    const lm_real value = in_row(p->kv, r) * inverse;
    const lm_flank by = {.thickness = -0.5 * value * inverse};
    return (coefficient){value, inverse, {by, by}};
}

LM_INLINE bool has_share(const profiles *p) {
    return p->scheme.ramp != 0 && p->kv;
}

LM_INLINE coefficient share_of(const profiles *p, lm_index r) {
    const lm_real *h = p->thickness;
    const lm_real kv = p->kv[r];
    coefficient share;
    share.value =
        lm_ramp_share(p->scheme, (lm_flank){h[r], retention_of(p, r), kv}, kv,
                      (lm_flank){h[r + 1], retention_of(p, r + 1), kv}, &share.by_kv, share.by);
    return share;
}

LM_INLINE lm_real opened_share(const profiles *p, lm_index r) {
    return has_share(p) ? opened(p, r, share_of(p, r).value) : lm_all(0);
}

LM_INLINE lm_real imbalance_of(const profiles *p, lm_index r, lm_real x) {
    if (p->loss)
        x += p->scheme.dt * p->loss[r] * (in_row(p->old, r) + p->theta_of_sinks * x);
    return p->gain ? x - p->scheme.dt * p->gain[r] : x;
}

/* The slopes by x, for a medium that does not depend on it. They hold the chain together too. */
LM_INLINE link_terms linear_link(const profiles *p, lm_index r, lm_real share) {
    const lm_real *h = p->thickness;
    const lm_real mass = h[r + 1] * retention_of(p, r + 1);
    lm_real from_above = lm_where(lm_not(lies_in(p->flexible, r)), lm_all(LM_GRIP));
    lm_real from_below = from_above;
    if (has_share(p)) {
        from_above -= share * h[r] * (h[r] * retention_of(p, r));
        from_below -= share * h[r + 1] * mass;
    }
    if (p->downward) {
        from_above += p->scheme.theta * p->scheme.dt * p->downward[r];
        from_below += p->scheme.theta * p->scheme.dt * p->upward[r];
    }
    return (link_terms){diagonal(p->scheme.dt * opened(p, r, conductance_of(p, r).value)),
                        diagonal(from_above), diagonal(from_below),
                        diagonal(mass + in_row(p->empty_mass, r + 1) + LM_HOLD)};
}

/* At x = 0, and without the conductance's part. `own` has thickness x imbalance, above and below.
 */
LM_INLINE lm_real known_flux(const profiles *p, lm_index r, lm_real share, const lm_real own[2]) {
    const lm_real *h = p->thickness;
    lm_real flux = p->upward_flux ? -p->scheme.dt * p->upward_flux[r] : lm_all(0);
    if (p->loss || p->gain)
        flux += share * (h[r + 1] * own[1] - h[r] * own[0]);
    if (p->downward)
        flux += p->scheme.dt *
                (p->downward[r] * in_row(p->old, r) - p->upward[r] * in_row(p->old, r + 1));
    return flux;
}

LM_INLINE lm_real wall_mass(const medium *m, int wall) {
    return m->scheme.dt *
               (m->scheme.theta * value_at(m->drag[wall], 0) + value_at(m->end_drag[wall], 0)) +
           (m->holds_value[wall] ? LM_GRIP : LM_HOLD);
}

/* At x = 0. */
LM_INLINE lm_real wall_residual(const medium *m, const field *f, int wall) {
    return m->scheme.dt * (value_at(m->drag[wall], 0) + value_at(m->end_drag[wall], 0)) *
           value_at(f->gap[wall], 0);
}

/* The equation of a node, with those above it eliminated: reached x = load. */
typedef struct {
    lm_real reached, load;
} pivot;

/* Leaves each x and each jump as they would be for an x of zero below, and the jump's slope by
 * that. */
LM_INLINE pivot eliminate(profiles given, factors a, pivot surface, solution found,
                          lm_real *jump_by_x) {
    const profiles *p = &given;
    lm_real *x = found.change.value;
    lm_real *jump = found.jump.value;
    lm_real reached = surface.reached;
    lm_real load = surface.load;
    lm_real own[2] = {lm_all(0), lm_all(0)};
    for (lm_index r = 0; r < a.links; r++, own[0] = own[1]) {
        own[1] = p->thickness[r + 1] * imbalance_of(p, r + 1, lm_all(0));
        const lm_real share = opened_share(p, r);
        const link_terms link = linear_link(p, r, share);
        const link_factors made = factorize_link(1, a.theta, diagonal(reached), link);
        const lm_real inverse = number_of(made.inverse);
        const lm_real old_jump = in_row(p->old, r) - in_row(p->old, r + 1);
        const lm_real known = known_flux(p, r, share, own);
        const lm_real flux = lm_fma(number_of(link.stiffness), old_jump, known);
        put_factors(1, &a, r, made);
        x[r] = inverse * load - inverse * flux;
        jump[r] = inverse *
                  (old_jump * (reached + number_of(link.from_above)) + a.theta * (load - known));
        jump_by_x[r] = -a.theta * inverse *
                       (reached + (number_of(link.from_above) - number_of(link.from_below)));
        load = lm_fma(number_of(made.carry), load,
                      number_of(made.held) * flux - (own[1] + in_row(p->deficit, r + 1)));
        reached = number_of(made.reached);
    }
    return (pivot){reached, load};
}

/* Factorizes into `a` on the way. The solution is constant. */
LM_SEPARATE solution solve_field(tape *t, const medium *m, const field *f, const factors *given) {
    const factors a = *given;
    const solution found = {new_term(t, profile_of(a.links + 1), false),
                            new_term(t, profile_of(a.links), false)};
    lm_real *x = found.change.value;
    lm_real *jump = found.jump.value;
    lm_real *jump_by_x = t->values; /* free again on return */
    const pivot surface = {wall_mass(m, LM_SURFACE), -wall_residual(m, f, LM_SURFACE)};
    const pivot bed = is_plain(m, f)
                          ? eliminate(profiles_of(m, f, true), a, surface, found, jump_by_x)
                          : eliminate(profiles_of(m, f, false), a, surface, found, jump_by_x);
    a.inverse[a.links] = 1 / (bed.reached + wall_mass(m, LM_BOTTOM));
    lm_real below = x[a.links] = a.inverse[a.links] * (bed.load - wall_residual(m, f, LM_BOTTOM));
    for (lm_index r = a.links - 1; r >= 0; r--) {
        jump[r] = lm_fma(jump_by_x[r], below, jump[r]);
        below = x[r] = lm_fma(a.gain[r], below, x[r]);
    }
    return found;
}

#endif
