#include "mesh/formats/formats.h"

#include "mesh/formats/masks.h"

#include <math.h>
#include <string.h>

#define SAY_WHICH "add `coordinates: degrees` or `coordinates: metres`"

/* The first that recognizes a file reads it. */
static const mesh_format *const formats[] = {&ugrid_format,         &mpas_format,  &fvcom_format,
                                             &netcdf_raster_format, &gmsh_format,  &esri_format,
                                             &fvcom_grid_format,    &adcirc_format};

typedef struct {
    mesh_source source;
    grid *result;
} request;

static lamina_status refuse_kind(const mesh_source *source, const char *kind) {
    return REJECT(
        source->entry, "%s%s%s neither NetCDF nor Gmsh, fort.14, gr3, an FVCOM grid or ESRI ASCII",
        source->path, kind ? " looks like " : " is", kind ? format_text("%s. It is", kind) : "");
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
                  "UGRID, there is no verticesOnCell as in MPAS, no nv as in FVCOM, and no raster "
                  "with coordinates",
                  source->path);
}

static lamina_status read_netcdf(const input_file *file, void *context) {
    request asked = *(request *)context;
    asked.source.netcdf = file;
    asked.result->file = file->path;
    TRY(read_source(&asked));
    for (const char *const *on = KEYS(asked.result->node_dimension, asked.result->face_dimension);
         *on; on++)
        warn_of_masks(&asked.source, *on);
    return LAMINA_OK;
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
    asked.source.text = &text;
    TRY(open_text_in_parts(source->entry, source->path, &text));
    if (text.part && !esri_format.recognizes(source))
        TRY(open_text(source->entry, source->path, &text));
    return read_source(&asked);
}

bool could_be_degrees(double x, double y) {
    return fabs(x) <= 720 && fabs(y) <= 90 + 1e-4;
}

bool lies_within_degrees(const network *points) {
    bool within = true;
    for (int64_t i = 0; i < points->node_count; i++)
        within &= fabs(points->x[i]) <= 360 && fabs(points->y[i]) <= 90;
    return within;
}

coordinate_unit asked_unit(const mesh_source *source) {
    const lamina_entry *unit = lamina_entry_find(source->options, "coordinates");
    return !unit ? NOT_STATED : strcmp(lamina_entry_text(unit), "degrees") == 0 ? DEGREES : METRES;
}

lamina_status settle_unit(const mesh_source *source, coordinate_unit stated, bool doubtful,
                          grid *result) {
    const lamina_entry *unit = lamina_entry_find(source->options, "coordinates");
    if (unit)
        TRY(read_choice(unit, KEYS("metres", "meters", "degrees"), &(int){0}));
    if (stated == DEGREES && asked_unit(source) == METRES)
        return REJECT(unit, "%s says that it is in degrees", source->path);
    result->metres_assumed = !unit && stated == NOT_STATED;
    if (result->metres_assumed && doubtful)
        return REJECT(source->entry, "%s could be in degrees; " SAY_WHICH, source->path);
    result->degrees = stated == DEGREES || asked_unit(source) == DEGREES;
    return LAMINA_OK;
}

static lamina_status check_keys(const mesh_source *source, const grid *result) {
    const bool is_netcdf_raster = result->raster.places && result->file;
    const char *mask = lamina_entry_text(lamina_entry_find(source->options, "mask"));
    const struct {
        const char *key, *takers;
        bool fits;
    } keys[] = {{"variable", "a NetCDF raster or UGRID",
                 is_netcdf_raster || result->format == ugrid_format.name},
                {"mask", "a NetCDF raster", is_netcdf_raster || !mask[0]},
                {"land", "a NetCDF raster", is_netcdf_raster},
                {"crop", "a raster", result->raster.places != NULL},
                {"thin", "a raster", result->raster.places != NULL}};
    for (size_t k = 0; k < COUNT(keys); k++) {
        const lamina_entry *given = lamina_entry_find(source->options, keys[k].key);
        if (given && !keys[k].fits)
            return REJECT(given, "only %s takes this key", keys[k].takers);
    }
    return LAMINA_OK;
}

static lamina_status check_positions(const mesh_source *source, const grid *result) {
    const network *outline = &result->outline;
    for (int64_t i = 0; result->degrees && i < outline->node_count; i++)
        if (!could_be_degrees(outline->x[i], outline->y[i]))
            return REJECT(source->entry, "%s has coordinates that are no longitude and latitude",
                          source->path);
    const network centres = {outline->element_count, result->centres[0], .y = result->centres[1]};
    if (result->metres_assumed && lies_within_degrees(centres.x ? &centres : outline))
        warn("%s could be in degrees, and is read as metres; " SAY_WHICH, source->path);
    return LAMINA_OK;
}

lamina_status read_mesh_file(const char *case_path, const lamina_entry *root, bool as_released,
                             grid *result) {
    mesh_source source = {lamina_entry_find(root, "case.mesh.file"),
                          lamina_entry_find(root, "case.mesh"), lamina_entry_find(root, "fields"),
                          .layer_count = lamina_entry_find(root, "layers.count"),
                          .as_released = as_released};
    TRY(read_path(case_path, source.entry, &source.path));
    TRY(read_any((request){source, result}));
    TRY(check_keys(&source, result));
    if (result->outline.element_count == 0)
        return REJECT(source.entry, "%s has no elements", source.path);
    return check_positions(&source, result);
}
