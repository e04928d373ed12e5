/* Strided arrays of the host's types. An array without data is a number. */
#ifndef LM_BASE_ARRAY_H
#define LM_BASE_ARRAY_H

#include "base/numbers.h"
#include "lamina_column.h"

typedef lamina_argument lm_array;

enum { LM_ACROSS_I, LM_ACROSS_J, LM_ALONG_K };

/* One more lamina_type, for the library's own masks. */
#define LM_BOOL ((lamina_type)3)

LM_INLINE lm_array lm_doubles(const double *data, ptrdiff_t column_stride, ptrdiff_t layer_stride) {
    return (lm_array){.data = data, .strides = {column_stride, 0, layer_stride}};
}

LM_INLINE lm_array lm_number(double number) {
    return (lm_array){.number = number, .form = LAMINA_NUMBER};
}

LM_INLINE ptrdiff_t lm_entry_size(const lm_array *array) {
    return array->type == LAMINA_DOUBLE ? 8 : array->type == LM_BOOL ? 1 : 4;
}

LM_INLINE bool lm_is_inner(const lm_array *array) {
    return array && array->form == LAMINA_INNER;
}

/* k counts the walls' entries, also in an array that leaves them out. */
LM_INLINE ptrdiff_t lm_offset(const lm_array *array, lm_index i, lm_index j, lm_index k) {
    return i * array->strides[LM_ACROSS_I] + j * array->strides[LM_ACROSS_J] +
           (k - (array->form == LAMINA_INNER)) * array->strides[LM_ALONG_K];
}

LM_INLINE double lm_read_at(const lm_array *array, ptrdiff_t offset) {
    if (!array->data)
        return array->number;
    if (array->type == LAMINA_DOUBLE)
        return ((const double *)array->data)[offset];
    if (array->type == LAMINA_FLOAT)
        return ((const float *)array->data)[offset];
    return array->type == LAMINA_INT ? ((const int *)array->data)[offset]
                                     : ((const bool *)array->data)[offset];
}

/* Only for the arrays of fields, which the host has given to be written. */
LM_INLINE void lm_write_at(const lm_array *array, ptrdiff_t offset, double value) {
    if (array->type == LAMINA_FLOAT)
        ((float *)array->data)[offset] = (float)value;
    else
        ((double *)array->data)[offset] = value;
}

/* For an array that may be NULL. */
LM_INLINE double lm_read_or(const lm_array *array, lm_index i, lm_index j, lm_index k,
                            double fallback) {
    return array ? lm_read_at(array, lm_offset(array, i, j, k)) : fallback;
}

/* For arrays with one horizontal index. */
LM_INLINE double lm_read(const lm_array *array, lm_index column, lm_index k) {
    return lm_read_at(array, lm_offset(array, column, 0, k));
}

LM_INLINE bool lm_same_array(const lm_array *a, const lm_array *b) {
    if (a == b || !a || !b)
        return a == b;
    return a->data == b->data && a->type == b->type && a->form == b->form &&
           (a->data ? a->strides[0] == b->strides[0] && a->strides[1] == b->strides[1] &&
                          a->strides[2] == b->strides[2]
                    : a->number == b->number);
}

#endif
