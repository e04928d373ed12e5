#include "solver/sweep.h"

#include "scheme/check.h"

double *lm_sweep_scratch(lm_pool *pool, lm_index layers) {
    return LM_NEW(pool, double, ((layers + 1) * LM_LANES * LM_TILE_ARRAYS));
}

static lm_index run_widest_kernel(const lm_sweep *sweep) {
#ifdef LM_X86_KERNELS
    const int limit = sweep->problem->instructions;
    if (limit <= LM_AVX512 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return lm_sweep_avx512(sweep);
    if (limit <= LM_AVX2 && __builtin_cpu_supports("avx2"))
        return lm_sweep_avx2(sweep);
#endif
    return lm_sweep_portable(sweep);
}

lamina_status lm_sweep_run(const lm_sweep *sweep, const lamina_mesh *mesh) {
    const lm_index failed = run_widest_kernel(sweep);
    if (failed < 0)
        return LAMINA_OK;
    lm_backup_restore(sweep->backup, sweep->problem, sweep->field);
    LM_TRY(lm_check_geometry(sweep->problem, mesh));
    LM_TRY(lm_check_field(sweep->problem, mesh, sweep->field, false));
    return lm_overflow(mesh, sweep->field, failed);
}
