/* One record of a NetCDF variable on a mesh's horizontal dimensions. */
#ifndef CASE_BASE_SLAB_H
#define CASE_BASE_SLAB_H

#include "base/netcdf_input.h"
#include "base/plane.h"

/* 0 unless the variable has the plane's dimensions, and at most one other of more than one place.
 */
int64_t count_records(const variable *source, plane on);

/* By rows, whichever way round the file has them. */
lamina_status read_slab(const variable *source, plane on, int64_t record, double **values);

/* The same for record 0 of a raster. It refuses a variable that has none. */
lamina_status read_first_record(const variable *source, plane on, double **values);

#endif
