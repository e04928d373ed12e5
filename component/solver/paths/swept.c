/* The path of independent columns. One pass of the sweep serves a whole group. */
#include "solver/paths/paths.h"

lm_tracer lm_tracer_of(const lm_solver *solver, int field) {
    lm_tracer tracer = lm_columns_tracer(&solver->columns, field, &solver->effective[field].field);
    tracer.diagnostics = lm_diagnostics_of(solver, field);
    return tracer;
}

static lamina_status report(const lm_solver *solver, double dt, const lm_member *member) {
    for (int f = member->first; f < member->end; f++) {
        if (solver->problem->fields[f].diagnostics)
            LM_TRY(lm_add_up_budget(solver, dt, f, 0, 0));
        if (member->is_nonlinear) {
            double iterations = lm_columns_iterations(&solver->columns, f);
            LM_TRY(lm_comm_max(solver->comm, &iterations, 1));
            solver->reports[f].statistics[LAMINA_NONLINEAR_ITERATIONS] = iterations;
        }
    }
    return LAMINA_OK;
}

lamina_status lm_sweep_member(lm_solver *solver, const lm_reduction *reduction,
                              const lm_member *member) {
    for (int f = member->first; f < member->end; f++)
        solver->tracers[f - member->first] = lm_tracer_of(solver, f);
    LM_TRY(lm_agree(solver->comm, lm_columns_run(&solver->columns, reduction->scheme,
                                                 solver->tracers, member->end - member->first)));
    return report(solver, reduction->scheme.dt, member);
}

/* Local. */
static lamina_status start_and_sweep(lm_solver *solver, lm_scheme scheme, const lm_group *group,
                                     lm_member_start *start) {
    int count = 0;
    for (const lm_member *member = group->members; member; member = member->next) {
        const lm_reduction reduction = lm_reduction_of(solver, scheme, member);
        LM_TRY(start(solver, &reduction));
        for (int f = member->first; f < member->end; f++)
            solver->tracers[count++] = lm_tracer_of(solver, f);
    }
    return lm_columns_run(&solver->columns, scheme, solver->tracers, count);
}

lamina_status lm_sweep_group(lm_solver *solver, lm_scheme scheme, const lm_group *group,
                             lm_member_start *start) {
    LM_TRY(lm_agree(solver->comm, start_and_sweep(solver, scheme, group, start)));
    for (const lm_member *member = group->members; member; member = member->next)
        LM_TRY(report(solver, scheme.dt, member));
    return LAMINA_OK;
}

static lamina_status start_from_host(lm_solver *solver, const lm_reduction *reduction) {
    LM_TRY(lm_start_effective(reduction, NULL));
    if (solver->mesh->connected)
        return LAMINA_OK;
    LM_TRY(lm_check_input(reduction->problem, reduction->mesh,
                          &reduction->given->horizontal_diffusivity));
    return lm_check_input(reduction->problem, reduction->mesh,
                          &reduction->given->neutral_diffusivity);
}

static lamina_status solve(lm_solver *solver, lm_scheme scheme, const lm_group *group) {
    return lm_sweep_group(solver, scheme, group, start_from_host);
}

/* Fields on interfaces may each have their own distances. */
static bool lie_in_layers(const lm_problem *problem, const lm_field *a, const lm_field *b) {
    (void)problem;
    return !a->on_interfaces && !b->on_interfaces;
}

const lm_path lm_swept_path = {LM_NO_GEOMETRY, .ends_in_sweep = true, .can_share = lie_in_layers,
                               .solve = solve};
