/* The update at the end of a Jacobi sweep. A kernel. */
#include "solver/krylov/jacobi.h"

#include "base/lanes.h"

/* Every width adds the squares up in the same order. */
enum { SUMS = 8, VECTORS = SUMS / LM_WIDTH };

/* Returns the residual. */
LM_INLINE lm_real relax_vector(const lm_jacobi *s, lm_index at, lm_real jx) {
    const lm_real x = lm_load(s->x + at);
    const lm_real load = lm_load(s->load + at);
    lm_real result = lm_fma(lm_all(s->of_jx), jx, s->of_x * x);
    result = lm_fma(lm_all(s->of_load), load, result);
    lm_store(s->result + at, lm_fma(lm_all(s->of_previous), lm_load(s->previous + at), result));
    return lm_fma(lm_all(s->damping), jx - x, load);
}

double LM_ENTRY(lm_jacobi_update)(const lm_jacobi *sweep, lm_index first, lm_index count,
                                  const double *jx) {
    const lm_jacobi own = *sweep;
    lm_real squares[VECTORS] = {0};
    for (lm_index done = 0; done < count; done += SUMS) {
        LM_UNROLLED (v, VECTORS) {
            const lm_index at = done + v * LM_WIDTH;
            const lm_real residual = lm_where(lm_first_lanes(count - at),
                                              relax_vector(&own, first + at, lm_load(jx + at)));
            squares[v] = lm_fma(residual, residual, squares[v]);
        }
    }
    double sum = 0;
    LM_UNROLLED (lane, SUMS)
        sum += lm_lane(squares[lane / LM_WIDTH], lane % LM_WIDTH);
    return sum;
}
