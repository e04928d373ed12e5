/* Water at rest, which level diffusion should leave alone. */
#include "resting.h"

TEST(a_thermocline_mixes_less_than_by_triads) {
    const double slopes[] = {1e-4, 1e-3, 3e-3, 1e-2, 3e-2, 0.1};
    const double widths[] = {50, 250, 1000, 3000, 10000};
    for (int layers = 20; layers <= 60; layers += 10) {
        for (int at = 0; at < COUNT(slopes) * COUNT(widths); at++) {
            const double slope = slopes[at % COUNT(slopes)];
            const double dx = widths[at / COUNT(slopes)];
            const false_mixing found = false_mixing_over_slope(layers, slope, dx);
            set_context(text("%d layers, slope %g, dx %g", layers, slope, dx));

            assert_near(found.level, 0, found.triads);
        }
    }
}

/* Segments, finite volumes in 2D, and triangles of which some are obtuse. */
static plane mesh_of_kind(int kind) {
    plane mesh = unit_mesh(kind == 0   ? LAMINA_SEGMENT
                           : kind == 1 ? LAMINA_QUADRILATERAL
                                       : LAMINA_TRIANGLE,
                           kind == 0 ? 23 : 9, kind == 2 ? 0.2 : 0);
    mesh.cells = kind < 2;
    stretch(&mesh, kind == 0 ? 23e3 : 9e3);
    return mesh;
}

static slice over_hollows(const plane *mesh, int layers) {
    double *depths = filled(mesh->count, 0);
    for (int i = 0; i < mesh->count; i++)
        depths[i] = 200 * exp(sin(2 * PI * mesh->x[i] / 12e3) * cos(2 * PI * mesh->y[i] / 9e3));
    return resting_thermocline(mesh->count, layers, 3, depths);
}

/* Each day 200 W/m2 warm and cool the surface, out of phase from place to place. That never
 * reaches the cold water, so nothing may fall below the least of the start. */
static void rest_for_a_month(int kind, const char *time, double kh) {
    enum { LAYERS = 10 };
    const plane mesh = mesh_of_kind(kind);
    const slice s = over_hollows(&mesh, LAYERS);
    double *flux = filled(mesh.count, 0);
    host self = open_host(
        MPI_COMM_WORLD, &mesh,
        text("layers: {count: %d, thickness: h, bed: bed}\nscheme: {horizontal_time: %s}\nfields: "
             "{q: {vertical_diffusivity: 1.0e-5, horizontal_diffusivity: %g, surface: {flux: f}}}",
             LAYERS, time, kh));
    bind_array(&self, "h", s.h, LAYERS);
    bind_array(&self, "bed", s.bed, 1);
    bind_array(&self, "q", s.q, LAYERS);
    bind_array(&self, "f", flux, 1);
    const range start = range_of(&s, 0);
    const long double before = total_of(&self, s.h, s.q, LAYERS, false);
    double corrected = 0;
    for (int hour = 0; hour < 720; hour += 2) {
        for (int i = 0; i < mesh.count; i++)
            flux[i] = 5e-5 * sin(2 * PI * hour / 24 + i);
        assert_ok(step_host(&self, 7200));
        assert_between(range_of(&s, 0).low, start.low - 1e-13, start.high);
        corrected = fmax(corrected, statistic_of(&self, "q", LAMINA_CORRECTION));
    }

    assert_between(corrected, 0, strcmp(time, "explicit") ? 1e-8 : 0);
    assert_near((double)(total_of(&self, s.h, s.q, LAYERS, false) / before), 1, 1e-12);
    close_host(&self);
}

TEST(hollows_make_no_false_bottom_water) {
    seed(1);
    for (int kind = 0; kind < 3; kind++) {
        rest_for_a_month(kind, "explicit", 30);
        rest_for_a_month(kind, "implicit", kind == 1 ? 10 : 100);
    }
}

/* Steps of second order do not damp, so they would show any mode that grows. */
TEST(long_steps_of_second_order_stay_stable) {
    for (int trial = 0; trial < 6; trial++) {
        seed((uint64_t)trial);
        const plane mesh = mesh_of_kind(trial % 3);
        const slice s = over_hollows(&mesh, 12);
        host self = open_on(mesh, &s, "theta: 0.5", "");
        for (int step = 0; step < 60; step++)
            assert_ok(step_host(&self, trial < 3 ? 1e6 : 1e7));
        assert_between(range_of(&s, 0).low, 3.5, 24);
        assert_between(range_of(&s, 0).high, 4, 24.5);
        close_host(&self);
    }
}

TEST(a_field_that_is_linear_in_z_rests) {
    for (int trial = 0; trial < 24; trial++) {
        seed((uint64_t)trial);
        const plane mesh = mesh_of_kind(trial % 3);
        slice s = over_hollows(&mesh, 2 + one_of(20));
        const int cells = s.columns * s.layers;
        for (int i = 0; i < s.columns; i++) {
            double z = s.bed[i];
            for (int cell = i * s.layers; cell < (i + 1) * s.layers; cell++) {
                s.h[cell] *= log_uniform(0.3, 3);
                s.q[cell] = (z += s.h[cell]) - s.h[cell] / 2;
            }
        }
        const double *old = copy_of(s.q, cells);
        host self = open_on(mesh, &s, trial % 2 ? "horizontal_time: explicit" : "", "");
        assert_ok(step_host(&self, 1e6));
        assert_between(largest_difference(old, s.q, cells), 0, 1e-10);
        close_host(&self);
    }
}

TEST_MAIN(true, T(a_thermocline_mixes_less_than_by_triads), T(hollows_make_no_false_bottom_water),
          T(long_steps_of_second_order_stay_stable), T(a_field_that_is_linear_in_z_rests))
