/* A NetCDF raster while it is read. */
#ifndef CASE_MESH_FORMATS_NETCDF_RASTER_H
#define CASE_MESH_FORMATS_NETCDF_RASTER_H

#include "mesh/formats/raster.h"
#include "mesh/formats/raster_variables.h"
#include "mesh/formats/window.h"

typedef struct {
    const mesh_source *source;
    raster_variables chosen;
    window through;
    plane on;
    double *values;
} raster_reader;

/* In raster_positions.c. Positions that are missing become NaN. */
lamina_status read_curved(const raster_reader *in, const variable *const xy[2], bool degrees,
                          raster *result);

/* Makes the outline, once the values are read. Formulas see `xy`, and `axes` are the whole of the
 * raster's own coordinates if those are lists. */
lamina_status place_raster(const raster_reader *in, const variable *const xy[2],
                           double *const axes[2], grid *result);

#endif
