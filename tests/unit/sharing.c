/* Fields that share a factorization or their conductances, threads that share the faces, and fields
 * in single precision. */
#include "host.h"

enum { N = 9, COLUMNS = 70, CELLS = N * COLUMNS, TRACERS = 19 };

static double *step_tracers(const char *layers, const char *field, int first, int count,
                            bool diagnosed) {
    seed(4);
    const char *fields = "";
    for (int f = first; f < first + count; f++)
        fields =
            text("%s  t%d: {vertical_diffusivity: %s, surface: {flux: %d}, diagnostics: %s, %s}\n",
                 fields, f, f == 3 ? "0.1" : "kv", f % 3, diagnosed ? "true" : "false",
                 f % 2 ? field : "");
    const plane mesh = bare_columns(COLUMNS);
    host self =
        open_host(MPI_COMM_SELF, &mesh,
                  text("layers: {count: %d, thickness: h%s}\nfields:\n%s", N, layers, fields));
    double *h = random_values(CELLS, 0.01, 3);
    double *kv = random_values(CELLS + COLUMNS, 1e-3, 10);
    double *all = random_values(TRACERS * CELLS, -1, 9);
    memset(h + 16L * N, 0, sizeof(double[17][N]));
    h[50 * N + 2] = 0;
    bind_array(&self, "h", h, N);
    if (count > 1 || first != 3)
        bind_array(&self, "kv", kv, N + 1);
    for (ptrdiff_t f = first; f < first + count; f++)
        bind_array(&self, text("t%td", f), all + f * CELLS, N);
    assert_ok(step_host(&self, 2));
    close_host(&self);
    return all;
}

TEST(company_and_diagnostics_change_no_bit) {
    const char *const variants[][2] = {{"", ""},
                                       {"", "source: 1"},
                                       {"", "bottom: {value: 0}"},
                                       {", first: 2, last: 7", "interface_flux: 1"}};
    for (int v = 0; v < COUNT(variants); v++) {
        const double *together = step_tracers(variants[v][0], variants[v][1], 0, TRACERS, false);
        for (int f = 0; f < TRACERS; f++)
            assert_memory_equal(step_tracers(variants[v][0], variants[v][1], f, 1, f % 4 < 2) +
                                    (ptrdiff_t)f * CELLS,
                                together + (ptrdiff_t)f * CELLS, sizeof(double[CELLS]));
    }
}

enum { SIDE = 32, PLANE = SIDE * SIDE, SPREADING = 5 };

/* The first, the third and the last have the same conductances, and the last has open sides. */
static double *spread(const plane *mesh, const char *scheme, int threads, int first, int count) {
    static const char *const terms[SPREADING] = {
        "kv, horizontal_diffusivity: 1e-3", "kv, horizontal_diffusivity: 3e-3",
        "kv, horizontal_diffusivity: 1e-3", "1e-6, horizontal_diffusivity: 1e-3",
        "kv, horizontal_diffusivity: 1e-3, lateral: {value: 1}"};
    const char *fields = "";
    for (int f = first; f < first + count; f++)
        fields = text("%s  t%d: {vertical_diffusivity: %s}\n", fields, f, terms[f]);
    host self = open_host(MPI_COMM_SELF, mesh,
                          text("layers: {count: %d, thickness: h, bed: bed}\nscheme: {%s}\n"
                               "solver: {threads: %d}\nfields:\n%s",
                               N, scheme, threads, fields));
    seed(5);
    bind_array(&self, "h", random_values(PLANE * N, 0.5, 1), N);
    bind_array(&self, "bed", random_values(PLANE, -2, 0), 1);
    double *kv = random_values(PLANE * (N + 1), 1e-3, 1);
    double *all = random_values(SPREADING * PLANE * N, -1, 9);
    if (count > 1 || first != 3)
        bind_array(&self, "kv", kv, N + 1);
    for (ptrdiff_t f = first; f < first + count; f++)
        bind_array(&self, text("t%td", f), all + f * PLANE * N, N);
    assert_ok(step_host(&self, 0.2));
    close_host(&self);
    return all;
}

TEST(company_and_threads_change_no_bit_of_horizontal_diffusion) {
    const plane meshes[] = {as_cells(unit_mesh(LAMINA_QUADRILATERAL, SIDE - 1, 0)),
                            unit_mesh(LAMINA_TRIANGLE, SIDE - 1, 0.3)};
    const char *const schemes[] = {"", "horizontal_time: explicit",
                                   "horizontal: along-layer, horizontal_time: explicit"};
    for (int m = 0; m < COUNT(meshes); m++) {
        for (int s = 0; s < COUNT(schemes); s++) {
            const double *together = spread(&meshes[m], schemes[s], 3, 0, SPREADING);
            for (ptrdiff_t f = 0; f < SPREADING; f++)
                assert_memory_equal(spread(&meshes[m], schemes[s], 1, (int)f, 1) + f * PLANE * N,
                                    together + f * PLANE * N, sizeof(double[PLANE][N]));
        }
    }
}

/* The columns lie on either side of the thickness at which they count as dry, and on it. */
TEST(an_assembled_field_is_restored_when_a_later_one_fails) {
    const plane mesh = unit_mesh(LAMINA_SEGMENT, COLUMNS - 1, 0);
    host self =
        open_host(MPI_COMM_SELF, &mesh,
                  text("layers: {count: %d, thickness: h}\nscheme: {horizontal: along-layer}\n"
                       "fields: {a: {horizontal_diffusivity: 1, source: 1}, b: {source: 1e308}}",
                       N));
    const double thickness[] = {1, 1, 1e-20, 2e-100, 1e-100, 5e-101, 0};
    double h[CELLS];
    double old[CELLS];
    double *a = random_values(CELLS, 1, 2);
    for (int at = 0; at < CELLS; at++) {
        h[at] = thickness[at / N % COUNT(thickness)];
        old[at] = a[at];
    }
    bind_array(&self, "h", h, N);
    bind_array(&self, "a", a, N);
    bind_array(&self, "b", random_values(CELLS, 1, 2), N);
    assert_fails(step_host(&self, 100), LAMINA_OVERFLOW, "fields.b");
    assert_memory_equal(a, old, sizeof old);
    close_host(&self);
}

TEST(floats_are_computed_in_double_and_rounded_once) {
    for (int kh = 0; kh < 2; kh++) {
        const plane mesh = unit_mesh(LAMINA_SEGMENT, COLUMNS - 1, 0);
        host self = open_host(MPI_COMM_SELF, &mesh,
                              text("layers: {count: %d, thickness: h, order: top-down}\nfields: "
                                   "{q: {vertical_diffusivity: 1, "
                                   "horizontal_diffusivity: %d, surface: {flux: flux}}}",
                                   N, kh));
        float singles[2][N][COLUMNS];
        double doubles[2][N][COLUMNS];
        for (int at = 0; at < 2 * CELLS; at++)
            doubles[at / CELLS][at / COLUMNS % N][at % COLUMNS] =
                singles[at / CELLS][at / COLUMNS % N][at % COLUMNS] = (float)uniform(1, 1.01);
        double flux = 1;
        assert_ok(lamina_bind(self.instance, "flux", &flux, 0, 0));
        assert_ok(lamina_bind(self.instance, "h", &doubles[0][0][0], 1, COLUMNS));
        assert_ok(lamina_bind(self.instance, "q", &doubles[1][0][0], 1, COLUMNS));
        assert_ok(lamina_step(self.instance, 1e-3));
        assert_ok(lamina_bind_float(self.instance, "h", &singles[0][0][0], 1, COLUMNS));
        assert_ok(lamina_bind_float(self.instance, "q", &singles[1][0][0], 1, COLUMNS));
        assert_ok(lamina_step(self.instance, 1e-3));
        flux = 1e60;
        assert_fails(lamina_step(self.instance, 1e-3), LAMINA_OVERFLOW, "fields.q");
        for (int at = 0; at < CELLS; at++) /* to either neighbour, so that totals are kept */
            assert_near(singles[1][at / COLUMNS][at % COLUMNS],
                        doubles[1][at / COLUMNS][at % COLUMNS], 0x1p-23);
        close_host(&self);
    }
}

TEST_MAIN(true, T(company_and_diagnostics_change_no_bit),
          T(company_and_threads_change_no_bit_of_horizontal_diffusion),
          T(an_assembled_field_is_restored_when_a_later_one_fails),
          T(floats_are_computed_in_double_and_rounded_once))
