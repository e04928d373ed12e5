#include "mesh/formats/connectivity.h"

#include <inttypes.h>
#include <math.h>

enum { MOST_CORNERS = 1000 };

static lamina_status read_element(const connectivity *from, const double *values, int64_t e,
                                  network *result) {
    const input_file *file = from->source.file;
    int64_t *corners = result->elements + e * result->width;
    int count = 0;
    for (int c = 0; c < result->width; c++) {
        const double node =
            values[from->transposed ? c * result->element_count + e : e * result->width + c] -
            from->first;
        /* Some writers pad with a negative number, or by repeating a node, and declare no fill. */
        if (c >= from->fewest &&
            (isnan(node) || node < 0 || node == (double)corners[count - 1] ||
             node == (double)corners[0] || (from->counts && c >= from->counts[e])))
            continue;
        if (!(node >= 0 && node < (double)result->node_count) || node != floor(node))
            return REJECT(file->entry,
                          "%s: element %" PRId64 " of '%s' has the node %g, but with start_index "
                          "= %g the %" PRId64 " nodes do not include it",
                          file->path, e, from->source.name, node + from->first, from->first,
                          result->node_count);
        if (count == 2 && from->fewest == 2)
            return REJECT(file->entry, "%s: edge %" PRId64 " has more than 2 nodes", file->path, e);
        corners[count++] = (int64_t)node;
    }
    while (count < result->width)
        corners[count++] = -1;
    return LAMINA_OK;
}

/* Cuts the padding that no element needs. */
static void narrow(network *mesh, int fewest) {
    int width = fewest == 2 ? 2 : mesh->width > 3 ? 4 : 3;
    for (int64_t e = 0; fewest > 2 && e < mesh->element_count; e++)
        width = corner_count(mesh, e) > width ? corner_count(mesh, e) : width;
    for (int64_t at = 0; at < mesh->element_count * width; at++)
        mesh->elements[at] = mesh->elements[at / width * mesh->width + at % width];
    mesh->width = width;
    mesh->shape = width == 2 ? LAMINA_SEGMENT : width == 3 ? LAMINA_TRIANGLE : LAMINA_QUADRILATERAL;
}

lamina_status read_connectivity(const connectivity *from, network *outline) {
    const input_file *file = from->source.file;
    const size_t width = from->source.lengths[!from->transposed];
    if (from->source.rank != 2 || width < (size_t)from->fewest || width > MOST_CORNERS)
        return REJECT(file->entry, "%s: '%s' must list %d to %d nodes per element", file->path,
                      from->source.name, from->fewest, MOST_CORNERS);
    double *values = NULL;
    TRY(read_values(&from->source, NULL, NULL, &values));
    outline->width = (int)width;
    outline->element_count = (int64_t)from->source.lengths[from->transposed];
    outline->elements = NEW(int64_t, (outline->element_count * outline->width));
    for (int64_t e = 0; e < outline->element_count; e++)
        TRY(read_element(from, values, e, outline));
    narrow(outline, from->fewest);
    return LAMINA_OK;
}
