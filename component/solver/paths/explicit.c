/* The paths with explicit horizontal sub-steps, from whose result the vertical step starts. A group
 * shares its conductances, and so the number of its sub-steps where the sides are closed. */
#include "solver/paths/paths.h"

/* The vertical step has moved the columns that a lateral value holds. */
static lamina_status finish(lm_solver *solver, int f, lm_substeps taken) {
    lm_report *report = &solver->reports[f];
    lm_sum brought = {taken.brought + lm_write_held_columns(&solver->faces, f), 0};
    report->effort.substeps = taken.count;
    if (!lm_diagnostics_of(solver, f))
        return LAMINA_OK;
    LM_TRY(lm_comm_sum(solver->comm, &brought, 1));
    report->statistics[LAMINA_CHANGE] += lm_sum_value(brought);
    report->statistics[LAMINA_THROUGH_SIDES] += lm_sum_value(brought);
    return LAMINA_OK;
}

static lamina_status solve_member(lm_solver *solver, lm_scheme scheme, const lm_member *member,
                                  bool ends_in_sweep, int *closed_count) {
    lm_reduction reduction = lm_reduction_of(solver, scheme, member);
    reduction.only_vertical = true;
    lm_input values[LM_MAX_COMPONENTS];
    lm_substeps taken[LM_MAX_COMPONENTS] = {{0}};
    LM_TRY(lm_agree(solver->comm, lm_read_old_values(&reduction, values)));
    for (int c = 0, f = member->first; f < member->end; c++, f++) {
        const bool closed = !lm_has_open_sides(solver->mesh, &reduction.given[c]);
        taken[c].count = closed ? *closed_count : 0;
        LM_TRY(lm_step_explicitly(&solver->faces, f, &values[c], scheme, &taken[c]));
        values[c].view = lm_doubles(taken[c].values, solver->layers.count, 1);
        *closed_count = closed ? taken[c].count : *closed_count;
    }
    LM_TRY(lm_agree(solver->comm, lm_start_effective(&reduction, values)));
    LM_TRY(ends_in_sweep ? lm_sweep_member(solver, &reduction, member)
                         : lm_assemble_member(solver, &reduction, member));
    for (int f = member->first; f < member->end; f++)
        LM_TRY(finish(solver, f, taken[f - member->first]));
    return LAMINA_OK;
}

static lamina_status solve(lm_solver *solver, lm_scheme scheme, const lm_group *group) {
    int closed_count = 0;
    LM_TRY(lm_find_conductances(&solver->faces.horizontal,
                                &solver->problem->fields[group->members->first]));
    for (const lm_member *member = group->members; member; member = member->next)
        LM_TRY(solve_member(solver, scheme, member, group->path->ends_in_sweep, &closed_count));
    return LAMINA_OK;
}

const lm_path lm_explicit_path = {LM_FACE_GEOMETRY, .takes_substeps = true, .ends_in_sweep = true,
                                  .can_share = lm_have_same_conductances, .solve = solve};

const lm_path lm_explicit_assembled_path = {LM_FACE_GEOMETRY, .takes_substeps = true,
                                            .can_share = lm_have_same_conductances, .solve = solve};
