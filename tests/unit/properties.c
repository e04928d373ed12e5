/* What must hold for any data: seeded, over thicknesses of 0 and 1e-14 to 1e3, diffusivities of 0
 * to 1e2, and steps of any length. */
#include "host.h"

typedef struct {
    int n, columns;
    double *h, *kv, *kh, *bed, *q;
    double dt;
} draw;

static double thickness(int style) {
    if (style == 0)
        return log_uniform(0.1, 10);
    if (one_of(6) == 0)
        return 0;
    return style == 1 && one_of(3) ? log_uniform(0.1, 10) : log_uniform(1e-14, 1e3);
}

static double diffusivity(void) {
    return one_of(6) == 0 ? 0 : log_uniform(1e-12, 1e2);
}

static double value(int style) {
    if (style == 0)
        return uniform(-1, 1);
    return style == 1 ? uniform(30, 36) : one_of(4) == 0;
}

static draw random_draw(int columns, int most_layers) {
    const int n = 1 + one_of(most_layers);
    const int cells = columns * n;
    draw d = {n,
              columns,
              filled(cells, 0),
              filled(cells + columns, 0),
              filled(cells, 0),
              filled(columns, 0),
              filled(cells, 0),
              0};
    d.dt = one_of(10) ? log_uniform(1e-6, 1e12) : log_uniform(1e-100, 1e100);
    const int layering = one_of(3);
    const int values = one_of(3);
    for (int i = 0; i < columns; i++) {
        const bool dry = one_of(12) == 0;
        d.bed[i] = uniform(-10, 0);
        for (int cell = i * n; cell < (i + 1) * n; cell++) {
            d.h[cell] = dry ? 0 : thickness(layering);
            d.kh[cell] = diffusivity();
            d.q[cell] = value(values);
        }
    }
    for (int i = 0; i < cells + columns; i++)
        d.kv[i] = diffusivity();
    return d;
}

static host open_draw(const draw *d, const plane *mesh, const char *scheme, const char *solver) {
    host self = open_host(MPI_COMM_WORLD, mesh,
                          text("layers: {count: %d, thickness: h, bed: bed}\nscheme: {%s}\n"
                               "solver: {%s}\nfields: {q: {vertical_diffusivity: kv, "
                               "horizontal_diffusivity: kh}}\n# dt = %g",
                               d->n, scheme, solver, d->dt));
    bind_array(&self, "h", d->h, d->n);
    bind_array(&self, "bed", d->bed, 1);
    bind_array(&self, "kv", d->kv, d->n + 1);
    bind_array(&self, "kh", d->kh, d->n);
    bind_array(&self, "q", d->q, d->n);
    return self;
}

static void check_conserved(const host *self, const double *h, int layers, const double *before,
                            const double *after) {
    /* A vanished layer weighs 1e-120, which shows only where all else is zero. */
    const long double size = 1e-90 + fmaxl(total_of(self, h, before, layers, true),
                                           total_of(self, h, after, layers, true));
    const long double change =
        total_of(self, h, after, layers, false) - total_of(self, h, before, layers, false);
    assert_between((double)(change / size), -1e-13, 1e-13);
}

static void check_constant_stays(host *self, const draw *d) {
    const double *constant = filled(d->columns * d->n, uniform(-40, 40));
    memcpy(d->q, constant, (size_t)(d->columns * d->n) * sizeof *d->q);
    assert_ok(step_host(self, d->dt));
    assert_between(largest_difference(d->q, constant, d->columns * d->n), 0, 0);
}

static void check_no_new_extrema(int n, const double *before, const double *after) {
    double low = INFINITY;
    double high = -INFINITY;
    for (int k = 0; k < n; k++) {
        low = fmin(low, before[k]);
        high = fmax(high, before[k]);
    }
    const double round_off = 1e-14 * fmax(fabs(low), fabs(high));
    for (int k = 0; k < n; k++)
        assert_between(after[k], low == 0 ? 0 : low - round_off, high + round_off);
}

static const char *random_scheme(int trial) {
    return text("vertical: %s, theta: %g", vertical_schemes[trial % 5], trial / 5 % 2 ? 0.5 : 1.0);
}

TEST(columns_conserve_keep_constants_and_make_no_extrema) {
    const host one_column = {.total = 1, .areas = filled(1, 1)};
    for (int trial = 0; trial < 1000; trial++) {
        seed((uint64_t)trial);
        const plane mesh = bare_columns(70);
        const draw d = random_draw(mesh.count, 40);
        host self = open_draw(&d, &mesh, random_scheme(trial), "");
        const double *before = copy_of(d.q, mesh.count * d.n);
        assert_ok(step_host(&self, d.dt));
        for (int at = 0; at < mesh.count * d.n; at += d.n) {
            check_conserved(&one_column, d.h + at, d.n, before + at, d.q + at);
            if (trial % 10 == 0 || trial % 10 == 4)
                check_no_new_extrema(d.n, before + at, d.q + at);
        }
        check_constant_stays(&self, &d);
        close_host(&self);
    }
}

/* With neighbouring thicknesses 17 decades apart, a long step can be singular to round-off. GMRES
 * may then give up, but only so: by status, with nothing changed, and rarely. */
TEST(coupled_steps_conserve_at_any_tolerance_and_keep_constants) {
    const lamina_shape shapes[] = {LAMINA_SEGMENT, LAMINA_TRIANGLE, LAMINA_QUADRILATERAL};
    const int trials = world_size() == 1 ? 900 : 60;
    int given_up = 0;
    for (int trial = 0; trial < trials; trial++) {
        seed((uint64_t)trial);
        plane mesh = unit_mesh(shapes[trial % 3], trial % 3 ? 4 : 20, 0.2);
        if (trial % 7 == 6) {
            mesh = unit_mesh(shapes[trial % 3], trial % 3 ? 2 : 10, 0.2);
            mesh = quadratic(&mesh);
        }
        stretch(&mesh, log_uniform(1, 1e4));
        const draw d = random_draw(mesh.count, 6);
        const char *mass = one_of(4) ? "lumped" : "consistent";
        const char *scheme = text("%s, horizontal_mass: %s, horizontal: %s", random_scheme(trial),
                                  mass, one_of(4) ? "level" : "along-layer");
        const double tolerance = log_uniform(1e-12, 1e-1);
        const char *const preconditioners[] = {"layers", "columns", "multigrid", "auto"};
        const char *solver =
            text("tolerance: %g, preconditioner: %s", tolerance, preconditioners[one_of(4)]);
        host self = open_draw(&d, &mesh, scheme, solver);
        const double *before = copy_of(d.q, mesh.count * d.n);
        const lamina_status status = step_host(&self, d.dt);
        assert_true(status >= LAMINA_OK);
        if (status != LAMINA_OK) {
            given_up++;
            assert_memory_equal(before, d.q, (size_t)(mesh.count * d.n) * sizeof *before);
        }
        check_conserved(&self, d.h, d.n, before, d.q);
        check_constant_stays(&self, &d);
        close_host(&self);
    }
    assert_between(given_up, 0, 1 + trials / 50.0);
}

TEST_MAIN(true, T(columns_conserve_keep_constants_and_make_no_extrema),
          T(coupled_steps_conserve_at_any_tolerance_and_keep_constants))
