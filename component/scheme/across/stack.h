/* This folder has horizontal diffusion with one column in each lane: a stack is a vector of
 * columns, and a face joins two stacks lane by lane. A lane's bits depend on its own two columns
 * alone. Layers count from the bed. */
#ifndef LM_SCHEME_ACROSS_STACK_H
#define LM_SCHEME_ACROSS_STACK_H

#include "base/choices.h"
#include "base/lanes.h"

/* All are zero in a lane without water. */
typedef struct {
    lm_real first, end; /* the layers from the lowest that holds water to past the highest */
    lm_real low, high;  /* the elevations of its walls */
} lm_water;

/* An empty layer has high = low, and per_h = 0. */
typedef struct {
    lm_real low, high, per_h;
} lm_extent;

/* The least and the greatest of a layer's number over the lanes. */
typedef struct {
    lm_index least, greatest;
} lm_spread;

typedef struct {
    lm_index n;
    lm_water water;
    lm_mask wet;
    const lm_real *h; /* zero in empty and inactive layers */
    const lm_extent *extents;
    lm_spread outer[LM_WALL_COUNT]; /* of the walls' layers */
    /* Unless this is 0, its columns lie a lane on from those in its arrays, and the last of them
     * lies so many vectors further. So a row's next columns need no copy. */
    lm_index onward;
} lm_stack;

/* Of two vectors in turn, the lanes from the second on, and those from the first one's last on. */
#if LM_WIDTH == 8
#define LM_JOINED_LANES(a, b, skipped)                                                             \
    _mm512_castsi512_pd(                                                                           \
        _mm512_alignr_epi64(_mm512_castpd_si512(b), _mm512_castpd_si512(a), skipped))
#define LM_ONE_ONWARD(a, b) LM_JOINED_LANES(a, b, 1)
#define LM_ONE_BACK(a, b) LM_JOINED_LANES(a, b, 7)
#elif LM_WIDTH == 4
#define LM_ONE_ONWARD(a, b) _mm256_shuffle_pd(a, _mm256_permute2f128_pd(a, b, 0x21), 5)
#define LM_ONE_BACK(a, b) _mm256_shuffle_pd(_mm256_permute2f128_pd(a, b, 0x21), b, 5)
#elif LM_WIDTH == 2
#define LM_ONE_ONWARD(a, b) ((lm_real){(a)[1], (b)[0]})
#define LM_ONE_BACK(a, b) LM_ONE_ONWARD(a, b)
#else
#define LM_ONE_ONWARD(a, b) (b)
#endif

/* An entry of one of a stack's arrays, by its `onward`. */
LM_INLINE lm_real lm_seen(const lm_real *at, lm_index onward) {
    return onward ? (lm_real)LM_ONE_ONWARD(at[0], at[onward]) : *at;
}

LM_INLINE lm_real lm_thickness_in(const lm_stack *stack, lm_index k) {
    return lm_seen(stack->h + k, stack->onward);
}

LM_INLINE lm_extent lm_extent_in(const lm_stack *stack, lm_index k) {
    const lm_extent *at = stack->extents + k;
    const lm_index onward = stack->onward;
    return (lm_extent){lm_seen(&at->low, onward), lm_seen(&at->high, onward),
                       lm_seen(&at->per_h, onward)};
}

/* An array per layer, or with a `step` of 0 one value for all. */
typedef struct {
    const lm_real *at;
    lm_index step;
} lm_coefficient;

LM_INLINE lm_real lm_in_layer(lm_coefficient coefficient, lm_index k, lm_index onward) {
    return lm_seen(coefficient.at + k * coefficient.step, onward);
}

LM_INLINE lm_real lm_outer_layer(lm_water water, int wall) {
    return wall == LM_BOTTOM ? water.first : water.end - 1;
}

LM_INLINE lm_mask lm_is_outer(const lm_stack *stack, int wall, lm_index k) {
    return stack->wet & lm_equal(lm_outer_layer(stack->water, wall), lm_all((double)k));
}

#define LM_EACH_OUTER(k, stack, wall)                                                              \
    for (lm_index k = (stack)->outer[wall].least; (k) <= (stack)->outer[wall].greatest; (k)++)

LM_INLINE lm_stack lm_stack_of(lm_index n, lm_water water, const lm_real *h,
                               const lm_extent *extents) {
    lm_stack stack = {n, water, lm_less(water.first, water.end), h, .extents = extents};
    for (int wall = 0; wall < LM_WALL_COUNT; wall++) {
        const lm_real k = lm_outer_layer(water, wall);
        stack.outer[wall] =
            (lm_spread){(lm_index)lm_least_lane(lm_select(stack.wet, k, lm_all((double)n))),
                        (lm_index)lm_greatest_lane(lm_select(stack.wet, k, lm_all(-1)))};
    }
    return stack;
}

/* Each lane's value in its layer at a wall. */
LM_INLINE lm_real lm_at_wall(const lm_stack *stack, int wall, lm_coefficient values) {
    lm_real found = lm_all(0);
    LM_EACH_OUTER (k, stack, wall)
        found =
            lm_select(lm_is_outer(stack, wall, k), lm_in_layer(values, k, stack->onward), found);
    return found;
}

LM_INLINE lm_mask lm_is_finite(lm_real value) {
    return lm_at_most(lm_abs(value), lm_all(DBL_MAX));
}

LM_INLINE lm_mask lm_is_finite_size(lm_real value) {
    return lm_at_most(lm_all(0), value) & lm_at_most(value, lm_all(DBL_MAX));
}

#endif
