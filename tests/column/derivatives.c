/* lamina_gradient and lamina_tangent on the seeded families, and their lists of arguments. */
#include "family.h"
#include "variation.h"

enum { COLUMNS = 11 };

static void add_random(call *c, lamina_role role, int each, double low, double high) {
    add_array(c, role, random_values(c->columns * each, low, high), each);
}

static void maybe(call *c, lamina_role role, int each, double low, double high) {
    if (one_of(3) == 0)
        add_random(c, role, each, low, high);
}

typedef enum { FLUXES, VALUE, WITH_ROBIN, WITH_SLIP, LAYER_VALUE, WALL_KINDS } wall_kind;

static lamina_role at_wall(int wall, lamina_role bottom) {
    return bottom + wall * (LAMINA_ARG_SURFACE_FLUX - LAMINA_ARG_BOTTOM_FLUX);
}

static void add_wall(call *c, int wall, wall_kind kind, int components) {
    if (kind == WITH_ROBIN)
        add_random(c, at_wall(wall, LAMINA_ARG_BOTTOM_ROBIN), 1, 1e-5, 1e-1);
    if (kind == WITH_SLIP)
        add_random(c, at_wall(wall, LAMINA_ARG_BOTTOM_SLIP_LENGTH), 1, 1e-2, 10);
    if (kind != FLUXES)
        return;
    maybe(c, at_wall(wall, LAMINA_ARG_BOTTOM_DRAG), 1, 1e-5, 1e-2);
    maybe(c, at_wall(wall, LAMINA_ARG_BOTTOM_QUADRATIC_DRAG), 1, 1e-3, 1e-2);
    maybe(c, at_wall(wall, LAMINA_ARG_BOTTOM_ROUGHNESS), 1, 1e-4, 1e-2);
    if (components == 1)
        maybe(c, at_wall(wall, LAMINA_ARG_BOTTOM_PATANKAR_FLUX), 1, -1e-3, 1e-3);
}

static void add_diffusion(call *c, double largest, bool barriers) {
    const int form = one_of(3);
    double *kv = random_values(c->columns * (c->layers + 1), 1e-5 * largest, largest);
    for (int e = 0; e < c->columns * (c->layers + 1); e++)
        kv[e] *= !barriers || one_of(6) != 0;
    add_array(c, form == 0 ? LAMINA_ARG_CONDUCTANCE : LAMINA_ARG_DIFFUSIVITY, kv, c->layers + 1);
    if (form == 1)
        add_random(c, LAMINA_ARG_DISTANCE, c->layers + 1, 0.5, 20);
}

static void add_fields(call *c, int components, const wall_kind *walls, const double *h,
                       bool crosses) {
    const int n = c->layers;
    const bool relaxes = one_of(3) == 0;
    const bool content = one_of(4) == 0;
    if (relaxes)
        add_random(c, LAMINA_ARG_RELAXATION_RATE, n, 1e-6, 1e-3);
    add_number(c, LAMINA_ARG_CONTENT, content);
    for (int m = 0; m < components; m++) {
        double *q = random_values(c->columns * n, -0.5, 2);
        for (int e = 0; content && e < c->columns * n; e++)
            q[e] *= h[e];
        add_array(c, m ? LAMINA_ARG_SECOND_COMPONENT : LAMINA_ARG_FIELD, q, n);
        maybe(c, LAMINA_ARG_SOURCE, n, -1e-3, 1e-3);
        if (crosses)
            maybe(c, LAMINA_ARG_INTERFACE_FLUX, n + 1, -1e-3, 1e-3);
        if (relaxes)
            add_random(c, LAMINA_ARG_RELAXATION_TARGET, n, -1, 1);
        for (int wall = 0; wall < 2; wall++) {
            const lamina_role role = walls[wall] == FLUXES        ? LAMINA_ARG_BOTTOM_FLUX
                                     : walls[wall] == LAYER_VALUE ? LAMINA_ARG_BOTTOM_LAYER_VALUE
                                                                  : LAMINA_ARG_BOTTOM_VALUE;
            const double size = walls[wall] == FLUXES ? 1e-3 : 1;
            add_random(c, at_wall(wall, role), 1, -size, size);
        }
    }
}

/* Land and inactive layers hold NaN. Empty layers lie anywhere. Below a theta of 1, the values of
 * those without thickness do not count. */
static void roughen(call *c, double theta, double *h, double *counts) {
    const double film = one_of(2) ? 1e-10 : 1e-2;
    add_number(c, LAMINA_ARG_EMPTY_THICKNESS, 10 * film);
    const int n = c->layers;
    double *ends[] = {filled(c->columns, 0), filled(c->columns, 0), filled(c->columns, 0)};
    for (int i = 0; i < c->columns; i++) {
        ends[0][i] = one_of(6) != 0;
        ends[1][i] = one_of(1 + n / 3);
        ends[2][i] = n - 1 - one_of(1 + n / 3);
        for (int k = 0; k < n; k++) {
            const bool is_active = ends[0][i] != 0 && k >= ends[1][i] && k <= ends[2][i];
            const bool is_empty = k != n / 2 && one_of(5) == 0;
            h[i * n + k] = !is_active ? NAN : is_empty ? one_of(2) * film : h[i * n + k];
            counts[i * n + k] = is_active && (theta == 1 || h[i * n + k] > 0);
        }
    }
    for (int e = 0; e < 3; e++)
        add_array(c, LAMINA_ARG_MASK + e, ends[e], 1);
}

static void vary_random_call(tally *sums, bool rough) {
    const int n = 1 + one_of(12);
    const int components = 1 + one_of(2);
    const double theta = VALUES(1, 1, 0.5, 0.7, 0.2, 0)[one_of(rough ? 2 : 6)];
    double *h = one_of(4) ? random_values(COLUMNS * n, 0.5, 20) : filled(COLUMNS * n, 3);
    double *counts = filled(COLUMNS * n, 1);
    call c = start_call(COLUMNS, n, h, one_of(3) ? LAMINA_MONOTONE : LAMINA_LUMPED);
    if (rough)
        roughen(&c, theta, h, counts);
    add_number(&c, LAMINA_ARG_THETA, theta);
    add_number(&c, LAMINA_ARG_TOP_DOWN, one_of(2));
    add_number(&c, LAMINA_ARG_IMPLICIT_SINKS, one_of(2));
    const bool barriers = one_of(2);
    add_diffusion(&c, theta < 0.5 ? 1e-3 : 1, barriers);
    maybe(&c, LAMINA_ARG_SINK, n, 1e-6, 1e-3);
    wall_kind walls[2];
    for (int wall = 0; wall < 2; wall++) {
        walls[wall] =
            one_of(2) ? FLUXES : (wall_kind)one_of(WALL_KINDS - (wall && (rough || n == 1)));
        add_wall(&c, wall, walls[wall], components);
    }
    maybe(&c, LAMINA_ARG_VELOCITY, n + 1, -1e-3, 1e-3);
    if (walls[0] == FLUXES && walls[1] == FLUXES)
        maybe(&c, LAMINA_ARG_SETTLING, n + 1, -1e-3, 2e-3);
    add_number(&c, LAMINA_ARG_DEPOSITING, walls[0] == FLUXES && one_of(2));
    /* A flux into an empty layer behind a barrier would drown the differences in round-off. */
    add_fields(&c, components, walls, h, !rough || !barriers);
    vary_each_input(&c, 600, counts, 1e-6, 1e-13, sums);
}

TEST(linear_steps_agree_with_central_differences) {
    tally sums = {0};
    seed(1);
    for (int k = 0; k < 300; k++)
        vary_random_call(&sums, false);
    judge(&sums, 31, 0, 1e-10);
}

TEST(rough_beds_agree_with_central_differences) {
    tally sums = {0};
    seed(2);
    for (int k = 0; k < 200; k++)
        vary_random_call(&sums, true);
    judge(&sums, 30, 0, 1e-10);
}

/* So that they are varied too. */
static void turn_numbers_into_arrays(call *c) {
    for (lamina_argument *at = c->arguments; at < c->arguments + c->count; at++)
        if (!at->data && at->role >= LAMINA_ARG_GRAVITY && at->role <= LAMINA_ARG_FULL_GRAVITY)
            *at = lamina_doubles(at->role, filled(c->columns, at->number), 1, 0, 0);
}

/* A column may lie too near a kink. Equal layers of a deposit lie on many. */
static void vary_granular_flows(bool layered) {
    tally sums = {0};
    for (int k = 0; k < 60;) {
        flow f = random_flow();
        if ((f.layering != UNIFORM) != layered || f.layering == DEPOSIT || f.n > 16)
            continue;
        f.scheme = k++ % 2 ? LAMINA_MONOTONE : LAMINA_LUMPED;
        f.inner_pores = false;
        /* The step joins such grains into one slab, which creeps a little otherwise than two. */
        f.stops |= f.layering == SEGREGATED;
        /* At a theta below 1, any shear in a plug may send its column to a theta of 1. */
        for (int e = 0; f.theta < 1 && e < BATCH * f.n; e++)
            f.u[0][e] *= 1 + 0.01 * (e % f.n);
        call c = call_of(&f);
        memmove(c.arguments + 2, c.arguments, (size_t)c.count * sizeof *c.arguments);
        c.arguments[0] = lamina_number(LAMINA_ARG_TOLERANCE, 1e-12);
        c.arguments[1] = lamina_number(LAMINA_ARG_POULIQUEN_BETA, 0.136);
        c.count += 2;
        if (f.bed != POULIQUEN)
            c.arguments[1] = lamina_number(LAMINA_ARG_DIFFUSIVITY, 0);
        double *first = filled(BATCH, 0);
        for (int i = 0; i < BATCH; i += 2)
            first[i] = one_of(f.n);
        add_array(&c, LAMINA_ARG_FIRST, first, 1);
        add_number(&c, LAMINA_ARG_TOP_DOWN, !f.pores && one_of(2));
        turn_numbers_into_arrays(&c);
        vary_each_input(&c, f.dt, NULL, 1e-4, 1e-11, &sums);
    }
    judge(&sums, 31, 0.01, 1e-8);
}

TEST(granular_steps_agree_with_central_differences) {
    seed(3);
    vary_granular_flows(false);
}

TEST(layered_materials_agree_with_central_differences) {
    seed(4);
    vary_granular_flows(true);
}

enum { NI = 19, NJ = 3, NK = 5, PLANE = NI * NJ, CELLS = PLANE * NK };

/* A tile with the layers slowest, land, a profile of kv, and two fields. */
typedef struct {
    double *h, *kv, *q, *water, *weights;
    call c;
} tile;

static lamina_argument in_tile(lamina_role role, const double *values) {
    return lamina_doubles(role, values, 1, NI, PLANE);
}

static tile random_tile(void) {
    tile t = {random_values(CELLS, 1, 9),      random_values(NK + 1, 1e-4, 1e-1),
              random_values(2 * CELLS, -1, 1), filled(PLANE, 1),
              random_values(2 * CELLS, -1, 1), .c = {.count = 0}};
    t.water[3] = 0;
    for (int k = 0; k < NK; k++)
        t.h[3 + k * PLANE] = t.weights[3 + k * PLANE] = NAN;
    add(&t.c, in_tile(LAMINA_ARG_THICKNESS, t.h));
    add(&t.c, in_tile(LAMINA_ARG_MASK, t.water));
    add(&t.c, lamina_doubles(LAMINA_ARG_DIFFUSIVITY, t.kv, 0, 0, 1));
    add(&t.c, in_tile(LAMINA_ARG_FIELD, t.q));
    add(&t.c, in_tile(LAMINA_ARG_FIELD, t.q + CELLS));
    return t;
}

static lamina_status gradient_of(const tile *t, int count, const lamina_argument *list) {
    return lamina_gradient(NI, NJ, NK, 600, t->c.count, t->c.arguments, count, list);
}

#define GRADIENT(t, ...)                                                                           \
    gradient_of(t, COUNT(((lamina_argument[]){__VA_ARGS__})), (lamina_argument[]){__VA_ARGS__})
#define WEIGHTS(t, field)                                                                          \
    lamina_number(LAMINA_ARG_FIELD, 0),                                                            \
        in_tile(LAMINA_ARG_RESULT, (t).weights + (ptrdiff_t)(field)*CELLS)

TEST(shared_inputs_get_the_sum_and_land_nothing) {
    const tile t = random_tile();
    double *each = filled(2 * (CELLS + PLANE), 0);
    double *profile = filled(NK + 1, 1);
    float inner[NK - 1] = {0};
    assert_ok(GRADIENT(&t, WEIGHTS(t, 0), in_tile(LAMINA_ARG_DIFFUSIVITY, each), WEIGHTS(t, 1),
                       in_tile(LAMINA_ARG_DIFFUSIVITY, each + CELLS + PLANE)));
    assert_ok(GRADIENT(&t, lamina_doubles(LAMINA_ARG_DIFFUSIVITY, profile, 0, 0, 1), WEIGHTS(t, 0),
                       WEIGHTS(t, 1)));
    assert_ok(GRADIENT(&t, lamina_inner(lamina_floats(LAMINA_ARG_DIFFUSIVITY, inner, 0, 0, 1)),
                       WEIGHTS(t, 0), WEIGHTS(t, 1)));
    for (int k = 0; k <= NK; k++) {
        double sum = 0;
        double size = 0;
        for (int e = 0; e < 2 * PLANE; e++) {
            const double own = each[e / PLANE * (CELLS + PLANE) + k * PLANE + e % PLANE];
            sum += own;
            size += fabs(own);
        }
        assert_near(each[3 + k * PLANE], 0, 0);
        assert_near(size > 0, k > 0 && k < NK, 0);
        assert_near(profile[k], 1 + sum, 1e-13 * size);
        if (size > 0)
            assert_near(inner[k - 1], sum, 1e-5 * size);
    }
}

/* Each of 480,000 cells adds dt, of which a float's own sum would lose a part. */
TEST(a_float_takes_a_long_sum) {
    enum { MANY = 60000, N = 8 };
    float by_source = 1;
    call c = start_call(MANY, N, filled(MANY * N, 2), LAMINA_LUMPED);
    add_number(&c, LAMINA_ARG_SOURCE, 0);
    add_array(&c, LAMINA_ARG_FIELD, filled(MANY * N, 1), N);
    const lamina_argument list[] = {lamina_floats(LAMINA_ARG_SOURCE, &by_source, 0, 0, 0),
                                    lamina_number(LAMINA_ARG_FIELD, 0),
                                    lamina_number(LAMINA_ARG_RESULT, 1)};
    assert_ok(lamina_gradient(MANY, 1, N, 0.1, c.count, c.arguments, 3, list));
    assert_near(by_source, 1 + 0.1 * MANY * N, 0.01);
}

TEST(weights_without_a_result_become_the_transposed_step) {
    tile t = random_tile();
    double *expected = copy_of(t.weights, 2 * CELLS);
    assert_ok(GRADIENT(&t, in_tile(LAMINA_ARG_FIELD, t.weights),
                       in_tile(LAMINA_ARG_FIELD, t.weights + CELLS)));
    t.c.count -= 2;
    add(&t.c, in_tile(LAMINA_ARG_FIELD, expected));
    add(&t.c, in_tile(LAMINA_ARG_FIELD, expected + CELLS));
    add_number(&t.c, LAMINA_ARG_TRANSPOSE, 1);
    assert_ok(lamina_diffuse(NI, NJ, NK, 600, t.c.count, t.c.arguments));
    for (int e = 0; e < 2 * CELLS; e++)
        if (e >= CELLS || e % PLANE != 3)
            assert_near(t.weights[e], expected[e], 1e-13);
    assert_near(isnan(t.weights[3]) != 0, 1, 0);
}

TEST(what_is_not_covered_is_refused_by_name) {
    const lamina_argument uncovered[] = {lamina_number(LAMINA_ARG_KH, 1),
                                         lamina_number(LAMINA_ARG_NEUTRAL_KH, 1),
                                         lamina_number(LAMINA_ARG_TWO_STAGE, 1),
                                         lamina_number(LAMINA_ARG_PARABOLIC_WALLS, 1),
                                         lamina_number(LAMINA_ARG_TRANSPOSE, 1),
                                         lamina_number(LAMINA_ARG_ON_INTERFACES, 1),
                                         lamina_number(LAMINA_ARG_LAGGED, 1),
                                         lamina_number(LAMINA_ARG_SCHEME, LAMINA_HIGH_ORDER),
                                         lamina_bed_argument(NULL)};
    for (int u = 0; u < COUNT(uncovered); u++) {
        tile t = random_tile();
        add(&t.c, uncovered[u]);
        assert_fails(GRADIENT(&t, WEIGHTS(t, 0), WEIGHTS(t, 1)), LAMINA_BAD_ARGUMENT,
                     text("`%s`|derivatives", name_of((int)uncovered[u].role)));
    }
}

TEST(a_failure_writes_nothing) {
    const tile t = random_tile();
    double *kept = filled(CELLS + PLANE, 7);
    const struct {
        lamina_argument wrong;
        const char *words;
    } cases[] = {{in_tile(LAMINA_ARG_THETA, kept), "no derivative by `theta`"},
                 {in_tile(LAMINA_ARG_SINK, kept), "`sink` needs that argument"},
                 {in_tile(LAMINA_ARG_DIFFUSIVITY, NULL), "`kv` is NULL"},
                 {in_tile(LAMINA_ARG_DIFFUSIVITY, t.h), "would overwrite `thickness`"},
                 {lamina_number(LAMINA_ARG_DIFFUSIVITY, 1), "`kv` is written"},
                 {in_tile(LAMINA_ARG_FIELD, kept), "2 fields|have 3"},
                 {in_tile((lamina_role)999, kept), "role 999"}};
    for (int k = 0; k < COUNT(cases); k++)
        assert_fails(GRADIENT(&t, in_tile(LAMINA_ARG_THICKNESS, kept), WEIGHTS(t, 0), WEIGHTS(t, 1),
                              cases[k].wrong),
                     LAMINA_BAD_ARGUMENT, cases[k].words);
    t.q[2 * CELLS - 1] = NAN;
    assert_fails(GRADIENT(&t, in_tile(LAMINA_ARG_THICKNESS, kept), WEIGHTS(t, 0), WEIGHTS(t, 1)),
                 LAMINA_BAD_DATA, "`q`|(18, 2, 4)");
    assert_near(largest_difference(kept, filled(CELLS, 7), CELLS), 0, 0);
}

TEST_MAIN(T(shared_inputs_get_the_sum_and_land_nothing),
          T(weights_without_a_result_become_the_transposed_step),
          T(what_is_not_covered_is_refused_by_name), T(a_float_takes_a_long_sum),
          T(a_failure_writes_nothing), T(linear_steps_agree_with_central_differences),
          T(rough_beds_agree_with_central_differences),
          T(granular_steps_agree_with_central_differences),
          T(layered_materials_agree_with_central_differences))
