#include "solver/solver.h"

#include <string.h>

static lm_diagnostics new_diagnostics(lm_pool *pool, lm_index columns, lm_index layers) {
    return (lm_diagnostics){columns, LM_NEW(pool, double, (columns * (layers + 1))),
                            LM_NEW(pool, double, (columns * (layers + 1))),
                            LM_NEW(pool, double, (columns * LM_COLUMN_TOTALS))};
}

void lm_solver_create(lm_solver *self, lm_pool *pool, const lm_problem *problem,
                      const lamina_mesh *mesh, const lm_comm *comm) {
    *self = (lm_solver){problem,
                        mesh,
                        comm,
                        pool,
                        .reports = LM_NEW(pool, lm_report, problem->field_count),
                        .effective = LM_NEW(pool, lm_effective, problem->field_count),
                        .tracers = LM_NEW(pool, lm_tracer, problem->field_count),
                        .iteration.layers = &self->layers};
    lm_columns_create(&self->columns, pool, problem, mesh);
    lm_points_create(&self->points, pool, problem, mesh);
    for (int f = 0; self->reports && f < problem->field_count; f++)
        if (problem->fields[f].diagnostics)
            self->reports[f].diagnostics = new_diagnostics(pool, mesh->owned, problem->layer_count);
}

void lm_solver_free(lm_solver *self) {
    lm_iteration_free(&self->iteration);
    if (self->faces_pool.blocks)
        lm_horizontal_free(&self->faces.horizontal);
    lm_pool_free(&self->faces_pool);
    if (self->block_pool.blocks)
        lm_block_step_free(&self->block);
    lm_pool_free(&self->block_pool);
    lm_pool_free(&self->nonlinear_pool);
    lm_pool_free(&self->assembled_pool);
    lm_pool_free(&self->layers_pool);
}

void lm_solver_start(const lm_solver *self) {
    lm_columns_forget(&self->columns);
    for (int f = 0; f < self->problem->field_count; f++) {
        const lm_diagnostics recorded = self->reports[f].diagnostics;
        self->reports[f] = (lm_report){.diagnostics = recorded};
        if (recorded.totals)
            memset(recorded.totals + LM_WAS_WET * recorded.columns, 0,
                   (size_t)recorded.columns * sizeof(double));
        const lm_array *kv = self->problem->fields[f].material.kv_result;
        for (lm_index at = 0; kv && at < recorded.columns * (self->problem->layer_count + 1); at++)
            lm_write_at(kv, at, 0);
    }
}

lamina_status lm_read_geometry(lm_solver *self, lm_geometry needed) {
    if (needed == LM_NO_GEOMETRY)
        return LAMINA_OK;
    if (!self->layers_pool.blocks) {
        lm_layers_create(&self->layers, &self->layers_pool, self->problem, self->mesh, self->comm);
        LM_TRY(lm_keep_if_complete(self->comm, &self->layers_pool));
    }
    LM_TRY(lm_layers_update(&self->layers));
    if (needed == LM_LAYER_GEOMETRY)
        return LAMINA_OK;
    if (!self->faces_pool.blocks) {
        lm_face_step_create(&self->faces, &self->faces_pool, &self->iteration, &self->columns);
        LM_TRY(lm_keep_if_complete(self->comm, &self->faces_pool));
    }
    return lm_faces_update(&self->faces.horizontal.faces);
}
