/* Rasters: their masks, their true positions, and parts of large ones. */
#include "mesh_files.h"

static double total_of(const char *mesh, const char *h, const char *warning) {
    return number_at(run_warned(case_for(mesh, h, ""), warning), "fields.q.total_after");
}

/* Cells of 1 km2, whose depths are powers of 2: the volume tells which are kept. */
TEST(land_masks_are_applied_or_named) {
    const struct {
        const char *variable, *values, *options, *warning;
        double kept;
    } masks[] = {
        {"byte tmask(two, y, x);", "tmask = 0, 1, 1, 1, 0, 0, 0, 0", "", "", 14},
        {"float m(y, x); m:standard_name = \"land_binary_mask\";", "m = 1, 0, 0, 0", "", "", 14},
        {"float m(x, y); m:standard_name = \"sea_binary_mask\";", "m = 1, 0, 1, 1", "", "", 11},
        {"float m(y, x); m:standard_name = \"land_area_fraction\"; m:units = \"%\";",
         "m = 90, 10, 0, 0", "", "", 14},
        {"byte mask(y, x); mask:flag_values = 1b, 2b, 4b; mask:flag_meanings = \"sea land lake\";",
         "mask = 2, 1, 4, 1", "", "", 14},
        {"short mask_rho(y, x); mask_rho:scale_factor = 1.5259e-5; mask_rho:add_offset = 0.5;",
         "mask_rho = -32766, 32766, 32766, 32766", "", "", 14},
        {"byte mask(y, x);", "mask = 0, 1, 1, 1", "", "'mask' is taken to be 0 on land", 14},
        {"byte LANDMASK(y, x);", "LANDMASK = 1, 0, 0, 0", "", "taken to be 0 on water", 14},
        {"byte mask(y, x);", "mask = 0, 1, 1, 1", ", mask: ''", "", 15},
        {"byte mask(y, x);", "mask = 0, 1, 1, 1", ", land: mask", "", 1},
        {"byte mask(y, x);", "mask = 0, 0, 0, 0", "", "would leave no column", 15},
        {"float hFacC(y, x);", "hFacC = 0, 0.3, 1, 1", "", "", 14},
        {"byte mask(y, x); mask:flag_values = \"0, 1\"; mask:flag_meanings = \"sea land\";",
         "mask = 1, 0, 0, 0", "", "", 14},
        {"byte mask(y, x);", "mask = -1, 1, 1, 1", "", "none of its values is known as land", 15},
        {"byte landsea(y, x);", "landsea = 1, 0, 0, 0", "", "mask 'landsea' is not applied", 15},
        {"byte my_mask(y, x);", "my_mask = 0, 1, 1, 1", "", "mask 'my_mask' is not applied", 15},
        {"byte tmask(y, x);", "tmask = 0, 1, 1, 1", ", land: tmask", "other way round", 1}};
    for (int i = 0; i < COUNT(masks); i++) {
        write_netcdf("x = 2; y = 2; two = 2;",
                     text("float x(x), y(y), h(y, x); x:units = \"km\"; y:units = \"KM\"; %s",
                          masks[i].variable),
                     text("x = 0, 1; y = 0, 1; h = 1, 2, 4, 8; %s;", masks[i].values));
        assert_near(total_of(text("m.nc%s", masks[i].options), "{variable: h}", masks[i].warning),
                    1e6 * masks[i].kept, 1e-6);
    }
}

/* Mercator's map at 60 degrees north, where a square of it has a quarter of its area. */
TEST(a_map_is_measured_on_the_ground) {
    const double step = 1e-4;
    const double y = asinh(tan(PI / 3));
    const double north = atan(sinh(y + step)) * 180 / PI;
    const char *map = "double x(x), y(y), h(y, x); x:units = \"m\"; y:units = \"m\"; int crs; "
                      "crs:grid_mapping_name = \"mercator\"; h:grid_mapping = \"crs\";";
    const char *data = text("x = 0, %.17g; y = %.17g, %.17g; h = 1, 1, 1, 1;", RADIUS * step,
                            RADIUS * (y + step), RADIUS * y);
    const double on_map = 4 * pow(RADIUS * step, 2);
    write_netcdf("x = 2; y = 2;", map, data);
    assert_near(total_of("m.nc", "1", "projection 'mercator'") / on_map, 1, 1e-9);
    write_netcdf("x = 2; y = 2;", text("%s double lon(y, x), lat(y, x);", map),
                 text("%s lon = 0, %.17g, 0, %.17g; lat = %.17g, %.17g, 60, 60;", data,
                      step * 180 / PI, step * 180 / PI, north, north));
    assert_near(total_of("m.nc", "'y > 8e6'", "measured on the ground") / on_map, 0.25, 1e-4);
    assert_near(total_of("m.nc, coordinates: degrees", "y / 60", "") / on_map, 0.25, 1e-4);
    assert_near(total_of("m.nc, coordinates: metres", "1", "") / on_map, 1, 1e-9);
    const char *heated = case_for("m.nc", "1", "lateral: {north: {flux: 1}}");
    const lamina_entry *run = run_json(1, text("%s --set case.data.q=0", heated));
    assert_near(number_at(run, "fields.q.total_after") / (RADIUS * step), 1, 1e-3);
    assert_true(numbers_at(run, "fields.q.probe")[0] > 0);
}

TEST(formulas_see_true_positions_beside_a_rotated_pole) {
    const char *const lat[][2] = {{"55, 55, 55.1, 55.1", ""}, {"_, _, _, _", "pole 'rotated'"}};
    for (int i = 0; i < COUNT(lat); i++) {
        write_netcdf(
            "a = 2; b = 2;",
            "double a(a), b(b), lon(b, a), lat(b, a), h(b, a); a:standard_name = "
            "\"grid_longitude\"; b:standard_name = \"grid_latitude\";",
            text("a = 0, 0.1; b = 0, 0.1; lon = 10, 10.174, 10, 10.175; lat = %s; h = 1, 1, 1, 1;",
                 lat[i][0]));
        assert_near(total_of("m.nc", "y", lat[i][1]) / pow(RADIUS * PI / 900, 2), i ? 0.05 : 55.05,
                    1e-3);
    }
}

/* Squares of 25 m2 on a slanted grid. The channel is one cell wide. */
TEST(land_needs_no_position) {
    const char *const marks[] = {"_", "NaN", "-1", "-999.999"};
    for (int m = 0; m < COUNT(marks); m++) {
        const char *water = "11000"
                            "11111"
                            "00001";
        const char *lists[] = {"", "", ""};
        for (int at = 0; at < 15; at++) {
            const int i = at % 5, j = at / 5;
            const int values[] = {1000 + 3 * i - 4 * j, 1000 + 4 * i + 3 * j, 1};
            for (int v = 0; v < 3; v++)
                lists[v] = text("%s%s%s", lists[v], at ? ", " : "",
                                water[at] == '1' ? text("%d", values[v])
                                : v < 2          ? marks[m]
                                                 : "_");
        }
        write_netcdf("i = 5; j = 3;", "double x(j, i), y(j, i), h(j, i);",
                     text("x = %s; y = %s; h = %s;", lists[0], lists[1], lists[2]));
        assert_near(total_of("m.nc", "1", ""), 8 * 25, 1e-9);
        assert_near(total_of("m.nc, crop: {x: [998, 1004], y: [0, 1008]}", "1", ""), 3 * 25, 1e-9);
    }
}

TEST(bounds_are_the_edges_of_cells) {
    const char *const bounds[][2] = {{"900, 1100, 1100, 2900", ""},
                                     {"900, 1100, 1900, 2100", "bounds"}};
    for (int i = 0; i < COUNT(bounds); i++) {
        write_netcdf("x = 2; y = 2; two = 2;",
                     "double x(x), y(y), b(x, two), h(y, x); x:bounds = \"b\";",
                     text("x = 1000, 2000; y = 0, 1; h = 1, 0, 1, 0; b = %s;", bounds[i][0]));
        assert_near(total_of("m.nc", "{variable: h}", bounds[i][1]), i ? 2000 : 400, 1e-9);
    }
}

/* The world in cells of 10 degrees, each as deep as 1000 plus its longitude from 0 to 360. */
static void write_worlds(void) {
    const char *lon = "5", *lat = "-85", *row = "1005", *by_columns = "";
    for (int i = 1; i < 36; i++) {
        lon = text("%s, %d", lon, 5 + 10 * i);
        row = text("%s, %d", row, 1005 + 10 * i);
        lat = i < 18 ? text("%s, %d", lat, 10 * i - 85) : lat;
    }
    const char *rows = row;
    for (int at = 0; at < 36 * 18; at++) {
        rows = at > 0 && at < 18 ? text("%s,\n%s", rows, row) : rows;
        by_columns = text("%s%s%d", by_columns, at ? ", " : "", 1005 + 10 * (at / 18));
    }
    write_netcdf("lon = 36; lat = 18;", "float lon(lon), lat(lat), z(lat, lon), turned(lon, lat);",
                 text("lon = %s; lat = %s; z = %s; turned = %s;", lon, lat, rows, by_columns));
    char *esri = text("ncols 36\nnrows 18\nxllcorner 0\nyllcorner -90\ncellsize 10\n%s\n", rows);
    for (char *comma = strchr(esri, ','); comma; comma = strchr(comma, ','))
        *comma = ' ';
    write_file("m.asc", esri);
    write_file("m.prj", "GEOGCS[\"WGS 84\"]");
}

TEST(a_crop_may_cross_the_seam_and_be_thinned) {
    write_worlds();
    const char *const files[][2] = {{"m.nc", "z"}, {"m.nc", "turned"}, {"m.asc", "z"}};
    for (int f = 0; f < COUNT(files); f++) {
        /* What is kept of 335, 345, 355, 5, 15, 25 is 345 and 15, each 30 degrees wide. */
        const char *mesh =
            text("%s, crop: {x: [%d, 30], y: [0, 30]}, thin: [3, 1]", files[f][0], f ? -30 : 330);
        const lamina_entry *run =
            run_warned(case_for(mesh, text("{variable: %s}", files[f][1]), ""), "");
        assert_near(number_at(run, "mesh.columns"), 6, 0);
        assert_near(number_at(run, "fields.q.total_after") / (GLOBE / 48), 1345 + 1015, 1e-9);
        assert_near(numbers_at(run, "mesh.extent")[0], f ? -30 : 330, 1e-9);
    }
    assert_near(total_of("m.nc, thin: 3", "1", "") / GLOBE, 1, 1e-12);
    check_refused(case_for("m.nc, crop: {y: [1, 2]}", "1", ""),
                  "case.mesh.crop|no place|-85 to 85");
    check_refused(case_for("m.nc, thin: 0", "1", ""), "case.mesh.thin|whole number");
}

/* It is longer than the part that is held at one time, with rows on lines or all on one. */
TEST(a_long_text_raster_is_read_in_parts) {
    for (int lines = 0; lines < 2; lines++) {
        FILE *file = fopen(scratch("long.asc"), "w");
        assert_non_null(file);
        (void)fprintf(file, "ncols 400\nnrows 400\nxllcorner 1000\nyllcorner 0\ncellsize 1\n");
        for (int at = 0; at < 400 * 400; at++)
            (void)fprintf(file, "%d%s", at, lines && at % 400 == 399 ? "\r\n" : " ");
        assert_int_equal(fclose(file), 0);
        assert_near(total_of("long.asc, crop: {x: [1398, 1400], y: [0, 1]}", "{variable: z}", ""),
                    159998 + 159999, 0);
    }
}

TEST(an_esri_raster_s_doubts_are_named) {
    write_file("dem.asc", "ncols 2\nnrows 2\nxllcorner -20\nyllcorner 40\ncellsize 1\n1 1\n1 1\n");
    assert_near(total_of("dem.asc", "1", "could be in degrees"), 4, 0);
    write_file("dem.prj",
               "PROJCS[\"a\",GEOGCS[\"b\"],PROJECTION[\"Mercator_1SP\"],UNIT[\"Foot_US\",0.3048]]");
    total_of("dem.asc", "1", "unit 'Foot_US'|projection 'Mercator_1SP'");
    write_file("dem.prj",
               "PROJCS[\"a\",GEOGCS[\"b\"],PROJECTION[\"Transverse_Mercator\"],UNIT[\"Meter\",1]]");
    total_of("dem.asc", "1", "");
}

/* Four cells of 1 km2 and 3 m, but for what the attributes say. */
TEST(statements_outside_the_conventions_are_applied_or_named) {
    const struct {
        const char *attributes, *warning;
        double scale;
    } cases[] = {
        {"h:Units = \"feet\";", "turned from 'feet'", 0.3048},
        {"x:unit = \"km\";", "", 1000},
        {"h:long_name = \"depth (feet)\";", "long name 'depth (feet)'", 1},
        {"h:nodata = 3.;", "'nodata = 3' of 'h'", 1},
        {":missing_value = 3.;", "'missing_value = 3' of 'h'", 1},
        {":missing_value = -999.;", "", 1},
        {"crs:crs_wkt = \"PROJCS[\\\"a\\\",UNIT[\\\"Foot_US\\\",0.3048]]\";", "unit 'Foot_US'", 1},
        {"crs:spatial_ref = \"PROJCS[\\\"a\\\",PROJECTION[\\\"Mercator_1SP\\\"]]\";",
         "projection 'Mercator_1SP'", 1}};
    for (int i = 0; i < COUNT(cases); i++) {
        write_netcdf("x = 2; y = 2;",
                     text("double x(x), y(y), h(y, x); int crs; h:grid_mapping = \"crs\"; %s",
                          cases[i].attributes),
                     "x = 0, 1000; y = 0, 1000; h = 3, 3, 3, 3;");
        assert_near(total_of("m.nc", "{variable: h}", cases[i].warning) / 12e6, cases[i].scale,
                    1e-12);
    }
    write_netcdf("lon = 2; lat = 2;",
                 "double lon(lon), lat(lat), h(lat, lon); lon:units = \"degrees_west\"; int crs; "
                 "h:grid_mapping = \"crs\"; crs:earth_radius = 3389500.;",
                 "lon = 120, 121; lat = 0, 1; h = 1, 1, 1, 1;");
    total_of("m.nc", "1", "direction 'degrees_west'|radius");
    write_file("m.gr3",
               "State plane, feet\n1 3\n1 1000 0 1\n2 1100 0 1\n3 1000 100 1\n1 3 1 2 3\n");
    assert_near(total_of("m.gr3", "1", "title 'State plane, feet'"), 5000, 1e-9);
}

static void write_longitudes(int count, const char *longitudes) {
    const char *ones = "1, 1";
    for (int i = 1; i < count; i++)
        ones = text("%s, 1, 1", ones);
    write_netcdf(text("lon = %d; lat = 2;", count), "float lon(lon), lat(lat), h(lat, lon);",
                 text("lon = %s; lat = -45, 45; h = %s;", longitudes, ones));
}

/* Each place is a gore of the globe, from pole to pole. */
TEST(no_longitude_is_counted_twice_or_lost_in_silence) {
    write_longitudes(7, "-90, 0, 90, 180, 270, 360, 450");
    assert_near(total_of("m.nc", "1", "") / GLOBE, 1, 1e-12);
    assert_near(total_of("m.nc, crop: {x: [-100, 10]}", "1", "") / GLOBE, 0.5, 1e-12);
    assert_near(total_of("m.nc, crop: {x: [80, 100]}", "1", "") / GLOBE, 0.25, 1e-12);
    assert_near(total_of("m.nc, thin: [2, 1]", "1", "") / GLOBE, 1, 1e-12);
    total_of("m.nc, thin: [3, 1]", "1", "does not divide the 4 longitudes");
    write_longitudes(5, "0, 60, 120, 180, 240");
    check_refused(case_for("m.nc, crop: {x: [230, 10]}", "1", ""), "both ends");
    write_longitudes(4, "0, 0.1, 0.2, 0.3");
    assert_near(total_of("m.nc, crop: {x: [0.1, 0.3]}", "1", "") / GLOBE, 0.3 / 360, 1e-9);
}

TEST_MAIN(false, T(statements_outside_the_conventions_are_applied_or_named),
          T(no_longitude_is_counted_twice_or_lost_in_silence), T(land_masks_are_applied_or_named),
          T(a_map_is_measured_on_the_ground), T(formulas_see_true_positions_beside_a_rotated_pole),
          T(land_needs_no_position), T(bounds_are_the_edges_of_cells),
          T(a_crop_may_cross_the_seam_and_be_thinned), T(a_long_text_raster_is_read_in_parts),
          T(an_esri_raster_s_doubts_are_named))
