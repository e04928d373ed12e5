/* Values given at knots of one coordinate, and interpolated between them. */
#ifndef CASE_DATA_SERIES_H
#define CASE_DATA_SERIES_H

#include "base/entries.h"

typedef struct {
    int64_t count;
    double *knots;  /* strictly rising or falling */
    double *values; /* [knot][width] */
    int64_t width;  /* 1, or the grid's columns */
    /* For times that are dates: the date at which a knot would be 0, in seconds since 1970. */
    bool dated;
    double origin;
    double first_row; /* the least knot of a table, also if its value is missing */
} series;

/* The first knot that is out of order, or 0. */
int64_t find_disorder(const series *table);

/* Linear, and constant beyond the ends. */
double interpolate(const series *table, double at, int64_t column);

#endif
