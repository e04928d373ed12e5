/* NetCDF rasters, on one-dimensional coordinates as GEBCO's or two-dimensional ones as ROMS's. */
#include "mesh/formats/masks.h"
#include "mesh/formats/raster.h"
#include "mesh/formats/raster_variables.h"
#include "mesh/formats/window.h"
#include "mesh/sphere.h"

#include <math.h>
#include <string.h>

enum { SAMPLES = 6 }; /* along each axis, to tell how much is land */

typedef struct {
    const mesh_source *source;
    raster_variables chosen;
    window through;
    plane on;
    double *values;
} reader;

static bool recognizes(const mesh_source *source) {
    return lamina_entry_find(source->options, "variable") || choose_raster(source).values;
}

static int64_t count_places(const reader *in) {
    return in->on.spans[0].count * in->on.spans[1].count;
}

static raster raster_in(const reader *in, bool curved, bool degrees) {
    return (raster){{in->on.spans[0].count, in->on.spans[1].count},
                    in->values,
                    .curved = curved,
                    .degrees = degrees};
}

/* Models leave 0, -1 or -999 in both coordinates of the land that they do not compute. */
static lamina_status read_curved(const reader *in, const variable *const xy[2], bool degrees,
                                 raster *result) {
    *result = raster_in(in, true, degrees);
    for (int d = 0; d < 2; d++) {
        TRY(read_slab(xy[d], in->on, 0, &result->centres[d]));
        scale_coordinate(xy[d], count_places(in), result->centres[d]);
    }
    for (int64_t at = 0; at < count_places(in); at++) {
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

/* To the rows and columns that have a place in the crop. */
static lamina_status crop_curved(reader *in, const variable *const xy[2]) {
    raster whole;
    TRY(need_room(in->source, in->on.spans, 0));
    TRY(read_curved(in, xy, in->through.degrees, &whole));
    int64_t ends[2][2] = {{INT64_MAX, -1}, {INT64_MAX, -1}};
    for (int64_t at = 0; at < count_places(in); at++) {
        const int64_t place[] = {at % whole.counts[0], at / whole.counts[0]};
        for (int d = 0;
             d < 2 && is_in_crop(&in->through, whole.centres[0][at], whole.centres[1][at]); d++) {
            ends[d][0] = place[d] < ends[d][0] ? place[d] : ends[d][0];
            ends[d][1] = place[d] > ends[d][1] ? place[d] : ends[d][1];
        }
    }
    if (ends[0][1] < 0)
        return REJECT(in->through.crop, "no place of the raster lies here");
    for (int d = 0; d < 2; d++) {
        in->on.spans[d].first = place_at(in->on.spans[d], ends[d][0]);
        in->on.spans[d].count = ends[d][1] - ends[d][0] + 1;
    }
    return LAMINA_OK;
}

/* The crop is in the coordinates that formulas see, which are `xy`. */
static lamina_status choose_places(reader *in, const variable *const xy[2], double *axes[2]) {
    const bool curved = in->chosen.own[0]->rank == 2;
    for (int d = 0; d < 2; d++) {
        const int place = curved ? !d : 0;
        const int64_t count = (int64_t)in->chosen.own[d]->lengths[place];
        if (count == 0)
            return REJECT(in->source->entry, "%s: the raster has no places", in->source->path);
        in->on.dimensions[d] = in->chosen.own[d]->dimensions[place];
        in->on.spans[d] = thinned((span){0, count, 1, count}, in->through.steps[d]);
    }
    if (!in->through.crop)
        TRY(need_room(in->source, in->on.spans, 0));
    for (int d = 0; d < 2 && !curved; d++) {
        TRY(read_coordinate(in->chosen.own[d], &axes[d]));
        if (xy[0]->rank == 1)
            TRY(choose_span(&in->through, d, in->on.spans[d].period, axes[d], &in->on.spans[d]));
    }
    return xy[0]->rank == 2 && in->through.crop ? crop_curved(in, xy) : LAMINA_OK;
}

/* Land takes little memory, so a raster that may be too large is sampled before it is refused. */
static lamina_status check_size(const reader *in) {
    if (has_room(in->source, in->on.spans, 1) || !has_room(in->source, in->on.spans, 0))
        return need_room(in->source, in->on.spans, 0);
    reader sample = *in;
    for (int d = 0; d < 2; d++)
        sample.on.spans[d] = thinned(in->on.spans[d], in->on.spans[d].count / SAMPLES + 1);
    TRY(read_first_record(in->chosen.values, sample.on, &sample.values));
    double share = 0;
    for (int64_t at = 0; at < count_places(&sample); at++)
        share += isnan(sample.values[at]) ? 0 : 1 / (double)count_places(&sample);
    return need_room(in->source, in->on.spans, share);
}

/* From CF's bounds, if they hold their centres and leave no gaps. */
static lamina_status read_edges(const reader *in, int d, raster *own) {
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

static lamina_status read_straight(const reader *in, double *const axes[2], bool degrees,
                                   raster *result) {
    *result = raster_in(in, false, degrees);
    for (int d = 0; d < 2; d++) {
        result->centres[d] = values_at(in->on.spans[d], axes[d]);
        TRY(read_edges(in, d, result));
    }
    return LAMINA_OK;
}

static int64_t count_unplaced(const reader *in, const raster *curved) {
    int64_t count = 0;
    for (int64_t at = 0; at < count_places(in); at++)
        count += isnan(curved->centres[0][at]) && !isnan(in->values[at]);
    return count;
}

/* A place outside the crop, or with no position, is land. */
static void keep_placed(const reader *in, const raster *curved) {
    if (count_unplaced(in, curved) > 0)
        warn("%s: %lld places have data but no position, and are taken as land", in->source->path,
             (long long)count_unplaced(in, curved));
    for (int64_t at = 0; at < count_places(in); at++)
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
static lamina_status lay_out_map(const reader *in, raster *map, grid *result) {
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
static lamina_status lay_out_rotated(const reader *in, raster *rotated, grid *result) {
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

static lamina_status lay_out(const reader *in, const variable *const xy[2], double *const axes[2],
                             grid *result) {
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

static lamina_status read_raster(const mesh_source *source, grid *result) {
    reader in = {source, .chosen = choose_raster(source)};
    if (!in.chosen.values)
        return REJECT(lamina_entry_find(source->options, "variable"),
                      "%s has no such variable on two horizontal coordinates", source->path);
    const bool is_geographic =
        in.chosen.geographic[0] && (in.chosen.rotated || asked_unit(source) == DEGREES);
    const variable *const *xy = is_geographic ? in.chosen.geographic : in.chosen.own;
    double *axes[2] = {NULL, NULL};
    TRY(settle_unit(source, unit_of_coordinate(xy[0]), false, result));
    TRY(read_window(source, result->degrees, &in.through));
    TRY(choose_places(&in, xy, axes));
    TRY(check_size(&in));
    TRY(read_first_record(in.chosen.values, in.on, &in.values));
    TRY(mask_land(source, in.on, in.values));
    result->format = format_text("%s of '%s'", result->format, in.chosen.values->name);
    result->raster.on = in.on;
    return lay_out(&in, xy, axes, result);
}

const mesh_format netcdf_raster_format = {"NetCDF raster", true, recognizes, read_raster};
