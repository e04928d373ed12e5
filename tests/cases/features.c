/* The driver reaches every kind of mesh and physics. */
#include "command.h"

static const lamina_entry *field_of(int ranks, const char *arguments, const char *field) {
    return lamina_entry_find(lamina_entry_find(run_json(ranks, arguments), "fields"), field);
}

static const char *ring(void) {
    return write_file(
        "ring.yaml",
        "layers: {count: 1, thickness: 1}\nfields: {q: {horizontal_diffusivity: 1}}\n"
        "case: {mesh: {interval: {x: [0, 4], cells: 4, element: cell, periodic: true}},\n"
        "       time: {step: 1, count: 1}, data: {q: 15 * (x < 1)}, probe: [3.5]}\n");
}

TEST(cells_wrap_round) {
    const lamina_entry *q = field_of(3, ring(), "q");
    assert_near(number_at(q, "max"), 7, 1e-12);
    assert_near(number_at(q, "min"), 2, 1e-12);
    assert_near(numbers_at(q, "probe")[0], 3, 1e-12);
    q = field_of(1, text("%s --set case.precision=single --set case.data.q=x/3", ring()), "q");
    assert_near(numbers_at(q, "probe")[0],
                (float)(0.5 * 3 / 45 + 1.5 * 2 / 45 + 2.5 * 3 / 45 + 3.5 * 7 / 45), 1e-7);
    assert_near(numbers_at(q, "probe")[0], (float)numbers_at(q, "probe")[0], 0);
}

/* A parabola lies in every quadratic space, and is off by dx^2 / 4 in every finite volume. */
TEST(every_mesh_has_named_sides_and_can_be_written_and_read) {
    const char *const meshes[] = {
        "{rectangle: {x: [0, 1], y: [0, 2], cells: [4, 3], degree: 2}}",
        "{rectangle: {x: [0, 1], y: [0, 2], cells: [4, 3], degree: 2, element: quadrilateral}}",
        "{interval: {x: [0, 1], cells: 4, degree: 2}}",
        "{rectangle: {x: [0, 1], y: [0, 2], cells: [4, 3], element: cell}}"};
    for (int i = 0; i < COUNT(meshes); i++) {
        const lamina_entry *q =
            field_of(2,
                     text("%s --set 'case.mesh=%s' --set case.time=steady --set fields.q.source=-2 "
                          "--set 'fields.q.lateral={west: {value: 0}, east: {flux: 2}}' "
                          "--set 'case.exact.q=x^2 - %d/64' --set case.output=%s",
                          ring(), meshes[i], i == 3, scratch("out.nc")),
                     "q");
        assert_between(number_at(q, "error_l2"), 0, 1e-9);
        q = field_of(
            1,
            text("%s --set 'case.mesh={file: out.nc, %s}' --set 'case.data.q={variable: %s}'",
                 ring(), i == 3 ? "element: cell" : "degree: 2",
                 i == 3 ? "mesh_face_x" : "mesh_node_x"),
            "q");
        assert_near(number_at(q, "total_after"), i == 2 ? 0.5 : 1, 1e-13);
    }
}

TEST(the_chute_reaches_bagnold_by_the_rheology_or_by_a_formula) {
    const char *chute = "'" SOURCE_DIR "/config/chute.yaml'";
    const lamina_entry *u = field_of(1, chute, "u");
    assert_between(number_at(u, "error_l2"), 0, 0.01);
    assert_between(number_at(u, "nonlinear_iterations"), 2, 40);
    assert_near(number_at(u, "probe_bed_stress"), 0.02 * 9.81 * 0.45 / hypot(1, 0.45), 1e-6);
    /* With `lumped` the law's pressure is that of the interface itself, as in the formula. */
    chute = text("%s --set scheme.vertical=lumped", chute);
    u = field_of(1, chute, "u");
    const lamina_entry *own = field_of(
        1,
        text(
            "%s --set 'fields.u={vertical_diffusivity: nu, source: downslope, bottom: {value: 0}}' "
            "--set 'case.data.p=normal*0.02*(1 - sigma)' --set 'case.data.nu=p/shear*(0.38 + "
            "0.26*shear/(279*sqrt(0.6*p) + shear))'",
            chute),
        "u");
    assert_near(number_at(own, "max"), number_at(u, "max"), 1e-7);
}

TEST(the_shelf_closes_its_budgets) {
    const lamina_entry *fields = lamina_entry_find(
        run_json(2, text("'%s/config/shelf.yaml' --set case.time.count=6 --set case.output=%s",
                         SOURCE_DIR, scratch("shelf.nc"))),
        "fields");
    const lamina_entry *heat = lamina_entry_find(fields, "temperature");
    double explained = 0;
    const char *const terms[] = {"bottom", "surface", "lateral", "source", "sink"};
    for (int t = 0; t < COUNT(terms); t++)
        explained += number_at(heat, text("budget.%s", terms[t]));
    assert_near((number_at(heat, "total_before") + explained) / number_at(heat, "total_after"), 1,
                1e-13);
    assert_near(
        (number_at(fields, "silt.total_after") + number_at(fields, "silt.budget.deposited")) /
            number_at(fields, "silt.total_before"),
        1, 1e-13);
    assert_true(number_at(fields, "u.max") > 0.01 && number_at(fields, "v.max") == 0);
    assert_mentions(run_shell(text("ncdump -h %s", scratch("shelf.nc"))).out,
                    "silt.deposited(face)|temperature.flux(face, interface)|degrees_north");
}

TEST(settings_that_do_not_fit_are_named) {
    static const char *const cases[][2] = {
        {"fields.q.surface={stress: 1}", "fields.q.surface|density"},
        {"fields.q.surface={stress: 1, density: 0}", "surface.density|positive"},
        {"fields.q.surface={friction: 1}", "only the bottom"},
        {"fields.q.source=[1, 2]", "fields.q.source|number"},
        {"fields.q={components: [u, v], source: [1]}", "fields.q.source|per component"},
        {"fields.q.components=[u, u]", "already a field 'u'"},
        {"fields.q.rheology={mu_s: 0.5, mu_2: 0.4, i_0: 1, diameter: 1}", "mu_2|less than"},
        {"fields.q={settling: {velocity: 1}, bottom: {value: 1}}", "settling|'flux'"},
        {"fields.q.lateral.west.value=1", "lateral.west|no boundary tags"},
        {"scheme.horizontal_mass=consistent", "finite volumes"},
        {"layers.last=1", "layers.last|column 0"},
        {"case.data.q=shear", "only a vertical diffusivity"},
        {"case.mesh.interval.element=segment", "periodic|finite volumes"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        const outcome result = run_lamina(1, text("run %s --set '%s'", ring(), cases[i][0]));
        assert_between(result.status, 2, 2);
        assert_mentions(result.err, cases[i][1]);
    }
}

TEST_MAIN(false, T(cells_wrap_round), T(every_mesh_has_named_sides_and_can_be_written_and_read),
          T(the_chute_reaches_bagnold_by_the_rheology_or_by_a_formula),
          T(the_shelf_closes_its_budgets), T(settings_that_do_not_fit_are_named))
