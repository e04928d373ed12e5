/* Loading and checking a block, and all that follows from its own columns. Part of kernel.c. */
#ifndef LM_SOLVER_TILE_BLOCKS_H
#define LM_SOLVER_TILE_BLOCKS_H

#include "scheme/across/strata.h"
#include "solver/tile/hosts.h"

#define TAKES_VECTORS(type, count) _Static_assert(sizeof(type) == (count) * sizeof(lm_real), #type)
TAKES_VECTORS(lm_water, LM_BLOCK_WIDTHS - LM_BLOCK_WATER);
TAKES_VECTORS(lm_extent, LM_EXTENT_SIZE);
TAKES_VECTORS(lm_shape, LM_SHAPE_SIZE);
TAKES_VECTORS(lm_slope, LM_SLOPE_SIZE);
TAKES_VECTORS(lm_piece, LM_PIECE_SIZE);
TAKES_VECTORS(lm_active, LM_ACTIVE_SIZE);
TAKES_VECTORS(lm_stratum, LM_STRATUM_SIZE);
TAKES_VECTORS(lm_reach, LM_REACH_SIZE);

LM_INLINE lm_real *scratch_at(const lm_tile_layout *layout, lm_index place) {
    return (lm_real *)(layout->memory + layout->scratch) + place;
}

/* Of an array that runs [row][layer][column]. */
LM_INLINE double *row_at(const lm_tile_layout *layout, lm_index place, lm_index row,
                         lm_index column) {
    return layout->memory + place + (row - layout->first_row) * layout->n * layout->row_length +
           (column - layout->origin);
}

/* Without extents nothing asks for the walls' layers. */
LM_INLINE void find_stack(const lm_tile_layout *layout, const lm_real *block, lm_index onward,
                          lm_stack *stack) {
    const lm_water *at = (const lm_water *)(block + LM_BLOCK_WATER);
    if (layout->extents >= 0)
        *stack = lm_stack_of(layout->n,
                             (lm_water){lm_seen(&at->first, onward), lm_seen(&at->end, onward),
                                        lm_seen(&at->low, onward), lm_seen(&at->high, onward)},
                             NULL, (const lm_extent *)(block + layout->extents));
    stack->wet = lm_less(lm_all(0), lm_seen(&at->end, onward));
    stack->h = block + layout->h;
    stack->onward = onward;
}

LM_INLINE lm_coefficient coefficient_in(const lm_real *block, lm_block_array array) {
    return (lm_coefficient){block + array.place, array.step};
}

LM_INLINE lm_profile profile_in(const lm_real *block, const lm_tile_part *part) {
    return (lm_profile){block + part->means, (const lm_shape *)(block + part->shapes)};
}

LM_INLINE lm_strata strata_in(const lm_tile_layout *layout, lm_real *block) {
    return (lm_strata){layout->actives, (lm_active *)(block + layout->active_fields),
                       (lm_stratum *)(block + layout->strata)};
}

/* A block while it is being loaded. */
typedef struct {
    lm_walk *walk;
    const lm_tile *tile;
    const lm_tile_layout *layout;
    site at;
    lm_real *block;
    active_layers active;
    lm_stack stack;
    lm_real count; /* of the layers that hold water */
    lm_mask is_bad;
    bool is_land; /* and so all zero */
} loading;

LM_INLINE lm_water find_water(loading *self, bool has_extents) {
    const lm_tile_layout *layout = self->layout;
    const active_layers active = self->active;
    const lm_real empty = lm_all(self->at.sweep->scheme.empty_thickness);
    const lm_real bed = has_extents ? read_lanes(self->at, self->tile->bed, 0) : lm_all(0);
    lm_real *h = self->block + layout->h;
    lm_extent *extents = has_extents ? (lm_extent *)(self->block + layout->extents) : NULL;
    const plane thickness = open_plane(self->at, self->at.sweep->thickness, h);
    lm_water water = {lm_all(DBL_MAX), lm_all(0), lm_all(DBL_MAX), lm_all(0)};
    lm_real z = lm_where(lm_is_finite(bed), bed);
    lm_real least = lm_all(0);
    lm_real count = lm_all(0);
    lm_real number = lm_all(0);
    for (lm_index k = 0, n = layout->n; k < n; k++, number += 1) {
        const lm_real given = lm_where(is_active(active, number), read_layer(thickness, k));
        const lm_mask full = lm_less(empty, given);
        const lm_real high = z + given;
        h[k] = lm_where(full, given);
        least = lm_min(given, least);
        water.end = lm_select(full, number + 1, water.end);
        if (has_extents) {
            extents[k] = (lm_extent){z, lm_select(full, high, z), lm_where(full, 1 / given)};
            count = lm_select(full, count + 1, count);
            water.first = lm_select(full, lm_min(water.first, number), water.first);
            water.low = lm_select(full, lm_min(water.low, z), water.low);
            water.high = lm_select(full, high, water.high);
        }
        z = high;
    }
    const lm_mask wet = lm_less(lm_all(0), count);
    self->count = count;
    self->is_bad |=
        lm_less(least, lm_all(0)) | lm_not(lm_is_finite(z)) | (wet & lm_not(lm_is_finite(bed)));
    return (lm_water){lm_where(wet, water.first), water.end, lm_where(wet, water.low), water.high};
}

LM_INLINE lm_real read_width(loading *self, const lm_array *array) {
    const lm_real width = array ? read_lanes(self->at, array, 0) : lm_all(1);
    self->is_bad |= self->stack.wet & lm_not(lm_less(lm_all(0), width) & lm_is_finite(width));
    return width;
}

/* By direction: along the row, and across it. */
LM_INLINE void load_geometry(loading *self) {
    const lm_tile *tile = self->tile;
    lm_real *block = self->block;
    *(lm_water *)(block + LM_BLOCK_WATER) =
        self->layout->extents < 0 ? find_water(self, false) : find_water(self, true);
    find_stack(self->layout, block, 0, &self->stack);
    for (int direction = 0; direction < 2; direction++) {
        const int index = direction ^ tile->sweep->axis;
        block[LM_BLOCK_WIDTHS + direction] = read_width(self, tile->widths[index]);
        block[LM_BLOCK_LENGTHS + direction] =
            tile->lengths[index] ? read_lanes(self->at, tile->lengths[index], 0) : lm_all(0);
    }
}

LM_INLINE lm_real checked(loading *self, lm_real value, bool nonnegative) {
    self->is_bad |= lm_not(nonnegative ? lm_is_finite_size(value) : lm_is_finite(value));
    return value;
}

/* It is zero where there is no water. */
LM_INLINE void load_coefficient(loading *self, lm_block_array array, bool nonnegative) {
    if (!array.given)
        return;
    lm_real *values = self->block + array.place;
    if (!array.step) {
        *values = checked(self, lm_where(self->stack.wet, read_lanes(self->at, array.given, 0)),
                          nonnegative);
        return;
    }
    const plane given = open_plane(self->at, array.given, values);
    const lm_real *h = self->stack.h;
    for (lm_index k = 0, n = self->layout->n; k < n; k++)
        values[k] =
            checked(self, lm_where(lm_less(lm_all(0), h[k]), read_layer(given, k)), nonnegative);
}

/* A field's empty layers keep their values, for the sweep. The buoyancy's may hold anything. */
LM_INLINE void load_means(loading *self, const lm_tile_part *part) {
    const lm_tile_field *field = part->field;
    const active_layers active = self->active;
    const lm_real *h = self->stack.h;
    lm_real *means = self->block + part->means;
    if (field == &self->layout->buoyancy) {
        load_coefficient(self, (lm_block_array){field->values, part->means, 1}, false);
        return;
    }
    const plane values = open_plane(self->at, field->values, means);
    const bool content = field->content;
    lm_real nothing = lm_all(0); /* unless a value is not finite */
    lm_real number = lm_all(0);
    for (lm_index k = 0, n = self->layout->n; k < n; k++, number += 1) {
        const lm_real given = lm_where(is_active(active, number), read_layer(values, k));
        means[k] = content ? lm_where(lm_less(lm_all(0), h[k]), given / h[k]) : given;
        nothing += 0 * given;
    }
    self->is_bad |= lm_not(lm_is_finite(nothing));
}

LM_INLINE lm_shaping_room shaping_room(const lm_tile_layout *layout) {
    lm_real *packed = scratch_at(layout, layout->packed);
    return (lm_shaping_room){(lm_slope *)scratch_at(layout, layout->slopes) + 2, packed,
                             packed + layout->n, (lm_shape *)(packed + 2 * layout->n)};
}

LM_INLINE void load_shares(const loading *self, const lm_tile_part *part) {
    const lm_tile_layout *layout = self->layout;
    const double *all = row_at(layout, part->all_shares, self->at.row, self->at.column);
    for (lm_index k = 0; k < layout->n; k++)
        self->block[part->shares + k] =
            lm_where(lm_less(lm_all(0), self->stack.h[k]), lm_load(all + k * layout->row_length));
}

LM_SEPARATE void load_part(loading *self, const lm_tile_part *part) {
    const lm_tile_layout *layout = self->layout;
    lm_real *block = self->block;
    load_means(self, part);
    load_coefficient(self, part->kh, true);
    load_coefficient(self, part->neutral_kh, true);
    load_coefficient(self, part->derivative, false);
    if (part->shapes >= 0)
        lm_find_shapes(&self->stack, self->count, block + part->means, shaping_room(layout),
                       (lm_shape *)(block + part->shapes));
    if (part->active >= 0)
        lm_set_active(&self->stack, strata_in(layout, block), part->active, profile_in(block, part),
                      coefficient_in(block, part->derivative));
    if (self->walk->task == LM_STEP && part->shares >= 0 && part->company > 0 &&
        lm_diffuses_sideways(part->field))
        load_shares(self, part);
    self->walk->has_bad_data |= lm_any(self->is_bad);
}

/* Loads the geometry and the active fields. The other `lanes` count as land. */
LM_SEPARATE void start_loading(loading *self, lm_index column, lm_index row, lm_mask lanes,
                               lm_real *block) {
    const lm_tile_layout *layout = self->layout;
    self->at = site_at(self->walk, column, row);
    self->block = block;
    self->active = row >= 0 && row < self->tile->extents[!self->tile->sweep->axis]
                       ? find_active_layers(self->at, lanes)
                       : (active_layers){0};
    self->is_bad = self->active.is_bad;
    self->is_land = !lm_any(lm_less(self->active.first, self->active.end));
    if (self->is_land)
        memset(block, 0, (size_t)layout->seen * sizeof *block);
    else
        load_geometry(self);
    self->walk->has_bad_data |= lm_any(self->is_bad);
    if (self->is_land || layout->actives == 0)
        return;
    for (const lm_tile_part *part = layout->parts; part < layout->parts + layout->count; part++)
        if (part->active >= 0)
            load_part(self, part);
    lm_stratify(&self->stack, self->count, strata_in(layout, block), shaping_room(layout),
                scratch_at(layout, layout->plane), (lm_shape *)scratch_at(layout, layout->reaches));
}

/* The others are loaded just before they cross, while they are in the caches. */
LM_INLINE void load_if_passive(loading *self, const lm_tile_part *part) {
    if (part->active < 0 && !self->is_land)
        load_part(self, part);
}

#endif
