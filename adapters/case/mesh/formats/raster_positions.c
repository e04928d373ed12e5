/* Where the places of a NetCDF raster lie: on its own axes, on a map, or on the ground. */
#include "mesh/formats/netcdf_raster.h"
#include "mesh/sphere.h"

#include <math.h>

static raster raster_in(const raster_reader *in, bool curved, bool degrees) {
    return (raster){{in->on.spans[0].count, in->on.spans[1].count},
                    in->values,
                    .curved = curved,
                    .degrees = degrees};
}

/* Models leave 0, -1 or -999 in both coordinates of the land that they do not compute. */
lamina_status read_curved(const raster_reader *in, const variable *const xy[2], bool degrees,
                          raster *result) {
    *result = raster_in(in, true, degrees);
    for (int d = 0; d < 2; d++) {
        TRY(read_slab(xy[d], in->on, 0, &result->centres[d]));
        scale_coordinate(xy[d], count_places(in->on), result->centres[d]);
    }
    for (int64_t at = 0; at < count_places(in->on); at++) {
        const double x = result->centres[0][at];
        const double y = result->centres[1][at];
        const bool is_mark =
            (x == y && (x == 0 || x == -1 || (x <= -999 && x > -1000) || x == -9999)) ||
            fabs(x) >= 1e20 || (degrees && !could_be_degrees(x, y));
        if (!isfinite(x + y) || (in->values && isnan(in->values[at]) && is_mark))
            result->centres[0][at] = result->centres[1][at] = NAN;
    }
    return LAMINA_OK;
}

/* From CF's bounds, if they hold their centres and leave no gaps. */
static lamina_status read_edges(const raster_reader *in, int d, raster *own) {
    const variable *axis = in->chosen.own[d];
    const span along = in->on.spans[d];
    const statement said = {in->source->path, axis->name, attribute_of(axis, "bounds")};
    variable found;
    double *bounds = NULL;
    if (along.step > 1 || along.count < 2 || !has_variable(axis->file, said.text))
        return LAMINA_OK;
    TRY(find_variable(axis->file, said.text, &found));
    bool fit = found.rank == 2 && found.lengths[0] == axis->lengths[0] && found.lengths[1] == 2 &&
               read_values(&found, NULL, NULL, &bounds) == LAMINA_OK;
    if (fit)
        scale_coordinate(axis, 2 * (int64_t)found.lengths[0], bounds);
    const double *centres = own->centres[d];
    const double turn = own->degrees && d == 0 ? 360 : INFINITY;
    const double sign = remainder(centres[1] - centres[0], turn) > 0 ? 1 : -1;
    double *edges = NEW(double, along.count + 1);
    for (int64_t i = 0; fit && i < along.count; i++) {
        const double *pair = bounds + 2 * place_at(along, i);
        const double reach[] = {sign * remainder(pair[0] - centres[i], turn),
                                sign * remainder(pair[1] - centres[i], turn)};
        const double start = centres[i] + sign * fmin(reach[0], reach[1]);
        const bool is_pole = own->degrees && d == 1 && fabs(centres[i]) == 90;
        fit =
            (reach[0] * reach[1] < 0 || is_pole) &&
            (i == 0 || fabs(remainder(start - edges[i], turn)) < 0.01 * fabs(reach[1] - reach[0]));
        edges[i] = start;
        edges[i + 1] = centres[i] + sign * fmax(reach[0], reach[1]);
    }
    own->edges[d] = fit ? edges : NULL;
    if (!fit)
        pass_over(said, "list of bounds", "cells meet midway between their centres");
    return LAMINA_OK;
}

/* The width of a cell on an axis that `crop` or `thin` has left with one place; else 0. */
static double spacing_of(span along, const double *axis, bool is_longitude) {
    if (along.count > 1 || along.period < 2)
        return 0;
    const int64_t at = place_at(along, 0);
    const double step = axis[at + 1 < along.period ? at + 1 : at - 1] - axis[at];
    return (double)along.step * fabs(is_longitude ? remainder(step, 360) : step);
}

static lamina_status read_straight(const raster_reader *in, double *const axes[2], bool degrees,
                                   raster *result) {
    *result = raster_in(in, false, degrees);
    for (int d = 0; d < 2; d++) {
        result->centres[d] = values_at(in->on.spans[d], axes[d]);
        result->spacing[d] = spacing_of(in->on.spans[d], axes[d], degrees && d == 0);
        TRY(read_edges(in, d, result));
    }
    return LAMINA_OK;
}

static int64_t count_unplaced(const raster_reader *in, const raster *curved) {
    int64_t count = 0;
    for (int64_t at = 0; at < count_places(in->on); at++)
        count += isnan(curved->centres[0][at]) && !isnan(in->values[at]);
    return count;
}

/* A place outside the crop, or with no position, is land. */
static void keep_placed(const raster_reader *in, const raster *curved) {
    if (count_unplaced(in, curved) > 0)
        warn("%s: %lld places have data but no position, and are taken as land", in->source->path,
             (long long)count_unplaced(in, curved));
    for (int64_t at = 0; at < count_places(in->on); at++)
        if (!is_in_crop(&in->through, curved->centres[0][at], curved->centres[1][at]))
            in->values[at] = NAN;
}

/* How far the map's distances are from those on the ground, as a share; NaN if it cannot be told.
 */
static double distortion_of(const raster *map, const raster *ground) {
    const int64_t nx = map->counts[0];
    int64_t first = -1;
    double sums[] = {0, 0};
    for (int64_t at = 0; at < nx * map->counts[1]; at++) {
        if (isnan(map->values[at]))
            continue;
        first = first < 0 ? at : first;
        const double on_map = hypot(map->centres[0][at % nx] - map->centres[0][first % nx],
                                    map->centres[1][at / nx] - map->centres[1][first / nx]);
        const double angle =
            angle_between(direction_of(ground->centres[0][at], ground->centres[1][at]),
                          direction_of(ground->centres[0][first], ground->centres[1][first]));
        sums[0] += at == first ? 0 : fabs(log(EARTH_RADIUS * angle / on_map)) * on_map;
        sums[1] += on_map;
    }
    return sums[0] / sums[1];
}

/* Formulas keep the map's x and y. Longitudes in single precision may be too coarse to measure
 * small cells by, so they serve only where the map is out by more than the sphere is. */
static lamina_status lay_out_map(const raster_reader *in, raster *map, grid *result) {
    const variable *const *lon_lat = in->chosen.geographic;
    raster ground;
    TRY(read_curved(in, lon_lat, true, &ground));
    const double distortion = distortion_of(map, &ground);
    const bool measures = distortion > 0.01 && distortion < 2;
    warn_of_position(lon_lat, measures);
    return measures ? lay_out_twice(in->source, map, &ground, true, result)
                    : lay_out_raster(in->source, map, result);
}

/* The cells are exact in the rotated degrees, and formulas see the true ones. */
static lamina_status lay_out_rotated(const raster_reader *in, raster *rotated, grid *result) {
    const variable *const *lon_lat = in->chosen.geographic;
    raster shown;
    if (lon_lat[0])
        TRY(read_curved(in, lon_lat, true, &shown));
    if (lon_lat[0] && (in->through.crop || count_unplaced(in, &shown) == 0)) {
        keep_placed(in, &shown);
        return lay_out_twice(in->source, rotated, &shown, false, result);
    }
    pass_over((statement){in->source->path, in->chosen.own[0]->name, "rotated"}, "pole",
              "the file lacks true longitudes and latitudes, so x and y are the rotated ones");
    return lay_out_raster(in->source, rotated, result);
}

lamina_status place_raster(const raster_reader *in, const variable *const xy[2],
                           double *const axes[2], grid *result) {
    const raster_variables *chosen = &in->chosen;
    raster given;
    if (xy[0]->rank == 2 && !chosen->rotated) {
        TRY(read_curved(in, xy, result->degrees, &given));
        keep_placed(in, &given);
    } else {
        TRY(read_straight(in, axes, result->degrees, &given));
    }
    if (chosen->rotated)
        return lay_out_rotated(in, &given, result);
    if (!chosen->geographic[0])
        check_grid_mapping(chosen->values, xy[0]);
    return chosen->geographic[0] && asked_unit(in->source) == NOT_STATED
               ? lay_out_map(in, &given, result)
               : lay_out_raster(in->source, &given, result);
}
