/* What users stored with earlier releases. Each folder of tests/released is one, and never changes.
 */
#include "warnings.h"

#define FIRST "'" SOURCE_DIR "/tests/released/0.1.0/"
#define SECOND "'" SOURCE_DIR "/tests/released/0.2.0/"

TEST(the_configurations_still_run) {
    const char *const names[] = {"basin",   "chute",   "estuary", "paper-1",
                                 "paper-2", "paper-3", "shelf"};
    for (int i = 0; i < COUNT(names); i++) {
        const outcome result = run_lamina(1, text("check " FIRST "%s.yaml'", names[i]));
        set_context(text("%s: %s", names[i], result.err));
        assert_int_equal(result.status, 0);
    }
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    assert_ok(lamina_mesh_create_columns(MPI_COMM_SELF, 1, &mesh));
    assert_ok(lamina_init(mesh, SOURCE_DIR "/tests/released/0.1.0/coupling.yaml", &instance));
    lamina_finalize(&instance);
    assert_ok(lamina_init(mesh, SOURCE_DIR "/tests/released/0.2.0/coupling.yaml", &instance));
    lamina_finalize(&instance);
    lamina_mesh_destroy(&mesh);
}

/* Goes on from what a release wrote after 3 steps, to what it wrote after 6. */
static void check_restart(const char *arguments, const char *stem, const char *field, int layers) {
    const lamina_entry *went_on =
        run_json(2, text("%s --set case.restart=%s-3.nc'", arguments, stem));
    const lamina_entry *theirs = run_json(
        1, text("%s --set case.time.count=0 --set case.restart=%s-6.nc'", arguments, stem));
    const char *total = text("%s.total_after", field);
    assert_near(number_at(went_on, total) / number_at(theirs, total), 1, 1e-12);
    assert_between(largest_difference(numbers_at(went_on, text("%s.probe", field)),
                                      numbers_at(theirs, text("%s.probe", field)), layers),
                   0, 1e-8);
}

TEST(a_restart_continues_as_that_release_did) {
    check_restart(FIRST "basin.yaml'", FIRST "basin", "fields.heat", 4);
    check_restart(FIRST "basin.yaml'", FIRST "basin", "fields.silt", 4);
    check_restart(SECOND "inlet.yaml'", SECOND "inlet", "fields.heat", 4);
    check_restart(SECOND "inlet.yaml'", SECOND "inlet", "fields.silt", 4);
}

TEST(an_output_still_serves_as_a_mesh) {
    const lamina_entry *run =
        run_json(1, FIRST "basin.yaml' --set 'case.mesh={file: basin-3.nc, element: cell}'");
    assert_near(number_at(run, "mesh.area"), 8e4, 1e-9);
    assert_near(number_at(run, "mesh.wet_share"), 7.0 / 8, 1e-15);
}

TEST(the_configurations_of_the_second_release_still_run) {
    const char *const names[] = {"chute", "estuary", "paper-1", "paper-2", "paper-3", "shelf"};
    for (int i = 0; i < COUNT(names); i++)
        assert_int_equal(run_lamina(1, text("check " SECOND "%s.yaml'", names[i])).status, 0);
}

/* That release did not see the mask or the true positions of this raster, and wrote all its places
 * in rotated degrees. No column here depends on another. */
TEST(a_restart_opens_on_a_raster_that_is_now_read_better) {
    assert_int_equal(
        run_shell(text("ncgen -o %s " SECOND "sound.cdl'", scratch("sound.nc"))).status, 0);
    const char *sound = text(SECOND "sound.yaml' --set case.mesh.file=%s", scratch("sound.nc"));
    check_restart(sound, SECOND "sound", "fields.heat", 3);
    const lamina_entry *run =
        run_json(1, text("%s --set case.restart=" SECOND "sound-3.nc'", sound));
    assert_near(number_at(run, "mesh.columns"), 5, 0);
}

/* A network with a finer mesh on it, a staggered raster, and a raster in yards. */
TEST(a_restart_opens_on_what_that_release_read_in_a_file) {
    const char *const cases[][2] = {{"canal", "that release 0.2.0 chose"},
                                    {"strait", "that release 0.2.0 chose"},
                                    {"pond", ""}};
    for (int i = 0; i < COUNT(cases); i++) {
        const char *stem = text(SECOND "%s", cases[i][0]);
        assert_int_equal(run_shell(text("ncgen -o %s %s.cdl'", scratch("m.nc"), stem)).status, 0);
        const char *stored = text("%s.yaml' --set case.mesh.file=%s", stem, scratch("m.nc"));
        check_restart(stored, stem, "fields.heat", 3);
        run_warned(text("%s --set case.restart=%s-3.nc'", stored, stem), cases[i][1]);
        check_refused(text("%s --set case.restart=" SECOND "sound-3.nc'", stored), "another mesh");
    }
}

TEST(a_case_stays_on_the_network_that_has_its_variables) {
    assert_int_equal(run_shell(text("ncgen -o %s " SECOND "canal.cdl'", scratch("m.nc"))).status,
                     0);
    const char *stored = text(SECOND "canal.yaml' --set case.mesh.file=%s", scratch("m.nc"));
    assert_near(
        number_at(run_warned(stored, "'mesh1d' is read, and not 'network'"), "mesh.columns"), 5, 0);
    const lamina_entry *run =
        run_warned(text("%s --set 'case.data.depth={variable: network_depth}'", stored),
                   "that release 0.2.0 chose");
    assert_near(number_at(run, "mesh.columns"), 3, 0);
    check_refused(text("%s --set 'case.data.depth={variable: absent}'", stored),
                  "no variable 'absent'");
}

TEST_MAIN(false, T(the_configurations_still_run), T(a_restart_continues_as_that_release_did),
          T(the_configurations_of_the_second_release_still_run),
          T(a_restart_opens_on_a_raster_that_is_now_read_better),
          T(a_restart_opens_on_what_that_release_read_in_a_file),
          T(a_case_stays_on_the_network_that_has_its_variables),
          T(an_output_still_serves_as_a_mesh))
