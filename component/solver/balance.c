#include "solver/balance.h"

enum { DEFECT, RETENTION, OPEN, ANCHORED, SUMS };

typedef lm_sum basin_sums[SUMS];

/* `change` may be NULL, for no defect. */
static lamina_status add_up(const lm_system *system, const lm_basins *basins, const double *change,
                            lm_pool *scratch, basin_sums **result) {
    const lm_layers *layers = system->layers;
    const lm_index n = layers->count;
    basin_sums *sums = *result = LM_NEW(scratch, basin_sums, basins->count);
    LM_TRY(lm_agree(layers->exchange.comm, lm_pool_status(scratch)));
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        lm_sum *basin = sums[basins->of_column[i]];
        for (lm_index at = i * n; change && at < (i + 1) * n; at++) {
            lm_sum_add(&basin[DEFECT], -system->retention[at] * change[at]);
            basin[RETENTION].high += system->retention[at];
        }
        lm_sum_add(&basin[DEFECT], system->surplus[i]);
        basin[OPEN].high += system->open[i];
        basin[ANCHORED].high += system->anchored[i];
    }
    return lm_comm_sum(layers->exchange.comm, sums[0], (int)(basins->shared * SUMS));
}

lamina_status lm_balance_basins(const lm_system *system, const lm_basins *basins, double *change) {
    const lm_index n = system->layers->count;
    lm_pool scratch = {0};
    basin_sums *sums = NULL;
    const lamina_status status = add_up(system, basins, change, &scratch, &sums);
    for (lm_index i = 0; status == LAMINA_OK && i < system->layers->mesh->owned; i++) {
        const lm_sum *basin = sums[basins->of_column[i]];
        if (basin[OPEN].high > 0 || !(basin[RETENTION].high > 0))
            continue;
        const double shift = lm_sum_value(basin[DEFECT]) / lm_sum_value(basin[RETENTION]);
        for (lm_index k = 0; k < n; k++)
            change[i * n + k] += shift;
    }
    lm_pool_free(&scratch);
    return status;
}

lamina_status lm_find_floating_basin(const lm_system *system, const lm_basins *basins,
                                     lm_index *column) {
    lm_pool scratch = {0};
    basin_sums *sums = NULL;
    const lamina_status status = add_up(system, basins, NULL, &scratch, &sums);
    *column = -1;
    for (lm_index i = system->layers->mesh->owned - 1; status == LAMINA_OK && i >= 0; i--)
        if (sums[basins->of_column[i]][ANCHORED].high == 0)
            *column = i;
    lm_pool_free(&scratch);
    return status;
}
