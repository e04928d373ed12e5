#include "base/stated.h"

#include <math.h>
#include <string.h>

static const conversion unchanged = {1, 0};

void pass_over(statement said, const char *kind, const char *instead) {
    warn("%s: the %s '%.80s'%s is not applied: %s", said.path, kind, said.text,
         said.name ? format_text(" of '%s'", said.name) : "", instead);
}

static bool says_nothing(const char *text) {
    return is_one_of(text, KEYS("", "-", "none", "n/a", "unknown", "unitless", "dimensionless",
                                "nondimensional"));
}

conversion conversion_of(const char *unit, quantity kind) {
    if (kind == UNIT_OF_TIME)
        return (conversion){parse_time_unit(unit, false).seconds, 0};
    if (kind == UNIT_OF_SHARE)
        return find_conversion(unit, "1");
    if (kind == UNIT_OF_POSITION && degrees_in(unit) > 0)
        return (conversion){degrees_in(unit), 0};
    const double metres = metres_in(unit);
    return metres > 0 || kind == UNIT_OF_POSITION ? (conversion){metres, 0}
                                                  : find_conversion(unit, "dbar");
}

conversion apply_unit(statement unit, quantity kind) {
    static const char *const instead[] = {
        [UNIT_OF_HEIGHT] = "it is no known length or pressure, and the numbers are taken as metres",
        [UNIT_OF_POSITION] =
            "it is no known length or angle, and the numbers are taken as they are",
        [UNIT_OF_TIME] =
            "it is no known time of fixed length, and the numbers are taken as seconds",
        [UNIT_OF_SHARE] = "the numbers are taken as fractions of 1"};
    if (says_nothing(unit.text))
        return unchanged;
    const conversion found = conversion_of(unit.text, kind);
    if (found.scale == 0)
        pass_over(unit, "unit", instead[kind]);
    return found.scale > 0 ? found : unchanged;
}

double apply_zone(statement zone) {
    double ahead = 0;
    if (!find_zone(zone.text, &ahead) && !says_nothing(zone.text))
        pass_over(zone, "time zone",
                  "it has no one known offset, such as UTC-08:00, and the times are taken as UTC");
    return ahead;
}

static bool changes(conversion by) {
    return by.scale > 0 && (by.scale != 1 || fabs(by.offset) > 1e-9);
}

/* A unit of SI is what Lamina counts in, and one with no dimension fits any case. */
static conversion without_request(statement unit, wanted_unit wanted) {
    const conversion to_field = find_conversion(unit.text, wanted.of_field);
    const double metres = wanted.is_bed || wanted.is_thickness ? metres_in(unit.text) : 0;
    if (metres > 0 && metres != 1) {
        warn("%s: '%s' is turned from '%.80s' to metres, for `layers` and for formulas alike",
             unit.path, unit.name, unit.text);
        return (conversion){metres, 0};
    }
    if (to_field.scale > 0 ? changes(to_field) : differs_from_si(unit.text))
        pass_over(unit, "unit",
                  "the values keep their numbers; name the unit that you want by `units`");
    return unchanged;
}

lamina_status apply_value_unit(statement unit, wanted_unit wanted, int64_t count, double *values) {
    const char *asked = lamina_entry_text(wanted.asked);
    conversion by = unchanged;
    if (wanted.asked && !unit.text[0])
        return REJECT(wanted.asked, "the file states no unit for '%s'; convert it by a formula",
                      unit.name);
    if (wanted.asked && strcmp(asked, unit.text) != 0)
        by = find_conversion(unit.text, asked);
    else if (!wanted.asked && !says_nothing(unit.text))
        by = without_request(unit, wanted);
    if (by.scale == 0)
        return REJECT(wanted.asked, "%s has '%s' in '%.80s', which cannot be turned into '%s'",
                      unit.path, unit.name, unit.text, asked);
    for (int64_t i = 0; changes(by) && i < count; i++)
        values[i] = by.scale * values[i] + by.offset;
    return LAMINA_OK;
}

void check_system_unit(statement system) {
    const char *other = mentions(system.text, KEYS("foot", "feet", "yard", "kilomet", "chain"));
    if (!other)
        return;
    system.text = format_text("%.*s", (int)strcspn(other, "\"\r\n"), other);
    pass_over(system, "unit", "lengths and heights are read as metres");
}

const char *projection_in(const char *system) {
    const char *method = mentions(system, KEYS("PROJECTION[\"", "METHOD[\""));
    method = method ? strchr(method, '"') + 1 : "";
    return format_text("%.*s", (int)strcspn(method, "\""), method);
}

/* A local grid, such as UTM, is true to a thousandth. These are not. */
void check_projection(statement projection) {
    const char *name = projection.text;
    const bool is_local = mentions(name, KEYS("transverse", "oblique", "double", "equal_area"));
    if (!is_local && mentions(name, KEYS("mercator", "stereographic", "orthographic", "cylindrical",
                                         "carree", "geostationary", "perspective")))
        pass_over(projection, "projection", "the map's metres are taken as those of the ground");
}
