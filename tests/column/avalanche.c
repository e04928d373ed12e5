/* Seeded granular columns: 1 to 50 unequal layers, depths of 1e-6 to 10 m, and steps of 1e-4 to 10
 * s. LAMINA_TEST_COLUMNS sets how many. */
#include "plain.h"

enum { BATCH = 20, NO_SLIP = 0, BEDS = 7 };
#define MU_S 0.38
#define MU_2 0.64

typedef struct {
    int n, components, bed;
    double dt;
    double *h, *u[2], *push[2], *gravity, *friction;
} flow;

/* At rest, sliding as a block, sheared, or in disorder. */
static void fill_column(const flow *f, int i) {
    const double depth = log_uniform(1e-6, 10);
    const double slope =
        one_of(4) ? uniform(0, 0.9) : one_of(2) * MU_S * (1 + uniform(-1e-3, 1e-3));
    const double speed = one_of(4) ? log_uniform(1e-3, 10) * sqrt(9.81 * depth) : 0;
    const double heading = f->components == 2 ? uniform(0, 2 * PI) : PI * (one_of(4) == 0);
    const int shape = one_of(4);
    double *h = f->h + (ptrdiff_t)i * f->n;
    double sum = 0;
    for (int k = 0; k < f->n; k++)
        sum += h[k] = log_uniform(1, i % 2 ? 2 : 30);
    f->gravity[i] = 9.81 / hypot(1, slope);
    f->push[0][i] = f->gravity[i] * slope;
    f->friction[i] = uniform(0, 1);
    for (int k = 0; k < f->n; k++) {
        const double size = speed * (shape == 0   ? 1
                                     : shape == 1 ? uniform(-1, 1)
                                                  : 1 - pow(1 - (k + 0.5) / f->n, 1.5));
        h[k] *= depth / sum;
        f->u[0][i * f->n + k] = size * cos(heading);
        f->u[1][i * f->n + k] =
            f->components == 2 ? size * sin(heading + (shape == 3) * 0.1 * k) : 0;
    }
}

static flow random_flow(void) {
    flow f = {1 + one_of(50), 1 + one_of(2), one_of(BEDS), .dt = log_uniform(1e-4, 10)};
    f.h = filled(BATCH * f.n, 0);
    f.gravity = filled(BATCH, 0);
    f.friction = filled(BATCH, 0);
    for (int c = 0; c < 2; c++) {
        f.u[c] = filled(BATCH * f.n, 0);
        f.push[c] = filled(BATCH, 0);
    }
    for (int i = 0; i < BATCH; i++)
        fill_column(&f, i);
    return f;
}

static void add_bed(call *c, const flow *f) {
    static const lamina_role roles[BEDS] = {
        LAMINA_ARG_BOTTOM_VALUE,          LAMINA_ARG_BOTTOM_FRICTION,    LAMINA_ARG_BOTTOM_FRICTION,
        LAMINA_ARG_BOTTOM_QUADRATIC_DRAG, LAMINA_ARG_BOTTOM_SLIP_LENGTH, LAMINA_ARG_BOTTOM_ROBIN,
        LAMINA_ARG_POULIQUEN_LENGTH};
    add(c, f->bed == NO_SLIP ? lamina_number(roles[NO_SLIP], 0)
                             : lamina_doubles(roles[f->bed], f->friction, 1, 0, 0));
    if (f->bed == 2)
        add_number(c, LAMINA_ARG_BOTTOM_VOELLMY, 1000);
    for (int p = 0; f->bed == 6 && p < 3; p++)
        add_number(c, LAMINA_ARG_POULIQUEN_MU_1 + p, VALUES(0.38, 0.59, 0.41)[p]);
}

static call call_of(const flow *f, lamina_scheme scheme) {
    call c = start_call(BATCH, f->n, f->h, scheme);
    add_array(&c, LAMINA_ARG_GRAVITY, f->gravity, 1);
    for (int p = 0; p < 4; p++)
        add_number(&c, LAMINA_ARG_MU_S + p, VALUES(MU_S, MU_2, 0.279, 1e-3)[p]);
    add_bed(&c, f);
    return c;
}

static void add_velocity(call *c, const flow *f) {
    for (int m = 0; m < f->components; m++) {
        add_array(c, m ? LAMINA_ARG_SECOND_COMPONENT : LAMINA_ARG_FIELD, f->u[m], f->n);
        add(c, lamina_doubles(LAMINA_ARG_SOURCE, f->push[m], 1, 0, 0));
    }
}

static void add_extras(call *c) {
    add_number(c, LAMINA_ARG_THETA, one_of(4) ? 1 : 0.5);
    add_number(c, LAMINA_ARG_STOPS, one_of(4) == 0);
    if (one_of(6) == 0) {
        add_number(c, LAMINA_ARG_SIDE_FRICTION, 0.18);
        add_number(c, LAMINA_ARG_WIDTH, log_uniform(0.01, 10));
    }
    if (one_of(6) == 0) {
        add_number(c, LAMINA_ARG_YIELD_STRESS, log_uniform(1e-4, 1));
        add_number(c, LAMINA_ARG_CONSISTENCY, log_uniform(1e-6, 1));
        add_number(c, LAMINA_ARG_FLOW_INDEX, log_uniform(0.2, 2));
    }
}

static int batches(void) {
    const char *asked = getenv("LAMINA_TEST_COLUMNS");
    return (int)((asked ? strtol(asked, NULL, 10) : 10000) / BATCH);
}

TEST(no_column_fails) {
    const lamina_scheme schemes[] = {LAMINA_MONOTONE,   LAMINA_LUMPED,   LAMINA_MONOTONE,
                                     LAMINA_HIGH_ORDER, LAMINA_MONOTONE, LAMINA_CONSISTENT,
                                     LAMINA_COMPACT};
    for (int trial = 0; trial < batches(); trial++) {
        seed((uint64_t)trial);
        const flow f = random_flow();
        call c = call_of(&f, schemes[trial % COUNT(schemes)]);
        add_extras(&c);
        add_velocity(&c, &f);
        set_context(text("trial %d", trial));
        for (int step = 0; step < 3; step++)
            assert_ok(run(&c, f.dt));
    }
}

/* The momentum that the layers above an interface have lost gives its stress. That must be the
 * law's where the grains shear, and within the yield stress elsewhere. */
static void check_stresses(const flow *f, double *const old[2], int i) {
    const double *h = f->h + (ptrdiff_t)i * f->n;
    double stress[2] = {0};
    double depth = 0;
    double noise = 0;
    for (int k = f->n - 1, cell = i * f->n + k; k >= 0; k--, cell--) {
        double jump[2];
        for (int m = 0; m < 2; m++) {
            stress[m] += h[k] * (f->push[m][i] + (old[m][cell] - f->u[m][cell]) / f->dt);
            jump[m] = f->u[m][cell] - (k ? f->u[m][cell - 1] : 0);
            noise += 1e-14 * h[k] * fabs(f->u[m][cell]) / f->dt;
        }
        depth += h[k];
        const double pressure = f->gravity[i] * depth;
        const double size = hypot(jump[0], jump[1]);
        const double shear = 2 * size / (h[k] + (k ? h[k - 1] : 0));
        const double inertial = shear * 1e-3 / sqrt(0.6 * pressure);
        const double law = (MU_S + (MU_2 - MU_S) * inertial / (0.279 + inertial)) * pressure;
        assert_between(hypot(stress[0], stress[1]), 0, law * (1 + 1e-4) + noise);
        for (int m = 0; m < 2 && shear > 1e-2 && size > 1e-7 * hypot(f->u[0][cell], f->u[1][cell]);
             m++)
            assert_near(stress[m], law * jump[m] / size, 1e-5 * law + noise);
    }
}

TEST(the_stresses_are_those_of_the_law) {
    for (int trial = 0; trial < batches() / 2; trial++) {
        seed((uint64_t)trial);
        flow f = random_flow();
        f.bed = NO_SLIP;
        double *const old[] = {copy_of(f.u[0], BATCH * f.n), copy_of(f.u[1], BATCH * f.n)};
        call c = call_of(&f, LAMINA_LUMPED);
        add_velocity(&c, &f);
        set_context(text("trial %d", trial));
        assert_ok(run(&c, f.dt));
        for (int i = 0; i < BATCH; i++)
            check_stresses(&f, old, i);
    }
}

TEST(a_column_has_the_same_bits_in_any_company) {
    for (int trial = 0; trial < 60; trial++) {
        seed((uint64_t)trial);
        const flow f = random_flow();
        const int cells = BATCH * f.n;
        double *const old[] = {copy_of(f.u[0], cells), copy_of(f.u[1], cells)};
        call c = call_of(&f, LAMINA_MONOTONE);
        add_extras(&c);
        add_velocity(&c, &f);
        assert_ok(run(&c, f.dt));
        const double *together = copy_of(f.u[0], cells);
        for (int m = 0; m < 2; m++)
            memcpy(f.u[m], old[m], (size_t)cells * sizeof(double));
        for (c.columns = 1; c.arguments[0].data != f.h + cells;) {
            assert_ok(run(&c, f.dt));
            for (lamina_argument *a = c.arguments; a < c.arguments + c.count; a++)
                a->data = a->data ? (const double *)a->data + a->strides[0] : NULL;
        }
        assert_between(largest_difference(f.u[0], together, cells), 0, 0);
    }
}

static int refuse(void *context, ptrdiff_t i, ptrdiff_t j, double speed, double depth,
                  double pressure, double *stress) {
    (void)context;
    *stress = i == 13 && j == 0 ? -1 : speed * depth + pressure;
    return 0;
}

TEST(bad_parameters_are_named_and_change_nothing) {
    seed(3);
    flow f = random_flow();
    f.bed = 1;
    const double *old = copy_of(f.u[0], BATCH * f.n);
    call good = call_of(&f, LAMINA_MONOTONE);
    add_velocity(&good, &f);
    double *limits = filled(BATCH, MU_2);
    limits[17] = 0.3;
    call c = good;
    c.arguments[4] = lamina_doubles(LAMINA_ARG_MU_2, limits, 1, 0, 0);
    assert_fails(run(&c, 1), LAMINA_BAD_DATA, "`mu_2` is 0.3 at (17, 0)|from mu_s");
    c.arguments[4] = lamina_number(LAMINA_ARG_COHESION, 1);
    assert_fails(run(&c, 1), LAMINA_BAD_ARGUMENT, "needs `mu_2`");
    c.arguments[4] = good.arguments[4];
    c.arguments[7] = lamina_bed_argument(&(lamina_bed_function){refuse, NULL});
    assert_fails(run(&c, 1), LAMINA_BAD_DATA, "the bed's law|(13, 0)");
    c.arguments[7] = lamina_number(LAMINA_ARG_MAX_ITERATIONS, 1);
    assert_fails(run(&c, 1), LAMINA_NOT_CONVERGED, "did not converge|max_iterations");
    f.friction[19] = NAN;
    assert_fails(run(&good, 1), LAMINA_BAD_DATA, "`bottom_friction` is nan at (19, 0)");
    assert_between(largest_difference(f.u[0], old, BATCH * f.n), 0, 0);
}

TEST_MAIN(T(no_column_fails), T(the_stresses_are_those_of_the_law),
          T(a_column_has_the_same_bits_in_any_company),
          T(bad_parameters_are_named_and_change_nothing))
