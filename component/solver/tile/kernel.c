/* A row of the tile, block by block: the next row's block is loaded, the faces to the east and to
 * the north are crossed, and the four sides' sums give the block's result. */
#include "solver/tile/faces.h"

/* Of two vectors in turn, the lanes from the second on, and those from the first one's last on. */
#if LM_WIDTH == 8
#define JOINED(a, b, skipped)                                                                      \
    _mm512_castsi512_pd(                                                                           \
        _mm512_alignr_epi64(_mm512_castpd_si512(b), _mm512_castpd_si512(a), skipped))
#define ONE_ONWARD(a, b) JOINED(a, b, 1)
#define ONE_BACK(a, b) JOINED(a, b, 7)
#elif LM_WIDTH == 4
#define ONE_ONWARD(a, b) _mm256_shuffle_pd(a, _mm256_permute2f128_pd(a, b, 0x21), 5)
#define ONE_BACK(a, b) _mm256_shuffle_pd(_mm256_permute2f128_pd(a, b, 0x21), b, 5)
#else
#define ONE_ONWARD(a, b) ((lm_real){(a)[1], (b)[0]})
#define ONE_BACK(a, b) ONE_ONWARD(a, b)
#endif

/* A walk's place: a block, and its two crossings. */
typedef struct {
    lm_walk *walk;
    const lm_tile_layout *layout;
    lm_index first, end; /* the columns that are read */
    lm_index blocks, block, row;
    lm_mask owned;
    lm_real per_area; /* times dt */
    crossing east, north;
} cursor;

LM_INLINE lm_real *block_at(const cursor *at, lm_index row, lm_index block) {
    const lm_index count = (row - at->walk->first_row + 2) * at->blocks + block;
    return scratch_at(at->layout,
                      at->layout->ring + count % (at->blocks + 1) * at->layout->block_size);
}

LM_INLINE site site_at(const cursor *at, lm_index row, lm_index onward) {
    const lm_index column = at->first + at->block * LM_WIDTH + onward;
    return (site){at->walk->tile->sweep, column, row,
                  at->end - column < LM_WIDTH ? at->end - column : LM_WIDTH};
}

LM_INLINE bool owns_row(const lm_walk *walk, lm_index row) {
    return row >= walk->first_row && row < walk->rows;
}

/* The ring's corners are not needed. */
LM_INLINE void load_next_row(cursor *at) {
    const lm_tile *tile = at->walk->tile;
    const site next = site_at(at, at->row + 1, 0);
    lm_real *block = block_at(at, next.row, at->block);
    if (next.row < 0 || next.row >= tile->extents[!tile->sweep->axis])
        memset(block, 0, (size_t)at->layout->seen * sizeof *block);
    else if (!load_block(at->walk, next,
                         owns_row(at->walk, next.row) ? lm_first_lanes(next.count) : at->owned,
                         block))
        at->walk->has_bad_data = true;
}

LM_INLINE void open_north(cursor *at) {
    crossing *north = &at->north;
    for (int side = HERE; side <= THERE; side++) {
        north->sites[side] = site_at(at, at->row + side, 0);
        north->blocks[side] = block_at(at, at->row + side, at->block);
        north->stacks[side] = stack_of(at->layout, north->blocks[side]);
    }
    open_crossing(north, at->owned);
}

/* The columns there are a copy of this block's and the next one's, moved by a lane. */
LM_INLINE void open_east(cursor *at) {
    const lm_real *own = at->north.blocks[HERE];
    const lm_real *next = at->block + 1 < at->blocks ? block_at(at, at->row, at->block + 1) : own;
    lm_real *restrict moved = scratch_at(at->layout, at->layout->shifted);
    for (lm_index v = 0, seen = at->layout->seen; v < seen; v++)
        moved[v] = ONE_ONWARD(own[v], next[v]);
    crossing *east = &at->east;
    east->sites[HERE] = at->north.sites[HERE];
    east->sites[THERE] = site_at(at, at->row, 1);
    east->blocks[HERE] = at->north.blocks[HERE];
    east->blocks[THERE] = moved;
    east->stacks[HERE] = at->north.stacks[HERE];
    east->stacks[THERE] = stack_of(at->layout, moved);
    open_crossing(east, lm_first_lanes(east->sites[THERE].count));
}

LM_INLINE void find_area(cursor *at) {
    const lm_tile *tile = at->walk->tile;
    const lm_real *widths = at->north.blocks[HERE] + LM_BLOCK_WIDTHS;
    const lm_real area =
        tile->area ? read_lanes(at->north.sites[HERE], tile->area, 0) : widths[0] * widths[1];
    const lm_mask used = at->owned & at->north.stacks[HERE].wet;
    at->walk->has_bad_data |= lm_any(used & lm_not(lm_less(lm_all(0), area) & lm_is_finite(area)));
    at->per_area = lm_where(used, tile->sweep->scheme.dt / area);
}

/* Where one channel's sums lie. The west's are those that the columns before have left. */
typedef struct {
    lm_face_sums east, north;
    const lm_real *south, *earlier;
} sums;

LM_INLINE sums sums_of(const cursor *at, lm_channel channel, lm_index which) {
    const lm_tile_layout *layout = at->layout;
    lm_real *own = scratch_at(layout, layout->sums + 2 * which * layout->n);
    return (sums){
        {own, scratch_at(layout, channel.west[at->block % 2])},
        {own + layout->n, at->north.blocks[THERE] + channel.south},
        at->north.blocks[HERE] + channel.south,
        scratch_at(layout, at->block > 0 ? channel.west[1 - at->block % 2] : layout->zeros)};
}

LM_INLINE lm_real through_west(const sums *of, lm_index k) {
    return ONE_BACK(of->earlier[k], of->east.there[k]);
}

/* In this order the two indices may change places. */
LM_INLINE lm_real total_of(const sums *of, lm_index k) {
    return (through_west(of, k) + of->east.here[k]) + (of->south[k] + of->north.here[k]);
}

LM_INLINE lm_real per_volume(const cursor *at, const lm_real *h, lm_index k) {
    return lm_where(lm_less(lm_all(0), h[k]), at->per_area / h[k]);
}

LM_SEPARATE void note_rates(const cursor *at, const lm_tile_part *part, sums conductances) {
    const lm_tile_layout *layout = at->layout;
    const lm_real *h = at->north.stacks[HERE].h;
    const bool finds_shares = at->walk->task == LM_MEASURE && part->shares >= 0;
    double *shares = finds_shares
                         ? row_at(layout, part->all_shares, at->row, at->north.sites[HERE].column)
                         : NULL;
    lm_real stiffest = lm_all(0);
    for (lm_index k = 0, n = layout->n; k < n; k++) {
        const lm_real rate = per_volume(at, h, k) * total_of(&conductances, k);
        stiffest = lm_max(rate, stiffest);
        if (shares)
            lm_store(shares + k * layout->row_length,
                     LM_EXPLICIT_BOUND / lm_max(rate, lm_all(LM_EXPLICIT_BOUND)));
    }
    at->walk->stiffest = fmax(at->walk->stiffest, lm_greatest_lane(stiffest));
}

LM_SEPARATE void write_row(const cursor *at, const lm_tile_part *part, sums gains) {
    const lm_tile_layout *layout = at->layout;
    const site own = at->north.sites[HERE];
    const lm_real *h = at->north.stacks[HERE].h;
    const lm_real *old = at->north.blocks[HERE] + part->means;
    const bool content = part->field->content;
    if (content) {
        read_plane(own, part->field->values, scratch_at(layout, layout->plane));
        old = scratch_at(layout, layout->plane);
    }
    double *row = row_at(layout, part->row, layout->first_row, own.column);
    for (lm_index k = 0, n = layout->n, length = layout->row_length; k < n; k++)
        lm_store(
            row + in_host_order(own.sweep, k, n) * length,
            lm_fma(content ? at->per_area : per_volume(at, h, k), total_of(&gains, k), old[k]));
}

LM_INLINE double *fluxes_at(const lm_tile_layout *layout, const lm_tile_part *part, int side,
                            site at) {
    return row_at(layout, part->fluxes, at.row + side * layout->rows, at.column);
}

/* The host gets them once all rows have succeeded. */
LM_SEPARATE void keep_fluxes(const cursor *at, const lm_tile_part *part, sums gains) {
    const lm_tile_layout *layout = at->layout;
    const site own = at->north.sites[HERE];
    for (lm_index k = 0; k < layout->n; k++) {
        const lm_real sides[] = {through_west(&gains, k), gains.east.here[k], gains.south[k],
                                 gains.north.here[k]};
        for (int side = 0; side < LM_SIDE_COUNT; side++)
            lm_store(fluxes_at(layout, part, side ^ 2 * own.sweep->axis, own) +
                         k * layout->row_length,
                     sides[side]);
    }
}

LM_INLINE void pass_part(cursor *at, const lm_tile_part *part) {
    const sums gains = sums_of(at, part->gains, 0);
    const sums conductances = sums_of(at, part->conductances, 1);
    cross(&at->north, part, gains.north, conductances.north);
    if (!owns_row(at->walk, at->row))
        return;
    cross(&at->east, part, gains.east, conductances.east);
    if (part->measures)
        note_rates(at, part, conductances);
    if (at->walk->task == LM_STEP)
        write_row(at, part, gains);
    if (at->walk->task == LM_STEP && part->fluxes >= 0)
        keep_fluxes(at, part, gains);
}

LM_INLINE void pass_block(cursor *at) {
    const lm_tile_layout *layout = at->layout;
    const bool owns = owns_row(at->walk, at->row);
    open_north(at);
    if (owns) {
        open_east(at);
        find_area(at);
    }
    for (const lm_tile_part *part = layout->parts; part < layout->parts + layout->diffusing; part++)
        if (at->walk->task == LM_STEP || part->measures)
            pass_part(at, part);
    at->walk->has_bad_data |= lm_any(at->north.is_bad) || (owns && lm_any(at->east.is_bad));
}

static void pass_row(lm_walk *walk, lm_index row) {
    const lm_tile *tile = walk->tile;
    const crossing either = {tile, tile->layout,
                             .lowers_kh = tile->limits_kh && walk->task == LM_STEP};
    cursor at = {walk,
                 tile->layout,
                 .first = walk->first - (walk->first > 0),
                 .end = walk->end + (walk->end < tile->extents[tile->sweep->axis]),
                 .row = row,
                 .east = either,
                 .north = either};
    at.north.direction = 1;
    at.blocks = (at.end - at.first + LM_WIDTH - 1) / LM_WIDTH;
    for (at.block = 0; at.block < at.blocks && !walk->has_bad_data; at.block++) {
        at.owned = columns_within(at.first + at.block * LM_WIDTH, walk->first, walk->end);
        load_next_row(&at);
        if (row >= walk->first_row - 1 && !walk->has_bad_data)
            pass_block(&at);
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
