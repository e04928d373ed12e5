/* A column of grains collapses on a slope: a multilayer shallow-flow model in one horizontal
 * dimension, which leaves the mu(I) stress between its layers to Lamina. It starts no MPI.
 *
 * Depths are in cells and velocities on the faces between them. Each step carries mass and momentum
 * along the layers, to second order; exchanges mass between them to make them equal again; and
 * calls Lamina, with gravity and the pressure gradient as the source.
 *
 * Usage: host_granular [CELLS]. Prints the shape and the static bed at five times, and the outcome,
 * as JSON. */
#include <lamina.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { LAYERS = 8, MOST_CELLS = 4000 };
static const double length = 1, height = 0.14,
                    width = 0.2;              /* of the chute, and of the column [m] */
static const double slope = 0.1745;           /* 10 degrees */
static const double duration = 1.5;           /* [s] */
static const double dry = 1e-5, front = 2e-3; /* depths [m] */

static const char settings[] =
    "layers: {count: 8, thickness: h}\n"
    "fields:\n"
    "  u:\n"
    "    rheology: {mu_s: 0.48, mu_2: 0.74, i_0: 0.279, diameter: 7.0e-4}\n"
    "    gravity: normal\n"
    "    stops: true\n"
    "    diagnostics: true\n"
    "    source: push\n"
    "    bottom: {value: 0}\n";

typedef double profile[LAYERS];

/* Face i is on the left of cell i. The first and last are walls. */
typedef struct {
    int cells;
    double dx, normal;
    double depth[MOST_CELLS], push[MOST_CELLS + 1];
    double resting[MOST_CELLS + 1]; /* the height of the static bed */
    profile u[MOST_CELLS + 1], h[MOST_CELLS + 1];
    profile passed[MOST_CELLS + 1];  /* through a face in this step, as a thickness */
    profile moved[MOST_CELLS];       /* the layers' thicknesses after that */
    profile carried[MOST_CELLS + 1]; /* and their velocities */
} chute;

static void check(lamina_status status) {
    if (status != LAMINA_OK) {
        (void)fprintf(stderr, "%s\n", lamina_error_message());
        exit(EXIT_FAILURE);
    }
}

/* Of three values in the direction of flow: the middle one, at its downstream edge. Van Leer's
 * limiter makes no new extrema. */
static double downstream(double behind, double value, double ahead, double courant) {
    const double product = (value - behind) * (ahead - value);
    return value + (product > 0 ? (1 - fabs(courant)) * product / (ahead - behind) : 0);
}

static int within(int i, int last) {
    return i < 0 ? 0 : i > last ? last : i;
}

/* Less than half a layer may leave by one face, so that no depth turns negative. */
static void carry_mass(chute *c, double dt) {
    for (int i = 1; i < c->cells; i++) {
        for (int k = 0; k < LAYERS; k++) {
            const double courant = fmax(-0.45, fmin(0.45, c->u[i][k] * dt / c->dx));
            const int way = courant > 0 ? 1 : -1;
            const int from = courant > 0 ? i - 1 : i;
            c->passed[i][k] = courant / LAYERS *
                              downstream(c->depth[within(from - way, c->cells - 1)], c->depth[from],
                                         c->depth[from + way], courant);
        }
    }
    for (int i = 0; i < c->cells; i++) {
        const double before = c->depth[i] / LAYERS;
        c->depth[i] = 0;
        for (int k = 0; k < LAYERS; k++)
            c->depth[i] += c->moved[i][k] = before + c->passed[i][k] - c->passed[i + 1][k];
    }
}

/* The momentum that crosses the middle of cell i, beyond what it would have at `velocity`. */
static double momentum_through(const chute *c, int i, int k, double velocity, double dt) {
    const double mass = (c->passed[i][k] + c->passed[i + 1][k]) / 2;
    const int way = mass > 0 ? 1 : -1;
    const int from = mass > 0 ? i : i + 1;
    return mass * (downstream(c->u[within(from - way, c->cells)][k], c->u[from][k],
                              c->u[from + way][k], c->u[from][k] * dt / c->dx) -
                   velocity);
}

static void carry_momentum(chute *c, int i, double dt) {
    for (int k = 0; k < LAYERS; k++) {
        const double u = c->u[i][k];
        const double gain = momentum_through(c, i - 1, k, u, dt) - momentum_through(c, i, k, u, dt);
        c->h[i][k] = (c->moved[i - 1][k] + c->moved[i][k]) / 2;
        c->carried[i][k] = u + (c->h[i][k] > 0 ? gain / c->h[i][k] : 0);
    }
}

/* Each new layer takes the momentum of the parts of the old ones that it covers. */
static void exchange_between_layers(chute *c, int i) {
    const double depth = (c->depth[i - 1] + c->depth[i]) / 2;
    const double equal = depth > dry ? depth / LAYERS : 0;
    for (int k = 0; k < LAYERS; k++) {
        double base = 0;
        c->u[i][k] = 0;
        for (int old = 0; equal > 0 && old < LAYERS; old++) {
            const double overlap =
                fmin(base + c->h[i][old], (k + 1) * equal) - fmax(base, k * equal);
            c->u[i][k] += fmax(overlap, 0) / equal * c->carried[i][old];
            base += c->h[i][old];
        }
    }
    for (int k = 0; k < LAYERS; k++)
        c->h[i][k] = equal;
}

static void step(chute *c, lamina *rheology, double dt) {
    carry_mass(c, dt);
    for (int i = 1; i < c->cells; i++)
        carry_momentum(c, i, dt);
    for (int i = 1; i < c->cells; i++) {
        exchange_between_layers(c, i);
        c->push[i] = c->normal * (tan(slope) - (c->depth[i] - c->depth[i - 1]) / c->dx);
    }
    check(lamina_step(rheology, dt));
    check(lamina_get_diagnostic(rheology, "u", LAMINA_STATIC_HEIGHT, c->resting, 1, 0));
}

static lamina *couple(chute *c) {
    lamina_mesh *faces = NULL;
    lamina *rheology = NULL;
    check(lamina_mesh_create_columns(MPI_COMM_SELF, c->cells + 1, &faces));
    check(lamina_init_string(faces, settings, &rheology));
    lamina_mesh_destroy(&faces);
    check(lamina_bind(rheology, "u", c->u[0], LAYERS, 1));
    check(lamina_bind(rheology, "h", c->h[0], LAYERS, 1));
    check(lamina_bind(rheology, "push", c->push, 1, 0));
    check(lamina_bind(rheology, "normal", &c->normal, 0, 0));
    return rheology;
}

static double fastest(const chute *c) {
    double speed = 0;
    for (int i = 1; i < c->cells; i++)
        for (int k = 0; k < LAYERS; k++)
            speed = fmax(speed, fabs(c->u[i][k]));
    return speed;
}

/* The runout is where the deposit thins to `front`. */
static void report(const chute *c, double peak) {
    double area = 0;
    double runout = 0;
    for (int i = 0; i < c->cells; i++) {
        area += c->depth[i] * c->dx;
        if (i + 1 < c->cells && c->depth[i] > front && c->depth[i + 1] <= front)
            runout = c->dx * (i + 0.5 + (c->depth[i] - front) / (c->depth[i] - c->depth[i + 1]));
    }
    printf("], \"area\": %.17g, \"runout\": %.9g, \"peak_speed\": %.9g, \"final_speed\": %.9g}\n",
           area, runout, peak, fastest(c));
}

static void print_shape(const chute *c, double time) {
    printf("%s{\"time\": %.3g, \"depths\": [", time > 0 ? ", " : "{\"shapes\": [", time);
    for (int i = 0; i < c->cells; i++)
        printf("%s%.4g", i > 0 ? ", " : "", c->depth[i]);
    printf("], \"static\": [");
    for (int i = 1; i < c->cells; i++)
        printf("%s%.4g", i > 1 ? ", " : "", c->resting[i]);
    printf("]}");
}

int main(int argc, char **argv) {
    static chute c;
    const long cells = argc > 1 ? strtol(argv[1], NULL, 10) : 100;
    if (cells < 10 || cells > MOST_CELLS) {
        (void)fprintf(stderr, "Usage: host_granular [CELLS, from 10 to %d]\n", MOST_CELLS);
        return EXIT_FAILURE;
    }
    c.cells = (int)cells;
    c.dx = length / c.cells;
    c.normal = 9.81 * cos(slope);
    for (int i = 0; i < c.cells; i++)
        c.depth[i] = height * fmax(0, fmin(1, width / c.dx - i));
    for (int i = 1; i < c.cells; i++)
        c.resting[i] = (c.depth[i - 1] + c.depth[i]) / 2;
    lamina *rheology = couple(&c);
    const int steps = (int)ceil(duration * sqrt(c.normal * height) / (0.2 * c.dx));
    double peak = 0;
    for (int s = 0; s < steps; s++) {
        if (s == 0 || s == steps / 12 || s == steps / 6 || s == steps / 3)
            print_shape(&c, duration * s / steps);
        step(&c, rheology, duration / steps);
        peak = fmax(peak, fastest(&c));
    }
    print_shape(&c, duration);
    report(&c, peak);
    lamina_finalize(&rheology);
    return EXIT_SUCCESS;
}
