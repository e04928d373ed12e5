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

/* Of a link, and the mass of the node below it. */
typedef struct {
    lm_block stiffness, from_above, from_below, mass;
} link_terms;

/* With `load` as minus the residual of a node and those above it, and `flux` at x = 0:
 *
 *     x_above = inverse (load_above - flux) + gain x_below,
 *     load_below = carry load_above + held flux - residual_below. */
typedef struct {
    lm_block stiffness, inverse, gain, carry, held;
    lm_block reached; /* the mass below, with all above eliminated */
} link_factors;

/* Those of all links. The last node has an inverse too. */
typedef struct {
    int size, links;
    double theta;
    lm_real *stiffness, *inverse, *gain, *carry, *held;
} factors;

/* By component. The old values enter through their jumps. */
typedef struct {
    term residual[LM_MAX_COMPONENTS], flux[LM_MAX_COMPONENTS], old[LM_MAX_COMPONENTS];
    term change[LM_MAX_COMPONENTS];
} sides;

LM_INLINE factors new_factors(tape *t, int size, int links, double theta) {
    const lm_index each = (lm_index)size * size * (links + 1);
    lm_real *rows = take_rows(t, 5 * each);
    return (factors){size,        links,           theta,           rows,
                     rows + each, rows + 2 * each, rows + 3 * each, rows + 4 * each};
}

LM_INLINE lm_block diagonal(lm_real value) {
    return (lm_block){{{{value, lm_all(0)}}, {{lm_all(0), value}}}};
}

/* Of a scalar's block. */
LM_INLINE lm_real number_of(lm_block block) {
    return block.rows[0].of[0];
}

LM_INLINE lm_real *entry_at(int size, lm_real *blocks, lm_index r, lm_index row, lm_index column) {
    return blocks + (r * size + row) * size + column;
}

LM_INLINE lm_block block_at(int size, lm_real *blocks, lm_index r, bool transposed) {
    lm_block block = {0};
    LM_UNROLLED (i, size)
        LM_UNROLLED (j, size)
            block.rows[i].of[j] =
                *entry_at(size, blocks, r, transposed ? j : i, transposed ? i : j);
    return block;
}

LM_INLINE void put_block(int size, lm_real *blocks, lm_index r, lm_block block) {
    LM_UNROLLED (i, size)
        LM_UNROLLED (j, size)
            *entry_at(size, blocks, r, i, j) = block.rows[i].of[j];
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

LM_INLINE link_factors factorize_link(int size, double theta, lm_block reached, link_terms link) {
    const lm_block forward = lm_block_sum(size, lm_all(theta), link.stiffness, link.from_above);
    const lm_block backward = lm_block_sum(size, lm_all(theta), link.stiffness, link.from_below);
    const lm_block inverse = lm_inverse(size, lm_block_sum(size, lm_all(1), reached, forward));
    const lm_block gain = lm_product(size, inverse, backward);
    return (link_factors){
        link.stiffness,
        inverse,
        gain,
        lm_product(size, forward, inverse),
        lm_product(size, reached, inverse),
        lm_block_sum(size, lm_all(1), link.mass, lm_product(size, reached, gain))};
}

LM_INLINE void put_factors(int size, const factors *a, lm_index r, link_factors made) {
    put_block(size, a->stiffness, r, made.stiffness);
    put_block(size, a->inverse, r, made.inverse);
    put_block(size, a->gain, r, made.gain);
    put_block(size, a->carry, r, made.carry);
    put_block(size, a->held, r, made.held);
}

/* blocks[r] x pair, or with the transpose if the way is backward. */
LM_INLINE lm_pair times(int size, way w, lm_real *blocks, lm_index r, lm_pair pair) {
    return lm_applied(size, block_at(size, blocks, r, w == BACKWARD), pair);
}

LM_INLINE lm_pair times_plus(int size, way w, lm_real *blocks, lm_index r, lm_pair pair,
                             lm_pair more) {
    return size == 1 ? lm_pair_sum(1, blocks[r], pair, more)
                     : lm_plus(size, times(size, w, blocks, r, pair), more);
}

/* The rows of the sides' deltas. NULL is zero, and in the transpose is not wanted. */
typedef struct {
    lm_real *residual[LM_MAX_COMPONENTS], *flux[LM_MAX_COMPONENTS], *old[LM_MAX_COMPONENTS];
    lm_real *change[LM_MAX_COMPONENTS];
} side_rows;

LM_INLINE void solve(int size, factors a, side_rows s) {
    lm_pair load = lm_minus(size, (lm_pair){0}, pair_at(size, s.residual, 0));
    for (lm_index r = 0; r < a.links; r++) {
        const lm_pair jump = lm_minus(size, pair_at(size, s.old, r), pair_at(size, s.old, r + 1));
        const lm_pair flux =
            times_plus(size, FORWARD, a.stiffness, r, jump, pair_at(size, s.flux, r));
        put_pair(size, s.change, r, times(size, FORWARD, a.inverse, r, lm_minus(size, load, flux)));
        load = times_plus(size, FORWARD, a.carry, r, load,
                          lm_minus(size, times(size, FORWARD, a.held, r, flux),
                                   pair_at(size, s.residual, r + 1)));
    }
    lm_pair x = times(size, FORWARD, a.inverse, a.links, load);
    put_pair(size, s.change, a.links, x);
    for (lm_index r = a.links - 1; r >= 0; r--) {
        x = times_plus(size, FORWARD, a.gain, r, x, pair_at(size, s.change, r));
        put_pair(size, s.change, r, x);
    }
}

/* From the gradient by the changes, which it overwrites, to those by the other sides. */
LM_INLINE void solve_transposed(int size, factors a, side_rows s) {
    lm_pair weight = pair_at(size, s.change, 0);
    for (lm_index r = 0; r < a.links; r++) {
        weight = times_plus(size, BACKWARD, a.gain, r, weight, pair_at(size, s.change, r + 1));
        put_pair(size, s.change, r + 1, weight);
    }
    const lm_pair none = {0};
    lm_pair by_residual = lm_minus(size, none, times(size, BACKWARD, a.inverse, a.links, weight));
    lm_pair by_jump_below = none;
    put_pair(size, s.residual, a.links, by_residual);
    for (lm_index r = a.links - 1; r >= 0; r--) {
        const lm_pair own =
            lm_minus(size, none, times(size, BACKWARD, a.inverse, r, pair_at(size, s.change, r)));
        const lm_pair by_flux = lm_minus(size, own, times(size, BACKWARD, a.held, r, by_residual));
        const lm_pair by_jump = times(size, BACKWARD, a.stiffness, r, by_flux);
        by_residual = times_plus(size, BACKWARD, a.carry, r, by_residual, own);
        put_pair(size, s.residual, r, by_residual);
        put_pair(size, s.flux, r, by_flux);
        put_pair(
            size, s.old, r + 1,
            lm_plus(size, pair_at(size, s.old, r + 1), lm_minus(size, by_jump_below, by_jump)));
        by_jump_below = by_jump;
    }
    put_pair(size, s.old, 0, lm_plus(size, pair_at(size, s.old, 0), by_jump_below));
}

#define BY_SIZE(function, size, ...)                                                               \
    ((size) == 1 ? function(1, __VA_ARGS__) : function(LM_MAX_COMPONENTS, __VA_ARGS__))

typedef struct {
    factors a;
    sides s;
} linear_system;

static void play_solve(tape *t, const void *context, way w) {
    const factors a = ((const linear_system *)context)->a;
    const sides *s = &((const linear_system *)context)->s;
    side_rows rows = {0};
    for (int c = 0; c < a.size; c++) {
        rows.residual[c] =
            w == FORWARD ? rows_so_far(s->residual[c]) : rows_to_fill(t, s->residual[c]);
        rows.flux[c] = w == FORWARD ? rows_so_far(s->flux[c]) : rows_to_fill(t, s->flux[c]);
        rows.old[c] = operand(t, s->old[c], w);
        rows.change[c] =
            w == FORWARD ? rows_to_fill(t, s->change[c]) : rows_to_add(t, s->change[c]);
    }
    if (w == FORWARD)
        BY_SIZE(solve, a.size, a, rows);
    else
        BY_SIZE(solve_transposed, a.size, a, rows);
}

LM_INLINE void record_solve(tape *t, const factors *a, const sides *s) {
    *(linear_system *)record_operation(t, play_solve, sizeof(linear_system)) =
        (linear_system){*a, *s};
}

#endif
