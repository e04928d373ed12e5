#include "solver/krylov/iteration.h"

#include "solver/preconditioners/layer_blocks.h"

lamina_status lm_iteration_need_assembly(lm_iteration *self) {
    if (self->assembly_pool.blocks)
        return LAMINA_OK;
    lm_assembly_create(&self->assembly, &self->assembly_pool, self->layers);
    return lm_keep_if_complete(self->layers->exchange.comm, &self->assembly_pool);
}

lamina_status lm_iteration_need_basins(lm_iteration *self) {
    const lm_layers *layers = self->layers;
    return lm_basins_update(&self->basins, layers->mesh, &layers->exchange, layers->wet);
}

void lm_iteration_free(lm_iteration *self) {
    lm_pool_free(&self->basins.pool);
    lm_pool_free(&self->multigrid.pool);
    lm_pool_free(&self->assembly_pool);
    lm_pool_free(&self->krylov_pool);
}

lamina_status lm_iterate(lm_iteration *self, lm_scaled_system system, int preconditioner,
                         lm_chebyshev *sweeps, double *change, lm_effort *effort) {
    if (!self->krylov_pool.blocks) {
        lm_krylov_create(&self->krylov, &self->krylov_pool, self->layers);
        LM_TRY(lm_keep_if_complete(self->layers->exchange.comm, &self->krylov_pool));
    }
    if (preconditioner == LM_COLUMNS)
        return lm_krylov_solve(&self->krylov, system, (lm_preconditioner){.sweeps = sweeps}, change,
                               effort);
    if (preconditioner == LM_MULTIGRID) {
        LM_TRY(lm_multigrid_prepare(&self->multigrid, &self->assembly));
        return lm_krylov_solve(
            &self->krylov, system,
            (lm_preconditioner){lm_multigrid_apply, &self->multigrid, .slow = false}, change,
            effort);
    }
    __attribute__((cleanup(lm_layer_blocks_free))) lm_layer_blocks blocks;
    LM_TRY(lm_layer_blocks_create(&blocks, &self->assembly.system));
    return lm_krylov_solve(&self->krylov, system,
                           (lm_preconditioner){lm_layer_blocks_apply, &blocks, .slow = true},
                           change, effort);
}
