#include "solver/sweep/bad_values.h"

static double entry(const lm_checked_column *c, const lm_array *array, lm_index k) {
    return lm_read_or(array, c->i, c->j, k, 0);
}

static lamina_status complain_of_range(const lm_checked_column *c, const lm_array *array,
                                       lamina_role role, lm_index k) {
    char range[LM_RANGE_TEXT_SIZE];
    return c->complain(c, array, k, lm_describe_range(role, range));
}

lamina_status lm_check_entries(const lm_checked_column *column, const lm_array *array,
                               lamina_role role, lm_index first, lm_index last) {
    for (lm_index k = first; array && k <= last && (array->data || k == first); k++)
        if (!lm_is_in_range(role, entry(column, array, k)))
            return complain_of_range(column, array, role, k);
    return LAMINA_OK;
}

/* Whether an array's entry counts at the wall that comes first in it, or last. */
static bool uses_wall(const lm_sweep *sweep, const lm_tracer *tracer, lamina_role role, int end) {
    const int wall = (end == 0) == sweep->top_down ? LM_SURFACE : LM_BOTTOM;
    if (sweep->checks_wall_kv || role == LAMINA_ARG_INTERFACE_FLUX)
        return true;
    if (lm_roles[role].shape == LM_PER_INNER_INTERFACE)
        return tracer->depositing && wall == LM_BOTTOM;
    if (wall == LM_BOTTOM && tracer->material &&
        (lm_slides(tracer->material) || role == LAMINA_ARG_PORE_PRESSURE))
        return true;
    return lm_sweep_uses_wall_kv(sweep, &tracer->walls[wall]);
}

static lamina_status check_term(const lm_checked_column *c, const lm_tracer *tracer,
                                const lm_array *array, lamina_role role) {
    if (!array)
        return LAMINA_OK;
    const lm_index *layers =
        role == LAMINA_ARG_FIELD || role == LAMINA_ARG_INTERFACE_FLUX ? c->active : c->water;
    if (lm_roles[role].shape == LM_PER_UNKNOWN) {
        const bool has_any_sign = role == LAMINA_ARG_SINK && tracer->signed_sink;
        return lm_check_entries(c, array, has_any_sign ? LAMINA_ARG_SOURCE : role,
                                layers[0] + c->sweep->on_interfaces, layers[1]);
    }
    const bool has_walls = !lm_is_inner(array);
    return lm_check_entries(c, array, role,
                            layers[0] + !(has_walls && uses_wall(c->sweep, tracer, role, 0)),
                            layers[1] + (has_walls && uses_wall(c->sweep, tracer, role, 1)));
}

static lamina_status check_wall(const lm_checked_column *c, const lm_sweep_wall *wall) {
#define CHECK(ROLE, member, ...)                                                                   \
    LM_TRY(lm_check_entries(c, wall->member, LAMINA_ARG_BOTTOM_##ROLE, 0, 0));
    LM_WALL_TERMS(CHECK)
#undef CHECK
    LM_TRY(lm_check_entries(c, wall->value, LAMINA_ARG_BOTTOM_VALUE, 0, 0));
    return lm_check_entries(c, wall->coefficient, LAMINA_ARG_BOTTOM_ROBIN, 0, 0);
}

static lamina_status check_material(const lm_checked_column *c, const lm_tracer *tracer) {
    const lm_material *material = tracer->material;
    for (lm_index k = c->water[0]; k <= (material->layered ? c->water[1] : c->water[0]); k++) {
        double values[LM_PARAMETERS] = {0};
        for (lm_parameter p = 0; p < LM_PARAMETERS; p++) {
            const lm_index own = lm_is_layered(material, p) ? k : 0;
            if (!material->of[p] || p == LM_PORE_PRESSURE)
                continue;
            values[p] = entry(c, material->of[p], own);
            if (!lm_obeys_rule(p, values))
                return complain_of_range(c, material->of[p], LAMINA_ARG_GRAVITY + p, own);
        }
    }
    return check_term(c, tracer, material->of[LM_PORE_PRESSURE], LAMINA_ARG_PORE_PRESSURE);
}

/* Values that are valid by themselves, but not with the layer's thickness or the step's length. */
static lamina_status check_start(const lm_checked_column *c, const lm_tracer *tracer, lm_index k) {
    if (tracer->content && lm_vanished(entry(c, c->sweep->thickness, k)) &&
        entry(c, tracer->values, k) != 0)
        return c->complain(c, tracer->values, k, "0, as the content of a layer with no thickness");
    const double loss = entry(c, tracer->sink, k) + entry(c, tracer->relaxation_rate, k);
    if (!tracer->signed_sink || !tracer->sink || !lm_outgrows_step(c->sweep->scheme, loss))
        return LAMINA_OK;
    (void)c->complain(c, tracer->sink, k, "above -1 / dt");
    return LM_FAIL(LAMINA_OVERFLOW, "%s; take a smaller step", lamina_error_message());
}

lamina_status lm_check_tracer(const lm_checked_column *column, const lm_tracer *tracer) {
    if (tracer->material)
        LM_TRY(check_material(column, tracer));
    LM_TRY(check_term(column, tracer, tracer->values, LAMINA_ARG_FIELD));
#define CHECK(ROLE, member, ...)                                                                   \
    LM_TRY(check_term(column, tracer, tracer->member, LAMINA_ARG_##ROLE));
    LM_FIELD_TERMS(CHECK)
#undef CHECK
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        LM_TRY(check_wall(column, &tracer->walls[wall]));
    for (lm_index k = column->active[0] + column->sweep->on_interfaces;
         (tracer->content || tracer->signed_sink) && k <= column->active[1]; k++)
        LM_TRY(check_start(column, tracer, k));
    return LAMINA_OK;
}
