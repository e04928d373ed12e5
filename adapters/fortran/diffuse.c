/* Fortran's lamina_diffuse: from the compiler's descriptors to lamina_diffuse_shaped. */
#include "base/error.h"
#include "keywords.h"

#include <binding/ISO_Fortran_binding.h>
#include <stdbool.h>
#include <stdint.h>

#define NO_TYPE ((lamina_type)(LAMINA_INT + 1))

static bool is_real(const CFI_cdesc_t *given) {
    return given->type == CFI_type_double || given->type == CFI_type_float;
}

/* Compilers differ in the codes that they give to logicals, so the other types are named. */
static bool is_integer_or_logical(const CFI_cdesc_t *given) {
    const CFI_type_t type = given->type;
    return !is_real(given) && given->elem_len <= sizeof(int64_t) && type != CFI_type_char &&
           type != CFI_type_struct && type != CFI_type_other && type != CFI_type_cptr &&
           type != CFI_type_float_Complex;
}

static double read_number(const CFI_cdesc_t *given) {
    const void *at = given->base_addr;
    if (is_real(given))
        return given->type == CFI_type_double ? *(const double *)at : *(const float *)at;
    switch (given->elem_len) {
    case sizeof(int8_t):
        return *(const int8_t *)at;
    case sizeof(int16_t):
        return *(const int16_t *)at;
    case sizeof(int32_t):
        return *(const int32_t *)at;
    default:
        return (double)*(const int64_t *)at;
    }
}

static bool is_number(const CFI_cdesc_t *given) {
    return given->rank == 0 && (is_real(given) || is_integer_or_logical(given));
}

static void describe(lamina_role role, const CFI_cdesc_t *given, lamina_shaped *made) {
    if (is_number(given)) {
        *made = (lamina_shaped){role, .number = read_number(given)};
        return;
    }
    const bool is_int = is_integer_or_logical(given) && given->elem_len == sizeof(int);
    const lamina_type type = given->type == CFI_type_double  ? LAMINA_DOUBLE
                             : given->type == CFI_type_float ? LAMINA_FLOAT
                             : is_int                        ? LAMINA_INT
                                                             : NO_TYPE;
    *made = (lamina_shaped){role, type, given->base_addr, .rank = given->rank};
    for (int d = 0; d < given->rank && d < LAMINA_MAX_RANK; d++) {
        made->extents[d] = given->dim[d].extent;
        made->strides[d] = given->dim[d].sm;
    }
}

typedef struct {
    lamina_role role;
    const CFI_cdesc_t *given;
} keyword;

static int describe_present(const keyword *keywords, int count, lamina_shaped *list) {
    int listed = 0;
    for (int k = 0; k < count; k++)
        if (keywords[k].given)
            describe(keywords[k].role, keywords[k].given, &list[listed++]);
    return listed;
}

#define PARAMETER(name) const CFI_cdesc_t *name,
#define KEYWORD(name, ROLE) {LAMINA_ARG_##ROLE, name},
#define IS_PRESENT(name, ROLE) || (name)

LAMINA_API int lamina_fortran_diffuse_1(LM_ARRAY_ARGUMENTS(PARAMETER) lamina_bed_law bottom_law,
                                        const int *layer_dim, const CFI_cdesc_t *tracers) {
    if (!is_number(dt) || (tracers && !is_number(tracers)))
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "`dt` must be a number, and `tracers` a logical");
    if (layer_dim && *layer_dim < 1)
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "`layer_dim` counts from 1");
    if (!v && (false LM_SECOND_KEYWORDS(IS_PRESENT)))
        return LM_FAIL(LAMINA_BAD_ARGUMENT, "arguments that start with `v_` need `v`");
    const keyword keywords[] = {LM_COMMON_KEYWORDS(KEYWORD) LM_FIRST_KEYWORDS(KEYWORD)
                                    LM_SECOND_KEYWORDS(KEYWORD)};
    enum { KEYWORDS = sizeof keywords / sizeof *keywords };
    lamina_shaped list[KEYWORDS + 2];
    const lamina_bed_function bed = {bottom_law, NULL};
    int count = 0;
    if (!index_base)
        list[count++] = (lamina_shaped){LAMINA_ARG_INDEX_BASE, .number = 1};
    if (bottom_law)
        list[count++] = (lamina_shaped){LAMINA_ARG_BOTTOM_LAW, .data = &bed};
    count += describe_present(keywords, KEYWORDS, list + count);
    const bool has_tracers = tracers ? read_number(tracers) != 0 : q->rank == LAMINA_MAX_RANK;
    return lamina_diffuse_shaped(read_number(dt), layer_dim ? *layer_dim - 1 : -1, has_tracers,
                                 count, list);
}
