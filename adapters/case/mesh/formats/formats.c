#include "mesh/formats/formats.h"

#include <math.h>
#include <string.h>

/* The first that recognizes a file reads it. */
static const mesh_format *const formats[] = {&ugrid_format, &mpas_format, &netcdf_raster_format,
                                             &gmsh_format,  &esri_format, &adcirc_format};

typedef struct {
    mesh_source source;
    grid *result;
} request;

static lamina_status refuse_kind(const mesh_source *source, const char *kind) {
    return REJECT(source->entry, "%s%s%s neither NetCDF nor Gmsh, fort.14, gr3 or ESRI ASCII",
                  source->path, kind ? " looks like " : " is",
                  kind ? format_text("%s. It is", kind) : "");
}

static lamina_status read_source(const request *asked) {
    const mesh_source *source = &asked->source;
    for (size_t f = 0; f < COUNT(formats); f++) {
        if (formats[f]->is_netcdf == (source->netcdf != NULL) && formats[f]->recognizes(source)) {
            asked->result->format = formats[f]->name;
            return formats[f]->read(source, asked->result);
        }
    }
    if (!source->netcdf)
        return refuse_kind(source, name_by_ending(source->path));
    return REJECT(source->entry,
                  "%s is NetCDF with no mesh: no variable has cf_role = \"mesh_topology\" as in "
                  "UGRID, there is no verticesOnCell as in MPAS, and no raster with coordinates",
                  source->path);
}

static lamina_status read_netcdf(const input_file *file, void *context) {
    request asked = *(request *)context;
    asked.source.netcdf = file;
    asked.result->file = file->path;
    return read_source(&asked);
}

static lamina_status read_any(request asked) {
    const mesh_source *source = &asked.source;
    char start[256] = "";
    FILE *file = fopen(source->path, "rb");
    const size_t length = file ? fread(start, 1, sizeof start - 1, file) : 0;
    if (file)
        (void)fclose(file);
    const char *foreign = name_by_start(start, length);
    if (foreign && !has_adcirc_ending(source->path)) /* whose title is free text */
        return refuse_kind(source, foreign);
    if (ends_with(source->path, ".nc") || strncmp(start, "\x89HDF", 4) == 0 ||
        (strncmp(start, "CDF", 3) == 0 && start[3] < '\t'))
        return with_input_file(source->entry, source->path, read_netcdf, &asked);
    text_file text;
    TRY(open_text(source->entry, source->path, &text));
    asked.source.text = &text;
    return read_source(&asked);
}

bool could_be_degrees(double x, double y) {
    return fabs(x) <= 720 && fabs(y) <= 90 + 1e-4;
}

lamina_status settle_unit(const mesh_source *source, coordinate_unit stated, bool doubtful,
                          grid *result) {
    enum { METRE, METER, DEGREE_CHOICE };
    const lamina_entry *unit = lamina_entry_find(source->options, "coordinates");
    int choice = METRE;
    if (unit)
        TRY(read_choice(unit, KEYS("metres", "meters", "degrees"), &choice));
    if (unit && stated == DEGREES && choice != DEGREE_CHOICE)
        return REJECT(unit, "%s says that it is in degrees", source->path);
    if (!unit && stated == NOT_STATED && doubtful)
        return REJECT(source->entry,
                      "%s could be in degrees; add `coordinates: degrees` or `coordinates: metres`",
                      source->path);
    result->degrees = stated == DEGREES || choice == DEGREE_CHOICE;
    return LAMINA_OK;
}

lamina_status read_mesh_file(const char *case_path, const lamina_entry *root, grid *result) {
    mesh_source source = {lamina_entry_find(root, "case.mesh.file"),
                          lamina_entry_find(root, "case.mesh"),
                          .fields = lamina_entry_find(root, "fields")};
    TRY(read_path(case_path, source.entry, &source.path));
    TRY(read_any((request){source, result}));
    for (const char *const *key = KEYS("variable", "mask"); *key; key++)
        if (lamina_entry_find(source.options, *key) && !result->raster.dimensions[0])
            return REJECT(lamina_entry_find(source.options, *key),
                          "only a NetCDF raster takes this key");
    const network *outline = &result->outline;
    if (outline->element_count == 0)
        return REJECT(source.entry, "%s has no elements", source.path);
    for (int64_t i = 0; result->degrees && i < outline->node_count; i++)
        if (!could_be_degrees(outline->x[i], outline->y[i]))
            return REJECT(source.entry, "%s has coordinates that are no longitude and latitude",
                          source.path);
    return LAMINA_OK;
}
