/* The figures of docs/horizontal.md: false mixing, orders, and what the layers do not resolve. */
#include "resting.h"

static void print_false_mixing(void) {
    const double widths[] = {50, 100, 250, 500, 1000, 2500, 5000, 10000};
    for (int power = -4; power < 0; power++) {
        for (int w = 0; w < COUNT(widths); w++) {
            const false_mixing found = false_mixing_over_slope(30, pow(10, power), widths[w]);
            printf("%g %g %.3e %.3e %.3e\n", pow(10, power), widths[w], found.level, found.triads,
                   found.along_layer);
        }
    }
}

/* A front and a stratification over a bed that falls from 50 to 150 m, after kh t / L^2 = 0.02. */
static slice front_over_slope(int columns, double kv) {
    const int layers = columns / 2;
    double *depths = filled(columns, 0);
    for (int i = 0; i < columns; i++)
        depths[i] = 50 + 100 * (i + 0.5) / columns;
    slice s = resting_thermocline(columns, layers, 1e-3, depths);
    s.dx = 1e4 / columns;
    s.kh = filled(columns * layers, 100);
    s.kv = filled(columns * (layers + 1), kv);
    for (int cell = 0, i = 0; cell < columns * layers; i = ++cell / layers) {
        double z = s.bed[i] + s.h[cell] / 2;
        for (int below = i * layers; below < cell; below++)
            z += s.h[below];
        s.q[cell] = cos(PI * (i + 0.5) / columns) * cos(z / 50);
    }
    host self = open_on(line_of(&s), &s, "theta: 0.5", "");
    for (int step = 0; step < 2 * columns; step++)
        assert_ok(step_host(&self, 1e4 / columns));
    close_host(&self);
    return s;
}

/* The rms difference from the means of the four cells that refine each. */
static double distance_to_finer(const slice *coarse, const slice *fine) {
    double squares = 0;
    for (int cell = 0; cell < coarse->columns * coarse->layers; cell++) {
        double content = 0;
        double volume = 0;
        for (int part = 0; part < 4; part++) {
            const int at = (cell / coarse->layers * 2 + part / 2) * fine->layers +
                           cell % coarse->layers * 2 + part % 2;
            content += fine->h[at] * fine->q[at];
            volume += fine->h[at];
        }
        squares += pow(coarse->q[cell] - content / volume, 2);
    }
    return sqrt(squares / (coarse->columns * coarse->layers));
}

static void print_orders(void) {
    const double diffusivities[] = {0, 1e-5, 1e-3, 1e-1, 10};
    for (int d = 0; d < COUNT(diffusivities); d++) {
        slice runs[4];
        for (int r = 0; r < COUNT(runs); r++)
            runs[r] = front_over_slope(16 << r, diffusivities[d]);
        (void)fprintf(stderr, "kv = %g: orders", diffusivities[d]);
        for (int r = 0; r + 2 < COUNT(runs); r++)
            (void)fprintf(stderr, " %.2f",
                          log2(distance_to_finer(runs + r, runs + r + 1) /
                               distance_to_finer(runs + r + 1, runs + r + 2)));
        (void)fprintf(stderr, "\n");
    }
}

/* A bank of 1,100 m between columns of 2,400 m, until little more happens. */
static void print_unresolved(void) {
    for (int layers = 10; layers <= 80; layers *= 2) {
        for (int stretched = 0; stretched < 2; stretched++) {
            slice s =
                resting_thermocline(3, layers, stretched ? 5 : 1e-3, VALUES(2400, 1100, 2400));
            const double *old = copy_of(s.q, 3 * layers);
            s.dx = 1e4;
            s.kh = filled(3 * layers, 1000);
            host self = open_on(line_of(&s), &s, "", "");
            for (int step = 0; step < 720; step++)
                assert_ok(step_host(&self, 3600));
            close_host(&self);
            (void)fprintf(stderr, "%d %s layers: moved by %.2f K\n", layers,
                          stretched ? "stretched" : "equal",
                          largest_difference(old, s.q, 3 * layers));
        }
    }
}

int main(void) {
    MPI_Init(NULL, NULL);
    print_false_mixing();
    print_orders();
    print_unresolved();
    return MPI_Finalize();
}
