/* Building the levels from the 2D mesh. */
#include "solver/multigrid/multigrid.h"
#include "solver/preconditioners/kernels.h"

enum { WET = 1, HELD = 2 };

static uint8_t state_of(const lm_assembly *assembly, lm_index i) {
    return (uint8_t)((assembly->layers->wet[i] ? WET : 0) | (assembly->held[i] ? HELD : 0));
}

static void add_stiffness(const lamina_mesh *mesh, const lm_element *element, double *laplacian) {
    lm_sample samples[LM_MAX_POINTS];
    const int count = lm_element_samples(mesh, element, false, samples);
    for (int a = 0; a < element->reference->node_count; a++)
        for (int b = 0; element->nodes[a] < mesh->owned && b < element->reference->node_count; b++)
            for (int p = 0; p < count; p++)
                laplacian[lm_graph_slot(&mesh->graph, element->nodes[a], element->nodes[b])] +=
                    samples[p].stiffness[a][b];
}

static lamina_status start_finest(lm_multigrid *grid, lm_pool *laplacians) {
    const lm_layers *layers = grid->assembly->layers;
    const lamina_mesh *mesh = layers->mesh;
    lm_level *level = grid->levels;
    *level = (lm_level){mesh->owned,
                        mesh->local,
                        mesh->graph,
                        .exchange = layers->exchange,
                        .free = LM_NEW(&grid->pool, bool, mesh->local),
                        .laplacian = LM_NEW(laplacians, double, mesh->graph.starts[mesh->owned])};
    LM_TRY(lm_agree(layers->exchange.comm, lm_pools_status(laplacians, &grid->pool)));
    for (lm_index i = 0; i < mesh->owned; i++)
        level->free[i] = state_of(grid->assembly, i) == WET;
    for (lm_index e = 0; e < mesh->element_count; e++)
        if (lm_element_is_wet(&mesh->elements[e], layers->wet))
            add_stiffness(mesh, &mesh->elements[e], level->laplacian);
    /* Right angles leave links that are zero but for round-off. */
    for (lm_index i = 0; i < mesh->owned; i++)
        for (lm_index slot = mesh->graph.starts[i]; slot < mesh->graph.starts[i + 1]; slot++)
            if (fabs(level->laplacian[slot]) < 1e-10 * level->laplacian[mesh->graph.starts[i]])
                level->laplacian[slot] = 0;
    return lm_exchange_run(&level->exchange, level->free, sizeof *level->free);
}

/* Adds a level below `fine`, unless it is the last. */
static lamina_status descend(lm_multigrid *grid, lm_level *fine, lm_pool *laplacians) {
    const lm_comm *comm = fine->exchange.comm;
    const size_t column_size = (size_t)grid->assembly->layers->count * sizeof(double);
    lm_level *coarse = fine + 1;
    *coarse = (lm_level){0};
    LM_SCOPED_POOL(scratch);
    lm_weight_row *rows = NULL;
    LM_TRY(lm_coarsen(fine, &scratch, &rows, &coarse->owned));
    if (!rows)
        return LAMINA_OK;
    LM_TRY(lm_plan_product(fine, rows, &grid->pool, 3 * column_size));
    coarse->exchange = lm_exchange_new(&coarse->halo, comm, &grid->pool, column_size);
    coarse->free = LM_NEW(&grid->pool, bool, coarse->local);
    coarse->laplacian = LM_NEW(laplacians, double, fine->down.slot_count);
    double *products = LM_NEW(laplacians, double, fine->down.widest);
    LM_TRY(lm_agree(comm, lm_pools_status(laplacians, &grid->pool)));
    memset(coarse->free, true, (size_t)coarse->local * sizeof *coarse->free);
    const int32_t *program = fine->down.program;
    for (lm_index i = 0; i < fine->owned; i++)
        program = lm_add_to_coarse(fine, i, program, 1, fine->laplacian + fine->graph.starts[i],
                                   products, coarse->laplacian);
    grid->level_count++;
    return lm_exchange_add(&fine->down.slot_exchange, coarse->laplacian, 1);
}

static void allocate_levels(lm_multigrid *grid) {
    lm_pool *pool = &grid->pool;
    const lm_index n = grid->assembly->layers->count;
    lm_index blocks = 2L * LM_BATCH;
    for (lm_level *level = grid->levels; level < grid->levels + grid->level_count; level++) {
        if (level > grid->levels) {
            level->matrix = lm_pool_reserve(pool, 3 * n * level[-1].down.slot_count);
            level->x = lm_pool_padded(pool, level->local * n);
            level->rhs = LM_NEW(pool, double, (level->local * n));
        }
        for (int band = 0; band < 3; band++)
            level->neighbours[band] =
                LM_NEW(pool, float, (n * (level->graph.starts[level->owned] - level->owned)));
        level->own = lm_factors_new(pool, level->owned * n);
        level->eigenvalue = LM_NEW(pool, double, level->owned);
        level->spare = lm_pool_padded(pool, level->local * n);
        for (lm_index i = 0; i < level->owned; i++) {
            const lm_index needed =
                1 + level->down.widest + level->graph.starts[i + 1] - level->graph.starts[i];
            blocks = needed > blocks ? needed : blocks;
        }
    }
    grid->scratch = LM_NEW(pool, double, (3 * n * blocks));
}

static lamina_status build(lm_multigrid *grid) {
    const lm_layers *layers = grid->assembly->layers;
    LM_SCOPED_POOL(laplacians);
    LM_TRY(start_finest(grid, &laplacians));
    grid->level_count = 1;
    for (int last = 0; last < grid->level_count && last + 1 < LM_MAX_LEVELS; last++)
        LM_TRY(descend(grid, &grid->levels[last], &laplacians));
    lm_pool_free(&laplacians); /* before the matrices take their memory */
    allocate_levels(grid);
    uint8_t *states = LM_NEW(&grid->pool, uint8_t, layers->mesh->owned);
    LM_TRY(lm_agree(layers->exchange.comm, lm_pool_status(&grid->pool)));
    for (lm_index i = 0; i < layers->mesh->owned; i++)
        states[i] = state_of(grid->assembly, i);
    grid->built_for = states;
    return LAMINA_OK;
}

lamina_status lm_multigrid_prepare(lm_multigrid *grid, const lm_assembly *assembly) {
    bool stale = !grid->built_for;
    for (lm_index i = 0; !stale && i < assembly->layers->mesh->owned; i++)
        stale = grid->built_for[i] != state_of(assembly, i);
    LM_TRY(lm_comm_any(assembly->layers->exchange.comm, &stale));
    if (stale) {
        lm_pool_free(&grid->pool);
        grid->built_for = NULL;
        grid->assembly = assembly;
        LM_TRY(build(grid));
    }
    return lm_fill_levels(grid);
}
