/* The three tests of Chacon Rebollo, Franco Coronil and Hecht, through the driver.
 *
 * Arguments: [LARGEST_N [RANKS]]. The defaults are 20, and each of 1 to 4 ranks. */
#include "command.h"

enum { L2, H1 };

/* For N = 10, 20, 40 and 80. */
static const double paper[3][2][4] = {
    {{0.0311414, 0.0077288, 0.00192875, 0.000481821}, {0.162031, 0.080199, 0.0399963, 0.0199851}},
    {{0.0284935, 0.00677639, 0.00158417, 0.000390097}, {0.162359, 0.0786338, 0.0381604, 0.0189835}},
    {{0.0423782, 0.0104868, 0.00261555, 0.000654319}, {0.21214, 0.10533, 0.0526301, 0.0263241}}};
static const int paper_iterations[3][4] = {
    {21, 39, 89, 252}, {24, 46, 117, 355}, {22, 44, 122, 635}};

/* Table 2 does not follow from the problem that the paper states (docs/validation.md). These come
 * from an independent prototype; the last extends the one before by the order. */
static const double test_2[2][4] = {{0.033411, 0.0083401, 0.0020871, 0.0020871 / 4},
                                    {0.19169, 0.094894, 0.047313, 0.047313 / 2}};
static const double tolerances[3][2] = {{0.001, 0.001}, {0.02, 0.02}, {0.003, 0.015}};

static int largest_n = 20;
static int fewest_ranks = 1;
static int most_ranks = 4;

/* Returns the iterations. */
static int check(int test, int level, int ranks, const char *preconditioner) {
    const int n = 10 << level;
    const lamina_entry *field = lamina_entry_find(
        run_json(
            ranks,
            text("'%s/config/paper-%d.yaml' --set layers.count=%d --set case.data.n=%d "
                 "--set 'case.mesh.rectangle.cells=[%d, %d]' --set solver.preconditioner=%s %s",
                 SOURCE_DIR, test + 1, n, n, n, n, preconditioner,
                 strcmp(preconditioner, "multigrid") ? "" : "--set solver.tolerance=1e-8")),
        "fields.v");
    const double errors[] = {number_at(field, "error_l2"), number_at(field, "error_h1")};
    const int iterations = (int)number_at(field, "iterations");
    print_message("%4d %3d %5d %-9s %12.6g %12.6g %10.6g %10.6g %6d %6d\n", test + 1, n, ranks,
                  preconditioner, errors[L2], paper[test][L2][level], errors[H1],
                  paper[test][H1][level], iterations, paper_iterations[test][level]);
    for (int norm = L2; norm <= H1; norm++) {
        const double expected = test == 1 ? test_2[norm][level] : paper[test][norm][level];
        assert_near(errors[norm] / expected, 1, tolerances[test][norm]);
    }
    return iterations;
}

static void print_heading(void) {
    print_message("%4s %3s %5s %-9s %12s %12s %10s %10s %6s %6s\n", "test", "N", "ranks", "solver",
                  "L2", "paper", "H1", "paper", "GMRES", "paper");
}

TEST(the_tables_are_reproduced) {
    print_heading();
    for (int test = 0; test < 3; test++) {
        for (int level = 0; level < 4 && 10 << level <= largest_n; level++) {
            const int iterations = check(test, level, fewest_ranks, "layers");
            for (int ranks = fewest_ranks + 1; ranks <= most_ranks; ranks++)
                assert_near(check(test, level, ranks, "layers"), iterations, 1);
        }
        if (most_ranks > fewest_ranks)
            check(test, 0, 2, "columns");
    }
}

TEST(multigrid_takes_at_most_15_iterations) {
    print_heading();
    for (int test = 0; test < 3; test++)
        for (int level = 0; level < 4 && 10 << level <= largest_n; level++)
            for (int ranks = fewest_ranks; ranks <= most_ranks; ranks++)
                assert_between(check(test, level, ranks, "multigrid"), 1, 15);
    if (most_ranks > fewest_ranks)
        assert_between(check(0, largest_n > 20 ? 3 : 1, 16, "multigrid"), 1, 15);
}

int main(int argc, char **argv) {
    if (argc > 1)
        largest_n = (int)strtol(argv[1], NULL, 10);
    if (argc > 2)
        fewest_ranks = most_ranks = (int)strtol(argv[2], NULL, 10);
    const struct CMUnitTest tests[] = {T(the_tables_are_reproduced),
                                       T(multigrid_takes_at_most_15_iterations)};
    return run_suite(tests, COUNT(tests), false);
}
