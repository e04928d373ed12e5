#include "solver/column_blocks.h"

#include "scheme/column.h"

#include <string.h>

void lm_column_blocks_create(lm_column_blocks *blocks, lm_pool *pool, const lm_system *system) {
    const lm_index cells = system->layers->mesh->owned * system->layers->count;
    *blocks = (lm_column_blocks){.system = system,
                                 .inverse = LM_NEW(pool, double, cells),
                                 .gain = LM_NEW(pool, double, cells),
                                 .carry = LM_NEW(pool, double, cells),
                                 .kept = LM_NEW(pool, double, system->consistent ? cells : 0),
                                 .flux = LM_NEW(pool, double, system->layers->count)};
}

static double column_sum(lm_bands bands, lm_index n, lm_index k) {
    return bands.same[k] + (k + 1 < n ? bands.lower[k + 1] : 0) + (k > 0 ? bands.upper[k - 1] : 0);
}

static void factor_column(const lm_column_blocks *blocks, lm_index i) {
    const lm_system *system = blocks->system;
    const lm_index n = system->layers->count;
    const lm_bands bands = lm_system_bands(system, lm_own_slot(system, i));
    const double *conductance = lm_system_conductance(system, i, lm_own_slot(system, i));
    double sum = column_sum(bands, n, 0);
    for (lm_index k = 0, at = i * n; k + 1 < n; k++, at++) {
        const lm_pivot pivot =
            lm_eliminate(sum, conductance[k] + lm_max(system->drift[at], 0) - bands.lower[k + 1],
                         conductance[k] + lm_max(-system->drift[at], 0) - bands.upper[k]);
        blocks->inverse[at] = pivot.inverse;
        blocks->gain[at] = pivot.gain;
        blocks->carry[at] = pivot.carry;
        if (system->consistent)
            blocks->kept[at] = pivot.kept;
        sum = column_sum(bands, n, k + 1) + pivot.gain * sum;
    }
    blocks->inverse[(i + 1) * n - 1] = 1 / sum;
}

void lm_column_blocks_factor(const lm_column_blocks *blocks) {
    for (lm_index i = 0; i < blocks->system->layers->mesh->owned; i++)
        factor_column(blocks, i);
}

/* Leaves N x in `rows`, but for the part in neighbours' conductances: that stays an upward flux. */
static void apply_neighbours(const lm_column_blocks *blocks, lm_index i, const double *x,
                             double *rows) {
    const lm_system *system = blocks->system;
    const lm_index n = system->layers->count;
    double *restrict flux = blocks->flux;
    if (system->consistent)
        memset(flux, 0, (size_t)n * sizeof *flux);
    for (lm_index slot = lm_own_slot(system, i) + 1; slot < lm_own_slot(system, i + 1); slot++) {
        const double *other = x + system->layers->mesh->graph.columns[slot] * n;
        lm_bands_apply(lm_system_bands(system, slot), n, other, rows);
        if (!system->consistent)
            continue;
        const double *conductance = lm_system_conductance(system, i, slot);
        for (lm_index k = 0; k + 1 < n; k++)
            flux[k] += conductance[k] * (other[k] - other[k + 1]);
    }
}

/* Solves for minus `rows` and the flux, in place. */
static void solve_column(const lm_column_blocks *blocks, lm_index i, double *restrict rows) {
    const lm_index n = blocks->system->layers->count;
    const bool has_flux = blocks->system->consistent;
    double load = -rows[0];
    for (lm_index k = 0, at = i * n; k + 1 < n; k++, at++) {
        const double flux = has_flux ? blocks->flux[k] : 0;
        const double arriving = has_flux ? blocks->kept[at] * flux - rows[k + 1] : -rows[k + 1];
        rows[k] = blocks->inverse[at] * (load - flux);
        load = arriving + blocks->carry[at] * load;
    }
    double above = rows[n - 1] = blocks->inverse[(i + 1) * n - 1] * load;
    for (lm_index k = n - 2; k >= 0; k--)
        above = rows[k] += blocks->gain[i * n + k] * above;
}

void lm_column_blocks_relax(const lm_column_blocks *blocks, double load_factor, const double *x,
                            double *result) {
    const lm_system *system = blocks->system;
    const lm_index n = system->layers->count;
    for (lm_index i = 0; i < system->layers->mesh->owned; i++) {
        double *rows = memset(result + i * n, 0, (size_t)n * sizeof *result);
        if (load_factor != 0)
            lm_add_scaled(n, -load_factor, system->load + i * n, rows);
        apply_neighbours(blocks, i, x, rows);
        solve_column(blocks, i, rows);
    }
}

/* Between barriers, layers with thickness need something in their block besides conductances. */
static bool is_singular(const lm_system *system, lm_index i) {
    const lm_index n = system->layers->count;
    const lm_bands bands = lm_system_bands(system, lm_own_slot(system, i));
    const double *conductance = lm_system_conductance(system, i, lm_own_slot(system, i));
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
