/* Meshes from UGRID NetCDF files. */
#include "mesh/formats/connectivity.h"
#include "mesh/formats/coordinates.h"

#include <math.h>
#include <string.h>

/* A table with no more rows or columns than this could be meant either way round. */
enum { FEW = 64 };

static const char *attribute(const variable *topology, const char *name) {
    return text_attribute(topology->file, topology->id, name);
}

static bool has_faces(const variable *topology) {
    return attribute(topology, "face_node_connectivity")[0] != '\0';
}

/* The first mesh with faces, or else the first; NULL if there is none. */
static const variable *find_topology(const input_file *file) {
    int count = 0;
    const variable *all = list_variables_in(file, &count);
    const variable *found = NULL;
    for (const variable *at = all; at < all + count; at++)
        if (strcmp(attribute(at, "cf_role"), "mesh_topology") == 0 &&
            (!found || (has_faces(at) && !has_faces(found))))
            found = at;
    return found;
}

static bool recognizes(const mesh_source *source) {
    return find_topology(source->netcdf) != NULL;
}

/* The first x and the first y that are marked as such, or else the first two that are listed. */
static lamina_status find_coordinates(const variable *topology, variable chosen[2]) {
    const input_file *file = topology->file;
    text_file names = {.line = format_text("%s", attribute(topology, "node_coordinates"))};
    variable listed[4];
    int count = 0;
    for (const char *name = take_word(&names); name[0] && count < 4; name = take_word(&names))
        if (count < 2 || has_variable(file, name))
            TRY(find_variable(file, name, &listed[count++]));
    if (count < 2)
        return REJECT(file->entry, "%s: node_coordinates must name two variables", file->path);
    const variable *marked[NO_AXIS + 1] = {0};
    for (int i = count - 1; i >= 0; i--)
        marked[axis_of(&listed[i])] = &listed[i];
    const bool both = marked[ALONG_X] && marked[ALONG_Y];
    if (!both && (attribute(topology, "coordinate_space")[0] || strstr(listed[0].name, "branch")))
        return REJECT(file->entry,
                      "%s: '%s' places its nodes by branch and offset ('%s', '%s'); write the file "
                      "with their x and y too",
                      file->path, topology->name, listed[0].name, listed[1].name);
    const bool swapped = axis_of(&listed[0]) == ALONG_Y;
    chosen[ALONG_X] = both ? *marked[ALONG_X] : listed[swapped];
    chosen[ALONG_Y] = both ? *marked[ALONG_Y] : listed[!swapped];
    return LAMINA_OK;
}

static lamina_status read_nodes(const mesh_source *source, const variable *topology, grid *whole) {
    variable xy[2];
    TRY(find_coordinates(topology, xy));
    for (int d = 0; d < 2; d++) {
        if (xy[d].rank != 1 || xy[d].lengths[0] == 0 || xy[d].lengths[0] != xy[0].lengths[0])
            return REJECT(source->entry, "%s: '%s' must have one value per node", source->path,
                          xy[d].name);
        TRY(read_coordinate(&xy[d], d ? &whole->outline.y : &whole->outline.x));
    }
    whole->outline.node_count = (int64_t)xy->lengths[0];
    whole->node_dimension = xy->dimensions[0];
    return settle_unit(source, unit_of_coordinate(xy), false, whole);
}

/* Whether each face turns one way at all of its corners. */
static bool is_plausible(const connectivity *from, network mesh) {
    bool convex = read_connectivity(from, &mesh) == LAMINA_OK;
    for (int64_t e = 0; convex && e < mesh.element_count; e++) {
        const int n = corner_count(&mesh, e);
        const int64_t *nodes = mesh.elements + e * mesh.width;
        for (int c = 0; c < n; c++) {
            network turn = mesh;
            turn.width = 3;
            turn.elements = (int64_t[]){nodes[c], nodes[(c + 1) % n], nodes[(c + 2) % n]};
            convex &= signed_area(&turn, 0) * signed_area(&mesh, e) > 0;
        }
    }
    return convex;
}

/* UGRID asks for the elements' dimension to be named if it comes second, but not all writers do. */
static bool is_transposed(connectivity from, const char *named, const network *nodes) {
    const size_t *lengths = from.source.lengths;
    if (from.source.rank != 2 || place_of(&from.source, named) < 2)
        return place_of(&from.source, named) == 1;
    if (from.fewest == 2)
        return lengths[0] == 2 && lengths[1] != 2;
    if (lengths[0] > FEW || lengths[1] > FEW || lengths[1] < 3)
        return lengths[0] <= FEW;
    const bool fits_as_given = is_plausible(&from, *nodes);
    from.transposed = true;
    return !fits_as_given && is_plausible(&from, *nodes);
}

static lamina_status read_ugrid(const mesh_source *source, grid *whole) {
    const variable *topology = find_topology(source->netcdf);
    if (!topology)
        return REJECT(source->entry, "%s has no mesh topology", source->path);
    const bool faces = has_faces(topology);
    if (!faces && number_attribute(topology, "topology_dimension", 1) > 1)
        return REJECT(source->entry,
                      "%s: '%s' is two-dimensional, but has no face_node_connectivity; write the "
                      "file with its faces",
                      source->path, topology->name);
    TRY(read_nodes(source, topology, whole));
    connectivity from = {.fewest = faces ? 3 : 2};
    TRY(find_variable(
        source->netcdf,
        attribute(topology, faces ? "face_node_connectivity" : "edge_node_connectivity"),
        &from.source));
    from.first = number_attribute(&from.source, "start_index", 0);
    from.transposed = is_transposed(
        from, attribute(topology, faces ? "face_dimension" : "edge_dimension"), &whole->outline);
    whole->face_dimension = from.source.dimensions[from.transposed];
    return read_connectivity(&from, &whole->outline);
}

const mesh_format ugrid_format = {"UGRID", true, recognizes, read_ugrid};
