/* Copying a section to the solvers' layout, and back. */
#include "api/section.h"

#include "base/footprint.h"

#include <stdlib.h>

static lm_footprint footprint_of(const lm_section *section, lm_index depth) {
    return (lm_footprint){&section->array, {section->extents[0], section->extents[1], depth}};
}

bool lm_section_may_overlap_itself(const lm_section *section, lm_index depth) {
    return lm_may_overlap_itself(footprint_of(section, depth));
}

/* Footprints know only the solvers' types. An entry of another kind counts as its first byte. */
static void make_measurable(lm_array *array) {
    if (array->type <= LAMINA_INT)
        return;
    for (int d = 0; d < 3; d++)
        array->strides[d] *= lm_kind_size(array->type);
    array->type = (lamina_type)LM_BOOL;
}

bool lm_sections_may_overlap(lm_section a, lm_index a_depth, lm_section b, lm_index b_depth) {
    make_measurable(&a.array);
    make_measurable(&b.array);
    return lm_may_overlap(footprint_of(&a, a_depth), footprint_of(&b, b_depth));
}

bool lm_section_is_direct(const lm_section *section, lm_index columns) {
    const ptrdiff_t *strides = section->array.strides;
    const lm_index *extents = section->extents;
    return columns == 0 ||
           (section->array.type <= LAMINA_INT && extents[0] * extents[1] == columns &&
            (extents[1] == 1 || strides[LM_ACROSS_J] == extents[0] * strides[LM_ACROSS_I]));
}

/* The copy keeps the host's fastest index, and floats stay floats, to be rounded as in place. */
static lm_array lay_out(const lm_section *section, lm_index columns, lm_index depth,
                        const double *memory) {
    const ptrdiff_t along = labs(section->array.strides[LM_ALONG_K]);
    lm_array copy = along == 0 ? lm_doubles(memory, 1, 0)
                    : along < labs(section->array.strides[LM_ACROSS_I])
                        ? lm_doubles(memory, depth, 1)
                        : lm_doubles(memory, 1, columns);
    copy.type = section->array.type == LAMINA_FLOAT ? LAMINA_FLOAT : LAMINA_DOUBLE;
    return copy;
}

/* Entries that are neighbours in the copy, and `stride` apart in the host's array. */
typedef struct {
    char *host, *copy;
    ptrdiff_t stride;
    lm_index count;
} run;

LM_INLINE void move_as(lamina_type kind, run r, bool back) {
    const lamina_type copy_kind = kind == LAMINA_FLOAT ? kind : LAMINA_DOUBLE;
    const ptrdiff_t step = r.stride * lm_kind_size(kind);
    const ptrdiff_t size = lm_kind_size(copy_kind);
    for (lm_index n = 0; back && n < r.count; n++)
        lm_kind_update(kind, r.host + n * step, lm_kind_load(copy_kind, r.copy + n * size));
    for (lm_index n = 0; !back && n < r.count; n++)
        lm_kind_store(copy_kind, r.copy + n * size, lm_kind_load(kind, r.host + n * step));
}

static void move_run(lamina_type kind, run r, bool back) {
    if (kind == LAMINA_DOUBLE)
        move_as(LAMINA_DOUBLE, r, back);
    else if (kind == LAMINA_FLOAT)
        move_as(LAMINA_FLOAT, r, back);
    else
        move_as(kind, r, back);
}

lm_array lm_section_copy(const lm_section *section, lm_index columns, lm_index depth,
                         const double *memory, bool back) {
    const lm_array copy = lay_out(section, columns, depth, memory);
    const lm_array *host = &section->array;
    const int fastest = copy.strides[LM_ACROSS_I] == 1 ? LM_ACROSS_I : LM_ALONG_K;
    lm_index ends[] = {section->extents[0], section->extents[1],
                       copy.strides[LM_ALONG_K] == 0 ? 1 : depth};
    const lm_index count = ends[fastest];
    ends[fastest] = 1;
    for (lm_index k = 0; depth > 0 && k < ends[LM_ALONG_K]; k++)
        for (lm_index j = 0; j < ends[LM_ACROSS_J]; j++)
            for (lm_index i = 0; i < ends[LM_ACROSS_I]; i++) {
                const lm_index column = section->first + i + j * section->pitch;
                const run r = {
                    (char *)host->data + lm_offset(host, i, j, k) * lm_kind_size(host->type),
                    (char *)copy.data + lm_offset(&copy, column, 0, k) * lm_entry_size(&copy),
                    host->strides[fastest], count};
                move_run(host->type, r, back);
            }
    return copy;
}
