/* A row of the tile, block by block, and in each a group of fields at a time: they are loaded in
 * the next row, cross the faces to the east and to the north, and the four sides' sums give their
 * results. */
#include "solver/tile/totals.h"

LM_INLINE bool owns_row(const lm_walk *walk, lm_index row) {
    return row >= walk->first_row && row < walk->rows;
}

/* The halo's corners are not needed. */
LM_INLINE lm_mask lanes_to_load(const lm_walk *walk, lm_index column, lm_index row) {
    return owns_row(walk, row) ? columns_within(column, column, walk->end_read)
                               : columns_within(column, walk->first, walk->end);
}

LM_INLINE void start_cursor(lm_walk *walk, lm_index row, cursor *at) {
    const lm_tile *tile = walk->tile;
    at->walk = walk;
    at->layout = tile->layout;
    at->north.walk = walk;
    at->north.tile = tile;
    at->north.layout = tile->layout;
    at->owns_row = owns_row(walk, row);
    LM_UNROLLED (way, 2) {
        crossing *across = &at->crossings[way];
        across->walk = walk;
        across->row = row;
        across->tile = tile;
        across->layout = tile->layout;
        across->direction = (int)way;
        across->lowers_kh = tile->limits_kh && walk->task == LM_STEP;
        across->stacks[HERE] = &at->next[way];
        across->stacks[THERE] = &at->own;
    }
}

/* Toward the columns that lie in that `block`, or `onward` from it. */
LM_INLINE void open_way(cursor *at, int way, lm_real *block, lm_index onward, lm_mask wanted) {
    crossing *across = &at->crossings[way];
    across->column = at->at.column;
    across->blocks[HERE] = block;
    across->blocks[THERE] = at->block;
    find_stack(at->layout, block, onward, &at->next[way]);
    open_crossing(across, wanted);
}

LM_INLINE void find_area(cursor *at, lm_mask owned) {
    const lm_tile *tile = at->walk->tile;
    const lm_real *widths = at->block + LM_BLOCK_WIDTHS;
    const lm_real area =
        tile->area && at->owns_row ? read_lanes(at->at, tile->area, 0) : widths[0] * widths[1];
    const lm_mask used = at->owns_row ? owned & at->own.wet : lm_mask_of(0);
    at->walk->has_bad_data |= lm_any(used & lm_not(lm_less(lm_all(0), area) & lm_is_finite(area)));
    at->per_area = lm_where(used, tile->sweep->scheme.dt / area);
}

LM_INLINE void pass_group(cursor *at, const lm_tile_part *first, int count, bool only_loads) {
    for (int f = 0; f < count; f++)
        load_if_passive(&at->north, first + f);
    if (only_loads || at->walk->has_bad_data)
        return;
    for (int way = NORTH; way >= EAST && has_pieces(at->walk->tile, first); way--)
        cross(&at->crossings[way], first, count);
    for (int f = 0; f < count; f++)
        finish_part(at, first + f);
    at->walk->has_bad_data |= lm_any(at->crossings[EAST].is_bad | at->crossings[NORTH].is_bad);
}

/* A company's rates need only its leader. */
LM_INLINE void pass_companies(cursor *at, bool only_loads) {
    const lm_tile_part *end = at->layout->parts + at->layout->diffusing;
    for (const lm_tile_part *leader = at->layout->parts; leader < end; leader += leader->company)
        for (int done = 0, count = at->walk->task == LM_STEP ? leader->company : 1; done < count;
             done += LM_GROUP_SIZE)
            pass_group(at, leader + done,
                       count - done < LM_GROUP_SIZE ? count - done : LM_GROUP_SIZE, only_loads);
}

/* The next block lies `onward` from this one. A row's last lane has no face to the east, so there
 * any block serves. */
LM_INLINE void open_block(cursor *at, lm_index onward) {
    const lm_walk *walk = at->walk;
    const lm_index column = at->at.column;
    const lm_mask owned = columns_within(column, walk->first, walk->end);
    find_stack(at->layout, at->block, 0, &at->own);
    open_way(at, NORTH, at->north.block, 0, owned);
    open_way(at, EAST, at->block, onward,
             lm_first_lanes(at->owns_row ? walk->end_read - 1 - column : 0));
    find_area(at, owned);
}

/* In the ring, the next row's block comes just before this one. */
static void pass_row(lm_walk *walk, lm_index row) {
    const lm_index size = walk->tile->layout->block_size;
    const lm_index blocks = (walk->end_read - walk->first_read + LM_WIDTH - 1) / LM_WIDTH;
    lm_real *ring = scratch_at(walk->tile->layout, walk->tile->layout->ring);
    const lm_real *last = ring + blocks * size;
    lm_real *north = ring + (walk->rows - row) % (blocks + 1) * size;
    const bool only_loads = row < walk->first_row - 1;
    cursor at;
    start_cursor(walk, row, &at);
    for (lm_index column = walk->first_read; column < walk->end_read && !walk->has_bad_data;
         column += LM_WIDTH, north = at.block) {
        at.block = north == last ? ring : north + size;
        at.at = site_at(walk, column, row);
        start_loading(&at.north, column, row + 1, lanes_to_load(walk, column, row + 1), north);
        if (!only_loads)
            open_block(&at, at.block == last ? -blocks * size : size);
        pass_companies(&at, only_loads);
    }
}

LM_INLINE void write_block_fluxes(const lm_tile_layout *layout, const lm_tile_part *part, site at) {
    const active_layers active = find_active_layers(at, lm_first_lanes(at.count));
    for (int side = 0; side < LM_SIDE_COUNT; side++)
        for (lm_index k = 0; part->field->side_fluxes[side] && k < layout->n; k++)
            write_lanes(at, part->field->side_fluxes[side], in_host_order(at.sweep, k, layout->n),
                        is_active(active, lm_all((double)k)),
                        lm_load(fluxes_at(layout, part, side, at) + k * layout->row_length));
}

static void write_fluxes(const lm_tile *tile) {
    const lm_tile_layout *layout = tile->layout;
    const lm_sweep *sweep = tile->sweep;
    for (const lm_tile_part *part = layout->parts; part < layout->parts + layout->diffusing; part++)
        for (lm_index row = sweep->first_row; part->fluxes >= 0 && row < sweep->rows; row++)
            for (lm_index column = sweep->first; column < sweep->end; column += LM_WIDTH)
                write_block_fluxes(
                    layout, part,
                    (site){sweep, column, row,
                           sweep->end - column < LM_WIDTH ? sweep->end - column : LM_WIDTH});
}

const lm_tile_kernel *LM_ENTRY(lm_tile)(void) {
    static const lm_tile_kernel kernel = {pass_row, write_fluxes};
    return &kernel;
}
