/* Tables and formulas as modellers have them. */
#include "command.h"

/* Two layers, centred 5 and 15 m down, under the surface flux `f`, for an hour. */
static const char *case_for(const char *table, const char *data) {
    write_file("table.csv", table);
    return write_file(
        "case.yaml",
        text("layers: {count: 2, thickness: 10, bed: -20, order: top-down}\nscheme: {theta: 0.5}\n"
             "fields: {T: {surface: {flux: f}, diagnostics: TRUE}}\n"
             "case: {mesh: {columns: 1}, time: {step: 600, count: 6}, data: {%s}}",
             data));
}

#define PROFILE "f: 0, T: {csv: table.csv, depth: d, value: T}"
#define SERIES "f: {csv: table.csv, t: time, value: f}"

TEST(profiles_load_unedited) {
    const char *const tables[] = {
        "d,T\nm,degC\n0,20\n20,10\nEND_DATA\n",
        "cast of d and T\n\n  d \t T\n ---  ---\n  0   20\n 20   10\n",
        "# d T\n0 20\n20 10\n",
        "D;t\n0;20,0\n20;10,0\n",
        "d (cm),T [degC]\n0,20\n2000,10\n",
        "d,T\n0,20\n4,-999.0\n5,\n6,NaN\n7,9999.99\n-999,3\n8,-9.990e-29\n9,#N/A\n20,10\n",
        "d,T\n0,20\n10,14\n10,16\n20,10\n20,10\n"};
    for (int i = 0; i < COUNT(tables); i++) {
        const double *found =
            numbers_at(run_json(1, case_for(tables[i], PROFILE)), "fields.T.probe");
        set_context(tables[i]);
        assert_between(largest_difference(found, VALUES(17.5, 12.5), 2), 0, 1e-14);
    }
    const lamina_entry *dense = run_json(1, case_for("d,T\n5,999\n15,1001\n", PROFILE));
    assert_near(number_at(dense, "fields.T.min"), 999, 0);
    const lamina_entry *listed =
        run_json(1, case_for("d,T\n0,20\n5,99\n20,10\n",
                             "f: 0, T: {csv: table.csv, depth: d, value: T, missing: 99}"));
    assert_near(number_at(listed, "fields.T.max"), 17.5, 1e-14);
}

TEST(doubtful_profiles_are_refused_or_warned_of) {
    const char *const faults[][2] = {{"d,T\n0,20\nupcast,\n20,10\n", "table.csv:3|upcast"},
                                     {"d,T\n0,20\n2O,10\n", "table.csv:3|2O"},
                                     {"d S T\n0 35 20\n20 10\n", "table.csv:3|2 cells"},
                                     {"d,T\n0,NaN\n20,\n", "no rows with numbers"}};
    for (int i = 0; i < COUNT(faults); i++)
        check_refused(case_for(faults[i][0], PROFILE), faults[i][1]);
    const char *path = case_for("d,T\n0,20\n9,-999\n20,10\n", PROFILE);
    assert_mentions(run_lamina(2, text("run %s --set layers.bed=0", path)).out,
                    "missing in 1 of 3 rows|'T' lies wholly outside the water");
    assert_mentions(run_lamina(1, text("run --json %s", path)).out, "warnings|missing in 1 of 3");
    assert_mentions(run_lamina(1, text("check %s", path)).err, "warning|missing in 1 of 3");
}

/* The flux rises by 2 an hour from noon of a leap day. So the first hour brings 3600, and the next
 * three times that. */
TEST(series_may_have_dates) {
    const char *const tables[] = {
        "time,f\nUTC,m s-1\n2020-02-29T12:00:00Z,0\n2020-03-01T00:00:00Z,24\n",
        "time f\n2020/02/29 12:00 0\n2020-02-29 19:30:00.0+05:30 4\n",
        "time,f\n1582977600,0\n1582984800,4\n", "time,f\ndays since 2020-01-01,1\n59.5,0\n60,24\n"};
    for (int i = 0; i < COUNT(tables); i++) {
        const char *path = case_for(tables[i], SERIES);
        assert_near(number_at(run_json(1, path), "fields.T.total_after"), 3600, 1e-9);
        const char *start = i % 2 ? "2020-02-29T14:00+01" : "1582981200";
        assert_near(number_at(run_json(1, text("%s --set case.time.start=%s", path, start)),
                              "fields.T.total_after"),
                    3 * 3600, 1e-9);
    }
    const char *const faults[][2] = {
        {"time,f\n2021-02-29,0\n", "table.csv:2|a date as in"},
        {"time,f\n2020-01-01,\n2020-01-02,1\n2020-01-03,1\n", "covers 86400 to"},
        {"time,f\n01/02/2020,0\n", "table.csv:2|a date as in"},
        {"time,f\n2020022912,0\n2020030100,1\n", "no count of seconds"},
        {"time,f\n1582977600000,0\n1582984800000,4\n", "no count of seconds"},
        {"time (months),f\n0,0\n1,4\n", "whose length varies"}};
    for (int i = 0; i < COUNT(faults); i++)
        check_refused(case_for(faults[i][0], SERIES), faults[i][1]);
}

TEST(formulas_stand_in_any_order) {
    const char *data = "T: a + b, a: 2 * b, <<: {b: c - z, c: 1}, f: 0";
    const double *found = numbers_at(run_json(1, case_for("", data)), "fields.T.probe");
    assert_between(largest_difference(found, VALUES(18, 48), 2), 0, 0);
    check_refused(case_for("", "T: a, a: b + 1, b: 2 * a, f: 0"), "circle: a -> b -> a");
}

static const char *repeated(const char *part, size_t count) {
    char *whole = keep(count * strlen(part) + 1, 1);
    for (size_t at = 0; at < count * strlen(part); at++)
        whole[at] = part[at % strlen(part)];
    return whole;
}

TEST(no_length_of_formula_aborts) {
    for (size_t count = 150; count < 40000; count *= 3) {
        check_refused(case_for("", text("f: 0, T: '1 + [2] %s'", repeated("+z", count))),
                      "bad formula");
        check_refused(case_for("", text("f: 0, T: '%s'", repeated("zz", count))), "bad formula");
    }
    const lamina_entry *run =
        run_json(1, case_for("", text("f: 0, T: '0%s'", repeated("-z", 2000))));
    assert_near(number_at(run, "fields.T.min"), 1e4, 0);
}

TEST_MAIN(false, T(profiles_load_unedited), T(doubtful_profiles_are_refused_or_warned_of),
          T(series_may_have_dates), T(formulas_stand_in_any_order), T(no_length_of_formula_aborts))
