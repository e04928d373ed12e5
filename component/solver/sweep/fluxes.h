/* The step's upward fluxes, per area and time.
 *
 * Between thin layers, conductance x difference is all round-off. So fluxes are found as the scheme
 * conserves them: from a wall where the flux is known, by adding up what each layer gains. Here the
 * far wall is the bed. */
#ifndef LM_SOLVER_SWEEP_FLUXES_H
#define LM_SOLVER_SWEEP_FLUXES_H

#include "solver/sweep/saving.h"
#include "solver/sweep/substitution.h"

/* Of a vector's columns. The tile's array GAINED has, for each interface, what all the layers under
 * it gain through their interfaces. */
typedef struct {
    lm_real totals[LM_COLUMN_TOTALS];
    lm_real anchor; /* the flux at an interface is this, less GAINED */
    lm_mask held;   /* by a lateral value, so that they do not obey their equations */
} budget;

/* What a layer gains through its interfaces. */
LM_INLINE lm_real account_for(unsigned terms, const layer_inputs *in, layer_data data, lm_real u,
                              lm_real change, lm_mask wet, budget *sums) {
    lm_real gain = lm_where(wet, data.h * change * (1 / in->scheme.dt));
    sums->totals[LM_CHANGE] += gain;
    if (terms & (WITH_SOURCE | WITH_SINK)) {
        const lm_real by_sources = lm_where(wet, data.h * whole_source(data));
        const lm_real sunk = in->sink_weight == 1 ? u : u + (1 - in->scheme.theta) * change;
        const lm_real by_sinks = lm_where(wet, -data.h * whole_sink(data) * sunk);
        sums->totals[LM_BY_SOURCES] += by_sources;
        sums->totals[LM_BY_SINKS] += by_sinks;
        gain -= by_sources + by_sinks;
    }
    if (terms & WITH_LATERAL)
        gain -= lm_where(
            wet, data.h * (data.lateral_source - data.lateral_rate * (in->scheme.theta * change)));
    return gain;
}

/* Only diagnostics want the `totals`. */
LM_INLINE void add_up_gains(unsigned terms, bool with_empties, const pass *p, const member *field,
                            budget totals[LM_VECTORS]) {
    const tile *t = p->t;
    layer_inputs in;
    find_inputs(terms, p, field, &in);
    const row *base = field->base;
    const row *unknown = field->unknown;
    const row *rest = field->terms & WITH_REST ? field->rest : NULL;
    const row *beyond = tile_array(t, BEYOND);
    const row ends[] = {t->water.ends[NEAR], t->water.ends[FAR]};
    const double stretch = p->stretch;
    row *gained = tile_array(t, GAINED);
    budget sums[LM_VECTORS] = {0};
    row total = gained[t->active.outermost[FAR] + 1] = (row){0};
    for (lm_index r = t->active.outermost[FAR], first = t->active.outermost[NEAR]; r >= first;
         r--) {
        LM_EACH_VECTOR (j) {
            const lm_mask wet = lies_between(ends, r, j);
            const lm_real known = unknown[r].v[j];
            total.v[j] += account_for(
                terms, &in, read_terms(terms, &in, r, j, row_of(&in.h, r, j), lm_all(0)),
                base[r].v[j] + known, stretch * (rest ? known - rest[r].v[j] : known), wet,
                &sums[j]);
            if (with_empties) {
                const lm_real gain = lm_where(lies_within(&t->active, r, j) & lm_not(wet),
                                              beyond[r].v[j] * (1 / in.scheme.dt));
                sums[j].totals[LM_CHANGE] += gain;
                total.v[j] += gain;
            }
            gained[r].v[j] = total.v[j];
        }
    }
    for (lm_index j = 0; j < LM_VECTORS && totals; j++)
        totals[j] = sums[j];
}

/* Of the layer that lies `steps` from a wall. */
LM_INLINE lm_real gain_near_wall(const tile *t, int end, lm_index steps, lm_index j) {
    const stream gained = stream_of(tile_array(t, GAINED));
    return (end == NEAR ? 1 : -1) * (pick_inward(t, &gained, true, end, steps, j) -
                                     pick_inward(t, &gained, true, end, steps + 1, j));
}

/* By the wall's own law. */
typedef struct {
    lm_real u, jump, conductance, exchange, inflow;
} wall_account;

LM_SEPARATE wall_account account_for_wall(const pass *p, const member *field, int end, lm_index j) {
    const tile *t = p->t;
    const wall_data *data = &field->walls[end][j];
    const lm_closure *closure = &p->m->closures[end][j];
    const stream rows[] = {stream_of(field->base), stream_of(field->unknown), rest_of(t, field)};
    const lm_real base = pick(t, &rows[0], end, 0, j);
    const lm_real known = pick(t, &rows[1], end, 0, j);
    const lm_real later = (p->stretch - 1) * (known - pick(t, &rows[2], end, 0, j));
    const lm_real jump = (data->value - base) - known;
    const lm_real linear = closure->conductance / p->scheme.rate + data->drag;
    wall_account wall = {base + known, jump, linear + data->end_drag,
                         .exchange = linear * jump + data->end_drag * (jump - later)};
    wall.inflow = data->flux + wall.exchange;
    if (lm_wall_exchanges(wall_at(t, field->tracer, end)->kind))
        wall.inflow += closure->loss * gain_near_wall(t, end, 0, j) -
                       closure->reach * gain_near_wall(t, end, 1, j);
    return wall;
}

/* A bed that holds a value more firmly than the column resists has a jump that is round-off. Its
 * inflow is then what the column takes. */
LM_INLINE lm_real inflow_at_held_bed(const pass *p, const member *field, lm_index j) {
    const tile *t = p->t;
    const stream gained = stream_of(tile_array(t, GAINED));
    const wall_account wall = account_for_wall(p, field, FAR, j);
    const lm_real taken = field->taken.v[j] / p->scheme.rate + pick_at_wall(t, &gained, FAR, j) -
                          p->m->closures[FAR][j].reach * gain_near_wall(t, FAR, 1, j);
    return lm_select(lm_less(p->m->last_sum.v[j], p->scheme.rate * wall.conductance), taken,
                     wall.inflow);
}

LM_INLINE void find_anchor(const pass *p, const member *field, lm_index j, budget *sums) {
    const tile *t = p->t;
    const lm_tracer *tracer = field->tracer;
    const lm_real gained = tile_array(t, GAINED)[t->active.outermost[NEAR]].v[j];
    lm_real inflow[2];
    lm_mask given[2];
    sums->held = lm_not(
        lm_equal(per_column(t, tracer->lateral ? tracer->lateral->held : NULL, j), lm_all(0)));
    for (int end = NEAR; end <= FAR; end++) {
        inflow[end] = t->has_wall_terms ? account_for_wall(p, field, end, j).inflow
                                        : field->walls[end][j].flux;
        given[end] =
            wall_at(t, tracer, end)->kind == LM_WALL_FLUX ? lm_mask_of(LM_ALL_LANES) : sums->held;
    }
    sums->anchor = wall_at(t, tracer, FAR)->kind == LM_WALL_FLUX ? inflow[FAR]
                   : wall_at(t, tracer, NEAR)->kind == LM_WALL_FLUX
                       ? gained - inflow[NEAR]
                       : inflow_at_held_bed(p, field, j);
    sums->totals[LM_THROUGH_SURFACE] = lm_select(given[NEAR], inflow[NEAR], gained - sums->anchor);
    sums->totals[LM_THROUGH_BOTTOM] = lm_select(given[FAR], inflow[FAR], sums->anchor);
}

LM_SEPARATE void find_budgets(const pass *p, const member *field, budget sums[LM_VECTORS]) {
    const bool with_empties = p->t->has_empties[NEAR] || p->t->has_empties[FAR];
    if (field->terms & (WITH_SOURCE | WITH_SINK | WITH_LATERAL | WITH_FLOATS) || with_empties)
        add_up_gains(field->terms, with_empties, p, field, sums);
    else if (field->tracer->diagnostics)
        add_up_gains(0, false, p, field, sums);
    else
        add_up_gains(0, false, p, field, NULL);
    for (lm_index j = 0; j < LM_VECTORS; j++)
        find_anchor(p, field, j, &sums[j]);
}

LM_INLINE lm_real flux_at(const extent *active, const budget *sums, const row *gained, lm_index r,
                          lm_index j) {
    return lm_select(lm_equal(active->ends[NEAR].v[j], lm_all((double)r)),
                     0 - sums->totals[LM_THROUGH_SURFACE], sums->anchor - gained[r].v[j]);
}

/* The interfaces of the active layers. */
LM_INLINE extent active_interfaces(const tile *t) {
    extent range = t->active;
    move_end(&range, FAR, 1);
    return range;
}

/* What it first replaces in a tile goes to the undo record. */
LM_SEPARATE void write_fluxes(const pass *p, member *field, const budget sums[LM_VECTORS]) {
    tile *t = p->t;
    const lm_array *array = field->tracer->flux_result;
    const bool staged = lm_is_inner(array) || !is_in_place(t, array, LAMINA_DOUBLE);
    stream given;
    open_rows(t, array, AT_INTERFACES, FLUXES, DOUBLES_AT_WALLS, &given);
    const stream to = staged ? stream_of(tile_array(t, RESULTING_FLUXES)) : copy_of(&given, false);
    const stream old = copy_of(&given, false);
    const saving unsaved = field->unsaved_fluxes;
    const extent range = active_interfaces(t);
    const row *gained = tile_array(t, GAINED);
    budget own[LM_VECTORS];
    lm_mask lanes[LM_VECTORS];
    LM_EACH_VECTOR (j) {
        own[j].anchor = sums[j].anchor;
        own[j].totals[LM_THROUGH_SURFACE] = sums[j].totals[LM_THROUGH_SURFACE];
        lanes[j] = lm_mask_of(p->lanes[j]);
    }
    for (lm_index r = range.outermost[NEAR]; r <= range.outermost[FAR]; r++) {
        if (unsaved.rows)
            save(unsaved, r, fetch_row(&old, r));
        LM_EACH_VECTOR (j)
            lm_store_where(address_in(&to, r, j), lanes[j] & lies_within(&range, r, j),
                           flux_at(&range, &own[j], gained, r, j));
    }
    field->unsaved_fluxes.rows = NULL;
    if (staged)
        copy_out(t, window_on(t, array, AT_INTERFACES), &range, p->lanes,
                 tile_array(t, RESULTING_FLUXES));
}

/* Fluxes see the two stages as one step, with the weighted mean of their u. */
LM_SEPARATE void join_stages(const pass *p, member *field) {
    const tile *t = p->t;
    const stream rest = rest_of(t, field);
    row *mean = tile_array(t, MEAN);
    row *change = tile_array(t, CHANGE);
    for (lm_index r = t->water.outermost[NEAR]; r <= t->water.outermost[FAR]; r++) {
        LM_EACH_VECTOR (j) {
            const lm_real base = field->base[r].v[j];
            lm_real *known = &field->unknown[r].v[j];
            const lm_real own = p->stretch * (*known - row_of(&rest, r, j));
            if (p->stage == FIRST_STAGE) {
                mean[r].v[j] = base + *known;
                change[r].v[j] = own;
            } else {
                *known = (1 - LM_STAGE) * (mean[r].v[j] - base) + LM_STAGE * *known;
                field->rest[r].v[j] = *known - (change[r].v[j] + own);
            }
        }
    }
    field->terms |= WITH_REST;
}

#endif
