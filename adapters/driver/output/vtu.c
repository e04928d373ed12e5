/* The layers as a VTK unstructured grid, for ParaView: a cell per wet element and layer. */
#include "output/prisms.h"

#include <math.h>

typedef enum { CONNECTIVITY, OFFSETS, TYPES, FIRST_FIELD } cell_array;

/* VTK wants the base of a hexahedron or a wedge anticlockwise from above. A segment's quadrilateral
 * runs back along the top. */
static void put_corners(const prism_grid *view, FILE *out, int64_t e, int k) {
    const network *pillars = &view->pillars;
    const int corners = corner_count(pillars, e);
    const bool reversed = signed_area(pillars, e) < 0;
    for (int top = 0; top < 2; top++) {
        for (int c = 0; c < corners; c++) {
            const int corner = (corners == 2 ? top : reversed) ? corners - 1 - c : c;
            put(out, "%lld ",
                (long long)pillars->elements[e * pillars->width + corner] * (view->layers + 1) + k +
                    (top != view->self->data.top_down));
        }
    }
}

/* Returns the number of cells. With no `out`, it only counts them. */
static long long put_cells(const prism_grid *view, FILE *out, int array) {
    static const int types[] = {
        [1] = 3, [2] = 9, [3] = 13, [4] = 12}; /* line, quad, wedge, hexahedron */
    long long count = 0;
    long long offset = 0;
    for (int64_t e = 0; e < view->pillars.element_count; e++) {
        const int corners = corner_count(&view->pillars, e);
        for (int k = 0; k < view->layers; k++) {
            if (isnan(prism_value(view, 0, e, k)))
                continue;
            count++;
            offset += 2LL * corners;
            if (!out)
                continue;
            if (array == CONNECTIVITY)
                put_corners(view, out, e, k);
            else if (array >= FIRST_FIELD)
                put(out, "%.17g", prism_value(view, array - FIRST_FIELD, e, k));
            else
                put(out, "%lld", array == OFFSETS ? offset : types[corners]);
            put(out, "\n");
        }
    }
    return count;
}

static void put_array(const prism_grid *view, FILE *out, const char *type, const char *name,
                      int array) {
    put(out, "<DataArray type=\"%s\" format=\"ascii\" Name=\"", type);
    put_xml_text(out, name);
    put(out, "\">\n");
    put_cells(view, out, array);
    put(out, "</DataArray>\n");
}

void draw_volume(const prism_grid *view, FILE *out) {
    const int edges = view->layers + 1;
    put(out,
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" "
        "version=\"0.1\">\n<UnstructuredGrid>\n"
        "<Piece NumberOfPoints=\"%lld\" NumberOfCells=\"%lld\">\n<Points>\n"
        "<DataArray type=\"Float64\" NumberOfComponents=\"3\" format=\"ascii\">\n",
        (long long)view->pillars.node_count * edges, put_cells(view, NULL, TYPES));
    for (int64_t p = 0; p < view->pillars.node_count; p++) {
        for (int k = 0; k < edges; k++) {
            const double z = view->z[view->column_of[p] * edges + k];
            put(out, "%.12g %.12g %.12g\n", view->pillars.x[p], view->pillars.y[p],
                isfinite(z) ? z : 0);
        }
    }
    put(out, "</DataArray>\n</Points>\n<Cells>\n");
    put_array(view, out, "Int64", "connectivity", CONNECTIVITY);
    put_array(view, out, "Int64", "offsets", OFFSETS);
    put_array(view, out, "UInt8", "types", TYPES);
    put(out, "</Cells>\n<CellData>\n");
    for (int f = 0; f < view->outcome->field_count; f++)
        put_array(view, out, "Float64", view->outcome->fields[f].field->name, FIRST_FIELD + f);
    put(out, "</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n");
}
