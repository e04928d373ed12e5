/* The figures of docs/neutral.md: false mixing, and a dye's picture as rows of numbers. */
#include "fronts.h"

static void print_rows(const front *water, const double *values) {
    for (int cell = 0; cell < water->sea.cells; cell++)
        printf("%.6g%c", values[cell], (cell + 1) % water->sea.ni ? ' ' : '\n');
}

int main(void) {
    const int sizes[][2] = {{20, 20}, {20, 40}, {40, 40}, {40, 80}};
    front_step *const steps[] = {step_neutrally, step_by_triads};
    const front shown = front_of(40, 40);
    print_rows(&shown, centres_of((sea[]){shown.sea}));
    print_rows(&shown, shown.buoyancy);
    for (int s = 0; s < COUNT(steps); s++) {
        double *dye = copy_of(shown.dye, shown.sea.cells);
        run_for_years(&shown, steps[s], 0.5, dye);
        print_rows(&shown, dye);
        (void)fprintf(stderr, "| %s |", s ? "Triads" : "Lamina");
        for (int size = 0; size < COUNT(sizes); size++) {
            const front water = front_of(sizes[size][0], sizes[size][1]);
            (void)fprintf(stderr, " %.1e |", false_kv_of(&water, steps[s]));
        }
        (void)fprintf(stderr, "\n");
    }
    return EXIT_SUCCESS;
}
