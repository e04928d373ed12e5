/* `case.mesh.file`: telling the format, and the coordinates' unit. */
#include "mesh/formats/numbered.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define EARTH_RADIUS 6371008.8 /* the mean */

/* This far from its centre, the projection is out by 3.5% in length. */
#define FARTHEST (30 * DEGREE)

static bool is_netcdf(const char *path) {
    char magic[5] = "";
    FILE *file = fopen(path, "rb");
    if (file) {
        (void)!fread(magic, 1, 4, file);
        (void)fclose(file);
    }
    return ends_with(path, ".nc") || strcmp(magic, "\x89HDF") == 0 ||
           (strncmp(magic, "CDF", 3) == 0 && magic[3] < '\t');
}

static bool could_be_degrees(const network *mesh) {
    for (int64_t i = 0; i < mesh->node_count; i++)
        if (!(fabs(mesh->x[i]) <= 360 && fabs(mesh->y[i]) <= 90))
            return false;
    return true;
}

/* ADCIRC's meshes are often in degrees, and do not say. */
static lamina_status read_text_mesh(const lamina_entry *entry, const char *path, bool has_unit,
                                    grid *result) {
    numbered_mesh mesh = {0};
    TRY(open_text(entry, path, &mesh.file));
    TRY(need_line(&mesh.file, "a mesh"));
    const bool gmsh = mesh.file.line[strspn(mesh.file.line, " \t")] == '$';
    TRY(gmsh ? read_gmsh(&mesh) : read_adcirc(&mesh));
    TRY(number_anew(&mesh, result));
    if (!gmsh && !has_unit && could_be_degrees(&result->outline))
        return REJECT(entry,
                      "%s could be in degrees; add `coordinates: degrees` or `coordinates: metres`",
                      path);
    return LAMINA_OK;
}

lamina_status read_mesh_file(const char *case_path, const lamina_entry *mesh, grid *result) {
    const lamina_entry *entry = lamina_entry_find(mesh, "file");
    const lamina_entry *unit = lamina_entry_find(mesh, "coordinates");
    const char *path = NULL;
    int choice = 0;
    TRY(read_path(case_path, entry, &path));
    if (unit)
        TRY(read_choice(unit, KEYS("metres", "meters", "degrees"), &choice));
    TRY(is_netcdf(path) ? read_ugrid(entry, path, result)
                        : read_text_mesh(entry, path, unit, result));
    if (unit && result->degrees && choice != 2)
        return REJECT(unit, "%s says that it is in degrees", path);
    result->degrees |= choice == 2;
    if (result->degrees && !could_be_degrees(&result->outline))
        return REJECT(entry, "%s has coordinates that are no longitude and latitude", path);
    return LAMINA_OK;
}

/* Lambert's azimuthal projection keeps areas, and so totals. */
lamina_status project_outline(const lamina_entry *entry, network *outline) {
    double *lon = outline->x;
    const double *lat = outline->y;
    double range[2][2] = {{lon[0], lon[0]}, {lat[0], lat[0]}};
    for (int64_t i = 0; i < outline->node_count; i++) {
        lon[i] -= 360 * round((lon[i] - lon[0]) / 360); /* across the date line */
        for (int d = 0; d < 2; d++) {
            range[d][0] = fmin(range[d][0], d ? lat[i] : lon[i]);
            range[d][1] = fmax(range[d][1], d ? lat[i] : lon[i]);
        }
    }
    const double centre = (range[1][0] + range[1][1]) / 2 * DEGREE;
    outline->x = NEW(double, outline->node_count);
    outline->y = NEW(double, outline->node_count);
    for (int64_t i = 0; i < outline->node_count; i++) {
        const double east = (lon[i] - (range[0][0] + range[0][1]) / 2) * DEGREE;
        const double north = lat[i] * DEGREE;
        const double nearness = sin(centre) * sin(north) + cos(centre) * cos(north) * cos(east);
        if (nearness < cos(FARTHEST))
            return REJECT(
                entry,
                "the mesh reaches more than 30 degrees from its centre, too far for a plane");
        const double scale = EARTH_RADIUS * sqrt(2 / (1 + nearness));
        outline->x[i] = scale * cos(north) * sin(east);
        outline->y[i] = scale * (cos(centre) * sin(north) - sin(centre) * cos(north) * cos(east));
    }
    return LAMINA_OK;
}
