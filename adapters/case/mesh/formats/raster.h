/* Rasters as finite volumes. A place without data is land, and gets no column. */
#ifndef CASE_MESH_FORMATS_RASTER_H
#define CASE_MESH_FORMATS_RASTER_H

#include "mesh/formats/formats.h"

typedef struct {
    int64_t counts[2];    /* along a row, and of rows */
    const double *values; /* by rows; NaN on land */
    /* x and y of the centres: one list along each axis or, if `curved`, both for every place. */
    double *centres[2];
    bool curved, degrees;
    double spacing[2];      /* for an axis with one place */
    const double *edges[2]; /* between and round the places of each axis, or NULL */
} raster;

lamina_status lay_out_raster(const mesh_source *source, const raster *given, grid *result);

/* A raster that has its `own` axes, and true positions too. It is measured by one of them, and the
 * case sees the other. */
lamina_status lay_out_twice(const mesh_source *source, const raster *own, const raster *geographic,
                            bool measures_geographic, grid *result);

/* In corners.c. `near` is a longitude close by. The corner is NaN if it cannot be placed. */
double centre_on_axis(const raster *given, int d, int64_t i);
void place_corner(const raster *given, int64_t i, int64_t j, double near, double *x, double *y);

#endif
