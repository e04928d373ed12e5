#include "solver/layer_blocks.h"

#include <math.h>
#include <string.h>

/* Blocks by layers cannot see layers that move as one, so they are given conductances of at most
 * this many times the rest of the diagonal. The paper's grids stay far below it. */
#define CONDUCTANCE_CAP 100

/* A very long step makes a closed layer's block singular to round-off. */
#define DIAGONAL_SHIFT 1e-10

static void cap_conductances(const lm_layer_blocks *blocks, lm_index i) {
    const lm_system *system = blocks->system;
    const lm_index n = system->layers->count;
    const double *diagonal = lm_system_bands(system, lm_own_slot(system, i)).same;
    const double *conductance = lm_system_conductance(system, i, lm_own_slot(system, i));
    for (lm_index k = 0; k + 1 < n; k++) {
        const double cap = CONDUCTANCE_CAP * (fabs(diagonal[k]) + fabs(diagonal[k + 1]));
        blocks->conductance[i * n + k] = cap > 0 ? lm_min(conductance[k], cap) : conductance[k];
    }
}

/* The entries that join layer k of column i to the same layer of the column in `slot`. */
static void write_entries(const lm_layer_blocks *blocks, lm_index i, lm_index slot,
                          double *entries) {
    const lm_system *system = blocks->system;
    const lm_index n = system->layers->count;
    const lm_index own_slot = lm_own_slot(system, i);
    memcpy(entries, lm_system_bands(system, slot).same, (size_t)n * sizeof *entries);
    for (lm_index k = 0; slot == own_slot && k < n; k++)
        entries[k] *= 1 + DIAGONAL_SHIFT;
    if (slot != own_slot && !system->consistent)
        return;
    const double *own = lm_system_conductance(system, i, own_slot);
    const double *conductance = lm_system_conductance(system, i, slot);
    for (lm_index k = 0; k + 1 < n; k++) {
        const double capped =
            own[k] > 0 ? blocks->conductance[i * n + k] * (conductance[k] / own[k]) : 0;
        entries[k] += capped;
        entries[k + 1] += capped;
    }
}

lamina_status lm_layer_blocks_create(lm_layer_blocks *blocks, const lm_system *system) {
    const lm_layers *layers = system->layers;
    const lamina_mesh *mesh = layers->mesh;
    const lm_index n = layers->count;
    *blocks = (lm_layer_blocks){.system = system};
    blocks->conductance = LM_NEW(&blocks->pool, double, (mesh->owned * n));
    blocks->rows = LM_NEW(&blocks->pool, double, (mesh->owned * n));
    double *entries = LM_NEW(&blocks->pool, double, (lm_own_slot(system, mesh->owned) * n));
    int64_t *numbers = LM_NEW(&blocks->pool, int64_t, mesh->local);
    LM_TRY(lm_agree(layers->exchange.comm, lm_pool_status(&blocks->pool)));

    for (lm_index i = 0; i < mesh->owned; i++) {
        numbers[i] = mesh->first + i;
        cap_conductances(blocks, i);
        for (lm_index slot = lm_own_slot(system, i); slot < lm_own_slot(system, i + 1); slot++)
            write_entries(blocks, i, slot, entries + slot * n);
    }
    LM_TRY(lm_exchange_run(&layers->exchange, numbers, sizeof *numbers));
    const lm_layered_matrix matrix = {.layers = n,
                                      .owned = mesh->owned,
                                      .total = mesh->total,
                                      .starts = mesh->graph.starts,
                                      .columns = mesh->graph.columns,
                                      .numbers = numbers,
                                      .entries = entries};
    const lm_comm *comm = layers->exchange.comm;
    return lm_agree(comm, lm_block_jacobi_create(comm->handle, &matrix, &blocks->jacobi));
}

void lm_layer_blocks_free(lm_layer_blocks *blocks) {
    lm_block_jacobi_destroy(blocks->jacobi);
    lm_pool_free(&blocks->pool);
}

lamina_status lm_layer_blocks_apply(void *blocks, const double *x, double *result) {
    const lm_layer_blocks *self = blocks;
    const lm_system *system = self->system;
    const lm_index n = system->layers->count;
    for (lm_index i = 0; i < system->layers->mesh->owned; i++) {
        double *rows = memset(self->rows + i * n, 0, (size_t)n * sizeof *rows);
        lm_bands_apply(lm_system_bands(system, lm_own_slot(system, i)), n, x + i * n, rows);
        for (lm_index k = 0, at = i * n; k + 1 < n; k++, at++) {
            const double flux = self->conductance[at] * (x[at] - x[at + 1]);
            rows[k] += flux;
            rows[k + 1] -= flux;
        }
    }
    return lm_block_jacobi_apply(self->jacobi, self->rows, result);
}
