/* A level thermocline of 4 to 24 C, at rest on stretched sigma layers. */
#ifndef TESTS_RESTING_H
#define TESTS_RESTING_H

#include "rough.h"

/* 14 + 10 tanh((z + 150) / 75), as the layers' means over these depths. kv is 0, and kh is 1. */
slice resting_thermocline(int columns, int layers, double stretching, const double *depths);

/* The vertical diffusivity that would destroy as much variance, over kh. */
typedef struct {
    double level, along_layer, triads;
} false_mixing;

false_mixing false_mixing_over_slope(int layers, double slope, double dx);

#endif
