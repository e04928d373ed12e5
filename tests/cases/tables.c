/* Tables and formulas as modellers have them. */
#include "warnings.h"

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

/* Each falls from 20 at the surface to 10 at 20 m, unless it is misread. */
static void check_profile(const char *table, const char *keys, const char *warning) {
    const char *path = case_for(table, text("f: 0, T: {csv: table.csv, %s}", keys));
    const double *found = numbers_at(run_warned(path, warning), "fields.T.probe");
    set_context(table);
    assert_between(largest_difference(found, VALUES(17.5, 12.5), 2), 0, 1e-4);
}

#define D_T "depth: d, value: T"

TEST(a_stated_unit_is_applied_or_named) {
    const char *const tables[][3] = {
        {"\"d [salt water, ft]\",T\n0,20\n65.617,10\n", D_T, ""},
        {"d (Feet below surface),T\n0,20\n65.617,10\n", "depth: d (Feet below surface), value: T",
         ""},
        {"d (fathoms) T (deg C)\n0 20\n10.936 10\n", D_T, ""},
        {"d,T\nbar,degrees C\n0,20\n2,10\n", D_T, ""},
        {"d [kPa],T [PSS-78]\n0,20\n200,10\n", D_T, ""},
        {"d [db],T [PSU]\n0,20\n20,10\n", D_T, ""},
        {"d (PSI),T\n0,20\n29.0075,10\n", D_T, ""},
        {"d (psia),T\n14.696,20\n43.7035,10\n", D_T, ""},
        {"s (%),T\n100,20\n0,10\n", "sigma: s, value: T", ""},
        {"d_ft,T\n0,20\n65.617,10\n", "depth: d_ft, value: T", "'ft', by its name"},
        {"DepthFeet,T\n0,20\n65.617,10\n", "depth: DepthFeet, value: T", "'Feet', by its name"},
        {"bar,T\n0,20\n2,10\n", "depth: bar, value: T", "'bar', by its name"},
        {"Depth.ft.,T\n0,20\n65.617,10\n", "depth: Depth.ft., value: T", "'ft', by its name"},
        {"d <ft>,T\n0,20\n65.617,10\n", "depth: d <ft>, value: T", "'ft', by its name"},
        {"d (ft.),T\n0,20\n65.617,10\n", D_T, ""},
        {"d (x10 m),T\n0,20\n2,10\n", D_T, ""},
        {"d_ft_bgs,T\n0,20\n20,10\n", "depth: d_ft_bgs, value: T",
         "unit in the heading 'd_ft_bgs'"},
        {"d,d_unit,T\n0,ft,20\n20,ft,10\n", D_T, "unit 'ft' of 'd_unit'"},
        {"d,d_unit,T\n0,dbar,20\n20,dbar,10\n", D_T, ""},
        {"d,T (cms-1)\n0,2000\n20,1000\n", D_T ", units: m/s", ""},
        {"d,T (mph)\n0,44.7387\n20,22.3694\n", D_T ", units: m/s", ""},
        {"d,T (\u00baF)\n0,68\n20,50\n", D_T ", units: degC", ""},
        {"d,T\n0,20\n1,<NA>\n2,*****\n3,.\n20,10\n", D_T, "missing in 3 of 5"},
        {"# fill value: -1\nd,T\n0,20\n20,10\n21,-1\n", D_T, "note '# fill value: -1'|`missing`"},
        {"# fill value: -1\nd,T\n0,20\n20,10\n", D_T, ""},
        {"d,T\n0,20\n20,10\n21,-888\n", D_T, "-888 under 'T' is taken as a value"},
        {"PrDM,T\n0,20\n20,10\n", "depth: PrDM, value: T", ""},
        {"d (cubits),T\n0,20\n20,10\n", D_T, "unit 'cubits' of 'd' is not applied"},
        {"d (m above bed),T\n0,20\n20,10\n", D_T, "level or direction 'm above bed'"},
        {"d (m-1),T\n0,20\n20,10\n", D_T, "unit 'm-1'"},
        {"# units: feet\nd,T\n0,20\n20,10\n", D_T, "note '# units: feet'"},
        {"d,T (deg F)\n0,20\n20,10\n", D_T, "unit 'deg F' of 'T'|`units`"},
        {"d,T (deg F)\n0,20\n20,10\n", D_T ", units: deg F", ""},
        {"d,T (deg F)\n0,68\n20,50\n", D_T ", units: degC", ""},
        {"d,T\nm,cm/s\n0,2000\n20,1000\n", D_T ", units: m/s", ""}};
    for (int i = 0; i < COUNT(tables); i++)
        check_profile(tables[i][0], tables[i][1], tables[i][2]);
    run_warned(text("%s --set case.units.T=degC", case_for("d,T (K)\n0,290\n", PROFILE)),
               "unit 'K'");
    check_refused(case_for("d,T (K)\n0,290\n", "f: 0, T: {csv: table.csv, " D_T ", units: m}"),
                  "'K'|cannot be turned into 'm'");
}

TEST(nines_are_gaps_only_among_other_values) {
    check_profile("d,T\n0,20\n9,99.99\n20,10\n", D_T, "99.99 under 'T' is taken as a gap");
    check_profile("d,T\n-0.1,20.05\n-999,3\n20,10\n", D_T, "missing in 1 of 3");
    const struct {
        const char *table, *warning;
        double most;
    } kept[] = {{"d,T\n0,999.9\n20,999.9\n", "as a value", 999.9},
                {"d,T\n0,999.9\n5,-999\n15,9999\n20,999.9\n", "missing in 2 of 4", 999.9},
                {"d,T\n0,-999\n20,-999\n", "-999 under 'T' is taken as a value", -999},
                {"d,T\n0,20\n5,99\n20,10\n", "99 under 'T' is taken as a value", 99},
                {"d,T\n5,99.9\n15,70\n", "", 99.9},
                {"d,T\n0,-1\n5,-9.990e-29\n20,-1\n", "missing in 1 of 3", -1}};
    for (int i = 0; i < COUNT(kept); i++)
        assert_near(number_at(run_warned(case_for(kept[i].table, PROFILE), kept[i].warning),
                              "fields.T.max"),
                    kept[i].most, 1e-12);
}

#define SEABIRD                                                                                    \
    "* Sea-Bird SBE 9 Data File:\r\n# name 0 = prDM: Pressure, Digiquartz [db]\r\n"                \
    "# name 1 = c0uS/cm: Conductivity [uS/cm]\r\n# name 2 = t090C: Temperature [ITS-90, deg "      \
    "C]\r\n"                                                                                       \
    "# name 3 = timeJ: Julian Days\r\n# start_time = Feb 29 2020 12:00:00 [NMEA time]\r\n"         \
    "# bad_flag = -7.7\r\n*END*\r\n      0.000-218.764914    20.0000       60.5\r\n"               \
    "      9.000   1.000000       -7.7      60.75\r\n     20.000   1.000000    10.0000         "   \
    "61\r\n"

TEST(raw_casts_load) {
    check_profile(SEABIRD, "depth: prDM, value: t090C", "missing in 1 of 3");
    check_refused(case_for(SEABIRD, PROFILE), "Sea-Bird|no column 'd'|prDM c0uS/cm t090C");
    const char *path = case_for(SEABIRD, "f: {csv: table.csv, t: timeJ, value: prDM, units: db}");
    assert_near(number_at(run_json(1, text("%s --set case.time.start=2020-02-29T13:00", path)),
                          "fields.T.total_after"),
                3600 * 1.5 * 1.5, 1e-6);
    check_profile("d,T\n1,0\n0,20\n8,16\n7.9,0\n8,0\n20,10\n19,0\n10,0\n1,0\n", D_T,
                  "way down|6 of 9 rows");
    check_profile("d,T\n19.9,0\n20,10\n12,14\n12.1,0\n0,20\n", D_T, "way up");
    check_profile("d,note,T\n0,\"one\r\ntwo, \"\"2\"\"\n\n3\",20\n10,\"\",15\n20,,10\n", D_T, "");
    check_profile("\"d\n(cm)\",T,note\n0,20,\"\n2000,10,\"\n", D_T, "");
    check_refused(case_for("d,T,note\n0,20,\"a\nb\"\n20,x,\n", PROFILE), "table.csv:4");
}

/* As above: from 13:00 UTC, the hour brings 3 x 3600. An empty warning means that it does. */
TEST(a_stated_zone_or_clock_is_applied_or_named) {
    const char *const tables[][3] = {
        {"time (UTC-08:00),f\n2020-02-29 04:00,0\n2020-02-29 06:00,4\n", "time", ""},
        {"\"Date Time, GMT+05:30\",f\n2020-02-29 05:30 PM,0\n2020-02-29 07:30 PM,4\n",
         "'Date Time, GMT+05:30'", ""},
        {"time_PST,f\n2020-02-29T0400,0\n20200229T060000,4\n", "time_PST", ""},
        {"time,f\nCET,\n2020-02-29 13:00,0\n2020-02-29 14:00Z,4\n", "time", ""},
        {"time\ttz_cd\tf\n2020-02-29 07:00\tEST\t0\n2020-02-29 10:00\tEDT\t4\n", "time", ""},
        {"date,time,f\n2020-02-29,12:00,0\n2020-02-29,14:00,4\n", "date", ""},
        {"date time f\n2020-02-29 12:00 0\n2020-02-29 14:00 4\n", "time", ""},
        {"SampleDate,f,SampleTime (UTC+1)\n2020-02-29,0,13:00\n2020-02-29,4,15:00\n", "SampleDate",
         ""},
        {"date,hour,f\n2020-02-29,9,-6\n2020-02-29,14,4\n", "date", ""},
        {"a,b,f\n20200229,930,-5\n20200229,1400,4\n", "[a, b]", ""},
        {"#YY MM DD hh mm f\n#yr mo dy hr mn m/s\n2020 02 29 11 30 -1\n2020 02 29 14 00 4\n",
         "[YY, MM, DD, hh, mm]", ""},
        {",f\n2020-02-29 12:00:00+00:00,0\n2020-02-29 14:00:00+00:00,4\n", "''", ""},
        {"t (Hrs since 2020-02-29T0400 PST),f\n0,0\n2,4\n", "t", ""},
        {"timePST,f\n2020-02-29 04:00,0\n2020-02-29 06:00,4\n", "timePST", ""},
        {"time,zone,f\n2020-02-29 04:00,PST,0\n2020-02-29 06:00,PST,4\n", "time", ""},
        {"time (CET),zone,f\n2020-02-29 13:00,32N,0\n2020-02-29 15:00,32N,4\n", "time", ""},
        {"date,time,half,f\n2020-02-29,11:00,AM,-2\n2020-02-29,2:00,PM,4\n", "date", ""},
        {"date,hour,minute,f\n2020-02-29,11,30,-1\n2020-02-29,14,15,4.5\n", "date", ""},
        {"minute,f,hour,date\n30,-1,11,2020-02-29\n15,4.5,14,2020-02-29\n", "date", ""},
        {"y,m,d,h,f\n2020.0,2.0,29.0,12.0,0\n2020.0,2.0,29.0,14.0,4\n", "[y, m, d, h]", ""},
        {"date,hhmm,f\n2020-02-29,15,-23.5\n2020-02-29,1400,4\n", "date", ""},
        {"year,doy,hour,f\n2020,60,12,0\n2020,61,0,24\n", "[year, doy, hour]", ""},
        {"year,doy,f\n2020,60.5,0\n2020,61,24\n", "[year, doy]", ""},
        {"a,b,f\n2020-02-29 00:00:00,12:00,0\n2020-02-29 00:00:00,14:00,4\n", "[a, b]", ""},
        {"date,time,f\n2020-02-29 00:00,6:00,0\n2020-03-01 00:00,6:00,4\n", "date",
         "time of day '6:00'"},
        {"seconds_since_2020-02-29,f\n43200,0\n50400,4\n", "seconds_since_2020-02-29", ""},
        {"time (CST),f\n2020-02-29 12:00,0\n2020-02-29 14:00,4\n", "time", "zone 'CST'"},
        {"time [Europe/Oslo],f\n2020-02-29,0\n2020-03-01,4\n", "time", "zone 'Europe/Oslo'"},
        {"time (UTC 08:00),f\n2020-02-29,0\n2020-03-01,4\n", "time", "zone 'UTC 08:00'"},
        {"local_time,f\n2020-02-29,0\n2020-03-01,4\n", "local_time", "zone 'local_time'"},
        {"Times are PST\ntime,f\n2020-02-29,0\n2020-03-01,4\n", "time", "note 'Times are PST'"},
        {"date,sunrise,f\n2020-02-29,7:01,0\n2020-03-01,6:59,4\n", "date", "'sunrise'|midnight"},
        {"date,n,f\n2020-02-29,1,0\n2020-02-29,2,0\n2020-03-01,1,4\n", "date", "give their mean"},
        {"t_yr,f\n0,0\n9000,4\n", "t_yr", "unit 'yr'"},
        {"t (months),f\n0,0\n9000,4\n", "t (months)", "unit 'months'"}};
    for (int i = 0; i < COUNT(tables); i++) {
        const char *path =
            case_for(tables[i][0], text("f: {csv: table.csv, t: %s, value: f}", tables[i][1]));
        const lamina_entry *run =
            run_warned(text("%s --set case.time.start=2020-02-29T1300", path), tables[i][2]);
        set_context(tables[i][0]);
        if (!tables[i][2][0])
            assert_near(number_at(run, "fields.T.total_after"), 3 * 3600, 1e-9);
    }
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
          T(series_may_have_dates), T(a_stated_unit_is_applied_or_named),
          T(nines_are_gaps_only_among_other_values), T(raw_casts_load),
          T(a_stated_zone_or_clock_is_applied_or_named), T(formulas_stand_in_any_order),
          T(no_length_of_formula_aborts))
