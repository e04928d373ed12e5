/* Mesh files as modellers have them. Areas and volumes are worked out by hand. */
#include "mesh_files.h"

#define TOPOLOGY                                                                                   \
    "int m; m:cf_role = \"mesh_topology\"; m:node_coordinates = \"x y\"; double x(n), y(n);"
#define FACES TOPOLOGY "m:face_node_connectivity = \"faces\";"

static void write_square(const char *variables, const char *data) {
    write_netcdf("n = 4; f = 1; c = 4; t = 2;", text(FACES "int faces(f, c); %s", variables),
                 text("x = 0, 1, 1, 0; y = 0, 0, 1, 1; faces = 0, 1, 2, 3; %s", data));
}

TEST(cf_marks_missing_values_in_many_ways) {
    const char *const gaps[][2] = {
        {"short v(n); v:scale_factor = 0.5;", "_"},
        {"ushort v(n);", "_"},
        {"float v(n); v:missing_value = 7., -9.9;", "-9.9"},
        {"float v(n); v:valid_range = 0.f, 50.f;", "51"},
        {"int v(n); v:valid_min = 1;", "0"},
        {"short v(n); v:scale_factor = 0.5; v:valid_max = 4.;", "10"},
        {"byte v(n); v:_Unsigned = \"true\"; v:_FillValue = -1b;", "-1"}};
    for (int i = 0; i < COUNT(gaps); i++) {
        write_square(gaps[i][0], text("v = 2, 2, 2, %s;", gaps[i][1]));
        check_refused(case_for("m.nc", "2 * v, v: {variable: v}", ""),
                      "'v' of|is missing in column 3|layers.thickness");
    }
    write_square("byte v(n); v:_Unsigned = \"true\"; v:valid_range = 0b, -2b;",
                 "v = -56, -56, 100, 100;");
    assert_volume("m.nc", "{variable: v}", 150);
}

TEST(cf_units_and_directions_count) {
    write_square("x:units = \"km\"; y:units = \"Kilometres\";", "");
    assert_volume("m.nc", "1", 1e6);
    write_square("double d(n); d:positive = \"down\";", "d = 5, 5, 5, 5;");
    assert_volume("m.nc", "-z0, z0: {variable: d, positive: up}", 5);
    const lamina_entry *on_bed = run_json(1, text("%s --set layers.bed=d --set case.data.q=z",
                                                  case_for("m.nc", "2, d: {variable: d}", "")));
    assert_near(number_at(on_bed, "fields.q.max"), -4, 0);
    const char *const hours[][2] = {{"hr since 2000-1-1", "1"},
                                    {"Days after 1-1-1 00:00:0.0", "0.0416666666666666667"},
                                    {"60 min @ 2000-01-01T00:00Z", "1"},
                                    {"msec since 1970-01-01", "3600000"}};
    for (int i = 0; i < COUNT(hours); i++) {
        write_square(text("double t(t), v(t, n); t:units = \"%s\";", hours[i][0]),
                     text("t = 0, %s; v = 0, 0, 0, 0, 7200, 7200, 7200, 7200;", hours[i][1]));
        assert_volume("m.nc", "{variable: v, t: t}", 2);
    }
}

TEST(ugrid_says_what_it_cannot_be) {
    const char *const edges = "m:edge_node_connectivity = \"e\"; int e(two, f);";
    const char *const line = "x = 0, 3, 3, 4; y = 0, 0, 4, 4; e = 0, 1, 2, 1, 2, 3;";
    write_netcdf("n = 4; f = 3; two = 2;", text(TOPOLOGY "%s", edges), line);
    assert_volume("m.nc", "1", 8);
    write_netcdf("n = 4; f = 3; two = 2;", text(TOPOLOGY "%s m:topology_dimension = 2;", edges),
                 line);
    check_refused(case_for("m.nc", "1", ""), "two-dimensional|face_node_connectivity");
    const char *on_branches =
        "int m, b(n); double s(n), mx(n), my(n); m:cf_role = \"mesh_topology\"; "
        "m:coordinate_space = \"net\"; mx:standard_name = \"projection_x_coordinate\"; my:axis = "
        "\"Y\";";
    const char *places =
        "b = 0, 0, 1, 1; s = 0, 3, 4, 5; mx = 0, 3, 3, 4; my = 0, 0, 4, 4; e = 0, 1, 2, 1, 2, 3;";
    write_netcdf("n = 4; f = 3; two = 2;",
                 text("%s %s m:node_coordinates = \"b s\";", on_branches, edges), places);
    assert_volume("m.nc", "1", 8);
    write_netcdf("n = 4; f = 3; two = 2;",
                 text("%s %s m:node_coordinates = \"b s\";", on_branches, edges),
                 "b = 0, 0, 1, 1; s = 0, 3, 4, 5; e = 0, 1, 2, 1, 2, 3;");
    check_refused(case_for("m.nc", "1", ""), "branch and offset");
    write_netcdf("n = 4; f = 3; two = 2;",
                 text("%s %s m:node_coordinates = \"b s my mx\";", on_branches, edges), places);
    assert_volume("m.nc", "1", 8);
    write_netcdf(
        "n = 6; f = 4; c = 3;", FACES "int faces(c, f);",
        "x = 0, 0, 1, 1, 2, 2; y = 0, 1, 0, 1, 0, 1; faces = 0, 1, 2, 3, 2, 2, 4, 4, 1, 3, 3, 5;");
    assert_volume("m.nc", "1", 2);
}

/* A hexagon of area 6 beside a triangle of area 1, as UGRID and as MPAS, and back from the output.
 */
TEST(polygons_are_cells) {
    write_netcdf("n = 7; f = 2; c = 7;", FACES "int faces(f, c); double v(f);",
                 "x = 0, 2, 3, 2, 0, -1, 4; y = 0, 0, 1, 2, 2, 1, 0; v = 1, 10;"
                 "faces = 0, 1, 2, 3, 4, 5, _, 1, 6, 2, _, _, _, _;");
    assert_volume("m.nc, element: cell", "{variable: v}", 16);
    run_json(2,
             text("%s --set case.output=%s --set case.volume=%s --set case.plot=%s",
                  scratch("case.yaml"), scratch("out.nc"), scratch("out.vtu"), scratch("out.svg")));
    assert_mentions(read_file(scratch("out.vtu")), "NumberOfCells=\"5\"");
    assert_volume("out.nc, element: cell", "{variable: layer_thickness}", 16);
    write_netcdf("n = 7; f = 2; c = 7;",
                 "double xVertex(n), yVertex(n), xCell(f), yCell(f), bottomDepth(f); int "
                 "verticesOnCell(f, c), "
                 "nEdgesOnCell(f); :on_a_sphere = \"NO\";",
                 "xVertex = 0, 2, 3, 2, 0, -1, 4; yVertex = 0, 0, 1, 2, 2, 1, 0; xCell = 1, 3; "
                 "yCell = 1, 0.3;"
                 "bottomDepth = 1, 10; nEdgesOnCell = 6, 3; verticesOnCell = 1, 2, 3, 4, 5, 6, 7, "
                 "2, 7, 3, 1, 5, 0, 0;");
    assert_volume("m.nc", "{variable: bottomDepth}", 16);
}

/* An octahedron whose faces are each cut into n^2, with the nodes of a cube's lattice as numbers.
 */
static const char *globe(int n) {
    FILE *file = fopen(scratch("globe.14"), "w");
    const int side = 2 * n + 1;
    assert_non_null(file);
    (void)fprintf(file, "globe\n%d %d\n", 8 * n * n, 4 * n * n + 2);
    for (int at = 0; at < side * side * side; at++) {
        const int x = at % side - n, y = at / side % side - n, z = at / side / side - n;
        const double a = sin(PI * x / (2 * n)), b = sin(PI * y / (2 * n)),
                     c = sin(PI * z / (2 * n));
        if (abs(x) + abs(y) + abs(z) == n)
            (void)fprintf(file, "%d %.17g %.17g 1\n", at, atan2(b, a) * 180 / PI,
                          atan2(c, hypot(a, b)) * 180 / PI);
    }
    for (int at = 0; at < 16 * n * n; at++) {
        const int octant = at % 8, turned = at / 8 % 2, i = at / 16 % n, j = at / 16 / n;
        if (i + j + turned >= n)
            continue;
        (void)fprintf(file, "1 3");
        for (int c = 0; c < 3; c++) {
            const int x = i + (turned ? c != 1 : c == 1), y = j + (turned ? c != 2 : c == 2);
            (void)fprintf(file, " %d",
                          n + (octant & 1 ? -x : x) + side * (n + (octant & 2 ? -y : y)) +
                              side * side * (n + (octant & 4 ? -1 : 1) * (n - x - y)));
        }
        (void)fprintf(file, "\n");
    }
    assert_int_equal(fclose(file), 0);
    return "globe.14, coordinates: degrees";
}

/* The first spherical harmonics decay at 2 kh / R^2. This one is largest on the date line. */
static double harmonic_after_step(int ranks, const char *mesh) {
    const lamina_entry *run = run_json(
        ranks,
        text("%s --set 'case.data.q=-cos(x*pi/180)*cos(y*pi/180)'",
             case_for(mesh, "1", text("horizontal_diffusivity: %.17g", RADIUS * RADIUS / 2))));
    assert_near(number_at(run, "mesh.area") / GLOBE, 1, 1e-9);
    return number_at(run, "fields.q.max");
}

TEST(meshes_cover_the_whole_sphere) {
    assert_near(harmonic_after_step(2, globe(16)), 0.5, 5e-3);
    assert_near(harmonic_after_step(1, text("%s, element: cell", globe(16))), 0.5, 0.03);
    const char *lon = "0", *lat = "90";
    for (int i = 1; i <= 72; i++) {
        lon = text("%s, %.17g", lon, remainder(5 * i, 360) * PI / 180);
        lat = i <= 36 ? text("%s, %d", lat, 90 - 5 * i) : lat;
    }
    write_netcdf("lon = 73; lat = 37;",
                 "double lon(lon), lat(lat); byte z(lon, lat); lon:units = \"radians\";",
                 text("lon = %s; lat = %s;", lon, lat));
    assert_near(harmonic_after_step(1, "m.nc"), 0.5, 1e-3);
}

TEST(rasters_are_cells_with_land) {
    const char *const saved[] = {"ncols 3\nnrows 2\nxllcorner 100\nyllcorner 0\ncellsize "
                                 "10\nNODATA_value -1\n1 2 -1\n4 5 6\n",
                                 "NCOLS 3\r\nNROWS 2\r\nXLLCENTER 105\r\nYLLCENTER 5\r\nDX "
                                 "10\r\nDY 10,0\r\n 1,0 2\r\n-9999 4 5\r\n6\r\n"};
    for (int i = 0; i < COUNT(saved); i++) {
        write_file("dem.asc", saved[i]);
        assert_volume("dem.asc", "'y > 10 && x > 110 ? z0 : 0', z0: {variable: z}", 200);
        assert_volume("dem.asc", "1", 500);
    }
    const lamina_entry *held = run_json(
        2,
        text("%s --set case.time=steady",
             case_for("dem.asc", "1", "horizontal_diffusivity: 1, lateral: {north: {value: 7}}")));
    assert_near(number_at(held, "fields.q.min"), 7, 1e-8);
    write_netcdf(
        "lon = 2; lat = 2;",
        "float lon(lon), lat(lat); short elevation(lat, lon); lon:units = \"degrees_east\";",
        "lon = 179.5, -179.5; lat = 1.5, 0.5; elevation = _, _, -3, -5;");
    assert_volume("m.nc", "-z0, z0: {variable: elevation}",
                  8 * RADIUS * RADIUS * PI / 180 * sin(PI / 180));
    write_netcdf("xi = 3; eta = 2;",
                 "char spherical; double lon_rho(eta, xi), lat_rho(eta, xi), x_rho(eta, xi), "
                 "y_rho(eta, xi), mask_rho(eta, xi), h(eta, xi);",
                 "spherical = \"F\"; x_rho = 0, 3, 6, -4, -1, 2; y_rho = 0, 4, 8, 3, 7, 11;"
                 "mask_rho = 1, 1, 1, 1, 1, 0; h = 1, 2, 3, 4, 5, 6;");
    assert_volume("m.nc", "{variable: h}", 15 * 25);
    write_file("dem.asc", "ncols 2\nnrows 1\nxllcorner 7\nyllcorner 46\ncellsize 0.001\n1 2\n");
    check_refused(case_for("dem.asc", "1", ""), "could be in degrees");
    write_file("dem.asc", "ncols 2\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 5\n1 2 3\n");
    check_refused(case_for("dem.asc", "1", ""), "3 of 4 values");
}

TEST(text_meshes_load_as_their_models_load_them) {
    const char *square = "a, b\n2,4\n1,0.,0.,3\n2, 1000, 0, 3 ! corner\n3,1000,1000,3,\n4 0 1000 "
                         "3\n1,3,1,2,3\n2,3,1,3,4\n";
    const char *const endings[] = {"", "the end\n",
                                   "0\n0\n0\n0\n1 = Number of generic boundaries\n2\n2\n1\n2\n",
                                   "0\n0\n1\n2\n2, 0\n1\n2\n2 0\n3\n4\n"};
    for (int i = 0; i < COUNT(endings); i++) {
        write_file("grid", text("%s%s", square, endings[i]));
        assert_volume("grid", "{variable: depth}", 3e6);
    }
    const char *nodes = "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 0 0 0\n2 2 0 0\n3 2 2 "
                        "0\n4 0 2 0\n$EndNodes\n";
    write_file("m.msh", text("%s$Elements\n6\n1 2 1 1 1 2 3\n2 2 1 2 2 3 1\n3 2 1 1 1 3 4\n"
                             "4 1 1 7 1 2\n5 1 1 8 1 2\n6 1 1 8 3 4\n$EndElements\n",
                             nodes));
    const lamina_entry *run =
        run_json(1, case_for("m.msh, element: cell", "1", "lateral: {8: {flux: 1}}"));
    assert_near(number_at(run, "fields.q.total_after"), 4 + 2 * 2, 1e-12);
    write_file("m.msh", text("%s$Elements\n1\n1 1 1 7 1 2\n$EndElements\n", nodes));
    assert_mentions(run_lamina(1, text("run %s", case_for("m.msh", "0", ""))).out,
                    "Gmsh; one-dimensional, 2 nodes|x from 0 to 2|area 2 m2, 0% wet|Physical "
                    "Surface|all columns are dry");
}

/* The gap is in the last column, which the second rank has. */
TEST(a_gap_is_named_only_where_it_is_needed) {
    write_square("float v(n);", "v = 2, 2, 2, _;");
    const char *path = case_for("m.nc", "1, v: {variable: v}", "surface: {flux: v}");
    assert_mentions(run_lamina(2, text("run %s", path)).err,
                    "'v' of|in column 3|fields.q.surface.flux");
    path = case_for("m.nc", "'v > 0 ? 1 : 0', v: {variable: v}, k: -1",
                    "surface: {flux: v}, vertical_diffusivity: k");
    const outcome other = run_lamina(1, text("run %s", path));
    assert_mentions(other.err, "not negative");
    assert_null(strstr(other.err, "missing"));
}

TEST(a_variable_s_unit_is_applied_or_named) {
    write_square("x:units = \"m\"; y:units = \"m\"; double d(n); d:units = \"feet\";",
                 "d = 100, 100, 100, 100;");
    const char *const ways[][2] = {{"{variable: d}", "from 'feet' to metres"},
                                   {"d, d: {variable: d, units: m}", ""},
                                   {"0.3048 * d, d: {variable: d}", "unit 'feet' of 'd' is not"}};
    for (int i = 0; i < COUNT(ways); i++)
        assert_near(number_at(run_warned(case_for("m.nc", ways[i][0], ""), ways[i][1]),
                              "fields.q.total_after"),
                    30.48, 1e-12);
    write_square("double d(n); d:standard_name = \"sea_floor_depth\";", "d = 5, 5, 5, 5;");
    run_warned(text("%s --set layers.bed=h", case_for("m.nc", "{variable: d}", "")),
               "'sea_floor_depth'|an elevation");
    write_square(
        "double t(t), v(t, n); t:units = \"hours since 2020-01-01\"; t:time_zone = \"EST\";",
        "t = 0, 1; v = 0, 0, 0, 0, 3600, 3600, 3600, 3600;");
    const char *path = case_for("m.nc", "{variable: v, t: t}", "");
    assert_near(number_at(run_json(1, text("%s --set case.time.start=2020-01-01T05:10", path)),
                          "fields.q.total_before"),
                600, 1e-9);
}

/* A hundredth of a degree each way. */
#define PATCH (pow(RADIUS * PI / 18000, 2) * cos(42.005 * PI / 180))

static void check_area(const char *mesh, const char *warning, double area) {
    assert_near(number_at(run_warned(case_for(mesh, "1", ""), warning), "mesh.area") / area, 1,
                1e-6);
}

TEST(fvcom_meshes_load) {
    const char *variables =
        "double lon(node), lat(node), x(node), y(node), h(node), u(nele); int nv(three, nele);";
    const char *plane =
        "x = 0, 900, 900, 0; y = 0, 0, 100, 100; h = 3, 3, 3, 3; u = 1, 3; nv = 1, 1, 3, 4, 2, 3;";
    const char *dimensions = "node = 4; nele = 2; three = 3;";
    write_netcdf(dimensions, variables,
                 text("%s lon = -70, -69.99, -69.99, -70; lat = 42, 42, 42.01, 42.01;", plane));
    check_area("m.nc", "", PATCH);
    check_area("m.nc, coordinates: metres", "", 9e4);
    const char *topology = "int m; m:cf_role = \"mesh_topology\"; m:node_coordinates = \"lon "
                           "lat\"; m:face_node_connectivity = \"nv\"; m:face_dimension = \"nele\";";
    for (int ugrid = 0; ugrid < 2; ugrid++) {
        write_netcdf(dimensions, text("%s %s", variables, ugrid ? topology : ""),
                     text("%s lon = 0, 0, 0, 0; lat = 0, 0, 0, 0;", plane));
        assert_volume("m.nc", "{variable: h}", 27e4);
        assert_volume("m.nc, element: cell", "{variable: u}", 18e4);
    }
    write_file("a_grd.dat", "Node Number = 4\nCell Number = 2\n1 1 2 3 1\n2 1 3 4 1\n1 0 0 2\n2 "
                            "900 0 2\n3 900 100 2\n4 0 100 2\n");
    assert_volume("a_grd.dat", "{variable: depth}", 18e4);
    write_file("a_dep.dat", "Node Number = 4\n0 0 5\n900 0 5\n900 100 5\n0 100 5\n");
    assert_volume("a_grd.dat", "{variable: depth}", 45e4);
    check_refused(case_for("a_dep.dat", "1", ""), "_grd.dat");
}

TEST(positions_and_masks_of_a_mesh_are_applied_or_named) {
    write_file("m.msh",
               "$MeshFormat\n2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 -70 42 5\n2 -69.99 42 5\n3 -69.99 "
               "42.01 5\n4 -70 42.01 5\n$EndNodes\n$Elements\n1\n1 3 0 1 2 3 4\n$EndElements\n");
    check_area("m.msh", "could be in degrees", 1e-4);
    check_area("m.msh, coordinates: degrees", "", PATCH);
    write_square(
        "x:units = \"km\"; y:units = \"km\"; double lon(n), lat(n); byte land_mask(n);",
        "lon = -70, -69.99, -69.99, -70; lat = 42, 42, 42.01, 42.01; land_mask = 0, 0, 0, 1;");
    check_area("m.nc", "position 'lon, lat'|mask 'land_mask'", 1e6);
    check_area("m.nc, coordinates: degrees, mask: ''", "", PATCH);
    write_netcdf("j = 2; b = 1; n = 3; e = 2; two = 2;",
                 "int net, ends(b, two), m, branch(n), pairs(e, two); double jx(j), jy(j), "
                 "offset(n), m_node_x(n), m_node_y(n);"
                 "net:cf_role = \"mesh_topology\"; net:node_coordinates = \"jx jy\"; "
                 "net:edge_node_connectivity = \"ends\";"
                 "m:cf_role = \"mesh_topology\"; m:coordinate_space = \"net\"; m:node_coordinates "
                 "= \"branch offset\"; m:edge_node_connectivity = \"pairs\";",
                 "jx = 0, 600; jy = 0, 0; ends = 0, 1; m_node_x = 0, 300, 600; m_node_y = 0, 400, "
                 "0; pairs = 0, 1, 1, 2;");
    check_area("m.nc", "'m' is read, and not 'net'", 1000);
    check_area("m.nc, variable: m", "", 1000);
    check_area("m.nc, variable: net", "", 600);
}

TEST(other_files_are_named_for_what_they_are) {
    const char *const others[][3] = {{"a.2dm", "MESH2D\nE3T 1 1 2 3 1\n", "2DM"},
                                     {"a.csv", "x,y,z,u\n1,2,3,4\n5,6,7,8\n", "a table"},
                                     {"a.nc", "version https://git-lfs.example/spec\n", "Git LFS"},
                                     {"a.grd", "PK\3\4", "ZIP"},
                                     {"a.txt", "some\nwords\n", "neither"}};
    for (int i = 0; i < COUNT(others); i++) {
        write_file(others[i][0], others[i][1]);
        check_refused(case_for(others[i][0], "1", ""), others[i][2]);
    }
    write_netcdf("n = 1;", "int v(n);", "v = 1;");
    check_refused(case_for("m.nc", "1", ""), "NetCDF with no mesh");
}

TEST_MAIN(false, T(cf_marks_missing_values_in_many_ways), T(cf_units_and_directions_count),
          T(ugrid_says_what_it_cannot_be), T(polygons_are_cells), T(meshes_cover_the_whole_sphere),
          T(rasters_are_cells_with_land), T(text_meshes_load_as_their_models_load_them),
          T(a_gap_is_named_only_where_it_is_needed), T(a_variable_s_unit_is_applied_or_named),
          T(fvcom_meshes_load), T(positions_and_masks_of_a_mesh_are_applied_or_named),
          T(other_files_are_named_for_what_they_are))
