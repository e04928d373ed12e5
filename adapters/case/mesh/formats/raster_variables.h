/* Which variables of a NetCDF file make its raster. */
#ifndef CASE_MESH_FORMATS_RASTER_VARIABLES_H
#define CASE_MESH_FORMATS_RASTER_VARIABLES_H

#include "mesh/formats/coordinates.h"

typedef struct {
    const variable *values; /* NULL if the file has no raster */
    const variable *own[2]; /* the grid's x and y */
    bool rotated;           /* they are degrees about another pole */
    /* True longitudes and latitudes of all places, beside those of a map or another pole; or NULL.
     */
    const variable *geographic[2];
} raster_variables;

raster_variables choose_raster(const mesh_source *source);

#endif
