/* The bytes that a strided array takes up, and whether two arrays have any in common. */
#ifndef LM_BASE_FOOTPRINT_H
#define LM_BASE_FOOTPRINT_H

#include "base/array.h"

/* labs would cut a stride short on Windows, where a long has 32 bits. */
LM_INLINE ptrdiff_t lm_magnitude(ptrdiff_t stride) {
    return stride < 0 ? -stride : stride;
}

/* From `start` to before `end`. An array without entries has an empty one. */
typedef struct {
    uintptr_t start, end;
} lm_span;

/* `counts` are the entries along each of the array's strides, from its `data` on. */
typedef struct {
    const lm_array *array;
    lm_index counts[3];
} lm_footprint;

LM_INLINE lm_span lm_span_of(lm_footprint self) {
    const uintptr_t size = (uintptr_t)lm_entry_size(self.array);
    lm_span span = {(uintptr_t)self.array->data, (uintptr_t)self.array->data + size};
    for (int d = 0; d < 3; d++) {
        if (self.counts[d] == 1)
            continue;
        if (self.counts[d] < 1)
            return (lm_span){0};
        const uintptr_t reach = (uintptr_t)self.array->strides[d] * (uintptr_t)(self.counts[d] - 1);
        if (self.array->strides[d] < 0)
            span.start += reach * size;
        else
            span.end += reach * size;
    }
    return span;
}

LM_INLINE bool lm_spans_meet(lm_span a, lm_span b) {
    return (a.start < b.end) & (b.start < a.end);
}

/* Whether two entries may be one. Taken from the shortest stride up, each must pass all that the
 * shorter ones span. */
LM_INLINE bool lm_may_overlap_itself(lm_footprint self) {
    const ptrdiff_t *strides = self.array->strides;
    for (int a = 0; a < 3; a++) {
        if (self.counts[a] <= 1)
            continue;
        ptrdiff_t span = 0;
        for (int b = 0; b < 3; b++)
            if (b != a && self.counts[b] > 1 &&
                lm_magnitude(strides[b]) <= lm_magnitude(strides[a]))
                span += lm_magnitude(strides[b]) * (self.counts[b] - 1);
        if (lm_magnitude(strides[a]) <= span)
            return true;
    }
    return false;
}

/* All entries lie a multiple of this many bytes apart. */
ptrdiff_t lm_period_of(lm_footprint self);

/* False only if they share no byte. It is exact for sections of one parent array, however they
 * interleave, and gives up with true on strides that would take a long search. */
bool lm_may_overlap(lm_footprint a, lm_footprint b);

/* One entry that is to be written, for when the strides alone cannot tell. */
typedef struct {
    uintptr_t address;
    int size;
    int owner; /* the caller's number for its array */
} lm_cell;

static inline lm_cell lm_cell_at(const lm_array *array, ptrdiff_t offset, int owner) {
    const ptrdiff_t size = lm_entry_size(array);
    return (lm_cell){(uintptr_t)array->data + (uintptr_t)(offset * size), (int)size, owner};
}

/* Sorts the cells. Returns the first of two neighbours that share a byte, or NULL. */
const lm_cell *lm_find_shared_cell(lm_cell *cells, lm_index count);

#endif
