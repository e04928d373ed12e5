/* Meshes from UGRID NetCDF files. */
#include "mesh/formats/connectivity.h"
#include "mesh/formats/coordinates.h"

#include <math.h>
#include <string.h>

/* A table with no more rows or columns than this could be meant either way round. */
enum { FEW = 64 };

static bool has_faces(const variable *topology) {
    return attribute_of(topology, "face_node_connectivity")[0] != '\0';
}

static bool is_topology(const variable *candidate) {
    return strcmp(attribute_of(candidate, "cf_role"), "mesh_topology") == 0;
}

static bool lies_on(const variable *topology, const variable *base) {
    return strcmp(attribute_of(topology, "coordinate_space"), base->name) == 0;
}

static bool recognizes(const mesh_source *source) {
    int count = 0;
    const variable *all = list_variables_in(source->netcdf, &count);
    while (count > 0 && !is_topology(&all[count - 1]))
        count--;
    return count > 0;
}

/* The first x and the first y that are marked as such, or else the first two that are listed. */
static lamina_status find_coordinates(const variable *topology, variable chosen[2]) {
    const input_file *file = topology->file;
    text_file names = {.line = format_text("%s", attribute_of(topology, "node_coordinates"))};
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
    const bool on_branches = !both && (attribute_of(topology, "coordinate_space")[0] ||
                                       strstr(listed[0].name, "branch"));
    for (int degrees = 0; on_branches && listed->rank == 1 && degrees < 2; degrees++)
        if (find_positions(file, listed->dimensions[0], degrees, chosen))
            return LAMINA_OK;
    if (on_branches)
        return REJECT(file->entry,
                      "%s: '%s' places its nodes by branch and offset ('%s', '%s'); write the file "
                      "with their x and y too",
                      file->path, topology->name, listed[0].name, listed[1].name);
    const bool swapped = axis_of(&listed[0]) == ALONG_Y;
    chosen[ALONG_X] = both ? *marked[ALONG_X] : listed[swapped];
    chosen[ALONG_Y] = both ? *marked[ALONG_Y] : listed[!swapped];
    return LAMINA_OK;
}

/* Faces come before edges, and a mesh with positions before the network that it is laid on. */
static bool is_better(const variable *topology, const variable *than, bool as_released) {
    if (has_faces(topology) != has_faces(than))
        return has_faces(topology);
    return !as_released && lies_on(topology, than) &&
           find_coordinates(topology, (variable[2]){0}) == LAMINA_OK;
}

static const variable *choose_topology(const mesh_source *source, bool as_released) {
    const lamina_entry *named = lamina_entry_find(source->options, "variable");
    int count = 0;
    const variable *all = list_variables_in(source->netcdf, &count);
    const variable *found = NULL;
    for (const variable *at = all; at < all + count; at++)
        if (is_topology(at) && (named ? strcmp(at->name, lamina_entry_text(named)) == 0
                                      : !found || is_better(at, found, as_released)))
            found = at;
    return found;
}

static void warn_of_others(const mesh_source *source, const variable *chosen) {
    int count = 0;
    const variable *all = list_variables_in(source->netcdf, &count);
    for (const variable *at = all; at < all + count; at++)
        if (is_topology(at) && at->id != chosen->id)
            warn("%s: the mesh '%s' is read, and not '%s'; choose by `variable`", source->path,
                 chosen->name, at->name);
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

static lamina_status read_elements(const variable *topology, connectivity from, grid *whole) {
    const char *named =
        attribute_of(topology, from.fewest > 2 ? "face_dimension" : "edge_dimension");
    from.transposed = is_transposed(from, named, &whole->outline);
    whole->face_dimension = from.source.dimensions[from.transposed];
    return read_connectivity(&from, &whole->outline);
}

static lamina_status read_ugrid(const mesh_source *source, grid *whole) {
    const variable *topology = choose_topology(source, source->as_released);
    if (!topology)
        return REJECT(lamina_entry_find(source->options, "variable"),
                      "%s has no such mesh topology", source->path);
    if (!lamina_entry_find(source->options, "variable"))
        warn_of_others(source, topology);
    whole->departs = topology->id != choose_topology(source, true)->id;
    const bool faces = has_faces(topology);
    if (!faces && number_attribute(topology, "topology_dimension", 1) > 1)
        return REJECT(source->entry,
                      "%s: '%s' is two-dimensional, but has no face_node_connectivity; write the "
                      "file with its faces",
                      source->path, topology->name);
    variable xy[2];
    TRY(find_coordinates(topology, xy));
    TRY(read_nodes(source, xy, whole));
    connectivity from = {.fewest = faces ? 3 : 2};
    TRY(find_variable(
        source->netcdf,
        attribute_of(topology, faces ? "face_node_connectivity" : "edge_node_connectivity"),
        &from.source));
    const double first = number_attribute(&from.source, "start_index", NAN);
    from.first = isnan(first) ? 0 : first;
    if (read_elements(topology, from, whole) == LAMINA_OK)
        return LAMINA_OK;
    /* FVCOM counts from 1, and does not say so. */
    connectivity from_one = from;
    from_one.first = 1;
    if (isnan(first) && read_elements(topology, from_one, whole) == LAMINA_OK)
        return LAMINA_OK;
    return read_elements(topology, from, whole);
}

const mesh_format ugrid_format = {"UGRID", true, recognizes, read_ugrid};
