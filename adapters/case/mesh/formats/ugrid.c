/* Meshes from UGRID NetCDF files. */
#include "base/netcdf_input.h"
#include "mesh/grid.h"

#include <inttypes.h>
#include <math.h>
#include <netcdf.h>
#include <stdio.h>
#include <string.h>

/* The first mesh with faces, or else the first with edges. */
static lamina_status find_topology(const input_file *file, int *topology, bool *has_faces) {
    int count = 0;
    nc_inq_nvars(file->id, &count);
    *topology = -1;
    *has_faces = false;
    for (int id = 0; id < count && !*has_faces; id++) {
        if (strcmp(text_attribute(file, id, "cf_role"), "mesh_topology") != 0)
            continue;
        *has_faces = text_attribute(file, id, "face_node_connectivity")[0] != '\0';
        if (*has_faces || *topology < 0)
            *topology = id;
    }
    if (*topology < 0)
        return REJECT(file->entry, "%s is not UGRID: no variable has cf_role = \"mesh_topology\"",
                      file->path);
    return LAMINA_OK;
}

static lamina_status read_coordinate(const input_file *file, const char *name, variable *found,
                                     double **values) {
    TRY(find_variable(file, name, found));
    if (found->rank != 1 || found->lengths[0] == 0)
        return REJECT(file->entry, "%s: '%s' must have one value per node", file->path, name);
    return read_values(found, NULL, NULL, values);
}

static lamina_status read_nodes(const input_file *file, int topology, grid *whole) {
    network *result = &whole->outline;
    char names[2][NC_MAX_NAME + 1];
    if (sscanf(text_attribute(file, topology, "node_coordinates"), "%256s %256s", names[0],
               names[1]) != 2)
        return REJECT(file->entry, "%s: node_coordinates must name two variables", file->path);
    variable x;
    variable y;
    TRY(read_coordinate(file, names[0], &x, &result->x));
    TRY(read_coordinate(file, names[1], &y, &result->y));
    if (x.lengths[0] != y.lengths[0])
        return REJECT(file->entry, "%s: '%s' and '%s' differ in length", file->path, x.name,
                      y.name);
    const char *unit = text_attribute(file, x.id, "units");
    const char *role = text_attribute(file, x.id, "standard_name");
    whole->degrees = strncmp(unit, "degree", strlen("degree")) == 0 || ends_with(role, "itude");
    if (strcmp(role, "projection_y_coordinate") == 0 || strcmp(role, "latitude") == 0 ||
        (whole->degrees && (ends_with(unit, "north") || ends_with(unit, "N")))) {
        double *swapped = result->x;
        result->x = result->y;
        result->y = swapped;
    }
    result->node_count = (int64_t)x.lengths[0];
    whole->node_dimension = x.dimensions[0];
    return LAMINA_OK;
}

typedef struct {
    variable source;
    double *values;
    int64_t width, row_stride, corner_stride;
    double first; /* the number of the first node */
} table;

static lamina_status read_element(const table *from, int64_t e, int fewest, network *result) {
    const input_file *file = from->source.file;
    int64_t *corners = result->elements + e * result->width;
    int count = 0;
    for (int64_t c = 0; c < from->width; c++) {
        const double node =
            from->values[e * from->row_stride + c * from->corner_stride] - from->first;
        /* Some writers pad with a negative number, or by repeating a node, and declare no fill. */
        if (c >= fewest && (isnan(node) || node < 0 || node == (double)corners[count - 1] ||
                            node == (double)corners[0]))
            continue;
        if (!(node >= 0 && node < (double)result->node_count) || node != floor(node))
            return REJECT(file->entry,
                          "%s: element %" PRId64 " of '%s' has the node %g, but with start_index "
                          "= %g the %" PRId64 " nodes do not include it",
                          file->path, e, from->source.name, node + from->first, from->first,
                          result->node_count);
        if (count == result->width)
            return REJECT(file->entry, "%s: element %" PRId64 " has more than %d nodes", file->path,
                          e, count);
        corners[count++] = (int64_t)node;
    }
    if (count < result->width)
        corners[count] = -1;
    return LAMINA_OK;
}

static lamina_status read_elements(const input_file *file, int topology, bool faces, grid *whole) {
    network *result = &whole->outline;
    table from = {0};
    const char *role = faces ? "face_node_connectivity" : "edge_node_connectivity";
    TRY(find_variable(file, text_attribute(file, topology, role), &from.source));
    const char *rows = text_attribute(file, topology, faces ? "face_dimension" : "edge_dimension");
    const size_t *lengths = from.source.lengths;
    const bool transposed = from.source.rank == 2 && strcmp(from.source.dimensions[1], rows) == 0;
    const int fewest = faces ? 3 : 2;
    from.width = (int64_t)lengths[!transposed];
    if (from.source.rank != 2 || from.width < fewest)
        return REJECT(file->entry, "%s: '%s' must list %d or more nodes per element", file->path,
                      from.source.name, fewest);
    result->element_count = (int64_t)lengths[transposed];
    whole->face_dimension = from.source.dimensions[transposed];
    from.row_stride = transposed ? 1 : from.width;
    from.corner_stride = transposed ? result->element_count : 1;
    from.first = number_attribute(&from.source, "start_index", 0);
    TRY(read_values(&from.source, NULL, NULL, &from.values));

    result->width = faces && from.width > 3 ? 4 : fewest;
    result->shape = !faces           ? LAMINA_SEGMENT
                    : from.width > 3 ? LAMINA_QUADRILATERAL
                                     : LAMINA_TRIANGLE;
    result->elements = NEW(int64_t, (result->element_count * result->width));
    for (int64_t e = 0; e < result->element_count; e++)
        TRY(read_element(&from, e, fewest, result));
    return LAMINA_OK;
}

static lamina_status read_mesh(const input_file *file, void *result) {
    int topology = 0;
    bool has_faces = false;
    TRY(find_topology(file, &topology, &has_faces));
    TRY(read_nodes(file, topology, result));
    return read_elements(file, topology, has_faces, result);
}

lamina_status read_ugrid(const lamina_entry *entry, const char *path, grid *result) {
    result->file = path;
    return with_input_file(entry, path, read_mesh, result);
}
