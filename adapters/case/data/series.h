/* Values given at knots of one coordinate, and interpolated between them. */
#ifndef CASE_DATA_SERIES_H
#define CASE_DATA_SERIES_H

#include "base/entries.h"

typedef struct {
    int64_t count;
    double *knots;  /* strictly rising or falling */
    double *values; /* [knot][width] */
    int64_t width;  /* 1, or the grid's columns */
} series;

/* The first knot that is out of order, or 0. */
int64_t find_disorder(const series *table);

/* Linear, and constant beyond the ends. */
double interpolate(const series *table, double at, int64_t column);

/* In csv.c: from the two columns whose headings the entries give. */
lamina_status read_csv(const char *case_path, const lamina_entry *file, const lamina_entry *knots,
                       const lamina_entry *values, series *result);

#endif
