#include "solver/preconditioners/layer_blocks.h"

#include <string.h>

/* Blocks by layers cannot see layers that move as one, so they are given conductances of at most
 * this many times the rest of the diagonal. The paper's grids stay far below it. */
#define CONDUCTANCE_CAP 100

/* A very long step makes a closed layer's block singular to round-off. */
#define DIAGONAL_SHIFT 1e-10

/* Keeps a column's own block, and the entries that join each layer to itself in any column. */
static void take_row(const lm_layer_blocks *blocks, lm_index i, double *row, double *entries) {
    const lm_system *system = blocks->system;
    const lm_index n = system->layers->count;
    const lm_index own = lm_own_slot(system, i);
    lm_system_merged_row(system, i, CONDUCTANCE_CAP, 1, row);
    memcpy(blocks->own + 3 * n * i, row, 3 * (size_t)n * sizeof *row);
    for (lm_index slot = own; slot < lm_own_slot(system, i + 1); slot++)
        for (lm_index k = 0; k < n; k++)
            entries[slot * n + k] =
                row[(3 * (slot - own) + 1) * n + k] * (slot == own ? 1 + DIAGONAL_SHIFT : 1);
}

static lm_index longest_row(const lm_system *system) {
    lm_index longest = 0;
    for (lm_index i = 0; i < system->layers->mesh->owned; i++)
        if (lm_own_slot(system, i + 1) - lm_own_slot(system, i) > longest)
            longest = lm_own_slot(system, i + 1) - lm_own_slot(system, i);
    return longest;
}

lamina_status lm_layer_blocks_create(lm_layer_blocks *blocks, const lm_system *system) {
    const lm_layers *layers = system->layers;
    const lamina_mesh *mesh = layers->mesh;
    const lm_index n = layers->count;
    *blocks = (lm_layer_blocks){.system = system};
    if (!lm_mpi_is_running())
        return LM_REFUSE("the preconditioner `layers` needs MPI; step before MPI_Finalize");
    blocks->own = LM_NEW(&blocks->pool, double, (3 * mesh->owned * n));
    double *row = LM_NEW(&blocks->pool, double, (3 * n * longest_row(system)));
    blocks->rows = LM_NEW(&blocks->pool, double, (mesh->owned * n));
    double *entries = LM_NEW(&blocks->pool, double, (lm_own_slot(system, mesh->owned) * n));
    int64_t *numbers = LM_NEW(&blocks->pool, int64_t, mesh->local);
    LM_TRY(lm_agree(layers->exchange.comm, lm_pool_status(&blocks->pool)));

    for (lm_index i = 0; i < mesh->owned; i++) {
        numbers[i] = mesh->first + i;
        take_row(blocks, i, row, entries);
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
        double *own = self->own + 3 * n * i;
        lm_bands_apply(lm_bands_at(own, n), n, x + i * n, rows);
    }
    return lm_block_jacobi_apply(self->jacobi, self->rows, result);
}
