/* The `lamina run` command, as a user meets it. */
#include "command.h"

static const char *column_case(void) {
    return write_file("column.yaml", "layers: {count: 2, thickness: h}\n"
                                     "fields: {q: {vertical_diffusivity: kv, surface: {flux: 1}}}\n"
                                     "case:\n  mesh: {columns: 3}\n  time: {step: 2, count: 1}\n"
                                     "  data:\n    h: [2, 4]\n    kv: [3, 3, 3]\n");
}

static const double *probe(int ranks, const char *arguments) {
    return numbers_at(run_json(ranks, text("%s %s", column_case(), arguments)), "fields.q.probe");
}

TEST(json_has_the_members_of_the_contract) {
    const lamina_entry *run = run_json(4, column_case());
    const lamina_entry *q = lamina_entry_find(run, "fields.q");
    assert_near(number_at(run, "steps"), 1, 0);
    assert_near(number_at(run, "ranks"), 4, 0);
    assert_true(number_at(run, "seconds.setup") > 0 && number_at(run, "seconds.solve") > 0);
    assert_near(number_at(q, "iterations"), 0, 0);
    assert_near(number_at(q, "total_before"), 0, 0);
    assert_near(number_at(q, "total_after"), 6, 1e-14);
    assert_near(number_at(q, "min"), 4.0 / 27, 1e-15);
    assert_near(number_at(q, "max"), 23.0 / 54, 1e-15);
    assert_near(numbers_at(q, "probe")[0], 4.0 / 27, 1e-15);
    assert_null(lamina_entry_find(q, "error_l2"));
}

TEST(profiles_and_the_probe_follow_the_layer_order) {
    const double *q = probe(1, "--set layers.order=top-down --set 'case.data.h=[4, 2]'");
    assert_near(q[0], 23.0 / 54, 1e-15);
    assert_near(q[1], 4.0 / 27, 1e-15);
}

TEST(formulas_see_each_quantity_at_its_own_height) {
    const char *still = "--set case.time.count=0 --set layers.bed=-6";
    const double *q =
        probe(2, text("%s --set case.probe=[2,0] --set 'case.data.q=z+100*sigma+x'", still));
    assert_near(q[0], -5 + 100.0 / 6 + 2, 1e-13);
    assert_near(q[1], -2 + 400.0 / 6 + 2, 1e-13);
    q = probe(1, text("%s --set case.data.h=8*sigma --set case.data.q=h", still));
    assert_near(q[0], 2, 0);
    assert_near(q[1], 6, 0);
    q = probe(1, "--set case.time=steady --set case.data.kv=1+z --set case.data.wall=z+sigma "
                 "--set 'fields.q.surface={value: wall}' --set 'fields.q.bottom={value: wall}'");
    const double resistance = 1.0 / 1 + 3.0 / 3 + 2.0 / 7;
    assert_near(q[0], 7 / resistance, 1e-14);
    assert_near(q[1], 14 / resistance, 1e-14);
}

/* q = t^2 + x + z is linear in space, so only the times at which data are taken can err. */
TEST(forcing_is_timed_for_second_order) {
    const char *path = write_file(
        "forced.yaml",
        "layers: {count: 3, thickness: 0.5}\nscheme: {theta: 0.5, vertical: consistent}\n"
        "fields: {q: {vertical_diffusivity: 1, horizontal_diffusivity: 1, source: f,\n"
        "             bottom: {value: v}, surface: {flux: 1}, lateral: {value: v}}}\n"
        "case: {mesh: {interval: {x: [0, 1], cells: 4}}, exact: {q: v},\n"
        "       data: {v: t^2 + x + z, f: 2*t, q: v}}\n");
    double errors[2];
    for (int i = 0; i < 2; i++)
        errors[i] = number_at(run_json(1, text("%s --set 'case.time={step: %g, count: %d}'", path,
                                               0.02 / (1 + i), 50 * (1 + i))),
                              "fields.q.error_l2");
    assert_near(log2(errors[0] / errors[1]), 2, 0.05);
}

TEST(bad_input_exits_with_2_and_names_the_cause) {
    static const char *const cases[][2] = {
        {"--set scheme.verticl=lumped", "scheme.verticl|'vertical'"},
        {"--set case.mesh.colums=1", "case.mesh.colums|'columns'"},
        {"--set case.time.step=-1", "case.time.step|positive"},
        {"--set case.time=1", "case.time|steady"},
        {"--set fields.q.sink=decay", "fields.q.sink|'decay'|case.data"},
        {"--set 'case.data.kv=[1, 1]'", "case.data.kv|2 values|needs 3"},
        {"--set layers.count=3", "column.yaml:7|case.data.h"},
        {"--set case.data.h=kw", "case.data.h|unknown name 'kw'"},
        {"--set case.data.h=1+z", "layers.thickness|depend on z"},
        {"--set case.data.q=1+", "case.data.q|bad formula"},
        {"--set case.data.q=1,5", "decimal mark"},
        {"--set case.data.q=x=1", "'=='"},
        {"--set case.data.t=1", "reserve"},
        {"--set case.data.kv=1-x", "vertical_diffusivity|-1|column 2|interface 0"},
        {"--set 'case.data.q=sqrt(z-2)'", "fields.q|nan|column 0, layer 0"},
        {"--set case.exact.r=1", "case.exact.r|no field"},
        {"--set 'case.data.q={variable: depth}'", "mesh file"},
        {"--set 'case.mesh={file: absent.nc}'", "absent.nc|No such file"},
        {"--set case.output=/absent/out.nc", "cannot write /absent/out.nc"},
        {"--set case.time=steady", "no unique solution"},
        {"--set nothing", "key.path=value"},
        {"--jsn", "'--jsn'|Usage"},
    };
    for (int i = 0; i < COUNT(cases); i++) {
        const outcome result =
            run_lamina(i % 13 ? 1 : 3, text("run %s --json %s", column_case(), cases[i][0]));
        assert_between(result.status, 2, 2);
        assert_string_equal(result.out, "");
        assert_mentions(result.err, cases[i][1]);
    }
}

TEST(a_failed_solve_exits_with_1) {
    const outcome result =
        run_lamina(2, "run '" SOURCE_DIR "/config/paper-1.yaml' --set solver.max_iterations=2");
    assert_between(result.status, 1, 1);
    assert_mentions(result.err, "fields.v|did not converge");
}

TEST(the_summary_is_for_people) {
    const outcome result = run_lamina(1, text("run %s --set case.data.qq=1", column_case()));
    assert_between(result.status, 0, 0);
    assert_mentions(result.out,
                    "3 columns of 2 layers|1 step of 2 s|direct|nothing uses case.data.qq");
    assert_string_equal(result.err, "");
    assert_mentions(run_lamina(1, "--help").out, "Usage|--set");
    assert_mentions(run_lamina(1, "--version").out, lamina_version());
}

TEST(a_terminal_gets_a_progress_bar) {
    const outcome result =
        run_shell(text("script -qec \"'%s' run %s\" /dev/null", DRIVER, column_case()));
    assert_mentions(result.out, "####]|step 1 of 1");
}

TEST(the_estuary_wets_and_dries) {
    const char *estuary =
        "'" SOURCE_DIR "/config/estuary.yaml' --set 'case.mesh.rectangle.cells=[16, 8]'";
    const lamina_entry *alone = lamina_entry_find(run_json(1, estuary), "fields");
    const lamina_entry *together = lamina_entry_find(run_json(3, estuary), "fields");
    assert_near(number_at(alone, "velocity.total_after"),
                number_at(together, "velocity.total_after"), 0);
    assert_near(number_at(alone, "salinity.max"), number_at(together, "salinity.max"), 1e-8);
    assert_between(number_at(alone, "salinity.max"), 16, 32.5);
    assert_between(number_at(alone, "velocity.min"), 0, 0.05);
}

TEST_MAIN(false, T(json_has_the_members_of_the_contract),
          T(profiles_and_the_probe_follow_the_layer_order),
          T(formulas_see_each_quantity_at_its_own_height), T(forcing_is_timed_for_second_order),
          T(bad_input_exits_with_2_and_names_the_cause), T(a_failed_solve_exits_with_1),
          T(the_summary_is_for_people), T(a_terminal_gets_a_progress_bar),
          T(the_estuary_wets_and_dries))
