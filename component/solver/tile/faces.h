/* The faces between a block and the next columns in its row, or in the next row. Part of kernel.c.
 */
#ifndef LM_SOLVER_TILE_FACES_H
#define LM_SOLVER_TILE_FACES_H

#include "scheme/across/level.h"
#include "scheme/across/neutral.h"
#include "scheme/across/wedges.h"
#include "solver/tile/blocks.h"

/* The block itself is there, so that the columns that lie onward are read once a layer. */
enum { HERE, THERE };
enum { EAST, NORTH };

typedef struct {
    const lm_tile *tile;
    const lm_tile_layout *layout;
    int direction;
    bool lowers_kh;
    const lm_walk *walk;
    lm_index column, row; /* of the block itself */
    lm_real *blocks[2];
    const lm_stack *stacks[2];
    lm_real weight, distance;
    lm_wedge_layers wedges[2 * LM_WALL_COUNT]; /* those that are not empty */
    int wedge_count;
    lm_mask is_bad;
} crossing;

LM_INLINE bool is_on_the_level(const lm_tile *tile, const lm_tile_part *part) {
    return part->field->kh && !tile->along_layers;
}

LM_INLINE lm_piece_list list_of(const crossing *self) {
    const lm_tile_layout *layout = self->layout;
    const lm_list_places places = layout->lists[self->direction];
    return (lm_piece_list){
        (lm_piece *)scratch_at(layout, places.pieces), (int *)scratch_at(layout, places.others),
        (int *)scratch_at(layout, places.ends), scratch_at(layout, places.balances)};
}

LM_INLINE lm_real mean_width(const crossing *self, int direction) {
    const lm_index place = LM_BLOCK_WIDTHS + direction;
    return 0.5 * (lm_seen(self->blocks[HERE] + place, self->stacks[HERE]->onward) +
                  self->blocks[THERE][place]);
}

/* The blocks and stacks must be set. Only the `wanted` lanes have a face. */
LM_INLINE void open_crossing(crossing *self, lm_mask wanted) {
    const int along = self->direction;
    const lm_mask open = wanted & self->stacks[HERE]->wet & self->stacks[THERE]->wet;
    const lm_real length =
        self->tile->lengths[along ^ self->tile->sweep->axis]
            ? lm_seen(self->blocks[HERE] + LM_BLOCK_LENGTHS + along, self->stacks[HERE]->onward)
            : mean_width(self, !along);
    self->distance = mean_width(self, along);
    self->weight = lm_where(open, length / self->distance);
    self->wedge_count = 0;
    self->is_bad = open & lm_not(lm_is_finite_size(length));
}

LM_INLINE lm_face face_for(const crossing *self, lm_block_array kh) {
    return (lm_face){self->stacks[HERE], self->stacks[THERE], self->weight,
                     coefficient_in(self->blocks[HERE], kh),
                     coefficient_in(self->blocks[THERE], kh)};
}

LM_INLINE lm_shares shares_for(const crossing *self, const lm_tile_part *part) {
    return self->lowers_kh
               ? (lm_shares){self->blocks[HERE] + part->shares, self->blocks[THERE] + part->shares}
               : (lm_shares){0};
}

LM_INLINE void list_neutral_pieces(const crossing *self, const lm_tile_part *part) {
    const lm_tile_layout *layout = self->layout;
    const lm_face face = face_for(self, part->neutral_kh);
    lm_reach *reaches = (lm_reach *)scratch_at(layout, layout->reaches);
    lm_real *differences = scratch_at(layout, layout->differences);
    lm_list_neutral_pieces(
        &face, strata_in(layout, self->blocks[HERE]), strata_in(layout, self->blocks[THERE]),
        layout->sliver,
        (lm_neutral_room){reaches, reaches + layout->n, differences, differences + layout->n + 1},
        list_of(self));
    if (self->lowers_kh)
        lm_lower_pieces(&face, shares_for(self, part), list_of(self));
}

/* At the interface under layer k, in the `wanted` lanes. */
LM_INLINE lm_real read_kv(crossing *self, const lm_tile_field *field, int side, lm_index k,
                          lm_mask wanted) {
    const lm_array *array = field->conductance ? field->conductance : field->kv;
    if (!array || !lm_any(wanted))
        return lm_all(0);
    const site at = site_at(self->walk, self->column + (side == HERE && self->direction == EAST),
                            self->row + (side == HERE && self->direction == NORTH));
    const lm_real given = read_lanes(at, array, in_host_order(at.sweep, k, self->layout->n + 1));
    const lm_stack *stack = self->stacks[side];
    self->is_bad |= wanted & lm_not(lm_is_finite_size(given));
    return lm_where(
        wanted,
        lm_abs(field->conductance
                   ? given * 0.5 * (lm_thickness_in(stack, k - 1) + lm_thickness_in(stack, k))
                   : given));
}

/* Each layer takes the kv on its side toward the wall, or else on its other. A column of one layer
 * is well mixed. */
LM_INLINE void read_wedge_kv(crossing *self, const lm_tile_field *field, int side,
                             const lm_wedge_layers *wedge) {
    const lm_stack *deep = wedge->deep;
    const lm_mask is_layered = lm_less(deep->water.first + 1, deep->water.end);
    const lm_index toward = wedge->wall == LM_BOTTOM;
    for (lm_index at = 0, k = wedge->inner; at < wedge->count; at++, k += lm_outward(wedge->wall)) {
        const lm_mask wanted = is_layered & lm_is_in_wedge(wedge, k);
        const lm_mask is_last = lm_is_outer(deep, !wedge->wall, k);
        const lm_real kv = read_kv(self, field, side, k + toward, wanted & lm_not(is_last)) +
                           read_kv(self, field, side, k + !toward, wanted & is_last);
        wedge->conductances[at] = lm_where(wanted, 1 / kv);
    }
}

LM_INLINE int deep_side(const crossing *self, const lm_wedge_layers *wedge) {
    return wedge->deep == self->stacks[THERE];
}

LM_SEPARATE void list_wedges(crossing *self, const lm_tile_part *part) {
    const lm_tile_layout *layout = self->layout;
    self->wedge_count = 0;
    for (int way = 0; is_on_the_level(self->tile, part) && way < 2 * LM_WALL_COUNT; way++) {
        const int side = way % 2;
        lm_wedge_layers *wedge = &self->wedges[self->wedge_count];
        wedge->deep = self->stacks[side];
        wedge->shallow = self->stacks[!side];
        wedge->wall = way / 2;
        wedge->conductances =
            scratch_at(layout, layout->wedges + (4 * self->direction + way) * layout->n);
        lm_find_wedge(wedge, lm_less(lm_all(0), self->weight), layout->sliver);
        if (wedge->count == 0)
            continue;
        self->wedge_count++;
        read_wedge_kv(self, part->field, side, wedge);
        lm_weigh_wedge(wedge, self->weight, self->distance,
                       coefficient_in(self->blocks[side], part->kh),
                       coefficient_in(self->blocks[!side], part->kh), layout->sliver);
        if (self->lowers_kh)
            lm_lower_wedge(wedge, self->blocks[side] + part->shares,
                           self->blocks[!side] + part->shares);
    }
}

LM_INLINE lm_face_sums from_side(int side, lm_face_sums sums) {
    return side == HERE ? sums : (lm_face_sums){sums.there, sums.here};
}

LM_INLINE void clear(lm_index n, lm_real *sums) {
    for (lm_index k = 0; k < n; k++) {
        sums[k] = lm_all(0);
        __asm__ volatile(""); /* or it becomes a call of memset, which is slow for so few */
    }
}

/* What the next row gets stays in its block. */
LM_INLINE lm_face_sums sums_for(const crossing *self, const lm_channel *channel) {
    lm_real *sums = scratch_at(self->layout, channel->sums);
    return (lm_face_sums){self->direction == NORTH ? self->blocks[HERE] + channel->south : sums,
                          sums + (1 + self->direction) * self->layout->n};
}

LM_INLINE lm_crossing_field field_for(const crossing *self, const lm_tile_part *part) {
    return (lm_crossing_field){profile_in(self->blocks[HERE], part),
                               profile_in(self->blocks[THERE], part), sums_for(self, &part->gains),
                               part->active >= 0};
}

/* For `count` parts from the `first` on. Only a company's leader sums the conductances. */
LM_INLINE void cross_pieces(const crossing *self, const lm_tile_part *first, int count,
                            bool is_neutral) {
    lm_exchange_job job;
    job.count = count;
    for (int f = 0; f < count; f++)
        job.fields[f] = field_for(self, first + f);
    job.onward = self->stacks[HERE]->onward;
    job.conductances =
        first->company > 0 ? sums_for(self, &first->conductances) : (lm_face_sums){0};
    job.adds = is_neutral && is_on_the_level(self->tile, first);
    if (is_neutral)
        lm_exchange_by_pieces(list_of(self), self->layout->n, &job);
    else
        lm_exchange_on_the_level(face_for(self, first->kh), self->layout->sliver,
                                 shares_for(self, first), &job);
}

/* Each kind has a function of its own, so that its loops get the registers. */
_Static_assert(LM_GROUP_SIZE == 2 && LM_FIELDS_AT_ONCE == 2, "a group has one field or two");

LM_SEPARATE void cross_on_the_level(const crossing *self, const lm_tile_part *first, int count) {
    if (count == 1)
        cross_pieces(self, first, 1, false);
    else
        cross_pieces(self, first, 2, false);
}

LM_SEPARATE void cross_neutrally(const crossing *self, const lm_tile_part *first, int count) {
    if (count == 1)
        cross_pieces(self, first, 1, true);
    else
        cross_pieces(self, first, 2, true);
}

LM_INLINE void cross_wedges(const crossing *self, const lm_tile_part *part) {
    for (const lm_wedge_layers *wedge = self->wedges; wedge < self->wedges + self->wedge_count;
         wedge++) {
        const int side = deep_side(self, wedge);
        lm_exchange_by_wedge(wedge, self->blocks[side] + part->means,
                             self->blocks[!side] + part->means,
                             from_side(side, sums_for(self, &part->gains)));
        if (part->company > 0)
            lm_measure_wedge(wedge, from_side(side, sums_for(self, &part->conductances)));
    }
}

LM_INLINE void cross_nothing(const crossing *self, const lm_tile_part *part) {
    clear(self->layout->n, sums_for(self, &part->gains).here);
    if (part->company > 0)
        clear(self->layout->n, sums_for(self, &part->conductances).here);
}

/* Sets a group's sums, but for what goes along the layers. The groups must come in order. */
LM_SEPARATE void cross(crossing *self, const lm_tile_part *first, int count) {
    if (!lm_any(lm_less(lm_all(0), self->weight))) {
        for (int f = 0; f < count; f++)
            cross_nothing(self, first + f);
        return;
    }
    if (is_on_the_level(self->tile, first))
        cross_on_the_level(self, first, count);
    if (first->field->neutral_kh && first->lists)
        list_neutral_pieces(self, first);
    if (first->field->neutral_kh)
        cross_neutrally(self, first, count);
    if (first->company > 0)
        list_wedges(self, first);
    for (int f = 0; f < count; f++)
        cross_wedges(self, first + f);
}

#endif
