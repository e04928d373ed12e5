/* What a chain lacks of a coupled linear step. With the last coefficients that step's velocity
 * leaves a defect in the chain's equations, which becomes an inflow. Part of kernel.c. */
#ifndef LM_SOLVER_NONLINEAR_DEFECT_H
#define LM_SOLVER_NONLINEAR_DEFECT_H

#include "solver/nonlinear/loading.h"
#include "solver/nonlinear/newton.h"

/* Gives the chain the retention, the viscosity and so the test functions that the step had. */
static void recall_coefficients(batch *self) {
    const lm_newton *newton = self->newton;
    const lm_chain *chain = &self->chain;
    const lm_array sinks = lm_profile_view(newton, LM_SINKS);
    const lm_array viscosities = lm_profile_view(newton, LM_VISCOSITIES);
    const lm_real *retention = read_layers(self, &newton->last_step->retention, self->rows[0]);
    const lm_real *sink = read_layers(self, lm_has_sides(chain, 1) ? &sinks : NULL, self->rows[1]);
    const lm_real *kv = read_interfaces(self, &viscosities, self->rows[2]);
    for (lm_index r = 1; r <= chain->layers; r++) {
        chain->nodes[r].retention = retention[r];
        chain->nodes[r].side_sink = sink[r];
    }
    for (lm_index r = 0; r <= chain->layers; r++) {
        chain->links[r].kv = kv[r];
        lm_update_test_functions(chain, r);
    }
}

/* Of component c. What a layer loses to its neighbours holds it to the step's velocity. */
static void add_defect(batch *self, int c, const lm_real *conductance, const lm_real *slopes) {
    lm_chain *chain = &self->chain;
    const lm_real *u = read_layers(self, &self->newton->last_step->velocity[c], self->rows[2]);
    lm_real *residual = self->rows[3];
    residual[0] = residual[chain->layers + 1] = lm_all(0);
    for (lm_index r = 1; r <= chain->layers; r++) {
        lm_node *node = &chain->nodes[r];
        const lm_real sides = chain->scheme.rate * node->thickness * node->side_sink;
        node->u.of[c] = lm_select(lm_is_water(chain, r), u[r], node->u.of[c]);
        residual[r] = lm_fma(node->mass + sides, u[r], -node->load.of[c]);
        node->load.of[c] += (node->thickness * node->retention - node->mass) * u[r];
        chain->criterion.round_off += (16 * DBL_EPSILON) * lm_abs(node->load.of[c]);
    }
    lm_real above = lm_all(0);
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_link *link = &chain->links[r];
        lm_node *node = &chain->nodes[r];
        /* At a wall, the half layer's part of the resistance. */
        const lm_real share = lm_min(
            conductance[r] * lm_distance_of(link) / (chain->scheme.rate * link->kv), lm_all(1));
        const lm_real mixed =
            lm_fma(link->from_below, residual[r + 1], -(link->from_above * residual[r]));
        const lm_real below =
            lm_fma(conductance[r] + slopes[r], node->u.of[c] - node[1].u.of[c], share * mixed);
        if (r > 0)
            node->inflow.of[c] = lm_where(lm_is_water(chain, r), residual[r] + below - above);
        above = below;
    }
}

LM_SEPARATE void load_last_step(batch *self) {
    const lm_newton *newton = self->newton;
    const lm_chain *chain = &self->chain;
    recall_coefficients(self);
    const lm_array conductances = lm_profile_view(newton, LM_CONDUCTANCES);
    const lm_real *conductance = read_interfaces(self, &conductances, self->rows[0]);
    const lm_real *slopes =
        read_interfaces(self, &newton->last_step->slope_conductance, self->rows[1]);
    for (int c = 0; c < newton->sweep->tracer_count; c++)
        add_defect(self, c, conductance, slopes);
    for (lm_index r = 1; r <= chain->layers; r++) {
        lm_upwind *linear = &chain->links[r].linear;
        *linear = (lm_upwind){linear->forward + slopes[r], linear->backward + slopes[r]};
        chain->nodes[r].mass = chain->nodes[r].thickness * chain->nodes[r].retention;
    }
}

#endif
