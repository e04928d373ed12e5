/* One record of a NetCDF variable on a mesh's horizontal dimensions. */
#ifndef CASE_MESH_FORMATS_SLAB_H
#define CASE_MESH_FORMATS_SLAB_H

#include "base/netcdf_input.h"

/* One or two dimensions; of two, the first runs along a row. */
typedef struct {
    const char *dimensions[2];
} plane;

/* 0 unless the variable has the plane's dimensions, and at most one other of more than one place.
 */
int64_t count_records(const variable *source, plane on);

/* By rows, whichever way round the file has them. */
lamina_status read_slab(const variable *source, plane on, int64_t record, double **values);

#endif
