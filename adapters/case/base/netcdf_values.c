/* A variable's values, by the rules of CF and of NetCDF's guide for what is packed or missing. */
#include "base/netcdf_input.h"

#include "base/stated.h"
#include "base/text_input.h"

#include <float.h>
#include <math.h>
#include <netcdf.h>

#define MAX_VALUES 2e9

typedef struct {
    const variable *source;
    nc_type type;
    double wrap; /* what `_Unsigned` adds to a negative value */
    double scale, offset;
    double *marks; /* of missing values */
    int64_t mark_count;
    double valid[2], valid_unpacked[2];
} packing;

/* Bytes have no default fill value, since all 256 may be needed. */
static const struct {
    double fill, wrap;
} types[] = {[NC_BYTE] = {NAN, 0x1p8},
             [NC_CHAR] = {NAN, 0},
             [NC_SHORT] = {NC_FILL_SHORT, 0x1p16},
             [NC_INT] = {NC_FILL_INT, 0x1p32},
             [NC_FLOAT] = {NC_FILL_FLOAT, 0},
             [NC_DOUBLE] = {NC_FILL_DOUBLE, 0},
             [NC_UBYTE] = {NAN, 0},
             [NC_USHORT] = {NC_FILL_USHORT, 0},
             [NC_UINT] = {NC_FILL_UINT, 0},
             [NC_INT64] = {(double)NC_FILL_INT64, 0x1p64},
             [NC_UINT64] = {(double)NC_FILL_UINT64, 0}};

static bool is_real(nc_type type) {
    return type == NC_FLOAT || type == NC_DOUBLE;
}

/* A number as the variable would hold it. */
static double as_stored(const packing *how, double value) {
    if (how->type == NC_FLOAT && fabs(value) <= FLT_MAX)
        return (float)value;
    return value < 0 ? value + how->wrap : value;
}

typedef struct {
    double *values;
    size_t count;
    nc_type type;
} numbers;

static numbers read_attribute(const variable *owner, const char *name) {
    numbers found = {0};
    if (nc_inq_att(owner->file->id, owner->id, name, &found.type, &found.count) != NC_NOERR)
        return (numbers){0};
    found.values = NEW(double, (int64_t)found.count + 1);
    if (nc_get_att_double(owner->file->id, owner->id, name, found.values) != NC_NOERR) {
        found.values[0] = number_attribute(owner, name, NAN);
        found.count = 1;
    }
    return found;
}

const double *list_attribute(const variable *owner, const char *name, int *count) {
    const numbers found = read_attribute(owner, name);
    text_file words = {.line = format_text("%s", attribute_of(owner, name)), .commas = true};
    double *spelled = NULL;
    int64_t length = 0;
    for (double value = 0; parse_number(take_word(&words), &value);)
        *APPEND(spelled, length) = value;
    *count = spelled ? (int)length : (int)found.count;
    return spelled ? spelled : found.values;
}

static size_t add_marks(packing *how, const char *name) {
    const numbers given = read_attribute(how->source, name);
    for (size_t i = 0; i < given.count; i++)
        *APPEND(how->marks, how->mark_count) = as_stored(how, given.values[i]);
    return given.count;
}

/* Some writers give the range of packed integers in the unpacked type. */
static void limit(packing *how, const char *name, size_t first_end, size_t count) {
    const numbers given = read_attribute(how->source, name);
    const bool unpacked = is_real(given.type) && !is_real(how->type);
    for (size_t i = 0; given.count == count && i < count; i++)
        (unpacked ? how->valid_unpacked : how->valid)[first_end + i] =
            unpacked ? given.values[i] : as_stored(how, given.values[i]);
}

static packing read_packing(const variable *source) {
    packing how = {source, .scale = number_attribute(source, "scale_factor", 1),
                   .offset = number_attribute(source, "add_offset", -0.0),
                   .valid = {-INFINITY, INFINITY}, .valid_unpacked = {-INFINITY, INFINITY}};
    nc_inq_vartype(source->file->id, source->id, &how.type);
    how.type = how.type > NC_NAT && how.type <= NC_UINT64 ? how.type : NC_DOUBLE;
    if (starts_with(text_attribute(source->file, source->id, "_Unsigned"), "true"))
        how.wrap = types[how.type].wrap;
    if (add_marks(&how, "_FillValue") == 0)
        *APPEND(how.marks, how.mark_count) = as_stored(&how, types[how.type].fill);
    add_marks(&how, "missing_value");
    limit(&how, "valid_min", 0, 1);
    limit(&how, "valid_max", 1, 1);
    limit(&how, "valid_range", 0, 2);
    return how;
}

static double unpack(const packing *how, double read) {
    const double stored = as_stored(how, read);
    const double value = stored * how->scale + how->offset;
    const double rounding = fabs(how->scale) / 2;
    bool missing = stored < how->valid[0] || stored > how->valid[1] ||
                   value + rounding < how->valid_unpacked[0] ||
                   value - rounding > how->valid_unpacked[1];
    for (int64_t m = 0; m < how->mark_count; m++)
        missing |= stored == how->marks[m];
    return missing ? NAN : value;
}

/* Marks for gaps that CF does not have: under other names, or for the whole file. */
static void check_other_marks(const packing *how, int64_t count, const double *values) {
    const variable *source = how->source;
    const variable whole = {.file = source->file, .id = NC_GLOBAL};
    for (const char *const *name =
             KEYS("_FillValue", "missing_value", "FillValue", "fill_value", "nodata", "NoData",
                  "NODATA_value", "nodatavals", "badvalue");
         *name; name++) {
        const double mark = number_attribute(source, *name, number_attribute(&whole, *name, NAN));
        const double value = unpack(how, mark);
        int64_t at = isnan(value) ? count : 0;
        while (at < count && values[at] != value)
            at++;
        if (at < count)
            pass_over(
                (statement){source->file->path, source->name, format_text("%s = %g", *name, mark)},
                "mark for gaps",
                "such numbers are taken as values; only a variable's own _FillValue and "
                "missing_value count");
    }
}

lamina_status read_values(const variable *source, const size_t *start, const size_t *count,
                          double **values) {
    static const size_t origin[MAX_DIMENSIONS];
    return read_strided(source, start ? start : origin, start ? count : source->lengths, NULL,
                        values);
}

lamina_status read_strided(const variable *source, const size_t *start, const size_t *count,
                           const ptrdiff_t *stride, double **values) {
    const input_file *file = source->file;
    double size = 1;
    for (int d = 0; d < source->rank; d++)
        size *= (double)count[d];
    if (size > MAX_VALUES)
        return REJECT(file->entry, "%s: '%s' has more than %g values", file->path, source->name,
                      MAX_VALUES);
    double *read = *values = NEW(double, (int64_t)size);
    TRY(checked(file, source->name,
                nc_get_vars_double(file->id, source->id, start, count, stride, read)));
    const packing how = read_packing(source);
    for (int64_t i = 0; i < (int64_t)size; i++)
        read[i] = unpack(&how, read[i]);
    if (source->rank > 0)
        check_other_marks(&how, (int64_t)size, read);
    return LAMINA_OK;
}
