/* Terms, which are profiles of a vector of columns, and the record of how they depend on each
 * other. */
#ifndef LM_SOLVER_DERIVATIVES_TAPE_H
#define LM_SOLVER_DERIVATIVES_TAPE_H

#include "base/lanes.h"
#include "solver/derivatives/derivatives.h"

/* A term's tangent, or the gradient by it. It is zero, and has no rows, until something adds to
 * it. So a direction costs only what it reaches. */
typedef struct {
    lm_real *rows;
    int count;
} delta;

/* A profile or, with a `step` of 0, one value a column. It is zero if it has no `value`, and
 * constant if it has no `delta`, in which its rows start at `first`. */
typedef struct {
    lm_real *value;
    delta *delta;
    int first, rows, step;
} term;

#define ZERO ((term){0})

typedef enum { FORWARD = 1, BACKWARD = -1 } way;

typedef struct tape tape;

/* Plays a part of the tape that has been written by hand. */
typedef void operation(tape *t, const void *context, way w);

/* In each row, to += factor x slope x from; unless it has an operation. */
typedef struct {
    term to, from;
    const lm_real *slope;
    double factor;
    int rows, slope_step;
    operation *play;
    const void *context;
} entry;

_Static_assert(sizeof(entry) <= LM_ENTRY_DOUBLES * sizeof(double) &&
                   sizeof(delta) <= LM_DELTA_DOUBLES * sizeof(double),
               "too small a tape");

struct tape {
    /* The next that are free. */
    lm_real *values;
    delta *deltas;
    entry *next;
    bool paused; /* new terms are constant */
};

/* In lm_tape_size doubles. */
LM_INLINE tape empty_tape(double *space) {
    double *deltas = space + (lm_index)LM_TAPE_ENTRIES * LM_ENTRY_DOUBLES;
    return (tape){(lm_real *)(deltas + (lm_index)LM_TAPE_DELTAS * LM_DELTA_DOUBLES),
                  (delta *)deltas, .next = (entry *)space};
}

LM_INLINE lm_real *take_rows(tape *t, lm_index rows) {
    return (t->values += rows) - rows;
}

/* For a term whose value nothing needs. */
LM_INLINE term new_delta(tape *t, int rows) {
    *t->deltas = (delta){NULL, rows};
    return (term){NULL, t->deltas++, 0, rows, 1};
}

/* With the shape of `like`, and no values yet. */
LM_INLINE term new_term(tape *t, term like, bool varies) {
    return (term){take_rows(t, like.rows),
                  varies && !t->paused ? new_delta(t, like.rows).delta : NULL, 0, like.rows,
                  like.step};
}

/* NULL while the delta is zero. */
LM_INLINE lm_real *rows_so_far(term a) {
    return a.delta && a.delta->rows ? a.delta->rows + a.first : NULL;
}

/* For a caller that writes all of them. */
LM_INLINE lm_real *rows_to_fill(tape *t, term a) {
    return a.delta->rows = take_rows(t, a.delta->count);
}

LM_INLINE void clear_rows(lm_real *rows, lm_index from, lm_index end) {
    for (lm_index r = from; r < end; r++)
        rows[r] = lm_all(0);
}

/* NULL for a constant. */
LM_INLINE lm_real *rows_to_add(tape *t, term a) {
    if (a.delta && !a.delta->rows)
        clear_rows(rows_to_fill(t, a), 0, a.delta->count);
    return rows_so_far(a);
}

/* The rows of an operand's delta, or NULL if nothing passes through it. */
LM_INLINE lm_real *operand(tape *t, term a, way w) {
    return w == FORWARD ? rows_so_far(a) : rows_to_add(t, a);
}

/* `to` has this slope by row r of an operand. Played backward, that row gains from `to`. */
LM_INLINE void relate(way w, lm_real *to, lm_real slope, lm_real *rows, lm_index r) {
    if (rows && w == FORWARD)
        *to = lm_fma(slope, rows[r], *to);
    else if (rows)
        rows[r] = lm_fma(slope, *to, rows[r]);
}

/* Returns room for the operation's context. */
LM_INLINE void *record_operation(tape *t, operation *play, size_t size) {
    void *context = take_rows(t, (lm_index)(size / sizeof(lm_real)) + 1);
    t->next->play = play;
    t->next++->context = context;
    return context;
}

LM_INLINE term profile_of(int rows) {
    return (term){.rows = rows, .step = 1};
}

#define PER_COLUMN ((term){.rows = 1})

LM_INLINE term wider(term a, term b) {
    return a.step || !b.value ? a : b;
}

LM_SEPARATE term new_zeros(tape *t, term like) {
    const term made = new_term(t, like, true);
    clear_rows(made.value, 0, made.rows);
    return made;
}

LM_INLINE term constant(tape *t, lm_real value) {
    const term made = new_term(t, PER_COLUMN, false);
    *made.value = value;
    return made;
}

LM_INLINE lm_real value_at(term a, lm_index r) {
    return a.value ? a.value[r * a.step] : lm_all(0);
}

LM_INLINE term slice(term a, int from, int rows) {
    if (!a.step)
        return a;
    return (term){a.value ? a.value + from : NULL, a.delta, a.first + from, rows, 1};
}

LM_INLINE term row_of(term a, int r) {
    a = slice(a, r, 1);
    a.step = 0;
    return a;
}

/* What lies on either side of each link, or of each layer. */
LM_INLINE term above(term a) {
    return slice(a, 0, a.rows - 1);
}

LM_INLINE term below(term a) {
    return slice(a, 1, a.rows - 1);
}

/* A `slope` of ZERO stands for 1. Where `to` is per column, it takes the sum of the rows. */
LM_SEPARATE void depend(tape *t, term to, double factor, term slope, term from) {
    if (to.delta && from.delta && !t->paused)
        *t->next++ = (entry){to,
                             from,
                             slope.value,
                             factor,
                             wider(wider(to, from), slope).rows,
                             .slope_step = slope.step};
}

/* to += factor x slope x from, in so many rows, where each array has its own step. */
typedef struct {
    lm_real *to;
    const lm_real *from, *slope;
    double factor;
    lm_index rows, to_step, from_step, slope_step;
} update;

LM_INLINE lm_real addend(update u, lm_index r) {
    const lm_real from = u.factor * u.from[r * u.from_step];
    return u.slope ? u.slope[r * u.slope_step] * from : from;
}

/* Row after row, so that `from` may be an earlier row of `to`. */
LM_INLINE void accumulate(update u, way w) {
    if (u.to_step == 0) {
        lm_real total = *u.to;
        for (lm_index r = 0; r < u.rows; r++)
            total += addend(u, r);
        *u.to = total;
        return;
    }
    for (lm_index left = u.rows, r = w == FORWARD ? 0 : left - 1; left > 0; left--, r += w)
        u.to[r] += addend(u, r);
}

LM_INLINE void pass_on(tape *t, const entry *e, term to, term from, way w) {
    update u = {NULL,    rows_so_far(from), e->slope,  e->factor,
                e->rows, to.step,           from.step, e->slope_step};
    if (!u.from)
        return;
    if (to.delta->rows || to.step == 0) {
        u.to = rows_to_add(t, to);
        accumulate(u, w);
        return;
    }
    lm_real *rows = rows_to_fill(t, to);
    clear_rows(rows, 0, to.first);
    for (lm_index r = 0; r < u.rows; r++)
        rows[to.first + r] = addend(u, r);
    clear_rows(rows, to.first + u.rows, to.delta->count);
}

LM_SEPARATE void play_forward(tape *t, const entry *first) {
    for (const entry *e = first; e < t->next; e++)
        if (e->play)
            e->play(t, e->context, FORWARD);
        else
            pass_on(t, e, e->to, e->from, FORWARD);
}

LM_SEPARATE void play_backward(tape *t, const entry *first) {
    for (const entry *e = t->next; e-- > first;)
        if (e->play)
            e->play(t, e->context, BACKWARD);
        else
            pass_on(t, e, e->from, e->to, BACKWARD);
}

#endif
