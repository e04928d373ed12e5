/* Horizontal diffusion in explicit sub-steps. The limits on its fluxes keep the bounds. */
#include "solver/faces/faces.h"

#include "scheme/horizontal/parabola.h"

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
    const bool adds_rates = self->horizontal.has_open_sides || self->horizontal.is_neutral;
    const lm_flux_job job = {measures ? LM_GAINS_AND_RATES : LM_GAINS,
                             self->q,
                             .keep = 1,
                             .scale = dt,
                             .result = self->next,
                             .rates = measures && adds_rates ? self->own_rate : NULL,
                             .only_positive = true};
    return lm_horizontal_apply(&self->horizontal, job);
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

static void swap(double **a, double **b) {
    double *first = *a;
    *a = *b;
    *b = first;
}

/* Completes the sub-step that `advance` began, and makes its result q. */
static lamina_status accept(lm_face_step *self, double dt) {
    const lm_layers *layers = self->iteration->layers;
    double *values = self->next;
    if (self->horizontal.faces.has_negative)
        LM_TRY(lm_add_negative_edges(&self->horizontal, self->q, dt, values));
    share_with_empties(layers, self->q, values);
    swap(&self->q, &self->next);
    lm_hold_columns(self, 1, values);
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        for (int wall = 0; layers->has_empties[i] && wall < LM_WALL_COUNT; wall++)
            lm_layers_fill_empties(
                layers, i, wall, values[i * layers->count + lm_wall_layer(layers->active[i], wall)],
                values + i * layers->count);
    return LAMINA_OK;
}

/* Begins a sub-step of the whole dt, which is mostly enough, and measures how many are needed. */
static lamina_status try_one(const lm_face_step *self, int *count) {
    const lm_layers *layers = self->iteration->layers;
    const double dt = self->scheme.dt;
    double needed = ceil(dt * advance(self, dt, true) / LM_EXPLICIT_BOUND);
    LM_TRY(lm_comm_max(layers->exchange.comm, &needed, 1));
    if (!(needed <= layers->problem->max_substeps))
        return LM_FAIL(
            LAMINA_NOT_CONVERGED,
            "%s: explicit horizontal diffusion needs %.3g sub-steps, and solver.max_substeps "
            "is %d; take a smaller step, or set scheme.horizontal_time: implicit",
            self->field->values.key, needed, layers->problem->max_substeps);
    *count = needed > 1 ? (int)needed : 1;
    return LAMINA_OK;
}

lamina_status lm_step_explicitly(lm_face_step *self, int index, const lm_input *values,
                                 lm_scheme scheme, lm_substeps *taken) {
    const lm_layers *layers = self->iteration->layers;
    const lm_field *field = &layers->problem->fields[index];
    if (field->component > 0)
        swap(&self->q, &self->kept);
    LM_TRY(lm_face_step_start(self, index, field, values, scheme));
    const bool counts_inflow = self->horizontal.has_open_sides && field->diagnostics;
    const double before = counts_inflow ? total_of(self) : 0;
    if (self->horizontal.has_open_sides) {
        lm_hold_columns(self, 1, self->q);
        LM_TRY(lm_layers_share(layers, self->q, layers->count));
    }
    const bool tries = taken->count == 0;
    if (tries)
        LM_TRY(try_one(self, &taken->count));
    for (int done = 0; done < taken->count; done++) {
        if (done > 0)
            LM_TRY(lm_layers_share(layers, self->q, layers->count));
        if (!tries || taken->count > 1)
            advance(self, scheme.dt / taken->count, false);
        LM_TRY(accept(self, scheme.dt / taken->count));
    }
    taken->values = self->q;
    taken->brought = counts_inflow ? total_of(self) - before : 0;
    return LAMINA_OK;
}
