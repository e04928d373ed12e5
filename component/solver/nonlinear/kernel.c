/* Newton's method on a batch of columns, until its last has converged. Each is written out as soon
 * as it has, so its result does not depend on the others. */
#include "solver/nonlinear/callbacks.h"
#include "solver/nonlinear/coefficients.h"
#include "solver/nonlinear/defect.h"
#include "solver/nonlinear/start.h"

_Static_assert(sizeof(lm_node) + sizeof(lm_link) + (ROW_ARRAYS + 1) * sizeof(lm_real) <=
                   LM_CHAIN_REALS * sizeof(lm_real),
               "too small a chain");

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

/* Loads the chain, and starts its jumps. Returns the lanes that have failed. */
LM_INLINE lm_lanes start(int components, batch *self) {
    lm_chain *chain = &self->chain;
    const lm_real forcing = load_chain(self);
    if (self->newton->last_step)
        load_last_step(self);
    const lm_lanes bad = self->lanes & ~lm_lanes_of(lm_stays_below(self->seen, DBL_MAX));
    if (bad)
        return bad;
    const bool lagged = self->newton->goal != LM_CONVERGED;
    chain->regularization = lm_all(self->newton->regularization);
    if (lm_has_any_law(chain->material))
        chain->regularization *= lm_slowness(components, chain, forcing);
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

/* Leaves the columns that still iterate to another scheme. */
static lm_sweep_outcome hand_back(const batch *self) {
    EACH_LANE(lane, self->lanes) {
        self->columns[lane]->verdict = LM_STALLED;
        *lm_entry(self->newton, LM_ACCEPTED, self->columns[lane]) = 0;
    }
    return (lm_sweep_outcome){0};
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
        if (iteration == LM_LAST_RESORT && chain->scheme.ramp != 0 && !chain->may_freeze)
            return hand_back(self);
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
