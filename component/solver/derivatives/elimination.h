/* The linear system of a step, and its transpose.
 *
 * A column is a chain of nodes from the surface down. The first and the last are the walls, and
 * link r lies between the nodes r and r + 1. With x a node's change over the step,
 *
 *     mass x + residual + (the flux in the link below) - (that above) = 0,
 *     flux = stiffness jump + from_above x_above - from_below x_below + known,
 *     jump = old_jump + theta (x_above - x_below).
 *
 * The coefficients are numbers or, for a vector with laws, 2 x 2 blocks. Jumps come from the
 * elimination itself, since across a thin layer or a plug a difference would be all round-off. */
#ifndef LM_SOLVER_DERIVATIVES_ELIMINATION_H
#define LM_SOLVER_DERIVATIVES_ELIMINATION_H

#include "solver/derivatives/tape.h"
#include "solver/nonlinear/blocks.h"

typedef struct {
    int size, links;
    double theta;
    lm_real *mass, *stiffness, *from_above, *from_below;
    lm_real *reached, *inverse; /* a node's mass with those above eliminated, and 1 / its pivot */
} matrix;

/* By component. NULL is zero, and in the transpose is not wanted. */
typedef struct {
    lm_real *residual[LM_MAX_COMPONENTS], *known[LM_MAX_COMPONENTS], *old_jump[LM_MAX_COMPONENTS];
    lm_real *change[LM_MAX_COMPONENTS];
    lm_real *jump; /* of a scalar, if it is wanted */
} sides;

struct implicit_step {
    matrix m;
    sides deltas;
};

LM_INLINE matrix new_matrix(tape *t, int size, int links, double theta) {
    const lm_index each = (lm_index)size * size * (links + 1);
    lm_real *rows = take_rows(t, 6 * each);
    return (matrix){size,           links,           theta,           rows,
                    rows + each,    rows + 2 * each, rows + 3 * each, rows + 4 * each,
                    rows + 5 * each};
}

LM_INLINE lm_real *coefficient(int size, lm_real *blocks, lm_index r, lm_index row,
                               lm_index column) {
    return blocks + (r * size + row) * size + column;
}

LM_INLINE lm_block block_at(int size, lm_real *blocks, lm_index r, bool transposed) {
    lm_block block = {0};
    LM_UNROLLED (i, size)
        LM_UNROLLED (j, size)
            block.rows[i].of[j] =
                *coefficient(size, blocks, r, transposed ? j : i, transposed ? i : j);
    return block;
}

LM_INLINE void put_block(int size, lm_real *blocks, lm_index r, lm_block block) {
    LM_UNROLLED (i, size)
        LM_UNROLLED (j, size)
            *coefficient(size, blocks, r, i, j) = block.rows[i].of[j];
}

LM_INLINE lm_pair pair_at(int size, lm_real *const *rows, lm_index r) {
    lm_pair pair = {0};
    LM_UNROLLED (c, size)
        pair.of[c] = rows[c] ? rows[c][r] : lm_all(0);
    return pair;
}

LM_INLINE void put_pair(int size, lm_real *const *rows, lm_index r, lm_pair pair) {
    LM_UNROLLED (c, size)
        if (rows[c])
            rows[c][r] = pair.of[c];
}

LM_INLINE void subtract_pair(int size, lm_real *const *rows, lm_index r, lm_pair pair) {
    put_pair(size, rows, r, lm_minus(size, pair_at(size, rows, r), pair));
}

/* What link r carries for a change of the node on one of its sides. */
LM_INLINE lm_block pull(int size, const matrix *m, lm_real *side, lm_index r, bool transposed) {
    return lm_block_sum(size, lm_all(m->theta), block_at(size, m->stiffness, r, transposed),
                        block_at(size, side, r, transposed));
}

LM_INLINE void factorize_blocks(int size, matrix m) {
    lm_block reached = block_at(size, m.mass, 0, false);
    for (lm_index r = 0; r < m.links; r++) {
        const lm_block inverse = lm_inverse(
            size, lm_block_sum(size, lm_all(1), reached, pull(size, &m, m.from_above, r, false)));
        put_block(size, m.reached, r, reached);
        put_block(size, m.inverse, r, inverse);
        const lm_block gain = lm_product(size, inverse, pull(size, &m, m.from_below, r, false));
        reached = lm_block_sum(size, lm_all(1), block_at(size, m.mass, r + 1, false),
                               lm_product(size, reached, gain));
    }
    put_block(size, m.inverse, m.links, lm_inverse(size, reached));
}

LM_INLINE void solve_blocks(int size, matrix m, sides s) {
    lm_pair load = lm_scaled(size, lm_all(-1), pair_at(size, s.residual, 0));
    for (lm_index r = 0; r < m.links; r++) {
        const lm_block inverse = block_at(size, m.inverse, r, false);
        const lm_pair given = pair_at(size, s.known, r);
        const lm_pair old_jump = pair_at(size, s.old_jump, r);
        const lm_pair flux =
            lm_at(size, (lm_affine){block_at(size, m.stiffness, r, false), given}, old_jump);
        const lm_pair moved = lm_applied(size, inverse, flux);
        const lm_pair kept = lm_applied(size, inverse, load);
        put_pair(size, s.change, r, lm_minus(size, kept, moved));
        if (size == 1 && s.jump)
            s.jump[r] = m.inverse[r] * (old_jump.of[0] * (m.reached[r] + m.from_above[r]) +
                                        m.theta * (load.of[0] - given.of[0]));
        const lm_pair arriving =
            lm_minus(size, lm_applied(size, block_at(size, m.reached, r, false), moved),
                     pair_at(size, s.residual, r + 1));
        load = lm_at(size, (lm_affine){pull(size, &m, m.from_above, r, false), arriving}, kept);
    }
    lm_pair x = lm_applied(size, block_at(size, m.inverse, m.links, false), load);
    put_pair(size, s.change, m.links, x);
    for (lm_index r = m.links - 1; r >= 0; r--) {
        if (size == 1 && s.jump)
            s.jump[r] -= m.theta * m.inverse[r] *
                         (m.reached[r] + (m.from_above[r] - m.from_below[r])) * x.of[0];
        const lm_block gain = lm_product(size, block_at(size, m.inverse, r, false),
                                         pull(size, &m, m.from_below, r, false));
        x = lm_at(size, (lm_affine){gain, pair_at(size, s.change, r)}, x);
        put_pair(size, s.change, r, x);
    }
}

/* From the gradient by the changes, which it overwrites, to those by the other sides. */
LM_INLINE void transpose_blocks(int size, matrix m, sides s) {
    lm_pair weight = pair_at(size, s.change, 0);
    for (lm_index r = 0; r < m.links; r++) {
        const lm_block gain = lm_product(size, pull(size, &m, m.from_below, r, true),
                                         block_at(size, m.inverse, r, true));
        weight = lm_at(size, (lm_affine){gain, pair_at(size, s.change, r + 1)}, weight);
        put_pair(size, s.change, r + 1, weight);
    }
    lm_pair multiplier = lm_applied(size, block_at(size, m.inverse, m.links, true), weight);
    subtract_pair(size, s.residual, m.links, multiplier);
    for (lm_index r = m.links - 1; r >= 0; r--) {
        const lm_block inverse = block_at(size, m.inverse, r, true);
        const lm_pair own = lm_applied(size, inverse, pair_at(size, s.change, r));
        const lm_block held = lm_product(size, inverse, block_at(size, m.reached, r, true));
        const lm_block carry = lm_product(size, inverse, pull(size, &m, m.from_above, r, true));
        const lm_pair jump = lm_minus(size, own, lm_applied(size, held, multiplier));
        multiplier = lm_at(size, (lm_affine){carry, own}, multiplier);
        subtract_pair(size, s.residual, r, multiplier);
        subtract_pair(size, s.known, r, jump);
        subtract_pair(size, s.old_jump, r,
                      lm_applied(size, block_at(size, m.stiffness, r, true), jump));
    }
}

#define BY_SIZE(function, m, ...)                                                                  \
    ((m)->size == 1 ? function(1, __VA_ARGS__) : function(LM_MAX_COMPONENTS, __VA_ARGS__))

LM_SEPARATE void factorize(const matrix *m) {
    BY_SIZE(factorize_blocks, m, *m);
}

LM_SEPARATE void solve(const matrix *m, const sides *s) {
    BY_SIZE(solve_blocks, m, *m, *s);
}

LM_SEPARATE void record_solve(tape *t, const matrix *m, const sides *deltas) {
    implicit_step *step =
        (implicit_step *)take_rows(t, (lm_index)sizeof *step / (lm_index)sizeof(lm_real) + 1);
    *step = (implicit_step){*m, *deltas};
    *t->next++ = (entry){.solve = step};
}

LM_SEPARATE void play_forward(const entry *first, const entry *end) {
    for (const entry *e = first; e < end; e++)
        if (e->solve)
            solve(&e->solve->m, &e->solve->deltas);
        else
            accumulate(*e, 1);
}

LM_SEPARATE void play_backward(const entry *first, const entry *end) {
    while (end > first) {
        const entry e = *--end;
        if (e.solve)
            BY_SIZE(transpose_blocks, &e.solve->m, e.solve->m, e.solve->deltas);
        else
            accumulate((entry){e.from, e.to, e.slope, e.factor, e.rows, e.from_step, e.to_step,
                               .slope_step = e.slope_step},
                       -1);
    }
}

#endif
