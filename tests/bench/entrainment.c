#include "entrainment.h"

#include "profiles.h"

#define STRESS 1e-4         /* [m2/s2] */
#define STRATIFICATION 1e-4 /* N^2 [1/s2] */
#define STEP 20.0

/* The turbulent energy e lies on the interfaces. With a length l that the surface and the
 * stratification limit, kv = 0.55 l sqrt(e), and e dissipates at 0.55^3 e^1.5 / l. */
typedef struct {
    double *h, *u, *b, *e, *kv, *source, *sink;
} column;

static void close_turbulence(const column *c, int n) {
    double down = 0;
    for (int k = n - 1; k > 0; k--) {
        down += c->h[k];
        c->e[k] = fmax(c->e[k], 1e-9);
        const double distance = (c->h[k - 1] + c->h[k]) / 2, speed = sqrt(c->e[k]);
        const double shear = (c->u[k] - c->u[k - 1]) / distance;
        const double stability = fmax((c->b[k] - c->b[k - 1]) / distance, 1e-12);
        const double length = 1 / hypot(1 / (0.41 * (down + 0.1)), sqrt(stability) / (0.6 * speed));
        c->kv[k] = 1e-6 + 0.55 * length * speed;
        c->source[k] = c->kv[k] * shear * shear + 1e-12;
        c->sink[k] = c->kv[k] * stability / c->e[k] + pow(0.55, 3) * speed / length;
    }
    c->kv[0] = c->kv[1];
    c->kv[n] = 0.41 * 0.1 * sqrt(STRESS);
}

double *entrained_buoyancy(int n, double stretch, lamina_scheme scheme) {
    const column c = {stretched_layers(n, ENTRAINMENT_DEPTH, stretch),
                      filled(n, 0),
                      filled(n, 0),
                      filled(n + 1, 1e-8),
                      filled(n + 1, 0),
                      filled(n + 1, 0),
                      filled(n + 1, 0)};
    double z = 0;
    for (int k = 0; k < n; k++) {
        c.b[k] = STRATIFICATION * (z + c.h[k] / 2);
        z += c.h[k];
    }
    call mean = start_call(1, n, c.h, scheme), energy = start_call(1, n, c.h, LAMINA_LUMPED);
    add_array(&mean, LAMINA_ARG_DIFFUSIVITY, c.kv, n + 1);
    add_array(&mean, LAMINA_ARG_FIELD, c.b, n);
    add_array(&mean, LAMINA_ARG_FIELD, c.u, n);
    add_number(&mean, LAMINA_ARG_SURFACE_FLUX, STRESS);
    add_number(&energy, LAMINA_ARG_ON_INTERFACES, 1);
    add_array(&energy, LAMINA_ARG_FIELD, c.e, n + 1);
    add_array(&energy, LAMINA_ARG_DIFFUSIVITY, c.kv, n + 1);
    add_array(&energy, LAMINA_ARG_SOURCE, c.source, n + 1);
    add_array(&energy, LAMINA_ARG_SINK, c.sink, n + 1);
    add_number(&energy, LAMINA_ARG_SURFACE_LAYER_VALUE, STRESS / (0.55 * 0.55));
    for (int step = 0; step < 86400 / STEP; step++) {
        close_turbulence(&c, n);
        assert_ok(run(&energy, STEP));
        assert_ok(run(&mean, STEP));
    }
    return c.b;
}
