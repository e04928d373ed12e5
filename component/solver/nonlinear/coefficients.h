/* From a chain to the planes of linear coefficients. Part of kernel.c. */
#ifndef LM_SOLVER_NONLINEAR_COEFFICIENTS_H
#define LM_SOLVER_NONLINEAR_COEFFICIENTS_H

#include "solver/nonlinear/batch.h"
#include "solver/nonlinear/rest.h"

/* Layers outside the water have the values of the nearest in it. */
static void write_layers(const batch *self, lm_index lane) {
    const lm_newton *newton = self->newton;
    const lm_wet_column *column = self->columns[lane];
    for (lm_index level = column->active[0]; level <= column->active[1]; level++) {
        const lm_index r = (level - column->top) * self->down + 1;
        const lm_node *node = &self->chain.nodes[r < 1 ? 1 : r > column->count ? column->count : r];
        if (self->chain.material->of[LM_SIDE_FRICTION])
            *lm_profile_entry(newton, LM_SINKS, level, column) =
                *lane_of(&node->sink, lane) + *lane_of(&node->side_sink, lane);
        if (self->chain.material->stops)
            *lm_profile_entry(newton, LM_CREEP_SPEEDS, level, column) =
                *lane_of(&node->creep_speed, lane);
    }
}

/* Interfaces outside the water have no viscosity. */
static void write_interfaces(const batch *self, lm_index lane) {
    const lm_wet_column *column = self->columns[lane];
    const lm_index size = self->newton->plane_size;
    const lm_link *links = self->chain.links;
    double *kv = lm_profile_entry(self->newton, LM_VISCOSITIES, 0, column);
    if (column->active[1] - column->active[0] >= column->count)
        for (lm_index level = column->active[0]; level <= column->active[1] + 1; level++)
            kv[level * size] = 0;
    for (lm_index r = 0, at = level_of_link(self, column, 0) * size, step = self->down * size,
                  last = column->count;
         r <= last; r++, at += step)
        kv[at] = *lane_of(&links[r].kv, lane);
}

static void write_links(const batch *self, lm_lanes lanes, lm_profile profile,
                        const lm_real *rows) {
    EACH_LANE(lane, lanes) {
        const lm_wet_column *column = self->columns[lane];
        for (lm_index r = 0; r <= column->count; r++)
            *lm_profile_entry(self->newton, profile, level_of_link(self, column, r), column) =
                *lane_of(rows + r, lane);
    }
}

/* Without a half layer a wall's law is a drag on the outer layer, and otherwise Robin's. */
static void write_walls(const batch *self, lm_index lane) {
    const lm_wet_column *column = self->columns[lane];
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        const lm_link *link = &self->chain.links[wall == LM_BOTTOM ? column->count : 0];
        const bool flexible = lm_lanes_of(link->flexible) >> lane & 1U;
        const double secant = lm_lane(lm_secant(&lm_wall_node(&self->chain, wall)->dashpot), lane);
        *lm_entry(self->newton, LM_WALL_DRAGS + wall, column) = flexible ? 0 : secant;
        *lm_entry(self->newton, LM_ROBIN_COEFFICIENTS + wall, column) = flexible ? secant : 0;
    }
}

static void write_method(const batch *self, lm_index lane) {
    const lm_wet_column *column = self->columns[lane];
    *lm_entry(self->newton, LM_REGULARIZATIONS, column) = lm_lane(self->chain.regularization, lane);
    *lm_entry(self->newton, LM_THETAS, column) = self->chain.scheme.theta;
    *lm_entry(self->newton, LM_RAMPS, column) = self->chain.scheme.ramp;
}

static const lm_real *find_conductances(const lm_chain *chain, lm_real *rows) {
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_link *link = &chain->links[r];
        lm_real resistance = lm_where(link->flexible, lm_distance_of(link) / link->kv);
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            resistance += lm_where(lm_is_at_wall(chain, wall, r),
                                   1 / lm_secant(&lm_wall_node(chain, wall)->dashpot));
        rows[r] = chain->scheme.rate / resistance;
    }
    return rows;
}

static const lm_real *find_contrasts(const lm_chain *chain, lm_real *rows) {
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_link *link = &chain->links[r];
        rows[r] = lm_all(1);
        if (!link->is_split)
            continue;
        const lm_real upper = lm_secant(&link->upper.dashpot) * link->upper.distance + 1e-100;
        const lm_real lower = lm_secant(&link->lower.dashpot) * link->lower.distance + 1e-100;
        rows[r] = lm_select(link->split, upper / lower, rows[r]);
    }
    return rows;
}

LM_INLINE bool looks_for_rest(const batch *self) {
    return self->chain.material->stops || self->tracers->material->static_height ||
           self->tracers[self->newton->sweep->tracer_count - 1].material->static_height;
}

LM_INLINE void write_coefficients(int components, const batch *self, lm_lanes lanes) {
    const lm_chain *chain = &self->chain;
    const lm_lanes reversed =
        chain->scheme.theta < 1 ? lm_lanes_of(lm_find_reversals(components, chain)) : 0;
    const lm_real height = looks_for_rest(self) ? lm_find_static_bed(components, chain) : lm_all(0);
    if (self->newton->is_coupled)
        write_links(self, lanes, LM_CONDUCTANCES, find_conductances(chain, self->rows[0]));
    if (chain->material->is_differentiated && chain->material->layered)
        write_links(self, lanes, LM_CONTRASTS, find_contrasts(chain, self->rows[0]));
    EACH_LANE(lane, lanes) {
        self->columns[lane]->verdict = reversed >> lane & 1U ? LM_REVERSED : LM_SOLVED;
        *lm_entry(self->newton, LM_ACCEPTED, self->columns[lane]) = !(reversed >> lane & 1U);
        *lm_entry(self->newton, LM_STATIC_HEIGHT, self->columns[lane]) = lm_lane(height, lane);
        if (chain->material->is_differentiated)
            write_method(self, lane);
        write_walls(self, lane);
        write_interfaces(self, lane);
        if (chain->material->of[LM_SIDE_FRICTION] || chain->material->stops)
            write_layers(self, lane);
    }
}

#endif
