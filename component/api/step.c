/* The step: resolve the inputs, choose each field's path, solve, and undo all if any rank failed.
 */
#include "api/instance.h"

#include "base/floating.h"
#include "scheme/check.h"

static lamina_status prepare(lm_step *s) {
    lm_problem *problem = &s->self->settings.problem;
    s->self->pool.failed = false;
    for (int f = 0; f < problem->field_count; f++) {
        lm_field_state *state = &s->self->fields[f];
        *state = (lm_field_state){.backup.values = state->backup.values,
                                  .diagnostics = state->diagnostics};
    }
    if (!s->steady)
        LM_TRY(lm_check_step(s->dt));
    if (!s->steady && problem->surface_closure == LM_STRETCHED)
        return LM_REJECT(lamina_entry_find(lamina_settings(s->self), "scheme.surface_closure"),
                         "'stretched' is for steady solves; steps need 'half-layer'");
    s->scheme = s->steady ? lm_scheme_for_steady(problem) : lm_scheme_for_step(problem, s->dt);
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

/* Counts a bad value as not zero, so that the checks of the assembled path report it. */
static bool is_zero_where_wet(const lamina *self, const lm_input *input) {
    const lm_problem *problem = &self->settings.problem;
    if (!input->name)
        return input->number == 0;
    for (lm_index i = 0; i < self->mesh->owned; i++) {
        const lm_range active = lm_wet_layers(problem, i);
        for (lm_index k = active.low; k < active.high; k++)
            if (*lm_at(input->view, i, k) != 0)
                return false;
    }
    return true;
}

static lamina_status has_neighbours(const lamina *self, const lm_field *field, bool *coupled) {
    const lm_input *kh = &field->horizontal_diffusivity;
    *coupled = self->mesh->connected;
    if (!*coupled || self->settings.problem.horizontal_mass == LM_MASS_CONSISTENT)
        return LAMINA_OK;
    *coupled = !is_zero_where_wet(self, kh);
    return kh->name ? lm_comm_any(&self->comm, coupled) : LAMINA_OK;
}

static bool has_open_sides(const lamina *self, const lm_field *field) {
    for (int tag = -1; self->mesh->connected && tag < self->mesh->tag_count; tag++) {
        const lm_wall *wall = lm_lateral_wall(field, tag);
        if (wall->kind == LM_WALL_VALUE || !lm_input_is_zero(&wall->flux))
            return true;
    }
    return false;
}

static lamina_status plan_field(lm_step *s, int f) {
    lamina *self = s->self;
    lm_field *field = &self->settings.problem.fields[f];
    lm_field_state *state = &self->fields[f];
    if (field->source_projected) {
        LM_TRY(lm_need_layers(s));
        LM_TRY(lm_resolve_projected_source(self, field));
    }
    LM_TRY(has_neighbours(self, field, &state->neighbours));
    if (lm_is_nonlinear(field, s->steady))
        state->path = LM_NONLINEAR;
    else if (state->neighbours || s->steady || has_open_sides(self, field))
        state->path = LM_ASSEMBLED;
    /* A quadratic triangle's mass is never lumped, once its columns are assembled. */
    state->neighbours |= state->path != LM_SWEPT && self->mesh->cannot_lump;
    return LAMINA_OK;
}

/* All laws are applied before any field changes. */
static lamina_status apply_laws(const lm_step *s) {
    const lm_problem *problem = &s->self->settings.problem;
    for (int f = 0; f < problem->field_count; f += problem->fields[f].component_count) {
        const lm_laws laws = lm_laws_of(s, f);
        LM_TRY(lm_apply_laws(&laws));
    }
    return LAMINA_OK;
}

static lamina_status solve_all(lm_step *s) {
    LM_TRY(agree_to_start(s, prepare(s)));
    for (int f = 0; f < s->self->settings.problem.field_count; f++)
        LM_TRY(plan_field(s, f));
    return lm_solve_fields(s, apply_laws(s));
}

static lamina_status run(lm_step s) {
    LM_TRY(lm_comm_usable(&s.self->comm));
    fenv_t host;
    lm_floating_enter(&host);
    const lamina_status status = solve_all(&s);
    const lm_problem *problem = &s.self->settings.problem;
    s.self->solved = status == LAMINA_OK;
    if (s.self->solved)
        lm_write_floats(s.self);
    for (int f = 0; !s.self->solved && f < problem->field_count; f++)
        lm_backup_restore(&s.self->fields[f].backup, problem, &problem->fields[f]);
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
