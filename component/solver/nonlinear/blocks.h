/* Velocities and 2 x 2 matrices. With one component, only the first entries are computed. */
#ifndef LM_SOLVER_NONLINEAR_BLOCKS_H
#define LM_SOLVER_NONLINEAR_BLOCKS_H

#include "base/choices.h"
#include "base/lanes.h"

typedef struct {
    lm_real of[LM_MAX_COMPONENTS];
} lm_pair;

typedef struct {
    lm_pair rows[LM_MAX_COMPONENTS];
} lm_block;

/* factor a + b */
LM_INLINE lm_pair lm_pair_sum(int components, lm_real factor, lm_pair a, lm_pair b) {
    return (lm_pair){{lm_fma(factor, a.of[0], b.of[0]),
                      components > 1 ? lm_fma(factor, a.of[1], b.of[1]) : lm_all(0)}};
}

LM_INLINE lm_pair lm_plus(int components, lm_pair a, lm_pair b) {
    return (lm_pair){{a.of[0] + b.of[0], components > 1 ? a.of[1] + b.of[1] : lm_all(0)}};
}

LM_INLINE lm_pair lm_minus(int components, lm_pair a, lm_pair b) {
    return (lm_pair){{a.of[0] - b.of[0], components > 1 ? a.of[1] - b.of[1] : lm_all(0)}};
}

LM_INLINE lm_pair lm_scaled(int components, lm_real factor, lm_pair a) {
    return (lm_pair){{factor * a.of[0], components > 1 ? factor * a.of[1] : lm_all(0)}};
}

LM_INLINE lm_pair lm_select_pair(lm_mask mask, lm_pair a, lm_pair b) {
    return (lm_pair){{lm_select(mask, a.of[0], b.of[0]), lm_select(mask, a.of[1], b.of[1])}};
}

LM_INLINE lm_real lm_inner(int components, lm_pair a, lm_pair b) {
    return components > 1 ? lm_fma(a.of[0], b.of[0], a.of[1] * b.of[1]) : a.of[0] * b.of[0];
}

LM_INLINE lm_real lm_length(int components, lm_pair a) {
    return components > 1 ? lm_sqrt(lm_inner(components, a, a)) : lm_abs(a.of[0]);
}

/* Within a factor of 1.5 of the length. */
LM_INLINE lm_real lm_extent(int components, lm_pair a) {
    return components > 1 ? lm_max(lm_abs(a.of[0]), lm_abs(a.of[1])) : lm_abs(a.of[0]);
}

LM_INLINE void lm_put_pair(int components, lm_pair *to, lm_pair a) {
    LM_UNROLLED (c, components)
        to->of[c] = a.of[c];
}

LM_INLINE void lm_put_block(int components, lm_block *to, lm_block m) {
    LM_UNROLLED (c, components)
        lm_put_pair(components, &to->rows[c], m.rows[c]);
}

LM_INLINE lm_pair lm_applied(int components, lm_block m, lm_pair a) {
    return (lm_pair){{lm_inner(components, m.rows[0], a), lm_inner(components, m.rows[1], a)}};
}

/* m + value I */
LM_INLINE lm_block lm_shifted(lm_block m, lm_real value) {
    m.rows[0].of[0] += value;
    m.rows[1].of[1] += value;
    return m;
}

/* factor a + b */
LM_INLINE lm_block lm_block_sum(int components, lm_real factor, lm_block a, lm_block b) {
    return (lm_block){{lm_pair_sum(components, factor, a.rows[0], b.rows[0]),
                       lm_pair_sum(components, factor, a.rows[1], b.rows[1])}};
}

/* a b' */
LM_INLINE lm_block lm_outer(int components, lm_pair a, lm_pair b) {
    return (lm_block){{lm_scaled(components, a.of[0], b), lm_scaled(components, a.of[1], b)}};
}

LM_INLINE lm_block lm_select_block(lm_mask mask, lm_block a, lm_block b) {
    return (lm_block){
        {lm_select_pair(mask, a.rows[0], b.rows[0]), lm_select_pair(mask, a.rows[1], b.rows[1])}};
}

LM_INLINE lm_pair lm_row_of_product(int components, lm_pair row, lm_block m) {
    const lm_pair first = lm_scaled(components, row.of[0], m.rows[0]);
    return components > 1 ? lm_pair_sum(components, row.of[1], m.rows[1], first) : first;
}

LM_INLINE lm_block lm_product(int components, lm_block a, lm_block b) {
    return (lm_block){
        {lm_row_of_product(components, a.rows[0], b), lm_row_of_product(components, a.rows[1], b)}};
}

LM_INLINE lm_block lm_inverse(int components, lm_block m) {
    const lm_real *a = m.rows[0].of;
    const lm_real *b = m.rows[1].of;
    if (components == 1)
        return (lm_block){{{{1 / a[0]}}}};
    const lm_real factor = 1 / lm_fma(a[0], b[1], -(a[1] * b[0]));
    return (lm_block){{{{factor * b[1], -factor * a[1]}}, {{-factor * b[0], factor * a[0]}}}};
}

/* x -> slope x + offset */
typedef struct {
    lm_block slope;
    lm_pair offset;
} lm_affine;

LM_INLINE lm_pair lm_at(int components, lm_affine map, lm_pair x) {
    return lm_plus(components, lm_applied(components, map.slope, x), map.offset);
}

LM_INLINE void lm_put_affine(int components, lm_affine *to, lm_affine map) {
    lm_put_block(components, &to->slope, map.slope);
    lm_put_pair(components, &to->offset, map.offset);
}

#endif
