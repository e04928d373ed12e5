/* The two models of adapters/hosts. */
#include "command.h"

static const lamina_entry *run_host(int ranks, const char *command) {
    const outcome result =
        run_shell(ranks > 1 ? text("%s %d %s", MPIEXEC, ranks, command) : command);
    set_context(text("%s\n%s%s", command, result.out, result.err));
    assert_int_equal(result.status, 0);
    assert_null(strstr(result.err, "warning"));
    return parse_json(result.out);
}

TEST(the_pile_keeps_its_mass_stops_and_converges) {
#ifdef __SANITIZE_ADDRESS__
    double runouts[1]; /* the finer runs would take minutes there, in the same code */
#else
    double runouts[4];
#endif

    for (int level = 0; level < COUNT(runouts); level++) {
        const lamina_entry *pile = run_host(1, text("'%s' %d", GRANULAR, 50 << level));
        assert_near(number_at(pile, "area") / (0.14 * 0.2), 1, 1e-13);
        assert_between(number_at(pile, "peak_speed"), 0.3,
                       2 * sqrt(9.81 * 0.14)); /* an inviscid front's */
        assert_between(number_at(pile, "final_speed"), 0, 1e-5);
        runouts[level] = number_at(pile, "runout");
    }
    for (int level = 2; level < COUNT(runouts); level++)
        assert_between(fabs(runouts[level] - runouts[level - 1]), 0,
                       0.75 * fabs(runouts[level - 1] - runouts[level - 2]));
    /* No deposit of this area is shorter than the wedge at the angle of repose. */
    assert_between(runouts[COUNT(runouts) - 1], sqrt(2 * 0.14 * 0.2 / (0.48 - tan(0.1745))), 0.9);
}

#ifdef OCEAN
enum { VOLUME, TRACER, SQUARE, WET_CELLS, LAYERS = 20 };

static const lamina_entry *run_ocean(int ranks, const char *scene) {
    const lamina_entry *sea = run_host(ranks, text("'%s' %s", OCEAN, scene));
    for (int total = VOLUME; total <= TRACER; total++)
        assert_near(numbers_at(sea, "after")[total] / numbers_at(sea, "before")[total], 1, 1e-12);
    return sea;
}

/* With no net flow, no slip and a stress tau: u = tau H sigma (3 sigma - 2) / (4 nu). */
TEST(the_wind_drives_the_analytic_profile) {
    const double *profile = numbers_at(run_ocean(1, "basin"), "profile");
    const double at_surface = 1e-4 * 10 / (4 * 0.1);
    for (int k = 0; k < LAYERS; k++) {
        const double sigma = (k + 0.5) / LAYERS;
        assert_near(profile[k] / at_surface, sigma * (3 * sigma - 2), 0.01);
    }
}

TEST(a_lake_stays_at_rest) {
    const lamina_entry *lake = run_ocean(1, "lake");
    assert_between(number_at(lake, "fastest"), 0, 1e-12);
    assert_between(numbers_at(lake, "after")[WET_CELLS], 1, 24 * 9 - 1);
}

TEST(one_and_three_ranks_agree_as_the_shore_moves) {
    const lamina_entry *alone = run_ocean(1, "island");
    const lamina_entry *together = run_ocean(3, "island");
    assert_true(numbers_at(alone, "after")[WET_CELLS] != numbers_at(alone, "before")[WET_CELLS]);
    assert_near(numbers_at(together, "after")[SQUARE] / numbers_at(alone, "after")[SQUARE], 1,
                1e-10);
    assert_between(
        largest_difference(numbers_at(alone, "profile"), numbers_at(together, "profile"), LAYERS),
        0, 0);
}

TEST_MAIN(false, T(the_wind_drives_the_analytic_profile), T(a_lake_stays_at_rest),
          T(one_and_three_ranks_agree_as_the_shore_moves),
          T(the_pile_keeps_its_mass_stops_and_converges))
#else
TEST_MAIN(false, T(the_pile_keeps_its_mass_stops_and_converges))
#endif
