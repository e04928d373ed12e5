/* A vector of columns iterates until its last has converged. Each is written out as soon as it has,
 * so its result does not depend on the others. */
#include "solver/rheology/loading.h"
#include "solver/rheology/newton.h"

_Static_assert(sizeof(lm_node) + sizeof(lm_link) <= LM_CHAIN_REALS * sizeof(lm_real),
               "too small a chain");

static lm_stress ask_host(void *context, lm_slip slip) {
    converger *self = context;
    const lm_sweep *sweep = self->t.sweep;
    const lm_place_in_rows place = self->t.places[self->j];
    double values[2][LM_WIDTH] = {{0}};
    for (lm_index lane = 0; lane < LM_WIDTH; lane++) {
        const lm_index along[] = {place.start + lane + sweep->place_base,
                                  place.row + sweep->place_base};
        if (self->lanes >> lane & 1U)
            lm_ask_bed_law(self->chain.material->bed, along[sweep->axis], along[!sweep->axis],
                           (double[]){lm_lane(slip.speed, lane), lm_lane(slip.depth, lane),
                                      lm_lane(slip.pressure, lane)},
                           &values[0][lane], &values[1][lane]);
        self->refused |= (lm_lanes)(isnan(values[0][lane]) &&
                                    isfinite(lm_lane(slip.speed + slip.pressure, lane)))
                         << lane;
    }
    return (lm_stress){lm_load(values[0]), lm_load(values[1])};
}

LM_INLINE void write_plane(const converger *self, lm_index plane, lm_lanes lanes, lm_real value) {
    const lm_sweep *sweep = self->t.sweep;
    const lm_place_in_rows place = self->t.places[self->j];
    lm_store_where(lm_plane(sweep, plane) + place.row * (sweep->end - sweep->first) +
                       (place.start - sweep->first),
                   lm_mask_of(lanes), value);
}

LM_SEPARATE void write_coefficients(const converger *self, lm_lanes lanes, int step) {
    const lm_sweep *sweep = self->t.sweep;
    const lm_chain *chain = &self->chain;
    const lm_index n = chain->layers;
    lm_mask rigid[LM_WALL_COUNT] = {lm_mask_of(0), lm_mask_of(0)};
    for (lm_index r = 0; r <= n; r++) {
        write_plane(self, LM_VISCOSITIES + lm_sweep_level(sweep, r, n + 1), lanes,
                    chain->links[r].kv);
        LM_UNROLLED (wall, LM_WALL_COUNT)
            rigid[wall] |= lm_is_at_wall(chain, (int)wall, r) & lm_is_rigid(&chain->links[r]);
    }
    for (lm_index r = 0; lm_has_sides(chain, r + 1); r++)
        write_plane(self, LM_VISCOSITIES + n + 1 + lm_sweep_level(sweep, r, n), lanes,
                    row_of(&self->m.sink, r, self->j) + chain->nodes[r + 1].side_sink);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        write_plane(self, LM_WALL_DRAGS + wall, lanes,
                    lm_where(rigid[wall], lm_wall_coefficient(chain, wall)));
        write_plane(self, LM_WALL_COEFFICIENTS + wall, lanes,
                    lm_where(lm_not(rigid[wall]), lm_wall_coefficient(chain, wall)));
    }
    write_plane(self, step, lanes, lm_all(1));
    write_plane(self, LM_CREEP_SPEED, lanes,
                LM_CREEP * lm_regularization_of(chain->material) * chain->bed.depth);
}

LM_INLINE lm_pair old_velocity(int components, const converger *self, lm_index r) {
    lm_pair old = {0};
    LM_UNROLLED (c, components)
        old.of[c] = lm_where(lies_within(&self->t.water, r, self->j),
                             row_of(&self->fields[c].q, r, self->j));
    return old;
}

/* Against the bed, or against the next layer. */
LM_INLINE lm_lanes find_reversals(int components, const converger *self) {
    const lm_chain *chain = &self->chain;
    const double theta = chain->scheme.theta;
    const lm_pair bed = chain->walls[LM_BOTTOM].value;
    lm_real size = lm_all(0);
    for (lm_index r = 0; r < chain->layers; r++)
        size = lm_max(size, lm_extent(components, old_velocity(components, self, r)));
    lm_mask any = lm_mask_of(0);
    for (lm_index r = 0; r < chain->layers; r++) {
        const lm_pair old = old_velocity(components, self, r);
        any |= lies_within(&self->t.water, r, self->j) &
               lm_reverses(components, theta, lm_minus(components, old, bed),
                           lm_minus(components, chain->nodes[r + 1].u, bed), size);
        if (r > 0 && lm_has_shear_law(chain->material))
            any |= lies_within(&self->t.water, r, self->j) &
                   lies_within(&self->t.water, r - 1, self->j) &
                   lm_reverses(components, theta,
                               lm_minus(components, old_velocity(components, self, r - 1), old),
                               chain->links[r].resistor.jump, size);
    }
    return lm_lanes_of(any);
}

typedef struct {
    lm_lanes reversed, failed;
    int iterations;
    bool unconverged;
} verdict;

LM_INLINE lm_lanes is_finite(const lm_chain *chain) {
    lm_real sum = lm_wall_node(chain, LM_BOTTOM)->resistor.stress.value + chain->nodes->u.of[0];
    return lm_lanes_of(lm_at_most(lm_abs(sum), lm_all(DBL_MAX)));
}

/* The laws at the start of the step. */
LM_INLINE void evaluate_start(int components, converger *self) {
    lm_chain *chain = &self->chain;
    const lm_sweep_wall *walls = self->fields->tracer->walls;
    const bool shares[] = {walls[LM_BOTTOM].kind == LM_WALL_ROBIN || lm_slides(chain->material),
                           walls[LM_SURFACE].kind == LM_WALL_ROBIN};
    const bool narrows = chain->material->lagged && chain->scheme.unlimited == 0;
    if (shares[LM_BOTTOM] || shares[LM_SURFACE] || narrows)
        lm_evaluate_laws(components, chain);
    for (lm_index r = 0; narrows && r <= chain->layers; r++)
        lm_update_test_functions(chain, r);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (shares[wall])
            lm_share_wall_jump(components, chain, wall);
}

LM_INLINE verdict iterate(int components, converger *self, lm_scheme scheme, int step) {
    lm_chain *chain = &self->chain;
    self->seen = (lm_watch){lm_all(0), lm_all(0)};
    load_chain(components, self, scheme);
    evaluate_start(components, self);
    verdict found = {.failed = self->lanes & ~lm_lanes_of(lm_stays_below(self->seen, DBL_MAX))};
    for (; !found.failed; found.iterations++) {
        lm_evaluate_laws(components, chain);
        found.failed = self->lanes & ~is_finite(chain);
        lm_lanes done = self->lanes;
        if (!chain->material->lagged)
            done &= ~lm_lanes_of(lm_linearize_chain(components, chain, found.iterations));
        self->lanes &= ~done;
        if (done && scheme.theta < 1)
            found.reversed |= done & find_reversals(components, self);
        if (done & ~found.reversed)
            write_coefficients(self, done & ~found.reversed, step);
        if (!self->lanes || found.failed)
            break;
        if (found.iterations == chain->material->max_iterations)
            return (verdict){.failed = self->lanes, .unconverged = true};
        lm_solve_chain(components, chain, found.iterations);
    }
    return found;
}

LM_SEPARATE verdict iterate_scalar(converger *self, lm_scheme scheme, int step) {
    return iterate(1, self, scheme, step);
}

LM_SEPARATE verdict iterate_vector(converger *self, lm_scheme scheme, int step) {
    return iterate(LM_MAX_COMPONENTS, self, scheme, step);
}

static verdict converge_vector(converger *self) {
    const lm_sweep *sweep = self->t.sweep;
    verdict (*const run)(converger *, lm_scheme, int) =
        sweep->tracer_count == 1 ? iterate_scalar : iterate_vector;
    self->lanes = self->t.wet[self->j];
    self->refused = 0;
    verdict found = {.failed = self->lanes & (load_parameters(self) | self->m.bad[self->j])};
    if (!found.failed)
        found = run(self, sweep->scheme, LM_AT_THETA);
    if (found.failed || !found.reversed)
        return found;
    self->lanes = found.reversed;
    return run(self, lm_at_theta_one(sweep->scheme), LM_AT_THETA_ONE);
}

static lm_sweep_outcome converge_tile(converger *self) {
    tile *t = &self->t;
    lm_tracer *tracers = t->sweep->tracers;
    lm_lanes failed[LM_VECTORS];
    if (open_tile(t, failed))
        return failure_at(t, failed, tracers->id);
    if (!any_of(t->wet))
        return (lm_sweep_outcome){0};
    open_matrix(t, tracers, &self->m);
    self->pore_pressure = open_whole(t, tracers->material->of[LM_PORE_PRESSURE], PORE_PRESSURE);
    for (int c = 0; c < t->sweep->tracer_count; c++)
        open_member(t, &self->fields[c], &tracers[c]);
    for (self->j = 0; self->j < LM_VECTORS; self->j++) {
        const verdict found = t->wet[self->j] ? converge_vector(self) : (verdict){0};
        tracers->iterations =
            found.iterations > tracers->iterations ? found.iterations : tracers->iterations;
        failed[self->j] = found.failed;
        if (found.failed) {
            lm_sweep_outcome outcome = failure_at(t, failed, tracers->id);
            outcome.unconverged = found.unconverged;
            outcome.law_failed = self->refused & found.failed & -found.failed;
            return outcome;
        }
    }
    return (lm_sweep_outcome){0};
}

lm_sweep_outcome LM_ENTRY(lm_converge)(const lm_sweep *sweep) {
    converger self;
    start_tiles(&self.t, sweep);
    start_matrix(&self.t, &self.m);
    for (int c = 0; c < LM_MAX_COMPONENTS; c++)
        start_member(&self.t, &self.fields[c], c);
    self.chain =
        (lm_chain){sweep->layers, (lm_node *)sweep->law_space, .material = sweep->tracers->material,
                   .ask_host = ask_host, .context = &self};
    self.chain.links = (lm_link *)(self.chain.nodes + sweep->layers + 2);
    sweep->tracers->iterations = sweep->tracers->material->lagged;
    lm_sweep_outcome outcome = {0};
    for (cursor next = {sweep->first, 0}; !outcome.failed && find_tile(&self.t, &next);)
        outcome = converge_tile(&self);
    return outcome;
}
