/* A field's budget over all ranks, from what the sweep recorded of each column. */
#include "api/instance.h"

static const lamina_statistic statistic_of[LM_WAS_WET] = {
    [LM_CHANGE] = LAMINA_CHANGE,
    [LM_THROUGH_BOTTOM] = LAMINA_THROUGH_BOTTOM,
    [LM_THROUGH_SURFACE] = LAMINA_THROUGH_SURFACE,
    [LM_BY_SOURCES] = LAMINA_BY_SOURCES,
    [LM_BY_SINKS] = LAMINA_BY_SINKS,
    [LM_DEPOSITED] = LAMINA_TOTAL_DEPOSITED,
    [LM_DISSIPATED] = LAMINA_TOTAL_DISSIPATED};

static void add_columns(const lm_step *step, const lm_diagnostics *recorded,
                        lm_sum sums[LM_STATISTICS]) {
    const double *area = step->self->mesh->area;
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
        sums[statistic_of[total]] = (lm_sum){step->dt * own[total].high, step->dt * own[total].low};
}

static bool has_lateral_value(const lamina_mesh *mesh, const lm_field *field) {
    for (int tag = -1; tag < mesh->tag_count; tag++)
        if (lm_lateral_wall(field, tag)->kind == LM_WALL_VALUE)
            return true;
    return false;
}

lamina_status lm_add_up_budget(const lm_step *step, int field, const lm_face_step *faces) {
    lm_field_state *state = &step->self->fields[field];
    lm_sum sums[LM_STATISTICS] = {{0}};
    add_columns(step, &state->diagnostics, sums);
    if (faces) {
        lm_sum_add(&sums[LAMINA_CHANGE], faces->brought);
        sums[LAMINA_THROUGH_SIDES].high =
            step->dt * lm_horizontal_inflow(&faces->horizontal, faces->q, faces->change);
    }
    LM_TRY(lm_comm_sum(&step->self->comm, sums, LM_STATISTICS));
    for (int s = LAMINA_CHANGE; s <= LAMINA_TOTAL_DISSIPATED; s++)
        state->statistics[s] = lm_sum_value(sums[s]);
    /* The flux from a lateral value is what the rest leaves over, GMRES's residual included. */
    double unexplained = state->statistics[LAMINA_CHANGE];
    for (int s = LAMINA_THROUGH_BOTTOM; s <= LAMINA_BY_SINKS; s++)
        unexplained -= state->statistics[s];
    if (faces && has_lateral_value(step->self->mesh, faces->field))
        state->statistics[LAMINA_THROUGH_SIDES] += unexplained;
    return LAMINA_OK;
}
