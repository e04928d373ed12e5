/* One pass for a tracer, or for the two components of a vector. */
#ifndef LM_SOLVER_SWEEP_SOLVE_H
#define LM_SOLVER_SWEEP_SOLVE_H

#include "solver/sweep/diagnosis.h"
#include "solver/sweep/elimination.h"
#include "solver/sweep/geometry.h"
#include "solver/sweep/transposition.h"

/* One lane's water in the tile's own rows, from the far wall. */
LM_INLINE lm_column column_of(const tile *t, lm_index j, lm_index lane, row *h, row *kv) {
    const lm_index near = (lm_index)lm_lane(t->water.ends[NEAR].v[j], lane);
    const lm_index far = (lm_index)lm_lane(t->water.ends[FAR].v[j], lane);
    return (lm_column){far - near + 1, -LM_ROW, (double *)&h[far].v[j] + lane,
                       (double *)&kv[far + 1].v[j] + lane, t->sweep->scheme.empty_thickness};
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

LM_INLINE void judge_matrix(const pass *p, lm_index j) {
    matrix *m = p->m;
    const lm_real thinnest = m->thinnest.v[j];
    if (p->careful) {
        m->bad[j] |= ~lm_lanes_of(lm_stays_below(m->seen[j], DBL_MAX));
        return;
    }
    m->unusual[j] = m->bad[j] | ~lm_lanes_of(lm_stays_below(m->seen[j], LM_ORDINARY) &
                                             lm_at_most(lm_all(LM_GAP), thinnest));
    if (p->lanes[j] & lm_lanes_of(lm_at_most(thinnest, p->t->empty_limit.v[j])))
        m->unusual[j] |= find_cut_off(p->t, m, j);
}

/* Leaves out of the pass the lanes that it cannot solve. */
LM_INLINE void eliminate_all(pass *p, member *fields, int count, bool reuses) {
    matrix *m = p->m;
    const bool has_terms = p->t->has_wall_terms;
    if (!reuses)
        close_walls(p, fields);
    for (int c = 0; c < count; c++)
        read_walls(p, &fields[c]);
    if (has_terms && lm_has_quadratic_drag(wall_at(p->t, fields->tracer, NEAR)))
        LM_EACH_VECTOR (j)
            add_near_quadratic_drag(p, fields, count, j);
    for (int c = 0; c < count; c++) {
        eliminate_member(p, &fields[c], reuses || c > 0);
        p->t->ahead_count = 0;
    }
    if (has_terms && lm_has_quadratic_drag(wall_at(p->t, fields->tracer, FAR)))
        add_far_quadratic_drag(p, fields, count);
    LM_EACH_VECTOR (j) {
        if (!reuses)
            judge_matrix(p, j);
        p->lanes[j] &= ~(p->careful ? m->bad[j] : m->unusual[j]);
        for (int c = 0; c < count && has_terms; c++)
            p->lanes[j] &=
                lm_lanes_of(lm_stays_below(fields[c].seen[j], p->careful ? DBL_MAX : LM_ORDINARY));
    }
}

/* The substitution then finds the given change in every row. */
LM_SEPARATE void take_given_change(const pass *p, member *field) {
    tile *t = p->t;
    const stream given = open_stream(t, field->tracer->lateral->change, AT_UNKNOWNS, GIVEN_CHANGE);
    LM_EACH_VECTOR (j) {
        for (lm_index r = t->water.outermost[NEAR]; r <= t->water.outermost[FAR]; r++) {
            field->unknown[r].v[j] = row_of(&given, r, j);
            p->m->factors.gain[r].v[j] = lm_all(0);
        }
        field->last_unknown.v[j] = pick(t, &given, FAR, 0, j);
    }
}

LM_SEPARATE void finish_vanished_layers(const pass *p, lm_index j) {
    const tile *t = p->t;
    const bool held[LM_WALL_COUNT] = {false, false};
    for (lm_index lane = 0; lane < LM_WIDTH; lane++) {
        if (!(p->lanes[j] >> lane & 1U))
            continue;
        const lm_index far = (lm_index)lm_lane(t->water.ends[FAR].v[j], lane);
        lm_finish_vanished_layers(
            column_of(t, j, lane, tile_array(t, CAREFUL_THICKNESS), tile_array(t, CAREFUL_KV)),
            held, (double *)&tile_array(t, MEAN)[far].v[j] + lane,
            (double *)&tile_array(t, RESULT)[far].v[j] + lane);
    }
}

LM_INLINE void finish_member(const pass *p, member *field) {
    const lm_tracer *tracer = field->tracer;
    LM_EACH_VECTOR (j) {
        const equation last = last_equation(p, field, j);
        field->last_inverse.v[j] = 1 / last.sum;
        field->last_unknown.v[j] = field->last_inverse.v[j] * last.load;
    }
    if (tracer->lateral && tracer->lateral->change)
        take_given_change(p, field);
    const bool mends = p->careful && p->stage == ONLY_STAGE && p->stretch != 1;
    const destination to = destination_of(p, field, mends);
    (p->t->sweep->transposed ? apply_transpose : choose_substitution(p, field))(p, field, &to);
    if (p->stage == FIRST_STAGE)
        return;
    LM_EACH_VECTOR (j) {
        if (mends && !p->t->sweep->transposed)
            finish_vanished_layers(p, j);
        if (tracer->diagnostics && p->lanes[j])
            diagnose(p, field, j);
        if (tracer->undo.values)
            tracer->undo.places[p->t->count + j].lanes |= p->lanes[j];
    }
    if (to.staged)
        copy_out(p->t, tracer->result, p->lanes, tile_array(p->t, RESULT));
}

/* Both stages are backward Euler with one matrix. The second starts from the first one's change,
 * stretched to the rest of the step. */
LM_SEPARATE void solve_in_two_stages(pass *p, member *field, bool reuses) {
    const stream old = field->q;
    p->stage = FIRST_STAGE;
    p->stretch = (1 - LM_STAGE) / LM_STAGE;
    eliminate_all(p, field, 1, reuses);
    finish_member(p, field);
    field->q = stream_of(tile_array(p->t, STAGE));
    p->stage = SECOND_STAGE;
    p->stretch = 1;
    eliminate_all(p, field, 1, true);
    finish_member(p, field);
    field->q = old;
}

LM_SEPARATE void solve(pass *p, member *fields, int count, bool reuses) {
    const lm_lateral_terms *lateral = fields->tracer->lateral;
    for (int c = 0; c < count; c++)
        LM_EACH_VECTOR (j)
            fields[c].collapsed[j] = fields[c].overflowed[j] = 0;
    if (p->scheme.two_stage) {
        for (int c = 0; c < count; c++)
            solve_in_two_stages(p, &fields[c], reuses || c > 0);
        return;
    }
    p->stretch = lateral && lateral->change_only ? 1 : p->late;
    eliminate_all(p, fields, count, reuses);
    for (int c = 0; c < count && !p->t->sweep->finds_drag; c++)
        finish_member(p, &fields[c]);
}

#endif
