#include "solver/sweep/sweep.h"

double *lm_sweep_scratch(lm_pool *pool, lm_index layers) {
    return LM_NEW(pool, double, ((layers + 1) * LM_LANES * LM_TILE_ARRAYS));
}

static bool are_same(const lm_input *a, const lm_input *b) {
    if (!a->name || !b->name)
        return !a->name && !b->name && a->number == b->number;
    return a->view.data == b->view.data && a->view.column_stride == b->view.column_stride &&
           a->view.layer_stride == b->view.layer_stride;
}

bool lm_have_same_matrix(const lm_field *a, const lm_field *b) {
    bool same = are_same(&a->vertical_diffusivity, &b->vertical_diffusivity) &&
                are_same(&a->sink, &b->sink) &&
                are_same(&a->settling.velocity, &b->settling.velocity);
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        same = same && a->walls[wall].kind == b->walls[wall].kind &&
               are_same(&a->walls[wall].drag, &b->walls[wall].drag) &&
               are_same(&a->walls[wall].coefficient, &b->walls[wall].coefficient);
    return same;
}

static lm_sweep_failure run_widest_kernel(const lm_sweep *sweep) {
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

lm_sweep_failure lm_sweep_run(const lm_sweep *sweep) {
    const lm_sweep_failure failure = run_widest_kernel(sweep);
    for (int m = 0; failure.column >= 0 && m < sweep->member_count; m++)
        lm_backup_restore(sweep->members[m].backup, sweep->problem, sweep->members[m].field);
    return failure;
}
