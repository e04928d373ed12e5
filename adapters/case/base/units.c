#include "base/units.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *spellings; /* each between blanks; a plural may add an s */
    double size;
} known_unit;

static const known_unit lengths[] = {{" m meter metre ", 1},
                                     {" km kilometer kilometre ", 1e3},
                                     {" cm centimeter centimetre ", 1e-2},
                                     {" mm millimeter millimetre ", 1e-3},
                                     {" ft foot feet international_foot ", 0.3048},
                                     {" us_survey_foot us_survey_feet ", 1200.0 / 3937},
                                     {" mi mile ", 1609.344},
                                     {" nmile nautical_mile ", 1852},
                                     {" fathom ", 1.8288},
                                     {NULL, 0}};

static const known_unit durations[] = {{" s sec second ", 1},
                                       {" min minute ", 60},
                                       {" h hr hour ", 3600},
                                       {" d day ", 86400},
                                       {" week ", 604800},
                                       {" common_year ", 365 * 86400.0},
                                       {" ms msec millisec millisecond ", 1e-3},
                                       {" us usec microsec microsecond ", 1e-6},
                                       {" ns nsec nanosec nanosecond ", 1e-9},
                                       {NULL, 0}};

static const char *after_blanks(const char *text) {
    return text + strspn(text, " \t");
}

/* Takes a unit, with any factor before it, from the start of the text. */
static double take_unit(const char **text, const known_unit *known) {
    char *word = NULL;
    double factor = strtod(*text, &word);
    factor = word == *text ? 1 : factor;
    const char *start = after_blanks(word);
    const size_t length = strcspn(start, " \t@");
    *text = after_blanks(start + length);
    for (size_t cut = 0; cut < length && cut <= (length > 2 && tolower(start[length - 1]) == 's');
         cut++)
        for (const known_unit *unit = known; unit->spellings; unit++)
            for (const char *at = unit->spellings; at[1]; at = strchr(at + 1, ' '))
                if (strncasecmp(at + 1, start, length - cut) == 0 && at[1 + length - cut] == ' ')
                    return factor > 0 && isfinite(factor) ? factor * unit->size : 0;
    return 0;
}

double metres_in(const char *unit) {
    const double size = take_unit(&unit, lengths);
    return *unit ? 0 : size;
}

double degrees_in(const char *unit) {
    unit = after_blanks(unit);
    return starts_with(unit, "deg") ? 1 : starts_with(unit, "rad") ? 1 / DEGREE : 0;
}

/* Up to `most` digits, after one of the `marks` if there are any. */
static bool take_digits(const char **text, const char *marks, int most, int *value) {
    const char *at = *text + (marks[0] != '\0');
    if ((marks[0] && (!**text || !strchr(marks, **text))) || !isdigit((unsigned char)*at))
        return false;
    for (*value = 0; most > 0 && isdigit((unsigned char)*at); most--)
        *value = 10 * *value + (*at++ - '0');
    *text = at;
    return true;
}

/* Since 1 January 1970. Years start in March here, so that the leap day comes last. */
static int count_days(int year, int month, int day, bool julian) {
    const int years = year + 4800 - (month <= 2);
    const int leap_days = years / 4 + (julian ? -38 : years / 400 - years / 100);
    return day + (153 * ((month + 9) % 12) + 2) / 5 + 365 * years + leap_days - 2472633;
}

static bool take_day(const char **text, bool julian, double *seconds) {
    int year = 0;
    int month = 0;
    int day = 0;
    if (!take_digits(text, "", 4, &year) || !take_digits(text, "-/", 2, &month) ||
        !take_digits(text, "-/", 2, &day) || month < 1 || month > 12 || day < 1)
        return false;
    julian &= year * 10000 + month * 100 + day < 15821015;
    const int days = count_days(year, month, day, julian);
    *seconds = 86400.0 * days;
    return days < count_days(year + month / 12, month % 12 + 1, 1, julian);
}

static bool add_time_of_day(const char **text, double *seconds) {
    int hour = 0;
    int minute = 0;
    double second = 0;
    if (!take_digits(text, "", 2, &hour))
        return true;
    if (take_digits(text, ":", 2, &minute) && **text == ':' && isdigit((unsigned char)(*text)[1])) {
        char *end = NULL;
        second = strtod(*text + 1, &end);
        *text = end;
    }
    *seconds += 3600.0 * hour + 60.0 * minute + second;
    return hour <= 24 && minute < 60 && second < 61;
}

static bool read_date(const char *text, bool julian, double *seconds) {
    if (!take_day(&text, julian, seconds))
        return false;
    text = after_blanks(text + (*text == 'T' || *text == '_'));
    if (!add_time_of_day(&text, seconds))
        return false;
    text = after_blanks(text);
    const double sign = *text == '-' ? -1 : 1;
    int hours = 0;
    int minutes = 0;
    if ((take_digits(&text, "+-", 2, &hours) || take_digits(&text, "", 2, &hours)) &&
        !take_digits(&text, ":", 2, &minutes))
        take_digits(&text, "", 2, &minutes);
    *seconds -= sign * (3600.0 * hours + 60.0 * minutes);
    return is_one_of(after_blanks(text), KEYS("", "Z", "UTC", "GMT")) && hours < 24 && minutes < 60;
}

/* A short year could be a day, as in 01/02/03. */
bool parse_date(const char *text, double *seconds) {
    return strspn(text, "0123456789") == 4 && read_date(text, false, seconds);
}

time_unit parse_time_unit(const char *unit, bool julian) {
    time_unit found = {take_unit(&unit, durations), NAN};
    double origin = 0;
    for (const char *const *word = KEYS("since", "after", "from", "ref", "@"); *word; word++)
        if (starts_with(unit, *word) &&
            read_date(after_blanks(unit + strlen(*word)), julian, &origin))
            found.origin = origin;
    return found;
}
