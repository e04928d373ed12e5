/* A field's budget over all ranks, from what the sweep recorded of each column. */
#include "solver/paths/paths.h"

static const lamina_statistic statistic_of[LM_WAS_WET] = {
    [LM_CHANGE] = LAMINA_CHANGE,
    [LM_THROUGH_BOTTOM] = LAMINA_THROUGH_BOTTOM,
    [LM_THROUGH_SURFACE] = LAMINA_THROUGH_SURFACE,
    [LM_BY_SOURCES] = LAMINA_BY_SOURCES,
    [LM_BY_SINKS] = LAMINA_BY_SINKS,
    [LM_DEPOSITED] = LAMINA_TOTAL_DEPOSITED,
    [LM_DISSIPATED] = LAMINA_TOTAL_DISSIPATED};

static void add_columns(const double *area, double dt, const lm_diagnostics *recorded,
                        lm_sum sums[LM_STATISTICS]) {
    lm_sum own[LM_WAS_WET] = {{0}};
    const lm_index columns = recorded->columns;
    for (lm_index i = 0; i < columns; i++) {
        if (recorded->totals[LM_WAS_WET * columns + i] == 0)
            continue;
#pragma GCC unroll 8
        for (lm_index total = 0; total < LM_WAS_WET; total++)
            lm_sum_add(&own[total], area[i] * recorded->totals[total * columns + i]);
    }
    for (int total = 0; total < LM_WAS_WET; total++)
        sums[statistic_of[total]] = (lm_sum){dt * own[total].high, dt * own[total].low};
}

lamina_status lm_add_up_budget(const lm_solver *solver, double dt, int field, double change,
                               double through_sides) {
    lm_report *report = &solver->reports[field];
    lm_sum sums[LM_STATISTICS] = {[LAMINA_THROUGH_SIDES] = {through_sides, 0}};
    add_columns(solver->mesh->area, dt, &report->diagnostics, sums);
    lm_sum_add(&sums[LAMINA_CHANGE], change);
    LM_TRY(lm_comm_sum(solver->comm, sums, LM_STATISTICS));
    for (int s = LAMINA_CHANGE; s <= LAMINA_TOTAL_DISSIPATED; s++)
        report->statistics[s] = lm_sum_value(sums[s]);
    return LAMINA_OK;
}
