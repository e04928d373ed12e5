/* Diagnostics: fluxes with known values, and a budget that closes. */
#include "host.h"

enum { N = 4 };

/* Between fixed walls the steady flux is the difference over the resistance, and so is the same at
 * every interface; the dissipation is flux x difference. */
TEST(a_steady_flux_is_the_same_everywhere) {
    const plane mesh = bare_columns(3);
    for (int s = 0; s < 4; s++) {
        host self = open_host(MPI_COMM_WORLD, &mesh,
                              text("layers: {count: 4, thickness: h, order: top-down}\nscheme: "
                                   "{vertical: %s}\nfields: {q: "
                                   "{vertical_diffusivity: 2, bottom: {value: 1}, surface: {value: "
                                   "7}, diagnostics: true}}",
                                   vertical_schemes[s]));
        assert_ok(lamina_bind_const(self.instance, "h", VALUES(1, 2, 0, 0), 0, 1));
        bind_array(&self, "q", filled(3 * N, 0), N);
        assert_fails(lamina_get_statistic(self.instance, "q", LAMINA_CHANGE, VALUES(0)),
                     LAMINA_BAD_ARGUMENT, "no results");
        assert_ok(solve_host(&self));
        assert_between(largest_difference(diagnostic_of(&self, "q", LAMINA_INTERFACE_FLUX, N + 1),
                                          filled(15, -4), 15),
                       0, 1e-13);
        assert_between(largest_difference(diagnostic_of(&self, "q", LAMINA_DISSIPATION, N + 1),
                                          VALUES(4, 12, 8, 0, 0), 5),
                       0, 1e-13);
        assert_near(diagnostic_of(&self, "q", LAMINA_BED_STRESS, 1)[2], 4, 1e-13);
        assert_near(statistic_of(&self, "q", LAMINA_TOTAL_DISSIPATED), 3 * 24, 1e-12);
        assert_near(statistic_of(&self, "q", LAMINA_THROUGH_SURFACE), 3 * 4, 1e-12);
        close_host(&self);
    }
}

/* For finite volumes, the flux of a step is -kv dq/dz of the new values, and Robin's law holds. */
TEST(a_step_has_the_fluxes_of_its_laws) {
    const plane mesh = bare_columns(1);
    host self = open_host(MPI_COMM_WORLD, &mesh,
                          "layers: {count: 4, thickness: 0.5}\nscheme: {vertical: lumped}\nfields: "
                          "{q: {vertical_diffusivity: 2, "
                          "sink: 1, bottom: {drag: 3}, surface: {robin: {coefficient: 8, value: "
                          "1}}, diagnostics: true}}");
    double q[] = {1, 4, 2, 3};
    bind_array(&self, "q", q, N);
    assert_ok(step_host(&self, 0.1));
    const double expected[] = {-3 * q[0], 4 * (q[0] - q[1]), 4 * (q[1] - q[2]), 4 * (q[2] - q[3]),
                               4 * (q[3] - 1)};
    assert_between(largest_difference(diagnostic_of(&self, "q", LAMINA_INTERFACE_FLUX, N + 1),
                                      expected, N + 1),
                   0, 1e-13);
    assert_near(statistic_of(&self, "q", LAMINA_BY_SINKS), -0.05 * (q[0] + q[1] + q[2] + q[3]),
                1e-15);
    assert_near(statistic_of(&self, "q", LAMINA_RESIDUAL), 0, 0);
    close_host(&self);
}

static const char *random_field(bool cells) {
    static const char *const walls[] = {"{flux: 0.3}", "{flux: -1, quadratic_drag: 0.2}",
                                        "{value: 2}", "{robin: {coefficient: 2, value: 1}}",
                                        "{slip_length: 0.3}"};
    static const char *const sides[] = {"{flux: 0}", "{flux: 0.2}", "{value: 1}"};
    const int bottom = one_of(5);
    const int surface = one_of(5);
    const char *side = sides[one_of(3)];
    const char *extra = one_of(2) ? "relaxation: {rate: 0.5, target: 3}, interface_flux: kv"
                                  : "source: h, sink: 0.2";
    return text("vertical_diffusivity: kv, horizontal_diffusivity: %g, bottom: %s, surface: %s, "
                "lateral: %s, %s%s",
                one_of(3) * 0.02, walls[bottom], walls[surface],
                cells ? text("{wall: %s}", side) : side, extra,
                bottom < 2 && surface < 2 ? ", settling: {velocity: 0.4, bed: depositing}" : "");
}

TEST(the_budget_closes_for_every_wall_scheme_and_mesh) {
    for (int trial = 0; trial < (world_size() == 1 ? 600 : 60); trial++) {
        seed((uint64_t)trial);
        const int kind = trial % 5;
        plane mesh = kind == 0 ? bare_columns(9)
                               : unit_mesh(kind % 2 ? LAMINA_QUADRILATERAL : LAMINA_TRIANGLE,
                                           kind == 4 ? 2 : 3, 0.1);
        mesh = kind == 4 ? quadratic(&mesh) : kind == 3 ? as_cells(mesh) : mesh;
        const char *field = random_field(mesh.cells);
        host self =
            open_host(MPI_COMM_WORLD, &mesh,
                      text("layers: {count: %d, thickness: h%s}\nsolver: "
                           "{tolerance: 1e-4}\nscheme: {vertical: %s, theta: %g, "
                           "horizontal_mass: %s}\nfields: {q: {diagnostics: true, %s}} # %d",
                           N, kind == 4 ? "" : ", first: first", vertical_schemes[trial % 5],
                           trial % 3 ? 1 : 0.5, kind == 2 ? "consistent" : "lumped", field, trial));
        double *h = random_values(mesh.count * N, 0.2, 0.4);
        double *q = random_values(mesh.count * N, 1, 2);
        double *first = filled(mesh.count, 0);
        first[1] = first[2] = kind != 4;
        first[5] = N;
        for (int cell = 0; cell < mesh.count * N; cell++)
            h[cell] *= cell % N >= first[cell / N] && (cell != 7 * N + 1 || kind == 4);
        bind_array(&self, "h", h, N);
        if (kind != 4)
            bind_array(&self, "first", first, 1);
        bind_array(&self, "kv", random_values(mesh.count * (N + 1), 0.01, 1), N + 1);
        bind_array(&self, "q", q, N);
        const long double before = total_of(&self, h, q, N, false);
        assert_ok(step_host(&self, 0.7));
        const double change = (double)(total_of(&self, h, q, N, false) - before);
        double explained = 0;
        for (lamina_statistic s = LAMINA_THROUGH_BOTTOM; s <= LAMINA_BY_SINKS; s++)
            explained += statistic_of(&self, "q", s);
        assert_near(statistic_of(&self, "q", LAMINA_CHANGE), change, 1e-14 * (double)before);
        assert_near(explained, change, 1e-13 * (double)before);
        assert_between(statistic_of(&self, "q", LAMINA_RESIDUAL), 0, 1e-4);
        close_host(&self);
    }
}

TEST_MAIN(true, T(a_steady_flux_is_the_same_everywhere), T(a_step_has_the_fluxes_of_its_laws),
          T(the_budget_closes_for_every_wall_scheme_and_mesh))
