/* What the implicit and the assembled path share. Both take only linear coefficients. */
#include "solver/paths/paths.h"

lamina_status lm_reduce_member(const lm_solver *solver, lm_reduction *reduction,
                               const lm_member *member, bool checks_all) {
    /* The sweep finds bad data itself, but a reduction could hide it. */
    for (int f = member->first; f < member->end; f++)
        if (checks_all || lm_needs_reducing(&solver->problem->fields[f]))
            LM_TRY(lm_columns_check(&solver->columns, reduction->scheme, f));
    /* In a linear step a quadratic drag is what the columns would have by themselves. */
    lm_tracer tracers[LM_MAX_COMPONENTS] = {lm_tracer_of(solver, member->first),
                                            lm_tracer_of(solver, member->end - 1)};
    lm_sweep sweep = lm_columns_sweep(&solver->columns, reduction->scheme, reduction->given);
    sweep.tracers = tracers;
    sweep.tracer_count = member->end - member->first;
    for (int wall = LM_SURFACE; !member->is_nonlinear && wall >= LM_BOTTOM; wall--) {
        if (!lm_has_quadratic_drag(&tracers->walls[wall]))
            continue;
        LM_TRY(lm_columns_judge(&solver->columns, lm_sweep_find_drags(&sweep, wall)));
        reduction->found_drags[wall] = tracers->found_drag[wall];
    }
    return lm_reduce(reduction);
}

lamina_status lm_iterate_member(lm_solver *solver, const lm_member *member,
                                lm_nonlinear_solve solve,
                                lamina_status (*write)(lm_solver *, lm_scheme, int field)) {
    if (!solver->nonlinear_pool.blocks) {
        lm_nonlinear_create(&solver->nonlinear, &solver->nonlinear_pool, &solver->layers);
        LM_TRY(lm_keep_if_complete(solver->comm, &solver->nonlinear_pool));
    }
    solve.columns = &solver->columns;
    solve.points = &solver->points;
    solve.neighbours = member->neighbours;
    LM_TRY(lm_nonlinear_iterate(&solver->nonlinear, &solve));
    for (int f = member->first; f < member->end; f++) {
        solver->reports[f].effort = solve.efforts[f - member->first];
        solver->reports[f].statistics[LAMINA_NONLINEAR_ITERATIONS] = solve.iterations;
        LM_TRY(write(solver, solve.newton.scheme, f));
    }
    lm_finish_columns(&solve.newton);
    return LAMINA_OK;
}

lamina_status lm_share_corrections(const lm_solver *solver, const lm_member *member) {
    for (int f = member->first; f < member->end; f++)
        LM_TRY(lm_comm_max(solver->comm, &solver->reports[f].effort.correction, 1));
    return LAMINA_OK;
}
