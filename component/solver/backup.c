#include "solver/backup.h"

#include "scheme/check.h"

#include <string.h>

lm_backup lm_backup_new(lm_pool *pool, lm_index columns, lm_index layers) {
    const lm_index tiles = (columns + LM_LANES - 1) / LM_LANES;
    return (lm_backup){.values = LM_NEW(pool, double, (tiles * layers * LM_LANES))};
}

static double *saved(const lm_backup *backup, lm_index layers, lm_index column, lm_index k) {
    return backup->values + ((column / LM_LANES) * layers + k) * LM_LANES + column % LM_LANES;
}

void lm_backup_and_write(lm_backup *backup, const lm_problem *problem, const lm_field *field,
                         lm_index columns, const lm_range *active, const double *result) {
    const lm_index n = problem->layer_count;
    for (lm_index i = 0; i < columns; i++) {
        for (lm_index k = active[i].low; k < active[i].high; k++) {
            double *value = lm_at(field->values.view, i, k);
            memcpy(saved(backup, n, i, k), value, sizeof *value);
            *value = result[i * n + k];
        }
    }
    backup->end = columns;
}

void lm_backup_restore(const lm_backup *backup, const lm_problem *problem, const lm_field *field) {
    const lm_index n = problem->layer_count;
    for (lm_index i = backup->first; i < backup->end; i++) {
        const lm_range active = lm_wet_layers(problem, i);
        for (lm_index k = active.low; k < active.high; k++)
            memcpy(lm_at(field->values.view, i, k), saved(backup, n, i, k), sizeof(double));
    }
}
