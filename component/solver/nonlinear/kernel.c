/* Newton's method on a batch of columns, until its last has converged. Each is written out as soon
 * as it has, so its result does not depend on the others. */
#include "solver/nonlinear/defect.h"
#include "solver/nonlinear/rest.h"
#include "solver/nonlinear/start.h"

_Static_assert(sizeof(lm_node) + sizeof(lm_link) + (ROW_ARRAYS + 1) * sizeof(lm_real) <=
                   LM_CHAIN_REALS * sizeof(lm_real),
               "too small a chain");

#define EACH_LANE(lane, lanes)                                                                     \
    for (lm_index lane = 0; (lane) < LM_WIDTH; (lane)++)                                           \
        if ((lanes) >> (lane)&1U)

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
    for (lm_index r = 0; self->newton->is_coupled && r <= column->count; r++)
        *lm_profile_entry(self->newton, LM_CONDUCTANCES, level_of_link(self, column, r), column) =
            *lane_of(self->rows[0] + r, lane);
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

static void find_conductances(const lm_chain *chain, lm_real *rows) {
    for (lm_index r = 0; r <= chain->layers; r++) {
        const lm_link *link = &chain->links[r];
        lm_real resistance = lm_where(link->flexible, lm_distance_of(link) / link->kv);
        for (int wall = 0; wall < LM_WALL_COUNT; wall++)
            resistance += lm_where(lm_is_at_wall(chain, wall, r),
                                   1 / lm_secant(&lm_wall_node(chain, wall)->dashpot));
        rows[r] = chain->scheme.rate / resistance;
    }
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
        find_conductances(chain, self->rows[0]);
    EACH_LANE(lane, lanes) {
        self->columns[lane]->verdict = reversed >> lane & 1U ? LM_REVERSED : LM_SOLVED;
        *lm_entry(self->newton, LM_ACCEPTED, self->columns[lane]) = !(reversed >> lane & 1U);
        *lm_entry(self->newton, LM_STATIC_HEIGHT, self->columns[lane]) = lm_lane(height, lane);
        write_walls(self, lane);
        write_interfaces(self, lane);
        if (chain->material->of[LM_SIDE_FRICTION] || chain->material->stops)
            write_layers(self, lane);
    }
}

/* Returns the lanes that have failed. */
LM_INLINE lm_lanes evaluate(int components, batch *self) {
    lm_chain *chain = &self->chain;
    if (self->newton->viscosity)
        ask_for_viscosity(self, components);
    lm_evaluate_laws(components, chain);
    const lm_real sum =
        lm_wall_node(chain, LM_BOTTOM)->dashpot.stress.value + chain->nodes->u.of[0];
    return self->lanes & (self->refused | ~lm_lanes_of(lm_at_most(lm_abs(sum), lm_all(DBL_MAX))));
}

/* The same. */
LM_INLINE lm_lanes start(int components, batch *self) {
    lm_chain *chain = &self->chain;
    const lm_real forcing = load_chain(self);
    if (self->newton->last_step)
        load_last_step(self);
    const lm_lanes bad = self->lanes & ~lm_lanes_of(lm_stays_below(self->seen, DBL_MAX));
    if (bad)
        return bad;
    const bool lagged = self->newton->goal != LM_CONVERGED;
    chain->regularization = self->newton->regularization * lm_slowness(components, chain, forcing);
    lm_start_jumps(components, chain, lagged);
    const lm_sweep_wall *walls = self->tracers->walls;
    const bool shares[] = {walls[LM_BOTTOM].kind == LM_WALL_ROBIN || lm_slides(chain->material),
                           walls[LM_SURFACE].kind == LM_WALL_ROBIN};
    const bool narrows = lagged && chain->scheme.unlimited == 0;
    const lm_lanes failed =
        shares[LM_BOTTOM] || shares[LM_SURFACE] || narrows ? evaluate(components, self) : 0;
    for (lm_index r = 0; narrows && r <= chain->layers; r++)
        lm_update_test_functions(chain, r);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (shares[wall])
            lm_share_wall_jump(components, chain, wall);
    return failed;
}

static lm_sweep_outcome fail(const batch *self, lm_lanes lanes, bool unconverged) {
    const int lane = __builtin_ctz(lanes);
    const lm_chain *chain = &self->chain;
    const lm_real speed = lm_extent(self->newton->sweep->tracer_count, chain->nodes->u);
    self->newton->ran_away = !(lm_lane(speed / chain->bed.depth, lane) < LM_ABSURD_SHEAR);
    return (lm_sweep_outcome){true,
                              self->columns[lane]->i,
                              self->columns[lane]->j,
                              self->tracers->id,
                              unconverged,
                              .law_failed = self->refused >> lane & 1U};
}

LM_INLINE lm_sweep_outcome iterate(int components, batch *self) {
    lm_newton *newton = self->newton;
    lm_chain *chain = &self->chain;
    lm_lanes failed = start(components, self);
    const lm_real final = chain->regularization;
    for (int iteration = 0; !failed && !(failed = evaluate(components, self)); iteration++) {
        const bool lags = iteration == 0 && newton->goal != LM_CONVERGED;
        lm_lanes done = self->lanes & lm_lanes_of(lm_equal(chain->regularization, final));
        if (!lags || looks_for_rest(self))
            done &= ~lm_lanes_of(lm_linearize_chain(components, chain, iteration));
        if (lags || done)
            write_coefficients(components, self, lags ? self->lanes : done);
        self->lanes &= ~done;
        newton->iterations = iteration > newton->iterations ? iteration : newton->iterations;
        if (!self->lanes || newton->goal == LM_LAGGED)
            break;
        if (iteration == LM_LAST_RESORT && chain->scheme.ramp != 0 && !chain->may_freeze) {
            EACH_LANE(lane, self->lanes) {
                self->columns[lane]->verdict = LM_STALLED;
                *lm_entry(newton, LM_ACCEPTED, self->columns[lane]) = 0;
            }
            break;
        }
        if (iteration == chain->material->max_iterations)
            return fail(self, self->lanes, true);
        lm_solve_chain(components, chain, iteration);
        chain->regularization = lm_continued(chain, iteration, final);
        if (lags && !(self->lanes &= lm_lanes_of(lm_starts_to_yield(components, chain))))
            break;
    }
    return failed ? fail(self, failed, false) : (lm_sweep_outcome){0};
}

LM_SEPARATE lm_sweep_outcome iterate_scalar(batch *self) {
    return iterate(1, self);
}

LM_SEPARATE lm_sweep_outcome iterate_vector(batch *self) {
    return iterate(LM_MAX_COMPONENTS, self);
}

static void choose_method(const lm_newton *newton, lm_chain *chain) {
    chain->scheme.with_laws = true;
    /* A coupled step only takes a correction from the test functions. */
    chain->may_freeze = newton->is_coupled || !lm_is_patient(chain);
    /* Coupled columns must settle even in their creep. So must those whose test functions do not
     * narrow, and pass the side walls' force on a resting layer to the next. */
    chain->settles_creep =
        newton->is_coupled ||
        (lm_has_sides(chain, 1) && chain->scheme.ramp != 0 && chain->scheme.unlimited != 0);
}

lm_sweep_outcome LM_ENTRY(lm_newton)(lm_newton *newton) {
    const lm_sweep *sweep = newton->sweep;
    const lm_index length = sweep->layers + 2;
    lm_node *nodes = (lm_node *)newton->chain;
    lm_link *links = (lm_link *)(nodes + length);
    lm_real *rows = (lm_real *)(links + length);
    batch self = {newton, sweep->tracers, .down = sweep->top_down ? 1 : -1,
                  .zeros = memset(rows, 0, (size_t)length * sizeof *rows),
                  .chain = {sweep->layers, nodes, links, .material = sweep->tracers->material,
                            .ask_host = ask_for_bed_stress, .context = &self,
                            .scheme = newton->scheme}};
    choose_method(newton, &self.chain);
    for (int a = 0; a < ROW_ARRAYS; a++)
        self.rows[a] = rows + (a + 1) * length;
    lm_sweep_outcome outcome = {0};
    for (lm_index first = 0; first < newton->count && !outcome.failed; first += LM_WIDTH) {
        const lm_index present =
            newton->count - first < LM_WIDTH ? newton->count - first : LM_WIDTH;
        for (lm_index lane = 0; lane < LM_WIDTH; lane++)
            self.columns[lane] = &newton->columns[first + (lane < present ? lane : 0)];
        self.lanes = (1U << present) - 1;
        outcome = (sweep->tracer_count == 1 ? iterate_scalar : iterate_vector)(&self);
    }
    return outcome;
}
