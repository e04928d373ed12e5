#include "solver/coupled.h"

#include "scheme/check.h"
#include "solver/balance.h"
#include "solver/layer_blocks.h"

#include <inttypes.h>

/* `auto` takes multigrid if this share of the columns is this stiff. */
#define STIFF 4
#define STIFF_SHARE 0.05

void lm_coupled_create(lm_coupled *coupled, lm_pool *pool, const lm_layers *layers) {
    *coupled = (lm_coupled){.change = LM_NEW(pool, double, (layers->mesh->local * layers->count))};
    lm_krylov_create(&coupled->krylov, pool, layers, &coupled->blocks);
    lm_assembly_create(&coupled->assembly, pool, lm_krylov_lend(&coupled->krylov), layers);
    lm_column_blocks_create(&coupled->blocks, pool, &coupled->assembly.system);
    coupled->result = coupled->krylov.spare;
}

void lm_coupled_free(lm_coupled *coupled) {
    lm_pool_free(&coupled->basins.pool);
    lm_pool_free(&coupled->multigrid.pool);
}

static lamina_status check_unique(const lm_coupled *coupled, const lm_field *field) {
    const lm_layers *layers = coupled->assembly.layers;
    lm_index column = -1;
    LM_TRY(lm_find_floating_basin(&coupled->assembly.system, &coupled->basins, &column));
    if (column < 0)
        column = lm_column_blocks_find_singular(&coupled->blocks);
    if (column < 0)
        return lm_agree(layers->exchange.comm, LAMINA_OK);
    return lm_agree(layers->exchange.comm,
                    LM_FAIL(LAMINA_SINGULAR,
                            "%s: the steady problem has no unique solution: nothing sets the level "
                            "in column %" PRId64 "; it needs a wall value, a drag or a sink, and "
                            "diffusion that reaches it",
                            field->values.key, layers->mesh->ids[column]));
}

/* A column's stiffness is what it loses sideways over what it keeps: 4 kh dt / dx^2 on a square
 * grid. Block Jacobi takes iterations in proportion to its root, and the stiffest few columns
 * decide. */
static lamina_status choose_preconditioner(const lm_assembly *assembly, int *preconditioner) {
    const lm_layers *layers = assembly->layers;
    lm_sum counts[2] = {{0}}; /* of wet columns, and of stiff ones */
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        double kept = 0;
        double all = 0;
        for (lm_index at = i * layers->count + layers->active[i].low;
             at < i * layers->count + layers->active[i].high; at++) {
            kept += layers->thickness[at] * lm_retention(assembly->scheme, assembly->sink[at]);
            all += layers->thickness[at] * assembly->retention[at];
        }
        counts[0].high += layers->wet[i];
        counts[1].high += layers->wet[i] && all >= (1 + STIFF) * kept;
    }
    LM_TRY(lm_comm_sum(layers->exchange.comm, counts, 2));
    *preconditioner = counts[1].high > STIFF_SHARE * counts[0].high ? LM_MULTIGRID : LM_COLUMNS;
    return LAMINA_OK;
}

static lamina_status iterate(lm_coupled *coupled, const lm_field *field, lm_effort *effort) {
    int preconditioner = coupled->assembly.layers->problem->preconditioner;
    if (preconditioner == LM_AUTO)
        LM_TRY(choose_preconditioner(&coupled->assembly, &preconditioner));
    if (preconditioner == LM_MULTIGRID) {
        LM_TRY(lm_multigrid_prepare(&coupled->multigrid, &coupled->assembly,
                                    lm_krylov_lend(&coupled->krylov)));
        /* It does not suit all data, as when neighbouring thicknesses are many decades apart. */
        return lm_krylov_solve(
            &coupled->krylov, field,
            (lm_preconditioner){lm_multigrid_apply, &coupled->multigrid, .on_trial = true},
            coupled->change, effort);
    }
    if (preconditioner == LM_COLUMNS)
        return lm_krylov_solve(&coupled->krylov, field, (lm_preconditioner){0}, coupled->change,
                               effort);
    lm_layer_blocks blocks;
    lamina_status status = lm_layer_blocks_create(&blocks, &coupled->assembly.system);
    if (status == LAMINA_OK)
        status = lm_krylov_solve(&coupled->krylov, field,
                                 (lm_preconditioner){lm_layer_blocks_apply, &blocks, .slow = true},
                                 coupled->change, effort);
    lm_layer_blocks_free(&blocks);
    return status;
}

static lamina_status check_result(const lm_coupled *coupled, const lm_field *field) {
    const lm_layers *layers = coupled->assembly.layers;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        for (lm_index k = layers->active[i].low; k < layers->active[i].high; k++)
            if (!isfinite(coupled->result[i * layers->count + k]))
                return lm_overflow(layers->mesh, field, i);
    return LAMINA_OK;
}

/* Whether the exact solution stays within the range of its data: an M-matrix, and nothing added. */
static bool is_bounded(const lm_coupled *coupled, const lm_field *field) {
    const lm_layers *layers = coupled->assembly.layers;
    const lm_problem *problem = layers->problem;
    bool bounded = layers->mesh->cells && problem->horizontal == LM_ALONG_LAYER &&
                   coupled->assembly.scheme.theta == 1 &&
                   (problem->vertical == LM_MONOTONE || problem->vertical == LM_LUMPED) &&
                   !coupled->assembly.stretched && lm_input_is_zero(&field->source) &&
                   !lm_is_transported(field);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        bounded &= lm_input_is_zero(&field->walls[wall].flux);
    for (int tag = -1; tag < layers->mesh->tag_count; tag++)
        bounded &= lm_input_is_zero(&lm_lateral_wall(field, tag)->flux);
    return bounded;
}

static void solve_directly(const lm_coupled *coupled) {
    const lm_layers *layers = coupled->assembly.layers;
    lm_column_blocks_solve(&coupled->blocks, coupled->change);
    lm_add_scaled(layers->mesh->owned * layers->count, -1, coupled->assembly.system.guess,
                  coupled->change);
}

lamina_status lm_coupled_solve(lm_coupled *coupled, bool neighbours, lm_effort *effort) {
    const lm_layers *layers = coupled->assembly.layers;
    const lm_field *field = coupled->assembly.field;
    *effort = (lm_effort){0};
    LM_TRY(lm_basins_update(&coupled->basins, layers->mesh, &layers->exchange, layers->wet));
    if (coupled->assembly.scheme.mass == 0)
        LM_TRY(check_unique(coupled, field));
    lm_column_blocks_factor(&coupled->blocks);
    if (neighbours) {
        LM_TRY(iterate(coupled, field, effort));
        const lm_assembly *made = &coupled->assembly;
        const double bounds[] = {made->range[0] - made->reference,
                                 made->range[1] - made->reference};
        /* A large shift rounds the changes anew; the second pass takes up that round-off. */
        for (int pass = 0; pass < 2; pass++)
            LM_TRY(lm_balance_basins(&coupled->assembly.system, &coupled->basins,
                                     is_bounded(coupled, field) ? bounds : NULL, coupled->change));
    } else {
        solve_directly(coupled);
    }
    LM_TRY(lm_assembly_finish(&coupled->assembly, coupled->change, coupled->result));
    return lm_agree(layers->exchange.comm, check_result(coupled, field));
}
