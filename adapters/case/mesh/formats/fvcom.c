/* FVCOM's NetCDF output, whose triangles are in `nv` and count their nodes from 1. */
#include "mesh/formats/connectivity.h"
#include "mesh/formats/coordinates.h"

static bool find_table(const mesh_source *source, variable *table) {
    return has_variable(source->netcdf, "nv") &&
           find_variable(source->netcdf, "nv", table) == LAMINA_OK && table->rank == 2 &&
           (table->lengths[0] == 3 || table->lengths[1] == 3);
}

static bool recognizes(const mesh_source *source) {
    return find_table(source, &(variable){0});
}

/* A run on a plane writes zeros for its longitudes, and one on the sphere for its x. */
static lamina_status read_fvcom(const mesh_source *source, grid *whole) {
    const bool has_degrees = has_variable(source->netcdf, "lon");
    variable xy[2];
    TRY(find_variable(source->netcdf, has_degrees ? "lon" : "x", &xy[0]));
    TRY(find_variable(source->netcdf, has_degrees ? "lat" : "y", &xy[1]));
    TRY(read_nodes(source, xy, whole));
    connectivity from = {.fewest = 3};
    find_table(source, &from.source);
    from.first = number_attribute(&from.source, "start_index", 1);
    from.transposed = from.source.lengths[0] == 3 && place_of(&from.source, "nele") != 0;
    whole->face_dimension = from.source.dimensions[from.transposed];
    return read_connectivity(&from, &whole->outline);
}

const mesh_format fvcom_format = {"FVCOM", true, recognizes, read_fvcom};
