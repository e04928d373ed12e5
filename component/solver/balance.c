#include "solver/balance.h"

enum { DEFECT, ROOM_BELOW, ROOM_ABOVE, OPEN, ANCHORED, SUMS };

typedef lm_sum basin_sums[SUMS];

typedef struct {
    const lm_system *system;
    const double *bounds;
    double *change; /* NULL for no defect */
} solution;

static double room(solution s, lm_index cell, int side) {
    if (!s.bounds)
        return 1;
    const double u = s.system->guess[cell] + s.change[cell];
    return lm_max(side == ROOM_BELOW ? u - s.bounds[0] : s.bounds[1] - u, 0);
}

static void add_column(solution s, lm_index i, lm_sum *basin) {
    const lm_system *system = s.system;
    const lm_index first = i * system->layers->count;
    const lm_range active = system->layers->active[i];
    for (lm_index at = first + active.low; s.change && at < first + active.high; at++) {
        if (s.bounds)
            s.change[at] = lm_min(lm_max(s.change[at], s.bounds[0] - system->guess[at]),
                                  s.bounds[1] - system->guess[at]);
        lm_sum_add(&basin[DEFECT], -system->retention[at] * s.change[at]);
        for (int side = ROOM_BELOW; side <= ROOM_ABOVE; side++)
            basin[side].high += system->retention[at] * room(s, at, side);
    }
    lm_sum_add(&basin[DEFECT], system->surplus[i]);
    basin[OPEN].high += system->open[i];
    basin[ANCHORED].high += system->anchored[i];
}

static lamina_status add_up(solution s, const lm_basins *basins, lm_pool *scratch,
                            basin_sums **result) {
    const lm_layers *layers = s.system->layers;
    basin_sums *sums = *result = LM_NEW(scratch, basin_sums, basins->count);
    LM_TRY(lm_agree(layers->exchange.comm, lm_pool_status(scratch)));
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        add_column(s, i, sums[basins->of_column[i]]);
    return lm_comm_sum(layers->exchange.comm, sums[0], (int)(basins->shared * SUMS));
}

lamina_status lm_balance_basins(const lm_system *system, const lm_basins *basins,
                                const double *bounds, double *change) {
    const lm_layers *layers = system->layers;
    const solution s = {system, bounds, change};
    lm_pool scratch = {0};
    basin_sums *sums = NULL;
    const lamina_status status = add_up(s, basins, &scratch, &sums);
    for (lm_index i = 0; status == LAMINA_OK && i < layers->mesh->owned; i++) {
        const lm_sum *basin = sums[basins->of_column[i]];
        const int side = lm_sum_value(basin[DEFECT]) < 0 ? ROOM_BELOW : ROOM_ABOVE;
        if (basin[OPEN].high > 0 || !(basin[side].high > 0))
            continue;
        const double shift = lm_sum_value(basin[DEFECT]) / lm_sum_value(basin[side]);
        for (lm_index k = layers->active[i].low; k < layers->active[i].high; k++)
            change[i * layers->count + k] += shift * room(s, i * layers->count + k, side);
    }
    lm_pool_free(&scratch);
    return status;
}

lamina_status lm_find_floating_basin(const lm_system *system, const lm_basins *basins,
                                     lm_index *column) {
    lm_pool scratch = {0};
    basin_sums *sums = NULL;
    const lamina_status status = add_up((solution){.system = system}, basins, &scratch, &sums);
    *column = -1;
    for (lm_index i = system->layers->mesh->owned - 1; status == LAMINA_OK && i >= 0; i--)
        if (sums[basins->of_column[i]][ANCHORED].high == 0)
            *column = i;
    lm_pool_free(&scratch);
    return status;
}
