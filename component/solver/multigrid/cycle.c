/* The V-cycle. */
#include "solver/kernels.h"
#include "solver/multigrid/multigrid.h"

/* Two Jacobi sweeps a side, damped by the roots of the Chebyshev polynomial for the upper three
 * quarters of a column's spectrum. */
static const double roots[] = {0.89, 0.36};

static double damping(const lm_level *level, lm_index i, int sweep) {
    return level->reach[i] > 0 ? 1 / (roots[sweep] * level->reach[i]) : 1;
}

static lm_index layer_count(const lm_multigrid *grid) {
    return grid->assembly->layers->count;
}

static lamina_status share(const lm_multigrid *grid, const lm_level *level) {
    return lm_exchange_run(&level->exchange, level->x, (size_t)layer_count(grid) * sizeof(double));
}

/* rows = rhs - the neighbours' part of A x. */
LM_INLINE void subtract_neighbours(const lm_level *level, lm_index n, lm_index i,
                                   double *restrict rows) {
    const lm_neighbours blocks = {level->graph, n, NULL, level->neighbours};
    lm_apply_neighbours(&blocks, true, i, level->x, rows);
    for (lm_index k = 0; k < n; k++)
        rows[k] = level->rhs[i * n + k] - rows[k];
}

/* Writes the next iterate to `next`. `from_zero` takes x as zero. */
LM_WIDE static void relax(const lm_multigrid *grid, const lm_level *level, int sweep,
                          bool from_zero, double *restrict next) {
    const lm_index n = layer_count(grid);
    double *restrict rows = grid->scratch;
    for (lm_index first = 0; first < level->owned; first += LM_BATCH) {
        const lm_index count = level->owned - first < LM_BATCH ? level->owned - first : LM_BATCH;
        if (from_zero)
            memcpy(rows, level->rhs + first * n, (size_t)(count * n) * sizeof *rows);
        for (lm_index c = 0; !from_zero && c < count; c++)
            subtract_neighbours(level, n, first + c, rows + c * n);
        lm_recur(count, n, 1, level->carry + first * n, rows);
        for (lm_index at = 0; at < count * n; at++)
            rows[at] *= level->inverse[first * n + at];
        lm_recur(count, n, -1, level->gain + first * n, rows);
        for (lm_index c = 0, i = first; c < count; c++, i++) {
            const double weight = damping(level, i, sweep);
            const double kept = from_zero ? 0 : 1 - weight;
            for (lm_index k = 0; k < n; k++)
                next[i * n + k] =
                    weight * rows[c * n + k] + (from_zero ? 0 : kept * level->x[i * n + k]);
        }
    }
}

static lamina_status smooth(const lm_multigrid *grid, lm_level *level, int sweep, bool from_zero) {
    double *next = level->spare;
    if (!from_zero)
        LM_TRY(share(grid, level));
    relax(grid, level, sweep, from_zero, next);
    level->spare = level->x;
    level->x = next;
    return LAMINA_OK;
}

static lm_bands own_bands(const lm_level *level, lm_index n, lm_index i) {
    return lm_bands_at(level->own + 3 * n * i, n);
}

LM_WIDE static void restrict_residual(const lm_multigrid *grid, const lm_level *level) {
    const lm_index n = layer_count(grid);
    const lm_transfer *down = &level->down;
    double *residual = grid->scratch;
    double *product = grid->scratch + n;
    memset(level[1].rhs, 0, (size_t)(level[1].local * n) * sizeof(double));
    for (lm_index i = 0; i < level->owned; i++) {
        subtract_neighbours(level, n, i, residual);
        lm_bands_apply(own_bands(level, n, i), n, level->x + i * n,
                       memset(product, 0, (size_t)n * sizeof *product));
        lm_add_scaled(n, -1, product, residual);
        for (lm_index w = down->starts[i]; w < down->starts[i + 1]; w++)
            lm_add_scaled(n, down->weights[w].weight, residual,
                          level[1].rhs + down->weights[w].column * n);
    }
}

LM_WIDE static void prolong(const lm_multigrid *grid, const lm_level *level) {
    const lm_index n = layer_count(grid);
    const lm_transfer *down = &level->down;
    for (lm_index i = 0; i < level->owned; i++)
        for (lm_index w = down->starts[i]; w < down->starts[i + 1]; w++)
            lm_add_scaled(n, down->weights[w].weight, level[1].x + down->weights[w].column * n,
                          level->x + i * n);
}

/* All but the last sweep, from an x that has had the first. */
static lamina_status cycle(lm_multigrid *grid, lm_level *level) {
    LM_TRY(smooth(grid, level, 1, false));
    if (level + 1 < grid->levels + grid->level_count) {
        lm_level *coarse = level + 1;
        LM_TRY(share(grid, level));
        restrict_residual(grid, level);
        LM_TRY(lm_exchange_add(&coarse->exchange, coarse->rhs, layer_count(grid)));
        LM_TRY(smooth(grid, coarse, 0, true));
        LM_TRY(cycle(grid, coarse));
        LM_TRY(smooth(grid, coarse, 0, false));
        LM_TRY(share(grid, coarse));
        prolong(grid, level);
    }
    return smooth(grid, level, 1, false);
}

/* The scaled residual is itself an undamped first sweep. */
LM_WIDE static void start(const lm_multigrid *grid, const double *restrict scaled) {
    const lm_level *level = grid->levels;
    const lm_index n = layer_count(grid);
    for (lm_index i = 0; i < level->owned; i++) {
        const double weight = level->free[i] ? damping(level, i, 0) : 0;
        lm_bands_apply(own_bands(level, n, i), n, scaled + i * n,
                       memset(level->rhs + i * n, 0, (size_t)n * sizeof(double)));
        for (lm_index at = i * n; at < (i + 1) * n; at++)
            level->x[at] = weight * scaled[at];
    }
}

lamina_status lm_multigrid_apply(void *grid, const double *scaled, double *result) {
    lm_multigrid *self = grid;
    const lm_layers *layers = self->assembly->layers;
    start(self, scaled);
    LM_TRY(cycle(self, self->levels));
    LM_TRY(share(self, self->levels));
    relax(self, self->levels, 0, false, result);
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        const lm_range active = self->levels->free[i] ? layers->active[i] : (lm_range){0, 0};
        for (lm_index k = 0; active.high - active.low < layers->count && k < layers->count; k++)
            if (k < active.low || k >= active.high)
                result[i * layers->count + k] = scaled[i * layers->count + k];
    }
    return LAMINA_OK;
}
