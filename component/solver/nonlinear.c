#include "solver/nonlinear.h"

#include "scheme/check.h"

#include <string.h>

/* The relative change of a rate that gives a law's tangent. */
#define NUDGE 1e-6

void lm_nonlinear_create(lm_nonlinear *work, lm_pool *pool, const lm_layers *layers) {
    const lm_index owned = layers->mesh->owned;
    const lm_index n = layers->count;
    *work = (lm_nonlinear){.u = LM_NEW(pool, lm_vector, (owned * n)),
                           .picard = LM_NEW(pool, lm_vector, (owned * n)),
                           .links = LM_NEW(pool, lm_link, (owned * (n + 1))),
                           .column = lm_newton_scratch(pool, n)};
    for (int c = 0; c < LM_MAX_COMPONENTS; c++) {
        work->result[c] = LM_NEW(pool, double, (owned * n));
        work->solution[c] = LM_NEW(pool, double, (layers->mesh->local * n));
    }
}

typedef struct {
    const lm_nonlinear_solve *solve;
    const lm_layers *layers;
    lm_index i;
    lm_range active;
    const double *h;
    const lm_vector *u;
    lm_link *links;
    double *kv;
} column;

static int wall_at(const column *c, lm_index k) {
    return k == c->active.low ? LM_BOTTOM : k == c->active.high ? LM_SURFACE : -1;
}

static bool is_drag(const column *c, lm_index k) {
    return wall_at(c, k) >= 0 && c->solve->laws->given->walls[wall_at(c, k)].kind == LM_WALL_FLUX;
}

static double wall_shear_per_jump(const column *c, int wall) {
    const lm_wall *given = &c->solve->laws->given->walls[wall];
    const double h = lm_max(c->h[lm_wall_layer(c->active, wall)], LM_GAP);
    const double kv = given->kind == LM_WALL_ROBIN ? c->kv[lm_wall_edge(c->active, wall)] : 1;
    return 2 * lm_wall_opening(given->kind, *lm_at(given->coefficient.view, c->i, 0), kv, kv, h) /
           h;
}

static void measure_link(const column *c, lm_index k) {
    const lm_field *given = c->solve->laws->given;
    const int wall = wall_at(c, k);
    lm_link *link = &c->links[k];
    const double span =
        lm_knot_span(lm_is_stretched(c->layers->problem, given), c->layers->count, k);
    link->per_jump = wall < 0
                         ? 2 / lm_double_distance(c->solve->scheme, c->h[k - 1], span * c->h[k])
                     : is_drag(c, k) ? 1
                                     : wall_shear_per_jump(c, wall);
    double size = given->regularization * (is_drag(c, k) ? c->layers->depth[c->i] : 1);
    for (int m = 0; m < given->component_count; m++) {
        const double outside = wall < 0 ? 0 : *lm_at(given[m].walls[wall].value.view, c->i, 0);
        const double below = wall == LM_BOTTOM ? outside : c->u[k - 1].of[m];
        const double above = wall == LM_SURFACE ? outside : c->u[k].of[m];
        link->rate.of[m] = link->per_jump * (below - above);
        size = hypot(size, link->rate.of[m]);
    }
    link->size = size;
}

/* Leaves the viscosities at `factor` times the links' shears in points->values. */
static lamina_status evaluate_viscosity(const column *c, double factor) {
    const lm_laws *laws = c->solve->laws;
    const lm_field *given = laws->given;
    lamina_points *points = c->solve->points;
    for (lm_index k = 0; k <= c->layers->count; k++) {
        const bool sheared = k >= c->active.low && k <= c->active.high && !is_drag(c, k);
        points->shear[k] = factor * (sheared ? c->links[k].size : given->regularization);
    }
    if (given->viscosity.law)
        LM_TRY(lm_points_evaluate(points, given->viscosity, LAMINA_AT_INTERFACES));
    double depth = 0;
    for (lm_index k = c->active.high; k >= c->active.low; k--) {
        double *kv = &points->values[k];
        depth += k < c->active.high ? c->h[k] : 0;
        if (!given->viscosity.law)
            *kv = *lm_at(given->vertical_diffusivity.view, c->i, k);
        if (!lm_is_valid(*kv, true))
            return lm_bad_value(laws->problem, laws->mesh, &given->vertical_diffusivity, c->i, k,
                                *kv, "finite and not negative");
        if (given->rheology.given && !is_drag(c, k))
            *kv += lm_granular_viscosity(given, c->i, depth + c->links[k].moved,
                                         factor * c->links[k].size);
    }
    return LAMINA_OK;
}

static double softening(double secant, double nudged) {
    const double tangent = (nudged * (1 + NUDGE) - secant) / NUDGE;
    return secant > 0 ? 1 - lm_max(tangent / secant, 1e-9) : 0;
}

static lamina_status evaluate_column(const column *c) {
    const lm_laws *laws = c->solve->laws;
    const double *values = c->solve->points->values;
    for (lm_index k = c->active.low; k <= c->active.high; k++)
        measure_link(c, k);
    lm_points_enter_column(c->solve->points, &c->i);
    LM_TRY(evaluate_viscosity(c, 1));
    for (lm_index k = c->active.low; k <= c->active.high; k++)
        c->kv[k] = c->links[k].secant = values[k];
    LM_TRY(evaluate_viscosity(c, 1 + NUDGE));
    for (lm_index k = c->active.low; k <= c->active.high; k++) {
        lm_link *link = &c->links[k];
        const int wall = wall_at(c, k);
        double nudged = values[k];
        if (is_drag(c, k)) {
            laws->effective->drag[wall][c->i] = link->secant =
                lm_wall_drag(laws, wall, c->i, link->size);
            nudged = lm_wall_drag(laws, wall, c->i, link->size * (1 + NUDGE));
        }
        const bool robin = wall >= 0 && laws->given->walls[wall].kind == LM_WALL_ROBIN;
        link->softening = robin ? 0 : softening(link->secant, nudged);
    }
    lm_fit_diffusivity(laws, c->i, c->kv);
    return LAMINA_OK;
}

static lamina_status evaluate_laws(const lm_nonlinear *work, const lm_nonlinear_solve *solve) {
    const lm_layers *layers = solve->coupled->assembly.layers;
    const lm_index n = layers->count;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            LM_TRY(evaluate_column(&(column){
                solve, layers, i, layers->active[i], layers->thickness + i * n, work->u + i * n,
                work->links + i * (n + 1), solve->laws->effective->kv + i * (n + 1)}));
    return LAMINA_OK;
}

static void start(const lm_nonlinear *work, const lm_nonlinear_solve *solve) {
    const lm_layers *layers = solve->coupled->assembly.layers;
    const lm_field *given = solve->laws->given;
    const lm_index n = layers->count;
    const size_t owned = (size_t)layers->mesh->owned;
    memset(work->u, 0, owned * (size_t)n * sizeof *work->u);
    memset(work->picard, 0, owned * (size_t)n * sizeof *work->picard);
    memset(work->links, 0, owned * (size_t)(n + 1) * sizeof *work->links);
    memset(solve->laws->effective->kv, 0, owned * (size_t)(n + 1) * sizeof(double));
    for (lm_index i = 0; !solve->laws->steady && i < layers->mesh->owned; i++)
        for (lm_index k = layers->active[i].low; k < layers->active[i].high; k++)
            for (int c = 0; c < given->component_count; c++)
                work->u[i * n + k].of[c] = *lm_at(given[c].values.view, i, k);
}

/* The test functions put some thickness on the other side of a link. The pressure must count it as
 * they count the weight that drives the flow, or the angle of repose would be off by a layer's
 * part. */
static void note_moved_thickness(const lm_nonlinear *work, const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    const double *h = layers->thickness;
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        const lm_range active = layers->active[i];
        for (lm_index k = active.low, at = i * layers->count + k; k <= active.high; k++, at++)
            work->links[at + i].moved = (k > active.low ? assembly->up[at - 1] * h[at - 1] : 0) -
                                        (k < active.high ? assembly->down[at] * h[at] : 0);
    }
}

/* Returns through `largest` the size of the solution. */
static lamina_status solve_component(const lm_nonlinear *work, lm_nonlinear_solve *solve, int c,
                                     double *largest) {
    lm_coupled *coupled = solve->coupled;
    const lm_layers *layers = coupled->assembly.layers;
    const lm_index n = layers->count;
    lm_effort effort;
    LM_TRY(lm_assemble(&coupled->assembly, &solve->laws->effective[c].field, solve->scheme, false));
    note_moved_thickness(work, &coupled->assembly);
    LM_TRY(lm_coupled_solve(coupled, solve->neighbours, &effort));
    if (effort.iterations < solve->efforts[c].iterations)
        effort.iterations = solve->efforts[c].iterations;
    solve->efforts[c] = effort;
    memcpy(work->result[c], coupled->result, (size_t)(layers->mesh->owned * n) * sizeof(double));
    memcpy(work->solution[c], coupled->change, (size_t)(layers->mesh->owned * n) * sizeof(double));
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        for (lm_index at = i * n + layers->active[i].low; at < i * n + layers->active[i].high;
             at++) {
            work->picard[at].of[c] = coupled->change[at] + coupled->assembly.reference;
            *largest = lm_max(*largest, fabs(work->picard[at].of[c]));
        }
    }
    return LAMINA_OK;
}

lamina_status lm_nonlinear_iterate(const lm_nonlinear *work, lm_nonlinear_solve *solve) {
    const lm_assembly *assembly = &solve->coupled->assembly;
    const lm_layers *layers = assembly->layers;
    const lm_problem *problem = layers->problem;
    enum { SIZE, MOVE };
    start(work, solve);
    for (solve->iterations = 1;; solve->iterations++) {
        double largest[2] = {0};
        LM_TRY(lm_agree(layers->exchange.comm, evaluate_laws(work, solve)));
        for (int c = 0; c < solve->laws->given->component_count; c++)
            LM_TRY(solve_component(work, solve, c, &largest[SIZE]));
        for (lm_index i = 0; i < layers->mesh->owned; i++)
            if (layers->wet[i])
                largest[MOVE] = lm_max(largest[MOVE], lm_newton_correct(work, assembly, i));
        LM_TRY(lm_comm_max(layers->exchange.comm, largest, 2));
        /* The first iteration knows no stresses yet, so its move says nothing of a plastic error.
         */
        if (largest[MOVE] <= (solve->iterations > 1) * problem->nonlinear_tolerance * largest[SIZE])
            return LAMINA_OK;
        if (solve->iterations == problem->max_nonlinear_iterations || largest[MOVE] > DBL_MAX)
            return LM_FAIL(
                LAMINA_NOT_CONVERGED,
                "%s: the nonlinear iteration did not converge: after %d iterations it still "
                "moves by %.2g of the solution; take a smaller step, or raise "
                "regularization or solver.max_nonlinear_iterations",
                solve->laws->given->values.key, solve->iterations, largest[MOVE] / largest[SIZE]);
    }
}
