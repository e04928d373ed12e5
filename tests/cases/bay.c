/* San Diego Bay on two ranks. Skipped where the mesh file is absent. */
#include "command.h"

#include <unistd.h>

enum { SKIPPED = 77 };

TEST(both_totals_are_conserved_and_the_dye_stays_in_range) {
    const lamina_entry *run = run_json(2, "'" SOURCE_DIR "/tests/cases/san-diego.yaml' "
                                          "--set 'case.mesh.file=" BAY_FILE "'");
    const lamina_entry *dye = lamina_entry_find(run, "fields.dye");
    const lamina_entry *heat = lamina_entry_find(run, "fields.temperature");
    assert_near(number_at(dye, "total_after") / number_at(dye, "total_before"), 1, 1e-12);
    assert_near(number_at(heat, "total_after") / number_at(heat, "total_before"), 1, 1e-12);
    assert_between(number_at(dye, "min"), 0, 1);
    assert_between(number_at(dye, "max"), 0, 1 + 1e-15);
    assert_near(number_at(dye, "iterations"), 0, 0);
    assert_between(number_at(heat, "iterations"), 1, 100);
}

TEST(a_sharp_level_thermocline_holds_for_a_day) {
    const lamina_entry *run = run_json(2, "'" SOURCE_DIR "/tests/cases/thermocline.yaml' "
                                          "--set 'case.mesh.file=" BAY_FILE "'");
    const lamina_entry *heat = lamina_entry_find(run, "fields.temperature");
    assert_near(number_at(heat, "total_after") / number_at(heat, "total_before"), 1, 1e-12);
    assert_between(number_at(heat, "min"), 4 - 1e-13, 4.01);
    assert_between(number_at(heat, "max"), 23.9, 24);
    assert_between(number_at(heat, "correction"), 0, 0.05 * 20);
    assert_between(number_at(heat, "iterations"), 1, 100);
}

int main(void) {
    if (access(BAY_FILE, R_OK) != 0) {
        printf("skipped: there is no %s\n", BAY_FILE);
        return SKIPPED;
    }
    const struct CMUnitTest tests[] = {T(both_totals_are_conserved_and_the_dye_stays_in_range),
                                       T(a_sharp_level_thermocline_holds_for_a_day)};
    return run_suite(tests, COUNT(tests), false);
}
