/* Rasters as finite volumes. A place without data is land, and gets no column. */
#ifndef CASE_MESH_FORMATS_RASTER_H
#define CASE_MESH_FORMATS_RASTER_H

#include "mesh/formats/formats.h"

typedef struct {
    int64_t counts[2];    /* along a row, and of rows */
    const double *values; /* by rows; NaN on land */
    /* x and y of the centres: one list along each axis or, if `curved`, both for every place. */
    double *centres[2];
    bool curved;
    double spacing[2]; /* for an axis with one place */
} raster;

/* `result->degrees` must be set. */
lamina_status lay_out_raster(const mesh_source *source, const raster *given, grid *result);

#endif
