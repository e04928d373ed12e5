/* One record of a NetCDF variable on a mesh's horizontal dimensions. */
#ifndef CASE_BASE_SLAB_H
#define CASE_BASE_SLAB_H

#include "base/netcdf_input.h"
#include "base/plane.h"

bool has_plane(const variable *source, plane on);

/* 0 unless the variable has the plane's dimensions, and at most one other of more than one place.
 */
int64_t count_records(const variable *source, plane on);

/* By rows, whichever way round the file has them. */
lamina_status read_slab(const variable *source, plane on, int64_t record, double **values);

/* The same for a raster, at the first place of each other dimension. */
lamina_status read_first_record(const variable *source, plane on, double **values);

#endif
