/* The fluxes and the budget of a tile's columns, from u and q' - q.
 *
 * Between thin layers, conductance x difference is all round-off. So fluxes are found as the scheme
 * conserves them: from one place where the flux is known, by adding up what each layer gains. All
 * here are per area and time, and toward the bed. */
#ifndef LM_SOLVER_SWEEP_DIAGNOSIS_H
#define LM_SOLVER_SWEEP_DIAGNOSIS_H

#include "solver/sweep/substitution.h"

/* One vector's walk from the surface to the bed. */
typedef struct {
    const pass *p;
    const member *field;
    layer_inputs in;
    lm_index j;
    stream mean, change;
    lm_real totals[LM_COLUMN_TOTALS];
    lm_real gained;          /* by the layers so far, through their interfaces */
    lm_real weakest, anchor; /* the least conductance, and the surface's flux as seen from there */
} walk;

typedef struct {
    lm_real u, end;
    lm_real gain; /* through its interfaces */
    lm_real totals[LM_BY_SINKS + 1];
} account;

LM_INLINE account account_for(const walk *w, layer_data data, lm_real u, lm_real change) {
    const double theta = w->in.scheme.theta;
    const lm_real end = u + (1 - theta) * change;
    account own = {u, end,
                   .totals = {[LM_CHANGE] = data.h * change * (1 / w->in.scheme.dt),
                              [LM_BY_SOURCES] = data.h * whole_source(data),
                              [LM_BY_SINKS] = -data.h * whole_sink(data) *
                                              (w->field->tracer->implicit_sinks ? end : u)}};
    own.gain = own.totals[LM_CHANGE] - own.totals[LM_BY_SOURCES] - own.totals[LM_BY_SINKS] -
               data.h * (data.lateral_source - data.lateral_rate * (theta * change));
    return own;
}

LM_INLINE account account_near_wall(const walk *w, int end, lm_index steps) {
    const tile *t = w->p->t;
    return account_for(w, pick_layer(terms_of(w->field->tracer), t, &w->in, end, steps, w->j),
                       steps ? pick_inward(t, &w->mean, false, end, steps, w->j)
                             : pick(t, &w->mean, end, 0, w->j),
                       steps ? pick_inward(t, &w->change, false, end, steps, w->j)
                             : pick(t, &w->change, end, 0, w->j));
}

typedef struct {
    lm_real conductance, inflow, dissipation, deposit;
    lm_real gained_beyond; /* by the empty layers */
} wall_account;

LM_INLINE lm_real has_width(lm_real conductance, lm_real value) {
    return lm_where(lm_less(conductance, lm_all(LM_NO_WIDTH)), value);
}

LM_INLINE wall_account account_for_wall(const walk *w, int end) {
    const pass *p = w->p;
    const wall_data *data = &w->field->walls[end][w->j];
    const lm_closure *closure = &p->m->closures[end][w->j];
    const account own = account_near_wall(w, end, 0);
    const lm_real jump = data->value - own.u;
    const lm_real linear = closure->conductance / p->scheme.rate + data->drag;
    wall_account wall = {linear + data->end_drag,
                         data->flux + linear * jump + data->end_drag * (data->value - own.end) +
                             closure->loss * own.gain,
                         .deposit = data->deposition * own.u};
    wall.dissipation = has_width(wall.conductance,
                                 (linear * jump + data->end_drag * (data->value - own.end)) * jump);
    if (p->scheme.high_order)
        wall.inflow -= closure->reach * account_near_wall(w, end, 1).gain;
    if (p->t->has_empties[end]) {
        const lm_real outer = w->field->outer[end].v[w->j];
        const lm_real rise = (value_beyond(p, w->field, end, w->j, outer) - outer) +
                             pick(p->t, &w->change, end, 0, w->j);
        wall.gained_beyond =
            (p->t->empty_mass[end].v[w->j] * rise - w->field->excess[end].v[w->j]) / p->scheme.dt;
    }
    return wall;
}

LM_INLINE void offer_anchor(walk *w, lm_mask here, lm_real conductance, lm_real flux) {
    const lm_mask weaker = here & lm_less(conductance, w->weakest);
    w->weakest = lm_select(weaker, conductance, w->weakest);
    w->anchor = lm_select(weaker, flux + w->gained, w->anchor);
}

/* By interface, until the anchor is known. */
typedef struct {
    row *gained, *direct, *dissipation;
} trail;

LM_INLINE void cross_interface(walk *w, lm_index r, lm_mask inner, account before, account after,
                               trail left) {
    const pass *p = w->p;
    const lm_index j = w->j;
    const factor_rows *kept = &p->m->factors;
    const lm_real pivot = 1 / kept->inverse[r - 1].v[j];
    const lm_real conductance = kept->pull[r - 1].v[j] * pivot * (1 / p->scheme.rate);
    const lm_real jump = before.u - after.u;
    const lm_upwind drift = lm_upwind_of(p->m->drift_scale * row_of(&p->m->drift, r, j));
    const lm_real flux =
        conductance * jump + lm_carried(drift, before.u, after.u) -
        row_of(&w->field->interface_flux, r, j) +
        pivot * (kept->from_b[r - 1].v[j] * after.gain - kept->from_a[r - 1].v[j] * before.gain);
    offer_anchor(w, inner, conductance, flux);
    left.direct[r].v[j] = has_width(conductance, flux);
    left.dissipation[r].v[j] = lm_where(inner, has_width(conductance, conductance * jump * jump));
    w->totals[LM_DISSIPATED] += left.dissipation[r].v[j];
}

LM_INLINE void walk_down(walk *w, trail left) {
    const extent water = w->p->t->water;
    account before = {0};
    lm_mask was_inside = lm_mask_of(0);
    for (lm_index r = water.outermost[NEAR]; r <= water.outermost[FAR]; r++) {
        const lm_mask inside = lies_within(&water, r, w->j);
        const account after = account_for(w, read_layer(&w->in, r, w->j), row_of(&w->mean, r, w->j),
                                          row_of(&w->change, r, w->j));
        left.gained[r].v[w->j] = w->gained;
        if (r > water.outermost[NEAR])
            cross_interface(w, r, was_inside & inside, before, after, left);
        w->gained += lm_where(inside, after.gain);
        w->totals[LM_CHANGE] += lm_where(inside, after.totals[LM_CHANGE]);
        w->totals[LM_BY_SOURCES] += lm_where(inside, after.totals[LM_BY_SOURCES]);
        w->totals[LM_BY_SINKS] += lm_where(inside, after.totals[LM_BY_SINKS]);
        before = after;
        was_inside = inside;
    }
}

/* The interfaces of the empty layers have their wall's flux, and those of inactive layers none. */
LM_INLINE void write_interfaces(const walk *w, trail left, const wall_account walls[2],
                                lm_mask held) {
    const tile *t = w->p->t;
    const lm_index j = w->j;
    const lm_diagnostics out = *w->field->tracer->diagnostics;
    const lm_mask lanes = lm_mask_of(w->p->lanes[j]);
    const lm_real near = t->water.ends[NEAR].v[j];
    const lm_real far = t->water.ends[FAR].v[j] + 1;
    const lm_real outer[] = {t->active.ends[NEAR].v[j], t->active.ends[FAR].v[j] + 1};
    for (lm_index r = 0; r <= t->n; r++) {
        const lm_real here = lm_all((double)r);
        lm_real flux = lm_select(held, left.direct[r].v[j], w->anchor - left.gained[r].v[j]);
        flux = lm_select(lm_at_most(here, near), w->totals[LM_THROUGH_SURFACE], flux);
        flux = lm_select(lm_at_most(far, here), -w->totals[LM_THROUGH_BOTTOM], flux);
        lm_real dissipation =
            lm_where(lm_less(near, here) & lm_less(here, far), left.dissipation[r].v[j]);
        dissipation = lm_select(lm_equal(here, near), walls[NEAR].dissipation, dissipation);
        dissipation = lm_select(lm_equal(here, far), walls[FAR].dissipation, dissipation);
        const lm_index at = (t->n - r) * out.columns + t->places[j].start;
        lm_store_where(
            out.flux + at, lanes,
            lm_where(lm_at_most(outer[NEAR], here) & lm_at_most(here, outer[FAR]), -flux));
        lm_store_where(out.dissipation + at, lanes, dissipation);
    }
    for (lm_index total = 0; total < LM_COLUMN_TOTALS; total++)
        lm_store_where(out.totals + total * out.columns + t->places[j].start, lanes,
                       w->totals[total]);
}

/* A flux wall is the best anchor; otherwise the weakest link has the least round-off. A column that
 * a lateral value holds does not obey its equations, and has each flux by its own formula. */
LM_SEPARATE void diagnose(const pass *p, const member *field, lm_index j) {
    const tile *t = p->t;
    const lm_tracer *tracer = field->tracer;
    const trail left = {tile_array(t, GAINED), tile_array(t, DIRECT), tile_array(t, DISSIPATION)};
    walk w = {p,
              field,
              inputs_of(p, field),
              j,
              stream_of(tile_array(t, MEAN)),
              stream_of(tile_array(t, CHANGE)),
              .weakest = lm_all(INFINITY)};
    const wall_account walls[] = {account_for_wall(&w, NEAR), account_for_wall(&w, FAR)};
    const bool given[] = {wall_at(t, tracer, NEAR)->kind == LM_WALL_FLUX,
                          wall_at(t, tracer, FAR)->kind == LM_WALL_FLUX};
    const lm_mask all = lm_mask_of(LM_ALL_LANES);
    offer_anchor(&w, all, given[NEAR] ? lm_all(-2) : walls[NEAR].conductance, walls[NEAR].inflow);
    w.gained = walls[NEAR].gained_beyond;
    walk_down(&w, left);
    w.gained += walls[FAR].gained_beyond;
    offer_anchor(&w, all, given[FAR] ? lm_all(-1) : walls[FAR].conductance, -walls[FAR].inflow);
    const lm_mask held = lm_not(
        lm_equal(per_column(t, tracer->lateral ? tracer->lateral->held : NULL, j), lm_all(0)));
    w.totals[LM_THROUGH_SURFACE] =
        lm_select(given[NEAR] ? all : held, walls[NEAR].inflow, w.anchor);
    w.totals[LM_THROUGH_BOTTOM] =
        lm_select(given[FAR] ? all : held, walls[FAR].inflow, w.gained - w.anchor);
    w.totals[LM_CHANGE] += walls[NEAR].gained_beyond + walls[FAR].gained_beyond;
    w.totals[LM_DISSIPATED] += walls[NEAR].dissipation + walls[FAR].dissipation;
    w.totals[LM_DEPOSITED] = walls[FAR].deposit;
    w.totals[LM_WAS_WET] = lm_all(1);
    write_interfaces(&w, left, walls, held);
}

#endif
