/* What the driver makes besides a summary: restarts, drawings, `check` and `converge`. */
#include "command.h"

#define ESTUARY                                                                                    \
    "'" SOURCE_DIR                                                                                 \
    "/config/estuary.yaml' --set 'case.mesh.rectangle.cells=[12, 8]' --set case.time.step=1800.1"

static const char *dump(const char *name) {
    const outcome result = run_shell(text("ncdump -p 17,17 -n state %s", scratch(name)));
    assert_int_equal(result.status, 0);
    return result.out;
}

/* The break is at low water, and the flats then flood again. */
TEST(a_restart_gives_the_same_bits) {
    for (int ranks = 1; ranks <= 2; ranks++) {
        run_json(ranks, text(ESTUARY " --set case.time.count=22 --set case.output=%s",
                             scratch("whole.nc")));
        run_json(ranks, text(ESTUARY " --set case.time.count=13 --set case.output=%s",
                             scratch("parts.nc")));
        assert_mentions(dump("parts.nc"), "salinity.unmasked");
        run_json(ranks,
                 text(ESTUARY " --set case.time.count=9 --set case.restart=%s --set case.output=%s",
                      scratch("parts.nc"), scratch("parts.nc")));
        assert_true(strcmp(dump("whole.nc"), dump("parts.nc")) == 0);
    }
    const char *const faults[][2] = {{"layers.count=3", "3 layers"},
                                     {"layers.order=top-down", "bottom-up"},
                                     {"'case.mesh.rectangle.x=[0, 9000]'", "another mesh"}};
    for (int i = 0; i < COUNT(faults); i++) {
        const outcome result = run_lamina(1, text("run " ESTUARY " --set case.restart=%s --set %s",
                                                  scratch("parts.nc"), faults[i][0]));
        assert_int_equal(result.status, 2);
        assert_mentions(result.err, faults[i][1]);
    }
}

/* Checks that a prism's base faces its top, and prints the cells, the field's name and mean, the
 * top, and the drawn polygons. */
static const char inspect[] =
    "import sys, xml.etree.ElementTree as T\n"
    "v, s = (T.parse(p) for p in sys.argv[1:])\n"
    "points, nodes, ends, types, field = v.iter('DataArray')\n"
    "p, n, e, f = ([float(w) for w in a.text.split()] for a in (points, nodes, ends, field))\n"
    "assert len(n) == e[-1] and max(n) < len(p) / 3 and len(f) == len(e) == "
    "int(v.find('.//Piece').get('NumberOfCells'))\n"
    "a, b, c = ([p[3 * int(i)], p[3 * int(i) + 1]] for i in (n * 2)[:3])\n"
    "if types.text.split()[0] in ('12', '13'):\n"
    "    assert (b[0] - a[0]) * (c[1] - a[1]) > (b[1] - a[1]) * (c[0] - a[0])\n"
    "    assert p[3 * int(n[int(e[0]) - 1]) + 2] > p[3 * int(n[0]) + 2]\n"
    "print(len(f), field.get('Name'), round(sum(f) / len(f), 9), max(p[2::3]), "
    "len(s.findall('{*}polygon')))\n";

TEST(drawings_are_xml_that_holds_the_state) {
    const char *const meshes[][2] = {
        {"{columns: 2}", "6 a<&>b 1.5 3.0 6\n"},
        {"{interval: {x: [0, 1], cells: 2, degree: 2}}", "12 a<&>b 1.5 3.0 12\n"},
        {"{rectangle: {x: [0, 1], y: [0, 1], cells: [2, 2]}}", "24 a<&>b 1.5 3.0 6\n"},
        {"{rectangle: {x: [0, 1], y: [0, 1], cells: [2, 2], element: cell}}",
         "12 a<&>b 1.5 3.0 6\n"}};
    for (int m = 0; m < COUNT(meshes); m++) {
        run_json(
            1 + m % 2,
            write_file(
                "case.yaml",
                text("layers: {count: 3, thickness: 1}\nfields: {a<&>b: {}}\ncase: {mesh: %s,"
                     " time: {step: 1, count: 1}, data: {a<&>b: z}, volume: v.vtu, plot: p.svg}",
                     meshes[m][0])));
        const outcome seen =
            run_shell(text("%s %s %s %s", XARRAY_PYTHON, write_file("inspect.txt", inspect),
                           scratch("v.vtu"), scratch("p.svg")));
        assert_string_equal(seen.err, "");
        assert_string_equal(seen.out, meshes[m][1]);
    }
}

/* A letter is at most 8 wide and 12 high. Prints the labels, and the pairs that overlap. */
static const char find_overlaps[] =
    "import sys, itertools, xml.etree.ElementTree as T\n"
    "def box(t):\n"
    "    w = 8 * len(t.text)\n"
    "    x = float(t.get('x')) - w * dict(start=0, middle=0.5, end=1)[t.get('text-anchor')]\n"
    "    return x, x + w, float(t.get('y'))\n"
    "boxes = [box(t) for t in T.parse(sys.argv[1]).findall('{*}text')]\n"
    "print(len(boxes) > 12, sum(a[0] < b[1] and b[0] < a[1] and abs(a[2] - b[2]) < 12\n"
    "                           for a, b in itertools.combinations(boxes, 2)))\n";

TEST(labels_never_overlap) {
    const char *const ranges[] = {"467000, 488500", "-4123456.5, -4123455", "0, 1e-7",
                                  "-3e12, 7e12"};
    for (int r = 0; r < COUNT(ranges); r++) {
        run_json(
            1, write_file(
                   "case.yaml",
                   text("layers: {count: 3, thickness: 0.01, bed: -10999.5}\nfields: {q: {}}\n"
                        "case: {mesh: {interval: {x: [%s], cells: 4}}, time: {step: 1, count: 0}, "
                        "data: {q: 1e-9 * x + 1e-7 * z}, plot: p.svg}",
                        ranges[r])));
        assert_string_equal(
            run_shell(text("%s %s %s", XARRAY_PYTHON, write_file("inspect.txt", find_overlaps),
                           scratch("p.svg")))
                .out,
            "True 0\n");
    }
}

TEST(check_prints_settings_that_read_back_and_writes_nothing) {
    const outcome valid =
        run_lamina(1, text("check " ESTUARY " --set case.output=%s", scratch("never.nc")));
    assert_int_equal(valid.status, 0);
    assert_near(number_at(parse_json(valid.out), "fields.velocity.bottom.drag"), 1e-3, 0);
    assert_near(
        number_at(parse_json(run_lamina(1, "check --json " ESTUARY).out), "solver.tolerance"),
        1e-10, 0);
    assert_true(run_shell(text("test -e %s", scratch("never.nc"))).status != 0);
    const outcome invalid = run_lamina(2, "check " ESTUARY " --set case.data.kappa=-1");
    assert_int_equal(invalid.status, 2);
    assert_mentions(invalid.err, "kappa|not negative");
}

TEST(converge_finds_the_order) {
    const char *path =
        write_file("case.yaml",
                   "layers: {count: 8, thickness: 0.125}\nscheme: {vertical: lumped, theta: 0.5}\n"
                   "fields: {q: {vertical_diffusivity: 0.1}}\ncase: {mesh: {columns: 1}, time: "
                   "{step: 0.1, count: 4},"
                   " data: {q: cos(pi*z)}, exact: {q: exp(-0.1*pi^2*t) * cos(pi*z)}}");
    const char *const cases[] = {path, "'" SOURCE_DIR "/config/paper-1.yaml'"};
    for (int c = 0; c < COUNT(cases); c++) {
        const outcome result = run_lamina(1 + c, text("converge %s --json --levels 2", cases[c]));
        assert_int_equal(result.status, 0);
        const lamina_entry *levels =
            lamina_entry_at(lamina_entry_find(parse_json(result.out), "fields"), 0);
        assert_near(number_at(lamina_entry_at(levels, 1), "order_l2"), 2, 0.05);
        assert_near(number_at(lamina_entry_at(levels, 1), "layers"), c ? 20 : 16, 0);
    }
    assert_mentions(run_lamina(1, "converge " ESTUARY).err, "`exact`");
}

TEST_MAIN(false, T(a_restart_gives_the_same_bits), T(drawings_are_xml_that_holds_the_state),
          T(labels_never_overlap), T(check_prints_settings_that_read_back_and_writes_nothing),
          T(converge_finds_the_order))
