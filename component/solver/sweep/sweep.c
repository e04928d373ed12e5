#include "solver/sweep/sweep.h"

#include <fenv.h>

static lm_index scratch_size(const lm_problem *problem) {
    return (problem->layer_count + 1L) * LM_LANES * LM_TILE_ARRAYS;
}

double *lm_sweep_scratch(lm_pool *pool, const lm_problem *problem) {
    return LM_NEW(pool, double, (problem->threads * scratch_size(problem)));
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

static lm_sweep_failure run_or_restore(const lm_sweep *sweep) {
    const lm_sweep_failure failure = run_widest_kernel(sweep);
    for (int m = 0; failure.column >= 0 && m < sweep->member_count; m++)
        lm_backup_restore(sweep->members[m].backup, sweep->problem, sweep->members[m].field);
    return failure;
}

/* One thread's share of a sweep. */
typedef struct {
    lm_sweep sweep;
    lm_backup backups[LM_MAX_MEMBERS];
} part;

static lm_index start_of_part(const lm_sweep *whole, int index) {
    const lm_index tiles = (whole->end + LM_LANES - 1) / LM_LANES;
    const lm_index start = tiles * index / whole->problem->threads * LM_LANES;
    return start < whole->end ? start : whole->end;
}

static const lm_sweep *make_part(const lm_sweep *whole, int index, part *made) {
    lm_sweep *sweep = &made->sweep;
    *sweep = *whole;
    sweep->first = start_of_part(whole, index);
    sweep->end = start_of_part(whole, index + 1);
    sweep->scratch += index * scratch_size(whole->problem);
    for (int m = 0; m < whole->member_count; m++) {
        made->backups[m] =
            (lm_backup){whole->members[m].backup->values, sweep->first, sweep->first};
        sweep->members[m].backup = &made->backups[m];
    }
    return sweep;
}

/* The threads are the host's too, and may have their own rounding and traps. */
static void run_parts(const lm_sweep *whole, lm_sweep_failure *failures) {
    const int threads = whole->problem->threads;
    fenv_t callers;
    (void)fegetenv(&callers);
#ifdef _OPENMP
#pragma omp parallel for num_threads(threads) schedule(static)
#endif
    for (int index = 0; index < threads; index++) {
        fenv_t own;
        part share;
        (void)fegetenv(&own);
        (void)fesetenv(&callers);
        failures[index] = run_or_restore(make_part(whole, index, &share));
        (void)fesetenv(&own);
    }
}

static void restore_part(const lm_sweep *whole, int index) {
    for (int m = 0; m < whole->member_count; m++) {
        const lm_backup saved = {whole->members[m].backup->values, start_of_part(whole, index),
                                 start_of_part(whole, index + 1)};
        lm_backup_restore(&saved, whole->problem, whole->members[m].field);
    }
}

lm_sweep_failure lm_sweep_run(const lm_sweep *sweep) {
    const int threads = sweep->problem->threads;
    if (threads == 1)
        return run_or_restore(sweep);
    lm_sweep_failure failures[LM_MAX_THREADS];
    run_parts(sweep, failures);
    lm_sweep_failure first = {.column = -1};
    for (int index = 0; first.column < 0 && index < threads; index++)
        first = failures[index];
    for (int index = 0; first.column >= 0 && index < threads; index++)
        if (failures[index].column < 0)
            restore_part(sweep, index);
    for (int m = 0; m < sweep->member_count; m++)
        sweep->members[m].backup->end = first.column < 0 ? sweep->end : 0;
    return first;
}
