/* The driver on people's own files: meshes as text, degrees, CSV, and forcing in time. */
#include "command.h"

/* [0, 2] x [0, 1], as a square and two triangles, 3 + x deep. Node 99 is unused. */
static const char gmsh_2[] =
    "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 5 \"open sea\"\n$EndPhysicalNames\n"
    "$Nodes\n7\n10 0 0 -3\n20 1 0 -4\n30 2 0 -5\n99 7 7 0\n40 0 1 -3\n50 1 1 -4\n60 2 1 "
    "-5\n$EndNodes\n"
    "$Elements\n6\n1 1 2 5 1 10 40\n2 1 2 6 2 30 60\n3 1 2 6 3 20 50\n4 3 2 0 1 10 20 50 40\n"
    "5 2 2 0 1 20 30 60\n6 2 2 0 1 20 50 60\n$EndElements\n$Other\n1 2\n$EndOther\n";

static const char gmsh_4[] =
    "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$PhysicalNames\n1\n1 5 \"open sea\"\n$EndPhysicalNames\n"
    "$Entities\n1 2 1 0\n1 0 0 0 0\n1 0 0 0 0 1 0 1 5 0\n2 2 0 0 2 1 0 1 6 0\n1 0 0 0 2 1 0 0 "
    "0\n$EndEntities\n"
    "$Nodes\n2 6 10 60\n1 1 0 2\n10\n40\n0 0 -3\n0 1 -3\n2 1 0 4\n20\n30\n50\n60\n1 0 -4\n2 0 "
    "-5\n1 1 -4\n2 1 -5\n$EndNodes\n"
    "$Elements\n4 5 1 5\n1 1 1 1\n1 10 40\n1 2 1 1\n2 30 60\n2 1 3 1\n3 10 20 50 40\n2 1 2 2\n4 20 "
    "30 60\n5 20 60 50\n$EndElements\n";

static const char adcirc[] =
    "Ba\xed"
    "a\r\n3 6 ! NE, NP\r\n1 0 0 3\r\n2 1.0 0 4.d0\r\n3 2 0 5\r\n4 0 1 3\r\n5 1 1 4\r\n6 2 1 5\r\n"
    "1 4 1 2 5 4\r\n2 3 2 3 6\r\n3 3 2 6 5\r\n1 = Number of open boundaries\r\n2 = Total\r\n2 = "
    "Nodes\r\n4\r\n1\r\n"
    "1\r\n2\r\n2 0 = Nodes of land boundary 1\r\n3\r\n6\r\n";

static const char *mesh_case(const char *mesh, const char *options, const char *lateral,
                             const char *h) {
    write_file("mesh.txt", mesh);
    return write_file(
        "case.yaml",
        text("layers: {count: 1, thickness: h}\n"
             "fields: {q: {horizontal_diffusivity: 1, lateral: {%s}}}\n"
             "case: {mesh: {file: mesh.txt, %s}, time: steady, probe: [1, 1], data: {h: %s, q: 1}}",
             lateral, options, h));
}

TEST(text_meshes_give_depths_and_tags) {
    const char *const meshes[] = {gmsh_2, gmsh_4, adcirc};
    for (int m = 0; m < 3; m++) {
        const char *walls = m < 2 ? "open sea: {value: 1}, 6: {value: 5}"
                                  : "open_1: {value: 1}, land_1: {value: 5}";
        const lamina_entry *level =
            run_json(1 + m % 2, mesh_case(meshes[m], "coordinates: metres", walls, "1"));
        assert_near(numbers_at(level, "fields.q.probe")[0], 3, 1e-9);
        const lamina_entry *deep =
            run_json(1, mesh_case(meshes[m], m == 1 ? "element: cell" : "coordinates: metres",
                                  walls, "{variable: depth}"));
        assert_near(number_at(deep, "fields.q.total_before"), 8, 1e-14);
    }
}

static const char *replaced(const char *whole, const char *from, const char *to) {
    const char *at = strstr(whole, from);
    assert_non_null(at);
    return text("%.*s%s%s", (int)(at - whole), whole, to, at + strlen(from));
}

TEST(bad_meshes_are_named) {
    const char *const faults[][4] = {
        {gmsh_2, "2.2 0", "2.2 1", "mesh.txt:2|ASCII"},
        {gmsh_2, "20 30 60", "20 31 60", "mesh.txt:24|no node 31"},
        {gmsh_2, "$Nodes\n7", "$Nodes\n6", "more than it declares"},
        {gmsh_2, "$Nodes\n7", "$Nodes\n7000000000", "cannot hold"},
        {gmsh_2, "99 7", "60 7", "two nodes numbered 60"},
        {gmsh_4, "2 1 2 2", "2 1 9 2", "type 9"},
        {gmsh_4, "2 6 10 60", "2 5 10 60", "more than the section declares"},
        {adcirc, "1.0 0", "1,0 0", "mesh.txt:4|'1,0'"},
        {adcirc, "2 0 = Nodes", "3 0 = Nodes", "ends where"},
        {adcirc, "!", "!", "could be in degrees"}};
    for (int i = 0; i < COUNT(faults); i++)
        check_refused(
            mesh_case(replaced(faults[i][0], faults[i][1], faults[i][2]), "", "value: 0", "1"),
            faults[i][3]);
}

/* A tenth of a degree each way, across the date line. Formulas still see degrees. */
TEST(degrees_give_the_area_on_the_sphere) {
    const char *mesh =
        "t\n1 4\n1 179.95 60 1\n2 -179.95 60 1\n3 -179.95 60.1 1\n4 179.95 60.1 1\n1 4 1 2 3 4\n";
    const double area = pow(6371008.8, 2) * PI / 1800 * (sin(60.1 * PI / 180) - sin(PI / 3));
    for (int cells = 0; cells < 2; cells++) {
        const char *path =
            mesh_case(mesh, cells ? "coordinates: degrees, element: cell" : "coordinates: degrees",
                      "value: 0", "x / 180");
        assert_near(number_at(run_json(1, path), "fields.q.total_before") / area, 1, 1e-5);
    }
    check_refused(mesh_case(replaced(mesh, "1 179.95 60", "1 179.95 99"), "coordinates: degrees",
                            "value: 0", "1"),
                  "no longitude and latitude");
}

static const char *csv_case(const char *table, size_t length, const char *data) {
    write_bytes("table.csv", table, length ? length : strlen(table));
    return write_file("case.yaml",
                      text("layers: {count: 2, thickness: 2, bed: -4}\nscheme: {theta: 0.5}\n"
                           "fields: {q: {surface: {flux: f}}}\ncase: {mesh: {columns: 1}, time: "
                           "{step: 1, count: 4}, data: {%s}}",
                           data));
}

TEST(tables_give_profiles_however_they_were_saved) {
    const char *data = "f: 0, q: {csv: table.csv, depth: d, value: S}";
    const char *const tables[] = {
        "d,S\n0,30.5\n2,31.5\n",
        "\357\273\277Cast 7, at noon\r\n\r\nnote;S;d\r\n\"a;b\";31,5;2\r\n;;\r\n;30,5;0\r\n",
        "\"d\"\t\"S\"\r0\t3.05d1\r2\t31.5"};
    static const char wide[] = "\xff\xfe"
                               "d\0,\0S\0\n\0"
                               "1\0,\0"
                               "3\0"
                               "1\0\n\0"
                               "3\0,\0"
                               "3\0"
                               "1\0.\0"
                               "5\0";
    for (int i = 0; i <= COUNT(tables); i++) {
        const char *path = i < COUNT(tables) ? csv_case(tables[i], 0, data)
                                             : csv_case(wide, sizeof wide - 1, data);
        assert_between(largest_difference(numbers_at(run_json(1, path), "fields.q.probe"),
                                          VALUES(31.5, 31), 2),
                       0, 0);
    }
    const char *const faults[][2] = {{"d,S\n0,30,5\n", "table.csv:2|3 cells"},
                                     {"d,S\n0,1\n1,x\n", "table.csv:3|under 'S'"},
                                     {"d,S\n0,1\n2,1\n0,1\n2,1\n", "table.csv:4|must rise"},
                                     {"d;S\n0,5;1.000\n", "decimal mark"},
                                     {"d,T\n0,1\n", "headings 'd' and 'S'"},
                                     {"d,S,S\n", "two columns"},
                                     {"d,S\n# note\n#REF!,1\n", "table.csv:3|#REF!"}};
    for (int i = 0; i < COUNT(faults); i++)
        check_refused(csv_case(faults[i][0], 0, data), faults[i][1]);
}

TEST(forcing_follows_a_series_in_time) {
    const char *data = "f: {csv: table.csv, t: time, value: flux}";
    assert_near(number_at(run_json(1, csv_case("time,flux\n0,0\n1,6\n4,0\n", 0, data)),
                          "fields.q.total_after"),
                12, 1e-13);
    check_refused(csv_case("time,flux\n0,0\n3,6\n", 0, data), "covers 0 to 3 s");
    const char *cdl =
        write_file("series.cdl", "netcdf s { dimensions: n = 2, e = 1, two = 2, time = 2; "
                                 "variables: int m; m:cf_role = \"mesh_topology\";"
                                 " m:node_coordinates = \"x y\"; m:edge_node_connectivity = \"c\"; "
                                 "double x(n), y(n), time(time), f(time, n);"
                                 " int c(e, two); time:units = \"minutes since 2020-01-01\"; data: "
                                 "x = 0, 1; y = 0, 0; c = 0, 1; time = 7, 8; f = 0, 0, 60, 180; }");
    assert_int_equal(run_shell(text("ncgen -o %s %s", scratch("series.nc"), cdl)).status, 0);
    const char *path = csv_case("", 0, "f: {variable: f, t: time}");
    assert_near(number_at(run_json(1, text("%s --set 'case.mesh={file: series.nc}'", path)),
                          "fields.q.total_after"),
                16, 1e-13);
}

TEST_MAIN(false, T(text_meshes_give_depths_and_tags), T(bad_meshes_are_named),
          T(degrees_give_the_area_on_the_sphere), T(tables_give_profiles_however_they_were_saved),
          T(forcing_follows_a_series_in_time))
