#include "solver/nonlinear/coupling.h"

#include "scheme/check.h"

/* A plug's shear comes back from a linear step as a difference of velocities, so `stops` cannot
 * make the regularization as small as in independent columns. Where even this drowns in the linear
 * solver's error, and so keeps the iteration from settling, it is given up. */
#define STOPPING 1e-2
enum { STOPPING_ITERATIONS = 20 };

/* A retention that keeps a column where a lateral value holds it. */
#define HELD 1e40

void lm_nonlinear_create(lm_nonlinear *work, lm_pool *pool, const lm_layers *layers) {
    const lm_index owned = layers->mesh->owned;
    const lm_index n = layers->count;
    *work = (lm_nonlinear){lm_pool_reserve(pool, lm_chain_size((int)n)),
                           LM_NEW(pool, double, (owned * lm_plane_of((int)n, LM_PROFILES, 0))),
                           LM_NEW(pool, lm_wet_column, owned),
                           LM_NEW(pool, double, (owned * (n + 1))),
                           LM_NEW(pool, double, (owned * n)),
                           .retention = LM_NEW(pool, double, (owned * n)),
                           .slope_conductance = LM_NEW(pool, double, (owned * (n + 1)))};
    for (int c = 0; c < LM_MAX_COMPONENTS; c++) {
        work->velocity[c] = LM_NEW(pool, double, (owned * n));
        work->result[c] = LM_NEW(pool, double, (owned * n));
        work->solution[c] = lm_layers_new_array(layers, pool);
    }
}

static bool ask_for_viscosity(void *context, const lm_wet_column *column, double *values) {
    lm_nonlinear_solve *solve = context;
    const lm_reduction *reduction = solve->reduction;
    lamina_points *points = solve->points;
    lm_points_enter_column(points, &column->i);
    for (lm_index k = 0, r = column->top + 1; k <= reduction->layers->count; k++, r--)
        points->shear[k] =
            r >= 0 && r <= column->count ? values[r] : reduction->given->material.regularization;
    lamina_status status =
        lm_points_evaluate(points, reduction->given->viscosity, LAMINA_AT_INTERFACES);
    for (lm_index r = 0, k = column->top + 1; r <= column->count && status == LAMINA_OK; r++, k--) {
        values[r] = points->values[k];
        if (!lm_is_valid(values[r], true))
            status = lm_bad_value(reduction->problem, reduction->mesh,
                                  &reduction->given->vertical_diffusivity, column->i, k, values[r],
                                  "finite and not negative");
    }
    solve->viscosity_status = status;
    return status == LAMINA_OK;
}

/* Newton's method needs the walls and the laws. The other terms reach it as forces. */
static lm_tracer tracer_for_newton(const lm_nonlinear_solve *solve, int c) {
    const lm_field *given = solve->reduction->given + c;
    const lm_field *effective = &solve->reduction->effective[c].field;
    const lm_tracer whole = lm_columns_tracer(solve->columns, solve->reduction->first + c, given);
    lm_tracer tracer = {.values =
                            solve->reduction->scheme.mass > 0 ? &effective->values.view : NULL,
                        .result = whole.result,
                        .diffusivity = &solve->host_kv,
                        .source = whole.source,
                        .walls = {whole.walls[0], whole.walls[1]},
                        .material = &given->material};
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        tracer.walls[wall].flux = lm_array_of(&effective->walls[wall].flux);
    return tracer;
}

static void prepare(const lm_nonlinear *work, lm_nonlinear_solve *solve) {
    const lm_reduction *reduction = solve->reduction;
    const lm_layers *layers = reduction->layers;
    const lm_index n = layers->count;
    lm_wet_column *next = work->columns;
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        const lm_range water = layers->active[i];
        if (!layers->wet[i])
            continue;
        *next++ = (lm_wet_column){i,
                                  0,
                                  i,
                                  {layers->given[i].low, layers->given[i].high - 1},
                                  water.high - 1,
                                  .count = water.high - water.low};
        lm_read_diffusivity(reduction, i, work->host_kv + i * (n + 1));
        for (lm_index k = water.low; k < water.high; k++)
            work->sink[i * n + k] = lm_read(&reduction->effective->field.sink.view, i, k);
    }
    solve->host_kv = lm_doubles(work->host_kv, n + 1, 1);
    solve->sweep = lm_columns_sweep(solve->columns, reduction->scheme, reduction->given);
    solve->sweep.tracers = solve->tracers;
    solve->sweep.tracer_count = reduction->given->component_count;
    for (int c = 0; c < solve->sweep.tracer_count; c++)
        solve->tracers[c] = tracer_for_newton(solve, c);
    solve->newton =
        (lm_newton){&solve->sweep,
                    reduction->scheme,
                    .regularization = reduction->given->material.regularization *
                                      (reduction->given->material.stops ? STOPPING : 1),
                    work->columns,
                    next - work->columns,
                    work->chain,
                    work->planes,
                    layers->mesh->owned,
                    .is_coupled = true,
                    .is_stretched = lm_is_stretched(reduction->problem, reduction->given),
                    .viscosity = reduction->given->viscosity.law ? ask_for_viscosity : NULL,
                    solve};
    solve->newton.scheme.with_laws = true;
}

/* Without a mass to hold it back, such a flow speeds up until its viscosity is lost. */
static lamina_status runs_away(const lm_nonlinear_solve *solve) {
    return LM_FAIL(
        LAMINA_SINGULAR,
        "%s: there is no steady flow: the forcing is more than its friction can hold, so it "
        "speeds up without end, as on a slope steeper than mu_2; take time steps",
        solve->reduction->given->values.key);
}

static lamina_status judge(const lm_nonlinear_solve *solve, lm_sweep_outcome outcome) {
    if (!outcome.failed || solve->viscosity_status != LAMINA_OK)
        return solve->viscosity_status;
    if (!outcome.law_failed && solve->reduction->scheme.mass == 0 && solve->newton.ran_away)
        return runs_away(solve);
    outcome.tracer = solve->reduction->first;
    return lm_columns_judge(solve->columns, outcome);
}

/* From the last linear step, or from the old values if there has been none. */
static lamina_status solve_columns(const lm_nonlinear *work, lm_nonlinear_solve *solve,
                                   lm_newton_goal goal) {
    const lm_index n = solve->reduction->layers->count;
    const lm_linear_step last = {
        {lm_doubles(work->velocity[0], n, 1), lm_doubles(work->velocity[1], n, 1)},
        lm_doubles(work->retention, n, 1),
        lm_doubles(work->slope_conductance, n + 1, 1)};
    solve->newton.goal = goal;
    solve->newton.last_step = solve->iterations > 0 ? &last : NULL;
    const lm_sweep_outcome outcome = lm_run_newton(&solve->newton);
    solve->newton.last_step = NULL;
    return lm_agree(solve->reduction->layers->exchange.comm, judge(solve, outcome));
}

static double side_sink(const lm_nonlinear_solve *solve, const lm_wet_column *column, lm_index k) {
    return solve->reduction->given->material.of[LM_SIDE_FRICTION]
               ? *lm_profile_entry(&solve->newton, LM_SINKS, k, column)
               : 0;
}

static void pass_coefficients(const lm_nonlinear *work, const lm_nonlinear_solve *solve,
                              const lm_wet_column *column) {
    const lm_reduction *reduction = solve->reduction;
    const lm_newton *newton = &solve->newton;
    const lm_index i = column->i;
    const lm_index n = reduction->layers->count;
    const lm_range water = reduction->layers->active[i];
    lm_effective *out = reduction->effective;
    for (lm_index k = column->active[0]; k <= column->active[1] + 1; k++)
        out->kv[i * (n + 1) + k] = *lm_profile_entry(newton, LM_VISCOSITIES, k, column);
    lm_fit_diffusivity(reduction, i, out->kv + i * (n + 1));
    for (lm_index k = water.low; reduction->given->material.of[LM_SIDE_FRICTION] && k < water.high;
         k++)
        out->sink[i * n + k] = work->sink[i * n + k] + side_sink(solve, column, k);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        out->drag[wall][i] = *lm_entry(newton, LM_WALL_DRAGS + wall, column);
    out->drag[LM_BOTTOM][i] += lm_deposition(reduction->given, i, water);
    if (lm_slides(&reduction->given->material))
        out->bed_coefficient[i] = *lm_entry(newton, LM_ROBIN_COEFFICIENTS + LM_BOTTOM, column);
}

/* What the linear step had in a column besides the laws. */
static void note_other_terms(const lm_nonlinear *work, const lm_nonlinear_solve *solve,
                             const lm_wet_column *column) {
    const lm_layers *layers = solve->reduction->layers;
    const lm_scheme scheme = solve->newton.scheme;
    const lm_assembly *assembly = solve->faces ? NULL : &solve->assembled->iteration->assembly;
    const lm_index i = column->i;
    const lm_range water = layers->active[i];
    const bool held = solve->faces ? solve->faces->horizontal.held[i] : assembly->held[i];
    for (lm_index k = water.low, at = i * layers->count + k; k < water.high; k++, at++) {
        const double retention =
            solve->faces ? lm_retention(scheme, work->sink[at] + solve->faces->own_rate[at])
                         : assembly->retention[at] - scheme.rate * side_sink(solve, column, k);
        work->retention[at] = held ? HELD : lm_max(retention, scheme.mass);
    }
    for (lm_index k = water.low; k <= water.high; k++) {
        const bool inner = assembly && k > water.low && k < water.high && layers->weight[i] > 0;
        const double whole =
            inner ? lm_system_conductance(&assembly->system, i)[k - 1] / layers->weight[i] : 0;
        const double own = *lm_profile_entry(&solve->newton, LM_CONDUCTANCES, k, column);
        work->slope_conductance[i * (layers->count + 1) + k] =
            whole > (1 + 1e-12) * own ? whole - own : 0;
    }
}

/* The largest of any column. */
enum { SIZE, MOVE, OLD_SIZE, DEPTH, MEASURES };

static lamina_status solve_component(const lm_nonlinear *work, lm_nonlinear_solve *solve, int c,
                                     double largest[MEASURES]) {
    const lm_layers *layers = solve->reduction->layers;
    const lm_field *field = &solve->reduction->effective[c].field;
    lm_face_step *faces = solve->faces;
    lm_assembly *assembly = faces ? NULL : &solve->assembled->iteration->assembly;
    lm_effort effort;
    if (!faces)
        LM_TRY(lm_assemble(assembly, field, solve->newton.scheme, LM_WHOLE_SYSTEM));
    LM_TRY(faces ? lm_solve_implicitly(faces, solve->reduction->first + c, field,
                                       solve->newton.scheme, &effort)
                 : lm_assembled_solve(solve->assembled, solve->neighbours, &effort));
    if (effort.iterations < solve->efforts[c].iterations)
        effort.iterations = solve->efforts[c].iterations;
    solve->efforts[c] = effort;
    for (lm_index at = 0; at < layers->mesh->owned * layers->count; at++) {
        work->solution[c][at] = faces ? faces->change[at] : solve->assembled->change[at];
        work->result[c][at] = faces ? 0 : solve->assembled->result[at];
    }
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        for (lm_index k = layers->active[i].low, at = i * layers->count + k;
             k < layers->active[i].high; k++, at++) {
            const double u = work->solution[c][at] + (faces ? faces->q[at] : assembly->reference);
            const double old =
                solve->reduction->scheme.mass > 0 ? lm_read(&field->values.view, i, k) : 0;
            largest[SIZE] = lm_max(largest[SIZE], fabs(u));
            largest[MOVE] = lm_max(largest[MOVE], fabs(u - work->velocity[c][at]));
            largest[OLD_SIZE] = lm_max(largest[OLD_SIZE], fabs(old));
            work->velocity[c][at] = u;
        }
        largest[DEPTH] = lm_max(largest[DEPTH], lm_layers_depth(layers, i));
    }
    return LAMINA_OK;
}

static lamina_status step_linearly(const lm_nonlinear *work, lm_nonlinear_solve *solve,
                                   double largest[MEASURES]) {
    solve->iterations++;
    largest[SIZE] = largest[MOVE] = 0;
    for (lm_index at = 0; at < solve->newton.count; at++)
        pass_coefficients(work, solve, &work->columns[at]);
    for (int c = 0; c < solve->sweep.tracer_count; c++)
        LM_TRY(solve_component(work, solve, c, largest));
    for (lm_index at = 0; at < solve->newton.count; at++)
        note_other_terms(work, solve, &work->columns[at]);
    return lm_comm_max(solve->reduction->layers->exchange.comm, largest, MEASURES);
}

/* After a lagged step: finds what rests or reverses, and whether something has started to yield.
 * That replaces the coefficients, but the step's own viscosity is wanted as its result. */
static lamina_status review_lagged(const lm_nonlinear *work, lm_nonlinear_solve *solve,
                                   bool *yields) {
    const lm_material *material = &solve->reduction->given->material;
    const lm_index n = solve->reduction->layers->count;
    if (!material->stops && solve->newton.scheme.theta == 1)
        return LAMINA_OK;
    solve->newton.iterations = 0;
    LM_TRY(solve_columns(work, solve, material->stops ? LM_LAGGED_UNLESS_YIELD : LM_LAGGED));
    *yields = solve->newton.iterations > 0;
    LM_TRY(lm_comm_any(solve->reduction->layers->exchange.comm, yields));
    for (const lm_wet_column *column = work->columns;
         !*yields && column < work->columns + solve->newton.count; column++)
        for (lm_index k = column->active[0]; k <= column->active[1] + 1; k++)
            *lm_profile_entry(&solve->newton, LM_VISCOSITIES, k, column) =
                solve->reduction->effective->kv[column->i * (n + 1) + k];
    return LAMINA_OK;
}

static lamina_status converge(const lm_nonlinear *work, lm_nonlinear_solve *solve) {
    const lm_problem *problem = solve->reduction->problem;
    const bool steady = solve->newton.scheme.mass == 0;
    bool goes_on = !solve->reduction->given->material.lagged;
    double largest[MEASURES] = {0};
    solve->iterations = 0;
    LM_TRY(solve_columns(work, solve, LM_LAGGED));
    LM_TRY(step_linearly(work, solve, largest));
    LM_TRY(goes_on ? solve_columns(work, solve, LM_CONVERGED)
                   : review_lagged(work, solve, &goes_on));
    while (goes_on) {
        const bool is_absurd = largest[SIZE] > LM_ABSURD_SHEAR * largest[DEPTH];
        const lamina_status status = step_linearly(work, solve, largest);
        const bool gives_up =
            status > LAMINA_OK || solve->iterations >= problem->max_nonlinear_iterations;
        const double limit = lm_has_any_law(&solve->reduction->given->material)
                                 ? LM_ABSURD_SHEAR * LM_ABSURD_SHEAR * largest[DEPTH]
                                 : LM_ORDINARY;
        if (steady &&
            (status == LAMINA_SINGULAR || !(largest[SIZE] <= limit) || (is_absurd && gives_up)))
            return runs_away(solve);
        LM_TRY(status);
        /* A flow that stops is known no better than the linear solver knows its change. */
        const double noise =
            (solve->neighbours ? problem->tolerance : 64 * DBL_EPSILON) * largest[OLD_SIZE];
        if (largest[MOVE] <= problem->nonlinear_tolerance * largest[SIZE] + noise)
            break;
        if (gives_up)
            return LM_FAIL(
                LAMINA_NOT_CONVERGED,
                "%s: the nonlinear iteration did not converge: after %d iterations it still "
                "moves by %.2g of the solution; " LM_NONLINEAR_ADVICE,
                solve->reduction->given->values.key, solve->iterations,
                largest[MOVE] / largest[SIZE]);
        if (solve->iterations == STOPPING_ITERATIONS)
            solve->newton.regularization = solve->reduction->given->material.regularization;
        LM_TRY(solve_columns(work, solve, LM_CONVERGED));
    }
    return LAMINA_OK;
}

lamina_status lm_nonlinear_iterate(const lm_nonlinear *work, lm_nonlinear_solve *solve) {
    prepare(work, solve);
    LM_TRY(converge(work, solve));
    if (solve->newton.scheme.theta == 1 || !lm_has_any_law(&solve->reduction->given->material))
        return LAMINA_OK;
    bool reverses = false;
    for (lm_index at = 0; at < solve->newton.count; at++)
        reverses |= work->columns[at].verdict == LM_REVERSED;
    LM_TRY(lm_comm_any(solve->reduction->layers->exchange.comm, &reverses));
    if (reverses)
        solve->newton.scheme = lm_at_theta_one(solve->newton.scheme);
    return reverses ? converge(work, solve) : LAMINA_OK;
}
