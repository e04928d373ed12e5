/* Horizontal coordinates in NetCDF, as CF marks them or as models name them. */
#ifndef CASE_MESH_FORMATS_COORDINATES_H
#define CASE_MESH_FORMATS_COORDINATES_H

#include "mesh/formats/formats.h"

typedef enum { ALONG_X, ALONG_Y, NO_AXIS } horizontal_axis;

horizontal_axis axis_of(const variable *coordinate);
coordinate_unit unit_of_coordinate(const variable *coordinate);

/* To metres or degrees. */
double scale_of(const variable *coordinate);
void scale_coordinate(const variable *coordinate, int64_t count, double *values);

/* A list, scaled so. None may be missing. */
lamina_status read_coordinate(const variable *coordinate, double **values);

/* The name of the variable's grid mapping, or "". */
const char *projection_of(const variable *owner);

/* These warn: of a map that distorts, and of true positions that formulas do not see. */
void check_grid_mapping(const variable *owner, const variable *x);
void warn_of_position(const variable *const lon_lat[2], bool measures);

/* The first x and y along a dimension that are in degrees, or the first that are not. */
bool find_positions(const input_file *file, const char *dimension, bool in_degrees, variable xy[2]);

/* A mesh's nodes, from the `listed` x and y, or from those of the other kind if these are blank or
 * the case asks for them. */
lamina_status read_nodes(const mesh_source *source, const variable listed[2], grid *whole);

#endif
