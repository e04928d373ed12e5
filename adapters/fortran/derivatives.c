/* Fortran's lamina_gradient and lamina_tangent. Their second list has the keywords with `d_`. */
#include "call.h"
#include "varied.h"

/* A scalar that takes a gradient is an array of one entry. A field without an entry gets a 0. */
static void take_varied(call *self, bool is_gradient, lamina_role role, const char *name,
                        lm_given given) {
    if (!lm_is_present(given))
        append(self, (lamina_shaped){role, .number = 0}, NULL, name);
    else if (is_gradient && role != LAMINA_ARG_RESULT && given->rank == 0 &&
             lm_kind_of(given) <= LAMINA_FLOAT)
        append(self, (lamina_shaped){role, lm_kind_of(given), given->base_addr, .rank = 0}, given,
               name);
    else
        take(self, role, name, given);
}

/* A copy that has not changed is not put back, so all that may be written count as such. */
static lamina_status differentiate(call *given, call *varied, frame f, bool is_gradient) {
    LM_TRY(varied->status);
    for (int a = 0; a < given->count; a++)
        given->origins[a].is_written = false;
    for (int a = 0; a < varied->count; a++) {
        const lamina_role role = varied->list[a].role;
        const bool is_field = role == LAMINA_ARG_FIELD || role == LAMINA_ARG_SECOND_COMPONENT;
        varied->origins[a].is_written = is_field || is_gradient != (role == LAMINA_ARG_RESULT);
    }
    lm_copies copies = {0};
    lamina_status status = take_copies(given, &copies);
    if (status == LAMINA_OK)
        status = take_copies(varied, &copies);
    if (status == LAMINA_OK)
        status = (is_gradient ? lamina_gradient_shaped : lamina_tangent_shaped)(
            f.dt, f.layer_axis, f.has_tracers, given->count, given->list, varied->count,
            varied->list);
    if (status == LAMINA_OK)
        put_copies_back(varied);
    lm_copies_free(&copies);
    return status;
}

#define VARIED_PARAMETER(name, ROLE, field) , lm_given name
#define PASS_VARIED(name, ROLE, field) , name
#define TAKE_VARIED(name, ROLE, field)                                                             \
    if (lm_is_present(name) || lm_is_present(field))                                               \
        take_varied(&varied, is_gradient, LAMINA_ARG_##ROLE, #name, name);

#define PARAMETERS                                                                                 \
    LM_ARRAY_ARGUMENTS(PARAMETER)                                                                  \
    lamina_bed_law bottom_law, lm_given layer_dim,                                                 \
        lm_given tracers LM_LATER_ARGUMENTS(LATER_PARAMETER) LM_VARIED_KEYWORDS(VARIED_PARAMETER)
#define ARGUMENTS                                                                                  \
    LM_ARRAY_ARGUMENTS(PASS)                                                                       \
    bottom_law, layer_dim, tracers LM_LATER_ARGUMENTS(PASS_LATER) LM_VARIED_KEYWORDS(PASS_VARIED)

static lamina_status read_and_differentiate(PARAMETERS, bool is_gradient) {
    call given;
    call varied;
    frame f = {0};
    const lamina_bed_function bed_function = {bottom_law, NULL};
    LM_TRY(take_keywords(LM_ARRAY_ARGUMENTS(PASS) & bed_function,
                         &given LM_LATER_ARGUMENTS(PASS_LATER)));
    LM_TRY(read_frame(dt, q, layer_dim, tracers, &f));
    start(&varied);
    LM_VARIED_KEYWORDS(TAKE_VARIED)
    if (!lm_is_present(v) && varied.count > 0 &&
        strncmp(varied.origins[varied.count - 1].name, "d_v_", 4) == 0)
        return LM_REFUSE("arguments that start with `d_v_` need `v`");
    return differentiate(&given, &varied, f, is_gradient);
}

LAMINA_API lm_fortran_status lamina_fortran_gradient_1(PARAMETERS) {
    return read_and_differentiate(ARGUMENTS, true);
}

LAMINA_API lm_fortran_status lamina_fortran_tangent_1(PARAMETERS) {
    return read_and_differentiate(ARGUMENTS, false);
}
