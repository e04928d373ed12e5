/* What a host can ask about a field. */
#include "api/instance.h"

#include "base/floating.h"
#include "scheme/check.h"
#include "scheme/norms.h"

lamina_status lamina_iterations(const lamina *instance, const char *field, int *count) {
    int index = 0;
    LM_TRY(lm_find_field(instance, field, &index));
    LM_TRY(LM_REQUIRE(count));
    *count = instance->fields[index].iterations;
    return LAMINA_OK;
}

/* Local. Makes the geometry and the named field readable, and checks them. */
static lamina_status open_field(lamina *self, const char *name, bool arguments_given,
                                const lm_field **field) {
    const lm_problem *problem = &self->settings.problem;
    int index = 0;
    if (!arguments_given)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "an argument is NULL");
    LM_TRY(lm_find_field(self, name, &index));
    *field = &problem->fields[index];
    LM_TRY(lm_resolve_geometry(self));
    LM_TRY(lm_resolve_values(self, index));
    LM_TRY(lm_check_geometry(problem, self->mesh));
    return lm_check_input(problem, self->mesh, &(*field)->values);
}

static lamina_status add_up(lamina *self, const char *name, double *total) {
    const lm_problem *problem = &self->settings.problem;
    const lm_field *field = NULL;
    LM_TRY(lm_agree(&self->comm, open_field(self, name, total, &field)));
    lm_sum sum = {0};
    for (lm_index i = 0; i < self->mesh->owned; i++) {
        const lm_index wet_layers = lm_column_is_wet(problem, i) ? problem->layer_count : 0;
        for (lm_index k = 0; k < wet_layers; k++)
            lm_sum_add(&sum, self->mesh->area[i] * *lm_at(problem->thickness.view, i, k) *
                                 *lm_at(field->values.view, i, k));
    }
    LM_TRY(lm_comm_sum(&self->comm, &sum, 1));
    *total = lm_sum_value(sum);
    return LAMINA_OK;
}

lamina_status lamina_total(lamina *instance, const char *field, double *total) {
    LM_TRY(LM_REQUIRE(instance));
    LM_TRY(lm_mpi_running());
    fenv_t host;
    lm_floating_enter(&host);
    const lamina_status status = add_up(instance, field, total);
    lm_floating_leave(&host);
    return status;
}

static lamina_status measure(lamina *self, const char *name, lm_function exact, double *l2,
                             double *h1) {
    const lm_field *field = NULL;
    LM_TRY(lm_agree(&self->comm, open_field(self, name, exact.call && l2 && h1, &field)));
    LM_TRY(lm_update_layers(self));
    return lm_error_norms(&self->layers, &self->points, field, exact, l2, h1);
}

lamina_status lamina_error_norms(lamina *instance, const char *field, lamina_function exact,
                                 void *context, double *l2, double *h1) {
    LM_TRY(LM_REQUIRE(instance));
    LM_TRY(lm_mpi_running());
    fenv_t host;
    lm_floating_enter(&host);
    const lamina_status status =
        measure(instance, field, (lm_function){exact, context, "exact"}, l2, h1);
    lm_floating_leave(&host);
    return status;
}
