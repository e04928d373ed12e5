/* The arguments of a Fortran call, as the compiler describes them, and copies in C's types. */
#ifndef LM_FORTRAN_DESCRIPTORS_H
#define LM_FORTRAN_DESCRIPTORS_H

#include "base/error.h"
#include "base/kinds.h"

#include <binding/ISO_Fortran_binding.h>

typedef const CFI_cdesc_t *lm_given;

/* Fortran declares it as a default integer, which a host's flags may widen. Either width is read
 * from the same register. */
typedef intptr_t lm_fortran_status;

/* gfortran passes a descriptor even for what is unallocated or null. */
LM_INLINE bool lm_is_present(lm_given given) {
    return given && given->base_addr;
}

/* LM_NO_KIND for all but reals, integers and logicals. Logicals count as integers. */
lamina_type lm_other_kind_of(lm_given given);

LM_INLINE lamina_type lm_kind_of(lm_given given) {
    return given->type == CFI_type_double ? LAMINA_DOUBLE : lm_other_kind_of(given);
}

/* gfortran leaves the extent of an empty section negative. For the other compilers -1 means an
 * assumed size, which stays negative and is refused. */
LM_INLINE ptrdiff_t lm_extent_of(lm_given given, int d) {
#ifdef CFI_type_kind_shift
    return given->dim[d].extent < 0 ? 0 : given->dim[d].extent;
#else
    return given->dim[d].extent;
#endif
}

/* False unless it is one number. */
LM_INLINE bool lm_read_number(lm_given given, double *number) {
    if (!lm_is_present(given) || given->rank != 0 || (int)lm_kind_of(given) == LM_NO_KIND)
        return false;
    *number = lm_kind_load(lm_kind_of(given), given->base_addr);
    return true;
}

/* False unless it is one integer that an int can hold. */
bool lm_read_int(lm_given given, int *number);

/* Its entries; 0 if it is absent. */
lm_index lm_size_of(lm_given given);

/* Entry n of an array, with the first index fastest. */
void *lm_entry_of(lm_given given, lm_index n);

/* Memory that lasts for one call. A failure sticks. */
typedef struct {
    struct lm_copy *last;
    bool failed;
} lm_copies;

void *lm_copies_take(lm_copies *copies, lm_index count, size_t size);
void lm_copies_free(lm_copies *copies);

/* Both go through all entries of an array of numbers. The second writes those that differ. */
void lm_pack(lm_given given, double *dense);
void lm_unpack(lm_given given, const double *dense);

/* The array itself if it is dense and of doubles, or else a copy. NULL if it is absent. */
const double *lm_as_doubles(lm_copies *copies, lm_given given);

#endif
