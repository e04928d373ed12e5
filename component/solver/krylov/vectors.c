#include "solver/krylov/vectors.h"

#include "solver/preconditioners/kernels.h"

/* The entries of a block stay in the second cache while groups of the other vectors pass. Memory is
 * fastest when it serves a few long streams at once. */
enum { BLOCK = 16384, GROUP = 4 };

#define EACH_OF(j, count) _Pragma("GCC unroll 4") for (lm_index j = 0; (j) < (count); (j)++)

LM_INLINE void add_group_dots(lm_index first, lm_index end, int count, const double *const *vectors,
                              const double *x, double *dots) {
    lm_chunk sums[GROUP] = {{0}};
    lm_index i = first;
    for (; i + LM_CHUNK <= end; i += LM_CHUNK)
        EACH_OF (j, count)
            sums[j] += LM_CHUNK_AT(vectors[j] + i) * LM_CHUNK_AT(x + i);
    for (int j = 0; j < count; j++) {
        dots[j] += (sums[j][0] + sums[j][1]) + (sums[j][2] + sums[j][3]);
        for (lm_index rest = i; rest < end; rest++)
            dots[j] += vectors[j][rest] * x[rest];
    }
}

LM_WIDE void lm_vectors_dot(ptrdiff_t size, int count, const double *const *vectors,
                            const double *x, double *dots) {
    memset(dots, 0, (size_t)count * sizeof *dots);
    for (lm_index first = 0; first < size; first += BLOCK) {
        const lm_index end = first + BLOCK < size ? first + BLOCK : size;
        int j = 0;
        for (; j + GROUP <= count; j += GROUP)
            add_group_dots(first, end, GROUP, vectors + j, x, dots + j);
        for (; j < count; j++)
            add_group_dots(first, end, 1, vectors + j, x, dots + j);
    }
}

LM_INLINE void add_group(lm_index first, lm_index end, int count, const double *const *vectors,
                         const double *restrict factors, double keep, double *result) {
    for (lm_index i = first; i < end; i++) {
        double sum = keep == 0 ? 0 : keep * result[i];
        EACH_OF (j, count)
            sum += factors[j] * vectors[j][i];
        result[i] = sum;
    }
}

/* The last block comes first, since the dot products have left it in the caches. */
LM_WIDE void lm_vectors_combine(ptrdiff_t size, int count, const double *const *vectors,
                                const double *factors, double keep, double *result) {
    const int odd = count % GROUP;
    for (lm_index first = size / BLOCK * BLOCK; first >= 0; first -= BLOCK) {
        const lm_index end = first + BLOCK < size ? first + BLOCK : size;
        EACH_OF (constant, GROUP) /* each size compiles to a loop of its own */
            if (odd == constant)
                add_group(first, end, (int)constant, vectors, factors, keep, result);
        for (int j = odd; j < count; j += GROUP)
            add_group(first, end, GROUP, vectors + j, factors + j, 1, result);
    }
}
