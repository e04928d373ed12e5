/* The tangent or the gradient of one scalar's or one vector's step, a vector of columns at a time.
 */
#include "solver/derivatives/converged.h"
#include "solver/derivatives/empties.h"
#include "solver/derivatives/journal.h"
#include "solver/derivatives/linear.h"

/* 0 where a new value does not follow from the equations: in a layer that `stops` has set to rest,
 * and below a theta of 1 in a vanished one, whose value has no part in any later step. */
static term find_solved_layers(columns *self, const field *fields, const term *changes) {
    const lm_material *material = self->sweep->tracers->material;
    const bool stops = material && material->stops;
    const bool interpolates = self->has_empties && self->scheme.theta < 1;
    if (!stops && !interpolates)
        return ZERO;
    const term solved = stops ? read_planes(self, lm_plane_of(self->layers, LM_CREEP_SPEEDS, 0),
                                            AT_NODES, self->active)
                              : new_term(&self->t, *changes, false);
    for (int r = 0; r < solved.rows; r++) {
        lm_mask moves = lm_mask_of(stops ? 0 : LM_ALL_LANES);
        for (int c = 0; stops && c < self->components; c++)
            moves |= lm_less(solved.value[r],
                             lm_abs(value_at(fields[c].old, r) + value_at(changes[c], r)));
        if (interpolates)
            moves &= lm_not(lies_in(self->water, r) & lm_vanished(self->thickness.value[r]));
        solved.value[r] = lm_where(moves, lm_all(1));
    }
    return solved;
}

static void report(const columns *self, lm_obstacle_kind kind, lm_mask lanes, lm_index node) {
    lm_obstacle *found = &self->job->journal->obstacle;
    if (!lm_any(lanes) || found->kind != LM_NO_OBSTACLE)
        return;
    const lm_index column = self->at.start + __builtin_ctz(lm_lanes_of(lanes));
    const bool along_i = self->sweep->axis == LM_ACROSS_I;
    *found = (lm_obstacle){kind, along_i ? column : self->at.row, along_i ? self->at.row : column,
                           self->sweep->top_down ? node - 1 : self->layers - node};
}

/* Those for which the equations here are not the step's. */
static void find_uncovered_empties(const columns *self, const medium *m) {
    const lm_material *material = self->sweep->tracers->material;
    const lm_real *h = self->thickness.value;
    for (lm_index r = 1; r < self->layers; r++) {
        const lm_mask empty =
            self->wet & lies_in(self->water, r) & lm_at_most(h[r], self->empty_limit);
        const lm_real kv = lm_min(value_at(m->kv, r - 1), value_at(m->kv, r));
        if (lm_has_theta_zero(self->sweep))
            report(self, LM_EXPLICIT_EMPTY, empty, r);
        if (material)
            report(self, LM_ADJACENT_EMPTIES, empty & lm_at_most(h[r + 1], self->empty_limit), r);
        if (material && material->layered && self->thickness.delta)
            report(self, LM_LAYERED_EMPTY, empty, r);
        if (material && !lm_has_shear_law(material))
            report(self, LM_CUT_OFF_EMPTY, empty & lm_equal(kv, lm_all(0)), r);
    }
    for (int wall = 0; material && wall < LM_WALL_COUNT; wall++) {
        const bool slides = has_opening(self, wall) || (wall == LM_BOTTOM && lm_slides(material));
        for (lm_index r = 1; slides && r <= self->layers; r++)
            report(self, LM_SLIDING_EMPTY,
                   lies_in(self->active, r) & lies_in(beyond_water(self, wall), r), r);
    }
}

/* Returns the new values. */
static term finish(columns *self, const field *f, term change, term solved) {
    depend(&self->t, change, 1, ZERO, f->old);
    if (!solved.value)
        return change;
    const term result = new_delta(&self->t, change.rows);
    depend(&self->t, result, 1, solved, change);
    return result;
}

static void record(columns *self, term *results) {
    medium m = read_medium(self);
    if (self->job->journal && self->has_empties)
        find_uncovered_empties(self, &m);
    field fields[LM_MAX_COMPONENTS] = {0};
    term changes[LM_MAX_COMPONENTS] = {0};
    empties at_walls[LM_WALL_COUNT];
    const int walls = self->has_empties ? LM_WALL_COUNT : 0;
    for (int c = 0; c < self->components; c++)
        fields[c] = read_field(self, &m, c);
    for (int wall = 0; wall < walls; wall++)
        at_walls[wall] = add_empties(self, &m, fields, wall);
    (self->sweep->tracers->material ? record_converged_step : record_linear_step)(self, &m, fields,
                                                                                  changes);
    const term solved = find_solved_layers(self, fields, changes);
    for (int c = 0; c < self->components; c++) {
        for (int wall = 0; wall < walls; wall++)
            changes[c] = finish_empties(self, &at_walls[wall], wall, c, &fields[c], changes[c]);
        results[c] = finish(self, &fields[c], changes[c], solved);
    }
}

/* The array of the weights, or for the tangent of the new values. */
static const lm_array *result_of(const columns *self, int c) {
    const lm_array *const *varied = self->job->varied[c];
    return varied[LAMINA_ARG_RESULT] ? varied[LAMINA_ARG_RESULT] : varied[LAMINA_ARG_FIELD];
}

static void check_finite(const columns *self, label own, const lm_real *from) {
    const view v = view_of(&self->at, own.array, own.where);
    const lm_real largest = lm_all(own.array->type == LAMINA_FLOAT ? FLT_MAX : DBL_MAX);
    for (lm_index r = v.first; r <= v.last; r++) {
        const lm_mask bad = self->wet & lm_not(lm_at_most(lm_abs(from[r]), largest));
        if (LM_RARELY(lm_any(bad)))
            report(self, LM_NOT_FINITE, bad & lies_in(own.rows, r), r);
    }
}

static void deliver(const columns *self, const lm_array *array, location where, band rows,
                    const lm_real *from, bool adds) {
    if (self->job->journal) {
        const label own = {rows, self->at, array, where};
        check_finite(self, own, from);
        keep_old_values(self->job->journal, own);
    }
    write_rows(&self->at, array, where, rows, from, adds);
}

static void find_tangent(columns *self, const entry *first, const term *results) {
    tape *t = &self->t;
    for (const varied_input *in = self->inputs; in < self->inputs + self->input_count; in++)
        read_rows(&self->at, in->array, in->where, in->rows, rows_to_fill(t, in->own));
    play_forward(t, first);
    for (int c = 0; c < self->components; c++)
        deliver(self, result_of(self, c), AT_NODES, self->active, rows_to_add(t, results[c]),
                false);
}

static void find_gradient(columns *self, const entry *first, const term *results) {
    tape *t = &self->t;
    for (int c = 0; c < LM_MAX_COMPONENTS && results[c].delta; c++)
        read_rows(&self->at, result_of(self, c), AT_NODES, self->active,
                  rows_to_fill(t, results[c]));
    play_backward(t, first);
    for (const varied_input *in = self->inputs; in < self->inputs + self->input_count; in++) {
        const bool held_weights =
            in->array == result_of(self, 0) || in->array == result_of(self, self->components - 1);
        deliver(self, in->array, in->where, in->rows, rows_to_add(t, in->own), !held_weights);
    }
}

static void differentiate(columns *self, const tape *empty, lm_mask lanes) {
    term results[LM_MAX_COMPONENTS] = {0};
    self->t = *empty;
    self->wet = lanes;
    self->input_count = 0;
    if (!lm_any(lanes) || !find_water(self))
        return;
    record(self, results);
    (self->job->is_gradient ? find_gradient : find_tangent)(self, empty->next, results);
}

/* With laws, some columns may have fallen back to a theta of 1, and then to finite volumes. */
static void differentiate_by_scheme(columns *self, const tape *empty, lm_mask lanes) {
    const lm_scheme given = self->sweep->scheme;
    const lm_scheme schemes[] = {given, lm_at_theta_one(given),
                                 lm_as_finite_volumes(lm_at_theta_one(given))};
    self->t = *empty;
    self->wet = lanes;
    const lm_real theta = *read_plane(self, LM_THETAS).value;
    const lm_real ramp = *read_plane(self, LM_RAMPS).value;
    for (size_t s = 0; s < sizeof schemes / sizeof *schemes; s++) {
        self->scheme = schemes[s];
        const lm_mask own = lanes & lm_equal(theta, lm_all(schemes[s].theta)) &
                            lm_equal(ramp, lm_all(schemes[s].ramp));
        differentiate(self, empty, own);
        lanes &= lm_not(own);
    }
}

void LM_ENTRY(lm_differentiate)(const lm_derivatives *job) {
    const lm_sweep *sweep = job->sweep;
    const tape empty = empty_tape(job->space);
    columns self = {job,
                    sweep,
                    .at = {.sweep = sweep},
                    sweep->scheme,
                    .layers = sweep->layers,
                    .components = sweep->tracer_count};
    for (self.at.row = sweep->first_row; self.at.row < sweep->rows; self.at.row++) {
        for (self.at.start = sweep->first; self.at.start < sweep->end; self.at.start += LM_WIDTH) {
            self.at.present =
                (int)(sweep->end - self.at.start < LM_WIDTH ? sweep->end - self.at.start
                                                            : LM_WIDTH);
            lm_mask lanes = lm_first_lanes(self.at.present);
            if (sweep->water) {
                lm_real mask;
                read_rows(&self.at, sweep->water, AT_COLUMN, in_lanes(lanes, lm_all(0), lm_all(0)),
                          &mask);
                lanes &= lm_not(lm_equal(mask, lm_all(0)));
            }
            (sweep->tracers->material ? differentiate_by_scheme : differentiate)(&self, &empty,
                                                                                 lanes);
            if (job->journal && job->journal->obstacle.kind != LM_NO_OBSTACLE)
                return;
        }
    }
}

void LM_ENTRY(lm_roll_back)(const lm_sweep *sweep, const lm_journal *journal) {
    roll_back(sweep, journal);
}
