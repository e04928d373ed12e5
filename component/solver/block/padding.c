#include "solver/block/padding.h"

#include <string.h>

/* The local column at a place of the tile, or -1 if it has no water. */
static lm_index column_at(const lm_padding *self, lm_index i, lm_index j) {
    const lm_block_shape *block = &self->mesh->block;
    const lm_index cell[] = {i - self->ring, j - self->ring};
    const bool inside[] = {cell[0] >= 0 && cell[0] < block->count[0],
                           cell[1] >= 0 && cell[1] < block->count[1]};
    for (int d = 0; d < 2; d++)
        if (!inside[d])
            return inside[!d] ? block->beyond[d][cell[d] > 0][cell[!d]] : -1;
    const lm_index column =
        cell[0] + block->before[0] + (cell[1] + block->before[1]) * block->extents[0];
    return self->mesh->masked && self->mesh->masked[column] ? -1 : column;
}

static bool has_water_beyond(const lamina_mesh *mesh) {
    for (int edge = 0; mesh->owned > 0 && edge < 4; edge++)
        for (lm_index at = 0; at < mesh->block.count[!(edge / 2)]; at++)
            if (mesh->block.beyond[edge / 2][edge % 2][at] >= 0)
                return true;
    return false;
}

static lm_index plane_of(const lm_padding *self) {
    return self->extents[0] * self->extents[1];
}

static lm_array view_of_copy(const lm_padding *self, const double *copy, bool layered) {
    return (lm_array){.data = copy, .strides = {1, self->extents[0], layered ? plane_of(self) : 0}};
}

static void describe_grid(lm_padding *self) {
    const lamina_mesh *mesh = self->mesh;
    lm_array *const views[] = {&self->land, &self->widths[0], &self->widths[1], &self->area};
    double *maps[4];
    for (int m = 0; m < 4; m++)
        *views[m] = view_of_copy(self, maps[m] = LM_NEW(self->pool, double, plane_of(self)), false);
    for (lm_index at = 0; !self->pool->failed && at < plane_of(self); at++) {
        const lm_index column = column_at(self, at % self->extents[0], at / self->extents[0]);
        maps[0][at] = column < 0;
        for (int d = 0; d < 2; d++)
            maps[1 + d][at] = column < 0 ? 1 : mesh->block.widths[d][column];
        maps[3][at] = column < 0 || column >= mesh->owned ? 1 : mesh->area[column];
    }
}

void lm_padding_create(lm_padding *self, lm_pool *pool, const lm_problem *problem,
                       const lamina_mesh *mesh, const lm_comm *comm) {
    const lm_index n = problem->layer_count;
    const lm_index ring = has_water_beyond(mesh);
    *self = (lm_padding){problem,
                         mesh,
                         pool,
                         lm_exchange_new(&mesh->halo, comm, pool, (size_t)n * sizeof(double)),
                         ring,
                         .transit = LM_NEW(pool, double, (ring * mesh->local * n)),
                         .padded = LM_NEW(pool, lm_padded, problem->input_count)};
    for (int d = 0; mesh->owned > 0 && d < 2; d++)
        self->extents[d] = mesh->block.count[d] + 2 * ring;
    describe_grid(self);
}

lm_array lm_view_of_block(const lm_padding *self, lm_array array) {
    const lm_block_shape *block = &self->mesh->block;
    array.strides[LM_ACROSS_J] = block->extents[0] * array.strides[LM_ACROSS_I];
    if (array.data && self->mesh->owned > 0)
        array.data = (const char *)array.data + (block->before[0] * array.strides[LM_ACROSS_I] +
                                                 block->before[1] * array.strides[LM_ACROSS_J]) *
                                                    lm_entry_size(&array);
    return array;
}

static lm_range entries_of(const lm_padding *self, const lm_input *input) {
    return input->location == LAMINA_AT_BED
               ? (lm_range){0, 1}
               : (lm_range){input->location != LAMINA_AT_LAYERS, self->problem->layer_count};
}

static void copy_cells(const lm_padding *self, const lm_array *from, lm_range entries, double *to) {
    const lm_block_shape *block = &self->mesh->block;
    const bool is_plain =
        from->data && from->type == LAMINA_DOUBLE && from->strides[LM_ACROSS_I] == 1;
    for (lm_index j = 0; j < block->count[1]; j++) {
        const lm_index first = block->before[0] + (j + block->before[1]) * block->extents[0];
        for (lm_index k = entries.low; k < entries.high; k++) {
            double *row = to + k * plane_of(self) + (j + 1) * self->extents[0] + 1;
            if (is_plain)
                memcpy(row, (const double *)from->data + lm_offset(from, first, 0, k),
                       (size_t)block->count[0] * sizeof *row);
            for (lm_index i = 0; !is_plain && i < block->count[0]; i++)
                row[i] = lm_read(from, first + i, k);
        }
    }
}

static lamina_status fetch_ghosts(const lm_padding *self, const lm_array *from, lm_range entries) {
    const lm_halo *halo = &self->mesh->halo;
    for (lm_index s = 0; s < halo->sent_count; s++)
        for (lm_index k = entries.low; k < entries.high; k++)
            self->transit[halo->sent[s] * entries.high + k] = lm_read(from, halo->sent[s], k);
    return lm_exchange_run(&self->exchange, self->transit, (size_t)entries.high * sizeof(double));
}

/* A periodic block may be its own neighbour. */
static void copy_ring(const lm_padding *self, const lm_array *from, lm_range entries, double *to) {
    const lm_index *extents = self->extents;
    for (lm_index j = 0; j < extents[1]; j++) {
        const lm_index step = j == 0 || j == extents[1] - 1 ? 1 : extents[0] - 1;
        for (lm_index i = 0; i < extents[0]; i += step) {
            const lm_index column = column_at(self, i, j);
            for (lm_index k = entries.low; column >= 0 && k < entries.high; k++)
                to[k * plane_of(self) + j * extents[0] + i] =
                    column < self->mesh->owned ? lm_read(from, column, k)
                                               : self->transit[column * entries.high + k];
        }
    }
}

static lamina_status fill(lm_padding *self, lm_padded *padded) {
    const lm_array *from = &padded->input->view;
    const lm_range entries = entries_of(self, padded->input);
    if (self->ring && !padded->copy)
        padded->copy =
            LM_NEW(self->pool, double, (plane_of(self) * (self->problem->layer_count + 1)));
    LM_TRY(lm_agree(self->exchange.comm,
                    self->ring && !padded->copy ? LM_OUT_OF_MEMORY() : LAMINA_OK));
    LM_TRY(fetch_ghosts(self, from, entries));
    padded->view =
        self->ring ? view_of_copy(self, padded->copy, true) : lm_view_of_block(self, *from);
    if (self->ring) {
        copy_cells(self, from, entries, padded->copy);
        copy_ring(self, from, entries, padded->copy);
    }
    return LAMINA_OK;
}

lamina_status lm_pad(lm_padding *self, const lm_input *input, const lm_array **view) {
    *view = &input->view;
    if (!input->varies)
        return LAMINA_OK;
    int twin = 0;
    while (twin < self->padded_count && !(self->padded[twin].input->location == input->location &&
                                          lm_same_array(&self->padded[twin].input->view, *view)))
        twin++;
    bool same = true;
    LM_TRY(lm_comm_same(self->exchange.comm, twin, &same));
    if (!same || twin == self->padded_count) {
        self->padded[twin = self->padded_count++].input = input;
        LM_TRY(fill(self, &self->padded[twin]));
    }
    *view = &self->padded[twin].view;
    return LAMINA_OK;
}
