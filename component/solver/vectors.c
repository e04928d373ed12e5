#include "solver/vectors.h"

#include "solver/kernels.h"

/* Entries that stay in the first cache while the other vectors pass. */
enum { BLOCK = 1024, STRIDE = 4 * LM_CHUNK };

LM_WIDE static void add_dots(ptrdiff_t first, ptrdiff_t end, int count,
                             const double *const *vectors, const double *x, double *dots) {
    for (int j = 0; j < count; j++) {
        lm_chunk sums[4] = {{0}};
        ptrdiff_t i = first;
        for (; i + STRIDE <= end; i += STRIDE)
            for (ptrdiff_t part = 0; part < 4; part++)
                sums[part] += LM_CHUNK_AT(vectors[j] + i + part * LM_CHUNK) *
                              LM_CHUNK_AT(x + i + part * LM_CHUNK);
        const lm_chunk sum = (sums[0] + sums[1]) + (sums[2] + sums[3]);
        dots[j] += (sum[0] + sum[1]) + (sum[2] + sum[3]);
        for (; i < end; i++)
            dots[j] += vectors[j][i] * x[i];
    }
}

void lm_vectors_dot(ptrdiff_t size, int count, const double *const *vectors, const double *x,
                    double *dots) {
    memset(dots, 0, (size_t)count * sizeof *dots);
    for (ptrdiff_t first = 0; first < size; first += BLOCK)
        add_dots(first, first + BLOCK < size ? first + BLOCK : size, count, vectors, x, dots);
}

LM_WIDE static void combine(ptrdiff_t first, ptrdiff_t length, int count,
                            const double *const *vectors, const double *factors, double keep,
                            double *result) {
    double sum[BLOCK];
    for (ptrdiff_t i = 0; i < length; i++)
        sum[i] = keep == 0 ? 0 : keep * result[first + i];
    int j = 0;
    for (; j + 1 < count; j += 2)
        for (ptrdiff_t i = 0; i < length; i++)
            sum[i] +=
                factors[j] * vectors[j][first + i] + factors[j + 1] * vectors[j + 1][first + i];
    if (j < count)
        lm_add_scaled(length, factors[j], vectors[j] + first, sum);
    memcpy(result + first, sum, (size_t)length * sizeof *sum);
}

void lm_vectors_combine(ptrdiff_t size, int count, const double *const *vectors,
                        const double *factors, double keep, double *result) {
    for (ptrdiff_t first = 0; first < size; first += BLOCK)
        combine(first, first + BLOCK < size ? BLOCK : size - first, count, vectors, factors, keep,
                result);
}
