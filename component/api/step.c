/* The step: resolve, plan, solve, commit. */
#include "api/instance.h"

#include "base/floating.h"
#include "scheme/check.h"

/* Local. */
static lamina_status resolve_locally(lamina *self, const double *dt, lm_scheme *scheme) {
    const lm_problem *problem = &self->settings.problem;
    if (dt)
        LM_TRY(lm_check_step(*dt));
    if (dt && problem->stretched_surface)
        return LM_REJECT(lamina_entry_find(lamina_settings(self), "scheme.surface_closure"),
                         "'stretched' is for steady solves; steps need 'half-layer'");
    *scheme = dt ? lm_scheme_for_step(lm_method_of(problem), *dt)
                 : lm_scheme_for_steady(lm_method_of(problem));
    return lm_resolve_all(self);
}

/* Points every input at the host's data. One reduction settles whether all ranks are ready, and
 * about to make the same collective calls. */
static lamina_status resolve(lamina *self, const double *dt, lm_scheme *scheme) {
    const lm_problem *problem = &self->settings.problem;
    const lamina_status ready = resolve_locally(self, dt, scheme);
    uint32_t projected = 0;
    for (int f = 0; f < problem->field_count; f++)
        projected = projected * 31 + problem->fields[f].source_projected +
                    2U * (problem->fields[f].viscosity.law != NULL);
    const double step = dt ? *dt : 0;
    double values[] = {ready != LAMINA_OK, step, -step, projected, -(double)projected};
    LM_TRY(lm_comm_max(&self->comm, values, 5));
    if (values[0] > 0)
        return lm_agree(&self->comm, ready);
    if (values[1] != -values[2])
        return LM_REFUSE("the ranks disagree on the step dt: %.17g to %.17g", -values[2],
                         values[1]);
    if (values[3] != -values[4])
        return LM_REFUSE("a source or a viscosity is bound to a function on some ranks only");
    return LAMINA_OK;
}

/* The first stage that writes to a field. */
static lamina_status solve(lamina *self, lm_scheme scheme) {
    const lm_plan *plan = &self->plan;
    for (const lm_group *group = plan->groups; group < plan->groups + plan->group_count; group++)
        LM_TRY(group->path->solve(&self->solver, scheme, group));
    return LAMINA_OK;
}

/* The fast loops notice only that something is not finite, and maybe on another rank than the one
 * with the cause. */
static lamina_status find_bad_data(const lamina *self, lm_scheme scheme) {
    const lm_problem *problem = &self->settings.problem;
    LM_TRY(lm_check_geometry(problem, self->mesh));
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(lm_columns_check(&self->solver.columns, scheme, f));
    return LAMINA_OK;
}

/* Gives the host all new values, or else all old ones. */
static lamina_status commit(lamina *self, lm_scheme scheme, lamina_status status) {
    self->solved = status == LAMINA_OK;
    self->duration = scheme.dt;
    if (self->solved) {
        lm_return_fields(self);
        return LAMINA_OK;
    }
    lm_columns_undo(&self->solver.columns);
    const lamina_status cause =
        status > LAMINA_OK ? lm_agree(&self->comm, find_bad_data(self, scheme)) : LAMINA_OK;
    return cause != LAMINA_OK ? cause : status;
}

/* Without `dt` the solve is steady. */
static lamina_status run(lamina *self, const double *dt) {
    LM_TRY(lm_comm_usable(&self->comm));
    LM_SCOPED_FLOATING();
    self->pool.failed = false;
    lm_solver_start(&self->solver);
    lm_scheme scheme = {0};
    lamina_status status = resolve(self, dt, &scheme);
    if (status == LAMINA_OK)
        status = lm_plan_step(self, scheme, !dt);
    if (status == LAMINA_OK)
        status = solve(self, scheme);
    return commit(self, scheme, status);
}

lamina_status lamina_step(lamina *instance, double dt) {
    LM_TRY(LM_REQUIRE(instance));
    return run(instance, &dt);
}

lamina_status lamina_solve_steady(lamina *instance) {
    LM_TRY(LM_REQUIRE(instance));
    return run(instance, NULL);
}
