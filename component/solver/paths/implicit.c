/* The path of implicit diffusion through the faces. A group shares its conductances. */
#include "solver/paths/paths.h"

#include <string.h>

static bool has_lateral_value(const lamina_mesh *mesh, const lm_field *field) {
    for (int tag = -1; tag < mesh->tag_count; tag++)
        if (lm_lateral_wall(field, tag)->kind == LM_WALL_VALUE)
            return true;
    return false;
}

static lamina_status write_change(lm_solver *solver, double dt, int f) {
    lm_face_step *faces = &solver->faces;
    LM_TRY(lm_finish_implicitly(faces, lm_diagnostics_of(solver, f)));
    const double brought = faces->brought + lm_write_held_columns(faces, f);
    if (!lm_diagnostics_of(solver, f))
        return LAMINA_OK;
    const double inflow = lm_horizontal_inflow(&faces->horizontal, faces->q, faces->change);
    LM_TRY(lm_add_up_budget(solver, dt, f, brought, dt * inflow));
    /* The flux from a lateral value is what the rest leaves over, GMRES's residual included. */
    double *statistics = solver->reports[f].statistics;
    double unexplained = statistics[LAMINA_CHANGE];
    for (int s = LAMINA_THROUGH_BOTTOM; s <= LAMINA_BY_SINKS; s++)
        unexplained -= statistics[s];
    if (has_lateral_value(solver->mesh, faces->field))
        statistics[LAMINA_THROUGH_SIDES] += unexplained;
    return LAMINA_OK;
}

static lamina_status solve_field(lm_solver *solver, lm_scheme scheme, int f) {
    lm_effort *effort = &solver->reports[f].effort;
    LM_TRY(lm_solve_implicitly(&solver->faces, f, &solver->effective[f].field, scheme, effort));
    LM_TRY(lm_refine_implicit_step(&solver->faces, effort));
    return write_change(solver, scheme.dt, f);
}

static lamina_status write_iterate(lm_solver *solver, lm_scheme scheme, int f) {
    LM_TRY(lm_linearize_faces(&solver->faces, f, &solver->effective[f].field, scheme));
    memcpy(solver->faces.change, solver->nonlinear.solution[solver->problem->fields[f].component],
           (size_t)(solver->mesh->owned * solver->layers.count) * sizeof(double));
    return write_change(solver, scheme.dt, f);
}

static lamina_status solve(lm_solver *solver, lm_scheme scheme, const lm_group *group) {
    LM_TRY(lm_find_conductances(&solver->faces.horizontal,
                                &solver->problem->fields[group->members->first]));
    for (const lm_member *member = group->members; member; member = member->next) {
        lm_reduction reduction = lm_reduction_of(solver, scheme, member);
        LM_TRY(lm_agree(solver->comm, lm_start_from_values(&reduction)));
        LM_TRY(lm_agree(solver->comm, lm_reduce_member(solver, &reduction, member, false)));
        if (member->is_nonlinear)
            LM_TRY(lm_iterate_member(solver, member,
                                     (lm_nonlinear_solve){&reduction, .faces = &solver->faces},
                                     write_iterate));
        for (int f = member->first; !member->is_nonlinear && f < member->end; f++)
            LM_TRY(solve_field(solver, scheme, f));
        LM_TRY(lm_share_corrections(solver, member));
    }
    return LAMINA_OK;
}

const lm_path lm_implicit_path = {LM_FACE_GEOMETRY, .can_share = lm_have_same_conductances,
                                  .solve = solve};
