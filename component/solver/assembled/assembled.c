#include "solver/assembled/assembled.h"

#include "scheme/check.h"

#include <inttypes.h>
#include <string.h>

/* The stiffness from which multigrid is faster. It is what a column loses sideways over what it
 * keeps: 4 kh dt / dx^2 on a square grid. */
#define STIFF 4

void lm_assembled_create(lm_assembled *assembled, lm_pool *pool, lm_iteration *iteration) {
    const lm_layers *layers = iteration->layers;
    *assembled = (lm_assembled){.iteration = iteration,
                                .change = lm_layers_new_array(layers, pool),
                                .result = lm_layers_new_array(layers, pool),
                                .bounds = LM_NEW(pool, lm_bounds, layers->mesh->owned)};
    lm_column_blocks_create(&assembled->blocks, pool, &iteration->assembly.system);
}

static lamina_status check_unique(const lm_assembled *assembled, const lm_field *field) {
    const lm_layers *layers = assembled->iteration->layers;
    lm_index column = -1;
    LM_TRY(lm_find_floating_basin(layers, &assembled->iteration->basins,
                                  assembled->blocks.system->anchored, &column));
    if (column < 0)
        column = lm_column_blocks_find_singular(&assembled->blocks);
    if (column < 0)
        return lm_agree(layers->exchange.comm, LAMINA_OK);
    return lm_agree(layers->exchange.comm,
                    LM_FAIL(LAMINA_SINGULAR,
                            "%s: the steady problem has no unique solution: nothing sets the level "
                            "in column %" PRId64 "; it needs a wall value, a drag or a sink, and "
                            "diffusion that reaches it",
                            field->values.key, layers->mesh->ids[column]));
}

static bool is_stiff(const lm_assembly *assembly, lm_index i) {
    const lm_layers *layers = assembly->layers;
    double lost = 0;
    double kept = 0;
    for (lm_index at = i * layers->count + layers->active[i].low;
         at < i * layers->count + layers->active[i].high; at++) {
        const double retention = lm_retention(assembly->scheme, assembly->sink[at]);
        kept += layers->thickness[at] * retention;
        lost += layers->thickness[at] * (assembly->retention[at] - retention);
    }
    return lost >= STIFF * kept;
}

/* Resolves `auto`: multigrid if enough columns are stiff. */
static lamina_status choose_preconditioner(const lm_assembly *assembly, int *preconditioner) {
    const lm_layers *layers = assembly->layers;
    *preconditioner = layers->problem->preconditioner;
    if (*preconditioner != LM_AUTO)
        return LAMINA_OK;
    lm_sum counts[2] = {{0}}; /* of wet columns, and of stiff ones */
    for (lm_index i = 0; i < layers->mesh->owned; i++) {
        counts[0].high += layers->wet[i];
        counts[1].high += layers->wet[i] && is_stiff(assembly, i);
    }
    LM_TRY(lm_comm_sum(layers->exchange.comm, counts, 2));
    *preconditioner = counts[1].high > LM_STIFF_SHARE * counts[0].high ? LM_MULTIGRID : LM_COLUMNS;
    return LAMINA_OK;
}

static lamina_status defect(void *context, bool with_load, double *x, double *result) {
    const lm_column_blocks *blocks = context;
    const lm_layers *layers = blocks->system->layers;
    x[-1] = x[layers->mesh->local * layers->count] = 0; /* the bands reach there, with a zero */
    LM_TRY(lm_layers_share(layers, x, layers->count));
    lm_column_blocks_defect(blocks, with_load, x, result);
    return LAMINA_OK;
}

static const double *scaled_load(void *context, double *room) {
    lm_column_blocks_solve(context, room);
    return room;
}

static lamina_status check_result(const lm_assembled *assembled, const lm_field *field) {
    const lm_layers *layers = assembled->iteration->layers;
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        for (lm_index k = layers->given[i].low; k < layers->given[i].high; k++)
            if (!(fabs(assembled->result[i * layers->count + k]) <= DBL_MAX))
                return lm_overflow(layers->mesh, field, i);
    return LAMINA_OK;
}

/* Whether the exact solution stays within the range of its data: an M-matrix, and nothing added. */
static bool is_bounded(const lm_assembly *assembly) {
    const lm_layers *layers = assembly->layers;
    const lm_field *field = assembly->field;
    bool bounded = layers->mesh->cells && layers->problem->horizontal == LM_ALONG_LAYER &&
                   lm_is_monotone(assembly->scheme) && !assembly->stretched &&
                   lm_input_is_zero(&field->source) && !lm_drifts(field) &&
                   !field->interface_flux.key && !field->implicit_sinks;
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        bounded &= lm_input_is_zero(&field->walls[wall].flux);
    for (int tag = -1; tag < layers->mesh->tag_count; tag++)
        bounded &= lm_input_is_zero(&lm_lateral_wall(field, tag)->flux);
    return bounded;
}

static void solve_directly(const lm_assembled *assembled) {
    const lm_layers *layers = assembled->iteration->assembly.layers;
    lm_column_blocks_solve(&assembled->blocks, assembled->change);
    lm_add_scaled(layers->mesh->owned * layers->count, -1,
                  assembled->iteration->assembly.system.guess, assembled->change);
}

static const double *storage_of(const void *context, lm_index i, double *room) {
    const lm_system *system = context;
    const lm_index n = system->layers->count;
    return memcpy(room, system->storage + i * n, (size_t)n * sizeof *room);
}

static lamina_status solve_iteratively(lm_assembled *assembled, lm_effort *effort) {
    lm_iteration *iteration = assembled->iteration;
    const lm_assembly *assembly = &iteration->assembly;
    const lm_system *system = &assembly->system;
    int preconditioner = LM_AUTO;
    LM_TRY(choose_preconditioner(assembly, &preconditioner));
    const lm_scaled_system scaled = {defect, scaled_load, &assembled->blocks, system->guess,
                                     assembly->field->values.key};
    LM_TRY(lm_iterate(iteration, scaled, preconditioner, NULL, assembled->change, effort));
    const lm_balance balance = {assembly->layers, &iteration->basins, storage_of,
                                system,           system->net_gain,   system->open,
                                system->guess,    assembled->change};
    LM_TRY(lm_restore_totals(&balance, &effort->correction));
    if (!is_bounded(assembly))
        return LAMINA_OK;
    for (lm_index i = 0; i < assembly->layers->mesh->owned; i++)
        assembled->bounds[i] = (lm_bounds){assembly->range[0] - assembly->reference,
                                           assembly->range[1] - assembly->reference};
    return lm_restore_bounds(&balance, assembled->bounds, false, &effort->correction);
}

lamina_status lm_assembled_solve(lm_assembled *assembled, bool neighbours, lm_effort *effort) {
    lm_assembly *assembly = &assembled->iteration->assembly;
    *effort = (lm_effort){0};
    LM_TRY(lm_iteration_need_basins(assembled->iteration));
    if (assembly->scheme.mass == 0)
        LM_TRY(check_unique(assembled, assembly->field));
    lm_column_blocks_factor(&assembled->blocks);
    if (neighbours)
        LM_TRY(solve_iteratively(assembled, effort));
    else
        solve_directly(assembled);
    LM_TRY(lm_assembly_finish(assembly, assembled->change, assembled->result));
    return lm_agree(assembly->layers->exchange.comm, check_result(assembled, assembly->field));
}
