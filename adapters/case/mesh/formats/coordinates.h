/* Horizontal coordinates in NetCDF, as CF marks them or as models name them. */
#ifndef CASE_MESH_FORMATS_COORDINATES_H
#define CASE_MESH_FORMATS_COORDINATES_H

#include "mesh/formats/formats.h"

typedef enum { ALONG_X, ALONG_Y, NO_AXIS } horizontal_axis;

horizontal_axis axis_of(const variable *coordinate);
coordinate_unit unit_of_coordinate(const variable *coordinate);

/* In metres or degrees. None may be missing. */
lamina_status read_coordinate(const variable *coordinate, double **values);

#endif
