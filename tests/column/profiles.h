/* Columns whose kv varies, on stretched layers, and references for them on much finer layers. */
#ifndef TESTS_PROFILES_H
#define TESTS_PROFILES_H

#include "plain.h"

typedef enum { SMOOTH, LOG_LAYER, KPP, PYCNOCLINE, CONVECTION, SHAPE_COUNT } shape;

extern const char *const shape_names[SHAPE_COUNT];

/* A tanh thermocline under a surface flux, with a drag at the bed. Shares are of the depth. */
typedef struct {
    shape kv_shape;
    double depth, stretch; /* the lowest layer is `stretch` times as thick as the highest */
    double kv, background;
    double mixed_share, front_share, front_width;
    double flux, drag;
    double duration;
    int steps;
    lamina_argument method; /* theta or the two-stage step, if it has a role */
} profile;

profile draw_profile(shape kv_shape);

/* From the bed up. The interfaces of any count are among those of its multiples. */
double *stretched_layers(int n, double depth, double stretch);

double *diffused(const profile *given, int n, lamina_scheme scheme);

/* By finite volumes written here, on `fine` layers and with the same steps. */
double *reference_of(const profile *given, int fine);

/* Root mean square over the depth, against the means of `fine` layers, over their range. */
double error_against(const profile *given, int n, const double *q, int fine, const double *right);

#endif
