#include "solver/balance/balance.h"

#include "solver/preconditioners/kernels.h"

/* A defect is small below this part of all that the step moved. */
#define SMALL_DEFECT 1e-6

enum { DEFECT, CHANGED, STORED, OPEN, SUMS };

typedef lm_sum basin_sums[SUMS];

static void add_column(const lm_balance *balance, lm_index i, double *room, lm_sum *basin) {
    const lm_range active = balance->layers->active[i];
    const double *storage = balance->storage_of(balance->context, i, room);
    const double *change = balance->change + i * balance->layers->count;
    lm_chunk sums[OPEN] = {{0}};
    lm_index k = active.low;
    for (; k + LM_CHUNK <= active.high; k += LM_CHUNK) {
        const lm_chunk moved = LM_CHUNK_AT(storage + k) * LM_CHUNK_AT(change + k);
        sums[DEFECT] -= moved;
        sums[CHANGED] += LM_CHUNK_ABS(moved);
        sums[STORED] += LM_CHUNK_AT(storage + k);
    }
    for (; k < active.high; k++) {
        lm_sum_add(&basin[DEFECT], -storage[k] * change[k]);
        basin[CHANGED].high += storage[k] * fabs(change[k]);
        basin[STORED].high += storage[k];
    }
    for (int s = DEFECT; s < OPEN; s++)
        lm_sum_add(&basin[s], (sums[s][0] + sums[s][1]) + (sums[s][2] + sums[s][3]));
    lm_sum_add(&basin[DEFECT], balance->net_gain[i]);
    basin[OPEN].high += balance->open[i];
}

LM_WIDE static void add_columns(const lm_balance *balance, double *room, basin_sums *sums) {
    const lm_layers *layers = balance->layers;
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        lm_prefetch_column(layers->thickness, layers->count, i + LM_COLUMNS_AHEAD);
        lm_prefetch_column(balance->change, layers->count, i + LM_COLUMNS_AHEAD);
        if (layers->wet[i])
            add_column(balance, i, room, sums[balance->basins->of_column[i]]);
    }
}

/* Raises `largest` to the moves. */
static void shift_column(const lm_balance *balance, lm_index i, double share, double shift,
                         lm_chunk *largest) {
    const lm_range active = balance->layers->active[i];
    double *change = balance->change + i * balance->layers->count;
    lm_chunk most = *largest;
    lm_index k = active.low;
    for (; k + LM_CHUNK <= active.high; k += LM_CHUNK) {
        const lm_chunk move = share * LM_CHUNK_ABS(LM_CHUNK_AT(change + k)) + shift;
        LM_CHUNK_AT(change + k) += move;
        most = LM_CHUNK_MAX(most, LM_CHUNK_ABS(move));
    }
    for (; k < active.high; k++) {
        const double move = share * fabs(change[k]) + shift;
        change[k] += move;
        most[0] = lm_max(most[0], fabs(move));
    }
    *largest = most;
}

/* Returns the largest move. */
LM_WIDE static double shift_columns(const lm_balance *balance, basin_sums *sums, bool *large) {
    const lm_layers *layers = balance->layers;
    lm_chunk largest = {0};
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        const lm_sum *basin = sums[balance->basins->of_column[i]];
        const double defect = lm_sum_value(basin[DEFECT]);
        if (basin[OPEN].high > 0 || !(basin[STORED].high > 0) || defect == 0)
            continue;
        const bool small = fabs(defect) < SMALL_DEFECT * basin[CHANGED].high;
        *large |= !small;
        shift_column(balance, i, small ? defect / lm_sum_value(basin[CHANGED]) : 0,
                     small ? 0 : defect / lm_sum_value(basin[STORED]), &largest);
    }
    return lm_max(lm_max(largest[0], largest[1]), lm_max(largest[2], largest[3]));
}

/* Tells whether any basin of this rank had a large defect. */
static lamina_status share_out_defects(const lm_balance *balance, bool *large, double *moved) {
    LM_SCOPED_POOL(scratch);
    const lm_layers *layers = balance->layers;
    const lm_basins *basins = balance->basins;
    basin_sums *sums = LM_NEW(&scratch, basin_sums, basins->count);
    double *room = LM_NEW(&scratch, double, layers->count);
    LM_TRY(lm_agree(layers->exchange.comm, lm_pool_status(&scratch)));
    add_columns(balance, room, sums);
    LM_TRY(lm_comm_sum(layers->exchange.comm, sums[0], (int)(basins->shared * SUMS)));
    *moved += shift_columns(balance, sums, large);
    return lm_comm_any(layers->exchange.comm, large);
}

/* A large shift rounds the changes anew, and a second pass takes up that round-off. */
lamina_status lm_restore_totals(const lm_balance *balance, double *moved) {
    bool large = false;
    LM_TRY(share_out_defects(balance, &large, moved));
    return large ? share_out_defects(balance, &large, moved) : LAMINA_OK;
}

lamina_status lm_find_floating_basin(const lm_layers *layers, const lm_basins *basins,
                                     const bool *anchored, lm_index *column) {
    LM_SCOPED_POOL(scratch);
    double *is_anchored = LM_NEW(&scratch, double, basins->count);
    LM_TRY(lm_agree(layers->exchange.comm, lm_pool_status(&scratch)));
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        is_anchored[basins->of_column[i]] += anchored[i];
    LM_TRY(lm_comm_max(layers->exchange.comm, is_anchored, (int)basins->shared));
    *column = -1;
    for (lm_index i = layers->mesh->owned - 1; i >= 0; i--)
        if (is_anchored[basins->of_column[i]] == 0)
            *column = i;
    return LAMINA_OK;
}
