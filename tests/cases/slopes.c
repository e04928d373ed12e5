/* Level diffusion on terrain-following layers over a seamount 3,600 m high. */
#include "host.h"

enum { LAYERS = 12 };

typedef struct {
    host self;
    int cells;
    double *h, *q;
} seamount;

/* The thickest layer is `ratio` times the thinnest. The field starts as z. */
static seamount open_seamount(lamina_shape shape, const char *scheme, double kv, double ratio,
                              bool cells) {
    plane mesh = unit_mesh(shape, shape == LAMINA_SEGMENT ? 32 : 10, 0.15);
    seamount s = {.cells = mesh.count * LAYERS};
    s.h = filled(s.cells, 0);
    s.q = filled(s.cells, 0);
    double *bed = filled(mesh.count, 0);
    const double growth = pow(ratio, 1.0 / (LAYERS - 1));
    for (int i = 0; i < mesh.count; i++) {
        const double y = shape == LAMINA_SEGMENT ? 0 : mesh.y[i] - 0.5;
        double z = bed[i] = -4000 + 3600 * exp(-(pow(mesh.x[i] - 0.5, 2) + y * y) / 0.03);
        for (int k = 0, at = i * LAYERS; k < LAYERS; z += s.h[at], k++, at++) {
            s.h[at] =
                -bed[i] * pow(growth, LAYERS - 1 - k) * (growth - 1) / (pow(growth, LAYERS) - 1);
            s.q[at] = z + s.h[at] / 2;
        }
    }
    stretch(&mesh, 1e5);
    mesh.cells = cells;
    s.self =
        open_host(MPI_COMM_SELF, &mesh,
                  text("layers: {count: %d, thickness: h, bed: bed}\nscheme: {%s}\nfields: {q: "
                       "{vertical_diffusivity: %g, horizontal_diffusivity: 500}}",
                       LAYERS, scheme, kv));
    bind_array(&s.self, "h", s.h, LAYERS);
    bind_array(&s.self, "bed", bed, 1);
    bind_array(&s.self, "q", s.q, LAYERS);
    return s;
}

TEST(a_level_stratification_stays) {
    for (int i = 0; i < 32; i++) {
        seamount s =
            open_seamount((lamina_shape)(i < 24   ? 1 + i % 3
                                         : i < 28 ? 1
                                                  : 3),
                          text("vertical: %s, horizontal_mass: %s", vertical_schemes[i % 4],
                               i < 12 || i >= 24 ? "lumped" : "consistent"),
                          0, 30, i >= 24);
        const double *z = copy_of(s.q, s.cells);
        for (int step = 0; step < 5; step++)
            assert_ok(step_host(&s.self, 3600));
        assert_between(largest_difference(s.q, z, s.cells) / 4000, 0, 1e-12);
        close_host(&s.self);
    }
}

TEST(diffusion_along_the_layers_would_destroy_it) {
    seamount s = open_seamount(LAMINA_SEGMENT, "horizontal: along-layer", 0, 30, false);
    const double *z = copy_of(s.q, s.cells);
    assert_ok(step_host(&s.self, 3600));
    assert_between(largest_difference(s.q, z, s.cells), 10, 4000);
    close_host(&s.self);
}

static double variance(const seamount *s) {
    double *squares = filled(s->cells, 0);
    for (int cell = 0; cell < s->cells; cell++)
        squares[cell] = s->q[cell] * s->q[cell];
    return (double)total_of(&s->self, s->h, squares, LAYERS, false);
}

/* Noise holds every mode, and over 5,000 diffusion times of a cell a growing one would take over.
 * The schemes are not symmetric, so the variance need not fall in every single step. */
TEST(no_mode_grows) {
    for (int i = 0; i < 16; i++) {
        const bool overlaps = i >= 8;
        seamount s = open_seamount(LAMINA_SEGMENT,
                                   text("vertical: %s, slopes: %s", vertical_schemes[i % 4],
                                        overlaps ? "overlap" : "galerkin"),
                                   1e-5, i % 8 < 4 ? 2 : 1000, false);
        /* Overlaps come to rest, and leave a vertical step that need not be monotone. */
        const bool always_falls = !overlaps || i % 4 == 0 || i % 4 == 3;
        for (int cell = 0; cell < s.cells; cell++)
            s.q[cell] = uniform(-1, 1);
        double last = variance(&s);
        for (int round = 0; round < 4; round++) {
            for (int step = 0; step < 60; step++)
                assert_ok(step_host(&s.self, 4e5));
            assert_between(variance(&s), 0, last);
            last = always_falls ? variance(&s) : last;
        }
        close_host(&s.self);
    }
}

TEST_MAIN(true, T(a_level_stratification_stays), T(diffusion_along_the_layers_would_destroy_it),
          T(no_mode_grows))
