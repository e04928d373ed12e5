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
    double per_time, per_rate;
    bool has_implicit_sinks;
    lm_real totals[LM_COLUMN_TOTALS];
    lm_real gained;          /* by the layers so far, through their interfaces */
    lm_real weakest, anchor; /* the least conductance, and the surface's flux as seen from there */
} walk;

typedef struct {
    lm_real u, end;
    lm_real change, by_sources, by_sinks;
    lm_real gain; /* through its interfaces */
} account;

LM_INLINE account account_for(unsigned terms, const walk *w, layer_data data, lm_real u,
                              lm_real change) {
    const double theta = w->in.scheme.theta;
    const lm_real end = u + (1 - theta) * change;
    account own = {u, end, data.h * change * w->per_time, lm_all(0), lm_all(0), lm_all(0)};
    own.gain = own.change;
    if (terms & WITH_RELAXATION) {
        data.source = whole_source(data);
        data.sink = whole_sink(data);
    }
    if (terms & WITH_SOURCE) {
        own.by_sources = data.h * data.source;
        own.gain -= own.by_sources;
    }
    if (terms & WITH_SINK) {
        own.by_sinks = -data.h * data.sink * (w->has_implicit_sinks ? end : u);
        own.gain -= own.by_sinks;
    }
    if (terms & WITH_LATERAL)
        own.gain -= data.h * (data.lateral_source - data.lateral_rate * (theta * change));
    return own;
}

LM_INLINE account account_near_wall(const walk *w, int end, lm_index steps) {
    const tile *t = w->p->t;
    return account_for(
        WITH_ALL, w, pick_layer(terms_of(w->field->tracer), t, &w->in, end, steps, w->j),
        steps ? pick_inward(t, &w->mean, false, end, steps, w->j) : pick(t, &w->mean, end, 0, w->j),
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
    factor_rows factors;
} trail;

/* Beside a layer's terms: the flux by its own formula is wanted, since no wall gives an anchor. */
enum { WITH_DIRECT = FLOATS << 1 };

LM_INLINE void cross_interface(unsigned terms, walk *w, lm_index r, lm_mask inner, account before,
                               account after, trail left) {
    const lm_index j = w->j;
    const factor_rows *kept = &left.factors;
    const lm_real pivot = 1 / kept->inverse[r - 1].v[j];
    const lm_real conductance = kept->pull[r - 1].v[j] * pivot * w->per_rate;
    const lm_real jump = before.u - after.u;
    const lm_real dissipation = lm_where(inner, has_width(conductance, conductance * jump * jump));
    left.dissipation[r].v[j] = dissipation;
    w->totals[LM_DISSIPATED] += dissipation;
    if (!(terms & WITH_DIRECT))
        return;
    const lm_upwind drift = lm_upwind_of(w->p->m->drift_scale * row_of(&w->p->m->drift, r, j));
    const lm_real flux =
        conductance * jump + lm_carried(drift, before.u, after.u) -
        row_of(&w->field->interface_flux, r, j) +
        pivot * (kept->from_b[r - 1].v[j] * after.gain - kept->from_a[r - 1].v[j] * before.gain);
    offer_anchor(w, inner, conductance, flux);
    left.direct[r].v[j] = has_width(conductance, flux);
}

LM_INLINE void walk_down(unsigned terms, walk *given, trail left) {
    walk own = *given;
    walk *w = &own;
    const lm_index j = w->j;
    const extent *water = &w->p->t->water;
    const lm_real near = water->ends[NEAR].v[j];
    const lm_real far = water->ends[FAR].v[j];
    fix_types(0, &w->in);
    account before = {0};
    lm_mask was_inside = lm_mask_of(0);
    for (lm_index first = water->outermost[NEAR], r = first, last = water->outermost[FAR];
         r <= last; r++) {
        const lm_mask inside =
            lm_at_most(near, lm_all((double)r)) & lm_at_most(lm_all((double)r), far);
        const account after = account_for(terms, w, read_layer(&w->in, r, j),
                                          row_of(&w->mean, r, j), row_of(&w->change, r, j));
        left.gained[r].v[j] = w->gained;
        if (r > first)
            cross_interface(terms, w, r, was_inside & inside, before, after, left);
        w->gained += lm_where(inside, after.gain);
        w->totals[LM_CHANGE] += lm_where(inside, after.change);
        if (terms & WITH_SOURCE)
            w->totals[LM_BY_SOURCES] += lm_where(inside, after.by_sources);
        if (terms & WITH_SINK)
            w->totals[LM_BY_SINKS] += lm_where(inside, after.by_sinks);
        before = after;
        was_inside = inside;
    }
    memcpy(given->totals, w->totals, sizeof w->totals);
    given->gained = w->gained;
    given->weakest = w->weakest;
    given->anchor = w->anchor;
}

typedef struct {
    lm_real flux, dissipation;
} crossing;

/* The interfaces of the empty layers have their wall's flux, and those of inactive layers none. */
LM_INLINE crossing near_walls(const walk *w, const wall_account walls[2], lm_index r, crossing at) {
    const tile *t = w->p->t;
    const lm_real here = lm_all((double)r);
    const lm_real near = t->water.ends[NEAR].v[w->j];
    const lm_real far = t->water.ends[FAR].v[w->j] + 1;
    at.flux = lm_select(lm_at_most(here, near), -w->totals[LM_THROUGH_SURFACE], at.flux);
    at.flux = lm_select(lm_at_most(far, here), w->totals[LM_THROUGH_BOTTOM], at.flux);
    at.flux = lm_where(lm_at_most(t->active.ends[NEAR].v[w->j], here) &
                           lm_at_most(here, t->active.ends[FAR].v[w->j] + 1),
                       at.flux);
    at.dissipation = lm_where(lm_less(near, here) & lm_less(here, far), at.dissipation);
    at.dissipation = lm_select(lm_equal(here, near), walls[NEAR].dissipation, at.dissipation);
    at.dissipation = lm_select(lm_equal(here, far), walls[FAR].dissipation, at.dissipation);
    return at;
}

/* Upward, and from the bed. */
LM_INLINE void write_interfaces(const walk *w, trail left, const wall_account walls[2],
                                lm_mask held) {
    const tile *t = w->p->t;
    const lm_index j = w->j;
    const lm_diagnostics out = *w->field->tracer->diagnostics;
    const lm_mask lanes = lm_mask_of(w->p->lanes[j]);
    const lm_index start = t->places[j].start;
    const lm_index inner[] = {t->water.innermost[NEAR], t->water.innermost[FAR]};
    const lm_real anchor = w->anchor;
    for (lm_index r = 0, at = t->n * out.columns + start; at >= start; r++, at -= out.columns) {
        crossing own = {left.gained[r].v[j] - anchor, left.dissipation[r].v[j]};
        if (lm_any(held))
            own.flux = lm_select(held, -left.direct[r].v[j], own.flux);
        if (r <= inner[NEAR] || r > inner[FAR])
            own = near_walls(w, walls, r, own);
        __builtin_prefetch(out.flux + at + LM_ROW + LM_LINE_DOUBLES - 1, 1, 2);
        __builtin_prefetch(out.dissipation + at + LM_ROW + LM_LINE_DOUBLES - 1, 1, 2);
        lm_store_where(out.flux + at, lanes, own.flux);
        lm_store_where(out.dissipation + at, lanes, own.dissipation);
    }
    for (lm_index total = 0; total < LM_COLUMN_TOTALS; total++)
        lm_store_where(out.totals + total * out.columns + start, lanes, w->totals[total]);
}

LM_INLINE bool has_flux_wall(const lm_tracer *tracer) {
    return tracer->walls[LM_BOTTOM].kind == LM_WALL_FLUX ||
           tracer->walls[LM_SURFACE].kind == LM_WALL_FLUX;
}

/* A flux wall is the best anchor; otherwise the weakest link has the least round-off. A column that
 * a lateral value holds does not obey its equations, and has each flux by its own formula. */
LM_SEPARATE void diagnose(const pass *p, const member *field, lm_index j) {
    const tile *t = p->t;
    const lm_tracer *tracer = field->tracer;
    const trail left = {tile_array(t, GAINED), tile_array(t, DIRECT), tile_array(t, DISSIPATION),
                        p->m->factors};
    walk w = {p,
              field,
              inputs_of(p, field),
              j,
              stream_of(tile_array(t, MEAN)),
              stream_of(tile_array(t, CHANGE)),
              1 / p->scheme.dt,
              1 / p->scheme.rate,
              tracer->implicit_sinks,
              .weakest = lm_all(INFINITY)};
    const wall_account walls[] = {account_for_wall(&w, NEAR), account_for_wall(&w, FAR)};
    const bool given[] = {wall_at(t, tracer, NEAR)->kind == LM_WALL_FLUX,
                          wall_at(t, tracer, FAR)->kind == LM_WALL_FLUX};
    const lm_mask all = lm_mask_of(LM_ALL_LANES);
    offer_anchor(&w, all, given[NEAR] ? lm_all(-2) : walls[NEAR].conductance, walls[NEAR].inflow);
    w.gained = walls[NEAR].gained_beyond;
    if (!has_flux_wall(tracer) || terms_of(tracer) & (WITH_SINK | WITH_LATERAL))
        walk_down(WITH_ALL | WITH_DIRECT, &w, left);
    else if (tracer->source)
        walk_down(WITH_SOURCE, &w, left);
    else
        walk_down(0, &w, left);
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
