/* The step: resolve the inputs, choose each field's path, solve, and undo all if any rank failed.
 */
#include "api/instance.h"

#include "base/floating.h"
#include "scheme/check.h"

#include <string.h>

static lamina_status prepare(lm_step *s) {
    lm_problem *problem = &s->self->settings.problem;
    s->self->pool.failed = false;
    lm_columns_forget(&s->self->columns);
    for (int f = 0; f < problem->field_count; f++) {
        lm_field_state *state = &s->self->fields[f];
        const lm_diagnostics recorded = state->diagnostics;
        *state = (lm_field_state){recorded, .backup = state->backup};
        if (recorded.totals)
            memset(recorded.totals + LM_WAS_WET * recorded.columns, 0,
                   (size_t)recorded.columns * sizeof(double));
        const lm_array *kv = problem->fields[f].material.kv_result;
        for (lm_index at = 0; kv && at < recorded.columns * (problem->layer_count + 1); at++)
            lm_write_at(kv, at, 0);
    }
    if (!s->steady)
        LM_TRY(lm_check_step(s->dt));
    if (!s->steady && problem->surface_closure == LM_STRETCHED)
        return LM_REJECT(lamina_entry_find(lamina_settings(s->self), "scheme.surface_closure"),
                         "'stretched' is for steady solves; steps need 'half-layer'");
    s->scheme = s->steady ? lm_scheme_for_steady(lm_method_of(problem))
                          : lm_scheme_for_step(lm_method_of(problem), s->dt);
    return lm_resolve_all(s->self);
}

/* One reduction settles whether all ranks are ready and about to make the same collective calls. */
static lamina_status agree_to_start(const lm_step *s, lamina_status ready) {
    const lm_problem *problem = &s->self->settings.problem;
    uint32_t projected = 0;
    for (int f = 0; f < problem->field_count; f++)
        projected = projected * 31 + problem->fields[f].source_projected +
                    2U * (problem->fields[f].viscosity.law != NULL);
    double values[] = {ready != LAMINA_OK, s->dt, -s->dt, projected, -(double)projected};
    LM_TRY(lm_comm_max(&s->self->comm, values, 5));
    if (values[0] > 0)
        return lm_agree(&s->self->comm, ready);
    if (values[1] != -values[2])
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "the ranks disagree on the step dt: %.17g to %.17g",
                       -values[2], values[1]);
    if (values[3] != -values[4])
        return LM_FAIL(LAMINA_BAD_ARGUMENT,
                       "a source or a viscosity is bound to a function on some ranks only");
    return LAMINA_OK;
}

lamina_status lm_need_layers(lm_step *step) {
    if (!step->has_layers)
        LM_TRY(lm_update_layers(step->self));
    step->has_layers = true;
    return LAMINA_OK;
}

lamina_status lm_need_faces(lm_step *step) {
    lamina *self = step->self;
    LM_TRY(lm_need_layers(step));
    if (!self->faces_pool.blocks) {
        lm_face_step_create(&self->faces, &self->faces_pool, &self->iteration, &self->columns);
        LM_TRY(lm_keep_if_complete(&self->comm, &self->faces_pool));
    }
    if (!step->has_faces)
        LM_TRY(lm_horizontal_update(&self->faces.horizontal));
    step->has_faces = true;
    return LAMINA_OK;
}

static lamina_status solve_all(lm_step *s) {
    LM_TRY(agree_to_start(s, prepare(s)));
    for (int f = 0; f < s->self->settings.problem.field_count; f++)
        LM_TRY(lm_plan_field(s, f));
    return lm_solve_fields(s);
}

/* The fast loops notice only that something is not finite, and maybe on another rank than the one
 * with the cause. */
static lamina_status find_bad_data(const lm_step *s) {
    const lm_problem *problem = &s->self->settings.problem;
    LM_TRY(lm_check_geometry(problem, s->self->mesh));
    for (int f = 0; f < problem->field_count; f++)
        LM_TRY(lm_check_field(problem, s->self->mesh, &problem->fields[f], s->scheme));
    return LAMINA_OK;
}

static lamina_status fail(const lm_step *s, lamina_status status) {
    lm_restore_fields(s->self);
    if (status <= LAMINA_OK)
        return status;
    const lamina_status cause = lm_agree(&s->self->comm, find_bad_data(s));
    return cause != LAMINA_OK ? cause : status;
}

static lamina_status run(lm_step s) {
    LM_TRY(lm_comm_usable(&s.self->comm));
    fenv_t host;
    lm_floating_enter(&host);
    lamina_status status = solve_all(&s);
    s.self->solved = status == LAMINA_OK;
    s.self->duration = s.scheme.dt;
    if (!s.self->solved)
        status = fail(&s, status);
    else
        lm_return_fields(s.self);
    lm_floating_leave(&host);
    return status;
}

lamina_status lamina_step(lamina *instance, double dt) {
    LM_TRY(LM_REQUIRE(instance));
    return run((lm_step){.self = instance, .dt = dt});
}

lamina_status lamina_solve_steady(lamina *instance) {
    LM_TRY(LM_REQUIRE(instance));
    return run((lm_step){.self = instance, .steady = true});
}
