/* The error of each vertical scheme against the layer count: a table, and the plot in the manual.
 */
#include "flows.h"
#include "testing.h"

enum { FLOWS = 3, SCHEMES = 4, LEVELS = 5, FEWEST = 4 };
enum { WIDTH = 230, HEIGHT = 200, LEFT = 70, TOP = 60, GAP = 40, DECADES = 5 };

static const char *const titles[FLOWS] = {"Ekman spiral", "Stokes' plate", "Wind with slip"};
static const char *const colours[SCHEMES] = {"#0072b2", "#e69f00", "#009e73", "#555555"};
static const char *const dashes[SCHEMES] = {"none", "5 5", "none", "2 3"};

#define PUT(...) ((void)fprintf(file, __VA_ARGS__))

static void draw_axes(FILE *file, int flow, int row) {
    PUT("<text x='%d' y='-8' text-anchor='middle'>%s, against %s</text>\n", WIDTH / 2, titles[flow],
        row ? "mid-heights" : "layer means");
    for (int d = 0; d <= DECADES; d++) {
        PUT("<path d='M0 %d h%d' stroke='#ddd'/>\n", d * HEIGHT / DECADES, WIDTH);
        if (flow == 0)
            PUT("<text x='-6' y='%d' text-anchor='end'>%s%g</text>\n", d * HEIGHT / DECADES + 4,
                d == DECADES ? "&#8804; " : "", pow(10, -d));
    }
    for (int level = 0; level < LEVELS; level++)
        PUT("<text x='%d' y='%d' text-anchor='middle'>%d</text>\n", level * WIDTH / (LEVELS - 1),
            HEIGHT + 16, FEWEST << level);
}

static void draw(FILE *file, flow_error errors[FLOWS][SCHEMES][LEVELS]) {
    PUT("<svg xmlns='http://www.w3.org/2000/svg' width='870' height='580' font-family='sans-serif' "
        "font-size='12'>\n<rect width='870' height='580' fill='white'/>\n"
        "<text x='455' y='570' text-anchor='middle'>layers</text>\n"
        "<text transform='translate(16 290) rotate(-90)' text-anchor='middle'>relative "
        "error</text>\n");
    for (int s = 0; s < SCHEMES; s++)
        PUT("<path d='M%d 18 h30' stroke='%s' stroke-width='2' stroke-dasharray='%s'/>"
            "<text x='%d' y='22'>%s</text>\n",
            220 + 120 * s, colours[s], dashes[s], 256 + 120 * s, vertical_schemes[s]);
    for (int panel = 0; panel < 2 * FLOWS; panel++) {
        const int flow = panel % FLOWS;
        const int row = panel / FLOWS;
        PUT("<g transform='translate(%d %d)'>\n", LEFT + flow * (WIDTH + GAP),
            TOP + row * (HEIGHT + 70));
        draw_axes(file, flow, row);
        for (int s = 0; s < SCHEMES; s++) {
            PUT("<polyline fill='none' stroke-width='2' stroke='%s' stroke-dasharray='%s' points='",
                colours[s], dashes[s]);
            for (int level = 0; level < LEVELS; level++) {
                const flow_error e = errors[flow][s][level];
                PUT("%d,%.1f ", level * WIDTH / (LEVELS - 1),
                    fmin(-log10(row ? e.at_centres : e.of_means) / DECADES, 1) * HEIGHT);
            }
            PUT("'/>\n");
        }
        PUT("</g>\n");
    }
    PUT("</svg>\n");
}

/* The argument, if any, names the SVG file to write. */
int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    flow_error (*const flows[FLOWS])(const char *, int) = {ekman_spiral, stokes_plate,
                                                           wind_with_slip};
    flow_error errors[FLOWS][SCHEMES][LEVELS];
    printf("Relative error against layer means / mid-heights\n| Flow | Scheme | 4 layers | 8 | 16 "
           "| 32 | 64 |\n");
    for (int row = 0; row < FLOWS * SCHEMES; row++) {
        printf("| %s | `%s` |", titles[row / SCHEMES], vertical_schemes[row % SCHEMES]);
        for (int level = 0; level < LEVELS; level++) {
            const flow_error e =
                flows[row / SCHEMES](vertical_schemes[row % SCHEMES], FEWEST << level);
            errors[row / SCHEMES][row % SCHEMES][level] = e;
            printf(" %.1e / %.1e |", e.of_means, e.at_centres);
        }
        printf("\n");
    }
    MPI_Finalize();
    FILE *file = argc > 1 ? fopen(argv[1], "w") : NULL;
    if (file)
        draw(file, errors);
    return argc > 1 && (!file || fclose(file) != 0);
}
