#include "base/units.h"

#include <ctype.h>
#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <udunits2.h>

enum { LONGEST = 64 };

/* UDUNITS lacks these, or reads them otherwise: to it, db is a decibarn and nmi a nanomile. */
static const char *const aliases[][2] = {{"db", "dbar"},
                                         {"mb", "mbar"},
                                         {"psig", "psi"},
                                         {"psia", "psi @ -14.6959488"},
                                         {"kpa", "kPa"},
                                         {"hpa", "hPa"},
                                         {"mph", "mile/hour"},
                                         {"ms-1", "m/s"},
                                         {"cms-1", "cm/s"},
                                         {"nmi", "nautical_mile"},
                                         {"fm", "6 ft"},
                                         {"fathom", "6 ft"},
                                         {"fathoms", "6 ft"},
                                         {"ftus", "US_survey_foot"},
                                         {"us-ft", "US_survey_foot"},
                                         {"foot_us", "US_survey_foot"},
                                         {"us survey foot", "US_survey_foot"},
                                         {"us survey feet", "US_survey_foot"},
                                         {"per mil", "1e-3"}};

/* As in "deg C", which to UDUNITS would be an angle times a coulomb. */
static const char *as_temperature(const char *text) {
    for (const char *const *word = KEYS("degrees", "degree", "deg", "\u00b0", "\u00ba", ""); *word;
         word++) {
        if (!starts_with(text, *word))
            continue;
        const char *scale = text + strlen(*word) + strspn(text + strlen(*word), " _.");
        return is_one_of(scale, KEYS("C", "Celsius", "centigrade")) ? "degC"
               : is_one_of(scale, KEYS("F", "Fahrenheit"))          ? "degF"
               : is_one_of(scale, KEYS("K", "Kelvin"))              ? "K"
                                                                    : NULL;
    }
    return NULL;
}

static const char *respelled(const char *text) {
    for (size_t i = 0; i < COUNT(aliases); i++)
        if (strcasecmp(text, aliases[i][0]) == 0)
            return aliases[i][1];
    if (text[0] == 'x' && isdigit((unsigned char)text[1])) /* as in x100 m */
        return text + 1;
    return as_temperature(text) ? as_temperature(text) : text;
}

/* UDUNITS keeps global state, and prints unless told not to. A host of BMI may use it too. */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static ut_system *database;

static ut_unit *parse(const char *text) {
    /* Its scanner echoes line breaks. */
    return text[0] && !strpbrk(text, "\n\r") ? ut_parse(database, respelled(text), UT_UTF8) : NULL;
}

static double convert(ut_unit *from, ut_unit *to, double value) {
    cv_converter *converter = ut_get_converter(from, to);
    const double result = converter ? cv_convert_double(converter, value) : NAN;
    cv_free(converter);
    return result;
}

/* UDUNITS would also convert between reciprocals, so the kinds are compared by their ratio. */
static conversion between(ut_unit *from, ut_unit *to) {
    ut_unit *ratio = ut_divide(from, to);
    ut_unit *one = ut_get_dimensionless_unit_one(database);
    char scale[32] = "0";
    if (ratio && ut_is_dimensionless(ratio)) /* rounded, so that 12 inches are 0.3048 m */
        (void)snprintf(scale, sizeof scale, "%.15g", convert(ratio, one, 1));
    ut_free(ratio);
    ut_free(one);
    const conversion found = {strtod(scale, NULL), convert(from, to, 0)};
    return found.scale > 0 && isfinite(found.scale + found.offset) ? found : (conversion){0};
}

/* A unit that is spelled out in SI's starts with its factor, unless that is 1. */
static conversion to_si(ut_unit *from) {
    char spelled[4 * LONGEST] = "";
    (void)ut_format(from, spelled, sizeof spelled - 1, UT_ASCII | UT_DEFINITION);
    const double scale = strtod(spelled + (spelled[0] == '('), NULL);
    return (conversion){scale > 0 && !ut_is_dimensionless(from) ? scale : 1, 0};
}

/* To `to`, or to SI if that is NULL. Sets `*known` if the text is a unit of any kind. */
static conversion look_up(const char *from, const char *to, bool *known) {
    conversion found = {0};
    (void)pthread_mutex_lock(&lock);
    const ut_error_message_handler earlier = ut_set_error_message_handler(ut_ignore);
    database = database ? database : ut_read_xml(NULL);
    const bool has_database = database != NULL;
    ut_unit *given = has_database ? parse(from) : NULL;
    ut_unit *wanted = given && to ? parse(to) : NULL;
    if (given && (wanted || !to))
        found = to ? between(given, wanted) : to_si(given);
    *known |= given != NULL;
    ut_free(given);
    ut_free(wanted);
    (void)ut_set_error_message_handler(earlier);
    (void)pthread_mutex_unlock(&lock);
    if (!has_database)
        warn("no unit is known, since UDUNITS-2 cannot read its database; set UDUNITS2_XML_PATH");
    return found;
}

/* As it is written, then in small letters, then without the s of a plural: KM, hrs. */
static conversion try_spellings(const char *start, size_t length, const char *to, bool *known) {
    char text[LONGEST] = "";
    while (length > 0 && (isspace((unsigned char)start[length - 1]) || start[length - 1] == '.'))
        length--;
    if (length == 0 || length >= sizeof text)
        return (conversion){0};
    conversion found = look_up(memcpy(text, start, length), to, known);
    for (size_t i = 0; i < length; i++)
        text[i] = (char)tolower((unsigned char)text[i]);
    if (found.scale == 0)
        found = look_up(text, to, known);
    if (found.scale > 0 || !to || length < 3 || text[length - 1] != 's')
        return found;
    text[length - 1] = '\0';
    return look_up(text, to, known);
}

/* The whole phrase or, if that is no unit of any kind, its first word or its last. */
static conversion try_phrase(const char *start, size_t length, const char *to) {
    bool known = false;
    conversion found = try_spellings(start, length, to, &known);
    const size_t first = strcspn(start, " (");
    if (known || first >= length)
        return found;
    size_t last = length;
    while (last > 0 && start[last - 1] != ' ')
        last--;
    found = try_spellings(start, first, to, &known);
    return found.scale > 0 ? found : try_spellings(start + last, length - last, to, &known);
}

conversion find_conversion(const char *from, const char *to) {
    conversion found = {0};
    for (int phrase = 0; phrase < 8 && *from && found.scale == 0; phrase++) {
        from += strspn(from, " \t,;");
        from += starts_with(from, "in ") ? strlen("in ") : 0;
        found = try_phrase(from, strcspn(from, ",;"), to);
        from += strcspn(from, ",;");
    }
    return found;
}

bool differs_from_si(const char *unit) {
    const double scale = find_conversion(unit, NULL).scale;
    return scale > 0 && fabs(scale - 1) > 1e-12;
}

bool names_other_length(const char *text) {
    return has_word(text,
                    KEYS("ft", "feet", "foot", "fathoms", "cm", "km", "bar", "psi", "kPa", "hPa"));
}

/* Whoever writes nm on a chart does not mean nanometres. */
double metres_in(const char *unit) {
    const double size = find_conversion(unit, "m").scale;
    return size >= 1e-6 ? size : 0;
}

/* UDUNITS takes any plain number for radians, so an angle must be named as one. */
double degrees_in(const char *unit) {
    unit += strspn(unit, " \t");
    if (starts_with(unit, "deg") || starts_with(unit, "decimal") || starts_with(unit, "\u00b0"))
        return 1;
    if (starts_with(unit, "rad"))
        return 1 / DEGREE;
    return starts_with(unit, "arc") ? find_conversion(unit, "degree").scale : 0;
}

/* Sets `*since` to what follows the word that brings in the origin, and returns where that is. */
static const char *find_origin(const char *unit, const char **since) {
    for (; *unit; unit++) {
        for (const char *const *word = KEYS(" since", " after", " from", " ref", "@"); *word;
             word++) {
            if (starts_with(unit, *word)) {
                *since = unit + strlen(*word) + strspn(unit + strlen(*word), " \t");
                return unit;
            }
        }
    }
    return unit;
}

time_unit parse_time_unit(const char *unit, bool julian) {
    const double day = 86400;
    time_unit found = {0};
    char step[2 * LONGEST];
    (void)snprintf(step, sizeof step, "%.*s", (int)(find_origin(unit, &found.since) - unit), unit);
    const double seconds = find_conversion(step, "s").scale;
    found.varies = seconds > 28 * day && fmod(seconds, day) != 0;
    found.seconds = found.varies ? 0 : seconds;
    if (!found.since || !read_date(found.since, julian, &found.origin))
        found.origin = (date){.seconds = NAN};
    return found;
}
