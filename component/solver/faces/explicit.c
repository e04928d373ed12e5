/* Horizontal diffusion in explicit sub-steps. */
#include "solver/faces/faces.h"

/* In a sub-step no layer gives away more than this part of itself. It then stays between its
 * neighbours with any limited slope, and no mode changes its sign. */
#define MOST_GIVEN 0.5

static double total_of(const lm_face_step *self) {
    const lm_layers *layers = self->iteration->layers;
    lm_sum total = {0};
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        for (lm_index k = layers->active[i].low; k < layers->active[i].high; k++)
            lm_sum_add(&total, layers->weight[i] * lm_layers_mass(layers, i, k) *
                                   self->q[i * layers->count + k]);
    return lm_sum_value(total);
}

/* From q to `next`. Returns the rate of the stiffest layer, if it `measures`. */
static double advance(const lm_face_step *self, double dt, bool measures) {
    const lm_flux_job job = {measures ? LM_GAINS_AND_RATES : LM_GAINS, self->q, .keep = 1,
                             .scale = dt, .result = self->next};
    return lm_horizontal_apply(&self->horizontal, job, true);
}

/* The empty layers at a wall share what its outer layer has gained. */
static void share_with_empties(const lm_layers *layers, const double *old, double *values) {
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        const lm_range active = layers->active[i];
        const int walls = layers->has_empties[i] ? 1 + (active.high - active.low > 1) : 0;
        for (int wall = 0; wall < walls; wall++) {
            const lm_index k = lm_wall_layer(active, wall);
            const lm_index at = i * layers->count + k;
            values[at] -=
                (values[at] - old[at]) * (1 - layers->thickness[at] / lm_layers_mass(layers, i, k));
        }
    }
}

/* Only a wall layer's extrapolation and a negative weight can leave the bounds. */
static lamina_status accept(lm_face_step *self, lm_effort *effort) {
    const lm_layers *layers = self->iteration->layers;
    const lm_faces *faces = &self->horizontal.faces;
    double *values = self->next;
    share_with_empties(layers, self->q, values);
    self->next = self->q;
    self->q = values;
    lm_hold_columns(self, 1, values);
    if (faces->level || faces->has_negative) {
        const lm_balance balance = {layers, &self->iteration->basins, lm_explicit_storage,
                                    self,   .open = self->is_held,    .change = values};
        double moved = 0;
        LM_TRY(lm_restore_bounds(&balance, self->bounds, false, &moved));
        effort->correction = lm_max(effort->correction, moved);
    }
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        for (int wall = 0; layers->has_empties[i] && wall < LM_WALL_COUNT; wall++)
            lm_layers_fill_empties(
                layers, i, wall, values[i * layers->count + lm_wall_layer(layers->active[i], wall)],
                values + i * layers->count);
    return LAMINA_OK;
}

/* The first sub-step tries the whole step, which is mostly enough, and measures how many it needs.
 */
static lamina_status take_first(lm_face_step *self, lm_effort *effort) {
    const lm_layers *layers = self->iteration->layers;
    const double dt = self->scheme.dt;
    const bool closed = !self->horizontal.has_open_sides;
    if (self->horizontal.is_like_last && closed && self->last_substeps > 0) {
        effort->substeps = self->last_substeps;
        advance(self, dt / effort->substeps, false);
        return accept(self, effort);
    }
    double needed = ceil(dt * advance(self, dt, true) / MOST_GIVEN);
    LM_TRY(lm_comm_max(layers->exchange.comm, &needed, 1));
    if (!(needed <= layers->problem->max_substeps))
        return LM_FAIL(
            LAMINA_NOT_CONVERGED,
            "%s: explicit horizontal diffusion needs %.3g sub-steps, and solver.max_substeps "
            "is %d; take a smaller step, or set scheme.horizontal_time: implicit",
            self->field->values.key, needed, layers->problem->max_substeps);
    effort->substeps = needed > 1 ? (int)needed : 1;
    self->last_substeps = closed ? effort->substeps : 0;
    if (effort->substeps > 1)
        advance(self, dt / effort->substeps, false);
    return accept(self, effort);
}

lamina_status lm_step_explicitly(lm_face_step *self, lm_effort *effort) {
    const lm_layers *layers = self->iteration->layers;
    const lm_horizontal *horizontal = &self->horizontal;
    const bool counts_inflow = horizontal->has_open_sides && self->field->diagnostics;
    self->brought = counts_inflow ? -total_of(self) : 0;
    if (horizontal->faces.level || horizontal->faces.has_negative) {
        LM_TRY(lm_iteration_need_basins(self->iteration));
        lm_find_horizontal_bounds(self);
    }
    if (horizontal->has_open_sides) {
        lm_hold_columns(self, 1, self->q);
        LM_TRY(lm_layers_share(layers, self->q, layers->count));
    }
    LM_TRY(take_first(self, effort));
    for (int taken = 1; taken < effort->substeps; taken++) {
        LM_TRY(lm_layers_share(layers, self->q, layers->count));
        advance(self, self->scheme.dt / effort->substeps, false);
        LM_TRY(accept(self, effort));
    }
    self->brought += counts_inflow ? total_of(self) : 0;
    return LAMINA_OK;
}
