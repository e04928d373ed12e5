/* A field's step along its path: the sweep, the faces or the assembled system, with a nonlinear
 * iteration round either of the last two, and explicit sub-steps before. */
#include "api/instance.h"

#include "scheme/check.h"

#include <string.h>

static const lm_problem *problem_of(const lm_step *step) {
    return &step->self->settings.problem;
}

/* Of the fields from `first` on that make one vector, or of that one field. */
static lm_laws laws_of(const lm_step *step, int first) {
    lamina *self = step->self;
    const lm_problem *problem = problem_of(step);
    return (lm_laws){problem,
                     self->mesh,
                     &self->layers,
                     &self->pool,
                     &problem->fields[first],
                     &self->effective[first],
                     .scheme = step->scheme};
}

static const lm_diagnostics *diagnostics_of(const lm_step *step, int f) {
    return problem_of(step)->fields[f].diagnostics ? &step->self->fields[f].diagnostics : NULL;
}

static lm_tracer tracer_of(const lm_step *step, int f) {
    lm_tracer tracer = lm_columns_tracer(&step->self->columns, f, &step->self->effective[f].field);
    tracer.diagnostics = diagnostics_of(step, f);
    return tracer;
}

static lamina_status judge(const lm_step *step, lm_sweep_outcome outcome) {
    if (!outcome.failed)
        return LAMINA_OK;
    const lm_field *field = &problem_of(step)->fields[outcome.tracer];
    if (outcome.unconverged)
        return lm_unconverged(problem_of(step), step->self->mesh, field, outcome.i);
    return (outcome.law_failed ? lm_bed_law_failed : lm_overflow)(step->self->mesh, field,
                                                                  outcome.i);
}

/* ---- The assembled system ---- */

static lamina_status write_assembled(const lm_step *step, int f, const double *result) {
    lamina *self = step->self;
    const lm_field *field = &problem_of(step)->fields[f];
    const lm_array *values = &field->values.view;
    lm_field_state *state = &self->fields[f];
    const lm_index n = self->layers.count;
    if (!state->backup)
        state->backup = lm_pool_reserve(&self->pool, self->mesh->owned * n);
    if (!state->backup)
        return LM_OUT_OF_MEMORY();
    lm_index overflow = -1;
    for (lm_index i = self->mesh->owned - 1; i >= 0; i--) {
        for (lm_index k = self->layers.given[i].low; k < self->layers.given[i].high; k++) {
            state->backup[i * n + k] = lm_read(values, i, k);
            lm_write_at(values, lm_offset(values, i, 0, k), result[i * n + k]);
            overflow =
                values->type == LAMINA_FLOAT && fabs(result[i * n + k]) > FLT_MAX ? i : overflow;
        }
    }
    state->is_backed_up = true;
    return overflow < 0 ? LAMINA_OK : lm_overflow(self->mesh, field, overflow);
}

static lamina_status commit_assembled(const lm_step *step, int f, const double *result, double *u) {
    lamina *self = step->self;
    lm_assembly *assembly = &self->iteration.assembly;
    if (diagnostics_of(step, f)) {
        LM_TRY(lm_assemble(assembly, &self->effective[f].field, step->scheme, LM_UNMIXED_SYSTEM));
        LM_TRY(
            lm_diagnose(assembly, u, result, diagnostics_of(step, f), self->fields[f].statistics));
    }
    return lm_agree(&self->comm, write_assembled(step, f, result));
}

static lamina_status solve_assembled(const lm_step *step, int f) {
    lamina *self = step->self;
    LM_TRY(lm_assemble(&self->iteration.assembly, &self->effective[f].field, step->scheme,
                       LM_WHOLE_SYSTEM));
    LM_TRY(lm_coupled_solve(&self->coupled, self->fields[f].neighbours, &self->fields[f].effort));
    return commit_assembled(step, f, self->coupled.result, self->coupled.change);
}

/* ---- The faces ---- */

static lamina_status start_faces(const lm_step *step, int f) {
    lamina *self = step->self;
    return lm_face_step_start(&self->faces, f, &self->effective[f].field, step->scheme,
                              self->fields[f].takes_substeps);
}

static lamina_status commit_faces(const lm_step *step, int f) {
    lm_face_step *faces = &step->self->faces;
    LM_TRY(lm_finish_implicitly(faces, diagnostics_of(step, f)));
    lm_write_held_columns(faces);
    return diagnostics_of(step, f) ? lm_add_up_budget(step, f, faces) : LAMINA_OK;
}

static lamina_status solve_by_faces(const lm_step *step, int f) {
    LM_TRY(lm_solve_implicitly(&step->self->faces, f, &step->self->effective[f].field, step->scheme,
                               &step->self->fields[f].effort));
    LM_TRY(lm_refine_implicit_step(&step->self->faces, &step->self->fields[f].effort));
    return commit_faces(step, f);
}

/* The field then starts from their result. A first component's must outlast the second's. */
static lamina_status take_substeps(const lm_step *step, int f, bool keeps_copy) {
    lamina *self = step->self;
    lm_effective *effective = &self->effective[f];
    const lm_index cells = self->mesh->owned * self->layers.count;
    LM_TRY(start_faces(step, f));
    LM_TRY(lm_step_explicitly(&self->faces, &self->fields[f].effort));
    self->fields[f].brought = self->faces.brought;
    if (keeps_copy && !effective->values)
        effective->values = lm_pool_reserve(&self->pool, cells);
    if (keeps_copy) {
        LM_TRY(lm_agree(&self->comm, lm_pool_status(&self->pool)));
        memcpy(effective->values, self->faces.q, (size_t)cells * sizeof(double));
    }
    effective->field.values.view =
        lm_doubles(keeps_copy ? effective->values : self->faces.q, self->layers.count, 1);
    effective->field.horizontal_diffusivity = (lm_input){.location = LAMINA_AT_LAYERS};
    effective->field.lateral.by_mesh_tag = self->closed_sides;
    return LAMINA_OK;
}

/* The vertical step has moved the columns that a lateral value holds. */
static lamina_status finish_substeps(const lm_step *step, int f) {
    lamina *self = step->self;
    lm_face_step *faces = &self->faces;
    lm_field_state *state = &self->fields[f];
    faces->index = f;
    faces->brought = state->brought;
    faces->horizontal.any_held =
        lm_find_held_columns(&self->layers, &problem_of(step)->fields[f], faces->horizontal.held);
    lm_write_held_columns(faces);
    if (!diagnostics_of(step, f))
        return LAMINA_OK;
    lm_sum brought = {faces->brought, 0};
    LM_TRY(lm_comm_sum(&self->comm, &brought, 1));
    state->statistics[LAMINA_CHANGE] += lm_sum_value(brought);
    state->statistics[LAMINA_THROUGH_SIDES] += lm_sum_value(brought);
    return LAMINA_OK;
}

/* ---- A scalar or a vector ---- */

static lamina_status commit_iterate(const lm_step *step, int f, int component) {
    lamina *self = step->self;
    if (self->fields[f].path == LM_ASSEMBLED)
        return commit_assembled(step, f, self->nonlinear.result[component],
                                self->nonlinear.solution[component]);
    LM_TRY(start_faces(step, f));
    LM_TRY(lm_linearize_faces(&self->faces));
    memcpy(self->faces.change, self->nonlinear.solution[component],
           (size_t)(self->mesh->owned * self->layers.count) * sizeof(double));
    return commit_faces(step, f);
}

static lamina_status solve_nonlinear(lm_step step, const lm_laws *laws, int first) {
    lamina *self = step.self;
    const bool by_faces = self->fields[first].path == LM_BY_FACES;
    LM_TRY(lm_need_nonlinear(self));
    lm_nonlinear_solve solve = {laws,
                                &self->columns,
                                by_faces ? NULL : &self->coupled,
                                by_faces ? &self->faces : NULL,
                                &self->points,
                                .neighbours = self->fields[first].neighbours};
    LM_TRY(lm_nonlinear_iterate(&self->nonlinear, &solve));
    step.scheme = solve.newton.scheme;
    for (int c = 0, f = first; c < laws->given->component_count; c++, f++) {
        solve.efforts[c].substeps = self->fields[f].effort.substeps;
        self->fields[f].effort = solve.efforts[c];
        self->fields[f].statistics[LAMINA_NONLINEAR_ITERATIONS] = solve.iterations;
        LM_TRY(commit_iterate(&step, f, c));
    }
    lm_finish_columns(&solve.newton);
    return LAMINA_OK;
}

/* Local. In a linear step a quadratic drag is what the columns would have by themselves. */
static lamina_status reduce_fields(const lm_step *step, lm_laws *laws, int first) {
    lamina *self = step->self;
    const int count = laws->given->component_count;
    /* The sweep finds bad data itself, but the laws could hide it, and the assembly would not. */
    for (int c = 0; c < count; c++)
        if (self->fields[first].path == LM_ASSEMBLED || lm_has_laws(&laws->given[c]))
            LM_TRY(lm_check_field(laws->problem, self->mesh, &laws->given[c], step->scheme));
    lm_tracer tracers[LM_MAX_COMPONENTS] = {tracer_of(step, first),
                                            tracer_of(step, first + count - 1)};
    lm_sweep sweep = lm_columns_sweep(&self->columns, step->scheme, laws->given);
    sweep.tracers = tracers;
    sweep.tracer_count = count;
    for (int wall = LM_SURFACE; !self->fields[first].is_nonlinear && wall >= LM_BOTTOM; wall--) {
        if (!lm_has_quadratic_drag(&tracers->walls[wall]))
            continue;
        LM_TRY(judge(step, lm_sweep_find_drags(&sweep, wall)));
        laws->found_drags[wall] = tracers->found_drag[wall];
    }
    return lm_apply_laws(laws);
}

static lamina_status solve_implicit_part(const lm_step *step, lm_laws *laws, int first) {
    lamina *self = step->self;
    const int count = laws->given->component_count;
    const lm_path path = self->fields[first].path;
    if (path == LM_SWEPT) {
        const lm_tracer tracers[] = {tracer_of(step, first), tracer_of(step, first + count - 1)};
        return lm_agree(&self->comm,
                        judge(step, lm_columns_run(&self->columns, step->scheme, tracers, count)));
    }
    LM_TRY(lm_agree(&self->comm, reduce_fields(step, laws, first)));
    if (path == LM_ASSEMBLED)
        LM_TRY(lm_need_coupled(self));
    if (self->fields[first].is_nonlinear)
        return solve_nonlinear(*step, laws, first);
    for (int f = first; f < first + count; f++)
        LM_TRY((path == LM_ASSEMBLED ? solve_assembled : solve_by_faces)(step, f));
    return LAMINA_OK;
}

static bool stands_alone(const lm_field_state *state) {
    return state->path != LM_SWEPT || state->takes_substeps;
}

/* A field, or a vector's components, that cannot wait for the sweep of all the others. */
static lamina_status solve_alone(lm_step *step, int first) {
    lamina *self = step->self;
    lm_laws laws = laws_of(step, first);
    const int count = laws.given->component_count;
    const lm_field_state *state = &self->fields[first];
    LM_TRY(state->takes_substeps || state->path == LM_BY_FACES ? lm_need_faces(step)
                                                               : lm_need_layers(step));
    for (int c = 0; c < count && laws.given->content; c++)
        LM_TRY(lm_agree(&self->comm, lm_convert_content(&laws, c)));
    for (int c = 0; c < count && state->takes_substeps; c++)
        LM_TRY(take_substeps(step, first + c, c + 1 < count));
    LM_TRY(solve_implicit_part(step, &laws, first));
    for (int f = first; f < first + count && state->takes_substeps; f++) {
        if (state->path == LM_SWEPT && diagnostics_of(step, f))
            LM_TRY(lm_add_up_budget(step, f, NULL));
        LM_TRY(finish_substeps(step, f));
    }
    for (int f = first; f < first + count; f++)
        LM_TRY(lm_comm_max(&self->comm, &self->fields[f].effort.correction, 1));
    return LAMINA_OK;
}

/* Local. One pass serves all that lie in layers. Those on interfaces may each have their own
 * distances, and go by themselves. */
static lamina_status sweep_the_rest(const lm_step *step) {
    lamina *self = step->self;
    const lm_problem *problem = problem_of(step);
    int count = 0;
    for (int f = 0; f < problem->field_count; f++) {
        const lm_field *field = &problem->fields[f];
        if (stands_alone(&self->fields[f]))
            continue;
        if (!self->mesh->connected)
            LM_TRY(lm_check_input(problem, self->mesh, &field->horizontal_diffusivity));
        self->tracers[count++] = tracer_of(step, f);
        if (field->location == LM_IN_LAYERS || field->component + 1 < field->component_count)
            continue;
        count -= field->component_count;
        LM_TRY(judge(step, lm_columns_run(&self->columns, step->scheme, self->tracers + count,
                                          field->component_count)));
    }
    return count > 0
               ? judge(step, lm_columns_run(&self->columns, step->scheme, self->tracers, count))
               : LAMINA_OK;
}

lamina_status lm_solve_fields(lm_step *step) {
    lamina *self = step->self;
    const lm_problem *problem = problem_of(step);
    lamina_status status = LAMINA_OK;
    for (int f = 0; status == LAMINA_OK && f < problem->field_count; f++) {
        const lm_laws laws = laws_of(step, f);
        status = lm_start_effective(&laws);
    }
    for (int f = 0; f < problem->field_count; f += problem->fields[f].component_count) {
        if (!stands_alone(&self->fields[f]))
            continue;
        LM_TRY(lm_agree(&self->comm, status));
        LM_TRY(solve_alone(step, f));
    }
    /* What is left needs no other rank, so one agreement serves. */
    LM_TRY(lm_agree(&self->comm, status == LAMINA_OK ? sweep_the_rest(step) : status));
    for (int f = 0; f < problem->field_count; f++) {
        lm_field_state *state = &self->fields[f];
        if (!stands_alone(state) && diagnostics_of(step, f))
            LM_TRY(lm_add_up_budget(step, f, NULL));
        if (state->path == LM_SWEPT && state->is_nonlinear) {
            state->statistics[LAMINA_NONLINEAR_ITERATIONS] =
                lm_columns_iterations(&self->columns, f);
            LM_TRY(lm_comm_max(&self->comm, &state->statistics[LAMINA_NONLINEAR_ITERATIONS], 1));
        }
    }
    return LAMINA_OK;
}

void lm_restore_fields(lamina *self) {
    const lm_problem *problem = &self->settings.problem;
    const lm_index n = problem->layer_count;
    lm_columns_undo(&self->columns);
    for (int f = 0; f < problem->field_count; f++) {
        const lm_array *values = &problem->fields[f].values.view;
        for (lm_index i = 0; self->fields[f].is_backed_up && i < self->mesh->owned; i++)
            for (lm_index k = self->layers.given[i].low; k < self->layers.given[i].high; k++)
                lm_write_at(values, lm_offset(values, i, 0, k), self->fields[f].backup[i * n + k]);
    }
}
