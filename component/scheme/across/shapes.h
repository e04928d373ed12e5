/* The parabolas of horizontal/parabola.h in a stack's layers. */
#ifndef LM_SCHEME_ACROSS_SHAPES_H
#define LM_SCHEME_ACROSS_SHAPES_H

#include "scheme/across/stack.h"
#include "scheme/horizontal/parabola.h"

/* Finite in every layer. */
typedef struct {
    lm_edges edges;
    lm_real least, greatest; /* of the means at the layer and next to it */
} lm_shape;

LM_INLINE lm_edges lm_seen_edges(const lm_edges *at, lm_index onward) {
    return (lm_edges){lm_seen(&at->bottom, onward), lm_seen(&at->top, onward)};
}

LM_INLINE lm_shape lm_seen_shape(const lm_shape *at, lm_index onward) {
    return (lm_shape){lm_seen_edges(&at->edges, onward), lm_seen(&at->least, onward),
                      lm_seen(&at->greatest, onward)};
}

/* At the interface under a layer, and the curvature within that layer. */
typedef struct {
    lm_real rise, gradient, curvature;
} lm_slope;

/* Room for n layers each. `slopes` has two more before, and three after. */
typedef struct {
    lm_slope *slopes;
    lm_real *h, *means;
    lm_shape *shapes;
} lm_shaping_room;

/* What these find beyond the water is never used. */
LM_INLINE void lm_find_slopes(const lm_stack *stack, const lm_real *x, lm_slope *slopes) {
    const lm_real *h = stack->h;
    lm_real below = lm_all(0);
    for (lm_index k = 1; k < stack->n; k++) {
        const lm_real rise = x[k] - x[k - 1];
        const lm_real gradient = lm_gradient(rise, h[k - 1], h[k]);
        slopes[k].rise = rise;
        slopes[k].gradient = gradient;
        slopes[k - 1].curvature =
            lm_curvature(below, gradient, h[k - 1 - (k > 1)] + h[k - 1] + h[k]);
        below = gradient;
    }
}

/* Two layers make one straight line. */
LM_INLINE lm_mask lm_bends(const lm_stack *stack) {
    return lm_less(stack->water.first + 2, stack->water.end);
}

LM_INLINE void lm_extend_to_wall(const lm_stack *stack, int wall, lm_slope *slopes) {
    const lm_index inward = wall == LM_BOTTOM ? 1 : -1;
    LM_EACH_OUTER (k, stack, wall) {
        const lm_mask here = lm_is_outer(stack, wall, k);
        lm_slope *at = slopes + k + (inward < 0);
        const lm_real gradient =
            lm_select(lm_bends(stack), at[2 * inward].gradient, at[inward].gradient);
        at->rise = lm_select(here, lm_rise_at_wall(stack->h[k], gradient), at->rise);
        slopes[k].curvature = lm_select(
            here, lm_where(lm_bends(stack), slopes[k + inward].curvature), slopes[k].curvature);
    }
}

LM_INLINE void lm_shape_interfaces(const lm_stack *stack, const lm_real *x, const lm_slope *slopes,
                                   lm_shape *shapes) {
    const lm_water water = stack->water;
    const lm_real *h = stack->h;
    lm_real bottom = lm_all(0);
    lm_real below = x[0];
    lm_real interface = lm_all(0);
    for (lm_index k = 1; k < stack->n; k++) {
        interface += 1;
        const lm_mask inner = lm_less(water.first, interface) & lm_less(interface, water.end);
        const lm_edges met = lm_edges_at_interface(
            slopes[k].rise, slopes[k].gradient,
            (lm_neighbour){h[k - 1], slopes[k - 1].curvature, slopes[k - 1].rise},
            (lm_neighbour){h[k], slopes[k].curvature, slopes[k + 1].rise});
        const lm_surroundings around =
            lm_surroundings_of(below, x[k - 1], lm_select(inner, x[k], x[k - 1]));
        shapes[k - 1] =
            (lm_shape){{bottom, lm_where(inner, met.top)}, around.least, around.greatest};
        bottom = lm_where(inner, met.bottom);
        below = lm_select(inner, x[k - 1], x[k]);
    }
    const lm_surroundings around = lm_surroundings_of(below, x[stack->n - 1], below);
    shapes[stack->n - 1] = (lm_shape){{bottom, lm_all(0)}, around.least, around.greatest};
}

LM_INLINE void lm_shape_wall(const lm_stack *stack, int wall, lm_shape *shapes) {
    const lm_mask has_next = lm_less(stack->water.first + 1, stack->water.end);
    LM_EACH_OUTER (k, stack, wall) {
        const lm_index next = wall == LM_BOTTOM ? k + (k + 1 < stack->n) : k - (k > 0);
        lm_edges *own = &shapes[k].edges;
        const lm_edges beside = {lm_where(lm_bends(stack), shapes[next].edges.bottom),
                                 lm_where(lm_bends(stack), shapes[next].edges.top)};
        lm_real *edge = wall == LM_BOTTOM ? &own->bottom : &own->top;
        *edge = lm_select(lm_is_outer(stack, wall, k) & has_next,
                          lm_edge_at_wall(wall == LM_BOTTOM ? own->top : own->bottom, stack->h[k],
                                          beside, stack->h[next]),
                          *edge);
    }
}

/* No layer within the water may be empty. */
LM_SEPARATE void lm_shape_water(const lm_stack *given, const lm_real *x, lm_slope *slopes,
                                lm_shape *shapes) {
    const lm_stack stack = *given;
    lm_find_slopes(&stack, x, slopes);
    lm_extend_to_wall(&stack, LM_BOTTOM, slopes);
    lm_extend_to_wall(&stack, LM_SURFACE, slopes);
    lm_shape_interfaces(&stack, x, slopes, shapes);
    lm_shape_wall(&stack, LM_BOTTOM, shapes);
    lm_shape_wall(&stack, LM_SURFACE, shapes);
}

/* Copies one lane of a layer, which has so many vectors. */
LM_INLINE void lm_copy_lane(void *to, const void *from, size_t vectors, size_t lane) {
    for (size_t at = lane * sizeof(double); at < vectors * sizeof(lm_real); at += sizeof(lm_real))
        memcpy((char *)to + at, (const char *)from + at, sizeof(double));
}

LM_INLINE bool lm_is_full(const lm_stack *stack, lm_index k, size_t lane) {
    return lm_lane(stack->h[k], (lm_index)lane) > 0;
}

/* Closes up one lane's layers that are not empty, from its first on; or opens them out again. */
LM_INLINE void lm_move_lane(const lm_stack *stack, size_t lane, bool closes, size_t vectors,
                            const void *from, void *to) {
    lm_index packed = (lm_index)lm_lane(stack->water.first, (lm_index)lane);
    for (lm_index k = packed; k < stack->n; k++) {
        if (!lm_is_full(stack, k, lane))
            continue;
        lm_copy_lane((lm_real *)to + (size_t)(closes ? packed : k) * vectors,
                     (const lm_real *)from + (size_t)(closes ? k : packed) * vectors, vectors,
                     lane);
        packed++;
    }
}

/* Parabolas meet across the empty layers within the water. `count` has the others. */
LM_SEPARATE void lm_shape_across_empties(const lm_stack *stack, lm_real count, const lm_real *x,
                                         lm_shaping_room room, lm_shape *shapes) {
    for (lm_index k = 0; k < stack->n; k++) {
        room.h[k] = room.means[k] = lm_all(0);
        shapes[k] = (lm_shape){.least = x[k], .greatest = x[k]};
    }
    for (size_t lane = 0; lane < LM_WIDTH; lane++) {
        lm_move_lane(stack, lane, true, 1, stack->h, room.h);
        lm_move_lane(stack, lane, true, 1, x, room.means);
    }
    lm_water water = stack->water;
    water.end = water.first + count;
    const lm_stack closed_up = lm_stack_of(stack->n, water, room.h, NULL);
    lm_shape_water(&closed_up, room.means, room.slopes, room.shapes);
    for (size_t lane = 0; lane < LM_WIDTH; lane++)
        lm_move_lane(stack, lane, false, sizeof *shapes / sizeof(lm_real), room.shapes, shapes);
}

/* `count` has each lane's layers that are not empty. */
LM_INLINE void lm_find_shapes(const lm_stack *stack, lm_real count, const lm_real *x,
                              lm_shaping_room room, lm_shape *shapes) {
    if (lm_any(lm_less(count, stack->water.end - stack->water.first)))
        lm_shape_across_empties(stack, count, x, room, shapes);
    else
        lm_shape_water(stack, x, room.slopes, shapes);
}

#endif
