/* What makes steps through faces fast must not change their results. */
#include "rough.h"

static double *stepped_on(plane mesh, slice s, const char *solver, int *iterations) {
    s.q = copy_of(s.q, s.columns * s.layers);
    host self = open_on(mesh, &s, "", solver);
    assert_ok(step_host(&self, s.dt));
    *iterations = iterations_of(&self, "q");
    close_host(&self);
    return s.q;
}

/* Only meshes too large for a dense solve take Chebyshev sweeps. `columns` is held to that in
 * overlaps.c.
 */
TEST(chebyshev_sweeps_find_what_plain_gmres_finds) {
    for (int trial = 0; trial < 48; trial++) {
        seed((uint64_t)trial);
        slice s = random_slice(400, (bed_kind)(trial % BED_KINDS));
        s.settling = trial / 4 % 3 == 1 ? log_uniform(1e-5, 1e-3) : 0;
        for (int cell = 0; trial / 4 % 3 == 2 && cell < 10 * s.layers; cell++)
            s.kh[cell] *= 300; /* a few columns that the sweeps' weights do not suit */
        int iterations[2];
        const double *plain =
            stepped_on(line_of(&s), s, "tolerance: 1e-13, preconditioner: columns", iterations);
        const double *swept = stepped_on(line_of(&s), s, "tolerance: 1e-13", iterations + 1);
        for (int cell = 0; cell < s.columns * s.layers; cell++)
            if (s.h[cell] > 1e-6)
                assert_near(swept[cell], plain[cell], 1e-8 * fmax(1, plain[cell]));
        assert_between(iterations[1], 1, 3 * iterations[0]);
    }
}

TEST(sweeps_keep_to_the_limit_on_iterations) {
    seed(1);
    const slice s = random_slice(400, ROUGH);
    for (int cell = 0; cell < s.columns * s.layers; cell++)
        s.kh[cell] = (cell < 10 * s.layers ? 1e4 : 1e-3) * s.dx * s.dx / s.dt;
    host self = open_on(line_of(&s), &s, "", "max_iterations: 12");
    assert_fails(step_host(&self, s.dt), LAMINA_NOT_CONVERGED, "fields.q|12 iterations");
    close_host(&self);
}

static plane grid_of(int side, bool cells) {
    plane mesh = unit_mesh(cells ? LAMINA_QUADRILATERAL : LAMINA_TRIANGLE, side, cells ? 0 : 0.2);
    mesh.cells = cells;
    stretch(&mesh, 500.0 * side);
    return mesh;
}

/* Thin, well-mixed layers that cross each other under a tilted surface. Block Jacobi has the radius
 * s / (1 + s) at the stiffness s = 4 kh dt / dx^2, and five of its sweeps count as an iteration. */
TEST(a_stiff_step_takes_the_sweeps_that_its_spectrum_asks_for) {
    enum { LAYERS = 20 };
    const plane mesh = grid_of(48, true);
    const int cells = mesh.count * LAYERS;
    const double stiffness = 400;
    const slice s = {mesh.count,
                     LAYERS,
                     500,
                     600,
                     true,
                     filled(mesh.count, 0),
                     filled(cells, 0),
                     filled(cells + mesh.count, 0),
                     filled(cells, stiffness / 4 * 500 * 500 / 600),
                     filled(cells, 0),
                     .q = filled(cells, 0)};
    for (int cell = 0, i = 0; cell < cells; i = ++cell / LAYERS) {
        const double height = (double)(cell % LAYERS) / LAYERS;
        const int row = i / 49;
        s.h[cell] =
            (200 - 120 * sin(i % 49 / 20.0) * sin(row / 20.0)) * (1.7 - 1.4 * height) / LAYERS;
        s.q[cell] = 4 + 14 * height + sin(i % 49 / 2.0) * cos(row / 3.0 + 9 * height);
        s.kv[cell + i] = 1e-5 + 0.05 * pow(height, 3);
    }
    int iterations = 0;
    stepped_on(mesh, s, "", &iterations);
    const double least = acosh(1e10) / acosh(1 + 1 / stiffness) / 5;
    assert_between(iterations, least / 2, 1.25 * least);
}

/* An instance keeps from step to step which layers meet, and a new one knows nothing. */
TEST(a_step_does_not_depend_on_where_the_layers_lay_before) {
    for (int trial = 0; trial < 8; trial++) {
        seed((uint64_t)trial);
        const plane mesh = grid_of(20, trial % 2);
        const char *scheme = trial < 4 ? "horizontal_time: explicit" : "";
        slice s = random_slice(mesh.count, ROUGH);
        const int cells = s.columns * s.layers;
        s.kh = filled(cells, 0.1 * s.dx * s.dx / s.dt);
        host used = open_on(mesh, &s, scheme, "");
        for (int step = 0; step < 6; step++) {
            for (int i = 0; i < s.columns; i++)
                if (one_of(2))
                    make_column(&s, (bed_kind)(step % BED_KINDS), i);
            slice anew = s;
            anew.q = copy_of(s.q, cells);
            host fresh = open_on(mesh, &anew, scheme, "");
            assert_ok(step_host(&fresh, s.dt));
            assert_ok(step_host(&used, s.dt));
            assert_memory_equal(s.q, anew.q, (size_t)cells * sizeof *s.q);
            close_host(&fresh);
        }
        close_host(&used);
    }
}

static double *step_fields(const slice *s, const char *time, int first, int count) {
    const char *const coefficients[][2] = {
        {"kv", "kh"}, {"kv", "kh"}, {"1.0e-3", "kh"}, {"1.0e-3", "5"}, {"1.0e-3", "5"}};
    const ptrdiff_t cells = (ptrdiff_t)s->columns * s->layers;
    const char *fields = "";
    for (int f = first; f < first + count; f++)
        fields = text("%s  t%d: {vertical_diffusivity: %s, horizontal_diffusivity: %s}\n", fields,
                      f, coefficients[f][0], coefficients[f][1]);
    const plane mesh = line_of(s);
    host self = open_host(MPI_COMM_WORLD, &mesh,
                          text("layers: {count: %d, thickness: h, bed: bed}\n"
                               "scheme: {horizontal_time: %s}\nfields:\n%s",
                               s->layers, time, fields));
    double *values = filled(COUNT(coefficients) * (int)cells, 0);
    bind_array(&self, "h", s->h, s->layers);
    bind_array(&self, "bed", s->bed, 1);
    if (first < 2)
        bind_array(&self, "kv", s->kv, s->layers + 1);
    if (first < 3)
        bind_array(&self, "kh", s->kh, s->layers);
    for (int f = first; f < first + count; f++) {
        for (ptrdiff_t cell = 0; cell < cells; cell++)
            values[f * cells + cell] = pow(s->q[cell], f + 1);
        bind_array(&self, text("t%d", f), values + f * cells, s->layers);
    }
    assert_ok(step_host(&self, s->dt));
    close_host(&self);
    return values;
}

TEST(fields_that_share_their_wedges_get_what_each_gets_alone) {
    seed(2);
    const slice s = random_slice(30, ROUGH);
    const ptrdiff_t cells = (ptrdiff_t)s.columns * s.layers;
    for (int trial = 0; trial < 2; trial++) {
        const char *time = trial ? "explicit" : "implicit";
        const double *together = step_fields(&s, time, 0, 5);
        for (int f = 0; f < 5; f++)
            assert_memory_equal(step_fields(&s, time, f, 1) + f * cells, together + f * cells,
                                (size_t)cells * sizeof *together);
    }
}

/* The order of the columns decides how long a pass keeps their slopes. */
TEST(an_explicit_step_is_the_same_in_mirror_image) {
    seed(3);
    const plane mesh = grid_of(40, true);
    slice s = random_slice(mesh.count, OUTCROPPING);
    s.kh = filled(s.columns * s.layers, 0.01 * s.dx * s.dx / s.dt);
    slice mirrored = s;
    double **arrays[] = {&mirrored.bed, &mirrored.h, &mirrored.kv, &mirrored.q};
    const int counts[] = {1, s.layers, s.layers + 1, s.layers};
    for (int a = 0; a < COUNT(arrays); a++) {
        const double *given = *arrays[a];
        *arrays[a] = filled(s.columns * counts[a], 0);
        for (int at = 0; at < s.columns * counts[a]; at++)
            (*arrays[a])[at] = given[(s.columns - 1 - at / counts[a]) * counts[a] + at % counts[a]];
    }
    for (int side = 0; side < 2; side++) {
        host self = open_on(mesh, side ? &mirrored : &s, "horizontal_time: explicit", "");
        assert_ok(step_host(&self, s.dt));
        close_host(&self);
    }
    for (int at = 0; at < s.columns * s.layers; at++)
        assert_near(mirrored.q[at], s.q[(s.columns - 1 - at / s.layers) * s.layers + at % s.layers],
                    1e-12);
}

TEST_MAIN(true, T(chebyshev_sweeps_find_what_plain_gmres_finds),
          T(sweeps_keep_to_the_limit_on_iterations),
          T(a_stiff_step_takes_the_sweeps_that_its_spectrum_asks_for),
          T(a_step_does_not_depend_on_where_the_layers_lay_before),
          T(fields_that_share_their_wedges_get_what_each_gets_alone),
          T(an_explicit_step_is_the_same_in_mirror_image))
