/* Checking the arguments of lamina_diffuse, and turning them into a sweep. */
#include "api/column/call.h"

#include "base/footprint.h"

lamina_status lm_check_form(const lm_call *call, const lm_given *common, const lm_array *given) {
    const lm_role role = lm_role_of(given->role);
    const bool per_interface =
        lm_is_per_interface(role.shape, lm_is_on(common, LAMINA_ARG_ON_INTERFACES));
    if (given->form < LAMINA_ARRAY || given->form > LAMINA_LAYERED || given->type < LAMINA_DOUBLE ||
        given->type > LAMINA_INT)
        return LM_REFUSE("`%s` has a form or a type that this release does not know", role.name);
    if (given->form == LAMINA_NUMBER)
        return role.written || role.shape == LM_FUNCTION_ROLE || given->data
                   ? LM_REFUSE("`%s` must be an array", role.name)
                   : LAMINA_OK;
    if (role.shape <= LM_SETTING)
        return LM_REFUSE("`%s` must be a number", role.name);
    if (given->form == LAMINA_INNER && !per_interface)
        return LM_REFUSE("`%s` has no walls to leave out", role.name);
    if (given->form == LAMINA_LAYERED && !lm_role_may_be_layered(given->role))
        return LM_REFUSE("`%s` is no parameter of a material, so it cannot be layered", role.name);
    if (role.written && given->type == LAMINA_INT)
        return LM_REFUSE("`%s` must hold doubles or floats", role.name);
    const bool is_empty =
        call->ni * call->nj == 0 || (given->form == LAMINA_INNER && call->layers == 1);
    return given->data || is_empty ? LAMINA_OK : LM_REFUSE("`%s` is NULL", role.name);
}

static lamina_status take(lm_given *given, const lm_array *first, const lm_array *argument) {
    if (given->of[argument->role] && given->of[argument->role] >= first)
        return LM_REFUSE("`%s` is given twice", lm_role_of(argument->role).name);
    given->of[argument->role] = argument;
    return LAMINA_OK;
}

lamina_status lm_read_common(const lm_call *call, lm_given *common, int *field_count) {
    *field_count = 0;
    for (const lm_array *at = call->arguments; at < call->arguments + call->count; at++) {
        if (lm_role_of(at->role).shape == LM_NO_ROLE)
            return LM_REFUSE("argument %td has the role %d, which this release does not know",
                             at - call->arguments, (int)at->role);
        *field_count += lm_starts_field(at->role);
        if (*field_count == 0 || lm_is_of_the_call(at->role))
            LM_TRY(take(common, call->arguments, at));
    }
    for (int a = 0; a < call->count; a++)
        LM_TRY(lm_check_form(call, common, &call->arguments[a]));
    if (*field_count == 0 || !common->of[LAMINA_ARG_THICKNESS])
        return LM_REFUSE("the call needs `thickness` and a field");
    if (common->of[LAMINA_ARG_FLUX_RESULT])
        return LM_REFUSE("`flux_result` must follow its field");
    return common->of[LAMINA_ARG_RESULT] ? LM_REFUSE("`result` must follow its field") : LAMINA_OK;
}

lamina_status lm_read_field(const lm_call *call, int *next, lm_given *given) {
    while (!lm_starts_field(call->arguments[*next].role))
        ++*next;
    const lm_array *first = given->of[LAMINA_ARG_FIELD] = &call->arguments[*next];
    while (++*next < call->count && !lm_starts_field(call->arguments[*next].role))
        if (!lm_is_of_the_call(call->arguments[*next].role))
            LM_TRY(take(given, first, &call->arguments[*next]));
    return LAMINA_OK;
}

lamina_status lm_read_setting(const lm_given *given, lamina_role role, double *value) {
    char range[LM_RANGE_TEXT_SIZE];
    *value = lm_number_of(given, role, lm_roles[role].fallback);
    return lm_is_in_range(role, *value)
               ? LAMINA_OK
               : LM_REFUSE("`%s` is %g; it must be %s", lm_roles[role].name, *value,
                           lm_describe_range(role, range));
}

static lamina_status choose_scheme(const lm_call *call, const lm_given *common, lm_scheme *scheme) {
    const double vertical = lm_number_of(common, LAMINA_ARG_SCHEME, LAMINA_MONOTONE);
    lm_method method = {.two_stage = lm_is_on(common, LAMINA_ARG_TWO_STAGE),
                        .parabolic_walls = lm_is_on(common, LAMINA_ARG_PARABOLIC_WALLS)};
    double empty = 0;
    LM_TRY(lm_check_step(call->dt));
    if (!(vertical >= LAMINA_MONOTONE && vertical <= LAMINA_HIGH_ORDER) ||
        vertical != (int)vertical)
        return LM_REFUSE("%g is no scheme", vertical);
    method.vertical = (int)vertical - LAMINA_MONOTONE + LM_MONOTONE;
    LM_TRY(lm_read_setting(common, LAMINA_ARG_THETA, &method.theta));
    LM_TRY(lm_read_setting(common, LAMINA_ARG_EMPTY_THICKNESS, &empty));
    const char *conflict = lm_method_conflict(method, lm_is_on(common, LAMINA_ARG_TRANSPOSE));
    if (conflict)
        return LM_REFUSE("%s", conflict);
    *scheme = lm_scheme_for_step(method, call->dt);
    scheme->empty_thickness = lm_max(empty, LM_VANISHED);
    return LAMINA_OK;
}

/* Vectors run along the index with the shorter stride, unless it has too few columns. */
static int choose_axis(const lm_call *call) {
    const lm_array *field = call->arguments;
    while (!lm_starts_field(field->role))
        field++;
    if (call->ni < LM_LINE_DOUBLES || call->nj < LM_LINE_DOUBLES)
        return call->nj > call->ni ? LM_ACROSS_J : LM_ACROSS_I;
    return lm_magnitude(field->strides[LM_ACROSS_J]) < lm_magnitude(field->strides[LM_ACROSS_I])
               ? LM_ACROSS_J
               : LM_ACROSS_I;
}

lamina_status lm_describe_sweep(const lm_call *call, const lm_given *common, lm_sweep *sweep) {
    const double base = lm_number_of(common, LAMINA_ARG_INDEX_BASE, 0);
    if (!lm_is_in_range(LAMINA_ARG_INDEX_BASE, base) || base != (int)base)
        return LM_REFUSE("`index_base` is %g; it must be a whole number, such as 0 or 1", base);
    const int axis = choose_axis(call);
    *sweep = (lm_sweep){.layers = call->layers,
                        .axis = axis,
                        .end = axis == LM_ACROSS_I ? call->ni : call->nj,
                        .rows = axis == LM_ACROSS_I ? call->nj : call->ni,
                        .top_down = lm_is_on(common, LAMINA_ARG_TOP_DOWN),
                        .thickness = common->of[LAMINA_ARG_THICKNESS],
                        .water = common->of[LAMINA_ARG_MASK],
                        .first_layer = common->of[LAMINA_ARG_FIRST],
                        .last_layer = common->of[LAMINA_ARG_LAST],
                        .index_base = (int)base,
                        .place_base = (int)base,
                        .counted_down = lm_is_on(common, LAMINA_ARG_TOP_DOWN),
                        .on_interfaces = lm_is_on(common, LAMINA_ARG_ON_INTERFACES),
                        .transposed = lm_is_on(common, LAMINA_ARG_TRANSPOSE)};
    return choose_scheme(call, common, &sweep->scheme);
}

/* `of` is shifted so that the bottom's roles find this wall's arguments. */
static lamina_status describe_wall(const lm_array *const *of, lm_sweep_wall *wall) {
    const lm_array *robin = of[LAMINA_ARG_BOTTOM_ROBIN];
    const lm_array *slip = of[LAMINA_ARG_BOTTOM_SLIP_LENGTH];
    const lm_array *any_term = NULL;
    wall->value = of[LAMINA_ARG_BOTTOM_VALUE];
#define TAKE(ROLE, member, ...)                                                                    \
    wall->member = of[LAMINA_ARG_BOTTOM_##ROLE];                                                   \
    any_term = any_term ? any_term : wall->member;
    LM_WALL_TERMS(TAKE)
#undef TAKE
    const lm_array *conditions[] = {[LM_WALL_FLUX] = any_term,
                                    [LM_WALL_VALUE] = robin || slip ? NULL : wall->value,
                                    [LM_WALL_ROBIN] = robin,
                                    [LM_WALL_SLIP] = slip,
                                    [LM_WALL_LAYER_VALUE] = of[LAMINA_ARG_BOTTOM_LAYER_VALUE]};
    const lm_array *chosen = NULL;
    for (lm_wall_kind kind = LM_WALL_FLUX; kind <= LM_WALL_LAYER_VALUE; kind++) {
        if (chosen && conditions[kind])
            return LM_REFUSE("`%s` cannot stand together with `%s`", lm_role_of(chosen->role).name,
                             lm_role_of(conditions[kind]->role).name);
        if (conditions[kind]) {
            chosen = conditions[kind];
            wall->kind = kind;
        }
    }
    if (wall->kind == LM_WALL_ROBIN || wall->kind == LM_WALL_SLIP)
        wall->coefficient = chosen;
    if (wall->kind == LM_WALL_LAYER_VALUE)
        wall->value = chosen;
    return LAMINA_OK;
}

lamina_status lm_describe_tracer(const lm_sweep *sweep, const lm_given *given,
                                 lm_material *material, lm_tracer *tracer) {
    const lm_array *const *of = given->of;
    *tracer =
        (lm_tracer){.values = of[LAMINA_ARG_FIELD],
                    .result = of[LAMINA_ARG_RESULT] ? of[LAMINA_ARG_RESULT] : of[LAMINA_ARG_FIELD],
                    .flux_result = of[LAMINA_ARG_FLUX_RESULT],
                    .content = lm_is_on(given, LAMINA_ARG_CONTENT),
                    .implicit_sinks = lm_is_on(given, LAMINA_ARG_IMPLICIT_SINKS),
                    .signed_sink = lm_is_on(given, LAMINA_ARG_IMPLICIT_SINKS),
                    .depositing = lm_is_on(given, LAMINA_ARG_DEPOSITING),
                    .second_component = of[LAMINA_ARG_FIELD]->role == LAMINA_ARG_SECOND_COMPONENT};
#define TAKE(ROLE, member, ...) tracer->member = of[LAMINA_ARG_##ROLE];
    LM_FIELD_TERMS(TAKE)
#undef TAKE
    LM_TRY(describe_wall(of, &tracer->walls[LM_BOTTOM]));
    LM_TRY(describe_wall(of + lm_wall_role(0, LM_SURFACE), &tracer->walls[LM_SURFACE]));
    if (!tracer->relaxation_rate != !tracer->relaxation_target)
        return LM_REFUSE("relaxation needs both a rate and a target");
    LM_TRY(lm_describe_material(given, material, tracer));
    const char *conflict = lm_tracer_conflict(sweep, tracer);
    return conflict ? LM_REFUSE("%s", conflict) : LAMINA_OK;
}
