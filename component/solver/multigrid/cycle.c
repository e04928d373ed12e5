/* The V-cycle. With B a level's own blocks and N the rest, each level is given its right-hand side
 * `scaled` by inverse(B), so a Jacobi sweep is x = scaled - inverse(B) N x. */
#include "solver/multigrid/multigrid.h"
#include "solver/preconditioners/kernels.h"

/* Two Jacobi sweeps a side, damped by the roots of the Chebyshev polynomial for the upper three
 * quarters of a column's spectrum. */
static const double roots[] = {0.89, 0.36};

static double damping(const lm_level *level, lm_index i, int sweep) {
    return level->eigenvalue[i] > 0 ? 1 / (roots[sweep] * level->eigenvalue[i]) : 1;
}

static lm_index layer_count(const lm_multigrid *grid) {
    return grid->assembly->layers->count;
}

static lamina_status share(const lm_multigrid *grid, const lm_level *level, double *x) {
    return lm_exchange_run(&level->exchange, x, (size_t)layer_count(grid) * sizeof(double));
}

LM_INLINE void apply_neighbours(const lm_level *level, lm_index n, lm_index i, const double *x,
                                double *restrict rows) {
    const lm_neighbours blocks = {level->graph, n, level->neighbours[0], level->neighbours[1],
                                  level->neighbours[2]};
    lm_apply_neighbours(blocks, true, i, x, rows);
}

/* The first sweep, from zero. */
LM_WIDE static void start(const lm_level *level, lm_index n, const double *restrict scaled,
                          double *restrict x) {
    for (lm_index i = 0; i < level->owned; i++) {
        const double weight = damping(level, i, 0);
        for (lm_index at = i * n; at < (i + 1) * n; at++)
            x[at] = weight * scaled[at];
    }
}

LM_WIDE static void relax(const lm_multigrid *grid, const lm_level *level, const double *scaled,
                          int sweep, const double *x, double *restrict next) {
    const lm_index n = layer_count(grid);
    double *restrict rows = grid->scratch;
    for (lm_index first = 0; first < level->owned; first += LM_BATCH) {
        const lm_index count = lm_batch_size(first, level->owned);
        for (lm_index c = 0; c < count; c++) {
            lm_factors_prefetch(level->own, n, first + c);
            lm_prefetch_column(scaled, n, first + c);
            lm_prefetch_column(next, n, first + c);
            apply_neighbours(level, n, first + c, x, rows + c * n);
        }
        lm_factors_solve(level->own, n, first, count, NULL, rows);
        for (lm_index c = 0; c < count; c++) {
            const double weight = damping(level, first + c, sweep);
            for (lm_index k = 0, at = (first + c) * n; k < n; k++, at++)
                next[at] = weight * (scaled[at] - rows[c * n + k]) + (1 - weight) * x[at];
        }
    }
}

static lamina_status smooth(const lm_multigrid *grid, const lm_level *level, const double *scaled,
                            int sweep, double *x, double *next) {
    LM_TRY(share(grid, level, x));
    relax(grid, level, scaled, sweep, x, next);
    return LAMINA_OK;
}

LM_WIDE static void restrict_residual(const lm_multigrid *grid, const lm_level *level,
                                      const double *scaled, const double *x) {
    const lm_index n = layer_count(grid);
    const lm_transfer *down = &level->down;
    double *restrict defect = grid->scratch;
    double *restrict excess = grid->scratch + n;
    memset(level[1].rhs, 0, (size_t)(level[1].local * n) * sizeof(double));
    for (lm_index i = 0; i < level->owned; i++) {
        lm_factors_prefetch(level->own, n, i);
        for (lm_index k = 0; k < n; k++)
            excess[k] = x[i * n + k] - scaled[i * n + k];
        apply_neighbours(level, n, i, x, defect);
        lm_factors_apply(level->own, n, i, excess, defect);
        for (lm_index w = down->starts[i]; w < down->starts[i + 1]; w++)
            lm_add_scaled(n, -down->weights[w].weight, defect,
                          level[1].rhs + down->weights[w].column * n);
    }
}

LM_WIDE static void scale_rhs(const lm_level *level, lm_index n) {
    lm_factors_solve_all(level->own, n, level->owned, level->rhs);
}

LM_WIDE static void prolong(const lm_multigrid *grid, const lm_level *level, double *x) {
    const lm_index n = layer_count(grid);
    const lm_transfer *down = &level->down;
    for (lm_index i = 0; i < level->owned; i++)
        for (lm_index w = down->starts[i]; w < down->starts[i + 1]; w++)
            lm_add_scaled(n, down->weights[w].weight, level[1].x + down->weights[w].column * n,
                          x + i * n);
}

static lamina_status cycle(const lm_multigrid *grid, const lm_level *level, const double *scaled,
                           double *x) {
    const lm_index n = layer_count(grid);
    start(level, n, scaled, level->spare);
    LM_TRY(smooth(grid, level, scaled, 1, level->spare, x));
    if (level + 1 < grid->levels + grid->level_count) {
        const lm_level *coarse = level + 1;
        LM_TRY(share(grid, level, x));
        restrict_residual(grid, level, scaled, x);
        LM_TRY(lm_exchange_add(&coarse->exchange, coarse->rhs, n));
        scale_rhs(coarse, n);
        LM_TRY(cycle(grid, coarse, coarse->rhs, coarse->x));
        LM_TRY(share(grid, coarse, coarse->x));
        prolong(grid, level, x);
    }
    LM_TRY(smooth(grid, level, scaled, 1, x, level->spare));
    return smooth(grid, level, scaled, 0, level->spare, x);
}

lamina_status lm_multigrid_apply(void *grid, const double *scaled, double *result) {
    const lm_multigrid *self = grid;
    const lm_layers *layers = self->assembly->layers;
    LM_TRY(cycle(self, self->levels, scaled, result));
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        const lm_range active = self->levels->free[i] ? layers->active[i] : (lm_range){0, 0};
        for (lm_index k = 0; active.high - active.low < layers->count && k < layers->count; k++)
            if (k < active.low || k >= active.high)
                result[i * layers->count + k] = scaled[i * layers->count + k];
    }
    return LAMINA_OK;
}
