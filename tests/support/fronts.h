/* A slice 2,000 km long and 4,000 m deep, on stretched z-levels. Its neutral surfaces rise by
 * 1,200 m across a front, and its neutral_kh is 1,000 m2/s. */
#ifndef TESTS_FRONTS_H
#define TESTS_FRONTS_H

#include "sea.h"

typedef struct {
    sea sea; /* with neither surfaces nor a field */
    double dx;
    /* The layers' means: of the buoyancy, of a band along its surfaces, and of a patch in that. */
    double *buoyancy, *band, *dye;
} front;

front front_of(int columns, int layers);

/* Each takes one of the sea's steps. The second is the usual operator, with no taper: the triads of
 * Griffies and others (1998), "Isoneutral diffusion in a z-coordinate ocean model". */
typedef void front_step(const front *water, double *q);
front_step step_neutrally, step_by_triads;

void run_for_years(const front *water, front_step *step, double years, double *q);

/* The vertical diffusivity that would destroy as much of the band's variance in five years. */
double false_kv_of(const front *water, front_step *step);

#endif
