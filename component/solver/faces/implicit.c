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

#include "base/threads.h"

#include <string.h>

/* A step is solved again, so many times at most, while its correction is above this part of the
 * field's range. */
#define LARGE_CORRECTION 0.009
enum { MOST_ROUNDS = 4 };

static lm_array view_of(const lm_face_step *self, const double *array) {
    return lm_doubles(array, self->iteration->layers->count, 1);
}

/* The first failure of any part, on any rank. */
static lamina_status judge(const lm_face_step *self, const lm_sweep_outcome *outcomes, int count) {
    lamina_status status = LAMINA_OK;
    for (int part = 0; part < count && status == LAMINA_OK; part++)
        status = lm_columns_judge(self->columns, outcomes[part]);
    return lm_agree(self->iteration->layers->exchange.comm, status);
}

static void clear_held_columns(const lm_face_step *self, lm_interval columns, double *x) {
    const lm_index n = self->iteration->layers->count;
    for (lm_index i = columns.first; self->horizontal.any_held && i < columns.end; i++)
        if (self->horizontal.held[i])
            memset(x + i * n, 0, (size_t)n * sizeof *x);
}

/* Replaces the horizontal `gains` of a part's columns by the change that the columns make of
 * them: alone, or `with_load` together with all else that acts in a column. */
static lm_sweep_outcome solve_columns(const lm_face_step *self, int part, lm_interval columns,
                                      bool with_load, double *gains) {
    const lm_array arrays[] = {view_of(self, self->own_rate), view_of(self, gains),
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
    sweep.scratch += part * lm_sweep_scratch_size(sweep.layers);
    sweep.tracers = &tracer;
    sweep.tracer_count = 1;
    const lm_sweep_outcome outcome = lm_sweep_run(&sweep);
    clear_held_columns(self, columns, gains);
    return outcome;
}

typedef struct {
    const lm_face_step *step;
    const lm_jacobi *jacobi;
    lm_sweep_outcome *outcomes; /* per part */
} shared_job;

static void solve_loaded_part(void *context, int part) {
    const shared_job *all = context;
    const lm_face_step *self = all->step;
    all->outcomes[part] =
        solve_columns(self, part, self->horizontal.parts[part].columns, true, self->load);
}

/* J x is inverse(B) W (D - L) x. Each strip of columns goes through all stages at once. It stays in
 * one place, in the caches, and the array of all columns that the sweep wants slides along it. */
static void sweep_part(void *context, int part) {
    const shared_job *all = context;
    const lm_face_step *self = all->step;
    const lm_layers *layers = self->iteration->layers;
    const lm_index n = layers->count;
    const lm_index length = lm_strip_length(layers);
    const lm_index place = (layers->mesh->owned / length + 1 + part) * length;
    double *strip = self->strips + place * n;
    lm_flux_pass pass = lm_flux_pass_start(
        &self->horizontal, part,
        (lm_flux_job){LM_INFLOWS, all->jacobi->x, .result = strip,
                      .ahead = {all->jacobi->load, all->jacobi->result, self->own_rate},
                      .ahead_count = 3});
    lm_jacobi_loop *update = LM_WIDEST_OF(lm_jacobi_update, layers->problem->instructions);
    lm_sweep_outcome outcome = {0};
    while (!outcome.failed && lm_flux_pass_continue(&pass)) {
        const lm_interval columns = pass.columns;
        outcome =
            solve_columns(self, part, columns, false, self->strips + (place - columns.first) * n);
        self->squares[columns.first / length] =
            update(all->jacobi, columns.first * n, (columns.end - columns.first) * n, strip);
    }
    all->outcomes[part] = outcome;
}

/* The squares are added in the strips' order, so that the threads change no bit. */
static lamina_status jacobi(void *context, lm_jacobi *sweep) {
    const lm_face_step *self = context;
    const lm_layers *layers = self->iteration->layers;
    const int parts = self->horizontal.part_count;
    LM_TRY(lm_layers_share(layers, sweep->x, layers->count));
    lm_sweep_outcome outcomes[LM_MAX_THREADS];
    lm_run_parts(parts, sweep_part, &(shared_job){self, sweep, outcomes});
    lm_sum sums[2] = {{0}}; /* the squares, and the parts that failed */
    for (lm_index strip = 0; strip * lm_strip_length(layers) < layers->mesh->owned; strip++)
        sums[0].high += self->squares[strip];
    for (int part = 0; part < parts; part++)
        sums[1].high += outcomes[part].failed;
    LM_TRY(lm_comm_sum(layers->exchange.comm, sums, 2));
    sweep->squares = lm_sum_value(sums[0]);
    return sums[1].high > 0 ? judge(self, outcomes, parts) : LAMINA_OK;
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
    clear_held_columns(self, (lm_interval){0, self->iteration->layers->mesh->owned}, self->change);
    return LAMINA_OK;
}

/* For the gains that are in `load`. */
static lamina_status solve_linear(lm_face_step *self, lm_effort *effort) {
    lm_iteration *iteration = self->iteration;
    *effort = (lm_effort){0};
    lm_sweep_outcome outcomes[LM_MAX_THREADS];
    lm_run_parts(self->horizontal.part_count, solve_loaded_part,
                 &(shared_job){self, NULL, outcomes});
    LM_TRY(judge(self, outcomes, self->horizontal.part_count));
    int preconditioner = LM_AUTO;
    bool takes_sweeps = false;
    lm_chebyshev sweeps = {.jacobi = jacobi, .context = self};
    LM_TRY(lm_choose_for_faces(self, &preconditioner, &takes_sweeps, &sweeps));
    if (preconditioner != LM_COLUMNS) {
        LM_TRY(lm_iteration_need_assembly(iteration));
        LM_TRY(lm_assemble(&iteration->assembly, self->field, self->scheme,
                           (lm_system_form){.faces = &self->horizontal}));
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
    *far = most[0] > LARGE_CORRECTION * (most[1] + most[2]) + self->horizontal.noise;
    return LAMINA_OK;
}

lamina_status lm_refine_implicit_step(lm_face_step *self, lm_effort *effort) {
    bool far = lm_has_profiles(&self->horizontal) && lm_is_monotone(self->scheme);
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
    return lm_agree(self->iteration->layers->exchange.comm,
                    lm_columns_run(self->columns, self->scheme, &tracer, 1));
}
