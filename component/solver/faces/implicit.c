/* Horizontal diffusion within the implicit step. The old values q have the explicit step's fluxes.
 * Their change has those of parabolas whose edges keep their shares, so the system is linear.
 *
 * With L the horizontal operator and D what it takes from each layer in proportion to its own
 * value, the column block B is the vertical step with D as one more sink. For the change x = u - q,
 *
 *     x - inverse(B) W (D - L) x = inverse(B) (the vertical step's load - W L q),
 *
 * and each inverse is a sweep with a horizontal gain as its source. */
#include "solver/faces/faces.h"

#include "scheme/check.h"

#include <string.h>

/* A step is solved again, so many times at most, while its correction is above this part of the
 * field's range. */
#define LARGE_CORRECTION 0.009
enum { MOST_ROUNDS = 4 };

static lm_array view_of(const lm_face_step *self, const double *array) {
    return lm_doubles(array, self->iteration->layers->count, 1);
}

static lamina_status judge(const lm_face_step *self, lm_sweep_outcome outcome) {
    const lm_layers *layers = self->iteration->layers;
    return lm_agree(layers->exchange.comm,
                    outcome.failed ? lm_overflow(layers->mesh, self->field, outcome.i) : LAMINA_OK);
}

static lm_interval all_columns(const lm_face_step *self) {
    return (lm_interval){0, self->iteration->layers->mesh->owned};
}

/* `x` starts at the first of the columns. */
static void clear_held_columns(const lm_face_step *self, lm_interval columns, double *x) {
    const lm_index n = self->iteration->layers->count;
    for (lm_index i = columns.first; self->horizontal.any_held && i < columns.end; i++)
        if (self->horizontal.held[i])
            memset(x + (i - columns.first) * n, 0, (size_t)n * sizeof *x);
}

/* Replaces the horizontal `gains` of some columns' layers by the change that the columns make of
 * them: alone, or `with_load` together with all else that acts in a column. */
static lm_sweep_outcome solve_columns(const lm_face_step *self, lm_interval columns, bool with_load,
                                      double *gains) {
    const lm_layers *layers = self->iteration->layers;
    const lm_array arrays[] = {view_of(self, self->own_rate),
                               view_of(self, gains - columns.first * layers->count),
                               view_of(self, self->q)};
    const lm_lateral_terms lateral = {&arrays[0], &arrays[1], .change_only = true};
    lm_tracer tracer = lm_columns_tracer(self->columns, self->index, self->field);
    tracer.values = with_load ? &arrays[2] : NULL;
    tracer.result = &arrays[1];
    tracer.lateral = &lateral;
    for (int wall = 0; !with_load && wall < LM_WALL_COUNT; wall++)
        tracer.source = tracer.interface_flux = tracer.walls[wall].flux = tracer.walls[wall].value =
            NULL;
    lm_sweep sweep = lm_columns_sweep(self->columns, self->scheme, self->field);
    sweep.first = columns.first;
    sweep.end = columns.end;
    sweep.tracers = &tracer;
    sweep.tracer_count = 1;
    const lm_sweep_outcome outcome = lm_sweep_run(&sweep);
    clear_held_columns(self, columns, gains);
    return outcome;
}

/* J x is inverse(B) W (D - L) x. Each strip of columns goes through all stages at once. */
static lamina_status jacobi(void *context, lm_jacobi *sweep) {
    const lm_face_step *self = context;
    const lm_layers *layers = self->iteration->layers;
    const lm_index n = layers->count;
    LM_TRY(lm_layers_share(layers, sweep->x, n));
    lm_flux_pass pass = lm_flux_pass_start(
        &self->horizontal,
        (lm_flux_job){LM_INFLOWS, sweep->x, .result = self->strip,
                      .ahead = {sweep->load, sweep->result, self->own_rate}, .ahead_count = 3});
    lm_jacobi_loop *update = LM_WIDEST_OF(lm_jacobi_update, layers->problem->instructions);
    lm_sweep_outcome outcome = {0};
    lm_sum sums[2] = {{0}}; /* the squares, and the ranks that failed */
    while (!outcome.failed && lm_flux_pass_continue(&pass)) {
        const lm_interval columns = pass.columns;
        outcome = solve_columns(self, columns, false, self->strip);
        sums[0].high +=
            update(sweep, columns.first * n, (columns.end - columns.first) * n, self->strip);
        sums[1].high = outcome.failed;
    }
    LM_TRY(lm_comm_sum(layers->exchange.comm, sums, 2));
    sweep->squares = lm_sum_value(sums[0]);
    return sums[1].high > 0 ? judge(self, outcome) : LAMINA_OK;
}

static lm_index size_of(const lm_face_step *self) {
    return self->iteration->layers->mesh->owned * self->iteration->layers->count;
}

static lamina_status defect(void *context, bool with_load, double *x, double *result) {
    const lm_face_step *self = context;
    lm_jacobi sweep = {.of_x = 1, .of_jx = -1, .of_load = -with_load};
    sweep.previous = sweep.x = x;
    sweep.load = with_load ? self->load : x;
    sweep.result = result;
    return jacobi(context, &sweep);
}

static const double *scaled_load(void *context, double *room) { // NOLINT: others write to it
    (void)room;
    return ((const lm_face_step *)context)->load;
}

/* Leaves -L q in `load`. Held columns count at their u from here on. */
lamina_status lm_linearize_faces(lm_face_step *self, int index, const lm_field *field,
                                 lm_scheme scheme) {
    const lm_layers *layers = self->iteration->layers;
    LM_TRY(lm_face_step_start(self, index, field, &field->values, scheme));
    if (self->horizontal.has_open_sides) {
        self->brought = lm_hold_columns(self, self->scheme.theta, self->q);
        LM_TRY(lm_layers_share(layers, self->q, layers->count));
    }
    self->stiffest = lm_horizontal_apply(
        &self->horizontal, (lm_flux_job){LM_GAINS_AND_RATES, self->q, .scale = 1,
                                         .result = self->load, .rates = self->own_rate});
    self->has_old_gains = false;
    lm_find_column_balances(self);
    return LAMINA_OK;
}

static lamina_status restore_totals_and_bounds(const lm_face_step *self, lm_effort *effort) {
    const lm_balance balance = {self->iteration->layers,
                                &self->iteration->basins,
                                lm_face_storage,
                                self,
                                self->net_gain,
                                self->open,
                                self->q,
                                self->change};
    LM_TRY(lm_iteration_need_basins(self->iteration));
    LM_TRY(lm_restore_totals(&balance, &effort->correction));
    if (lm_is_monotone(self->scheme))
        LM_TRY(
            lm_restore_bounds(&balance, self->bounds, lm_drifts(self->field), &effort->correction));
    clear_held_columns(self, all_columns(self), self->change);
    return LAMINA_OK;
}

/* For the gains that are in `load`. */
static lamina_status solve_linear(lm_face_step *self, lm_effort *effort) {
    lm_iteration *iteration = self->iteration;
    *effort = (lm_effort){0};
    LM_TRY(judge(self, solve_columns(self, all_columns(self), true, self->load)));
    int preconditioner = LM_AUTO;
    bool takes_sweeps = false;
    lm_chebyshev sweeps = {.jacobi = jacobi, .context = self};
    LM_TRY(lm_choose_for_faces(self, &preconditioner, &takes_sweeps, &sweeps));
    if (preconditioner != LM_COLUMNS) {
        LM_TRY(lm_iteration_need_assembly(iteration));
        LM_TRY(lm_assemble_for_faces(&iteration->assembly, &self->horizontal, self->field,
                                     self->scheme));
    }
    LM_TRY(lm_iterate(iteration,
                      (lm_scaled_system){defect, scaled_load, self, NULL, self->field->values.key},
                      preconditioner, takes_sweeps ? &sweeps : NULL, self->change, effort));
    return restore_totals_and_bounds(self, effort);
}

lamina_status lm_solve_implicitly(lm_face_step *self, int index, const lm_field *field,
                                  lm_scheme scheme, lm_effort *effort) {
    LM_TRY(lm_linearize_faces(self, index, field, scheme));
    return solve_linear(self, effort);
}

/* Leaves in `load` and `old_gains` what the fluxes' tangent at q + change gives at q. */
static lamina_status linearize_at_change(lm_face_step *self) {
    const lm_layers *layers = self->iteration->layers;
    double *u = self->old_gains;
    LM_TRY(lm_layers_share(layers, self->change, layers->count));
    for (lm_index at = 0; at < layers->mesh->local * layers->count; at++)
        u[at] = self->q[at] + self->change[at];
    lm_horizontal_apply(&self->horizontal,
                        (lm_flux_job){LM_GAINS, u, .scale = 1, .result = self->load});
    lm_horizontal_apply(&self->horizontal,
                        (lm_flux_job){LM_INFLOWS, self->change, .result = self->old_gains});
    for (lm_index at = 0; at < size_of(self); at++)
        self->old_gains[at] = self->load[at] +=
            self->own_rate[at] * self->change[at] - self->old_gains[at];
    self->has_old_gains = true;
    return LAMINA_OK;
}

static lamina_status is_far_out(const lm_face_step *self, double correction, bool *far) {
    const lm_layers *layers = self->iteration->layers;
    double most[] = {correction, -DBL_MAX, -DBL_MAX};
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        most[1] = layers->wet[i] ? lm_max(most[1], -self->bounds[i].low) : most[1];
        most[2] = layers->wet[i] ? lm_max(most[2], self->bounds[i].high) : most[2];
    }
    LM_TRY(lm_comm_max(layers->exchange.comm, most, 3));
    *far = most[0] > LARGE_CORRECTION * (most[1] + most[2]) + self->horizontal.profiles.noise;
    return LAMINA_OK;
}

lamina_status lm_refine_implicit_step(lm_face_step *self, lm_effort *effort) {
    bool far = self->horizontal.faces.level && lm_is_monotone(self->scheme);
    for (int round = 0; far && round < MOST_ROUNDS; round++) {
        LM_TRY(is_far_out(self, effort->correction, &far));
        if (!far)
            break;
        const lm_effort before = *effort;
        LM_TRY(linearize_at_change(self));
        LM_TRY(solve_linear(self, effort));
        effort->iterations += before.iterations;
        effort->sweeps += before.sweeps;
        effort->gmres_iterations += before.gmres_iterations;
    }
    return LAMINA_OK;
}

/* The sweep's budget takes the gain -L u as source - rate x change. */
static lamina_status find_final_gains(const lm_face_step *self) {
    const lm_layers *layers = self->iteration->layers;
    LM_TRY(lm_layers_share(layers, self->change, layers->count));
    lm_horizontal_apply(&self->horizontal,
                        (lm_flux_job){LM_INFLOWS, self->change, .result = self->load});
    if (!self->has_old_gains)
        lm_horizontal_apply(&self->horizontal, (lm_flux_job){LM_GAINS, self->q, .scale = 1,
                                                             .result = self->old_gains});
    lm_add_scaled(size_of(self), 1, self->old_gains, self->load);
    return LAMINA_OK;
}

lamina_status lm_finish_implicitly(lm_face_step *self, const lm_diagnostics *diagnostics) {
    const lm_array arrays[] = {view_of(self, self->own_rate),
                               view_of(self, self->load),
                               view_of(self, self->change),
                               view_of(self, self->q),
                               {.type = LM_BOOL, .data = self->is_held, .strides = {1}}};
    lm_lateral_terms lateral = {.change = &arrays[2], .held = &arrays[4]};
    if (diagnostics) {
        LM_TRY(find_final_gains(self));
        lateral.rate = &arrays[0];
        lateral.source = &arrays[1];
    }
    lm_tracer tracer = lm_columns_tracer(self->columns, self->index, self->field);
    tracer.values = &arrays[3];
    tracer.lateral = &lateral;
    tracer.diagnostics = diagnostics;
    return judge(self, lm_columns_run(self->columns, self->scheme, &tracer, 1));
}
