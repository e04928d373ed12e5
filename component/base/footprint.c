#include "base/footprint.h"

#include <stdlib.h>

enum { MOST_AXES = 6, MOST_TRIALS = 4096 };

/* Sums of stride x n, with each n from 0 to `last`. The strides are in bytes, and fall. */
typedef struct {
    struct {
        ptrdiff_t stride;
        lm_index last;
    } axes[MOST_AXES];
    int count;
    int trials;
} lattice;

static void add_axis(lattice *self, ptrdiff_t stride, lm_index last) {
    if (stride == 0 || last == 0)
        return;
    int at = 0;
    while (at < self->count && self->axes[at].stride > stride)
        at++;
    if (at < self->count && self->axes[at].stride == stride) {
        self->axes[at].last += last;
        return;
    }
    for (int a = self->count++; a > at; a--)
        self->axes[a] = self->axes[a - 1];
    self->axes[at].stride = stride;
    self->axes[at].last = last;
}

/* Whether a sum over the axes from `axis` on, which is at most `reach`, lies from low to high.
 * Where the axes nest, each leaves only one or two values of n to try. */
static bool may_hit(lattice *self, int axis, ptrdiff_t reach, ptrdiff_t low, ptrdiff_t high) {
    if (high < 0 || low > reach)
        return false;
    if (axis == self->count || ++self->trials > MOST_TRIALS)
        return true;
    const ptrdiff_t stride = self->axes[axis].stride;
    const lm_index last = self->axes[axis].last;
    const ptrdiff_t rest = reach - stride * last;
    for (lm_index n = high / stride < last ? high / stride : last;
         n >= 0 && low - n * stride <= rest; n--)
        if (may_hit(self, axis + 1, rest, low - n * stride, high - n * stride))
            return true;
    return false;
}

/* Counts a's entries up from its start, and b's down from its end. Two of them meet if their
 * offsets add up to the distance between those ends, give or take their sizes. */
bool lm_may_overlap(lm_footprint a, lm_footprint b) {
    const lm_span spans[] = {lm_span_of(a), lm_span_of(b)};
    if (!lm_spans_meet(spans[0], spans[1]))
        return false;
    const uintptr_t lengths[] = {spans[0].end - spans[0].start, spans[1].end - spans[1].start};
    if ((lengths[0] | lengths[1]) > PTRDIFF_MAX / 4)
        return true;
    const ptrdiff_t sizes[] = {lm_entry_size(a.array), lm_entry_size(b.array)};
    lattice sums = {.count = 0};
    for (int d = 0; d < 3; d++) {
        add_axis(&sums, lm_magnitude(a.array->strides[d]) * sizes[0], a.counts[d] - 1);
        add_axis(&sums, lm_magnitude(b.array->strides[d]) * sizes[1], b.counts[d] - 1);
    }
    const ptrdiff_t distance = (ptrdiff_t)(spans[1].end - spans[0].start);
    const ptrdiff_t both = sizes[0] + sizes[1];
    return may_hit(&sums, 0, (ptrdiff_t)(lengths[0] + lengths[1]) - both, distance - both + 1,
                   distance - 1);
}

ptrdiff_t lm_period_of(lm_footprint self) {
    ptrdiff_t divisor = 0;
    for (int d = 0; d < 3; d++)
        for (ptrdiff_t rest = self.counts[d] > 1 ? lm_magnitude(self.array->strides[d]) : 0;
             rest;) {
            const ptrdiff_t next = divisor % rest;
            divisor = rest;
            rest = next;
        }
    return (divisor ? divisor : 1) * lm_entry_size(self.array);
}

static int by_address(const void *first, const void *second) {
    const lm_cell *a = first, *b = second;
    return a->address != b->address ? LM_COMPARE(a->address, b->address)
                                    : LM_COMPARE(a->owner, b->owner);
}

const lm_cell *lm_find_shared_cell(lm_cell *cells, lm_index count) {
    qsort(cells, (size_t)count, sizeof *cells, by_address);
    for (lm_index c = 0; c + 1 < count; c++)
        if (cells[c + 1].address - cells[c].address < (uintptr_t)cells[c].size)
            return &cells[c];
    return NULL;
}
