#include "flows.h"

#include "host.h"

#include <complex.h>

#define DEPTH 50.0
#define VISCOSITY 0.02
#define STRESS 1e-4 /* kinematic */
#define CORIOLIS 1e-4
#define FREQUENCY (32 * VISCOSITY / (DEPTH * DEPTH))
#define SLIP 5.0

typedef double complex (*profile)(double z);

/* By three Gauss points on each of eight parts. */
static double complex layer_mean(profile exact, int k, int n) {
    const double offset = sqrt(0.15);
    double complex sum = 0;
    for (int part = 0; part < 8; part++)
        for (int p = -1; p <= 1; p++)
            sum += (p ? 5 : 8) * exact((k + (part + 0.5 + p * offset) / 8) * DEPTH / n);
    return sum / (18 * 8);
}

static double compare(profile exact, const double *u, const double *v, int n) {
    double size = 0;
    double squares = 0;
    for (int k = 0; k < n; k++) {
        const double complex found = u[k] + I * (v ? v[k] : 0);
        size += pow(cabs(layer_mean(exact, k, n)), 2);
        squares += pow(cabs(found - layer_mean(exact, k, n)), 2);
    }
    return sqrt(squares / size);
}

static host open_column(const char *scheme, int n, const char *field) {
    const plane mesh = bare_columns(1);
    return open_host(MPI_COMM_SELF, &mesh,
                     text("layers: {count: %d, thickness: %.17g}\nscheme: {vertical: %s}\n"
                          "fields: {u: {vertical_diffusivity: %g, %s}}",
                          n, DEPTH / n, scheme, VISCOSITY, field));
}

static double complex spiral(double z) {
    const double complex rate = csqrt(I * CORIOLIS / VISCOSITY);
    return STRESS / (VISCOSITY * rate) * csinh(rate * z) / ccosh(rate * DEPTH);
}

double ekman_spiral(const char *scheme, int layers) {
    host self = open_column(scheme, layers,
                            text("components: [u, v], source: [fu, fv], bottom: {value: 0}, "
                                 "surface: {stress: [%g, 0], density: 1000}",
                                 1000 * STRESS));
    double *arrays[4];
    const char *const names[] = {"u", "v", "fu", "fv"};
    for (int a = 0; a < 4; a++)
        bind_array(&self, names[a], arrays[a] = filled(layers, 0), layers);
    for (int step = 0; step < 2000; step++) {
        for (int k = 0; k < layers; k++) {
            arrays[2][k] = CORIOLIS * arrays[1][k];
            arrays[3][k] = -CORIOLIS * arrays[0][k];
        }
        assert_ok(step_host(&self, 1200));
    }
    close_host(&self);
    return compare(spiral, arrays[0], arrays[1], layers);
}

static double complex plate_at_full_swing(double z) {
    const double complex rate = csqrt(I * FREQUENCY / VISCOSITY);
    return creal(ccosh(rate * (DEPTH - z)) / ccosh(rate * DEPTH));
}

double stokes_plate(const char *scheme, int layers) {
    enum { STEPS = 400 };
    host self = open_column(text("%s, theta: 0.5", scheme), layers, "bottom: {value: plate}");
    double *u = filled(layers, 0);
    double plate = 0;
    for (int k = 0; k < layers; k++)
        u[k] = creal(layer_mean(plate_at_full_swing, k, layers));
    bind_array(&self, "u", u, layers);
    bind_array(&self, "plate", &plate, 1);
    for (int step = 0; step < STEPS; step++) {
        plate = (cos(2 * PI * step / STEPS) + cos(2 * PI * (step + 1) / STEPS)) / 2;
        assert_ok(step_host(&self, 2 * PI / FREQUENCY / STEPS));
    }
    close_host(&self);
    return compare(plate_at_full_swing, u, NULL, layers);
}

/* The pressure gradient that leaves no net transport. */
#define GRADIENT (STRESS * (DEPTH / 2 + SLIP) / (DEPTH * (DEPTH / 3 + SLIP)))

static double complex return_flow(double z) {
    return (GRADIENT * z * z / 2 + (STRESS - GRADIENT * DEPTH) * (z + SLIP)) / VISCOSITY;
}

double wind_with_slip(const char *scheme, int layers) {
    host self = open_column(scheme, layers,
                            text("source: %.17g, surface: {flux: %g}, bottom: {slip_length: %g}",
                                 -GRADIENT, STRESS, SLIP));
    double *u = filled(layers, 0);
    bind_array(&self, "u", u, layers);
    assert_ok(solve_host(&self));
    close_host(&self);
    return compare(return_flow, u, NULL, layers);
}
