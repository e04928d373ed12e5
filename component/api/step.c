/* The step: resolve the inputs, choose each field's path, solve, and undo all if any rank failed.
 */
#include "api/instance.h"

#include "base/floating.h"
#include "scheme/check.h"
#include "solver/sweep.h"

typedef struct {
    lamina *self;
    bool steady;
    double dt;
    lm_scheme scheme;
    bool has_layers; /* self->layers holds this step's geometry */
} step;

static lamina_status prepare(step *s) {
    lm_problem *problem = &s->self->settings.problem;
    for (int f = 0; f < problem->field_count; f++) {
        s->self->fields[f].backup.columns = 0;
        s->self->fields[f].iterations = 0;
    }
    if (!s->steady && !(s->dt > 0 && isfinite(s->dt)))
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "the step dt is %g; it must be finite and positive",
                       s->dt);
    if (!s->steady && problem->surface_closure == LM_STRETCHED)
        return LM_REJECT(lamina_entry_find(lamina_settings(s->self), "scheme.surface_closure"),
                         "'stretched' is for steady solves; steps need 'half-layer'");
    s->scheme = s->steady ? lm_scheme_for_steady(problem) : lm_scheme_for_step(problem, s->dt);
    return lm_resolve_all(s->self);
}

/* One reduction settles whether all ranks are ready and about to make the same collective calls. */
static lamina_status agree_to_start(const step *s, lamina_status ready) {
    const lm_problem *problem = &s->self->settings.problem;
    uint32_t projected = 0;
    for (int f = 0; f < problem->field_count; f++)
        projected = projected * 31 + problem->fields[f].source_projected;
    double values[] = {ready != LAMINA_OK, s->dt, -s->dt, projected, -(double)projected};
    LM_TRY(lm_comm_max(&s->self->comm, values, 5));
    if (values[0] > 0)
        return lm_agree(&s->self->comm, ready);
    if (values[1] != -values[2])
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "the ranks disagree on the step dt: %.17g to %.17g",
                       -values[2], values[1]);
    if (values[3] != -values[4])
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "a source is bound to a function on some ranks only");
    return LAMINA_OK;
}

static lamina_status need_layers(step *s) {
    if (!s->has_layers)
        LM_TRY(lm_update_layers(s->self));
    s->has_layers = true;
    return LAMINA_OK;
}

/* Counts a bad value as not zero, so that the checks of the assembled path report it. */
static bool is_zero_where_wet(const lamina *self, const lm_input *input) {
    const lm_problem *problem = &self->settings.problem;
    if (!input->name)
        return input->number == 0;
    for (lm_index i = 0; i < self->mesh->owned; i++)
        for (lm_index k = 0; k < problem->layer_count; k++)
            if (*lm_at(input->view, i, k) != 0 && lm_column_is_wet(problem, i))
                return false;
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

static lamina_status sweep(const step *s, int f) {
    lamina *self = s->self;
    const lm_problem *problem = &self->settings.problem;
    const lm_sweep work = {.problem = problem,
                           .field = &problem->fields[f],
                           .scheme = s->scheme,
                           .columns = self->mesh->owned,
                           .backup = &self->fields[f].backup,
                           .scratch = self->sweep_scratch};
    if (!self->mesh->connected)
        LM_TRY(lm_check_input(problem, self->mesh, &work.field->horizontal_diffusivity));
    return lm_sweep_run(&work, self->mesh);
}

static lamina_status solve_assembled(step *s, int f, bool neighbours) {
    lamina *self = s->self;
    const lm_problem *problem = &self->settings.problem;
    const lm_field *field = &problem->fields[f];
    LM_TRY(need_layers(s));
    LM_TRY(lm_agree(&self->comm, lm_check_field(problem, self->mesh, field, s->steady)));
    LM_TRY(lm_need_coupled(self));
    LM_TRY(lm_coupled_solve(&self->coupled, field, s->scheme, neighbours,
                            &self->fields[f].iterations));
    lm_backup_and_write(&self->fields[f].backup, problem, field, self->mesh->owned,
                        self->layers.wet, self->coupled.result);
    return LAMINA_OK;
}

/* Sweeps need no other rank, so their status waits in `swept` for the step's last agreement. */
static lamina_status solve_field(step *s, int f, lamina_status *swept) {
    lamina *self = s->self;
    lm_field *field = &self->settings.problem.fields[f];
    if (field->source_projected) {
        LM_TRY(need_layers(s));
        LM_TRY(lm_resolve_projected_source(self, field));
    }
    bool neighbours = false;
    LM_TRY(has_neighbours(self, field, &neighbours));
    const bool has_sides = self->mesh->connected && (field->lateral.kind == LM_WALL_VALUE ||
                                                     !lm_input_is_zero(&field->lateral.flux));
    if (neighbours || has_sides || s->steady)
        return solve_assembled(s, f, neighbours);
    if (*swept == LAMINA_OK)
        *swept = sweep(s, f);
    return LAMINA_OK;
}

static lamina_status solve_all(step *s) {
    LM_TRY(agree_to_start(s, prepare(s)));
    lamina_status swept = LAMINA_OK;
    for (int f = 0; f < s->self->settings.problem.field_count; f++)
        LM_TRY(solve_field(s, f, &swept));
    return lm_agree(&s->self->comm, swept);
}

static lamina_status run(step s) {
    LM_TRY(lm_mpi_running());
    fenv_t host;
    lm_floating_enter(&host);
    const lamina_status status = solve_all(&s);
    const lm_problem *problem = &s.self->settings.problem;
    for (int f = 0; status != LAMINA_OK && f < problem->field_count; f++)
        lm_backup_restore(&s.self->fields[f].backup, problem, &problem->fields[f]);
    lm_floating_leave(&host);
    return status;
}

lamina_status lamina_step(lamina *instance, double dt) {
    LM_TRY(LM_REQUIRE(instance));
    return run((step){.self = instance, .dt = dt});
}

lamina_status lamina_solve_steady(lamina *instance) {
    LM_TRY(LM_REQUIRE(instance));
    return run((step){.self = instance, .steady = true});
}
