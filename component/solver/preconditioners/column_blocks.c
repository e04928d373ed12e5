#include "solver/preconditioners/column_blocks.h"

#include "scheme/column/terms.h"
#include "solver/preconditioners/kernels.h"

void lm_column_blocks_create(lm_column_blocks *blocks, lm_pool *pool, const lm_system *system) {
    const lm_index cells = system->layers->mesh->owned * system->layers->count;
    *blocks =
        (lm_column_blocks){.system = system,
                           .factors = lm_factors_new(pool, cells),
                           .sums = LM_NEW(pool, double, system->layers->consistent ? cells : 0),
                           .flux = LM_NEW(pool, double, (LM_BATCH * system->layers->count))};
}

static void factor_column(const lm_column_blocks *blocks, lm_index i) {
    const lm_system *system = blocks->system;
    const lm_index n = system->layers->count;
    const lm_bands bands = lm_system_bands(system, i);
    const double *conductance = lm_system_conductance(system, i);
    double sum = lm_bands_column_sum(bands, n, 0);
    for (lm_index k = 0, at = i * n; k + 1 < n; k++, at++) {
        const lm_upwind drift = lm_upwind_of(system->drift[at]);
        const lm_pivot pivot =
            lm_eliminate(sum, conductance[k] + drift.forward - bands.lower[k + 1],
                         conductance[k] + drift.backward - bands.upper[k]);
        blocks->factors.inverse[at] = pivot.inverse;
        blocks->factors.gain[at] = pivot.gain;
        blocks->factors.carry[at] = pivot.carry;
        if (system->layers->consistent)
            blocks->sums[at] = sum;
        sum = lm_bands_column_sum(bands, n, k + 1) + pivot.gain * sum;
    }
    blocks->factors.inverse[(i + 1) * n - 1] = 1 / sum;
}

void lm_column_blocks_factor(const lm_column_blocks *blocks) {
    for (lm_index i = 0; i < blocks->system->layers->mesh->owned; i++)
        factor_column(blocks, i);
}

/* The upward flux through the neighbours' conductances. */
LM_INLINE void find_flux(const lm_system *system, lm_index i, const double *x,
                         double *restrict flux) {
    const lm_index n = system->layers->count;
    memset(flux, 0, (size_t)n * sizeof *flux);
    for (lm_index slot = lm_own_slot(system, i) + 1; slot < lm_own_slot(system, i + 1); slot++) {
        const double *other = x + system->layers->mesh->graph.columns[slot] * n;
        const double *conductance = lm_system_conductance(system, lm_system_block(system, i, slot));
        for (lm_index k = 0; k < n; k += LM_LINE_DOUBLES)
            lm_prefetch_stream(conductance, k, sizeof *conductance);
        for (lm_index k = 0; k < n; k++)
            flux[k] += conductance[k] * (other[k] - other[k + 1]);
    }
}

/* Solves `count` consecutive columns in place, for `rows` and what the flux takes from them. */
LM_INLINE void solve_batch(const lm_column_blocks *blocks, lm_index first, lm_index count,
                           double *restrict rows) {
    const lm_index n = blocks->system->layers->count;
    const double *restrict flux = blocks->system->layers->consistent ? blocks->flux : NULL;
    const double *sums = blocks->sums + (flux ? first * n : 0);
    const double *inverse = blocks->factors.inverse + first * n;
    for (lm_index at = 1; flux && at < count * n; at++)
        rows[at] -= sums[at - 1] * (inverse[at - 1] * flux[at - 1]);
    lm_factors_solve(blocks->factors, n, first, count, flux, rows);
}

LM_WIDE void lm_column_blocks_defect(const lm_column_blocks *blocks, bool with_load,
                                     const double *x, double *result) {
    const lm_system *system = blocks->system;
    const lamina_mesh *mesh = system->layers->mesh;
    const lm_index n = system->layers->count;
    const lm_bands others = lm_system_bands(system, mesh->owned);
    const lm_neighbours neighbours = {mesh->graph, n, others.lower, others.same, others.upper};
    for (lm_index first = 0; first < mesh->owned; first += LM_BATCH) {
        const lm_index count = lm_batch_size(first, mesh->owned);
        double *rows = result + first * n;
        for (lm_index c = 0, i = first; c < count; c++, i++) {
            lm_factors_prefetch(blocks->factors, n, i);
            lm_prefetch_column(result, n, i + LM_BATCH);
            lm_apply_neighbours(neighbours, false, i, x, rows + c * n);
            if (system->layers->consistent) {
                lm_prefetch_column(blocks->sums, n, i);
                find_flux(system, i, x, blocks->flux + c * n);
            }
        }
        if (with_load)
            lm_add_scaled(count * n, -1, system->load + first * n, rows);
        solve_batch(blocks, first, count, rows);
        lm_add_scaled(count * n, 1, x + first * n, rows);
    }
}

LM_WIDE void lm_column_blocks_solve(const lm_column_blocks *blocks, double *result) {
    const lm_index owned = blocks->system->layers->mesh->owned;
    const lm_index n = blocks->system->layers->count;
    memcpy(result, blocks->system->load, (size_t)(owned * n) * sizeof *result);
    lm_factors_solve_all(blocks->factors, n, owned, result);
}

/* Between barriers, layers with thickness need something in their block besides conductances. */
static bool is_singular(const lm_system *system, lm_index i) {
    const lm_index n = system->layers->count;
    const lm_bands bands = lm_system_bands(system, i);
    const double *conductance = lm_system_conductance(system, i);
    bool held = false;
    bool massive = false;
    for (lm_index k = 0; k < n; k++) {
        held |= fabs(bands.same[k]) > LM_VANISHED;
        massive |= !lm_vanished(system->layers->thickness[i * n + k]);
        if (conductance[k] > 0 || system->drift[i * n + k] != 0)
            continue;
        if (massive && !held)
            return true;
        held = massive = false;
    }
    return false;
}

lm_index lm_column_blocks_find_singular(const lm_column_blocks *blocks) {
    for (lm_index i = 0; i < blocks->system->layers->mesh->owned; i++)
        if (is_singular(blocks->system, i))
            return i;
    return -1;
}
