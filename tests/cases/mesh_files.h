/* Small cases on mesh files that a test writes. */
#ifndef TESTS_MESH_FILES_H
#define TESTS_MESH_FILES_H

#include "warnings.h"

#define RADIUS 6371008.8
#define GLOBE (4 * PI * RADIUS * RADIUS)

/* A layer of thickness `h`, with more of `case.data` after it if wanted. */
static inline const char *case_for(const char *mesh, const char *h, const char *field) {
    return write_file(
        "case.yaml",
        text("layers: {count: 1, thickness: h}\nfields: {q: {%s}}\n"
             "case: {mesh: {file: %s}, time: {step: 1, count: 1}, data: {q: 1, h: %s}}",
             field, mesh, h));
}

static inline void write_netcdf(const char *dimensions, const char *variables, const char *data) {
    const char *source =
        write_file("m.cdl", text("netcdf m { dimensions: %s variables: %s data: %s }", dimensions,
                                 variables, data));
    assert_string_equal(run_shell(text("ncgen -4 -o %s %s", scratch("m.nc"), source)).err, "");
}

#define assert_volume(mesh, h, volume)                                                             \
    assert_near(number_at(run_json(1, case_for((mesh), (h), "horizontal_diffusivity: 1")),         \
                          "fields.q.total_after") /                                                \
                    (volume),                                                                      \
                1, 1e-12)

#endif
