/* Where a raster's cells have their corners, from the centres round them. */
#include "mesh/formats/raster.h"
#include "mesh/sphere.h"

#include <math.h>

enum { FARTHEST_SEARCH = 32 };

/* A place beyond the raster is mirrored through the one at its edge. */
double centre_on_axis(const raster *given, int d, int64_t i) {
    const double *centres = given->centres[d];
    const int64_t last = given->counts[d] - 1;
    if (last == 0)
        return centres[0] + (double)i * given->spacing[d];
    return i < 0      ? 2 * centres[0] - centres[1]
           : i > last ? 2 * centres[last] - centres[last - 1]
                      : centres[i];
}

static double edge_on_axis(const raster *given, int d, int64_t i) {
    const double midway = (centre_on_axis(given, d, i - 1) + centre_on_axis(given, d, i)) / 2;
    const double edge = given->edges[d] ? given->edges[d][i] : midway;
    if (!given->degrees)
        return edge;
    return d == 0 ? longitude_near(edge, midway) : fmax(-90, fmin(edge, 90));
}

static bool is_known(vector point) {
    return !isnan(point.x + point.y);
}

/* NaN where the file has no position, and beyond the raster. */
static vector given_centre(const raster *given, int64_t i, int64_t j) {
    if (i < 0 || i >= given->counts[0] || j < 0 || j >= given->counts[1])
        return (vector){NAN, NAN, NAN};
    const double x = given->centres[0][j * given->counts[0] + i];
    const double y = given->centres[1][j * given->counts[0] + i];
    return given->degrees ? direction_of(x, y) : (vector){x, y, 0};
}

static vector mirrored_centre(const raster *given, int64_t i, int64_t j) {
    const int64_t di = (i < 0) - (i >= given->counts[0]);
    const int64_t dj = di ? 0 : (j < 0) - (j >= given->counts[1]);
    if (!di && !dj)
        return given_centre(given, i, j);
    const vector edge = mirrored_centre(given, i + di, j + dj);
    return add_to(edge, 1, add_to(edge, -1, mirrored_centre(given, i + 2 * di, j + 2 * dj)));
}

static vector step_from(const raster *given, int d, int64_t i, int64_t j) {
    return add_to(given_centre(given, i + !d, j + d), -1, given_centre(given, i, j));
}

/* From one place to the next along axis d, at the nearest two that have positions. */
static vector step_near(const raster *given, int d, int64_t i, int64_t j) {
    vector step = step_from(given, d, i, j);
    for (int64_t reach = 1; reach <= FARTHEST_SEARCH && !is_known(step); reach++) {
        for (int64_t at = 0; at < 4 * reach && !is_known(step); at++) {
            const int64_t across = (at / 2 + 1) / 2 * (at / 2 % 2 ? 1 : -1);
            const int64_t along = (reach - (at / 2 + 1) / 2) * (at % 2 ? 1 : -1);
            step = step_from(given, d, i + (d ? across : along), j + (d ? along : across));
        }
    }
    return step;
}

/* Beside land that has no position, each of the other places reaches half a step to the corner. */
static vector corner_by_steps(const raster *given, int64_t i, int64_t j) {
    vector sum = {0};
    int count = 0;
    for (int c = 0; c < 4; c++) {
        const int back[] = {c % 2, c / 2};
        vector point = given_centre(given, i - back[0], j - back[1]);
        for (int d = 0; d < 2 && is_known(point); d++)
            point = add_to(point, back[d] - 0.5, step_near(given, d, i - back[0], j - back[1]));
        sum = is_known(point) ? add_to(sum, 1, point) : sum;
        count += is_known(point);
    }
    return add_to((vector){0}, count > 0 ? 1.0 / count : NAN, sum);
}

void place_corner(const raster *given, int64_t i, int64_t j, double near, double *x, double *y) {
    if (!given->curved) {
        *x = edge_on_axis(given, 0, i);
        *y = edge_on_axis(given, 1, j);
        return;
    }
    vector mean = {0};
    for (int c = 0; c < 4; c++)
        mean = add_to(mean, 0.25, mirrored_centre(given, i - c % 2, j - c / 2));
    mean = is_known(mean) ? mean : corner_by_steps(given, i, j);
    *x = mean.x;
    *y = mean.y;
    if (given->degrees)
        find_position(mean, near, x, y);
}
