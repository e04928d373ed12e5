/* Choosing among a kernel's instruction sets. */
#ifndef LM_BASE_PROCESSOR_H
#define LM_BASE_PROCESSOR_H

#include "base/choices.h"
#include "base/real.h"

/* The widest set that this processor has, up to `limit`: LM_AVX512, LM_AVX2 or LM_PORTABLE. */
static inline int lm_instruction_set(int limit) {
#ifdef LM_X86_KERNELS
    if (limit <= LM_AVX512 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl"))
        return LM_AVX512;
    if (limit <= LM_AVX2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return LM_AVX2;
#endif
    (void)limit;
    return LM_PORTABLE;
}

static inline int lm_vector_width(int limit) {
    const int set = lm_instruction_set(limit);
    return set == LM_AVX512 ? LM_LANES_avx512 : set == LM_AVX2 ? LM_LANES_avx2 : LM_LANES_portable;
}

/* The kernel with one lane is compiled for AVX2 where there is such a thing. */
static inline int lm_has_single_kernel(int limit) {
#ifdef LM_X86_KERNELS
    return lm_instruction_set(limit) != LM_PORTABLE;
#else
    return limit != LM_PORTABLE;
#endif
}

/* The version of a kernel's entry for that set. */
#ifdef LM_X86_KERNELS
#define LM_WIDEST_OF(name, limit)                                                                  \
    (lm_instruction_set(limit) == LM_AVX512 ? name##_avx512                                        \
     : lm_instruction_set(limit) == LM_AVX2 ? name##_avx2                                          \
                                            : name##_portable)
#else
#define LM_WIDEST_OF(name, limit) ((void)(limit), name##_portable)
#endif

#endif
