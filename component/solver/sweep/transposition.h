/* The transpose of the step's linear part, from the kept factors.
 *
 * A step is q' = q + stretch (inverse(A) B q - q), where B q is the right-hand side for u. So its
 * transpose takes x to x + stretch (B' z - x), with A' z = x. */
#ifndef LM_SOLVER_SWEEP_TRANSPOSITION_H
#define LM_SOLVER_SWEEP_TRANSPOSITION_H

#include "solver/sweep/substitution.h"

typedef struct {
    const pass *p;
    const member *field;
    lm_index j;
    row *x, *z;
} adjoint;

LM_INLINE lm_mask is_at(const adjoint *a, int end, lm_index r) {
    return lm_equal(a->p->t->water.ends[end].v[a->j], lm_all((double)r));
}

LM_INLINE lm_mask is_beyond(const adjoint *a, int end, lm_index r) {
    const tile *t = a->p->t;
    const lm_real edge = t->water.ends[end].v[a->j];
    return lies_within(&t->active, r, a->j) &
           (end == NEAR ? lm_less(lm_all((double)r), edge) : lm_less(edge, lm_all((double)r)));
}

/* The empty layers copy their outer layer, so here they add to it. */
LM_INLINE void gather_adjoint(const adjoint *a) {
    const tile *t = a->p->t;
    const lm_index j = a->j;
    lm_real beyond[2] = {0};
    for (lm_index r = t->active.outermost[NEAR]; r <= t->active.outermost[FAR]; r++)
        for (int end = NEAR; end <= FAR; end++)
            beyond[end] += lm_where(is_beyond(a, end, r), row_of(&a->field->q, r, j));
    for (lm_index r = t->water.outermost[NEAR]; r <= t->water.outermost[FAR]; r++) {
        a->x[r].v[j] = row_of(&a->field->q, r, j);
        for (int end = NEAR; end <= FAR; end++)
            a->x[r].v[j] +=
                lm_where(is_at(a, end, r), (1 - a->p->m->closures[end][j].opening) * beyond[end]);
    }
}

/* The gains and the carries change places. */
LM_INLINE void solve_transposed(const adjoint *a) {
    const extent *water = &a->p->t->water;
    const factor_rows *kept = &a->p->m->factors;
    const lm_index j = a->j;
    for (lm_index r = water->outermost[NEAR]; r <= water->outermost[FAR]; r++)
        a->z[r].v[j] = a->x[r].v[j] + lm_where(lm_less(water->ends[NEAR].v[j], lm_all((double)r)),
                                               kept->gain[r - 1].v[j] * a->z[r - 1].v[j]);
    for (lm_index r = water->outermost[FAR]; r >= water->outermost[NEAR]; r--)
        a->z[r].v[j] = lm_select(is_at(a, FAR, r), a->field->last_inverse.v[j] * a->z[r].v[j],
                                 kept->inverse[r].v[j] * a->z[r].v[j] +
                                     kept->carry[r].v[j] * a->z[r + 1].v[j]);
}

/* z, as the test functions weigh it over layer r. */
LM_INLINE lm_real weighed(const adjoint *a, lm_index r) {
    const factor_rows *kept = &a->p->m->factors;
    const lm_index j = a->j;
    const lm_real z = a->z[r].v[j];
    lm_real sum = z;
    for (int end = NEAR; end <= FAR; end++) {
        const lm_closure *closure = &a->p->m->closures[end][j];
        const lm_index other = end == NEAR ? r - 1 : r + 1;
        const lm_real given = end == NEAR ? share_of(a->p->m, kept->from_b, other, j)
                                          : share_of(a->p->m, kept->from_a, r, j);
        sum += lm_select(is_at(a, end, r), -closure->loss * z, given * (a->z[other].v[j] - z)) +
               lm_where(is_at(a, end, other), closure->reach * a->z[other].v[j]);
    }
    return sum;
}

LM_INLINE lm_real transposed_row(const adjoint *a, const layer_inputs *in, lm_index r) {
    const pass *p = a->p;
    const lm_index j = a->j;
    const layer_data data = read_layer(in, r, j);
    const lm_real own = memory_of(CAREFUL, in, data);
    lm_real result = (1 - p->stretch) * a->x[r].v[j] + p->stretch * own * weighed(a, r);
    for (int end = NEAR; end <= FAR; end++) {
        lm_real outer =
            p->stretch * (p->stretch - 1) * p->scheme.rate * a->field->walls[end][j].end_drag;
        if (p->t->has_empties[end]) {
            const stream z = stream_of(a->z);
            outer += (p->stretch - 1) * following(p, end, j) * p->t->empty_mass[end].v[j];
            result = lm_select(is_beyond(a, end, r),
                               following(p, end, j) * data.h * pick(p->t, &z, end, 0, j), result);
        }
        result += lm_where(is_at(a, end, r), outer * a->z[r].v[j]);
    }
    return a->field->tracer->content ? lm_where(lm_not(lm_vanished(data.h)), result / data.h)
                                     : result;
}

LM_SEPARATE void apply_transpose(const pass *p, member *field, const stream *to) {
    const tile *t = p->t;
    layer_inputs in;
    find_inputs(field->terms, p, field, &in);
    for (lm_index j = 0; j < LM_VECTORS; j++) {
        const adjoint a = {p, field, j, tile_array(t, MEAN), tile_array(t, CHANGE)};
        gather_adjoint(&a);
        solve_transposed(&a);
        wake seen = {0};
        for (lm_index r = t->active.outermost[NEAR]; r <= t->active.outermost[FAR]; r++) {
            const lm_mask active = lies_within(&t->active, r, j) & lm_mask_of(p->lanes[j]);
            const lm_real result = transposed_row(&a, &in, r);
            seen.size += lm_where(active, lm_abs(result));
            replace(to, r, j, active, result);
        }
        note_outcome(p, field, j, seen);
    }
}

#endif
