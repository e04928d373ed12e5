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
                           .column = lm_newton_scratch(pool, n),
                           .retention = LM_NEW(pool, double, (owned * n)),
                           .functions = {LM_NEW(pool, double, n), LM_NEW(pool, double, n),
                                         .kv = LM_NEW(pool, double, n + 1)}};
    for (int c = 0; c < LM_MAX_COMPONENTS; c++) {
        work->result[c] = LM_NEW(pool, double, (owned * n));
        work->solution[c] = lm_layers_new_array(layers, pool);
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
    return 2 * lm_wall_opening(given->kind, lm_read(&given->coefficient.view, c->i, 0), kv, kv, h) /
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
    double size = given->regularization * (is_drag(c, k) ? lm_layers_depth(c->layers, c->i) : 1);
    for (int m = 0; m < given->component_count; m++) {
        const double outside = wall < 0 ? 0 : lm_read(&given[m].walls[wall].value.view, c->i, 0);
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
    else
        lm_read_diffusivity(laws, c->i, points->values);
    double depth = 0;
    for (lm_index k = c->active.high; k >= c->active.low; k--) {
        double *kv = &points->values[k];
        depth += k < c->active.high ? c->h[k] : 0;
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
    const lm_layers *layers = solve->laws->layers;
    const lm_index n = layers->count;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            LM_TRY(evaluate_column(&(column){
                solve, layers, i, layers->active[i], layers->thickness + i * n, work->u + i * n,
                work->links + i * (n + 1), solve->laws->effective->kv + i * (n + 1)}));
    return LAMINA_OK;
}

static void start(const lm_nonlinear *work, const lm_nonlinear_solve *solve) {
    const lm_layers *layers = solve->laws->layers;
    const lm_field *given = solve->laws->given;
    const lm_index n = layers->count;
    const size_t owned = (size_t)layers->mesh->owned;
    memset(work->u, 0, owned * (size_t)n * sizeof *work->u);
    memset(work->picard, 0, owned * (size_t)n * sizeof *work->picard);
    memset(work->links, 0, owned * (size_t)(n + 1) * sizeof *work->links);
    memset(solve->laws->effective->kv, 0, owned * (size_t)(n + 1) * sizeof(double));
    for (lm_index i = 0; solve->scheme.mass > 0 && i < layers->mesh->owned; i++)
        for (lm_index k = layers->active[i].low; k < layers->active[i].high; k++)
            for (int c = 0; c < given->component_count; c++)
                work->u[i * n + k].of[c] =
                    lm_read(&solve->laws->effective[c].field.values.view, i, k);
}

/* The test functions put some thickness on the other side of a link. The pressure must count it as
 * they count the weight that drives the flow, or the angle of repose would be off by a layer's
 * part. */
static void note_moved_thickness(const lm_nonlinear *work, const lm_nonlinear_solve *solve,
                                 lm_index i) {
    const lm_layers *layers = solve->laws->layers;
    const lm_field *field = solve->laws->given;
    const lm_index low = layers->active[i].low;
    const lm_column_data data = {
        lm_layers_column(layers, i, solve->laws->effective->kv + i * (layers->count + 1)),
        work->retention + i * layers->count + low,
        {field->walls[LM_BOTTOM].kind, field->walls[LM_SURFACE].kind},
        {lm_read(&field->walls[LM_BOTTOM].coefficient.view, i, 0),
         lm_read(&field->walls[LM_SURFACE].coefficient.view, i, 0)},
        lm_is_stretched(layers->problem, field)};
    lm_test_functions found = work->functions;
    lm_find_test_functions(solve->scheme, &data, &found);
    const double *h = data.column.thickness;
    for (lm_index k = 0; k <= data.column.count; k++)
        work->links[i * (layers->count + 1) + low + k].moved =
            (k > 0 ? found.up[k - 1] * h[k - 1] : 0) -
            (k < data.column.count ? found.down[k] * h[k] : 0);
}

static lamina_status solve_assembled(const lm_nonlinear *work, const lm_nonlinear_solve *solve,
                                     int c, lm_effort *effort) {
    lm_coupled *coupled = solve->coupled;
    lm_assembly *assembly = &coupled->iteration->assembly;
    const lm_index cells = assembly->layers->mesh->owned * assembly->layers->count;
    LM_TRY(lm_assemble(assembly, &solve->laws->effective[c].field, solve->scheme, LM_WHOLE_SYSTEM));
    LM_TRY(lm_coupled_solve(coupled, solve->neighbours, effort));
    for (lm_index at = 0; at < cells; at++) {
        work->retention[at] = assembly->retention[at];
        work->result[c][at] = coupled->result[at];
        work->solution[c][at] = coupled->change[at];
        work->picard[at].of[c] = coupled->change[at] + assembly->reference;
    }
    return LAMINA_OK;
}

static lamina_status solve_through_faces(const lm_nonlinear *work, const lm_nonlinear_solve *solve,
                                         int c, lm_effort *effort) {
    lm_face_step *faces = solve->faces;
    const lm_layers *layers = solve->laws->layers;
    const lm_field *field = &solve->laws->effective[c].field;
    LM_TRY(lm_face_step_start(faces, solve->first_field + c, field, solve->scheme, false));
    LM_TRY(lm_solve_implicitly(faces, effort));
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        for (lm_index k = layers->active[i].low, at = i * layers->count + k;
             k < layers->active[i].high; k++, at++) {
            work->retention[at] =
                lm_retention(solve->scheme, lm_read(&field->sink.view, i, k) + faces->own_rate[at]);
            work->solution[c][at] = faces->change[at];
            work->picard[at].of[c] = faces->q[at] + faces->change[at];
        }
    }
    return LAMINA_OK;
}

/* Returns through `largest` the size of the solution. */
static lamina_status solve_component(const lm_nonlinear *work, lm_nonlinear_solve *solve, int c,
                                     double *largest) {
    const lm_layers *layers = solve->laws->layers;
    const lm_index n = layers->count;
    lm_effort effort;
    LM_TRY((solve->faces ? solve_through_faces : solve_assembled)(work, solve, c, &effort));
    if (effort.iterations < solve->efforts[c].iterations)
        effort.iterations = solve->efforts[c].iterations;
    solve->efforts[c] = effort;
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        if (c == 0 && layers->wet[i])
            note_moved_thickness(work, solve, i);
        for (lm_index at = i * n + layers->active[i].low; at < i * n + layers->active[i].high; at++)
            *largest = lm_max(*largest, fabs(work->picard[at].of[c]));
    }
    return LAMINA_OK;
}

lamina_status lm_nonlinear_iterate(const lm_nonlinear *work, lm_nonlinear_solve *solve) {
    const lm_layers *layers = solve->laws->layers;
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
                largest[MOVE] = lm_max(largest[MOVE], lm_newton_correct(work, solve, i));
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
