/* Fortran's other kinds of numbers. No solver reads them: they are copied to doubles and back. */
#ifndef LM_BASE_KINDS_H
#define LM_BASE_KINDS_H

#include "base/array.h"

#include <string.h>

/* These continue lamina_type and LM_BOOL. adapters/fortran/arrays.f90 has the same numbers. */
enum { LM_INT8 = 4, LM_INT16, LM_INT64, LM_INT128, LM_LONG_DOUBLE, LM_QUAD, LM_NO_KIND };

/* clang-format off */
#ifdef __SIZEOF_INT128__
#define LM_IF_INT128(X) X(LM_INT128, __int128)
#else
#define LM_IF_INT128(X)
#endif

#if LDBL_MANT_DIG == 113
#define LM_IF_QUAD(X) X(LM_QUAD, long double)
#elif defined(__SIZEOF_FLOAT128__)
#define LM_IF_QUAD(X) X(LM_QUAD, __float128)
#else
#define LM_IF_QUAD(X)
#endif

#define LM_REAL_KINDS(X)                                                                           \
    X(LAMINA_DOUBLE, double) X(LAMINA_FLOAT, float) X(LM_LONG_DOUBLE, long double) LM_IF_QUAD(X)
#define LM_KINDS(X)                                                                                \
    LM_REAL_KINDS(X) X(LAMINA_INT, int) X(LM_INT8, int8_t) X(LM_INT16, int16_t)                    \
    X(LM_INT64, int64_t) LM_IF_INT128(X)
/* clang-format on */

/* In bytes; 0 for a kind that this machine lacks. */
LM_INLINE ptrdiff_t lm_kind_size(lamina_type kind) {
#define LM_ROW(KIND, type) [KIND] = sizeof(type),
    static const ptrdiff_t sizes[LM_NO_KIND] = {LM_KINDS(LM_ROW)};
#undef LM_ROW
    return (unsigned)kind < LM_NO_KIND ? sizes[kind] : 0;
}

LM_INLINE bool lm_kind_is_real(lamina_type kind) {
#define LM_OR(KIND, type) || (int)kind == (KIND)
    return false LM_REAL_KINDS(LM_OR);
#undef LM_OR
}

LM_INLINE double lm_kind_load(lamina_type kind, const void *at) {
#define LM_CASE(KIND, type)                                                                        \
    case KIND:                                                                                     \
        return (double)*(const type *)at;
    switch ((int)kind) {
        LM_KINDS(LM_CASE)
    default:
        return 0;
    }
#undef LM_CASE
}

/* For the kinds of reals. */
LM_INLINE void lm_kind_store(lamina_type kind, void *at, double value) {
#define LM_CASE(KIND, type)                                                                        \
    case KIND:                                                                                     \
        *(type *)at = (type)value;                                                                 \
        return;
    switch ((int)kind) {
        LM_REAL_KINDS(LM_CASE)
    default:
        return;
    }
#undef LM_CASE
}

/* Leaves an entry alone if its copy is as it was loaded. So land is not written, nor rounded. */
LM_INLINE void lm_kind_update(lamina_type kind, void *at, double value) {
    const double both[] = {lm_kind_load(kind, at), value};
    uint64_t bits[2];
    memcpy(bits, both, sizeof bits);
    if (bits[0] != bits[1])
        lm_kind_store(kind, at, value);
}

#endif
