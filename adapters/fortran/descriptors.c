#include "descriptors.h"

#include "base/floating.h"

#include <limits.h>
#include <stdlib.h>

static bool is_integer_or_logical(CFI_type_t type) {
#ifdef CFI_type_kind_shift
    return (type & CFI_type_mask) == CFI_type_Integer || (type & CFI_type_mask) == CFI_type_Logical;
#else
    /* Compilers differ in the codes that they give to logicals, so the other types are named. */
    static const CFI_type_t others[] = {
#ifdef CFI_type_bfloat
        CFI_type_half_float,     CFI_type_bfloat,       CFI_type_half_float_Complex,
        CFI_type_bfloat_Complex, CFI_type_char16_t,     CFI_type_char32_t,
#endif
        CFI_type_char,           CFI_type_struct,       CFI_type_other,
        CFI_type_cptr,           CFI_type_float_Complex};
    for (size_t n = 0; n < sizeof others / sizeof *others; n++)
        if (type == others[n])
            return false;
    return true;
#endif
}

static int integer_kind(lm_given given) {
    switch (given->elem_len) {
    case sizeof(int8_t):
        return LM_INT8;
    case sizeof(int16_t):
        return LM_INT16;
    case sizeof(int):
        return LAMINA_INT;
    case sizeof(int64_t):
        return LM_INT64;
    default:
#if defined(CFI_type_kind_shift)
        return LM_INT128;
#elif defined(CFI_type_int128_t)
        return given->type == CFI_type_int128_t ? LM_INT128 : LM_NO_KIND;
#else
        return LM_NO_KIND;
#endif
    }
}

static int kind_by_type(lm_given given) {
    if (given->type == CFI_type_float)
        return LAMINA_FLOAT;
#ifdef CFI_type_float128
    if (given->type == CFI_type_float128)
        return LM_QUAD;
    /* Elsewhere this code may stand for either wide real, so it is refused. */
    if (given->type == CFI_type_long_double)
        return LM_LONG_DOUBLE;
#endif
#ifdef CFI_type_extended_double
    if (given->type == CFI_type_extended_double)
        return LM_LONG_DOUBLE;
#endif
    return is_integer_or_logical(given->type) ? integer_kind(given) : LM_NO_KIND;
}

lamina_type lm_other_kind_of(lm_given given) {
    const lamina_type kind = (lamina_type)kind_by_type(given);
    return (size_t)lm_kind_size(kind) == given->elem_len ? kind : (lamina_type)LM_NO_KIND;
}

bool lm_read_int(lm_given given, int *number) {
    double value = 0;
    if (!lm_read_number(given, &value) || lm_kind_is_real(lm_kind_of(given)) || value < INT_MIN ||
        value > INT_MAX)
        return false;
    *number = (int)value;
    return true;
}

lm_index lm_size_of(lm_given given) {
    lm_index size = lm_is_present(given);
    for (int d = 0; size > 0 && d < given->rank; d++)
        size = given->dim[d].extent > 0 ? size * given->dim[d].extent : 0;
    return size;
}

void *lm_entry_of(lm_given given, lm_index n) {
    char *at = given->base_addr;
    for (int d = 0; n > 0 && d < given->rank; d++) {
        const bool is_last = d + 1 == given->rank;
        at += (is_last ? n : n % given->dim[d].extent) * given->dim[d].sm;
        n = is_last ? 0 : n / given->dim[d].extent;
    }
    return at;
}

struct lm_copy {
    struct lm_copy *before;
    max_align_t memory[];
};

void *lm_copies_take(lm_copies *copies, lm_index count, size_t size) {
    struct lm_copy *made = malloc(sizeof *made + (size_t)count * size);
    copies->failed |= !made;
    if (!made)
        return NULL;
    made->before = copies->last;
    copies->last = made;
    return made->memory;
}

void lm_copies_free(lm_copies *copies) {
    while (copies->last) {
        struct lm_copy *before = copies->last->before;
        free(copies->last);
        copies->last = before;
    }
}

/* Land may hold numbers that no double can, and the host may trap on them. */
static void convert(lm_given given, double *dense, bool back) {
    const lamina_type kind = lm_kind_of(given);
    const bool may_trap = kind != LAMINA_DOUBLE && lm_kind_is_real(kind);
    const lm_index size = lm_size_of(given);
    fenv_t host;
    if (may_trap)
        lm_floating_enter(&host);
    for (lm_index row = 0; row < size; row += given->dim[0].extent) {
        char *start = lm_entry_of(given, row);
        for (lm_index n = 0; back && n < given->dim[0].extent; n++)
            lm_kind_update(kind, start + n * given->dim[0].sm, dense[row + n]);
        for (lm_index n = 0; !back && n < given->dim[0].extent; n++)
            dense[row + n] = lm_kind_load(kind, start + n * given->dim[0].sm);
    }
    if (may_trap)
        lm_floating_leave(&host);
}

void lm_pack(lm_given given, double *dense) {
    convert(given, dense, false);
}

void lm_unpack(lm_given given, const double *dense) {
    convert(given, (double *)dense, true);
}

static bool is_dense(lm_given given) {
    ptrdiff_t stride = (ptrdiff_t)given->elem_len;
    for (int d = 0; d < given->rank; stride *= given->dim[d++].extent)
        if (given->dim[d].sm != stride)
            return false;
    return true;
}

const double *lm_as_doubles(lm_copies *copies, lm_given given) {
    if (!lm_is_present(given))
        return NULL;
    if (given->type == CFI_type_double && is_dense(given))
        return given->base_addr;
    double *dense = lm_copies_take(copies, lm_size_of(given), sizeof *dense);
    if (dense)
        lm_pack(given, dense);
    return dense;
}
