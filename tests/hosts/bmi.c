/* A coupler, which never starts MPI. */
#include "command.h"
#include "lamina_bmi.h"

#define assert_done(call) assert_int_equal((call), BMI_SUCCESS)

static Bmi start(const char *mesh) {
    Bmi model;
    register_bmi_lamina(&model);
    assert_done(model.initialize(
        &model,
        write_file(
            "case.yaml",
            text("layers: {count: 4, thickness: h}\n"
                 "fields: {heat: {vertical_diffusivity: kv, surface: {flux: sun}, source: f},"
                 " dye: {vertical_diffusivity: kv, horizontal_diffusivity: 1}}\n"
                 "case: {mesh: %s, time: {step: 2, count: 5}, units: {heat: K},"
                 " data: {h: 0.5, kv: 0, sun: t, f: 0 * x, heat: 10, dye: sigma}}",
                 mesh))));
    return model;
}

TEST(every_function_is_there_and_fails_politely_at_first) {
    Bmi model;
    int (*functions[41])(void);
    assert_int_equal(sizeof model, sizeof(void *) + sizeof functions);
    memcpy((void *)functions, (char *)register_bmi_lamina(&model) + sizeof(void *),
           sizeof functions);
    for (int i = 0; i < COUNT(functions); i++)
        assert_true(functions[i] != NULL);
    char version[BMI_MAX_VAR_NAME];
    assert_done(lamina_get_bmi_version(&model, version));
    assert_string_equal(version, "2.1");
    assert_int_equal(model.update(&model), BMI_FAILURE);
    assert_int_equal(model.initialize(&model, "absent.yaml"), BMI_FAILURE);
    assert_mentions(lamina_error_message(), "absent.yaml");
    assert_done(model.finalize(&model));
}

TEST(a_coupler_can_read_the_warnings) {
    write_file("dem.asc", "ncols 2\nnrows 1\nxllcorner 7\nyllcorner 46\ncellsize 1\n1 2\n");
    Bmi model = start("{file: dem.asc}");
    assert_mentions(lamina_get_bmi_warning(&model, 0), "could be in degrees");
    assert_null(lamina_get_bmi_warning(&model, 1));
    assert_done(model.finalize(&model));
    assert_null(lamina_get_bmi_warning(&model, 0));
}

TEST(variables_have_units_and_sizes) {
    Bmi model = start("{columns: 3}");
    const char *const expected[][2] = {{"heat", "K"},  {"dye", "1"}, {"h", "m"},
                                       {"kv", "m2/s"}, {"f", "K/s"}, {"sun", "K m/s"}};
    const int sizes[] = {12, 12, 12, 15, 12, 3};
    char *names[COUNT(sizes)];
    int count = 0;
    assert_done(model.get_output_item_count(&model, &count));
    assert_int_equal(count, 2);
    assert_done(model.get_input_item_count(&model, &count));
    assert_int_equal(count, COUNT(sizes));
    for (int v = 0; v < COUNT(sizes); v++)
        names[v] = keep(BMI_MAX_VAR_NAME, 1);
    assert_done(model.get_input_var_names(&model, names));
    for (int v = 0, bytes = 0, grid = 0; v < COUNT(sizes); v++) {
        char unit[BMI_MAX_UNITS_NAME];
        assert_string_equal(names[v], expected[v][0]);
        assert_done(model.get_var_units(&model, names[v], unit));
        assert_string_equal(unit, expected[v][1]);
        assert_done(model.get_var_nbytes(&model, names[v], &bytes));
        assert_done(model.get_var_grid(&model, names[v], &grid));
        assert_done(model.get_grid_size(&model, grid, &count));
        assert_true(bytes == 8 * sizes[v] && count == sizes[v]);
    }
    assert_int_equal(model.get_var_nbytes(&model, "salt", &count), BMI_FAILURE);
    assert_done(model.finalize(&model));
}

TEST(two_models_step_behind_lasting_pointers) {
    Bmi model = start("{columns: 1}");
    Bmi other = start("{interval: {x: [0, 1], cells: 3}}");
    double *heat = NULL;
    double value = 0;
    assert_done(model.get_value_ptr(&model, "heat", (void **)&heat));
    assert_done(model.update_until(&model, 3)); /* the sun gives 2 x 2, then 3 x 1 */
    assert_near(heat[3], 10 + 7 / 0.5, 1e-12);
    assert_done(other.update(&other));
    assert_done(other.finalize(&other));
    assert_done(model.set_value(&model, "sun", VALUES(0)));
    assert_done(model.set_value(&model, "kv", filled(5, 1e12)));
    assert_done(model.update(&model));
    assert_near(heat[0], 10 + 7 / 2.0, 1e-9);
    assert_done(model.get_value_at_indices(&model, "dye", &value, (int[]){3}, 1));
    assert_near(value, 0.5, 1e-9);
    assert_int_equal(model.set_value_at_indices(&model, "kv", (int[]){5}, 1, VALUES(1)),
                     BMI_FAILURE);
    assert_done(model.set_value_at_indices(&model, "kv", (int[]){2}, 1, VALUES(-1)));
    assert_int_equal(model.update(&model), BMI_FAILURE);
    assert_int_equal(model.update_until(&model, 1), BMI_FAILURE);
    assert_done(model.get_current_time(&model, &value));
    assert_near(value, 5, 0);
    assert_done(model.finalize(&model));
}

TEST(the_grids_describe_the_mesh) {
    Bmi model = start("{rectangle: {x: [0, 2], y: [0, 1], cells: [2, 1]}}");
    int counts[2];
    int edges[9][2];
    int sides[4][3];
    int nodes[4][3];
    double z[6][4];
    assert_done(model.get_grid_edge_count(&model, 0, &counts[0]));
    assert_done(model.get_grid_face_count(&model, 0, &counts[1]));
    assert_true(counts[0] == 9 && counts[1] == 4);
    assert_done(model.get_grid_edge_nodes(&model, 0, edges[0]));
    assert_done(model.get_grid_face_edges(&model, 0, sides[0]));
    assert_done(model.get_grid_face_nodes(&model, 0, nodes[0]));
    for (int face = 0; face < 4; face++)
        for (int c = 0; c < 3; c++)
            assert_int_equal(1 << edges[sides[face][c]][0] | 1 << edges[sides[face][c]][1],
                             1 << nodes[face][c] | 1 << nodes[face][(c + 1) % 3]);
    assert_done(model.get_grid_z(&model, 1, z[0]));
    assert_near(z[5][2], 1.25, 0);
    assert_int_equal(model.get_grid_shape(&model, 0, counts), BMI_FAILURE);
    assert_done(model.finalize(&model));
}

TEST_MAIN(false, T(every_function_is_there_and_fails_politely_at_first),
          T(a_coupler_can_read_the_warnings), T(variables_have_units_and_sizes),
          T(two_models_step_behind_lasting_pointers), T(the_grids_describe_the_mesh))
