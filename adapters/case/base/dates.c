#include "base/dates.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

/* Names with one meaning. CST, BST and IST have several. */
static const struct {
    const char *name;
    double hours;
} zones[] = {{"UTC", 0},   {"UT", 0},    {"GMT", 0},  {"Z", 0},      {"EST", -5},    {"EDT", -4},
             {"CDT", -5},  {"MST", -7},  {"MDT", -6}, {"PST", -8},   {"PDT", -7},    {"AKST", -9},
             {"AKDT", -8}, {"HST", -10}, {"CET", 1},  {"CEST", 2},   {"EET", 2},     {"EEST", 3},
             {"JST", 9},   {"KST", 9},   {"AWST", 8}, {"ACST", 9.5}, {"ACDT", 10.5}, {"AEST", 10},
             {"AEDT", 11}, {"NZST", 12}, {"NZDT", 13}};

static const char *after_blanks(const char *text) {
    return text + strspn(text, " \t");
}

static size_t count_digits(const char *text) {
    return strspn(text, "0123456789");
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

static bool take_name(const char **text, const char *name) {
    if (!starts_with(*text, name) || isalpha((unsigned char)(*text)[strlen(name)]))
        return false;
    *text += strlen(name);
    return true;
}

/* Since 1 January 1970. Years start in March here, so that the leap day comes last. */
static int count_days(int year, int month, int day, bool julian) {
    const int years = year + 4800 - (month <= 2);
    const int leap_days = years / 4 + (julian ? -38 : years / 400 - years / 100);
    return day + (153 * ((month + 9) % 12) + 2) / 5 + 365 * years + leap_days - 2472633;
}

static bool take_day(const char **text, bool julian, double *seconds) {
    const char *marks = count_digits(*text) == 8 ? "" : "-/";
    int year = 0;
    int month = 0;
    int day = 0;
    if (!take_digits(text, "", 4, &year) || !take_digits(text, marks, 2, &month) ||
        !take_digits(text, marks, 2, &day) || month < 1 || month > 12 || day < 1)
        return false;
    julian &= year * 10000 + month * 100 + day < 15821015;
    const int days = count_days(year, month, day, julian);
    *seconds = 86400.0 * days;
    return days < count_days(year + month / 12, month % 12 + 1, 1, julian);
}

/* Such as 6, 06:15, 0615 or 061530.5. A clock and a zone's offset are both written so. */
static bool take_span(const char **text, double *seconds, bool *has_minute) {
    const size_t digits = count_digits(*text);
    const char *marks = digits > 2 ? "" : ":";
    int hour = 0;
    int minute = 0;
    int whole = 0;
    double second = 0;
    if (digits > 6 || !take_digits(text, "", digits % 2 ? 1 : 2, &hour))
        return false;
    *has_minute = take_digits(text, marks, 2, &minute);
    const char *start = *text + strlen(marks);
    if (*has_minute && take_digits(text, marks, 2, &whole)) {
        char *end = NULL;
        second = strtod(start, &end);
        *text = end;
    }
    *seconds = 3600.0 * hour + 60.0 * minute + second;
    return hour <= 24 && minute < 60 && second < 61;
}

static bool take_clock(const char **text, date *result) {
    const double noon = 43200;
    double seconds = 0;
    result->has_hour = isdigit((unsigned char)**text);
    if (result->has_hour && !take_span(text, &seconds, &result->has_minute))
        return false;
    *text = after_blanks(*text);
    if (take_name(text, "AM"))
        seconds -= seconds >= noon ? noon : 0;
    else if (take_name(text, "PM"))
        seconds += seconds < noon ? noon : 0;
    result->seconds += seconds;
    return true;
}

static int take_sign(const char **text) {
    for (const char *const *sign = KEYS("+", "-", "\u2212", "\u2013"); *sign; sign++) {
        if (starts_with(*text, *sign)) {
            *text = after_blanks(*text + strlen(*sign));
            return **sign == '+' ? 1 : -1;
        }
    }
    return 0;
}

/* Hours and minutes, or hours with a fraction. UDUNITS lets the sign be left out. */
static bool take_offset(const char **text, bool needs_sign, double *ahead) {
    const char *at = after_blanks(*text);
    const int sign = take_sign(&at);
    double seconds = 0;
    if ((needs_sign && !sign) || !take_span(&at, &seconds, &(bool){0}) || seconds >= 86400)
        return false;
    if (*at == '.' && isdigit((unsigned char)at[1])) {
        char *end = NULL;
        seconds += 3600 * strtod(at, &end);
        at = end;
    }
    *ahead = sign < 0 ? -seconds : seconds;
    *text = at;
    return seconds < 86400;
}

static bool take_named_zone(const char **text, double *ahead) {
    for (size_t i = 0; i < COUNT(zones); i++) {
        if (take_name(text, zones[i].name)) {
            *ahead = 3600 * zones[i].hours;
            if (*ahead == 0)
                take_offset(text, true, ahead);
            return true;
        }
    }
    return false;
}

/* All that follows the day. A name after an offset only repeats it. */
static bool read_rest(const char *text, date *result) {
    double ahead = 0;
    if (!take_clock(&text, result))
        return false;
    const bool has_offset = take_offset(&text, false, &ahead);
    text = after_blanks(text);
    result->has_zone = take_named_zone(&text, has_offset ? &(double){0} : &ahead) || has_offset;
    result->seconds -= ahead;
    return !*after_blanks(text);
}

bool read_date(const char *text, bool julian, date *result) {
    *result = (date){0};
    return take_day(&text, julian, &result->seconds) &&
           read_rest(after_blanks(text + (*text == 'T' || *text == '_')), result);
}

/* A short year could be a day, as in 01/02/03, and eight digits alone could be seconds. */
bool parse_date(const char *text, date *result) {
    const size_t digits = count_digits(text);
    return (digits == 4 || (digits == 8 && text[8])) && read_date(text, false, result);
}

bool is_clock(const char *text) {
    return count_digits(text) > 0 && text[count_digits(text)] == ':' && read_rest(text, &(date){0});
}

/* As in "UTC 8", whose sign was lost. */
static bool is_followed_by_offset(const char *rest) {
    rest += strspn(rest, " _");
    return isdigit((unsigned char)*rest) || starts_with(rest, "minus") || starts_with(rest, "plus");
}

/* An offset with no name needs its minutes, as in +01:00, and Etc/GMT+8 has the other sign. */
bool find_zone(const char *text, double *ahead) {
    for (const char *at = text; *at && !starts_with(at, "Etc/"); at++) {
        const char *word = at;
        const bool starts_capitals = at > text && islower((unsigned char)at[-1]) &&
                                     isupper((unsigned char)at[0]) && isupper((unsigned char)at[1]);
        if (at > text && isalnum((unsigned char)at[-1]) && !starts_capitals)
            continue;
        if (take_named_zone(&word, ahead))
            return *ahead != 0 || !is_followed_by_offset(word);
        if (*at != ' ' && take_offset(&word, true, ahead) && word - at > 4)
            return true;
    }
    *ahead = 0;
    return false;
}
