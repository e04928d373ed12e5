/* The laws among the arguments of lamina_diffuse. */
#include "api/column/call.h"

#include <limits.h>

static lamina_status read_setting(const lm_given *given, lamina_role role, double low, double high,
                                  double *value) {
    *value = given->of[role] ? given->of[role]->number : *value;
    if (*value >= low && *value <= high)
        return LAMINA_OK;
    return LM_FAIL(LAMINA_BAD_ARGUMENT, "`%s` is %g; it must be from %g to %g",
                   lm_role_of(role).name, *value, low, high);
}

static lamina_status check_complete(const lm_material *material, lm_parameter given) {
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
        const lm_parameter_rule *rule = &lm_parameter_rules[p];
        if (!material->of[p] && rule->law == lm_parameter_rules[given].law && isnan(rule->fallback))
            return LM_FAIL(LAMINA_BAD_ARGUMENT, "`%s` needs `%s` too",
                           lm_parameter_rules[given].name, rule->name);
    }
    return LAMINA_OK;
}

lamina_status lm_describe_material(const lm_given *given, lm_material *material,
                                   lm_tracer *tracer) {
    const lm_array *bed = given->of[LAMINA_ARG_BOTTOM_LAW];
    *material = (lm_material){.regularization = 1e-6,
                              .tolerance = 1e-8,
                              .lagged = lm_is_on(given, LAMINA_ARG_LAGGED),
                              .stops = lm_is_on(given, LAMINA_ARG_STOPS)};
    if (bed && bed->data)
        material->bed = *(const lamina_bed_function *)bed->data;
    if (bed && bed->data && !material->bed.law)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "`bottom_law` has no function");
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++)
        material->of[p] = given->of[LAMINA_ARG_GRAVITY + p];
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++)
        if (material->of[p])
            LM_TRY(check_complete(material, p));
    if (!lm_has_any_law(material))
        return LAMINA_OK;
    double most = 100;
    LM_TRY(read_setting(given, LAMINA_ARG_REGULARIZATION, 1e-30, 1e30, &material->regularization));
    LM_TRY(read_setting(given, LAMINA_ARG_TOLERANCE, 1e-14, 0.9, &material->tolerance));
    LM_TRY(read_setting(given, LAMINA_ARG_MAX_ITERATIONS, 1, INT_MAX, &most));
    material->max_iterations = (int)most;
    tracer->material = material;
    if (lm_sweep_can_iterate(tracer))
        return LAMINA_OK;
    return LM_FAIL(
        LAMINA_BAD_ARGUMENT,
        "in this call a law of the flow goes with no velocity, settling, interface flux or "
        "implicit sinks; an instance takes those");
}

bool lm_have_same_material(const lm_material *a, const lm_material *b) {
    if (!a || !b)
        return a == b;
    bool same = a->bed.law == b->bed.law && a->bed.context == b->bed.context &&
                a->lagged == b->lagged && a->stops == b->stops &&
                a->regularization == b->regularization;
    for (lm_parameter p = 0; p < LM_PARAMETERS; p++)
        same &= lm_same_array(a->of[p], b->of[p]);
    return same;
}
