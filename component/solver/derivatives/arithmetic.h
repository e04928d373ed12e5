/* Arithmetic on terms, which records its own derivatives. */
#ifndef LM_SOLVER_DERIVATIVES_ARITHMETIC_H
#define LM_SOLVER_DERIVATIVES_ARITHMETIC_H

#include "solver/derivatives/tape.h"

LM_SEPARATE void add(tape *t, term to, double factor, term a) {
    if (to.value && a.value)
        accumulate((update){to.value, a.value, NULL, factor, wider(to, a).rows, to.step,
                            .from_step = a.step},
                   FORWARD);
    depend(t, to, factor, ZERO, a);
}

LM_SEPARATE void add_product(tape *t, term to, double factor, term a, term b) {
    if (!a.value || !b.value)
        return;
    if (to.value)
        accumulate((update){to.value, a.value, b.value, factor, wider(wider(to, a), b).rows,
                            to.step, a.step, b.step},
                   FORWARD);
    depend(t, to, factor, b, a);
    depend(t, to, factor, a, b);
}

LM_SEPARATE term multiply(tape *t, double factor, term a, term b) {
    const term made = new_term(t, wider(a, b), a.delta || b.delta);
    for (lm_index r = 0; r < made.rows; r++)
        made.value[r] = factor * a.value[r * a.step] * b.value[r * b.step];
    depend(t, made, factor, b, a);
    depend(t, made, factor, a, b);
    return made;
}

LM_INLINE term product(tape *t, double factor, term a, term b) {
    return a.value && b.value ? multiply(t, factor, a, b) : ZERO;
}

LM_SEPARATE term combine(tape *t, double of_a, term a, double of_b, term b) {
    const term made = new_term(t, wider(a, b), a.delta || b.delta);
    for (lm_index r = 0; r < made.rows; r++)
        made.value[r] = of_a * value_at(a, r) + of_b * value_at(b, r);
    depend(t, made, of_a, ZERO, a);
    depend(t, made, of_b, ZERO, b);
    return made;
}

/* of_a x a + of_b x b. It may be one of the two itself. */
LM_INLINE term combined(tape *t, double of_a, term a, double of_b, term b) {
    if (!b.value && (!a.value || of_a == 1))
        return a;
    return !a.value && of_b == 1 ? b : combine(t, of_a, a, of_b, b);
}

LM_INLINE term sum(tape *t, term a, term b) {
    return combined(t, 1, a, 1, b);
}

LM_INLINE term difference(tape *t, term a, term b) {
    return combined(t, 1, a, -1, b);
}

enum { MOST_OPERANDS = 5 };

/* Returns a value, and writes its slope by each operand. */
typedef lm_real formula(const void *context, const lm_real *at, lm_real *by);

typedef struct {
    const void *context;
    term made, operands[MOST_OPERANDS];
} application;

LM_INLINE void load_operands(int count, const term *operands, lm_index r, lm_real *at) {
    LM_UNROLLED (o, count)
        at[o] = value_at(operands[o], r);
}

/* The slopes are found again, which costs less than their room in the cache. */
LM_INLINE void play_formula(tape *t, const application *restrict a, way w, formula *function,
                            int count) {
    if (w == BACKWARD && !rows_so_far(a->made))
        return;
    lm_real *rows[MOST_OPERANDS];
    bool is_reached = false;
    LM_UNROLLED (o, count)
        is_reached |= (rows[o] = operand(t, a->operands[o], w)) != NULL;
    if (!is_reached)
        return;
    lm_real *made = w == FORWARD ? rows_to_fill(t, a->made) : rows_so_far(a->made);
    for (lm_index r = 0; r < a->made.rows; r++) {
        lm_real at[MOST_OPERANDS];
        lm_real by[MOST_OPERANDS];
        lm_real own = w == FORWARD ? lm_all(0) : made[r];
        load_operands(count, a->operands, r, at);
        function(a->context, at, by);
        LM_UNROLLED (o, count)
            relate(w, &own, by[o], rows[o], r * a->operands[o].step);
        if (w == FORWARD)
            made[r] = own;
    }
}

/* Row by row. The context must last as long as the tape. */
LM_INLINE term apply(tape *t, formula *function, operation *play, const void *context, int count,
                     const term *operands) {
    term shape = PER_COLUMN;
    bool varies = false;
    LM_UNROLLED (o, count) {
        shape = wider(shape, operands[o]);
        varies |= operands[o].delta != NULL;
    }
    const term made = new_term(t, shape, varies);
    for (lm_index r = 0; r < made.rows; r++) {
        lm_real at[MOST_OPERANDS];
        lm_real by[MOST_OPERANDS];
        load_operands(count, operands, r, at);
        made.value[r] = function(context, at, by);
    }
    if (made.delta) {
        application *own = record_operation(t, play, sizeof *own);
        own->context = context;
        own->made = made;
        LM_UNROLLED (o, count)
            own->operands[o] = operands[o];
    }
    return made;
}

/* Starts a formula of so many operands, and defines the operation that plays it. */
#define FORMULA(name, count)                                                                       \
    LM_INLINE formula name;                                                                        \
    LM_SEPARATE void play_##name(tape *t, const void *context, way w) {                            \
        w == FORWARD ? play_formula(t, context, FORWARD, name, count)                              \
                     : play_formula(t, context, BACKWARD, name, count);                            \
    }                                                                                              \
    LM_INLINE lm_real name(const void *context __attribute__((unused)), const lm_real *at,         \
                           lm_real *by)
#define APPLY(t, function, context, ...)                                                           \
    apply(t, function, play_##function, context,                                                   \
          (int)(sizeof(term[]){__VA_ARGS__} / sizeof(term)), (term[]){__VA_ARGS__})

FORMULA(divide, 2) {
    const lm_real divisor = lm_max(at[1], lm_all(*(const double *)context));
    by[0] = lm_where(lm_less(lm_all(0), divisor), 1 / divisor);
    by[1] = -(at[0] * by[0]) * by[0];
    return at[0] * by[0];
}

LM_SEPARATE term divided(tape *t, term a, term b, const double *least) {
    return APPLY(t, divide, least, a, b);
}

/* a / b, or 0 where b is not positive. */
LM_INLINE term quotient(tape *t, term a, term b) {
    static const double least = 0;
    return a.value ? divided(t, a, b, &least) : ZERO;
}

/* Over a length that is never quite zero. */
LM_INLINE term per_length(tape *t, term a, term length) {
    static const double least = LM_GAP / 2;
    return a.value ? divided(t, a, length, &least) : ZERO;
}

FORMULA(clip, 1) {
    const double sign = *(const double *)context;
    by[0] = sign * lm_max_slope(sign * at[0], lm_all(0));
    return lm_max(sign * at[0], lm_all(0));
}

LM_SEPARATE term clipped(tape *t, const double *sign, term a) {
    return APPLY(t, clip, sign, a);
}

/* max(a, 0) or, with a negative sign, max(-a, 0). */
LM_INLINE term positive_part(tape *t, int sign, term a) {
    static const double signs[] = {-1, 1};
    return a.value ? clipped(t, &signs[sign > 0], a) : ZERO;
}

FORMULA(measure, 4) {
    const lm_real size = lm_max(lm_sqrt(at[0] * at[0] + at[1] * at[1] + at[2] * at[2]), at[3]);
    const lm_real inverse = lm_where(lm_less(lm_all(0), size), 1 / size);
    LM_UNROLLED (o, 3)
        by[o] = at[o] * inverse;
    by[3] = lm_all(0);
    return size;
}

/* sqrt(vector^2 + creep^2), taken to be at least the constant `least`. */
LM_SEPARATE term size_of(tape *t, const term vector[LM_MAX_COMPONENTS], term creep, term least) {
    return APPLY(t, measure, NULL, vector[0], vector[1], creep, least);
}

#endif
