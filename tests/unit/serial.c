/* A host that never starts MPI. */
#define _GNU_SOURCE /* NOLINT: for MAP_NORESERVE */
#include "testing.h"

#include <pthread.h>
#include <sys/mman.h>

typedef struct {
    int n, scheme;
    double dt, theta;
    lamina_condition conditions[2];
    double data[2];
    double *h, *kv, *source, *sink, *rate, *target, *q;
} column;

static column random_column(int trial, bool vanishing) {
    const int n = trial % 50 == 49 ? 300 : 1 + one_of(12);
    column c = {n,
                trial % 4,
                log_uniform(0.1, 1e3),
                one_of(2) ? 1 : uniform(0.5, 1),
                {(lamina_condition)(1 + one_of(2)), (lamina_condition)(1 + one_of(2))},
                {uniform(-1, 1), uniform(-1, 1)},
                random_values(n, 0.1, 10),
                random_values(n + 1, 1e-4, 1),
                random_values(n, -1e-2, 1e-2),
                random_values(n, 1e-5, 1e-1),
                random_values(n, 1e-5, 1e-1),
                random_values(n, -3, 3),
                random_values(n, -3, 3)};
    for (int k = 0; vanishing && k <= n; k++) {
        c.kv[k] *= one_of(4) > 0;
        c.h[k % n] *= one_of(4) > 0;
    }
    return c;
}

static lamina_status step_column(const column *c, double *q) {
    return lamina_step_column(c->n, c->dt, c->theta, (lamina_scheme)(LAMINA_MONOTONE + c->scheme),
                              c->h, c->kv, c->conditions[0], c->data[0], c->conditions[1],
                              c->data[1], c->source, c->sink, c->rate, c->target, q);
}

/* What the finite-volume equation of layer k leaves over, for u = theta q' + (1 - theta) q. */
static double imbalance(const column *c, const double *after, int k) {
    double u[3] = {0};
    for (int j = k - 1; j <= k + 1; j++)
        if (j >= 0 && j < c->n)
            u[j - k + 1] = c->theta * after[j] + (1 - c->theta) * c->q[j];
    double inflow =
        c->h[k] * (c->source[k] - c->sink[k] * u[1] + c->rate[k] * (c->target[k] - u[1]));
    for (int side = 0, j = k - 1; side < 2; side++, j += 2) {
        if (j >= 0 && j < c->n)
            inflow += 2 * c->kv[k + side] * (u[j - k + 1] - u[1]) / (c->h[k] + c->h[j]);
        else if (c->conditions[side] == LAMINA_VALUE)
            inflow += 2 * c->kv[k + side] * (c->data[side] - u[1]) / c->h[k];
        else
            inflow += c->data[side];
    }
    return c->h[k] * (after[k] - c->q[k]) / c->dt - inflow;
}

static double size_of(const double *q, int n) {
    return 1 + largest_difference(q, filled(n, 0), n);
}

TEST(lumped_satisfies_the_finite_volume_equations) {
    for (int trial = 0; trial < 200; trial++) {
        const column c = random_column(trial, false);
        double *q = copy_of(c.q, c.n);
        assert_ok(lamina_step_column(c.n, c.dt, c.theta, LAMINA_LUMPED, c.h, c.kv, c.conditions[0],
                                     c.data[0], c.conditions[1], c.data[1], c.source, c.sink,
                                     c.rate, c.target, q));
        const double round_off = 1e-13 * size_of(q, c.n);
        for (int k = 0; k < c.n; k++)
            assert_near(imbalance(&c, q, k), 0, round_off);
    }
}

static double *step_instance(const column *c) {
    const char *const kinds[] = {[LAMINA_FLUX] = "flux", [LAMINA_VALUE] = "value"};
    const char *yaml = text(
        "{layers: {count: %d, thickness: h}, scheme: {vertical: %s, theta: %.17g}, fields: {q: {"
        "vertical_diffusivity: kv, source: f, sink: s, relaxation: {rate: r, target: v}, bottom: "
        "{%s: %.17g}, surface: {%s: %.17g}}}}",
        c->n, vertical_schemes[c->scheme], c->theta, kinds[c->conditions[0]], c->data[0],
        kinds[c->conditions[1]], c->data[1]);
    set_context(yaml);
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    assert_ok(lamina_mesh_create_columns(MPI_COMM_SELF, 1, &mesh));
    assert_ok(lamina_init_string(mesh, yaml, &instance));
    const char *const names[] = {"q", "h", "kv", "f", "s", "r", "v"};
    double *const arrays[] = {
        copy_of(c->q, c->n), c->h, c->kv, c->source, c->sink, c->rate, c->target};
    for (int i = 0; i < COUNT(names); i++)
        assert_ok(lamina_bind(instance, names[i], arrays[i], 0, 1));
    assert_ok(lamina_step(instance, c->dt));
    lamina_finalize(&instance);
    lamina_mesh_destroy(&mesh);
    return arrays[0];
}

TEST(the_column_entry_agrees_with_an_instance) {
    for (int trial = 0; trial < 1600; trial++) {
        const column c = random_column(trial, trial >= 400);
        double *q = copy_of(c.q, c.n);
        assert_ok(step_column(&c, q));
        assert_between(largest_difference(q, step_instance(&c), c.n), 0, 1e-12 * size_of(q, c.n));
    }
}

TEST(a_bad_column_is_named_and_left_alone) {
    column c = random_column(49, false);
    double *q = copy_of(c.q, c.n);
    c.kv[300] = -1;
    assert_fails(step_column(&c, q), LAMINA_BAD_DATA, "`kv`|entry 300");
    c.kv[300] = 1;
    c.source[7] = 1e308;
    c.h[7] = 1e3;
    assert_fails(step_column(&c, q), LAMINA_OVERFLOW, "overflows");
    c.theta = 0;
    assert_fails(step_column(&c, q), LAMINA_BAD_ARGUMENT, "theta");
    c.target = NULL;
    assert_fails(step_column(&c, q), LAMINA_BAD_ARGUMENT, "target");
    assert_memory_equal(q, c.q, sizeof(double[300]));
}

static void *march(void *given) {
    const column *c = given;
    for (int step = 0; step < 2000; step++)
        if (step_column(c, c->q) != LAMINA_OK)
            return NULL;
    return given;
}

TEST(threads_do_not_disturb_each_other) {
    enum { THREADS = 4 };
    column together[THREADS];
    column alone[THREADS];
    pthread_t threads[THREADS];
    for (int t = 0; t < THREADS; t++) {
        alone[t] = together[t] = random_column(48 + t, false);
        alone[t].dt = together[t].dt = 0.01;
        alone[t].q = copy_of(together[t].q, together[t].n);
        assert_non_null(march(&alone[t]));
    }
    for (int t = 0; t < THREADS; t++)
        assert_int_equal(pthread_create(&threads[t], NULL, march, &together[t]), 0);
    for (int t = 0; t < THREADS; t++) {
        assert_int_equal(pthread_join(threads[t], NULL), 0);
        assert_memory_equal(alone[t].q, together[t].q, (size_t)alone[t].n * sizeof(double));
    }
}

/* Only the pages that hold a value are ever touched. */
TEST(offsets_may_pass_two_to_the_31) {
    const ptrdiff_t far = (ptrdiff_t)1 << 31;
    const size_t bytes = (size_t)(far + 3) * sizeof(double);
    double *q = mmap(NULL, bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    assert_true(q != MAP_FAILED);
    lamina_mesh *mesh = NULL;
    assert_ok(lamina_mesh_create_cells(MPI_COMM_SELF, 2, (int64_t[]){0, 4 * far}, NULL, NULL,
                                       VALUES(1, 1), 1, (int64_t[]){0, 4 * far}, VALUES(1),
                                       VALUES(1), &mesh));
    for (int i = 0; i < 4; i++) {
        lamina *instance = NULL;
        assert_ok(lamina_init_string(mesh,
                                     text("{layers: {count: 2, thickness: 1}, scheme: {vertical: "
                                          "lumped}, fields: {q: {%s_diffusivity: 1}}}",
                                          i % 2 ? "vertical" : "horizontal"),
                                     &instance));
        assert_ok(lamina_bind(instance, "q", q, i < 2 ? far : 1, i < 2 ? 1 : far));
        q[0] = q[far + 1] = 0;
        q[1] = q[far] = 3;
        assert_ok(lamina_step(instance, 1));
        assert_near(q[far], 2, 1e-9);
        assert_near(q[far + 1], 1, 1e-9);
        lamina_finalize(&instance);
    }
    lamina_mesh_destroy(&mesh);
    munmap(q, bytes);
}

TEST_MAIN(false, T(offsets_may_pass_two_to_the_31), T(lumped_satisfies_the_finite_volume_equations),
          T(the_column_entry_agrees_with_an_instance), T(a_bad_column_is_named_and_left_alone),
          T(threads_do_not_disturb_each_other))
