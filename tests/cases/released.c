/* What users stored with earlier releases. Each folder of tests/released is one, and never changes.
 */
#include "command.h"

#define FIRST "'" SOURCE_DIR "/tests/released/0.1.0/"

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
    lamina_mesh_destroy(&mesh);
}

TEST(a_restart_continues_as_that_release_did) {
    const lamina_entry *went_on =
        run_json(2, FIRST "basin.yaml' --set case.restart=" FIRST "basin-3.nc'");
    const lamina_entry *theirs = run_json(
        1, FIRST "basin.yaml' --set case.time.count=0 --set case.restart=" FIRST "basin-6.nc'");
    for (int f = 0; f < 2; f++) {
        const char *field = f ? "fields.silt" : "fields.heat";
        const char *total = text("%s.total_after", field);
        assert_near(number_at(went_on, total) / number_at(theirs, total), 1, 1e-12);
        assert_between(largest_difference(numbers_at(went_on, text("%s.probe", field)),
                                          numbers_at(theirs, text("%s.probe", field)), 4),
                       0, 1e-8);
    }
}

TEST(an_output_still_serves_as_a_mesh) {
    const lamina_entry *run =
        run_json(1, FIRST "basin.yaml' --set 'case.mesh={file: basin-3.nc, element: cell}'");
    assert_near(number_at(run, "mesh.area"), 8e4, 1e-9);
    assert_near(number_at(run, "mesh.wet_share"), 7.0 / 8, 1e-15);
}

TEST_MAIN(false, T(the_configurations_still_run), T(a_restart_continues_as_that_release_did),
          T(an_output_still_serves_as_a_mesh))
