#include "mesh/formats/masks.h"

#include <math.h>
#include <netcdf.h>
#include <string.h>

/* In the order in which they are preferred. */
typedef enum { NO_MASK, UNKNOWN, GUESSED, KNOWN, OF_ROMS } certainty;

typedef struct {
    const variable *source;
    certainty sure;
    bool marks_land; /* it is 0 on water, and not on land */
    double half;     /* of a fraction; 0 for flags */
    double flag;     /* the one value of land, or NaN */
} mask;

#define WATER_NAMES                                                                                \
    KEYS("tmask", "tmaskutil", "mask_u", "mask_v", "mask_psi", "mask_t", "maskC", "maskInC",       \
         "hFacC", "mask2d", "wet", "wet_mask", "ocean_mask", "oceanmask", "sea_mask", "seamask",   \
         "water_mask", "kmt", "mbathy", "bottom_level", "top_level")
#define LAND_NAMES                                                                                 \
    KEYS("land_mask", "landmask", "land", "lsm", "land_sea_mask", "landseamask", "is_land")

/* By CF's flag_meanings, or by ROMS's option_0 and option_1. */
static double flag_of_land(const variable *candidate) {
    for (int value = 0; value < 2; value++)
        if (is_one_of(attribute_of(candidate, value ? "option_1" : "option_0"), KEYS("land")))
            return value;
    int count = 0;
    const double *flags = list_attribute(candidate, "flag_values", &count);
    if (count == 0)
        flags = list_attribute(candidate, "flag_masks", &count);
    text_file meanings = {.line = format_text("%s", attribute_of(candidate, "flag_meanings")),
                          .commas = true};
    for (int i = 0; i < count; i++)
        if (is_one_of(take_word(&meanings), KEYS("land")))
            return flags[i];
    return NAN;
}

static mask classify(const variable *candidate) {
    const char *name = candidate->name;
    const char *role = attribute_of(candidate, "standard_name");
    const char *words = format_text("%s %s %s", name, role, attribute_of(candidate, "long_name"));
    const bool is_called_mask = mentions(words, KEYS("mask")) != NULL;
    const bool is_percent = is_one_of(attribute_of(candidate, "units"), KEYS("%", "percent"));
    const double half = is_percent ? 50 : 0.5;
    const double flag = flag_of_land(candidate);
    if (strcmp(name, "mask_rho") == 0)
        return (mask){candidate, OF_ROMS, .flag = NAN};
    if (is_one_of(role, KEYS("land_binary_mask", "land_area_fraction")))
        return (mask){candidate, KNOWN, true, half, NAN};
    if (is_one_of(role, KEYS("sea_binary_mask", "sea_area_fraction")))
        return (mask){candidate, KNOWN, false, half, NAN};
    if (!isnan(flag))
        return (mask){candidate, is_called_mask ? KNOWN : GUESSED, flag != 0, .flag = flag};
    if (is_one_of(name, WATER_NAMES))
        return (mask){candidate, KNOWN, .flag = NAN};
    if (is_one_of(name, LAND_NAMES) || is_one_of(name, KEYS("sftlf")))
        return (mask){candidate, GUESSED, true, half, NAN};
    if (is_one_of(name, KEYS("mask", "msk", "lsmask", "kcs", "sftof")))
        return (mask){candidate, GUESSED, .flag = NAN};
    const bool tells_of_land = starts_with(name, "land") || is_one_of(name, KEYS("xland")) ||
                               strcmp(role, "area_type") == 0 ||
                               has_word(attribute_of(candidate, "flag_meanings"), KEYS("land"));
    return (mask){candidate, is_called_mask || tells_of_land ? UNKNOWN : NO_MASK, .flag = NAN};
}

static bool has_values(const variable *candidate) {
    nc_type type = NC_NAT;
    bool has = nc_inq_vartype(candidate->file->id, candidate->id, &type) == NC_NOERR &&
               type != NC_CHAR && type < NC_STRING;
    for (int d = 0; d < candidate->rank; d++)
        has &= candidate->lengths[d] > 0;
    return has;
}

static mask find_mask(const input_file *file, plane on) {
    int count = 0;
    const variable *all = list_variables_in(file, &count);
    mask best = {0};
    for (const variable *at = all; at < all + count; at++) {
        const mask found = has_plane(at, on) && has_values(at) ? classify(at) : (mask){0};
        best = found.sure > best.sure ? found : best;
    }
    return best;
}

/* Packing may leave a zero a little off. */
static bool is_land(mask by, double value) {
    if (!isnan(by.flag))
        return isnan(value) ? !by.marks_land : fabs(value - by.flag) < 0.5;
    const double rounding = 1e-4;
    return (fabs(value) > fmax(by.half, rounding)) == by.marks_land;
}

static void apply(mask by, plane on, const double *marks, double *values) {
    for (int64_t at = 0; at < count_places(on); at++)
        values[at] = is_land(by, marks[at]) ? NAN : values[at];
}

static lamina_status apply_named(const mesh_source *source, const lamina_entry *named, plane on,
                                 double *values) {
    variable found;
    double *marks = NULL;
    TRY(find_variable(source->netcdf, lamina_entry_text(named), &found));
    TRY(read_first_record(&found, on, &marks));
    const mask stated = classify(&found);
    const bool marks_land = strcmp(lamina_entry_key(named), "land") == 0;
    if (stated.sure >= KNOWN && stated.marks_land != marks_land)
        pass_over((statement){source->path, found.name, marks_land ? "0 on land" : "0 on water"},
                  "sense",
                  format_text("`%s` reads it the other way round, and `%s` as it is meant",
                              lamina_entry_key(named), marks_land ? "mask" : "land"));
    apply((mask){.marks_land = marks_land, .half = marks_land ? stated.half : 0, .flag = NAN}, on,
          marks, values);
    return LAMINA_OK;
}

static lamina_status apply_own(const mesh_source *source, mask by, plane on, double *values) {
    const statement said = {source->path, NULL, by.source->name};
    const char *advice =
        "`mask: NAME` is for one that is 0 on land, `land: NAME` for one that is 0 "
        "on water, and `mask: \"\"` for none";
    if (by.sure == UNKNOWN) {
        pass_over(said, "mask", advice);
        return LAMINA_OK;
    }
    double *marks = NULL;
    TRY(read_first_record(by.source, on, &marks));
    int64_t water = 0;
    int64_t land = 0;
    double range[] = {INFINITY, -INFINITY};
    for (int64_t at = 0; at < count_places(on); at++) {
        *(is_land(by, marks[at]) ? &land : &water) += !isnan(values[at]);
        range[0] = isnan(values[at]) ? range[0] : fmin(range[0], marks[at]);
        range[1] = isnan(values[at]) ? range[1] : fmax(range[1], marks[at]);
    }
    if (by.sure == GUESSED && by.half == 0 && land == 0 && range[0] < range[1])
        pass_over(said, "mask",
                  format_text("it varies, and none of its values is known as land. %s", advice));
    if (water == 0 && by.sure != OF_ROMS) {
        pass_over(said, "mask", format_text("it would leave no column. %s", advice));
        return LAMINA_OK;
    }
    if (by.sure == GUESSED && land > 0)
        warn("%s: '%s' is taken to be 0 on %s, and makes %lld places land. %s", source->path,
             said.text, by.marks_land ? "water" : "land", (long long)land, advice);
    apply(by, on, marks, values);
    return LAMINA_OK;
}

lamina_status mask_land(const mesh_source *source, plane on, double *values) {
    bool is_named = false;
    for (const char *const *key = KEYS("mask", "land"); *key; key++) {
        const lamina_entry *named = lamina_entry_find(source->options, *key);
        is_named |= named != NULL;
        if (lamina_entry_text(named)[0])
            TRY(apply_named(source, named, on, values));
    }
    const mask own = is_named ? (mask){0} : find_mask(source->netcdf, on);
    return own.source ? apply_own(source, own, on, values) : LAMINA_OK;
}

void warn_of_masks(const mesh_source *source, const char *dimension) {
    const mask own = find_mask(source->netcdf, (plane){.dimensions = {dimension}});
    if (own.sure >= GUESSED && !lamina_entry_find(source->options, "mask"))
        pass_over((statement){source->path, NULL, own.source->name}, "mask",
                  "only a raster loses its land; give the land no thickness, and say `mask: \"\"`");
}
