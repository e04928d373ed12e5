/* From the sums over a block's four faces to its results. The exchange along the layers needs no
 * pieces, and is part of this loop. Part of kernel.c. */
#ifndef LM_SOLVER_TILE_TOTALS_H
#define LM_SOLVER_TILE_TOTALS_H

#include "scheme/across/along.h"
#include "solver/tile/faces.h"

/* A walk's place: a block, and its two crossings. */
typedef struct {
    lm_walk *walk;
    const lm_tile_layout *layout;
    site at;
    lm_real *block;
    loading north;
    bool owns_row;
    lm_real per_area; /* times dt; zero but in the walk's own water */
    lm_stack own, next[2];
    crossing crossings[2];
} cursor;

/* What a loop does. */
enum {
    ALONG = 1 << 0,
    BY_PIECES = 1 << 1,
    MEASURES = 1 << 2,
    WRITES = 1 << 3,
    OF_CONTENT = 1 << 4,
    KEEPS_FLUXES = 1 << 5,
    FINDS_SHARES = 1 << 6,
    LOWERS = 1 << 7,
    KH_BY_LAYER = 1 << 8
};

/* Where one channel's sums lie. A row's last column gives nothing to the east, so the next row's
 * first finds zeros to its `west`. The row before the walk has no `south`, and any sums serve. */
typedef struct {
    lm_face_sums east, north;
    const lm_real *south;
    double *west;
} sums;

LM_INLINE sums sums_of(const cursor *at, const lm_channel *channel) {
    const lm_face_sums north = sums_for(&at->crossings[NORTH], channel);
    return (sums){sums_for(&at->crossings[EAST], channel), north,
                  at->owns_row ? at->block + channel->south : north.there,
                  (double *)scratch_at(at->layout, channel->west)};
}

typedef struct {
    lm_real own, next;
} shared;

/* Adds what goes `along` the layer to a face's sums, and clears the block's own for the next. */
LM_INLINE shared sum_at(unsigned how, lm_face_sums face, lm_index k, shared along) {
    if (!(how & BY_PIECES))
        return along;
    const shared pieces = {face.there[k], face.here[k]};
    face.there[k] = lm_all(0);
    return how & ALONG ? (shared){pieces.own + along.own, pieces.next + along.next} : pieces;
}

typedef struct {
    lm_real of[LM_SIDE_COUNT];
} sides;

LM_INLINE sides sides_of(unsigned how, sums in, lm_index k, shared east, shared north) {
    east = sum_at(how, in.east, k, east);
    north = sum_at(how, in.north, k, north);
    if (how & ALONG)
        in.north.here[k] = north.next;
    const lm_real west = LM_ONE_BACK(lm_all(in.west[k]), east.next);
    in.west[k] = east.next[LM_WIDTH - 1];
    return (sides){{west, east.own, in.south[k], north.own}};
}

/* In this order the two indices may change places. */
LM_INLINE lm_real total_of(sides all) {
    return (all.of[LM_WEST] + all.of[LM_EAST]) + (all.of[LM_SOUTH] + all.of[LM_NORTH]);
}

LM_INLINE double *fluxes_at(const lm_tile_layout *layout, const lm_tile_part *part, int side,
                            site at) {
    return row_at(layout, part->fluxes, at.row + side * layout->rows, at.column);
}

/* The host gets them once all rows have succeeded. */
LM_INLINE void keep_fluxes(const cursor *at, const lm_tile_part *part, lm_index k, sides gains) {
    for (int side = 0; side < LM_SIDE_COUNT; side++)
        lm_store(fluxes_at(at->layout, part, side ^ 2 * at->at.sweep->axis, at->at) +
                     k * at->layout->row_length,
                 gains.of[side]);
}

LM_INLINE void keep_share(const cursor *at, const lm_tile_part *part, lm_index k, lm_real rate) {
    lm_store(row_at(at->layout, part->all_shares, at->at.row, at->at.column) +
                 k * at->layout->row_length,
             LM_EXPLICIT_BOUND / lm_max(rate, lm_all(LM_EXPLICIT_BOUND)));
}

LM_INLINE lm_layers_beside layers_in(unsigned how, const cursor *at, const lm_tile_part *part,
                                     const lm_real *block, lm_index onward) {
    return (lm_layers_beside){block + at->layout->h,
                              block + part->means,
                              {block + part->kh.place, how & KH_BY_LAYER ? 1 : 0},
                              how & LOWERS ? block + part->shares : NULL,
                              onward};
}

LM_INLINE void add_up(unsigned how, const cursor *at, const lm_tile_part *part) {
    const lm_tile_layout *layout = at->layout;
    const lm_index onward = at->next[EAST].onward;
    if (!onward) /* which spares each read a branch */
        __builtin_unreachable();
    const lm_layers_beside own = layers_in(how, at, part, at->block, 0);
    const lm_layers_beside to_east = layers_in(how, at, part, at->block, onward);
    const lm_layers_beside to_north =
        layers_in(how, at, part, at->crossings[NORTH].blocks[HERE], 0);
    const lm_real weights[] = {at->crossings[EAST].weight, at->crossings[NORTH].weight};
    const lm_real per_area = at->per_area;
    const sums gains = sums_of(at, &part->gains);
    const sums conductances = sums_of(at, &part->conductances);
    const plane old = how & OF_CONTENT ? open_plane(at->at, part->field->values,
                                                    scratch_at(layout, layout->plane))
                                       : (plane){0};
    const plane results = how & WRITES ? plane_in(at->at, &part->field->row) : (plane){0};
    lm_real stiffest = lm_all(0);
    for (lm_index k = 0, n = layout->n; k < n; k++) {
        const lm_real per_volume = lm_where(lm_less(lm_all(0), own.h[k]), per_area / own.h[k]);
        const lm_real mean = own.means[k];
        const lm_exchange east =
            how & ALONG ? lm_exchange_along(own, to_east, weights[EAST], k) : (lm_exchange){0};
        const lm_exchange north =
            how & ALONG ? lm_exchange_along(own, to_north, weights[NORTH], k) : (lm_exchange){0};
        const sides gain = sides_of(how, gains, k, (shared){east.gain, -east.gain},
                                    (shared){north.gain, -north.gain});
        if (how & MEASURES) {
            const lm_real rate =
                per_volume * total_of(sides_of(how, conductances, k,
                                               (shared){east.conductance, east.conductance},
                                               (shared){north.conductance, north.conductance}));
            stiffest = lm_max(rate, stiffest);
            if (how & FINDS_SHARES)
                keep_share(at, part, k, rate);
        }
        if (how & WRITES)
            lm_store(results.at + k * results.step,
                     how & OF_CONTENT ? lm_fma(per_area, total_of(gain), read_layer(old, k))
                                      : lm_fma(per_volume, total_of(gain), mean));
        if (how & KEEPS_FLUXES)
            keep_fluxes(at, part, k, gain);
    }
    if (how & MEASURES && lm_any(lm_less(lm_all(at->walk->stiffest), stiffest)))
        at->walk->stiffest = lm_greatest_lane(stiffest);
}

/* Here the loop is most of the step, and is a tenth faster with fewer branches. */
LM_SEPARATE void add_up_along(unsigned how, const cursor *at, const lm_tile_part *part) {
    add_up(ALONG | WRITES | (how & (MEASURES | OF_CONTENT | KH_BY_LAYER)), at, part);
}

LM_SEPARATE void add_up_anything(unsigned how, const cursor *at, const lm_tile_part *part) {
    add_up(how, at, part);
}

LM_INLINE bool has_pieces(const lm_tile *tile, const lm_tile_part *part) {
    return part->field->neutral_kh || is_on_the_level(tile, part);
}

/* In the row before the walk's first, it only leaves what goes along the layers to the next. */
LM_INLINE void finish_part(const cursor *at, const lm_tile_part *part) {
    const lm_tile *tile = at->walk->tile;
    const bool steps = at->walk->task == LM_STEP;
    unsigned how = (part->field->kh && tile->along_layers ? ALONG : 0U) |
                   (has_pieces(tile, part) ? BY_PIECES : 0U) | (part->company > 0 ? MEASURES : 0U);
    if (how & ALONG)
        how |= (part->kh.step ? KH_BY_LAYER : 0U) | (steps && tile->limits_kh ? LOWERS : 0U);
    if (at->owns_row && steps)
        how |= WRITES | (part->field->content ? OF_CONTENT : 0U) |
               (part->fluxes >= 0 ? KEEPS_FLUXES : 0U);
    if (at->owns_row && !steps && tile->limits_kh)
        how |= FINDS_SHARES;
    const unsigned kind = how & ~(unsigned)(MEASURES | OF_CONTENT | KH_BY_LAYER);
    (kind == (ALONG | WRITES) ? add_up_along : add_up_anything)(how, at, part);
}

#endif
