/* Horizontal diffusion within the implicit step. The limiter's factors are those of the step's
 * start, so the system is linear.
 *
 * With L the horizontal operator and D what it takes from each layer in proportion to its own
 * value, the column block B is the vertical step with D as one more sink. For the change x = u - q,
 *
 *     x - inverse(B) W (D - L) x = inverse(B) (the vertical step's load - W L q),
 *
 * and each inverse is a sweep with a horizontal gain as its source. */
#include "solver/faces/faces.h"

#include "scheme/check.h"
#include "solver/kernels.h"
#include "solver/vectors.h"

/* The stiffness from which multigrid repays its assembly. */
#define STIFF 8

/* Multigrid joins each layer to the same one in its neighbours, and to the next. If this share of
 * the columns have faces that join layers further apart, it repays only steps that are far stiffer.
 */
#define MISALIGNED_SHARE 0.2
#define STIFF_IF_MISALIGNED 100

static lm_array view_of(const lm_face_step *self, const double *array) {
    return lm_doubles(array, self->iteration->layers->count, 1);
}

static lamina_status judge(const lm_face_step *self, lm_sweep_outcome outcome) {
    const lm_layers *layers = self->iteration->layers;
    return lm_agree(layers->exchange.comm,
                    outcome.failed ? lm_overflow(layers->mesh, self->field, outcome.i) : LAMINA_OK);
}

static void clear_held_columns(const lm_face_step *self, double *x) {
    const lm_index n = self->iteration->layers->count;
    for (lm_index i = 0; self->horizontal.any_held && i < self->iteration->layers->mesh->owned; i++)
        if (self->horizontal.held[i])
            memset(x + i * n, 0, (size_t)n * sizeof *x);
}

/* Replaces the layers' horizontal `gains` by the change that the columns make of them: alone, or
 * `with_load` together with all else that acts in a column. */
static lamina_status solve_columns(const lm_face_step *self, bool with_load, double *gains) {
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
    sweep.tracers = &tracer;
    sweep.tracer_count = 1;
    const lm_sweep_outcome outcome = lm_sweep_run(&sweep);
    clear_held_columns(self, gains);
    return judge(self, outcome);
}

/* result = (D - L) x */
static lamina_status find_gains(const lm_face_step *self, double *x, double *result) {
    const lm_layers *layers = self->iteration->layers;
    LM_TRY(lm_layers_share(layers, x, layers->count));
    lm_flux_pass pass = lm_flux_pass_start(&self->horizontal,
                                           (lm_flux_job){LM_INFLOWS, x, .result = result}, false);
    while (lm_flux_pass_continue(&pass))
        pass.job.result = result + pass.columns.end * layers->count;
    return LAMINA_OK;
}

static lm_index size_of(const lm_face_step *self) {
    return self->iteration->layers->mesh->owned * self->iteration->layers->count;
}

static lamina_status defect(void *context, bool with_load, double *x, double *result) {
    const lm_face_step *self = context;
    LM_TRY(find_gains(self, x, result));
    LM_TRY(solve_columns(self, false, result));
    lm_vectors_combine(size_of(self), 1 + with_load, (const double *[]){x, self->load},
                       (double[]){1, -1}, -1, result);
    return LAMINA_OK;
}

static lamina_status scaled_load(void *context, double *result) {
    const lm_face_step *self = context;
    memcpy(result, self->load, (size_t)size_of(self) * sizeof *result);
    return LAMINA_OK;
}

static bool is_aligned(const lm_faces *faces, lm_index i) {
    const lm_graph *graph = &faces->layers->mesh->graph;
    for (lm_index slot = graph->starts[i] + 1; faces->level && slot < graph->starts[i + 1];
         slot++) {
        const lm_shifts *shifts = lm_shifts_of(faces, i, slot);
        for (lm_index k = 0; faces->weights[slot] != 0 && k < faces->layers->count;
             k += faces->width, shifts++)
            if (shifts->first < -1 || shifts->end > 2)
                return false;
    }
    return true;
}

LM_WIDE static lm_stiffness stiffness_of(const void *context, lm_index i) {
    const lm_face_step *self = context;
    const lm_layers *layers = self->iteration->layers;
    const double *h = layers->thickness + i * layers->count;
    const double *rate = self->own_rate + i * layers->count;
    lm_stiffness sum = {0, self->scheme.mass * lm_add_up(layers->count, h)};
    sum.lost = self->scheme.rate * lm_dot(layers->count, h, rate);
    for (lm_index k = layers->active[i].low;
         !lm_input_is_zero(&self->field->sink) && k < layers->active[i].high; k++)
        sum.kept += self->scheme.rate * h[k] * lm_read(&self->field->sink.view, i, k);
    return sum;
}

static lamina_status choose_preconditioner(const lm_face_step *self, int *chosen) {
    const lm_layers *layers = self->iteration->layers;
    LM_TRY(lm_choose_preconditioner(layers, STIFF, stiffness_of, self, chosen));
    if (*chosen != LM_MULTIGRID || layers->problem->preconditioner != LM_AUTO)
        return LAMINA_OK;
    lm_sum excess = {0};
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            excess.high += !is_aligned(self->horizontal.conductances.faces, i) - MISALIGNED_SHARE;
    LM_TRY(lm_comm_sum(layers->exchange.comm, &excess, 1));
    return excess.high > 0
               ? lm_choose_preconditioner(layers, STIFF_IF_MISALIGNED, stiffness_of, self, chosen)
               : LAMINA_OK;
}

/* Leaves -L q in `load`. Held columns count at their u from here on. */
lamina_status lm_linearize_faces(lm_face_step *self) {
    const lm_layers *layers = self->iteration->layers;
    if (self->horizontal.has_open_sides) {
        self->brought = lm_hold_columns(self, self->scheme.theta, self->q);
        LM_TRY(lm_layers_share(layers, self->q, layers->count));
    }
    lm_horizontal_apply(&self->horizontal,
                        (lm_flux_job){LM_GAINS_AND_RATES, self->q, .scale = 1, .result = self->load,
                                      .rates = self->own_rate},
                        true);
    lm_find_column_balances(self);
    return LAMINA_OK;
}

static lamina_status restore_totals_and_bounds(const lm_face_step *self, lm_effort *effort) {
    const lm_balance balance = {self->iteration->layers,
                                &self->iteration->basins,
                                lm_implicit_storage,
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
    clear_held_columns(self, self->change);
    return LAMINA_OK;
}

lamina_status lm_solve_implicitly(lm_face_step *self, lm_effort *effort) {
    lm_iteration *iteration = self->iteration;
    *effort = (lm_effort){0};
    LM_TRY(lm_linearize_faces(self));
    LM_TRY(solve_columns(self, true, self->load));
    int preconditioner = LM_AUTO;
    LM_TRY(choose_preconditioner(self, &preconditioner));
    if (preconditioner != LM_COLUMNS) {
        LM_TRY(lm_iteration_need_assembly(iteration));
        LM_TRY(lm_assemble_for_faces(&iteration->assembly, &self->horizontal, self->field,
                                     self->scheme));
    }
    LM_TRY(lm_iterate(iteration,
                      (lm_scaled_system){defect, scaled_load, self, NULL, self->field->values.key},
                      preconditioner, self->change, effort));
    return restore_totals_and_bounds(self, effort);
}

/* The sweep's budget takes the gain -L u as source - rate x change. */
static lamina_status find_final_gains(const lm_face_step *self) {
    LM_TRY(find_gains(self, self->change, self->load));
    lm_horizontal_apply(&self->horizontal,
                        (lm_flux_job){LM_GAINS, self->q, .scale = 1, .result = self->old_gains},
                        false);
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
