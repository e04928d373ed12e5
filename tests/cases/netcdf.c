/* UGRID input in the forms that writers give it, and output as xarray sees it. */
#include "command.h"

/* A unit square and a triangle of area 1/2, with a depth of 1 + x: the volume is 3/2 + 7/6. */
#define VOLUME (8.0 / 3)

typedef struct {
    const char *dimensions, *attributes, *faces;
} connectivity;

static const char *write_case(connectivity given) {
    const char *source = write_file(
        "mesh.cdl", text("netcdf mesh { dimensions: n = 6; f = 2; c = 5; t = 2;\nvariables:\n"
                         "int m; m:cf_role = \"mesh_topology\"; m:node_coordinates = \"x y\";\n"
                         "m:face_node_connectivity = \"faces\"; m:face_dimension = \"f\";\n"
                         "double x(n); double y(n); int faces(%s); %s\n"
                         "short depth(t, n); depth:scale_factor = 0.5; depth:_FillValue = -9s;\n"
                         "data: x = 0, 1, 1, 0, 2, 7; y = 0, 0, 1, 1, 0, 7; faces = %s;\n"
                         "depth = _, _, _, _, _, _, 2, 4, 4, 2, 6, 0; }",
                         given.dimensions, given.attributes, given.faces));
    assert_between(run_shell(text("ncgen -o %s %s", scratch("mesh.nc"), source)).status, 0, 0);
    return write_file(
        "case.yaml",
        "layers: {count: 2, thickness: h}\n"
        "fields: {q: {vertical_diffusivity: 1, horizontal_diffusivity: 1, source: f}}\n"
        "case:\n  mesh: {file: mesh.nc}\n  time: {step: 1, count: 1}\n"
        "  data: {depth: {variable: depth, record: 1}, h: depth / 2, q: 1, f: depth - x}\n");
}

static const connectivity plain = {"f, c", "faces:_FillValue = -1;",
                                   "0, 1, 2, 3, _, 1, 4, 2, _, _"};

TEST(every_form_of_the_mesh_gives_the_same_run) {
    const connectivity forms[] = {
        plain,
        {"f, c", "faces:start_index = 1; faces:_FillValue = 999;", "1, 2, 3, 4, _, 2, 5, 3, _, _"},
        {"f, c", "faces:start_index = 1;", "4, 3, 2, 1, 0, 3, 5, 2, 0, 0"},
        {"c, f", "", "0, 1, 1, 4, 2, 2, 3, _, _, _"},
    };
    for (int i = 0; i < COUNT(forms); i++) {
        const lamina_entry *run = run_json(1 + i % 2, write_case(forms[i]));
        assert_near(number_at(run, "fields.q.total_before"), VOLUME, 1e-14);
        assert_near(number_at(run, "fields.q.total_after"), 2 * VOLUME, 1e-14);
    }
}

static void check_bad(connectivity given, const char *arguments, const char *words) {
    check_refused(text("%s %s", write_case(given), arguments), words);
}

TEST(bad_files_are_named) {
    check_bad((connectivity){"f, c", "", "0, 1, 2, 3, _, 1, 6, 2, _, _"}, "", "element 1|node 6");
    check_bad((connectivity){"f, c", "", "0, 1, 4, 2, 3, 1, 4, 2, _, _"}, "", "more than 4 nodes");
    check_bad(plain, "--set case.data.depth.record=2", "case.data.depth.record|0 to 1");
    check_bad(plain, "--set case.data.depth.record=0", "layers.thickness|nan|column 0");
    check_bad(plain, "--set 'case.data.depth={variable: depth}'", "2 records");
    check_bad(plain, "--set case.data.depth.variable=faces", "value per node");
    check_bad(plain, "--set case.data.depth.variable=bed", "no variable 'bed'");
    check_bad(plain, "--set case.mesh.file=case.yaml", "case.yaml|neither NetCDF nor Gmsh");
    check_bad(plain, "--set case.output=out.nc --set 'fields.time={}'", "field named 'time'");
}

static const lamina_entry *ask_xarray(const char *expression) {
    const outcome result =
        run_shell(text("%s -c 'import json, xarray; d = xarray.open_dataset(\"%s\"); "
                       "print(json.dumps(%s))'",
                       XARRAY_PYTHON, scratch("out.nc"), expression));
    assert_between(result.status, 0, 0);
    return parse_json(result.out);
}

TEST(xarray_opens_the_output_and_it_serves_as_a_mesh) {
    const char *path = write_case(plain);
    run_json(2, text("%s --set case.output=%s", path, scratch("out.nc")));
    const lamina_entry *seen = ask_xarray(
        "dict(total=float((d.q * d.layer_thickness * d.mesh_node_area).sum()), time=float(d.time), "
        "dry=int(d.q.isnull().sum()), z=float(d.q.layer_z[4, 1]), role=d[d.q.mesh].cf_role, "
        "version=int(d.lamina_output_version))");
    assert_near(number_at(seen, "total"), 2 * VOLUME, 1e-14);
    assert_near(number_at(seen, "time"), 1, 0);
    assert_near(number_at(seen, "dry"), 2, 0);
    assert_near(number_at(seen, "z"), 2.25, 0);
    assert_near(number_at(seen, "version"), 1, 0);
    assert_string_equal(lamina_entry_text(lamina_entry_find(seen, "role")), "mesh_topology");

    const lamina_entry *again =
        run_json(1, text("%s --set case.mesh.file=out.nc --set case.data.depth=1+x", path));
    assert_near(number_at(again, "fields.q.total_before"), VOLUME, 1e-14);
}

TEST(columns_and_slices_can_be_written_too) {
    const char *const meshes[] = {"{columns: 5}", "{interval: {x: [0, 1], cells: 4}}"};
    for (int i = 0; i < COUNT(meshes); i++) {
        run_json(1, text("%s --set case.output=%s --set case.data.depth=1+x --set 'case.mesh=%s'",
                         write_case(plain), scratch("out.nc"), meshes[i]));
        assert_near(number_at(ask_xarray("dict(total=float(d.q.sum()))"), "total"), 20, 1e-9);
    }
}

TEST_MAIN(false, T(every_form_of_the_mesh_gives_the_same_run), T(bad_files_are_named),
          T(xarray_opens_the_output_and_it_serves_as_a_mesh),
          T(columns_and_slices_can_be_written_too))
