/* Land masks in NetCDF, by their attributes or by the names that models give them. */
#ifndef CASE_MESH_FORMATS_MASKS_H
#define CASE_MESH_FORMATS_MASKS_H

#include "mesh/formats/formats.h"

/* Puts NaN on land among the values of a raster: by the case's `mask` or `land`, or else by the
 * file's own mask. */
lamina_status mask_land(const mesh_source *source, plane on, double *values);

/* For a mesh whose columns all stay. */
void warn_of_masks(const mesh_source *source, const char *dimension);

#endif
