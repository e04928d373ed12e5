/* The factored tridiagonal blocks of many columns, and solving with them. */
#ifndef LM_SOLVER_PRECONDITIONERS_FACTORS_H
#define LM_SOLVER_PRECONDITIONERS_FACTORS_H

#include "solver/preconditioners/kernels.h"

/* Columns whose recurrences run side by side. One alone would wait for each result. */
enum { LM_BATCH = 4 };

/* Those of lm_pivot, [column][layer]. */
typedef struct {
    double *inverse, *gain, *carry;
} lm_factors;

/* Check the pool afterwards. */
static inline lm_factors lm_factors_new(lm_pool *pool, lm_index cells) {
    return (lm_factors){LM_NEW(pool, double, cells), LM_NEW(pool, double, cells),
                        LM_NEW(pool, double, cells)};
}

static inline lm_index lm_batch_size(lm_index first, lm_index columns) {
    return columns - first < LM_BATCH ? columns - first : LM_BATCH;
}

LM_INLINE void lm_recur_together(int count, lm_index n, lm_index direction,
                                 const double *restrict factors, double *restrict rows) {
    double last[LM_BATCH];
    for (int c = 0; c < count; c++)
        last[c] = rows[c * n + (direction > 0 ? 0 : n - 1)];
    for (lm_index step = 1, k = direction > 0 ? 1 : n - 2; step < n; step++, k += direction)
        for (int c = 0; c < count; c++)
            last[c] = rows[c * n + k] += factors[c * n + k - (direction > 0)] * last[c];
}

/* The two recurrences of lm_pivot in `count` consecutive columns: upward (1) with the carries, or
 * downward (-1) with the gains. */
LM_INLINE void lm_recur(lm_index count, lm_index n, lm_index direction, const double *factors,
                        double *rows) {
    if (count == LM_BATCH)
        lm_recur_together(LM_BATCH, n, direction, factors, rows);
    for (lm_index c = 0; count < LM_BATCH && c < count; c++)
        lm_recur_together(1, n, direction, factors + c * n, rows + c * n);
}

LM_INLINE void lm_factors_prefetch(lm_factors factors, lm_index n, lm_index i) {
    lm_prefetch_column(factors.carry, n, i);
    lm_prefetch_column(factors.inverse, n, i);
    lm_prefetch_column(factors.gain, n, i);
}

/* Solves `count` columns from `first` on, in place. `extra`, if given, is a load that skips the
 * upward recurrence. */
LM_INLINE void lm_factors_solve(lm_factors factors, lm_index n, lm_index first, lm_index count,
                                const double *restrict extra, double *restrict rows) {
    const double *restrict inverse = factors.inverse + first * n;
    lm_recur(count, n, 1, factors.carry + first * n, rows);
    for (lm_index at = 0; at < count * n; at++)
        rows[at] = inverse[at] * (extra ? rows[at] + extra[at] : rows[at]);
    lm_recur(count, n, -1, factors.gain + first * n, rows);
}

LM_INLINE void lm_factors_solve_all(lm_factors factors, lm_index n, lm_index columns,
                                    double *rows) {
    for (lm_index first = 0; first < columns; first += LM_BATCH)
        lm_factors_solve(factors, n, first, lm_batch_size(first, columns), NULL, rows + first * n);
}

/* The reverse for column i: rows += its block times x, which is overwritten. A zero inverse stands
 * for an empty row. */
LM_INLINE void lm_factors_apply(lm_factors factors, lm_index n, lm_index i, double *restrict x,
                                double *restrict rows) {
    const double *restrict inverse = factors.inverse + i * n;
    const double *restrict gain = factors.gain + i * n;
    const double *restrict carry = factors.carry + i * n;
    for (lm_index k = 0; k + 1 < n; k++)
        x[k] -= gain[k] * x[k + 1];
    for (lm_index k = 0; k < n; k++)
        rows[k] += x[k] = inverse[k] != 0 ? x[k] / inverse[k] : 0;
    for (lm_index k = 1; k < n; k++)
        rows[k] -= carry[k - 1] * x[k - 1];
}

#endif
