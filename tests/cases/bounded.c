/* What keeps horizontal diffusion within its bounds, and bad values out of it. */
#include "rough.h"

static plane mesh_for(int trial, double dx) {
    plane mesh =
        unit_mesh(trial % 3 ? LAMINA_TRIANGLE : LAMINA_QUADRILATERAL, 6, trial % 3 == 2 ? 0.24 : 0);
    mesh.cells = trial % 3 == 0;
    stretch(&mesh, 6 * dx);
    return mesh;
}

/* Noise, steps and spikes, in steps at and beyond the explicit bound. */
TEST(an_explicit_step_makes_no_new_extremum_with_no_correction) {
    for (int trial = 0; trial < 144; trial++) {
        seed((uint64_t)trial);
        const plane mesh = mesh_for(trial, 500);
        slice s = random_slice(mesh.count, (bed_kind)(trial % BED_KINDS));
        const int cells = s.columns * s.layers;
        s.kh = random_values(cells, 0.01 * s.dx * s.dx / s.dt, 0.2 * s.dx * s.dx / s.dt);
        s.kv = filled(cells + s.columns, trial / 12 % 2 * 1e-4);
        for (int cell = 0, form = trial / 24 % 3; cell < cells; cell++)
            s.q[cell] = form == 0 ? uniform(0, 1) : form == 1 ? s.q[cell] > 0.5 : !one_of(20);
        host self = open_on(mesh, &s,
                            text("horizontal_time: explicit, horizontal: %s",
                                 trial < 120 ? "level" : "along-layer"),
                            "");
        for (int step = 0; step < 4; step++) {
            const range old = range_of(&s, 0);
            assert_ok(step_host(&self, s.dt));
            assert_near(statistic_of(&self, "q", LAMINA_CORRECTION), 0, 0);
            assert_between(range_of(&s, 0).low, old.low - 1e-15, 1);
            assert_between(range_of(&s, 0).high, 0, old.high + 1e-15);
        }
        close_host(&self);
    }
}

static double *stepped_with_open_sides(MPI_Comm comm, const plane *mesh, const slice *s) {
    double *q = copy_of(s->q, s->columns * s->layers);
    host self = open_host(comm, mesh,
                          text("layers: {count: %d, thickness: h, bed: bed}\n"
                               "scheme: {horizontal_time: explicit}\nfields: {q: "
                               "{vertical_diffusivity: kv, horizontal_diffusivity: kh, "
                               "lateral: {value: 1}}}",
                               s->layers));
    bind_array(&self, "h", s->h, s->layers);
    bind_array(&self, "bed", s->bed, 1);
    bind_array(&self, "kv", s->kv, s->layers + 1);
    bind_array(&self, "kh", s->kh, s->layers);
    bind_array(&self, "q", q, s->layers);
    assert_ok(step_host(&self, s->dt));
    close_host(&self);
    return q;
}

TEST(an_explicit_step_has_the_same_bits_on_any_ranks) {
    for (int trial = 0; trial < 24 && world_size() > 1; trial++) {
        seed((uint64_t)trial);
        const plane mesh = mesh_for(trial, 500);
        slice s = random_slice(mesh.count, (bed_kind)(trial % BED_KINDS));
        const int cells = s.columns * s.layers;
        s.kh = random_values(cells, 0.01 * s.dx * s.dx / s.dt, s.dx * s.dx / s.dt);
        assert_memory_equal(stepped_with_open_sides(MPI_COMM_WORLD, &mesh, &s),
                            stepped_with_open_sides(MPI_COMM_SELF, &mesh, &s),
                            (size_t)cells * sizeof *s.q);
    }
}

/* A pycnocline 20 m thick, over depths that differ by a factor of up to 10 between neighbours. */
static double correction_on_rough_bed(int layers, double number, bool in_2d) {
    const plane mesh = in_2d ? mesh_for(0, 1) : as_cells(unit_mesh(LAMINA_SEGMENT, 39, 0));
    const int cells = mesh.count * layers;
    const slice s = {mesh.count,
                     layers,
                     .monotone = true,
                     .bed = filled(mesh.count, 0),
                     .h = filled(cells, 0),
                     .kv = filled(cells + mesh.count, 0),
                     .kh = filled(cells, in_2d ? 1 : 1.0 / (39 * 39)),
                     .source = filled(cells, 0),
                     .q = filled(cells, 0),
                     .surface_flux = 1e-30};
    const double growth = pow(log_uniform(1.1, 10), 1.0 / layers);
    const double centre = uniform(30, 150);
    for (int i = 0; i < mesh.count; i++) {
        double z = s.bed[i] = -log_uniform(60, 600);
        for (int k = 0, cell = i * layers; k < layers; z += s.h[cell++], k++) {
            s.h[cell] =
                -s.bed[i] * pow(growth, layers - 1 - k) * (growth - 1) / (pow(growth, layers) - 1);
            s.q[cell] = 0.5 + 0.5 * tanh((z + s.h[cell] / 2 + centre) / 20);
        }
    }
    host self = open_on(mesh, &s, "", "");
    double most = 0;
    for (int step = 0; step < 4; step++) {
        assert_ok(step_host(&self, number));
        most = fmax(most, statistic_of(&self, "q", LAMINA_CORRECTION));
    }
    close_host(&self);
    return most;
}

TEST(an_implicit_step_needs_little_correction) {
    for (int trial = 0; trial < 160 && world_size() == 1; trial++) {
        seed((uint64_t)trial);
        const bool stiff = trial % 2;
        assert_between(
            correction_on_rough_bed(10 + trial / 4 % 4 * 5, stiff ? 10 : 1, trial / 2 % 2), 0,
            stiff ? 0.02 : 0.01);
    }
}

static void check_refusals(host *self, const slice *s, double *array, int per_column,
                           const char *name) {
    const int cells = s->columns * s->layers;
    const double bad[] = {NAN, INFINITY, -INFINITY};
    for (int trial = 0; trial < 9; trial++) {
        double *at = array + (ptrdiff_t)one_of(s->columns) * per_column + (per_column > 1) +
                     one_of(per_column > 2 ? per_column - 2 : 1);
        const double sound = *at;
        *at = bad[trial % 3];
        const double *old = copy_of(s->q, cells);
        assert_fails(step_host(self, s->dt), LAMINA_BAD_DATA, name);
        assert_memory_equal(s->q, old, (size_t)cells * sizeof *old);
        *at = sound;
    }
}

TEST(what_is_not_finite_is_refused_on_every_path) {
    const char *const schemes[] = {"", "horizontal_time: explicit", "slopes: galerkin",
                                   "horizontal: along-layer",
                                   "horizontal: along-layer, horizontal_time: explicit"};
    for (int trial = 0; trial < 3 * COUNT(schemes); trial++) {
        seed((uint64_t)trial);
        const plane mesh = mesh_for(trial, 500);
        slice s = random_slice(mesh.count, ROUGH);
        s.kh = filled(s.columns * s.layers, 0.1 * s.dx * s.dx / s.dt);
        host self = open_on(mesh, &s, schemes[trial / 3], "");
        check_refusals(&self, &s, s.q, s.layers, "q");
        check_refusals(&self, &s, s.h, s.layers, "thickness");
        check_refusals(&self, &s, s.kv, s.layers + 1, "vertical_diffusivity");
        check_refusals(&self, &s, s.kh, s.layers, "horizontal_diffusivity");
        check_refusals(&self, &s, s.source, s.layers, "source");
        if (trial < 9)
            check_refusals(&self, &s, s.bed, 1, "bed");
        assert_ok(step_host(&self, s.dt));
        close_host(&self);
    }
}

TEST_MAIN(true, T(an_explicit_step_makes_no_new_extremum_with_no_correction),
          T(an_explicit_step_has_the_same_bits_on_any_ranks),
          T(an_implicit_step_needs_little_correction),
          T(what_is_not_finite_is_refused_on_every_path))
