/* The laws among the arguments of lamina_diffuse. */
#include "api/column/call.h"

static lamina_status check_complete(const lm_material *material, lm_parameter given) {
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
        const lm_role *rule = &lm_parameter_rules[p];
        if (!material->of[p] && rule->law == lm_parameter_rules[given].law && isnan(rule->fallback))
            return LM_REFUSE("`%s` needs `%s` too", lm_parameter_rules[given].name, rule->name);
    }
    return LAMINA_OK;
}

/* Most calls have none, and describing a material costs as much as a few layers do. */
static bool has_any_argument(const lm_given *given) {
    uintptr_t any = 0;
    for (int role = LAMINA_ARG_GRAVITY; role < LM_ROLE_COUNT; role++)
        any |= (uintptr_t)given->of[role];
    return any;
}

lamina_status lm_describe_material(const lm_given *given, lm_material *material,
                                   lm_tracer *tracer) {
    if (!has_any_argument(given))
        return LAMINA_OK;
    const lm_array *bed = given->of[LAMINA_ARG_BOTTOM_LAW];
    *material = (lm_material){.lagged = lm_is_on(given, LAMINA_ARG_LAGGED),
                              .stops = lm_is_on(given, LAMINA_ARG_STOPS),
                              .mean_speed = lm_is_on(given, LAMINA_ARG_BOTTOM_MEAN_SPEED),
                              .kv_result = given->of[LAMINA_ARG_KV_RESULT],
                              .static_height = given->of[LAMINA_ARG_STATIC_HEIGHT]};
    if (bed && bed->data)
        material->bed = *(const lamina_bed_function *)bed->data;
    if (bed && bed->data && !material->bed.law)
        return LM_REFUSE("`bottom_law` has no function");
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
        material->of[p] = given->of[LAMINA_ARG_GRAVITY + p];
        material->layered |= (unsigned)(material->of[p] && material->of[p]->form == LAMINA_LAYERED)
                             << p;
    }
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++)
        if (material->of[p])
            LM_TRY(check_complete(material, p));
    const lm_array *result = material->kv_result ? material->kv_result : material->static_height;
    if (!lm_has_any_law(material))
        return result ? LM_REFUSE("`%s` needs a law of the flow", lm_role_of(result->role).name)
                      : LAMINA_OK;
    double most = 0;
    LM_TRY(lm_read_setting(given, LAMINA_ARG_REGULARIZATION, &material->regularization));
    LM_TRY(lm_read_setting(given, LAMINA_ARG_TOLERANCE, &material->tolerance));
    LM_TRY(lm_read_setting(given, LAMINA_ARG_MAX_ITERATIONS, &most));
    material->max_iterations = (int)most;
    tracer->material = material;
    if (lm_sweep_can_iterate(tracer))
        return LAMINA_OK;
    return LM_REFUSE(
        "in this call a law of the flow goes with no settling, interface flux, implicit sinks "
        "or velocity into a depositing bed; an instance takes those");
}

bool lm_have_same_material(const lm_material *a, const lm_material *b) {
    if (!a || !b)
        return a == b;
    bool same = a->bed.law == b->bed.law && a->bed.context == b->bed.context &&
                a->lagged == b->lagged && a->stops == b->stops && a->mean_speed == b->mean_speed &&
                a->regularization == b->regularization;
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++)
        same &= lm_same_array(a->of[p], b->of[p]);
    return same;
}

bool lm_share_a_result(const lm_material *a, const lm_material *b) {
    return a && b &&
           ((a->kv_result && a->kv_result == b->kv_result) ||
            (a->static_height && a->static_height == b->static_height));
}

/* Its entries in each column, or 0 if it is no result of a law. */
static lm_index entries_of(const lm_call *call, const lm_array *array) {
    const bool is_result =
        array->role == LAMINA_ARG_KV_RESULT || array->role == LAMINA_ARG_STATIC_HEIGHT;
    return is_result ? lm_entries_per_column(array, call->layers, false) : 0;
}

lm_index lm_law_results_size(const lm_call *call) {
    lm_index entries = 0;
    for (int a = 0; a < call->count; a++)
        entries += entries_of(call, &call->arguments[a]);
    return lm_whole_lines(call->ni * call->nj * entries);
}

void lm_copy_law_results(const lm_call *call, double *copy, bool back) {
    for (int a = 0; a < call->count; a++) {
        const lm_array array = call->arguments[a];
        const lm_index entries = entries_of(call, &array);
        for (lm_index j = 0; entries > 0 && j < call->nj; j++)
            for (lm_index i = 0; i < call->ni; i++)
                for (lm_index k = 0; k < entries; k++, copy++) {
                    const ptrdiff_t at = lm_offset(&array, i, j, k + lm_is_inner(&array));
                    if (back)
                        lm_write_at(&array, at, *copy);
                    else
                        *copy = lm_read_at(&array, at);
                }
    }
}
