/* Oversized files, and output that cannot be finished. */
#include "command.h"

static const char *small_case(void) {
    return write_file(
        "case.yaml",
        "layers: {count: 50, thickness: 1}\nfields: {q: {}}\n"
        "case: {mesh: {columns: 4000}, time: {step: 1, count: 1}, data: {q: sin(x + z)}}");
}

/* Under caps of 1.5 GB and 10 s of processor time. The sanitizers reserve more than any cap. */
static void check_refused_quickly(const char *arguments, const char *words) {
#ifdef __SANITIZE_ADDRESS__
    const char *caps = "ulimit -t 10";
#else
    const char *caps = "ulimit -t 10; ulimit -v 1500000";
#endif
    const outcome result = run_shell(text("(%s; '%s' run %s)", caps, DRIVER, arguments));
    assert_mentions(result.err, words);
    assert_int_equal(result.status, 2);
}

TEST(oversized_files_are_refused_quickly) {
    const char *huge = scratch("huge");
    assert_int_equal(run_shell(text("truncate -s 3G %s", huge)).status, 0);
    check_refused_quickly(huge, "larger than 16 MiB");
    check_refused_quickly(text("%s --set 'case.mesh={file: huge}'", small_case()),
                          "larger than 2 GiB");
    check_refused_quickly(text("%s --set 'case.data.q={csv: huge, z: z, value: q}'", small_case()),
                          "larger than 2 GiB");
    write_file("fort.14", "title\n2000000000 2000000000\n");
    check_refused_quickly(text("%s --set 'case.mesh={file: fort.14}'", small_case()),
                          "cannot hold");
    const char *bomb = "a0: &a0 [x, x, x, x, x, x, x, x, x]";
    for (int level = 1; level < 20; level++)
        bomb = text("%s\na%d: &a%d [*a%d, *a%d, *a%d, *a%d]", bomb, level, level, level - 1,
                    level - 1, level - 1, level - 1);
    check_refused_quickly(write_file("bomb.yaml", bomb), "entries");
}

/* GEBCO's size, of which nothing is stored. */
TEST(a_raster_beyond_memory_is_refused_and_a_part_of_it_runs) {
    FILE *source = fopen(scratch("world.cdl"), "w");
    assert_non_null(source);
    (void)fprintf(source, "netcdf w { dimensions: lon = 86400; lat = 43200; variables: double "
                          "lon(lon), lat(lat); byte z(lat, lon); z:_ChunkSizes = 64, 64; data:");
    for (int d = 0; d < 2; d++) {
        for (int i = 0; i < 86400 >> d; i++)
            (void)fprintf(source, "%s%.7f",
                          i   ? ","
                          : d ? "lat = "
                              : "lon = ",
                          (i + 0.5) / 240 - (180 >> d));
        (void)fprintf(source, ";");
    }
    (void)fprintf(source, "}");
    assert_int_equal(fclose(source), 0);
    assert_int_equal(
        run_shell(text("ncgen -4 -o %s %s", scratch("world.nc"), scratch("world.cdl"))).status, 0);
    check_refused_quickly(text("%s --set 'case.mesh={file: world.nc}'", small_case()),
                          "86400 x 43200|GB|crop|thin");
    check_refused_quickly(
        text("%s --set 'case.mesh={file: world.nc, crop: {y: [0, 40]}}'", small_case()),
        "86400 x 9600|thin");
    const lamina_entry *run = run_json(
        1,
        text("%s --set 'case.mesh={file: world.nc, crop: {x: [179, -179], y: [0, 1]}, thin: 24}'",
             small_case()));
    assert_near(number_at(run, "mesh.columns"), 200, 0);
    write_file("dem.asc", "ncols 900000\nnrows 900000\nxllcorner 0\nyllcorner 0\ncellsize 5\n1\n");
    check_refused_quickly(text("%s --set 'case.mesh={file: dem.asc}'", small_case()), "crop|thin");
}

/* A limit on the size of files stands for a full disk if its signal is ignored, and else kills. */
TEST(unfinished_output_leaves_the_previous_file) {
    const char *const kinds[] = {"output", "volume", "plot"};
    for (int i = 0; i < 2 * COUNT(kinds); i++) {
        const char *previous = write_file("result", "the previous file");
        const outcome result = run_shell(
            text("(%s ulimit -c 0; ulimit -f 2000; PMIX_MCA_gds=hash '%s' run %s --set case.%s=%s)",
                 i % 2 ? "" : "trap '' XFSZ;", DRIVER, small_case(), kinds[i / 2], previous));
        set_context(text("%s: %s", kinds[i / 2], result.err));
        assert_string_equal(read_file(previous), "the previous file");
        assert_true(i % 2 ? result.status != 0 : result.status == 1);
        assert_mentions(result.err, i % 2 ? "" : "cannot write|result");
    }
}

TEST_MAIN(false, T(oversized_files_are_refused_quickly),
          T(a_raster_beyond_memory_is_refused_and_a_part_of_it_runs),
          T(unfinished_output_leaves_the_previous_file))
