/* The three paths of a field: the sweep, its assembled system, or a nonlinear iteration on that. */
#include "api/instance.h"

#include "scheme/check.h"
#include "solver/sweep/sweep.h"

static const lm_problem *problem_of(const lm_step *step) {
    return &step->self->settings.problem;
}

static lamina_status prepare_to_assemble(lm_step *step, int f) {
    lamina *self = step->self;
    const lm_problem *problem = problem_of(step);
    LM_TRY(lm_need_layers(step));
    LM_TRY(lm_agree(&self->comm,
                    lm_check_field(problem, self->mesh, &problem->fields[f], step->steady)));
    return lm_need_coupled(self);
}

/* While the field still has its old values. */
static lamina_status assemble_for_budget(const lm_step *step, int f) {
    if (!problem_of(step)->fields[f].diagnostics)
        return LAMINA_OK;
    return lm_assemble(&step->self->coupled.assembly, &step->self->effective[f].field, step->scheme,
                       true);
}

static lamina_status diagnose(const lm_step *step, int f, double *u) {
    lm_field_state *state = &step->self->fields[f];
    if (!problem_of(step)->fields[f].diagnostics)
        return LAMINA_OK;
    return lm_diagnose(&step->self->coupled.assembly, u, step->steady ? 1 : step->dt,
                       &state->diagnostics, state->statistics);
}

static lamina_status commit(const lm_step *step, int f, const double *result, double *u) {
    lamina *self = step->self;
    LM_TRY(assemble_for_budget(step, f));
    lm_backup_and_write(&self->fields[f].backup, problem_of(step), &problem_of(step)->fields[f],
                        self->mesh->owned, self->layers.active, result);
    self->fields[f].done = true;
    return diagnose(step, f, u);
}

static lamina_status solve_assembled(lm_step *step, int f) {
    lamina *self = step->self;
    LM_TRY(prepare_to_assemble(step, f));
    LM_TRY(lm_assemble(&self->coupled.assembly, &self->effective[f].field, step->scheme, false));
    LM_TRY(lm_coupled_solve(&self->coupled, self->fields[f].neighbours, &self->fields[f].effort));
    return commit(step, f, self->coupled.result, self->coupled.change);
}

static lamina_status solve_nonlinear(lm_step *step, int first) {
    lamina *self = step->self;
    const lm_laws laws = lm_laws_of(step, first);
    for (int c = 0; c < laws.given->component_count; c++)
        LM_TRY(prepare_to_assemble(step, first + c));
    LM_TRY(lm_need_nonlinear(self));
    lm_nonlinear_solve solve = {&laws, &self->coupled, &self->points, step->scheme,
                                .neighbours = self->fields[first].neighbours};
    LM_TRY(lm_nonlinear_iterate(&self->nonlinear, &solve));
    for (int c = 0; c < laws.given->component_count; c++) {
        self->fields[first + c].effort = solve.efforts[c];
        self->fields[first + c].statistics[LAMINA_NONLINEAR_ITERATIONS] = solve.iterations;
        LM_TRY(commit(step, first + c, self->nonlinear.result[c], self->nonlinear.solution[c]));
    }
    return LAMINA_OK;
}

static lamina_status explain(const lm_step *step, const int *fields, int count,
                             lm_sweep_failure failure) {
    const lm_problem *problem = problem_of(step);
    LM_TRY(lm_check_geometry(problem, step->self->mesh));
    for (int m = 0; m < count; m++)
        LM_TRY(lm_check_field(problem, step->self->mesh, &problem->fields[fields[m]], false));
    return lm_overflow(step->self->mesh, &problem->fields[fields[failure.member]], failure.column);
}

/* Local. Takes along the later fields that have the same matrix, unless one needs diagnostics. */
static lamina_status sweep(const lm_step *step, int first) {
    lamina *self = step->self;
    const lm_problem *problem = problem_of(step);
    const lm_field *leader = &self->effective[first].field;
    lm_sweep work = {problem, .scheme = step->scheme, .end = self->mesh->owned,
                     .scratch = self->sweep_scratch};
    int fields[LM_MAX_MEMBERS];
    for (int f = first; f < problem->field_count && work.member_count < LM_MAX_MEMBERS; f++) {
        const lm_field *field = &self->effective[f].field;
        if (f > first &&
            (self->fields[f].done || self->fields[f].path != LM_SWEPT || leader->diagnostics ||
             field->diagnostics || !lm_have_same_matrix(leader, field)))
            continue;
        if (!self->mesh->connected)
            LM_TRY(lm_check_input(problem, self->mesh, &field->horizontal_diffusivity));
        self->fields[f].done = true;
        fields[work.member_count] = f;
        work.members[work.member_count++] = (lm_member){field, &self->fields[f].backup};
    }
    const lm_sweep_failure failure = lm_sweep_run(&work);
    return failure.column < 0 ? LAMINA_OK : explain(step, fields, work.member_count, failure);
}

/* The sweep still gives the result, so that asking for diagnostics changes no bit. */
static lamina_status sweep_and_diagnose(lm_step *step, int f) {
    lamina *self = step->self;
    const lm_assembly *assembly = &self->coupled.assembly;
    LM_TRY(prepare_to_assemble(step, f));
    LM_TRY(assemble_for_budget(step, f));
    LM_TRY(lm_agree(&self->comm, sweep(step, f)));
    double *u = self->coupled.change;
    lm_layers_gather(&self->layers, &assembly->field->values, u);
    for (lm_index at = 0; at < self->mesh->owned * self->layers.count; at++) {
        const double old = lm_vanished(self->layers.thickness[at]) ? 0 : 1 - step->scheme.theta;
        u[at] = old * assembly->q[at] + (1 - old) * (u[at] - assembly->reference);
    }
    return diagnose(step, f, u);
}

lamina_status lm_solve_fields(lm_step *step, lamina_status status) {
    const lm_problem *problem = problem_of(step);
    const lm_field_state *states = step->self->fields;
    for (int f = 0; f < problem->field_count; f++) {
        if (states[f].path != LM_SWEPT || problem->fields[f].diagnostics)
            LM_TRY(lm_agree(&step->self->comm, status));
        if (states[f].path == LM_NONLINEAR && !states[f].done)
            LM_TRY(solve_nonlinear(step, f));
        else if (states[f].path == LM_ASSEMBLED)
            LM_TRY(solve_assembled(step, f));
        else if (states[f].path == LM_SWEPT && problem->fields[f].diagnostics)
            LM_TRY(sweep_and_diagnose(step, f));
    }
    /* What is left needs no other rank, so one agreement serves. */
    for (int f = 0; status == LAMINA_OK && f < problem->field_count; f++)
        if (!states[f].done)
            status = sweep(step, f);
    return lm_agree(&step->self->comm, status == LAMINA_OK ? lm_check_floats(step->self) : status);
}
