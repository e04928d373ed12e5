/* lamina_diffuse and an instance on general cells have loops of their own, and one operator. */
#include "rough.h"

static void check_against_instance(int trial) {
    enum { SIDE = 9 };
    const bool along = trial / BED_KINDS % 3 == 2;
    plane mesh = as_cells(unit_mesh(LAMINA_QUADRILATERAL, SIDE - 1, 0));
    slice s = random_slice(mesh.count, (bed_kind)(trial % BED_KINDS));
    const int n = s.layers;
    const int cells = s.columns * n;
    stretch(&mesh, s.dx * (SIDE - 1));
    s.kh = random_values(cells, 0.005 * s.dx * s.dx / s.dt, 0.015 * s.dx * s.dx / s.dt);
    s.surface_flux = 1e-8;
    for (int cell = 0; trial / BED_KINDS % 3 == 1 && cell < cells; cell++)
        s.h[cell] *= one_of(5) > 0;
    double *q = copy_of(s.q, cells);
    const ptrdiff_t row = (ptrdiff_t)SIDE * n;
    const lamina_argument arguments[] = {
        lamina_number(LAMINA_ARG_HORIZONTAL, along ? LAMINA_ALONG_LAYER : LAMINA_LEVEL),
        lamina_number(LAMINA_ARG_SCHEME, s.monotone ? LAMINA_MONOTONE : LAMINA_LUMPED),
        lamina_number(LAMINA_ARG_DX, s.dx),
        lamina_number(LAMINA_ARG_DY, s.dx),
        lamina_number(LAMINA_ARG_SURFACE_FLUX, s.surface_flux),
        lamina_doubles(LAMINA_ARG_BED, s.bed, 1, SIDE, 0),
        lamina_doubles(LAMINA_ARG_THICKNESS, s.h, n, row, 1),
        lamina_doubles(LAMINA_ARG_DIFFUSIVITY, s.kv, n + 1, row + SIDE, 1),
        lamina_doubles(LAMINA_ARG_KH, s.kh, n, row, 1),
        lamina_doubles(LAMINA_ARG_FIELD, q, n, row, 1)};
    const double *old = copy_of(q, cells);
    host self = open_on(
        mesh, &s,
        text("horizontal_time: explicit, horizontal: %s", along ? "along-layer" : "level"), "");
    assert_ok(step_host(&self, s.dt));
    assert_ok(lamina_diffuse(SIDE, SIDE, n, s.dt, COUNT(arguments), arguments));
    assert_between(largest_difference(s.q, old, cells), 1e-3, 1e9);
    bool has_tokens = false; /* whose mass an instance joins to the outer layer's at once */
    for (int cell = 0; cell < cells; cell++)
        has_tokens |= s.h[cell] > 0 && s.h[cell] < 1e-9;
    for (int cell = 0; cell < cells; cell++)
        if (s.h[cell] > 1e-9)
            assert_near(q[cell], s.q[cell], has_tokens ? 1e-9 : 1e-12);
    close_host(&self);
}

TEST(the_call_and_an_instance_agree_to_round_off) {
    for (int trial = 0; trial < 120; trial++) {
        seed((uint64_t)trial);
        check_against_instance(trial);
    }
}

TEST_MAIN(true, T(the_call_and_an_instance_agree_to_round_off))
