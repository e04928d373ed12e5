/* From a batch of columns to a chain. Part of kernel.c. */
#ifndef LM_SOLVER_NONLINEAR_LOADING_H
#define LM_SOLVER_NONLINEAR_LOADING_H

#include "scheme/column/conversions.h"
#include "scheme/column/drag.h"
#include "solver/nonlinear/batch.h"
#include "solver/nonlinear/materials.h"

LM_INLINE lm_real at_bed(const lm_chain *chain, const lm_real *rows) {
    double lanes[LM_WIDTH];
    for (lm_index lane = 0; lane < LM_WIDTH; lane++)
        lanes[lane] = *lane_of(rows + (lm_index)*lane_of(&chain->bed_link, lane), lane);
    return lm_load(lanes);
}

LM_INLINE lm_real read_coefficient(batch *self, const lm_array *array) {
    const lm_real value = read_per_column(self, array);
    lm_keep_watch(&self->seen, value);
    return value;
}

LM_SEPARATE void load_wall(batch *self, int wall, lm_real thickness) {
    const lm_sweep_wall *given = &self->tracers->walls[wall];
    lm_chain_wall *own = &self->chain.walls[wall];
    *own =
        (lm_chain_wall){.holds_value = lm_wall_holds_value(given->kind),
                        .linear = read_coefficient(
                            self, given->kind == LM_WALL_ROBIN ? given->coefficient : given->drag)};
    own->quadratic = read_coefficient(self, given->quadratic_drag);
    if (given->roughness)
        own->quadratic += lm_log_law(thickness, read_coefficient(self, given->roughness));
    for (int c = 0; c < self->newton->sweep->tracer_count; c++)
        own->value.of[c] = read_per_column(self, self->tracers[c].walls[wall].value);
    lm_node *node = lm_wall_node(&self->chain, wall);
    memset(node, 0, offsetof(lm_node, dashpot));
    node->u = node->old = own->value;
}

static double content_of_empties(const batch *self, const lm_tracer *tracer, int wall,
                                 const lm_wet_column *column) {
    double content = 0;
    const lm_array *thickness = self->newton->sweep->thickness;
    const lm_index outward = wall == LM_BOTTOM ? self->down : -self->down;
    lm_index k = column->top + (wall == LM_BOTTOM ? column->count * self->down : outward);
    for (; k >= column->active[0] && k <= column->active[1]; k += outward) {
        const double h = lm_read_at(thickness, lm_offset(thickness, column->i, column->j, k));
        const double q =
            lm_read_at(tracer->values, lm_offset(tracer->values, column->i, column->j, k));
        content += tracer->content ? q : h * q;
    }
    return content;
}

/* The empty layers beyond a wall move with its node. They have the linear step's equation, in which
 * they level out with the outer layer by the step's end. */
LM_INLINE void load_empties(const batch *self, int c, int wall) {
    const lm_chain *chain = &self->chain;
    lm_node *node = lm_wall_node(chain, wall);
    for (lm_index lane = 0; lane < LM_WIDTH; lane++) {
        const lm_wet_column *column = self->columns[lane];
        if (column->empty_mass[wall] == 0)
            continue;
        const lm_node *outer = &chain->nodes[wall == LM_BOTTOM ? column->count : 1];
        const double level = column->empty_mass[wall] * *lane_of(&outer->old.of[c], lane);
        const double content = content_of_empties(self, &self->tracers[c], wall, column);
        *lane_of(&node->mass, lane) = chain->scheme.mass * column->empty_mass[wall];
        *lane_of(&node->load.of[c], lane) =
            chain->scheme.mass * (level + chain->scheme.theta * (content - level));
    }
}

/* Also the walls, which need the outer layers' thickness. */
LM_SEPARATE void load_masses(batch *self) {
    lm_chain *chain = &self->chain;
    const lm_real *h = read_layers(self, self->newton->sweep->thickness, self->rows[0]);
    const lm_real *sink = read_layers(self, self->tracers->sink, self->rows[1]);
    const lm_real *rate = read_layers(self, self->tracers->relaxation_rate, self->rows[2]);
    load_wall(self, LM_SURFACE, h[1]);
    load_wall(self, LM_BOTTOM, at_bed(chain, h));
    lm_real depth = lm_all(0);
    lm_watch seen = self->seen;
    for (lm_index r = 1; r <= chain->layers; r++) {
        lm_node *node = &chain->nodes[r];
        lm_keep_watch(&seen, h[r]);
        lm_keep_watch(&seen, sink[r]);
        depth += node->thickness = h[r];
        node->sink = sink[r];
        node->side_sink = lm_all(0);
        node->retention =
            lm_where(lm_is_water(chain, r), lm_retention(chain->scheme, sink[r] + rate[r]));
        node->mass = h[r] * node->retention;
        node->inertia = h[r] * chain->scheme.mass;
    }
    self->seen = seen;
    chain->bed = (lm_slip){.depth = depth};
}

/* Of component c. Nodes below the bed start at its value. Returns the sum of the forces' sizes. */
LM_SEPARATE lm_real load_forces(batch *self, int c) {
    lm_chain *chain = &self->chain;
    const lm_scheme scheme = chain->scheme;
    const lm_tracer *tracer = &self->tracers[c];
    const lm_real *q = read_layers(self, tracer->values, self->rows[0]);
    const lm_real *source = read_layers(self, tracer->source, self->rows[1]);
    const lm_real *rate = read_layers(self, tracer->relaxation_rate, self->rows[2]);
    const lm_real *target = read_layers(self, tracer->relaxation_target, self->rows[3]);
    const lm_real fluxes[] = {read_per_column(self, tracer->walls[LM_BOTTOM].flux),
                              read_per_column(self, tracer->walls[LM_SURFACE].flux)};
    lm_real forcing = lm_abs(fluxes[LM_BOTTOM]) + lm_abs(fluxes[LM_SURFACE]);
    lm_real size = scheme.rate * forcing;
    for (lm_index r = 1; r <= chain->layers; r++) {
        lm_node *node = &chain->nodes[r];
        const lm_real old = tracer->content ? lm_value_of_content(q[r], node->thickness) : q[r];
        const lm_real force = node->thickness * lm_fma(rate[r], target[r], source[r]);
        node->load.of[c] = lm_fma(node->inertia, old, scheme.rate * force);
        node->inflow.of[c] =
            scheme.rate * (lm_where(lm_is_at_wall(chain, LM_BOTTOM, r), fluxes[LM_BOTTOM]) +
                           (r == 1 ? fluxes[LM_SURFACE] : lm_all(0)));
        node->old.of[c] = old;
        node->u.of[c] = lm_select(lm_is_water(chain, r), old, chain->walls[LM_BOTTOM].value.of[c]);
        forcing += lm_abs(force);
        size += lm_abs(node->load.of[c]);
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        load_empties(self, c, wall);
    chain->criterion.round_off += (16 * DBL_EPSILON) * size;
    return forcing;
}

LM_INLINE lm_mask everywhere(bool condition) {
    return lm_mask_of(condition ? LM_ALL_LANES : 0);
}

LM_INLINE lm_mask is_inner_link(const lm_chain *chain, lm_index r) {
    return everywhere(r > 0) & lm_less(lm_all((double)r), chain->bed_link);
}

/* The inner links, and those at the walls that are chosen. */
LM_INLINE lm_mask with_walls(const lm_chain *chain, lm_index r, lm_mask bottom, bool surface) {
    return is_inner_link(chain, r) | (lm_is_at_wall(chain, LM_BOTTOM, r) & bottom) |
           everywhere(r == 0 && surface);
}

LM_INLINE lm_real centre_distance(const lm_chain *chain, lm_index r) {
    return lm_max(0.5 * (chain->nodes[r].thickness + chain->nodes[r + 1].thickness),
                  lm_all(LM_GAP));
}

LM_SEPARATE void load_host_viscosity(batch *self) {
    const lm_chain *chain = &self->chain;
    const lm_tracer *tracer = self->tracers;
    const lm_real *given = read_interfaces(
        self, tracer->conductance ? tracer->conductance : tracer->diffusivity, self->rows[0]);
    const lm_real *distance = read_interfaces(self, tracer->distance, self->rows[1]);
    const bool uses[] = {lm_sweep_uses_wall_kv(self->newton->sweep, &tracer->walls[LM_BOTTOM]) ||
                             lm_slides(chain->material),
                         lm_sweep_uses_wall_kv(self->newton->sweep, &tracer->walls[LM_SURFACE])};
    lm_watch seen = self->seen;
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_mask used = with_walls(chain, r, everywhere(uses[LM_BOTTOM]), uses[LM_SURFACE]);
        lm_real kv = lm_where(used, given[r]);
        if (tracer->conductance)
            kv = lm_kv_of_conductance(kv, centre_distance(chain, r));
        if (tracer->distance) {
            const lm_mask known = lm_is_inner(tracer->distance) ? is_inner_link(chain, r) : used;
            lm_keep_watch(&seen, lm_where(known, distance[r]));
            kv = lm_select(known, lm_kv_over(kv, distance[r], centre_distance(chain, r)), kv);
        }
        lm_keep_watch(&seen, kv);
        chain->links[r].host_kv = chain->links[r].host_rise = kv;
    }
    self->seen = seen;
}

LM_INLINE lm_real slip_length(batch *self, int wall) {
    const lm_sweep_wall *given = &self->tracers->walls[wall];
    return read_per_column(self, given->kind == LM_WALL_SLIP ? given->coefficient : NULL);
}

/* A wall's law works on the wall's own velocity, beyond a half layer, unless the wall has a flux. A
 * sliding bed does so wherever there is a viscosity to carry its stress. */
LM_SEPARATE void load_links(batch *self) {
    const lm_chain *chain = &self->chain;
    const lm_sweep_wall *walls = self->tracers->walls;
    const lm_real *upward = read_interfaces(self, self->tracers->velocity, self->rows[0]);
    const lm_real lengths[] = {slip_length(self, LM_BOTTOM), slip_length(self, LM_SURFACE)};
    const lm_mask slides = everywhere(lm_slides(chain->material));
    const lm_mask viscous =
        everywhere(lm_has_shear_law(chain->material) || self->newton->viscosity);
    for (lm_index r = 0; r <= chain->layers; r++) {
        lm_link *link = &chain->links[r];
        const lm_real own = centre_distance(chain, r);
        const lm_real above = chain->nodes[r].thickness;
        const lm_real distance = own +
                                 lm_where(lm_is_at_wall(chain, LM_BOTTOM, r), lengths[LM_BOTTOM]) +
                                 (r == 0 ? lengths[LM_SURFACE] : lm_all(0)) +
                                 (r == 1 && self->newton->is_stretched ? 0.5 * above : lm_all(0));
        link->flexible = with_walls(chain, r,
                                    everywhere(walls[LM_BOTTOM].kind != LM_WALL_FLUX) |
                                        (slides & (viscous | lm_less(lm_all(0), link->host_kv))),
                                    walls[LM_SURFACE].kind != LM_WALL_FLUX);
        link->upper.distance = distance;
        link->upper.per_distance = 1 / distance;
        const lm_real per_distance = lm_where(link->flexible, link->upper.per_distance);
        link->opening = lm_min(own * per_distance, lm_all(1));
        link->from_above = 0.125 * chain->scheme.ramp * above * per_distance;
        link->from_below =
            0.125 * chain->scheme.ramp * chain->nodes[r + 1].thickness * per_distance;
        const lm_upwind drift =
            lm_upwind_of(lm_where(is_inner_link(chain, r), -chain->scheme.rate * upward[r]));
        link->linear = (lm_upwind){lm_select(link->flexible, drift.forward, lm_all(LM_RIGID)),
                                   lm_select(link->flexible, drift.backward, lm_all(LM_RIGID))};
    }
}

/* Continues a lane's pore pressure from the link `nearest` to the wall beside it, along the line
 * through an entry at least as far inward, or else through the `farthest`. */
static void extrapolate(const lm_chain *chain, lm_index lane, lm_index wall, lm_index nearest,
                        lm_index farthest, lm_real *pore) {
    const lm_index inward = nearest - wall;
    const double outer = *lane_of(&chain->nodes[wall + (inward > 0)].thickness, lane);
    double span = 0;
    lm_index r = nearest;
    for (; r != farthest && span < 0.5 * outer; r += inward)
        span += *lane_of(&chain->nodes[r + (inward > 0)].thickness, lane);
    const double known = *lane_of(pore + nearest, lane);
    const double rise = known - *lane_of(pore + r, lane);
    *lane_of(pore + wall, lane) = known + (span > 1e-6 * outer ? rise * outer / span : 0);
}

static const lm_real *read_pore_pressure(const batch *self) {
    const lm_array *array = self->chain.material->of[LM_PORE_PRESSURE];
    const lm_real *pore = read_interfaces(self, array, self->rows[0]);
    for (lm_index lane = 0; lm_is_inner(array) && lane < LM_WIDTH; lane++) {
        const lm_wet_column *column = self->columns[lane];
        const lm_index first = !has_entry(self, array, column, 0);
        const lm_index last = column->count - !has_entry(self, array, column, column->count);
        if (first <= last && first > 0)
            extrapolate(&self->chain, lane, 0, first, last, self->rows[0]);
        if (first <= last && last < column->count)
            extrapolate(&self->chain, lane, column->count, last, first, self->rows[0]);
    }
    return pore;
}

/* A free surface need not have a valid pore pressure, and then has no pressure. */
LM_SEPARATE void load_pressure(batch *self) {
    lm_chain *chain = &self->chain;
    const lm_real *pore = read_pore_pressure(self);
    const bool has_lid =
        lm_sweep_uses_wall_kv(self->newton->sweep, &self->tracers->walls[LM_SURFACE]);
    const lm_mask valid = lm_at_most(lm_abs(pore[0]), lm_all(DBL_MAX));
    lm_real above = chain->links->pressure = lm_where(valid, lm_max(-pore[0], lm_all(0)));
    lm_real depth = lm_all(0);
    lm_real total = has_lid ? lm_abs(pore[0]) : lm_all(0);
    for (lm_index r = 1; r <= chain->layers; r++) {
        lm_node *node = &chain->nodes[r];
        depth += node->thickness;
        total += lm_abs(pore[r]);
        const lm_real own =
            lm_max(lm_fma(chain->parameters[LM_GRAVITY], depth, -pore[r]), lm_all(0));
        const lm_real below = chain->links[r].pressure =
            lm_select(lm_is_water(chain, r), own, above);
        node->weight = below - above;
        /* Below the bed it would be a sink, and narrow the bed's test function. */
        if (lm_has_sides(chain, r))
            node->side_force =
                lm_where(lm_is_water(chain, r),
                         lm_side_wall_force(material_of(chain, r), 0.5 * (above + below)));
        above = below;
    }
    self->seen.total += total;
    chain->bed.pressure = above;
}

/* Returns the sum of the forces' sizes. Bad data show in self->seen. */
static lm_real load_chain(batch *self) {
    lm_chain *chain = &self->chain;
    double counts[LM_WIDTH];
    for (lm_index lane = 0; lane < LM_WIDTH; lane++)
        counts[lane] = (double)self->columns[lane]->count;
    chain->bed_link = lm_load(counts);
    chain->criterion =
        (lm_criterion){lm_all(chain->scheme.rate), .tolerance = chain->material->tolerance};
    self->seen = (lm_watch){lm_all(0), lm_all(0)};
    load_masses(self);
    lm_real forcing = lm_all(0);
    for (int c = 0; c < self->newton->sweep->tracer_count; c++)
        forcing += load_forces(self, c);
    load_host_viscosity(self);
    load_links(self);
    load_materials(self);
    load_pressure(self);
    return forcing;
}

#endif
