/* What the paths share. All is collective, unless it says otherwise. */
#ifndef LM_SOLVER_PATHS_PATHS_H
#define LM_SOLVER_PATHS_PATHS_H

#include "scheme/check.h"
#include "solver/solver.h"

static inline lm_reduction lm_reduction_of(lm_solver *solver, lm_scheme scheme,
                                           const lm_member *member) {
    return (lm_reduction){solver->problem,
                          solver->mesh,
                          &solver->layers,
                          solver->pool,
                          member->first,
                          &solver->problem->fields[member->first],
                          &solver->effective[member->first],
                          .scheme = scheme};
}

static inline const lm_diagnostics *lm_diagnostics_of(const lm_solver *solver, int field) {
    return solver->problem->fields[field].diagnostics ? &solver->reports[field].diagnostics : NULL;
}

/* The implicit part of a member's step, from its effective fields. */
lamina_status lm_sweep_member(lm_solver *solver, const lm_reduction *reduction,
                              const lm_member *member);
lamina_status lm_assemble_member(lm_solver *solver, lm_reduction *reduction,
                                 const lm_member *member);

/* In swept.c. Local. The tracer of an effective field. */
lm_tracer lm_tracer_of(const lm_solver *solver, int field);

/* One pass for a whole group. `start` is local, and makes a member's effective fields. */
typedef lamina_status lm_member_start(lm_solver *solver, const lm_reduction *reduction);
lamina_status lm_sweep_group(lm_solver *solver, lm_scheme scheme, const lm_group *group,
                             lm_member_start *start);

/* In coupled.c. Local. Reduces the effective fields to linear coefficients. */
lamina_status lm_reduce_member(const lm_solver *solver, lm_reduction *reduction,
                               const lm_member *member, bool checks_all);

/* `solve` has the reduction and the linear solver. `write` takes a field from solver->nonlinear. */
lamina_status lm_iterate_member(lm_solver *solver, const lm_member *member,
                                lm_nonlinear_solve solve,
                                lamina_status (*write)(lm_solver *, lm_scheme, int field));

/* Each report gets the largest correction of any rank. */
lamina_status lm_share_corrections(const lm_solver *solver, const lm_member *member);

/* In budget.c. The statistics of a field that has just been swept, from its diagnostics and from
 * what this rank adds to its change and to the flow through the sides. */
lamina_status lm_add_up_budget(const lm_solver *solver, double dt, int field, double change,
                               double through_sides);

#endif
