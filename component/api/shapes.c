/* Which axes of a host's array run through the mesh's columns, and which through the layers. */
#include "api/section.h"

#include <stdio.h>
#include <stdlib.h>

enum { MAX_RANK = 3, TEXT_SIZE = 128 };

/* The axes across the columns, without those of one entry. */
typedef struct {
    int rank;
    lm_index extents[MAX_RANK];
    ptrdiff_t strides[MAX_RANK]; /* in entries */
} plane;

static plane plane_without(const lamina_shaped *given, int layer_axis) {
    plane found = {0, {1, 1, 1}, {0}};
    for (int d = 0; d < given->rank; d++) {
        if (d == layer_axis || given->extents[d] == 1)
            continue;
        const int last = found.rank++;
        found.extents[last] = given->extents[d];
        found.strides[last] = given->strides[d] / lm_kind_size(given->type);
    }
    return found;
}

static bool has_extents(const plane *found, const lm_index extents[2]) {
    if (extents[0] == 1)
        return found->rank <= 1 && found->extents[0] == extents[1];
    return found->rank <= 2 && found->extents[0] == extents[0] && found->extents[1] == extents[1];
}

/* From the worst to the best. Of two ways to read an array, the better wins. */
typedef enum { NO_FIT, POSSIBLE, USUAL } fit;

typedef struct {
    fit fit;
    int layer_axis;
    bool interior; /* it holds a block's own cells only */
} reading;

static reading read_across(const lamina_mesh *mesh, const lamina_shaped *given, int layer_axis) {
    const plane found = plane_without(given, layer_axis);
    const double count =
        (double)found.extents[0] * (double)found.extents[1] * (double)found.extents[2];
    const lm_block_shape *block = &mesh->block;
    if ((count == (double)mesh->owned && (!block->exists || found.rank <= 1 || count == 0)) ||
        (block->exists && has_extents(&found, block->extents)))
        return (reading){USUAL, layer_axis, false};
    const bool interior = block->exists && has_extents(&found, block->count);
    return (reading){interior ? POSSIBLE : NO_FIT, layer_axis, interior};
}

static reading read_with_layers(const lamina_mesh *mesh, lm_need need, const lamina_shaped *given,
                                int axis) {
    if (need.per_column || given->extents[axis] != need.depth)
        return (reading){.fit = NO_FIT};
    return given->rank == 1 ? (reading){USUAL, axis, false} : read_across(mesh, given, axis);
}

/* Such an array may be meant to have layers, and have one too many or too few. */
static bool may_have_layers(const lamina_mesh *mesh, lm_need need, const lamina_shaped *given) {
    const size_t pair = sizeof mesh->block.count;
    if (mesh->block.exists && given->rank == 2 &&
        (memcmp(given->extents, mesh->block.extents, pair) == 0 ||
         memcmp(given->extents, mesh->block.count, pair) == 0))
        return false;
    bool may = given->rank == MAX_RANK;
    for (int d = 0; d < given->rank; d++)
        may |= labs(given->extents[d] - need.layers) <= 1;
    return may;
}

static lamina_status refuse_shape(const lamina_mesh *mesh, lm_need need, const lamina_shaped *given,
                                  const char *advice) {
    const lm_block_shape *block = &mesh->block;
    char shape[TEXT_SIZE] = "";
    char grid[TEXT_SIZE] = "";
    for (int d = 0, length = 0; d < given->rank; d++)
        length += snprintf(shape + length, (size_t)(TEXT_SIZE - length), " %td", given->extents[d]);
    if (block->exists)
        (void)snprintf(grid, sizeof grid, " (%td x %td with the halo, or %td x %td without it)",
                       block->extents[0], block->extents[1], block->count[0], block->count[1]);
    return LM_REFUSE("'%s' needs %td columns of %td values%s, but has the shape%s%s", need.name,
                     mesh->owned, need.depth, grid, shape, advice);
}

static lamina_status choose(const lamina_mesh *mesh, lm_need need, int asked,
                            const lamina_shaped *given, reading *best) {
    const reading flat = read_across(mesh, given, LAMINA_NO_AXIS);
    *best = flat;
    if (flat.fit == USUAL && need.depth <= 1)
        return LAMINA_OK;
    const bool is_open = asked == LAMINA_FIND_AXIS;
    const bool may_repeat = flat.fit != NO_FIT && !need.is_field;
    const bool takes_flat =
        need.depth <= 1 || (may_repeat && (asked == LAMINA_NO_AXIS ||
                                           (is_open && !may_have_layers(mesh, need, given))));
    best->fit = takes_flat && flat.fit != NO_FIT ? POSSIBLE : NO_FIT;
    bool is_tied = false;
    for (int d = 0; d < given->rank; d++) {
        const bool is_last = d == given->rank - 1;
        if (!(d == asked || (is_last && asked == LAMINA_LAST_AXIS) ||
              (is_open && (d == 0 || is_last))))
            continue;
        const reading layered = read_with_layers(mesh, need, given, d);
        is_tied = layered.fit < best->fit ? is_tied : layered.fit == best->fit && need.depth > 1;
        *best = layered.fit > best->fit ? layered : *best;
    }
    if (best->fit == NO_FIT)
        return refuse_shape(mesh, need, given,
                            may_repeat && is_open ? "; for one value a column, pass layer_dim=0 "
                                                    "(in C, LAMINA_NO_AXIS)"
                                                  : "");
    return is_tied
               ? LM_REFUSE("the shape of '%s' does not tell where its layers are; pass layer_dim "
                           "(in C, layer_axis)",
                           need.name)
               : LAMINA_OK;
}

static lamina_status check_array(lm_need need, const lamina_shaped *given) {
    const ptrdiff_t size = lm_kind_size(given->type);
    if (size == 0)
        return LM_REFUSE("'%s' has the type %d, which is no lamina_type", need.name,
                         (int)given->type);
    if (given->rank < 1 || given->rank > MAX_RANK)
        return LM_REFUSE("'%s' has %d axes, and needs 1 to 3", need.name, given->rank);
    if (need.is_field && !lm_kind_is_real(given->type))
        return LM_REFUSE("'%s' is a field, and cannot be an integer array", need.name);
    for (int d = 0; d < given->rank; d++) {
        if (given->extents[d] < 0)
            return LM_REFUSE("'%s' has a negative extent", need.name);
        if (given->extents[d] > 1 && given->strides[d] % size != 0)
            return LM_REFUSE("the strides of '%s' are not whole entries; they count bytes",
                             need.name);
    }
    return LAMINA_OK;
}

/* Joins the first two axes, if one stride leads through them. */
static bool join_axes(plane *found) {
    if (found->strides[1] != found->extents[0] * found->strides[0])
        return false;
    *found = (plane){2,
                     {found->extents[0] * found->extents[1], found->extents[2], 1},
                     {found->strides[0], found->strides[2]}};
    return true;
}

lamina_status lm_fit_shape(const lamina_mesh *mesh, lm_need need, int layer_axis,
                           const lamina_shaped *given, lm_section *section) {
    reading read;
    LM_TRY(check_array(need, given));
    LM_TRY(choose(mesh, need, layer_axis, given, &read));
    const bool has_layers = read.layer_axis != LAMINA_NO_AXIS;
    if (has_layers && !lm_kind_is_real(given->type))
        return LM_REFUSE("'%s' has a value per layer, and cannot be an integer array", need.name);
    plane across = plane_without(given, read.layer_axis);
    if (across.rank == MAX_RANK && mesh->owned > 0 && !join_axes(&across))
        return LM_REFUSE("the columns of '%s' are not evenly spaced; pass whole rows", need.name);
    if (has_layers && given->rank == 1)
        across.extents[0] = mesh->owned; /* one profile for all */
    const ptrdiff_t along =
        has_layers ? given->strides[read.layer_axis] / lm_kind_size(given->type) : 0;
    *section = (lm_section){{.type = given->type,
                             .data = given->data,
                             .strides = {across.strides[0], across.strides[1], along}},
                            {across.extents[0], across.extents[1]},
                            .pitch = across.extents[0]};
    if (!read.interior)
        return LAMINA_OK;
    const lm_block_shape *block = &mesh->block;
    section->array.strides[LM_ACROSS_J] = across.strides[block->count[0] != 1];
    section->extents[0] = block->count[0];
    section->extents[1] = block->count[1];
    section->pitch = block->extents[0];
    section->first = block->before[0] + block->before[1] * section->pitch;
    return LAMINA_OK;
}
