/* The slopes of equations.h by all their terms, as one operation on the tape. */
#ifndef LM_SOLVER_DERIVATIVES_SLOPES_H
#define LM_SOLVER_DERIVATIVES_SLOPES_H

#include "solver/derivatives/equations.h"

/* One component's equations at a solution that stays fixed. */
typedef struct {
    medium m;
    field f;
    solution at;
    term residual, flux;
} equations;

typedef struct {
    profiles values;
    const lm_real *change, *jump;
    /* The rows of the deltas. */
    lm_real *thickness, *kv, *conductance, *old, *deficit;
    lm_real *empty_mass, *opening, *downward, *upward, *loss, *gain, *upward_flux;
} operands;

LM_INLINE operands operands_of(tape *t, const equations *e, way w, bool plain) {
    const medium *m = &e->m;
#define RARE(term) (plain ? NULL : operand(t, term, w))
    return (operands){profiles_of(m, &e->f, plain),
                      e->at.change.value,
                      e->at.jump.value,
                      operand(t, m->thickness, w),
                      operand(t, m->kv, w),
                      operand(t, m->conductance, w),
                      operand(t, e->f.old, w),
                      operand(t, e->f.deficit, w),
                      RARE(m->empty_mass),
                      RARE(m->opening),
                      RARE(m->downward),
                      RARE(m->upward),
                      RARE(m->loss),
                      RARE(e->f.gain),
                      RARE(e->f.upward_flux)};
#undef RARE
}

/* For something that has this slope by the imbalance of layer r. */
LM_INLINE void relate_imbalance(way w, const operands *d, lm_real *to, lm_real slope, lm_index r) {
    const profiles *p = &d->values;
    relate(w, to, -p->scheme.dt * slope, d->gain, r);
    if (!p->loss)
        return;
    const lm_real lost = in_row(p->old, r) + p->theta_of_sinks * d->change[r];
    relate(w, to, p->scheme.dt * slope * p->loss[r], d->old, r);
    relate(w, to, p->scheme.dt * slope * lost, d->loss, r);
}

LM_INLINE void relate_layer(way w, const operands *d, lm_real *residual, lm_index r) {
    const profiles *p = &d->values;
    const lm_real x = d->change[r];
    relate(w, residual, imbalance_of(p, r, x), d->thickness, r);
    relate(w, residual, lm_all(1), d->deficit, r);
    relate(w, residual, x, d->empty_mass, r);
    relate_imbalance(w, d, residual, p->thickness[r], r);
}

/* Adds share x lever to `carried`, and relates the flux to what else that has. */
LM_INLINE void add_shared(way w, const operands *d, lm_real *flux, lm_index r,
                          coefficient *carried) {
    const profiles *p = &d->values;
    const coefficient share = share_of(p, r);
    lm_real arms[2];
    lm_real imbalances[2];
    lm_real weighted[2];
    LM_UNROLLED (s, 2) {
        arms[s] = s ? p->thickness[r + s] : -p->thickness[r];
        imbalances[s] = imbalance_of(p, r + s, d->change[r + s]);
        weighted[s] = arms[s] * imbalances[s];
    }
    const lm_real lever = arms[1] * weighted[1] - arms[0] * weighted[0];
    carried->value += share.value * lever;
    carried->by_kv += share.by_kv * lever;
    LM_UNROLLED (s, 2) {
        carried->by[s].thickness += share.by[s].thickness * lever + 2 * share.value * weighted[s];
        /* Between two layers of no thickness, one that grows by itself has the full ramp. */
        if (p->conductance)
            carried->by[s].thickness +=
                lm_where(lm_vanished(arms[1] - arms[0]) & lm_less(lm_all(0), p->kv[r]),
                         (s ? 0.25 : -0.25) * imbalances[s]);
        relate_imbalance(w, d, flux, opened(p, r, share.value * arms[s] * lm_abs(arms[s])), r + s);
        relate(w, flux,
               opened(p, r, (p->theta_of_sinks * p->scheme.dt) * share.by[s].retention * lever),
               d->loss, r + s);
    }
}

LM_INLINE void relate_drift(way w, const operands *d, lm_real *flux, lm_index r) {
    const profiles *p = &d->values;
    const lm_real *x = d->change;
    const double dt = p->scheme.dt;
    relate(w, flux, dt * (in_row(p->old, r) + p->scheme.theta * x[r]), d->downward, r);
    relate(w, flux, -dt * (in_row(p->old, r + 1) + p->scheme.theta * x[r + 1]), d->upward, r);
    relate(w, flux, dt * p->downward[r], d->old, r);
    relate(w, flux, -dt * p->upward[r], d->old, r + 1);
}

LM_INLINE void relate_link(way w, const operands *d, lm_real *flux, lm_index r) {
    const profiles *p = &d->values;
    const lm_real drive = p->scheme.dt * d->jump[r];
    const coefficient conductance = conductance_of(p, r);
    const lm_flank by = {.thickness = drive * conductance.by->thickness};
    coefficient carried = {drive * conductance.value, drive * conductance.by_kv, {by, by}};
    if (has_share(p))
        add_shared(w, d, flux, r, &carried);
    relate(w, flux, carried.value, d->opening, r);
    relate(w, flux, opened(p, r, drive), d->conductance, r);
    relate(w, flux, opened(p, r, carried.by_kv), d->kv, r);
    LM_UNROLLED (s, 2)
        relate(w, flux, opened(p, r, carried.by[s].thickness), d->thickness, r + s);
    relate(w, flux, lm_all(-p->scheme.dt), d->upward_flux, r);
    if (p->downward)
        relate_drift(w, d, flux, r);
}

LM_INLINE void relate_wall(tape *t, way w, const equations *e, int wall, lm_real *residual) {
    const medium *m = &e->m;
    const lm_index r = wall == LM_BOTTOM ? e->flux.rows : 0;
    const lm_real gap = value_at(e->f.gap[wall], 0);
    const lm_real x = e->at.change.value[r];
    if (!m->drag[wall].value && !m->end_drag[wall].value)
        return;
    relate(w, residual + r, m->scheme.dt * (gap + m->scheme.theta * x),
           operand(t, m->drag[wall], w), 0);
    relate(w, residual + r, m->scheme.dt * (gap + x), operand(t, m->end_drag[wall], w), 0);
    relate(w, residual + r,
           m->scheme.dt * (value_at(m->drag[wall], 0) + value_at(m->end_drag[wall], 0)),
           operand(t, e->f.gap[wall], w), 0);
}

LM_INLINE void relate_all(tape *t, const equations *e, way w, bool plain) {
    const operands d = operands_of(t, e, w, plain);
    lm_real *residuals = w == FORWARD ? rows_to_fill(t, e->residual) : rows_so_far(e->residual);
    lm_real *fluxes = w == FORWARD ? rows_to_fill(t, e->flux) : rows_so_far(e->flux);
    const lm_index links = e->flux.rows;
    for (lm_index r = 0; r < links; r++) {
        lm_real residual = w == FORWARD ? lm_all(0) : residuals[r + 1];
        lm_real flux = w == FORWARD ? lm_all(0) : fluxes[r];
        relate_link(w, &d, &flux, r);
        relate_layer(w, &d, &residual, r + 1);
        if (w == FORWARD) {
            residuals[r + 1] = residual;
            fluxes[r] = flux;
        }
    }
    if (w == FORWARD)
        residuals[0] = lm_all(0);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        relate_wall(t, w, e, wall, residuals);
}

static void play_equations(tape *t, const void *context, way w) {
    const equations *e = context;
    if (is_plain(&e->m, &e->f))
        w == FORWARD ? relate_all(t, e, FORWARD, true) : relate_all(t, e, BACKWARD, true);
    else
        w == FORWARD ? relate_all(t, e, FORWARD, false) : relate_all(t, e, BACKWARD, false);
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
