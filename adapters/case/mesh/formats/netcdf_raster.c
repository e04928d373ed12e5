/* NetCDF rasters, on one-dimensional coordinates as GEBCO's or two-dimensional ones as ROMS's. */
#include "mesh/formats/netcdf_raster.h"

#include "mesh/formats/coordinates.h"
#include "mesh/formats/masks.h"

#include <math.h>

enum { SAMPLES = 6 }; /* along each axis, to tell how much is land */

static bool recognizes(const mesh_source *source) {
    return lamina_entry_find(source->options, "variable") || choose_raster(source).values;
}

/* To the rows and columns that have a place in the crop. */
static lamina_status crop_curved(raster_reader *in, const variable *const xy[2]) {
    raster whole;
    TRY(need_room(in->source, in->on.spans, 0));
    TRY(read_curved(in, xy, in->through.degrees, &whole));
    int64_t ends[2][2] = {{INT64_MAX, -1}, {INT64_MAX, -1}};
    for (int64_t at = 0; at < count_places(in->on); at++) {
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
static lamina_status choose_places(raster_reader *in, const variable *const xy[2],
                                   double *axes[2]) {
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
static lamina_status check_size(const raster_reader *in) {
    if (has_room(in->source, in->on.spans, 1) || !has_room(in->source, in->on.spans, 0))
        return need_room(in->source, in->on.spans, 0);
    raster_reader sample = *in;
    for (int d = 0; d < 2; d++)
        sample.on.spans[d] = thinned(in->on.spans[d], in->on.spans[d].count / SAMPLES + 1);
    TRY(read_first_record(in->chosen.values, sample.on, &sample.values));
    double share = 0;
    for (int64_t at = 0; at < count_places(sample.on); at++)
        share += isnan(sample.values[at]) ? 0 : 1 / (double)count_places(sample.on);
    return need_room(in->source, in->on.spans, share);
}

/* The coordinates that formulas see. */
static const variable *const *seen_in(const mesh_source *source, const raster_variables *chosen) {
    const bool is_asked = !source->as_released && asked_unit(source) == DEGREES;
    return chosen->geographic[0] && (chosen->rotated || is_asked) ? chosen->geographic
                                                                  : chosen->own;
}

static bool departs_from_release(mesh_source source, const variable *const xy[2]) {
    source.as_released = true;
    const raster_variables chosen = choose_raster(&source);
    const variable *const *earlier = seen_in(&source, &chosen);
    return chosen.values && (earlier[0]->id != xy[0]->id || earlier[1]->id != xy[1]->id);
}

static lamina_status read_raster(const mesh_source *source, grid *result) {
    raster_reader in = {source, .chosen = choose_raster(source)};
    if (!in.chosen.values)
        return REJECT(lamina_entry_find(source->options, "variable"),
                      "%s has no such variable on two horizontal coordinates", source->path);
    const variable *const *xy = seen_in(source, &in.chosen);
    result->departs = departs_from_release(*source, xy);
    for (int d = 0; d < 2; d++)
        result->scales[d] = scale_of(xy[d]);
    double *axes[2] = {NULL, NULL};
    TRY(settle_unit(source, unit_of_coordinate(xy[0]), false, result));
    TRY(read_window(source, result->degrees, &in.through));
    TRY(choose_places(&in, xy, axes));
    TRY(check_size(&in));
    TRY(read_first_record(in.chosen.values, in.on, &in.values));
    TRY(mask_land(source, in.on, in.values));
    result->format = format_text("%s of '%s'", result->format, in.chosen.values->name);
    result->raster.on = in.on;
    return place_raster(&in, xy, axes, result);
}

const mesh_format netcdf_raster_format = {"NetCDF raster", true, recognizes, read_raster};
