/* A host's own laws, asked lane by lane. Part of kernel.c. */
#ifndef LM_SOLVER_NONLINEAR_CALLBACKS_H
#define LM_SOLVER_NONLINEAR_CALLBACKS_H

#include "solver/nonlinear/batch.h"

static lm_stress ask_for_bed_stress(void *context, lm_slip slip) {
    batch *self = context;
    const int base = self->newton->sweep->place_base;
    lm_stress stress = {lm_all(0), lm_all(0)};
    EACH_LANE(lane, self->lanes) {
        const double at[] = {lm_lane(slip.speed, lane), lm_lane(slip.depth, lane),
                             lm_lane(slip.pressure, lane)};
        lm_ask_bed_law(self->chain.material->bed, self->columns[lane]->i + base,
                       self->columns[lane]->j + base, at, lane_of(&stress.value, lane),
                       lane_of(&stress.rise, lane));
        self->refused |= (lm_lanes)(isnan(lm_lane(stress.value, lane)) && isfinite(at[0] + at[2]))
                         << lane;
    }
    return stress;
}

LM_SEPARATE void ask_for_viscosity(batch *self, int components) {
    const lm_chain *chain = &self->chain;
    const lm_newton *newton = self->newton;
    lm_real *shear = self->rows[0];
    double *kv = (double *)self->rows[1];
    double *nudged = (double *)self->rows[2];
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_link *link = &chain->links[r];
        lm_dashpot whole = {.jump = lm_jump_of(components, link)};
        const lm_real distance = lm_distance_of(link);
        shear[r] = lm_measure(components, &whole, chain->regularization * distance) / distance;
    }
    EACH_LANE(lane, self->lanes & ~self->refused) {
        const lm_wet_column *column = self->columns[lane];
        for (lm_index r = 0; r <= column->count; r++)
            nudged[r] = (1 + LM_NUDGE) * (kv[r] = *lane_of(shear + r, lane));
        if (!newton->viscosity(newton->context, column, kv) ||
            !newton->viscosity(newton->context, column, nudged)) {
            self->refused |= 1U << lane;
            return;
        }
        for (lm_index r = 0; r <= column->count; r++) {
            *lane_of(&chain->links[r].host_kv, lane) = kv[r];
            *lane_of(&chain->links[r].host_rise, lane) =
                lm_rise_from_nudge(kv[r], nudged[r] * (1 + LM_NUDGE));
        }
    }
}

#endif
