/* What a host can ask about a field. */
#include "api/instance.h"

#include "base/floating.h"
#include "scheme/check.h"
#include "scheme/norms.h"

lamina_status lamina_iterations(const lamina *instance, const char *field, int *count) {
    int index = 0;
    LM_TRY(lm_find_field(instance, field, &index));
    LM_TRY(LM_REQUIRE(count));
    *count = instance->solver.reports[index].effort.iterations;
    return LAMINA_OK;
}

static lamina_status find_results(const lamina *self, const char *name, bool diagnosed,
                                  const lm_report **report) {
    int index = 0;
    LM_TRY(lm_find_field(self, name, &index));
    if (diagnosed && !self->settings.problem.fields[index].diagnostics)
        return LM_REFUSE("that needs fields.%s.diagnostics: true", name);
    if (!self->solved)
        return LM_REFUSE("there are no results: the last step failed, or none was taken");
    *report = &self->solver.reports[index];
    return LAMINA_OK;
}

lamina_status lamina_get_statistic(const lamina *instance, const char *field,
                                   lamina_statistic statistic, double *value) {
    const lm_report *report = NULL;
    if (statistic < LAMINA_RESIDUAL || (int)statistic >= LM_STATISTICS)
        return LM_REFUSE("%d is not a lamina_statistic", statistic);
    LM_TRY(find_results(instance, field,
                        statistic >= LAMINA_CHANGE && statistic <= LAMINA_TOTAL_DISSIPATED,
                        &report));
    LM_TRY(LM_REQUIRE(value));
    *value = statistic == LAMINA_RESIDUAL           ? report->effort.residual
             : statistic == LAMINA_CORRECTION       ? report->effort.correction
             : statistic == LAMINA_SUBSTEPS         ? report->effort.substeps
             : statistic == LAMINA_SWEEPS           ? report->effort.sweeps
             : statistic == LAMINA_GMRES_ITERATIONS ? report->effort.gmres_iterations
                                                    : report->statistics[statistic];
    return LAMINA_OK;
}

lamina_status lamina_get_diagnostic(const lamina *instance, const char *field,
                                    lamina_diagnostic diagnostic, double *data,
                                    ptrdiff_t column_stride, ptrdiff_t layer_stride) {
    const lm_report *report = NULL;
    if (diagnostic < LAMINA_INTERFACE_FLUX || diagnostic > LAMINA_STATIC_HEIGHT)
        return LM_REFUSE("%d is not a lamina_diagnostic", diagnostic);
    LM_TRY(find_results(instance, field, true, &report));
    const lm_diagnostics *recorded = &report->diagnostics;
    const lm_material *material =
        &instance->settings.problem.fields[report - instance->solver.reports].material;
    if (diagnostic >= LAMINA_TOTAL_VISCOSITY && !material->kv_result)
        return LM_REFUSE("that needs a law of the flow in fields.%s", field);
    const double *const arrays[] = {
        [LAMINA_TOTAL_VISCOSITY] = material->kv_result ? material->kv_result->data : NULL,
        [LAMINA_STATIC_HEIGHT] = material->kv_result ? material->static_height->data : NULL,
        [LAMINA_INTERFACE_FLUX] = recorded->flux,
        [LAMINA_DISSIPATION] = recorded->dissipation,
        [LAMINA_BED_STRESS] = recorded->totals + LM_THROUGH_BOTTOM * recorded->columns,
        [LAMINA_DEPOSITED] = recorded->totals + LM_DEPOSITED * recorded->columns};
    const double factor = diagnostic == LAMINA_BED_STRESS  ? -1
                          : diagnostic == LAMINA_DEPOSITED ? instance->duration
                                                           : 1;
    const lm_problem *problem = &instance->settings.problem;
    const lm_index count = diagnostic <= LAMINA_DISSIPATION || diagnostic == LAMINA_TOTAL_VISCOSITY
                               ? problem->layer_count + 1
                               : 1;
    for (lm_index i = 0; i < instance->mesh->owned; i++) {
        LM_TRY(LM_REQUIRE(data));
        for (lm_index k = 0; k < count && !(problem->masked && problem->masked[i]); k++)
            data[i * column_stride + lm_host_order(problem, count, k) * layer_stride] =
                recorded->totals[LM_WAS_WET * recorded->columns + i] != 0
                    ? factor * arrays[diagnostic][k * recorded->columns + i]
                    : 0;
    }
    return LAMINA_OK;
}

/* Local. Makes the geometry and the named field readable, and checks them. */
static lamina_status open_field(lamina *self, const char *name, bool arguments_given,
                                const lm_field **field) {
    lm_problem *problem = &self->settings.problem;
    int index = 0;
    if (!arguments_given)
        return LM_REFUSE("an argument is NULL");
    LM_TRY(lm_find_field(self, name, &index));
    *field = &problem->fields[index];
    LM_TRY(lm_resolve_geometry(self));
    LM_TRY((*field)->on_interfaces ? lm_resolve_all(self)
                                   : lm_resolve(self, &problem->fields[index].values));
    LM_TRY(lm_check_geometry(problem, self->mesh));
    return lm_check_input(problem, self->mesh, &(*field)->values);
}

/* What a field's entry k stands for. */
static double thickness_around(const lm_problem *problem, const lm_field *field, lm_index i,
                               lm_index k) {
    const lm_array *h = &problem->thickness.view;
    if (!field->on_interfaces)
        return lm_read(h, i, k);
    return field->distance.key ? lm_read(&field->distance.view, i, k)
                               : 0.5 * (lm_read(h, i, k - 1) + lm_read(h, i, k));
}

lamina_status lamina_total(lamina *instance, const char *field, double *total) {
    LM_TRY(LM_REQUIRE(instance));
    LM_TRY(lm_comm_usable(&instance->comm));
    LM_SCOPED_FLOATING();
    const lm_problem *problem = &instance->settings.problem;
    const lm_field *own = NULL;
    LM_TRY(lm_agree(&instance->comm, open_field(instance, field, total, &own)));
    lm_sum sum = {0};
    for (lm_index i = 0; i < instance->mesh->owned; i++) {
        const lm_range active = lm_wet_layers(problem, i);
        for (lm_index k = active.low + own->on_interfaces; k < active.high; k++)
            lm_sum_add(&sum, instance->mesh->area[i] * thickness_around(problem, own, i, k) *
                                 lm_read(&own->values.view, i, k));
    }
    LM_TRY(lm_comm_sum(&instance->comm, &sum, 1));
    *total = lm_sum_value(sum);
    return LAMINA_OK;
}

lamina_status lamina_error_norms(lamina *instance, const char *field, lamina_function exact,
                                 void *context, double *l2, double *h1) {
    LM_TRY(LM_REQUIRE(instance));
    LM_TRY(lm_comm_usable(&instance->comm));
    LM_SCOPED_FLOATING();
    const lm_field *own = NULL;
    LM_TRY(lm_agree(&instance->comm, open_field(instance, field, exact && l2 && h1, &own)));
    if (own->on_interfaces)
        return LM_REFUSE("the norms are for fields in layers, and '%s' is on interfaces", field);
    LM_TRY(lm_read_geometry(&instance->solver, LM_LAYER_GEOMETRY));
    return lm_error_norms(&instance->solver.layers, &instance->solver.points, own,
                          (lm_function){exact, .context = context, .name = "exact"}, l2, h1);
}
