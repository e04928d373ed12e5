#include "solver/nonlinear.h"

#include "scheme/check.h"

#include <string.h>

/* A steady solve that fails beyond this shear [1/s] has been running away. */
#define WILD_SHEAR 1e6

void lm_nonlinear_create(lm_nonlinear *work, lm_pool *pool, const lm_layers *layers) {
    const lm_index owned = layers->mesh->owned;
    const lm_index n = layers->count;
    *work = (lm_nonlinear){.chains = LM_NEW(pool, lm_chain, owned),
                           .nodes = LM_NEW(pool, lm_node, (owned * (n + 2))),
                           .links = LM_NEW(pool, lm_link, (owned * (n + 1))),
                           .linear = LM_NEW(pool, lm_pair, (owned * n)),
                           .retention = LM_NEW(pool, double, (owned * n)),
                           .sink = LM_NEW(pool, double, (owned * n))};
    for (int c = 0; c < LM_MAX_COMPONENTS; c++) {
        work->result[c] = LM_NEW(pool, double, (owned * n));
        work->solution[c] = lm_layers_new_array(layers, pool);
    }
}

/* The largest of any column. */
enum { SIZE, MOVE, OLD_SIZE, DEPTH, MEASURES };

static void start(const lm_nonlinear *work, const lm_nonlinear_solve *solve,
                  double largest[MEASURES]) {
    const lm_layers *layers = solve->laws->layers;
    const size_t owned = (size_t)layers->mesh->owned;
    memset(work->linear, 0, owned * (size_t)layers->count * sizeof *work->linear);
    memset(solve->laws->effective->kv, 0, owned * (size_t)(layers->count + 1) * sizeof(double));
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        if (!layers->wet[i])
            continue;
        lm_start_chain(work, solve, i);
        for (lm_index r = 1; r <= work->chains[i].layers; r++)
            largest[OLD_SIZE] =
                lm_max(largest[OLD_SIZE], lm_extent(LM_MAX_COMPONENTS, work->chains[i].nodes[r].u));
        largest[DEPTH] = lm_max(largest[DEPTH], work->chains[i].bed.depth);
    }
}

static lamina_status evaluate_laws(const lm_nonlinear *work, const lm_nonlinear_solve *solve) {
    const lm_layers *layers = solve->laws->layers;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        if (layers->wet[i])
            LM_TRY(lm_evaluate_chain(work, solve, i));
    return LAMINA_OK;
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
        work->linear[at].of[c] = coupled->change[at] + assembly->reference;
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
            work->linear[at].of[c] = faces->q[at] + faces->change[at];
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
        for (lm_index at = i * n + layers->active[i].low; at < i * n + layers->active[i].high; at++)
            *largest = lm_max(*largest, fabs(work->linear[at].of[c]));
    }
    return LAMINA_OK;
}

static lamina_status take_iteration(const lm_nonlinear *work, lm_nonlinear_solve *solve,
                                    double largest[MEASURES]) {
    const lm_layers *layers = solve->laws->layers;
    largest[SIZE] = largest[MOVE] = 0;
    LM_TRY(lm_agree(layers->exchange.comm, evaluate_laws(work, solve)));
    for (int c = 0; c < solve->laws->given->component_count; c++)
        LM_TRY(solve_component(work, solve, c, &largest[SIZE]));
    for (lm_index i = 0; !solve->material->lagged && i < layers->mesh->owned; i++)
        if (layers->wet[i])
            largest[MOVE] = lm_max(largest[MOVE], lm_correct_chain(work, solve, i));
    return lm_comm_max(layers->exchange.comm, largest, MEASURES);
}

/* Without a mass to hold it back, such a flow speeds up until its viscosity is lost. */
static lamina_status runs_away(const lm_nonlinear_solve *solve) {
    return LM_FAIL(
        LAMINA_SINGULAR,
        "%s: there is no steady flow: the forcing is more than its friction can hold, so it "
        "speeds up without end, as on a slope steeper than mu_2; take time steps",
        solve->laws->given->values.key);
}

static lamina_status converge(const lm_nonlinear *work, lm_nonlinear_solve *solve) {
    const lm_problem *problem = solve->laws->problem;
    const bool steady = solve->scheme.mass == 0;
    double largest[MEASURES] = {0};
    start(work, solve, largest);
    for (solve->iterations = 1;; solve->iterations++) {
        const bool is_wild = largest[SIZE] > WILD_SHEAR * largest[DEPTH];
        const lamina_status status = take_iteration(work, solve, largest);
        const bool gives_up =
            status > LAMINA_OK || solve->iterations == problem->max_nonlinear_iterations;
        if (steady && solve->iterations > 1 &&
            (status == LAMINA_SINGULAR || !(largest[SIZE] < LM_ORDINARY) || (is_wild && gives_up)))
            return runs_away(solve);
        LM_TRY(status);
        /* The first iteration knows no stresses yet, so its move says nothing of a plastic error. A
         * flow that stops is known no better than the linear solver knows its change. */
        const double noise =
            (solve->neighbours ? problem->tolerance : 64 * DBL_EPSILON) * largest[OLD_SIZE];
        if (largest[MOVE] <=
            (solve->iterations > 1) * (problem->nonlinear_tolerance * largest[SIZE] + noise))
            return LAMINA_OK;
        if (solve->iterations == problem->max_nonlinear_iterations || largest[MOVE] > DBL_MAX)
            return LM_FAIL(
                LAMINA_NOT_CONVERGED,
                "%s: the nonlinear iteration did not converge: after %d iterations it still "
                "moves by %.2g of the solution; " LM_NONLINEAR_ADVICE,
                solve->laws->given->values.key, solve->iterations, largest[MOVE] / largest[SIZE]);
    }
}

lamina_status lm_nonlinear_iterate(const lm_nonlinear *work, lm_nonlinear_solve *solve) {
    const lm_layers *layers = solve->laws->layers;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        for (lm_index k = layers->active[i].low; k < layers->active[i].high; k++)
            work->sink[i * layers->count + k] =
                lm_read(&solve->laws->effective->field.sink.view, i, k);
    LM_TRY(converge(work, solve));
    bool reverses = false;
    if (solve->scheme.theta == 1 || !lm_has_any_law(solve->material))
        return LAMINA_OK;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        reverses |= layers->wet[i] && lm_chain_reverses(work, solve, i);
    LM_TRY(lm_comm_any(layers->exchange.comm, &reverses));
    if (reverses)
        solve->scheme = lm_at_theta_one(solve->scheme);
    return reverses ? converge(work, solve) : LAMINA_OK;
}
