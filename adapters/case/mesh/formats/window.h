/* The part of a raster that is read: `crop` and `thin`, and what fits in memory. */
#ifndef CASE_MESH_FORMATS_WINDOW_H
#define CASE_MESH_FORMATS_WINDOW_H

#include "mesh/formats/formats.h"

typedef struct {
    const lamina_entry *crop; /* NULL if there is none */
    double ranges[2][2];
    int64_t steps[2];
    bool degrees;
    const char *path;
} window;

lamina_status read_window(const mesh_source *source, bool degrees, window *result);

bool is_in_crop(const window *through, double x, double y);

/* The middle one of each `step` places. */
span thinned(span along, int64_t step);

/* The number of places once round the world, or 0 if the longitudes do not go round. Any further
 * ones repeat the first. */
int64_t places_in_turn(int64_t count, const double *lon);

/* The places to read of axis d, which has these centres. It may shift longitudes by whole turns. */
lamina_status choose_span(const window *through, int d, int64_t count, double *centres,
                          span *result);
double *values_at(span along, const double *values);

/* Whether a run fits in memory, if that share of the places gets a column. */
bool has_room(const mesh_source *source, const span spans[2], double share);
lamina_status need_room(const mesh_source *source, const span spans[2], double share);

#endif
