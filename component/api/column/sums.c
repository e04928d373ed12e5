#include "api/column/sums.h"

#include "api/column/workspace.h"

#include <string.h>

/* The entries that an array has along each index. Returns how many it has in all, or 0 if it needs
 * no stand-in. */
static lm_index count_entries(const lm_call *list, const lm_array *array, lm_index counts[3]) {
    const lm_index extents[] = {list->ni, list->nj,
                                lm_entries_per_column(array, list->layers, false)};
    bool repeats = false;
    for (int d = 0; d < 3; d++) {
        counts[d] = array->strides[d] == 0 && extents[d] > 1 ? 1 : extents[d];
        repeats |= counts[d] != extents[d];
    }
    const bool is_summed =
        array->data && array->type == LAMINA_FLOAT && array->role != LAMINA_ARG_RESULT;
    return is_summed && repeats ? counts[0] * counts[1] * counts[2] : 0;
}

lamina_status lm_start_sums(lm_call *list) {
    lm_index counts[3];
    lm_index size = 0;
    for (int a = 0; a < list->count; a++)
        size += count_entries(list, &list->arguments[a], counts);
    if (size == 0)
        return LAMINA_OK;
    const size_t bytes = (size_t)list->count * sizeof(lm_array);
    double *sums = lm_workspace(LM_COPY_SPACE, size + (lm_index)(bytes / sizeof(double)) + 1);
    if (!sums)
        return LM_OUT_OF_MEMORY();
    memset(sums, 0, (size_t)size * sizeof *sums);
    lm_array *copy = memcpy(sums + size, list->arguments, bytes);
    for (lm_array *own = copy; own < copy + list->count; own++) {
        if (count_entries(list, own, counts) == 0)
            continue;
        own->data = sums;
        own->type = LAMINA_DOUBLE;
        lm_index stride = 1;
        for (int d = 0; d < 3; stride *= counts[d++])
            own->strides[d] = counts[d] > 1 ? stride : 0;
        sums += stride;
    }
    list->arguments = copy;
    return LAMINA_OK;
}

void lm_finish_sums(const lm_call *given, const lm_call *list) {
    for (int a = 0; a < given->count; a++) {
        const lm_array *array = &given->arguments[a];
        const double *sums = list->arguments[a].data;
        lm_index counts[3];
        const lm_index size = count_entries(given, array, counts);
        for (lm_index e = 0; e < size; e++) {
            const ptrdiff_t at = lm_offset(array, e % counts[0], e / counts[0] % counts[1],
                                           e / (counts[0] * counts[1]) + lm_is_inner(array));
            if (sums[e] != 0)
                lm_write_at(array, at, lm_read_at(array, at) + sums[e]);
        }
    }
}
