/* One pass for a tracer, or for the two components of a vector. */
#ifndef LM_SOLVER_SWEEP_SOLVE_H
#define LM_SOLVER_SWEEP_SOLVE_H

#include "solver/sweep/diagnosis.h"
#include "solver/sweep/elimination.h"
#include "solver/sweep/geometry.h"
#include "solver/sweep/transposition.h"

/* One lane's water in the tile's own rows, from the far wall. */
LM_INLINE lm_column column_of(const tile *t, lm_index j, lm_index lane) {
    const lm_index near = (lm_index)lm_lane(t->water.ends[NEAR].v[j], lane);
    const lm_index far = (lm_index)lm_lane(t->water.ends[FAR].v[j], lane);
    return (lm_column){far - near + 1, -LM_ROW,
                       (double *)&tile_array(t, CAREFUL_THICKNESS)[far].v[j] + lane,
                       (double *)&tile_array(t, CAREFUL_KV)[far + 1].v[j] + lane,
                       t->sweep->scheme.empty_thickness};
}

/* The lanes with two barriers beside empty layers, which may cut some of those off. */
LM_SEPARATE lm_lanes find_cut_off(const tile *t, const matrix *m, lm_index j) {
    lm_real barriers = lm_all(0);
    for (lm_index r = t->water.outermost[NEAR] + 1; r <= t->water.outermost[FAR]; r++) {
        const lm_real thinner = lm_min(row_of(&t->h, r - 1, j), row_of(&t->h, r, j));
        barriers += lm_where(lies_within(&t->water, r - 1, j) & lies_within(&t->water, r, j) &
                                 lm_at_most(thinner, t->empty_limit.v[j]) &
                                 lm_equal(row_of(&m->kv, r, j), lm_all(0)),
                             lm_all(1));
    }
    return lm_lanes_of(lm_less(lm_all(1), barriers));
}

/* A careful pass takes all valid data. */
LM_INLINE lm_lanes can_take(const pass *p, lm_watch seen) {
    return lm_lanes_of(lm_stays_below(seen, p->careful ? DBL_MAX : LM_REGULAR));
}

LM_INLINE void judge_matrix(const pass *p, lm_index j) {
    matrix *m = p->m;
    const watch seen = m->seen[j];
    m->unusual[j] = m->bad[j] | ~can_take(p, seen.coefficients) |
                    lm_lanes_of(lm_less(seen.thinnest, lm_all(p->careful ? 0 : LM_GAP)));
    if (!p->careful &&
        p->t->wet[j] & lm_lanes_of(lm_at_most(seen.thinnest, p->t->empty_limit.v[j])))
        m->unusual[j] |= find_cut_off(p->t, m, j);
}

/* Leaves out of the pass the lanes that it cannot solve. */
LM_INLINE void eliminate_all(pass *p, member *fields, int count, bool reuses) {
    const bool has_terms = p->t->has_wall_terms;
    open_walls(p, fields, count, reuses);
    for (int c = 0; c < count; c++) {
        eliminate_member(p, &fields[c], reuses || c > 0);
        p->t->ahead_count = 0;
    }
    if (has_terms && lm_has_quadratic_drag(wall_at(p->t, fields->tracer, FAR)))
        add_far_quadratic_drag(p, fields, count);
    LM_EACH_VECTOR (j) {
        if (!reuses)
            judge_matrix(p, j);
        p->lanes[j] &= ~p->m->unusual[j];
        for (int c = 0; c < count && has_terms; c++)
            p->lanes[j] &= can_take(p, fields[c].seen[j]);
    }
}

/* The substitution then finds the given change in every row. */
LM_SEPARATE void take_given_change(const pass *p, member *field) {
    tile *t = p->t;
    const stream given =
        open_stream(t, field->tracer->lateral->change, AT_UNKNOWNS, GIVEN_CHANGE, DOUBLES);
    row *gain = tile_array(t, CHANGE);
    LM_EACH_VECTOR (j) {
        for (lm_index r = t->water.outermost[NEAR]; r <= t->water.outermost[FAR]; r++) {
            field->unknown[r].v[j] = row_of(&given, r, j);
            gain[r].v[j] = lm_all(0);
        }
        field->last_unknown.v[j] = pick(t, &given, FAR, 0, j);
    }
    p->m->factors.gain = gain;
    p->m->owner = NULL;
}

LM_SEPARATE void finish_vanished_layers(const pass *p, const member *field, lm_index j) {
    const tile *t = p->t;
    const bool held[LM_WALL_COUNT] = {false, false};
    row *u = tile_array(t, MEAN);
    for (lm_index r = t->water.outermost[NEAR]; r <= t->water.outermost[FAR]; r++)
        u[r].v[j] = field->base[r].v[j] + field->unknown[r].v[j];
    for (lm_index lane = 0; lane < LM_WIDTH; lane++) {
        if (!(p->lanes[j] >> lane & 1U))
            continue;
        const lm_index far = (lm_index)lm_lane(t->water.ends[FAR].v[j], lane);
        lm_finish_vanished_layers(column_of(t, j, lane), held, (double *)&u[far].v[j] + lane,
                                  (double *)&tile_array(t, RESULT)[far].v[j] + lane);
    }
}

LM_INLINE void solve_last_equation(const pass *p, member *field) {
    const lm_lateral_terms *lateral = field->tracer->lateral;
    LM_EACH_VECTOR (j) {
        const equation last = last_equation(p, field, j);
        field->last_inverse.v[j] = 1 / last.sum;
        field->last_unknown.v[j] = field->last_inverse.v[j] * last.load;
    }
    if (lateral && lateral->change)
        take_given_change(p, field);
    for (lm_index j = 0; j < LM_VECTORS && wants_fluxes(field->tracer); j++) {
        const lm_real taken =
            lm_fma(p->m->last_sum.v[j], field->last_unknown.v[j], -field->reached[j].load);
        field->taken.v[j] = p->stage == SECOND_STAGE
                                ? (1 - LM_STAGE) * field->taken.v[j] + LM_STAGE * taken
                                : taken;
    }
}

LM_SEPARATE void report_fluxes(const pass *p, member *field) {
    budget sums[LM_VECTORS];
    find_budgets(p, field, sums);
    for (lm_index j = 0; j < LM_VECTORS && field->tracer->diagnostics; j++)
        if (p->lanes[j])
            diagnose(p, field, j, sums[j]);
    if (field->tracer->flux_result)
        write_fluxes(p, field, sums);
}

LM_INLINE void finish_member(const pass *p, member *field) {
    const tile *t = p->t;
    const lm_tracer *tracer = field->tracer;
    const bool is_last = p->stage != FIRST_STAGE;
    const bool mends = p->careful && is_last && p->stretch != 1 && !t->sweep->transposed;
    const bool staged = mends || !is_last || !is_in_place(t, tracer->result, LAMINA_FLOAT);
    const stream *to = &field->q;
    stream other;
    if (staged || field->terms & WITH_RESULT || p->stage != ONLY_STAGE) {
        other = staged ? stream_of(tile_array(t, is_last ? RESULT : STAGE))
                       : host_stream(t, tracer->result, AT_UNKNOWNS);
        to = &other;
    }
    solve_last_equation(p, field);
    if (t->sweep->transposed)
        apply_transpose(p, field, to);
    else
        write_results(p, field, to);
    if (p->stage != ONLY_STAGE && wants_fluxes(tracer))
        join_stages(p, field);
    if (!is_last)
        return;
    LM_EACH_VECTOR (j) {
        if (mends)
            finish_vanished_layers(p, field, j);
        if (tracer->undo.values)
            tracer->undo.places[t->count + j].lanes |= p->lanes[j];
    }
    if (wants_fluxes(tracer))
        report_fluxes(p, field);
    if (staged)
        copy_out(t, window_on(t, tracer->result, AT_UNKNOWNS), &t->active, p->lanes,
                 tile_array(t, RESULT));
}

LM_SEPARATE void solve_stage(pass *p, member *fields, int count, bool reuses) {
    eliminate_all(p, fields, count, reuses);
    for (int c = 0; c < count && !p->t->sweep->finds_drag; c++)
        finish_member(p, &fields[c]);
}

/* Both stages are backward Euler with one matrix. The second starts from the first one's change,
 * stretched to the rest of the step. */
LM_SEPARATE void solve_in_two_stages(pass *p, member *field, bool reuses) {
    const stream old = field->q;
    const unsigned terms = field->terms;
    p->stage = FIRST_STAGE;
    p->stretch = (1 - LM_STAGE) / LM_STAGE;
    solve_stage(p, field, 1, reuses);
    field->q = stream_of(tile_array(p->t, STAGE));
    field->terms &= ~(unsigned)WITH_CONTENT;
    p->stage = SECOND_STAGE;
    p->stretch = 1;
    solve_stage(p, field, 1, true);
    field->q = old;
    field->terms = terms;
}

LM_INLINE void solve(pass *p, member *fields, int count, bool reuses) {
    for (int c = 0; c < count; c++)
        LM_EACH_VECTOR (j)
            fields[c].spoilt[j] = 0;
    p->stretch = wants_change_only(fields->tracer) ? 1 : p->late;
    if (!p->scheme.two_stage)
        solve_stage(p, fields, count, reuses);
    for (int c = 0; c < count && p->scheme.two_stage; c++)
        solve_in_two_stages(p, &fields[c], reuses || c > 0);
}

#endif
