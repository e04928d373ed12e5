/* Horizontal diffusion over shoals, shelves and ridges, through the driver, in each of its modes.
 */
#include "command.h"

static const char *const modes[] = {
    "{}", "{horizontal_time: explicit}", "{horizontal: along-layer}",
    "{horizontal: along-layer, horizontal_time: explicit}", "{slopes: galerkin}"};
enum { LEVEL_MODES = 2, BOUNDED_MODES = 4 };

static const lamina_entry *field_after(const char *yaml, int mode, const char *settings) {
    const char *arguments =
        text("%s --set 'scheme=%s' %s", write_file("case.yaml", yaml), modes[mode], settings);
    return lamina_entry_find(run_json(1, arguments), "fields.q");
}

static void check_range(const lamina_entry *field, double low, double high) {
    assert_between(number_at(field, "min"), low, high);
    assert_between(number_at(field, "max"), low, high);
}

TEST(silt_over_shoals_stays_positive_and_keeps_its_total) {
    const char *yaml = "layers: {count: 10, thickness: h, bed: bed}\n"
                       "fields: {q: {vertical_diffusivity: 1e-4, horizontal_diffusivity: 5, "
                       "settling: {velocity: 1e-3}}}\n"
                       "case: {mesh: {interval: {x: [0, 2000], cells: 20, element: cell}}, time: "
                       "{step: 600, count: 1000},\n"
                       "       data: {bed: -20 - 8*cos(x/100), h: -bed/10, q: 1}}";
    for (int mode = 0; mode < BOUNDED_MODES; mode++) {
        const lamina_entry *silt = field_after(yaml, mode, "");
        check_range(silt, 0, 200); /* the whole total, in one cell */
        assert_near(number_at(silt, "total_after") / number_at(silt, "total_before"), 1, 1e-13);
        assert_between(number_at(silt, "correction"), 0, 0.01 * number_at(silt, "max"));
    }
}

/* The shallowest water gains 5e-5 x 86400 / 85 m in the mean. */
TEST(heated_water_does_not_cool_whatever_the_kv_at_the_wall) {
    const char *yaml = "layers: {count: 20, thickness: h, bed: bed}\n"
                       "fields: {q: {vertical_diffusivity: kv, horizontal_diffusivity: 100, "
                       "surface: {flux: 5e-5}}}\n"
                       "case: {mesh: {interval: {x: [-20000, 20000], cells: 40, element: cell}}, "
                       "time: {step: 3600, count: 24},\n"
                       "       data: {bed: -50 - 975*(1 + tanh(x/10000)), h: -bed/20, wall: 0,\n"
                       "              kv: 'sigma > 0.999 ? wall : 1e-2', q: 10}}";
    for (int mode = 0; mode < COUNT(modes); mode++) {
        const lamina_entry *heat = field_after(yaml, mode, "");
        check_range(heat, mode < BOUNDED_MODES ? 10 : 9.99, 10.2);
        assert_near(number_at(field_after(yaml, mode, "--set case.data.wall=1e-12"), "max"),
                    number_at(heat, "max"), 1e-6);
    }
}

static const char *const patch =
    "layers: {count: 1, thickness: h, bed: bed}\n"
    "fields: {q: {horizontal_diffusivity: 100}}\n"
    "case: {mesh: {interval: {x: [-20500, 20500], cells: 41, element: cell}}, time: {step: 3600, "
    "count: 24},\n"
    "       data: {tilt: 0, bed: -100 + tilt*x, h: 10, q: abs(x) < 1}, probe: [0, 0]}";

TEST(a_tiny_tilt_changes_little) {
    for (int mode = 0; mode < COUNT(modes); mode++) {
        const double level = number_at(field_after(patch, mode, ""), "max");
        for (int layers = 1; layers <= 10; layers += 9)
            assert_near(
                number_at(
                    field_after(patch, mode,
                                text("--set case.data.tilt=1e-9 --set layers.count=%d", layers)),
                    "max"),
                level, 1e-6);
    }
}

TEST(an_empty_layer_holds_its_neighbours_value) {
    const char *settings =
        "--set layers.count=2 --set 'case.data.h=[0, 10]' --set fields.q.vertical_diffusivity=1e-4 "
        "--set fields.q.settling.velocity=1e-3";
    for (int mode = 0; mode < COUNT(modes); mode++) {
        const double alone = number_at(field_after(patch, mode, ""), "max");
        const double *column = numbers_at(field_after(patch, mode, settings), "probe");
        assert_near(column[0], alone, 1e-9);
        assert_near(column[1], alone, 1e-9);
    }
}

TEST(dye_does_not_cross_rock) {
    const char *yaml =
        "layers: {count: 10, thickness: h, bed: bed}\nfields: {q: {horizontal_diffusivity: 500}}\n"
        "case: {mesh: {interval: {x: [-55000, 55000], cells: 11}}, time: {step: 3600, count: "
        "200},\n"
        "       data: {ridge: abs(x) < 6000, rock: 0, bed: 'ridge ? -200 : -1000',\n"
        "              h: 'ridge && sigma < 0.8 ? rock : 100', q: x < -6000 && z < -600}, probe: "
        "[15000, 0]}";
    for (int trial = 0; trial < 4 * COUNT(modes); trial++) {
        const double *east = numbers_at(
            field_after(yaml, trial / 4,
                        text("--set case.data.rock=%g --set case.mesh.interval.element=%s",
                             trial % 2 * 1e-10, trial % 4 < 2 ? "cell" : "segment")),
            "probe");
        assert_between(largest_difference(east, filled(10, 0), 10), 0, 1e-12);
    }
}

TEST(a_thermocline_over_a_slope_stays_in_its_range) {
    const char *yaml =
        "layers: {count: 40, thickness: h, bed: bed}\n"
        "fields: {q: {vertical_diffusivity: 1e-5, horizontal_diffusivity: 100}}\n"
        "case: {mesh: {interval: {x: [0, 20000], cells: 4}}, time: {step: 3600, count: 240},\n"
        "       data: {bed: -100 - 0.03*x, h: -bed/40, q: 14 + 10*tanh((z + 100)/40)}}";
    for (int mode = 0; mode < LEVEL_MODES; mode++) {
        const lamina_entry *heat = field_after(yaml, mode, "");
        check_range(heat, 4, 24);
        assert_between(number_at(heat, "correction"), 0, 1e-3);
        assert_near(number_at(heat, "substeps"), mode, 0);
    }
}

TEST(z_levels_stay_level_without_a_bed) {
    const char *yaml =
        "layers: {count: 5, order: top-down, thickness: 100, last: kmt}\n"
        "fields: {q: {horizontal_diffusivity: 500}}\n"
        "case: {mesh: {interval: {x: [0, 50000], cells: 5, element: cell}}, time: {step: 3600, "
        "count: 50},\n"
        "       data: {kmt: rint(x/10000 - 0.5), q: [9, 7, 5, 3, 1]}, probe: [45000, 0]}";
    for (int mode = 0; mode < COUNT(modes); mode++)
        assert_between(largest_difference(numbers_at(field_after(yaml, mode, ""), "probe"),
                                          VALUES(9, 7, 5, 3, 1), 5),
                       0, 1e-12);
    const outcome both =
        run_lamina(1, text("run %s --set layers.first=top --set 'case.data.top=x > 30000' "
                           "--set layers.thickness=h --set case.data.h=100",
                           scratch("case.yaml")));
    assert_int_not_equal(both.status, 0);
    assert_mentions(both.err, "layers.first and layers.last both vary|give layers.bed");
}

TEST_MAIN(false, T(silt_over_shoals_stays_positive_and_keeps_its_total),
          T(heated_water_does_not_cool_whatever_the_kv_at_the_wall), T(a_tiny_tilt_changes_little),
          T(an_empty_layer_holds_its_neighbours_value), T(dye_does_not_cross_rock),
          T(a_thermocline_over_a_slope_stays_in_its_range), T(z_levels_stay_level_without_a_bed))
