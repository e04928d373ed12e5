/* What was read: the mesh and its water, for people or as JSON. */
#include "output/results.h"

#include <math.h>

static const char *kind_of(const grid *mesh) {
    const network *outline = &mesh->outline;
    int fewest = outline->width;
    int most = 0;
    for (int64_t e = 0; e < outline->element_count; e++) {
        fewest = corner_count(outline, e) < fewest ? corner_count(outline, e) : fewest;
        most = corner_count(outline, e) > most ? corner_count(outline, e) : most;
    }
    static const char *const kinds[] = {"separate columns", "", "segments", "triangles",
                                        "quadrilaterals"};
    return most > 4 ? "polygons" : fewest < most ? "triangles and quadrilaterals" : kinds[most];
}

/* West, east, south and north. */
static void find_extent(const network *outline, double extent[4]) {
    for (int end = 0; end < 4; end++) {
        const double *values = end < 2 ? outline->x : outline->y;
        extent[end] = values[0];
        for (int64_t i = 0; i < outline->node_count; i++)
            extent[end] = (end % 2 ? fmax : fmin)(extent[end], values[i]);
    }
}

static const char *placement_of(const grid *mesh) {
    if (mesh->in_cells)
        return "finite volumes";
    return mesh->areas     ? "finite volumes round the nodes"
           : mesh->parents ? "quadratic elements"
                           : "linear elements";
}

void print_mesh(const model *self, const char *margin) {
    const grid *mesh = &self->whole;
    const network *outline = &mesh->outline;
    double extent[4];
    find_extent(outline, extent);
    printf("%sMesh: %s; ", margin, mesh->format ? mesh->format : "generated");
    if (outline->width == 0)
        printf("%s\n", kind_of(mesh));
    else
        printf("%s-dimensional, %lld nodes and %lld %s, as %s\n",
               outline->width == 2 ? "one" : "two", (long long)outline->node_count,
               (long long)outline->element_count, kind_of(mesh), placement_of(mesh));
    printf("%sExtent: x from %.8g to %.8g, y from %.8g to %.8g %s; area %.6g m2, %.3g%% wet at the "
           "start\n",
           margin, extent[0], extent[1], extent[2], extent[3],
           !mesh->degrees     ? "m"
           : mesh->radius > 0 ? "degrees, on the sphere"
                              : "degrees, projected",
           self->area, 100 * self->wet_area / self->area);
}

void print_json_mesh(const model *self) {
    const grid *mesh = &self->whole;
    double extent[4];
    find_extent(&mesh->outline, extent);
    printf("{\"format\": ");
    print_string(mesh->format ? mesh->format : "generated");
    printf(", \"kind\": \"%s\", \"nodes\": %lld, \"elements\": %lld, \"columns\": %lld, "
           "\"degrees\": %s",
           kind_of(mesh), (long long)mesh->outline.node_count,
           (long long)mesh->outline.element_count, (long long)mesh->columns.node_count,
           mesh->degrees ? "true" : "false");
    for (int end = 0; end < 4; end++)
        print_number(end == 0 ? ", \"extent\": [" : ", ", extent[end]);
    print_number("], \"area\": ", self->area);
    print_number(", \"wet_share\": ", self->wet_area / self->area);
    printf("}");
}
