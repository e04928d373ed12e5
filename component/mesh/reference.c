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

static const double segment_nodes[][2] = {{0, 0}, {1, 0}, {0.5, 0}};
static const double triangle_nodes[][2] = {{0, 0}, {1, 0}, {0, 1}, {0.5, 0}, {0.5, 0.5}, {0, 0.5}};
static const double square_nodes[][2] = {{0, 0},   {1, 0},   {1, 1},   {0, 1},    {0.5, 0},
                                         {1, 0.5}, {0.5, 1}, {0, 0.5}, {0.5, 0.5}};

/* The parabola that is 1 at `node`, one of 0, 1/2 and 1, and 0 at the other two. */
static double parabola(double node, double t, double *slope) {
    if (node == 0.5) {
        *slope = 4 - 8 * t;
        return 4 * t * (1 - t);
    }
    const double near = node == 0 ? 1 - t : t;
    *slope = (node == 0 ? -1 : 1) * (4 * near - 1);
    return near * (2 * near - 1);
}

static void quadratic_segment(const double at[2], double value[], double derivative[][2]) {
    for (int a = 0; a < 3; a++) {
        value[a] = parabola(segment_nodes[a][0], at[0], &derivative[a][0]);
        derivative[a][1] = 0;
    }
}

static void quadratic_triangle(const double at[2], double value[], double derivative[][2]) {
    double l[3];
    double d[3][2];
    linear_triangle(at, l, d);
    for (int a = 0; a < 3; a++) {
        const int b = (a + 1) % 3;
        const double slope = 4 * l[a] - 1;
        set_shape(a, l[a] * (2 * l[a] - 1), slope * d[a][0], slope * d[a][1], value, derivative);
        set_shape(3 + a, 4 * l[a] * l[b], 4 * (l[a] * d[b][0] + l[b] * d[a][0]),
                  4 * (l[a] * d[b][1] + l[b] * d[a][1]), value, derivative);
    }
}

static void biquadratic_square(const double at[2], double value[], double derivative[][2]) {
    for (int a = 0; a < 9; a++) {
        double f_u = 0;
        double g_v = 0;
        const double f = parabola(square_nodes[a][0], at[0], &f_u);
        const double g = parabola(square_nodes[a][1], at[1], &g_v);
        set_shape(a, f * g, f_u * g, f * g_v, value, derivative);
    }
}

static const int segment_facets[][LM_MAX_FACET_NODES] = {{0, 0}, {1, 1}};
static const int triangle_facets[][LM_MAX_FACET_NODES] = {{0, 1, 3}, {1, 2, 4}, {2, 0, 5}};
static const int square_facets[][LM_MAX_FACET_NODES] = {{0, 1, 4}, {1, 2, 5}, {2, 3, 6}, {3, 0, 7}};

#define SEGMENT                                                                                    \
    .dimension = 1, .corner_count = 2, .nodes = segment_nodes, .facets = segment_facets,           \
    .fine_rule = &segment_3, .geometry = &references[LAMINA_SEGMENT], .nodes_per_facet = 1,        \
    .facet_shares = {1}
#define TRIANGLE                                                                                   \
    .dimension = 2, .corner_count = 3, .nodes = triangle_nodes, .facets = triangle_facets,         \
    .fine_rule = &triangle_7, .geometry = &references[LAMINA_TRIANGLE]
#define SQUARE                                                                                     \
    .dimension = 2, .corner_count = 4, .nodes = square_nodes, .facets = square_facets,             \
    .fine_rule = &square_9, .geometry = &references[LAMINA_QUADRILATERAL]
#define LINEAR_SIDES .nodes_per_facet = 2, .facet_shares = {0.5, 0.5}
#define QUADRATIC_SIDES .nodes_per_facet = 3, .facet_shares = {1.0 / 6, 1.0 / 6, 4.0 / 6}

static const lm_reference references[LAMINA_QUADRATIC_QUADRILATERAL + 1] = {
    [LAMINA_SEGMENT] = {SEGMENT, .node_count = 2, .evaluate = linear_segment,
                        .mass_rule = &segment_2},
    [LAMINA_TRIANGLE] = {TRIANGLE, LINEAR_SIDES, .node_count = 3, .evaluate = linear_triangle,
                         .mass_rule = &triangle_3},
    [LAMINA_QUADRILATERAL] = {SQUARE, LINEAR_SIDES, .node_count = 4, .evaluate = bilinear_square,
                              .mass_rule = &square_4, .triangle = LAMINA_TRIANGLE},
    [LAMINA_QUADRATIC_SEGMENT] = {SEGMENT, .node_count = 3, .evaluate = quadratic_segment,
                                  .mass_rule = &segment_3},
    [LAMINA_QUADRATIC_TRIANGLE] = {TRIANGLE, QUADRATIC_SIDES, .node_count = 6,
                                   .evaluate = quadratic_triangle, .mass_rule = &triangle_7},
    [LAMINA_QUADRATIC_QUADRILATERAL] = {SQUARE, QUADRATIC_SIDES, .node_count = 9,
                                        .evaluate = biquadratic_square, .mass_rule = &square_9,
                                        .triangle = LAMINA_QUADRATIC_TRIANGLE},
};

const lm_reference *lm_reference_of(lamina_shape shape) {
    const size_t index = (size_t)shape;
    return index > 0 && index < sizeof references / sizeof *references ? &references[index] : NULL;
}
