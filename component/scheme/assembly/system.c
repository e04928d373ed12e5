#include "scheme/assembly/system.h"

#include <math.h>
#include <string.h>

static lm_index slot_count(const lm_system *system) {
    return lm_own_slot(system, system->layers->mesh->owned);
}

static lm_index conductance_count(const lm_system *system) {
    const lm_index blocks =
        system->layers->consistent ? slot_count(system) : system->layers->mesh->owned;
    return blocks * system->layers->count;
}

void lm_system_create(lm_system *system, lm_pool *pool, const lm_layers *layers) {
    const lm_index owned = layers->mesh->owned;
    const lm_index cells = owned * layers->count;
    system->layers = layers;
    const lm_index entries = layers->count * slot_count(system);
    system->bands = (lm_bands){LM_NEW(pool, double, entries), LM_NEW(pool, double, entries),
                               LM_NEW(pool, double, entries)};
    system->conductance = LM_NEW(pool, double, conductance_count(system));
    system->drift = LM_NEW(pool, double, cells);
    system->load = LM_NEW(pool, double, cells);
    system->storage = LM_NEW(pool, double, cells);
    system->guess = LM_NEW(pool, double, cells);
    system->net_gain = LM_NEW(pool, double, owned);
    system->lines.share = LM_NEW(pool, double, layers->count);
    system->lines.up = LM_NEW(pool, double, layers->count);
    system->lines.down = LM_NEW(pool, double, layers->count);
    system->open = LM_NEW(pool, bool, owned);
    system->anchored = LM_NEW(pool, bool, owned);
}

static void zero(double *array, lm_index count) {
    memset(array, 0, (size_t)count * sizeof *array);
}

void lm_system_clear(lm_system *system) {
    const lm_index owned = system->layers->mesh->owned;
    const lm_index n = system->layers->count;
    zero(system->bands.same, n * slot_count(system));
    zero(system->conductance, conductance_count(system));
    zero(system->drift, system->drifts ? owned * n : 0); /* untouched pages cost nothing */
    zero(system->load, owned * n);
    zero(system->storage, owned * n);
    zero(system->net_gain, owned);
    memset(system->open, 0, (size_t)owned * sizeof *system->open);
    memset(system->anchored, 0, (size_t)owned * sizeof *system->anchored);
}

void lm_system_fix_layers(const lm_system *system, lm_index column, lm_range free) {
    const lm_index n = system->layers->count;
    const lm_index own = lm_own_slot(system, column);
    for (lm_index k = 0; k < n; k++) {
        if (k >= free.low && k < free.high)
            continue;
        for (lm_index slot = own; slot < lm_own_slot(system, column + 1); slot++) {
            const lm_index block = lm_system_block(system, column, slot);
            const lm_bands bands = lm_system_bands(system, block);
            bands.lower[k] = bands.upper[k] = 0;
            if (slot == own || system->layers->consistent)
                lm_system_conductance(system, block)[k] = 0;
            bands.same[k] = slot == own;
        }
        system->drift[column * n + k] = 0;
        system->load[column * n + k] = system->guess[column * n + k];
    }
    if (free.high == 0)
        system->open[column] = system->anchored[column] = true;
}

LM_INLINE void copy_block(lm_index n, double scale, lm_bands bands, double *restrict block) {
    for (lm_index k = 0; k < n; k++) {
        block[k] = scale * bands.lower[k];
        block[n + k] = scale * bands.same[k];
        block[2 * n + k] = scale * bands.upper[k];
    }
}

LM_INLINE void merge_fluxes(lm_index n, const double *restrict up, const double *restrict down,
                            double *restrict block) {
    for (lm_index k = 0; k + 1 < n; k++) {
        block[k + 1] -= up[k];
        block[n + k] += up[k];
        block[2 * n + k] -= down[k];
    }
    for (lm_index k = 0; k + 1 < n; k++)
        block[n + k + 1] += down[k];
}

LM_WIDE void lm_system_merged_row(const lm_system *system, lm_index column, double cap,
                                  double scale, double *blocks) {
    const lm_index n = system->layers->count;
    const lm_index own = lm_own_slot(system, column);
    const lm_index slots = lm_own_slot(system, column + 1) - own;
    for (lm_index slot = 0; slot < slots; slot++)
        copy_block(n, scale, lm_system_bands(system, lm_system_block(system, column, own + slot)),
                   blocks + 3 * n * slot);
    const lm_bands bands = lm_system_bands(system, column);
    double *restrict share = system->lines.share;
    double *restrict up = system->lines.up;
    double *restrict down = system->lines.down;
    const double *conductance = lm_system_conductance(system, column);
    for (lm_index k = 0; k + 1 < n; k++) {
        const double most = cap * (fabs(bands.same[k]) + fabs(bands.same[k + 1]));
        share[k] = scale * (most > 0 && conductance[k] > most ? most / conductance[k] : 1);
        const lm_upwind drift = lm_upwind_of(system->drift[column * n + k]);
        up[k] = share[k] * conductance[k] + scale * drift.forward;
        down[k] = share[k] * conductance[k] + scale * drift.backward;
    }
    merge_fluxes(n, up, down, blocks);
    for (lm_index slot = 1; system->layers->consistent && slot < slots; slot++) {
        conductance = lm_system_conductance(system, lm_system_block(system, column, own + slot));
        for (lm_index k = 0; k + 1 < n; k++)
            up[k] = share[k] * conductance[k];
        merge_fluxes(n, up, up, blocks + 3 * n * slot);
    }
}
