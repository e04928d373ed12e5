#include "mesh/reference.h"

/* Gauss-Legendre points on [0, 1]. */
#define TWO_A 0.21132486540518711775 /* (1 - 1 / sqrt 3) / 2 */
#define TWO_B (1 - TWO_A)
#define THREE_A 0.11270166537925831148 /* (1 - sqrt(3 / 5)) / 2 */
#define THREE_B (1 - THREE_A)
#define THREE_POINTS(y, weight)                                                                    \
    {{THREE_A, (y)}, (weight)*5 / 18}, {{0.5, (y)}, (weight)*8 / 18}, {                            \
        {THREE_B, (y)}, (weight)*5 / 18                                                            \
    }

/* The three points of a triangle that have two barycentric coordinates equal to `a`. */
#define ORBIT(a, weight)                                                                           \
    {{(a), (a)}, (weight)}, {{1 - 2 * (a), (a)}, (weight)}, {                                      \
        {(a), 1 - 2 * (a)}, (weight)                                                               \
    }
#define ROOT_15 3.87298334620741688518

static const lm_rule segment_2 = {2, {{{TWO_A, 0}, 0.5}, {{TWO_B, 0}, 0.5}}};
static const lm_rule segment_3 = {3, {THREE_POINTS(0, 1.0)}};
static const lm_rule square_4 = {4,
                                 {{{TWO_A, TWO_A}, 0.25},
                                  {{TWO_B, TWO_A}, 0.25},
                                  {{TWO_A, TWO_B}, 0.25},
                                  {{TWO_B, TWO_B}, 0.25}}};
static const lm_rule square_9 = {9,
                                 {THREE_POINTS(THREE_A, 5.0 / 18), THREE_POINTS(0.5, 8.0 / 18),
                                  THREE_POINTS(THREE_B, 5.0 / 18)}};
static const lm_rule triangle_3 = {3, {ORBIT(1.0 / 6, 1.0 / 6)}};
/* Radon's rule. */
static const lm_rule triangle_7 = {7,
                                   {{{1.0 / 3, 1.0 / 3}, 9.0 / 80},
                                    ORBIT((6 - ROOT_15) / 21, (155 - ROOT_15) / 2400),
                                    ORBIT((6 + ROOT_15) / 21, (155 + ROOT_15) / 2400)}};

static void set_shape(int node, double f, double f_u, double f_v, double value[],
                      double derivative[][2]) {
    value[node] = f;
    derivative[node][0] = f_u;
    derivative[node][1] = f_v;
}

static void linear_segment(const double at[2], double value[], double derivative[][2]) {
    set_shape(0, 1 - at[0], -1, 0, value, derivative);
    set_shape(1, at[0], 1, 0, value, derivative);
}

static void linear_triangle(const double at[2], double value[], double derivative[][2]) {
    set_shape(0, 1 - at[0] - at[1], -1, -1, value, derivative);
    set_shape(1, at[0], 1, 0, value, derivative);
    set_shape(2, at[1], 0, 1, value, derivative);
}

static void bilinear_square(const double at[2], double value[], double derivative[][2]) {
    const double u = at[0];
    const double v = at[1];
    set_shape(0, (1 - u) * (1 - v), v - 1, u - 1, value, derivative);
    set_shape(1, u * (1 - v), 1 - v, -u, value, derivative);
    set_shape(2, u * v, v, u, value, derivative);
    set_shape(3, (1 - u) * v, -v, 1 - u, value, derivative);
}

static const lm_reference references[] = {
    [LAMINA_SEGMENT] = {.dimension = 1,
                        .node_count = 2,
                        .nodes = {{0, 0}, {1, 0}},
                        .facet_count = 2,
                        .nodes_per_facet = 1,
                        .facets = {{0}, {1}},
                        .evaluate = linear_segment,
                        .mass_rule = &segment_2,
                        .fine_rule = &segment_3},
    [LAMINA_TRIANGLE] = {.dimension = 2,
                         .node_count = 3,
                         .nodes = {{0, 0}, {1, 0}, {0, 1}},
                         .facet_count = 3,
                         .nodes_per_facet = 2,
                         .facets = {{0, 1}, {1, 2}, {2, 0}},
                         .evaluate = linear_triangle,
                         .mass_rule = &triangle_3,
                         .fine_rule = &triangle_7},
    [LAMINA_QUADRILATERAL] = {.dimension = 2,
                              .node_count = 4,
                              .nodes = {{0, 0}, {1, 0}, {1, 1}, {0, 1}},
                              .facet_count = 4,
                              .nodes_per_facet = 2,
                              .facets = {{0, 1}, {1, 2}, {2, 3}, {3, 0}},
                              .evaluate = bilinear_square,
                              .mass_rule = &square_4,
                              .fine_rule = &square_9},
};

const lm_reference *lm_reference_of(lamina_shape shape) {
    const size_t index = (size_t)shape;
    return index > 0 && index < sizeof references / sizeof *references ? &references[index] : NULL;
}
