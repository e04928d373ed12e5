/* The matrices of all levels, and their smoothers. */
#include "solver/multigrid/multigrid.h"
#include "solver/preconditioners/kernels.h"

/* Conductances are merged into the bands, up to this many times the rest of the diagonal: enough to
 * make layers move as one, and little enough to leave that rest its digits. */
#define CONDUCTANCE_CAP 1e7

/* A very long step makes the coarsest block of a closed basin singular to round-off. */
#define DIAGONAL_SHIFT 1e-14

LM_WIDE const int32_t *lm_add_to_coarse(const lm_level *fine, lm_index i, const int32_t *program,
                                        lm_index width, const double *blocks, double *scratch,
                                        double *coarse) {
    const lm_transfer *down = &fine->down;
    const lm_index count = *program++;
    memset(scratch, 0, (size_t)(count * width) * sizeof *scratch);
    for (lm_index slot = fine->graph.starts[i]; count > 0 && slot < fine->graph.starts[i + 1];
         slot++, blocks += width) {
        const lm_index j = fine->graph.columns[slot];
        for (lm_index w = down->starts[j]; w < down->starts[j + 1]; w++)
            lm_add_scaled(width, down->weights[w].weight, blocks, scratch + *program++ * width);
    }
    for (lm_index w = down->starts[i]; w < down->starts[i + 1]; w++)
        for (lm_index c = 0; c < count; c++)
            lm_add_scaled(width, down->weights[w].weight, scratch + c * width,
                          coarse + *program++ * width);
    return program;
}

static void factor(lm_factors factors, lm_index n, lm_index i, lm_bands bands) {
    double sum = 0;
    for (lm_index k = 0, at = i * n; k < n; k++, at++) {
        sum += lm_bands_column_sum(bands, n, k) + DIAGONAL_SHIFT * fabs(bands.same[k]);
        const lm_pivot pivot =
            lm_eliminate(sum, k + 1 < n ? -bands.lower[k + 1] : 0, -bands.upper[k]);
        const bool empty = !(fabs(pivot.inverse) <= DBL_MAX); /* as are inactive layers */
        factors.inverse[at] = empty ? 0 : pivot.inverse;
        factors.gain[at] = empty ? 0 : pivot.gain;
        factors.carry[at] = empty ? 0 : pivot.carry;
        sum *= factors.gain[at];
    }
}

/* What rounding takes from a neighbour goes to the own block, so that rows keep their sums. */
LM_INLINE void round_band(lm_index n, const double *restrict exact, double *restrict own,
                          float *restrict rounded) {
    for (lm_index k = 0; k < n; k++) {
        rounded[k] = (float)(fabs(exact[k]) < FLT_MIN ? 0 : exact[k]);
        own[k] += exact[k] - rounded[k];
    }
}

LM_WIDE static void make_smoother(const lm_level *level, lm_index n, lm_index i,
                                  const double *blocks, double *scratch) {
    const lm_index width = 3 * n;
    double *restrict own = memcpy(scratch, blocks, (size_t)width * sizeof *own);
    double sums[2] = {0};
    for (lm_index slot = level->graph.starts[i]; slot < level->graph.starts[i + 1];
         slot++, blocks += width) {
        const bool is_own = slot == level->graph.starts[i];
        for (lm_index band = 0; !is_own && band < 3; band++)
            round_band(n, blocks + band * n, own + band * n,
                       level->neighbours[band] + lm_graph_block(&level->graph, 0, i, slot) * n);
        sums[!is_own] += fabs(lm_add_up(width, blocks));
    }
    /* Gershgorin's bound for modes that are uniform in z; those that are not can reach 2. */
    level->eigenvalue[i] =
        sums[1] > 0 && sums[0] > 0 ? lm_min(lm_max(1 + sums[1] / sums[0], 2), 8) : 0;
    factor(level->own, n, i, lm_bands_at(own, n));
}

/* Held columns and inactive layers get empty rows: their own say nothing about the others. */
static const double *finest_row(const lm_multigrid *grid, lm_index i) {
    const lm_system *system = &grid->assembly->system;
    const lm_index n = system->layers->count;
    const lm_index length = 3 * n * (lm_own_slot(system, i + 1) - lm_own_slot(system, i));
    const lm_range active = grid->levels->free[i] ? system->layers->active[i] : (lm_range){0, 0};
    double *blocks = grid->scratch + 3 * n * (1 + grid->levels->down.widest);
    lm_system_merged_row(system, i, CONDUCTANCE_CAP, grid->scale, blocks);
    if (active.high == 0)
        memset(blocks, 0, (size_t)length * sizeof *blocks);
    for (lm_index k = 0; k < n; k++)
        if (k < active.low || k >= active.high)
            blocks[n + k] = 0;
    return blocks;
}

static lamina_status find_scale(lm_multigrid *grid) {
    const lm_system *system = &grid->assembly->system;
    double largest = DBL_MIN;
    for (lm_index i = 0; i < grid->levels->owned; i++) {
        if (lm_own_slot(system, i + 1) == lm_own_slot(system, i) + 1)
            continue;
        const double *entries =
            lm_system_bands(system, lm_system_block(system, i, lm_own_slot(system, i) + 1)).same;
        for (lm_index k = 0; k < system->layers->count; k++)
            largest = lm_max(largest, fabs(entries[k]));
    }
    LM_TRY(lm_comm_max(system->layers->exchange.comm, &largest, 1));
    grid->scale = largest > DBL_MIN ? ldexp(1, -ilogb(largest)) : 1;
    return LAMINA_OK;
}

lamina_status lm_fill_levels(lm_multigrid *grid) {
    const lm_index n = grid->assembly->layers->count;
    LM_TRY(find_scale(grid));
    for (int l = 0; l < grid->level_count; l++) {
        const lm_level *level = &grid->levels[l];
        const bool is_last = l + 1 == grid->level_count;
        double *coarse = is_last ? NULL : level[1].matrix;
        if (!is_last)
            memset(coarse, 0, (size_t)(3 * n * level->down.slot_count) * sizeof *coarse);
        const int32_t *program = level->down.program;
        for (lm_index i = 0; i < level->owned; i++) {
            const double *blocks =
                l == 0 ? finest_row(grid, i) : level->matrix + 3 * n * level->graph.starts[i];
            make_smoother(level, n, i, blocks, grid->scratch);
            if (!is_last)
                program = lm_add_to_coarse(level, i, program, 3 * n, blocks, grid->scratch, coarse);
        }
        if (!is_last)
            LM_TRY(lm_exchange_add(&level->down.slot_exchange, coarse, 3 * n));
    }
    return LAMINA_OK;
}
