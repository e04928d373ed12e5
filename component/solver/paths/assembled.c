/* The path through an assembled matrix. Each scalar or vector is a group. */
#include "solver/paths/paths.h"

/* Local. A sweep with no terms clears the field, and so puts its old values in the undo record. */
static lamina_status keep_old_values(const lm_solver *solver, int f) {
    const lm_tracer nothing = {.result = &solver->problem->fields[f].values.view, .id = f};
    const lm_scheme plain = lm_scheme_for_step((lm_method){LM_MONOTONE, .theta = 1}, 1);
    return lm_columns_run(&solver->columns, plain, &nothing, 1);
}

/* Local. */
static lamina_status write_values(lm_solver *solver, int f, const double *result) {
    const lm_field *field = &solver->problem->fields[f];
    const lm_array *values = &field->values.view;
    const lm_layers *layers = &solver->layers;
    LM_TRY(keep_old_values(solver, f));
    for (lm_index i = 0; i < solver->mesh->owned; i++) {
        for (lm_index k = layers->given[i].low; k < layers->given[i].high; k++) {
            const double value = result[i * layers->count + k];
            if (values->type == LAMINA_FLOAT && fabs(value) > FLT_MAX)
                return lm_overflow(solver->mesh, field, i);
            lm_write_at(values, lm_offset(values, i, 0, k), value);
        }
    }
    return LAMINA_OK;
}

static lamina_status write_field(lm_solver *solver, lm_scheme scheme, int f, double *u,
                                 const double *result) {
    lm_assembly *assembly = &solver->iteration.assembly;
    lm_report *report = &solver->reports[f];
    if (lm_diagnostics_of(solver, f)) {
        LM_TRY(lm_assemble(assembly, &solver->effective[f].field, scheme,
                           (lm_system_form){.unmixed = true}));
        LM_TRY(lm_diagnose(assembly, u, result, &report->diagnostics, report->statistics));
    }
    return lm_agree(solver->comm, write_values(solver, f, result));
}

static lamina_status solve_field(lm_solver *solver, lm_scheme scheme, int f, bool neighbours) {
    lm_assembled *assembled = &solver->assembled;
    LM_TRY(lm_assemble(&solver->iteration.assembly, &solver->effective[f].field, scheme,
                       LM_WHOLE_SYSTEM));
    LM_TRY(lm_assembled_solve(assembled, neighbours, &solver->reports[f].effort));
    return write_field(solver, scheme, f, assembled->change, assembled->result);
}

static lamina_status write_iterate(lm_solver *solver, lm_scheme scheme, int f) {
    const int c = solver->problem->fields[f].component;
    return write_field(solver, scheme, f, solver->nonlinear.solution[c],
                       solver->nonlinear.result[c]);
}

lamina_status lm_assemble_member(lm_solver *solver, lm_reduction *reduction,
                                 const lm_member *member) {
    LM_TRY(lm_agree(solver->comm, lm_reduce_member(solver, reduction, member, true)));
    if (!solver->assembled_pool.blocks) {
        LM_TRY(lm_iteration_need_assembly(&solver->iteration));
        lm_assembled_create(&solver->assembled, &solver->assembled_pool, &solver->iteration);
        LM_TRY(lm_keep_if_complete(solver->comm, &solver->assembled_pool));
    }
    if (member->is_nonlinear)
        LM_TRY(lm_iterate_member(solver, member,
                                 (lm_nonlinear_solve){reduction, .assembled = &solver->assembled},
                                 write_iterate));
    for (int f = member->first; !member->is_nonlinear && f < member->end; f++)
        LM_TRY(solve_field(solver, reduction->scheme, f, member->neighbours));
    return lm_share_corrections(solver, member);
}

static lamina_status solve(lm_solver *solver, lm_scheme scheme, const lm_group *group) {
    lm_reduction reduction = lm_reduction_of(solver, scheme, group->members);
    LM_TRY(lm_agree(solver->comm, lm_start_from_values(&reduction)));
    return lm_assemble_member(solver, &reduction, group->members);
}

const lm_path lm_assembled_path = {LM_LAYER_GEOMETRY, .solve = solve};
