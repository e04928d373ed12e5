/* Seeded water over the beds that hosts have, and instances that step it. */
#ifndef TESTS_ROUGH_H
#define TESTS_ROUGH_H

#include "host.h"
#include "slice.h"

/* Sigma layers; layers of density that meet the bed and the surface; z-levels; films and land. */
typedef enum { ROUGH, OUTCROPPING, STEPPED, FLATS, BED_KINDS } bed_kind;

/* Draws the bed and the thicknesses of column i. */
void make_column(const slice *s, bed_kind kind, int i);

/* A front on a sharp pycnocline, from 0 to 1. */
slice random_slice(int columns, bed_kind kind);

/* On all ranks, with the slice's own arrays bound, and these keys in the two sections. */
host open_on(plane mesh, const slice *s, const char *scheme, const char *solver);

plane line_of(const slice *s);

typedef struct {
    double low, high;
} range;

/* Of the values in layers thicker than that. */
range range_of(const slice *s, double thinnest);

#endif
