/* The formats of mesh files. Each is one file here, and one row of the table in formats.c. */
#ifndef CASE_MESH_FORMATS_FORMATS_H
#define CASE_MESH_FORMATS_FORMATS_H

#include "base/slab.h"
#include "base/stated.h"
#include "base/text_input.h"
#include "mesh/grid.h"

typedef enum { NOT_STATED, METRES, DEGREES } coordinate_unit;

/* An open file, which is either text or NetCDF. */
typedef struct {
    const lamina_entry *entry;            /* what messages point at */
    const lamina_entry *options, *fields; /* `case.mesh` and `fields` */
    const lamina_entry *layer_count;
    const char *path;
    text_file *text;
    const input_file *netcdf;
    bool as_released; /* as for read_grid */
} mesh_source;

typedef struct {
    const char *name;
    bool is_netcdf;
    bool (*recognizes)(const mesh_source *source);
    lamina_status (*read)(const mesh_source *source, grid *result);
} mesh_format;

extern const mesh_format adcirc_format, esri_format, fvcom_format, fvcom_grid_format, gmsh_format,
    mpas_format, netcdf_raster_format, ugrid_format;

lamina_status read_mesh_file(const char *case_path, const lamina_entry *root, bool as_released,
                             grid *result);

/* Sets `result->degrees` from the case's `coordinates` and what the file has `stated`. If neither
 * tells and the numbers are `doubtful`, the case must. */
lamina_status settle_unit(const mesh_source *source, coordinate_unit stated, bool doubtful,
                          grid *result);

/* By the case's `coordinates`. */
coordinate_unit asked_unit(const mesh_source *source);

bool could_be_degrees(double x, double y);
bool lies_within_degrees(const network *points);

/* In adcirc.c. */
bool has_adcirc_ending(const char *path);

/* In foreign.c. What a file that starts with these bytes is, if it is in no format above; or NULL.
 */
const char *name_by_start(const char *start, size_t length);
const char *name_by_ending(const char *path);

#endif
