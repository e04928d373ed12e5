/* Hosts' terms in combination: against finite volumes written here, and against their transpose. */
#include "plain.h"

enum { COLUMNS = 11 };
enum { FLUX, DRAG, VALUE, ROBIN, SLIP, LAYER_VALUE, WALL_KINDS };

typedef struct {
    int kind;
    double value, coefficient;
} wall;

typedef struct {
    int n;
    double dt, theta;
    bool content, implicit_sinks, conductance;
    double *h, *kv, *distance, *velocity, *flux, *source, *sink, *rate, *target;
    wall walls[2];
} column;

static double *sometimes(int count, double low, double high) {
    return one_of(2) ? random_values(count, low, high) : NULL;
}

static column draw_column(void) {
    const int n = 2 + one_of(12);
    column c = {n, log_uniform(10, 3000), one_of(2) ? 1 : uniform(0.5, 1), .content = !one_of(3)};
    c.implicit_sinks = one_of(2);
    c.conductance = !one_of(4);
    c.h = random_values(n, 0.3, 30);
    c.kv = random_values(n + 1, 1e-6, 0.1);
    c.kv[one_of(n + 1)] = 0;
    c.distance = c.conductance ? NULL : sometimes(n + 1, 1, 10);
    c.velocity = sometimes(n + 1, -1e-2, 1e-2);
    c.flux = sometimes(n + 1, -1e-4, 1e-4);
    c.source = sometimes(n, -1e-4, 1e-4);
    c.sink = sometimes(n, c.implicit_sinks ? -1e-4 : 0, 1e-3);
    c.rate = sometimes(n, 1e-6, 1e-2);
    c.target = random_values(n, -1, 1);
    for (int w = 0; w < 2; w++)
        c.walls[w] = (wall){one_of(WALL_KINDS), uniform(-1, 1), log_uniform(1e-4, 1e-1)};
    return c;
}

/* Every column of the call reads the same profile. */
static void add_profile(call *made, lamina_role role, const double *values) {
    if (values)
        add(made, lamina_doubles(role, values, 0, 0, 1));
}

static void add_wall(call *made, int w, wall given, bool forced) {
    const int shift = w * (LAMINA_ARG_SURFACE_FLUX - LAMINA_ARG_BOTTOM_FLUX);
    const lamina_role values[] = {LAMINA_ARG_BOTTOM_FLUX,  LAMINA_ARG_BOTTOM_FLUX,
                                  LAMINA_ARG_BOTTOM_VALUE, LAMINA_ARG_BOTTOM_VALUE,
                                  LAMINA_ARG_BOTTOM_VALUE, LAMINA_ARG_BOTTOM_LAYER_VALUE};
    const lamina_role coefficients[WALL_KINDS] = {[DRAG] = LAMINA_ARG_BOTTOM_DRAG,
                                                  [ROBIN] = LAMINA_ARG_BOTTOM_ROBIN,
                                                  [SLIP] = LAMINA_ARG_BOTTOM_SLIP_LENGTH};
    if (forced || given.kind > DRAG)
        add_number(made, values[given.kind] + shift,
                   forced * given.value * (given.kind <= DRAG ? 1e-4 : 1));
    if (coefficients[given.kind])
        add_number(made, coefficients[given.kind] + shift, given.coefficient);
}

/* Without `forced`, the step is linear in the field. */
static call describe(const column *c, lamina_scheme scheme, bool forced, const double *q) {
    call made = {COLUMNS, c->n, .count = 0};
    add_profile(&made, LAMINA_ARG_THICKNESS, c->h);
    add_number(&made, LAMINA_ARG_SCHEME, scheme);
    add_number(&made, LAMINA_ARG_THETA, c->theta);
    add_array(&made, LAMINA_ARG_FIELD, q, c->n);
    add_number(&made, LAMINA_ARG_CONTENT, c->content);
    add_number(&made, LAMINA_ARG_IMPLICIT_SINKS, c->implicit_sinks);
    add_profile(&made, c->conductance ? LAMINA_ARG_CONDUCTANCE : LAMINA_ARG_DIFFUSIVITY, c->kv);
    add_profile(&made, LAMINA_ARG_DISTANCE, c->distance);
    add_profile(&made, LAMINA_ARG_VELOCITY, c->velocity);
    add_profile(&made, LAMINA_ARG_INTERFACE_FLUX, forced ? c->flux : NULL);
    add_profile(&made, LAMINA_ARG_SOURCE, forced ? c->source : NULL);
    add_profile(&made, LAMINA_ARG_SINK, c->sink);
    add_profile(&made, LAMINA_ARG_RELAXATION_RATE, c->rate);
    if (c->rate)
        add_profile(&made, LAMINA_ARG_RELAXATION_TARGET, forced ? c->target : filled(c->n, 0));
    for (int w = 0; w < 2; w++)
        add_wall(&made, w, c->walls[w], forced);
    return made;
}

static double entry(const double *values, int k) {
    return values ? values[k] : 0;
}

static double conductance_at(const column *c, int k) {
    const double between = ((k > 0 ? c->h[k - 1] : 0) + (k < c->n ? c->h[k] : 0)) / 2;
    return c->kv[k] / (c->conductance ? 1 : c->distance ? c->distance[k] : between);
}

/* Adds to a layer's loss per unit of time. A slip length is that much more water to cross. */
static void add_wall_loss(const column *c, int w, row *outer) {
    const wall given = c->walls[w];
    const double inner = conductance_at(c, w * c->n), half = c->h[w ? c->n - 1 : 0] / 2;
    const double exchange[WALL_KINDS] = {[DRAG] = given.coefficient,
                                         [VALUE] = inner,
                                         [ROBIN] = inner / (1 + inner / given.coefficient),
                                         [SLIP] = inner / (1 + given.coefficient / half)};
    outer->own += exchange[given.kind];
    outer->load += given.value * (given.kind <= DRAG ? 1e-4 : exchange[given.kind]);
}

static row losses_of(const column *c, int k) {
    row loss = {.load = c->h[k] * entry(c->source, k) + entry(c->flux, k) - entry(c->flux, k + 1)};
    if (k > 0) {
        loss.below = -conductance_at(c, k) - fmax(entry(c->velocity, k), 0);
        loss.own += conductance_at(c, k) - fmin(entry(c->velocity, k), 0);
    } else
        add_wall_loss(c, 0, &loss);
    if (k < c->n - 1) {
        loss.above = -conductance_at(c, k + 1) + fmin(entry(c->velocity, k + 1), 0);
        loss.own += conductance_at(c, k + 1) + fmax(entry(c->velocity, k + 1), 0);
    } else
        add_wall_loss(c, 1, &loss);
    return loss;
}

static double *finite_volumes(const column *c, const double *given) {
    row *rows = keep((size_t)c->n, sizeof *rows);
    double *q = filled(c->n + 2, 0) + 1;
    for (int k = 0; k < c->n; k++)
        q[k] = c->content ? given[k] / c->h[k] : given[k];
    const long double late = c->dt * c->theta, early = c->dt - late;
    for (int k = 0; k < c->n; k++) {
        const row loss = losses_of(c, k);
        const long double decay = c->h[k] * (entry(c->sink, k) + entry(c->rate, k));
        const long double old = loss.below * q[k - 1] + loss.own * q[k] + loss.above * q[k + 1] +
                                (c->implicit_sinks ? 0 : decay * q[k]);
        rows[k] = (row){late * loss.below,
                        c->h[k] + late * loss.own + (c->implicit_sinks ? c->dt : late) * decay,
                        late * loss.above,
                        c->h[k] * q[k] - early * old +
                            c->dt * (loss.load + c->h[k] * entry(c->rate, k) * c->target[k])};
    }
    for (int w = 0; w < 2; w++)
        if (c->walls[w].kind == LAYER_VALUE)
            rows[w ? c->n - 1 : 0] = (row){0, 1, 0, c->walls[w].value};
    return solve_rows(rows, c->n);
}

TEST(lumped_is_finite_volumes_with_any_terms) {
    seed(1);
    for (int trial = 0; trial < 3000; trial++) {
        set_context(text("trial %d", trial));
        const column c = draw_column();
        const double *old = random_values(COLUMNS * c.n, -1, 1);
        double *q = copy_of(old, COLUMNS * c.n);
        const call made = describe(&c, LAMINA_LUMPED, true, q);
        assert_ok(run(&made, c.dt));
        for (int at = 0; at < COLUMNS * c.n; at += c.n)
            assert_between(largest_difference(q + at, finite_volumes(&c, old + at), c.n), 0, 1e-11);
    }
}

/* The upward flux of finite volumes, from u = theta q' + (1 - theta) q. */
static double flux_between(const column *c, const double *u, int k) {
    const double w = entry(c->velocity, k);
    return conductance_at(c, k) * (u[k - 1] - u[k]) + w * u[k - (w > 0)] + entry(c->flux, k);
}

static void check_budget(const column *c, lamina_scheme scheme, const double *old, const double *q,
                         const double *flux) {
    double *u = filled(c->n, 0);
    for (int k = 0; k < c->n; k++) {
        const double before = old[k] / (c->content ? c->h[k] : 1);
        u[k] = c->theta * q[k] + (1 - c->theta) * before;
        const double sunk = c->implicit_sinks ? q[k] : u[k];
        const double gain = entry(c->source, k) - entry(c->sink, k) * sunk +
                            entry(c->rate, k) * (c->target[k] - sunk);
        assert_near(flux[k] - flux[k + 1], c->h[k] * ((q[k] - before) / c->dt - gain), 1e-13);
        if (k > 0 && scheme == LAMINA_LUMPED)
            assert_near(flux[k], flux_between(c, u, k), 1e-13);
    }
    for (int w = 0; w < 2; w++) {
        const wall given = c->walls[w];
        const int edge = w ? c->n : 0;
        const double drag = given.kind == DRAG ? given.coefficient * u[edge - w] : 0;
        if (given.kind <= DRAG)
            assert_near(flux[edge],
                        entry(c->flux, edge) + (w ? -1 : 1) * (1e-4 * given.value - drag), 1e-13);
    }
}

TEST(the_fluxes_are_the_steps_own_and_close_each_budget) {
    seed(3);
    for (int trial = 0; trial < 2000; trial++) {
        set_context(text("trial %d", trial));
        const column c = draw_column();
        const lamina_scheme scheme = trial % 2 ? LAMINA_LUMPED : LAMINA_MONOTONE + trial / 2 % 5;
        const double *old = random_values(COLUMNS * c.n, -1, 1);
        double *q = copy_of(old, COLUMNS * c.n), *same = copy_of(old, COLUMNS * c.n);
        const double *flux = filled(COLUMNS * (c.n + 1), NAN);
        call made = describe(&c, scheme, true, same);
        assert_ok(run(&made, c.dt));
        made = describe(&c, scheme, true, q);
        add_array(&made, LAMINA_ARG_FLUX_RESULT, flux, c.n + 1);
        assert_ok(run(&made, c.dt));
        assert_between(largest_difference(q, same, COLUMNS * c.n), 0, 0);
        for (ptrdiff_t i = 0; i < COLUMNS; i++)
            check_budget(&c, scheme, old + i * c.n, q + i * c.n, flux + i * (c.n + 1));
    }
}

static double dot(const double *a, const double *b, int count) {
    double sum = 0;
    for (int k = 0; k < count; k++)
        sum += a[k] * b[k];
    return sum;
}

TEST(the_transpose_passes_the_dot_product_test) {
    seed(2);
    for (int trial = 0; trial < 3000; trial++) {
        set_context(text("trial %d", trial));
        const column c = draw_column();
        const bool has_film = trial % 12 < 2;
        if (trial % 12 < 4 && !c.content && c.n > 3)
            c.h[trial % 2 ? 0 : c.n - 1] = has_film * 1e-10;
        const int size = COLUMNS * c.n;
        const lamina_scheme scheme = LAMINA_MONOTONE + trial % 5;
        const double *x = random_values(size, -1, 1), *y = random_values(size, -1, 1);
        double *forward = copy_of(x, size), *backward = copy_of(y, size);
        const call step = describe(&c, scheme, false, forward);
        call transposed = describe(&c, scheme, true, backward);
        add_number(&transposed, LAMINA_ARG_TRANSPOSE, 1);
        assert_ok(run(&step, c.dt));
        assert_ok(run(&transposed, c.dt));
        assert_near(dot(y, forward, size), dot(x, backward, size), 1e-10);
    }
}

TEST_MAIN(T(lumped_is_finite_volumes_with_any_terms),
          T(the_fluxes_are_the_steps_own_and_close_each_budget),
          T(the_transpose_passes_the_dot_product_test))
