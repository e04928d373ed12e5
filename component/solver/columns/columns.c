#include "solver/columns/columns.h"

#include "base/threads.h"
#include "solver/nonlinear/nonlinear.h"

static lm_index start_of_part(const lm_columns *self, int part) {
    const lm_index tiles = (self->mesh->owned + LM_TILE_LANES - 1) / LM_TILE_LANES;
    const lm_index start = tiles * part / self->problem->threads * LM_TILE_LANES;
    return start < self->mesh->owned ? start : self->mesh->owned;
}

/* Of the largest part. */
static lm_index law_space_size(const lm_columns *self) {
    return lm_law_space_size(start_of_part(self, 1) + LM_TILE_LANES, self->problem->layer_count);
}

void lm_columns_create(lm_columns *self, lm_pool *pool, const lm_problem *problem,
                       const lamina_mesh *mesh) {
    const lm_index fields = problem->field_count;
    const int threads = problem->threads;
    *self =
        (lm_columns){problem,
                     mesh,
                     {.type = LM_BOOL, .data = mesh->masked, .strides = {1}},
                     lm_pool_reserve(pool, threads * lm_sweep_scratch_size(problem->layer_count)),
                     LM_NEW(pool, lm_tracer, (threads * fields)),
                     LM_NEW(pool, lm_undo, (threads * fields)),
                     .found_drags = lm_pool_reserve(pool, fields * LM_WALL_COUNT * mesh->owned)};
    self->iterations = LM_NEW(pool, int, (threads * fields));
    for (lm_index at = 0; !pool->failed && at < threads * fields; at++) {
        const int part = (int)(at % threads);
        const lm_index columns = start_of_part(self, part + 1) - start_of_part(self, part);
        const bool has_laws = lm_has_any_law(&problem->fields[at / threads].material);
        double *memory = lm_pool_reserve(
            pool, lm_sweep_undo_size(columns, 1 + 2 * has_laws, problem->layer_count));
        if (memory)
            self->undos[at] =
                lm_sweep_undo_in(memory, columns, 1 + 2 * has_laws, problem->layer_count);
        if (has_laws && !self->law_spaces)
            self->law_spaces = lm_pool_reserve(pool, threads * law_space_size(self));
    }
}

lm_method lm_method_of(const lm_problem *problem) {
    return (lm_method){problem->vertical, problem->two_stage, problem->parabolic_walls,
                       problem->theta};
}

/* An input that the configuration has, even if it is the number 0. */
static const lm_array *if_given(const lm_input *input) {
    return input->key ? &input->view : NULL;
}

/* The sweep spares itself a term that is NULL. */
static const lm_array *array_of_term(const lm_input *input) {
    return lm_roles[input->role].zero_counts ? if_given(input) : lm_array_of(input);
}

lm_sweep lm_columns_sweep(const lm_columns *self, lm_scheme scheme, const lm_field *field) {
    const lm_problem *problem = self->problem;
    scheme.empty_thickness = problem->empty_thickness;
    return (lm_sweep){.scheme = scheme,
                      .layers = problem->layer_count,
                      .axis = LM_ACROSS_I,
                      .end = self->mesh->owned,
                      .rows = 1,
                      .thickness = &problem->thickness.view,
                      .land = self->mesh->masked ? &self->land : NULL,
                      .first_layer = if_given(&problem->first),
                      .last_layer = if_given(&problem->last),
                      .index_base = problem->index_base,
                      .counted_down = problem->top_down,
                      .on_interfaces = field->on_interfaces,
                      .transposed = problem->transpose,
                      .checks_wall_kv = true,
                      .instructions = problem->instructions,
                      .scratch = self->scratch};
}

static lm_sweep_wall wall_of(const lm_wall *wall) {
    lm_sweep_wall made = {wall->kind, .value = lm_array_of(&wall->value),
                          .coefficient = lm_array_of(&wall->coefficient)};
#define TAKE(ROLE, member, ...) made.member = array_of_term(&wall->member);
    LM_WALL_TERMS(TAKE)
#undef TAKE
    return made;
}

lm_tracer lm_columns_tracer(const lm_columns *self, int index, const lm_field *field) {
    const lm_array *own = &self->problem->fields[index].values.view;
    const lm_index owned = self->mesh->owned;
    double *drags =
        self->found_drags + (lm_index)(index - field->component) * LM_WALL_COUNT * owned;
    const bool has_laws = !field->is_reduced && lm_has_any_law(&field->material);
    lm_tracer tracer = {
        .values = lm_same_array(own, &field->values.view) ? own : &field->values.view,
        .result = own,
        .walls = {wall_of(&field->walls[LM_BOTTOM]), wall_of(&field->walls[LM_SURFACE])},
        .content = field->content,
        .implicit_sinks = field->implicit_sinks,
        .signed_sink = !field->sink.nonnegative,
        .depositing = field->depositing,
        .reduced = field->is_reduced,
        .material = has_laws ? &self->problem->fields[index].material : NULL,
        .id = index,
        .found_drag = {drags, drags + owned}};
#define TAKE(ROLE, member, input, ...) tracer.member = array_of_term(&field->input);
    LM_FIELD_TERMS(TAKE)
#undef TAKE
    /* Only a drag or a law joins the components. */
    tracer.second_component =
        field->component > 0 && (has_laws || lm_has_quadratic_drag(&tracer.walls[LM_BOTTOM]) ||
                                 lm_has_quadratic_drag(&tracer.walls[LM_SURFACE]));
    return tracer;
}

static lm_sweep part_of(const lm_columns *self, lm_scheme scheme, int field, int part) {
    const lm_problem *problem = self->problem;
    lm_sweep sweep = lm_columns_sweep(self, scheme, &problem->fields[field]);
    sweep.first = start_of_part(self, part);
    sweep.end = start_of_part(self, part + 1);
    sweep.tracers = self->tracers + (lm_index)part * problem->field_count;
    sweep.scratch += part * lm_sweep_scratch_size(problem->layer_count);
    sweep.law_space = self->law_spaces ? self->law_spaces + part * law_space_size(self) : NULL;
    return sweep;
}

static lm_undo *undo_of(const lm_columns *self, int field, int part) {
    return &self->undos[(lm_index)field * self->problem->threads + part];
}

typedef struct {
    const lm_columns *self;
    lm_scheme scheme;
    const lm_tracer *tracers;
    int count;
    lm_sweep_outcome *outcomes; /* per part */
} shared_job;

static void run_part(void *context, int part) {
    const shared_job *job = context;
    const lm_columns *self = job->self;
    lm_sweep sweep = part_of(self, job->scheme, job->tracers->id, part);
    sweep.tracer_count = job->count;
    for (int t = 0; t < job->count; t++) {
        sweep.tracers[t] = job->tracers[t];
        sweep.tracers[t].undo = *undo_of(self, job->tracers[t].id, part);
    }
    job->outcomes[part] = sweep.law_space ? lm_sweep_with_laws(&sweep) : lm_sweep_run(&sweep);
    for (int t = 0; t < job->count && !job->outcomes[part].failed; t++) {
        const lm_tracer *done = &sweep.tracers[t];
        *undo_of(self, done->id, part) = done->undo;
        self->iterations[done->id * self->problem->threads + part] = done->iterations;
    }
}

lamina_status lm_columns_run(const lm_columns *self, lm_scheme scheme, const lm_tracer *tracers,
                             int count) {
    lm_sweep_outcome outcomes[LM_MAX_THREADS];
    lm_run_parts(self->problem->threads, run_part,
                 &(shared_job){self, scheme, tracers, count, outcomes});
    for (int part = 0; part < self->problem->threads; part++)
        LM_TRY(lm_columns_judge(self, outcomes[part]));
    return LAMINA_OK;
}

int lm_columns_iterations(const lm_columns *self, int field) {
    const int *own = self->iterations + (lm_index)(field - self->problem->fields[field].component) *
                                            self->problem->threads;
    int most = 0;
    for (int part = 0; part < self->problem->threads; part++)
        most = own[part] > most ? own[part] : most;
    return most;
}

void lm_columns_forget(const lm_columns *self) {
    for (lm_index at = 0; at < (lm_index)self->problem->threads * self->problem->field_count; at++)
        self->undos[at].count = 0;
}

void lm_columns_undo(const lm_columns *self) {
    for (int f = 0; f < self->problem->field_count; f++) {
        for (int part = 0; part < self->problem->threads; part++) {
            lm_sweep sweep = part_of(self, (lm_scheme){0}, f, part);
            sweep.tracer_count = 1;
            *sweep.tracers = (lm_tracer){.result = &self->problem->fields[f].values.view,
                                         .undo = *undo_of(self, f, part)};
            lm_sweep_undo(&sweep);
        }
    }
}
