/* The faces between a block and the next columns in its row, or in the next row. Part of kernel.c.
 */
#ifndef LM_SOLVER_TILE_FACES_H
#define LM_SOLVER_TILE_FACES_H

#include "scheme/across/along.h"
#include "scheme/across/level.h"
#include "scheme/across/neutral.h"
#include "scheme/across/wedges.h"
#include "solver/tile/blocks.h"

enum { HERE, THERE };
enum { ON_THE_LEVEL, NEUTRAL };

typedef struct {
    const lm_tile *tile;
    const lm_tile_layout *layout;
    int direction;
    bool lowers_kh;
    site sites[2];
    lm_real *blocks[2];
    lm_stack stacks[2];
    lm_real weight, distance;
    lm_piece_list lists[2];
    lm_wedge_layers wedges[2 * LM_WALL_COUNT]; /* those that are not empty */
    int wedge_count;
    lm_mask is_bad;
} crossing;

LM_INLINE lm_piece_list list_at(const lm_tile_layout *layout, lm_list_places places) {
    return (lm_piece_list){
        (lm_piece *)scratch_at(layout, places.pieces), (int *)scratch_at(layout, places.others),
        (int *)scratch_at(layout, places.ends), scratch_at(layout, places.balances)};
}

/* The blocks and stacks must be set. Only the `wanted` lanes have a face. */
LM_INLINE void open_crossing(crossing *self, lm_mask wanted) {
    const int along = self->direction;
    const lm_real *here = self->blocks[HERE];
    const lm_real *there = self->blocks[THERE];
    const lm_mask open = wanted & self->stacks[HERE].wet & self->stacks[THERE].wet;
    const lm_real length =
        self->tile->lengths[along ^ self->tile->sweep->axis]
            ? there[LM_BLOCK_LENGTHS + along]
            : 0.5 * (here[LM_BLOCK_WIDTHS + !along] + there[LM_BLOCK_WIDTHS + !along]);
    self->distance = 0.5 * (here[LM_BLOCK_WIDTHS + along] + there[LM_BLOCK_WIDTHS + along]);
    self->weight = lm_where(open, length / self->distance);
    self->is_bad = open & lm_not(lm_is_finite_size(length));
    for (int kind = ON_THE_LEVEL; kind <= NEUTRAL; kind++)
        self->lists[kind] = list_at(self->layout, self->layout->lists[along][kind]);
}

LM_INLINE lm_face face_for(const crossing *self, lm_block_array kh) {
    return (lm_face){&self->stacks[HERE], &self->stacks[THERE], self->weight,
                     coefficient_in(self->blocks[HERE], kh),
                     coefficient_in(self->blocks[THERE], kh)};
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
        self->lists[NEUTRAL]);
    if (self->lowers_kh)
        lm_lower_pieces(self->lists[NEUTRAL], layout->n, self->blocks[HERE] + part->shares,
                        self->blocks[THERE] + part->shares);
}

/* At the interface under layer k, in the `wanted` lanes. */
LM_INLINE lm_real read_kv(crossing *self, const lm_tile_field *field, int side, lm_index k,
                          lm_mask wanted) {
    const lm_array *array = field->conductance ? field->conductance : field->kv;
    const site at = self->sites[side];
    if (!array || !lm_any(wanted))
        return lm_all(0);
    const lm_real given = read_lanes(at, array, in_host_order(at.sweep, k, self->layout->n + 1));
    const lm_real *h = self->stacks[side].h;
    self->is_bad |= wanted & lm_not(lm_is_finite_size(given));
    return lm_where(wanted, lm_abs(field->conductance ? given * 0.5 * (h[k - 1] + h[k]) : given));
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
    return wedge->deep == &self->stacks[THERE];
}

LM_SEPARATE void list_wedges(crossing *self, const lm_tile_part *part) {
    const lm_tile_layout *layout = self->layout;
    self->wedge_count = 0;
    for (int way = 0; part->field->kh && !self->tile->along_layers && way < 2 * LM_WALL_COUNT;
         way++) {
        const int side = way % 2;
        lm_wedge_layers *wedge = &self->wedges[self->wedge_count];
        wedge->deep = &self->stacks[side];
        wedge->shallow = &self->stacks[!side];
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

LM_INLINE lm_exchange_job job_with(lm_exchange_job job, bool measures, bool adds) {
    job.measures = measures;
    job.adds = adds;
    return job;
}

/* Each loop has a function of its own, so that it gets the registers. */
LM_SEPARATE void cross_by_list(lm_piece_list list, bool is_balanced, lm_index n,
                               const lm_exchange_job *job) {
    list.balances = is_balanced ? list.balances : NULL;
    if (job->measures)
        lm_exchange_by_pieces(list, n, job_with(*job, true, job->adds));
    else
        lm_exchange_by_pieces(list, n, job_with(*job, false, job->adds));
}

LM_SEPARATE void cross_by_kh(const crossing *self, const lm_tile_part *part,
                             const lm_exchange_job *job) {
    const lm_face face = face_for(self, part->kh);
    const lm_real *const shares[] = {self->lowers_kh ? self->blocks[HERE] + part->shares : NULL,
                                     self->lowers_kh ? self->blocks[THERE] + part->shares : NULL};
    const lm_piece_list list = self->lists[ON_THE_LEVEL];
    if (self->tile->along_layers)
        lm_exchange_along_layers(face, shares, *job);
    else if (part->keeps)
        lm_exchange_on_the_level(face, self->layout->sliver, shares, job_with(*job, true, false),
                                 true, list);
    else
        lm_exchange_on_the_level(face, self->layout->sliver, shares, job_with(*job, true, false),
                                 false, list);
}

LM_INLINE void cross_wedges(const crossing *self, const lm_tile_part *part,
                            const lm_exchange_job *job) {
    for (const lm_wedge_layers *wedge = self->wedges; wedge < self->wedges + self->wedge_count;
         wedge++) {
        const int side = deep_side(self, wedge);
        lm_exchange_by_wedge(wedge, self->blocks[side] + part->means,
                             self->blocks[!side] + part->means, from_side(side, job->gains));
        if (job->measures)
            lm_measure_wedge(wedge, from_side(side, job->conductances));
    }
}

/* Sets the gains, and the conductances too if the part measures. The parts must come in order. */
LM_SEPARATE void cross(crossing *self, const lm_tile_part *part, lm_face_sums gains,
                       lm_face_sums conductances) {
    const lm_index n = self->layout->n;
    const lm_tile_field *field = part->field;
    const bool is_closed = !lm_any(lm_less(lm_all(0), self->weight));
    lm_exchange_job job = {profile_in(self->blocks[HERE], part),
                           profile_in(self->blocks[THERE], part), gains, conductances,
                           .measures = part->measures};
    for (int side = is_closed ? HERE : THERE;
         side <= THERE && (is_closed || !field->kh || !self->tile->along_layers); side++) {
        clear(n, from_side(side, gains).here);
        clear(part->measures ? n : 0, from_side(side, conductances).here);
    }
    if (is_closed)
        return;
    if (field->kh && (part->lists || self->tile->along_layers))
        cross_by_kh(self, part, &job);
    else if (field->kh)
        cross_by_list(self->lists[ON_THE_LEVEL], false, n, &job);
    job.adds = field->kh;
    if (field->neutral_kh && part->lists)
        list_neutral_pieces(self, part);
    if (field->neutral_kh)
        cross_by_list(self->lists[NEUTRAL], part->active >= 0, n, &job);
    if (part->measures)
        list_wedges(self, part);
    cross_wedges(self, part, &job);
}

#endif
