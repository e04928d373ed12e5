#include "data/row_dates.h"

#include "base/stated.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define HOURS KEYS("hour", "hr", "hh", "hhmm", "hhmmss")
#define DAYS_OF_YEAR                                                                               \
    KEYS("doy", "day of year", "day_of_year", "dayofyear", "yday", "yearday", "jday",              \
         "julian day", "julian_day")

/* Whether a word is such as `local`, or short and ends as the names of zones do. */
static bool hints_at_zone(const char *text) {
    for (const char *word = strpbrk(text, LETTERS); word;) {
        const size_t length = strspn(word, LETTERS);
        const bool is_name =
            length <= 4 && length >= 2 && word > text &&
            (word[length - 1] == 'T' || (length == 3 && word[2] == 't' && strchr("sd", word[1])));
        if (is_name)
            return true;
        word = strpbrk(word + length, LETTERS);
    }
    return mentions(text, KEYS("local", "utc", "gmt", "eastern", "central", "mountain", "pacific"));
}

/* Whether the heading is one of the words, with nothing after it but brackets or a zone. */
static bool is_headed(const char *heading, const char *const *words) {
    for (; *words; words++) {
        const char *rest = starts_with(heading, *words) ? heading + strlen(*words) : NULL;
        if (rest && !isalpha((unsigned char)*rest) &&
            (strchr("([", rest[strspn(rest, " ")]) || find_zone(rest, &(double){0}) ||
             hints_at_zone(rest)))
            return true;
    }
    return false;
}

static int find_column(const text_table *table, const char *const *words) {
    for (int place = 0; place < table->width; place++)
        if (place != table->places[table->name_count - 1] &&
            is_headed(table->headings[place], words))
            return place;
    return -1;
}

/* SampleTime goes with SampleDate, and the other way round. */
static int find_partner(const text_table *table, const char *own, const char *other) {
    const char *heading = table->headings[table->places[0]];
    const char *word = mentions(heading, KEYS(own));
    return word ? find_column(table, KEYS(format_text("%.*s%s%s", (int)(word - heading), heading,
                                                      other, word + strlen(own))))
                : -1;
}

static int either(int place, int other) {
    return place >= 0 ? place : other;
}

row_dates find_date_columns(const text_table *table) {
    const int clock = find_column(table, KEYS("time", "clock", "time of day", "time_of_day", "utc",
                                              "gmt", "local time", "heure", "hora", "uhrzeit"));
    return (row_dates){
        table,
        .day = either(find_partner(table, "time", "date"),
                      find_column(table, KEYS("date", "day", "datum", "fecha"))),
        .clock =
            either(find_partner(table, "date", "time"), either(clock, find_column(table, HOURS))),
        .zone = find_column(table, KEYS("tz", "tz_cd", "timezone", "time zone", "time_zone",
                                        "utc_offset", "utc offset", "zone"))};
}

/* A time of day that stands beside a bare date, and is not read with it. */
static void check_for_clock(row_dates *from) {
    const text_table *table = from->table;
    for (int place = 0; place < table->width && !from->warned; place++) {
        const char *cell = table->cells[place];
        if (place == table->places[0] || !(is_clock(cell) || (place == from->clock && cell[0])))
            continue;
        pass_over((statement){table->file.path, table->headings[place], cell}, "time of day",
                  format_text("each row is taken at midnight; join the two by `t: [%s, %s]`",
                              table->names[0], table->headings[place]));
        from->warned = true;
    }
}

/* Spreadsheets write a bare date with the time 00:00. */
static bool is_padded_day(const date *found) {
    return found->has_hour && !found->has_zone && fmod(found->seconds, 86400) == 0;
}

static void check_beside_midnight(row_dates *from) {
    const text_table *table = from->table;
    const char *clock =
        from->clock >= 0 && from->clock != table->places[0] ? table->cells[from->clock] : "";
    if (from->warned || !is_clock(clock) || !strpbrk(clock, "123456789"))
        return;
    pass_over((statement){table->file.path, table->headings[from->clock], clock}, "time of day",
              format_text("the date has 00:00 as its own; join the two by `t: [%s, %s]`",
                          table->names[0], table->headings[from->clock]));
    from->warned = true;
}

/* The digits of a whole number, which pandas may write as 12.0; or 0 if the cell is none. */
static int count_whole_digits(const char *cell) {
    const size_t digits = strspn(cell, "0123456789");
    const char *rest = cell + digits;
    if (*rest == '.')
        rest += 1 + strspn(rest + 1, "0");
    return *rest ? 0 : (int)digits;
}

/* Adds minutes and seconds to the date and the hour. A short heading such as `min` may mean
 * something else, so it counts only straight after the part before it. */
static int add_finer_parts(const text_table *table, int *places) {
    const char *const *const names[] = {KEYS("minute"), KEYS("second")};
    const char *const *const short_names[] = {KEYS("min", "mn", "mm"), KEYS("sec", "ss")};
    int count = 2;
    for (; count < 4; count++) {
        const int next = places[count - 1] + 1;
        const bool follows = next < table->width && next != table->places[1] &&
                             is_headed(table->headings[next], short_names[count - 2]);
        places[count] = follows ? next : find_column(table, names[count - 2]);
        if (places[count] < 0 || count_whole_digits(table->cells[places[count]]) == 0)
            break;
    }
    return count;
}

/* Sets the places of the date's parts, in order, and returns their number. */
static int list_parts(row_dates *from, int *places) {
    const text_table *table = from->table;
    const char *named = table->cells[table->places[0]];
    date alone;
    memcpy(places, table->places, sizeof table->places);
    if (table->name_count > 2)
        return table->name_count - 1;
    if (from->day >= 0 && is_clock(named)) {
        places[1] = places[0];
        places[0] = from->day;
        return 2;
    }
    if (!parse_date(named, &alone))
        return 1;
    if (is_padded_day(&alone))
        check_beside_midnight(from);
    if (alone.has_hour)
        return 1;
    const char *clock = from->clock >= 0 ? table->cells[from->clock] : "";
    const bool is_hour =
        count_whole_digits(clock) > 0 && (is_headed(table->headings[from->clock], HOURS) ||
                                          starts_with(table->units[from->clock], "hhmm"));
    if (!is_clock(clock) && !is_hour) {
        check_for_clock(from);
        return 1;
    }
    places[1] = from->clock;
    return is_hour && count_whole_digits(clock) <= 2 ? add_finer_parts(table, places) : 2;
}

/* What a unit has beyond a pattern such as yyyy-mm-dd hh:mm, or Campbell's TS, may be a zone. */
static bool is_pattern(const char *unit) {
    return !unit[strspn(unit, "yYmMdDhHsSTZ0123456789-/:., ")] ||
           mentions(unit, KEYS("iso", "date", "timestamp"));
}

static void check_notes(const text_table *table) {
    text_file notes = {.rest = format_text("%s", table->notes)};
    for (double ahead = 0; next_line(&notes);) {
        const char *line = notes.line;
        const bool has_zone = find_zone(line, &ahead);
        const bool is_doubtful =
            has_zone && ahead != 0 ? mentions(line, KEYS("time", "zone", "tz", "UTC", "GMT"))
            : has_zone             ? mentions(line, KEYS("offset", "local"))
                       : mentions(line, KEYS("local time", "time zone", "timezone", " LST"));
        if (is_doubtful)
            pass_over((statement){table->file.path, NULL, line}, "note",
                      "the times are taken as UTC; put their zone in the heading, as in (UTC-8)");
    }
}

static double read_heading_zone(const text_table *table, const int *places, int count) {
    for (int part = count - 1; part >= 0; part--) {
        const char *heading = table->headings[places[part]];
        const char *unit = table->units[places[part]];
        statement zone = {table->file.path, heading, unit};
        if (find_zone(unit, &(double){0}) || (count <= 2 && !is_pattern(unit)))
            return apply_zone(zone);
        zone.text = format_text("%.*s", (int)strcspn(heading, "(["), heading);
        if (find_zone(zone.text, &(double){0}) || hints_at_zone(zone.text))
            return apply_zone(zone);
    }
    check_notes(table);
    return 0;
}

static double zone_of_row(row_dates *from, const int *places, int count) {
    const text_table *table = from->table;
    const char *cell = from->zone >= 0 ? table->cells[from->zone] : "";
    double ahead = 0;
    if (find_zone(cell, &ahead))
        return ahead;
    if (!from->zone_is_read)
        from->ahead = read_heading_zone(table, places, count);
    from->zone_is_read = true;
    if (cell[0] && from->ahead == 0 && !from->warned) {
        apply_zone((statement){table->file.path, table->headings[from->zone], cell});
        from->warned = true;
    }
    return from->ahead;
}

/* The zeros that a logger drops from the front of hhmm or hhmmss, where 30 is half past midnight.
 */
static int count_lost_zeros(const text_table *table, int place) {
    const char *unit = table->units[place];
    const char *form = unit[0] && starts_with(unit, "hhmm") ? unit : table->headings[place];
    const int width = starts_with(form, "hhmmss") ? 6 : starts_with(form, "hhmm") ? 4 : 0;
    const int digits = count_whole_digits(table->cells[place]);
    return digits > 0 && digits < width ? width - digits : 0;
}

/* How much of a cell belongs to the date. */
static int length_of_part(const char *cell) {
    const int digits = count_whole_digits(cell);
    return digits > 0 && digits < 60 ? digits : 60;
}

enum { PART_SIZE = 72 };

/* The parts as one date, with room for AM or PM. A day of the year is returned, and 1 January
 * stands in its place. */
static double join_parts(const text_table *table, const int *places, int count, char *text) {
    const char *first = table->cells[places[0]];
    const bool is_year = strlen(first) <= 4 || count_whole_digits(first) == 4;
    const bool is_ordinal =
        is_year && count > 1 && is_headed(table->headings[places[1]], DAYS_OF_YEAR);
    date alone;
    const bool is_padded = count > 1 && parse_date(first, &alone) && is_padded_day(&alone);
    const char *marks = is_ordinal ? "- :: " : is_year ? "-- ::" : " ::  ";
    int length = snprintf(text, PART_SIZE, "%.*s", length_of_part(first), first);
    if (is_padded)
        text[length = (int)strcspn(text, " T_")] = '\0';
    for (int part = 1; part < count; part++) {
        const char *cell = is_ordinal && part == 1 ? "1-1" : table->cells[places[part]];
        length +=
            snprintf(text + length, PART_SIZE, "%c%.*s%.*s", marks[part - 1],
                     count_lost_zeros(table, places[part]), "00000", length_of_part(cell), cell);
    }
    double day = 1;
    return !is_ordinal || parse_number(table->cells[places[1]], &day) ? day : NAN;
}

bool read_row_date(row_dates *from, double *seconds) {
    const text_table *table = from->table;
    int places[MOST_NAMES];
    const int count = list_parts(from, places);
    char text[MOST_NAMES * PART_SIZE];
    const double day_of_year = join_parts(table, places, count, text);
    date found;
    if (!(day_of_year >= 1 && day_of_year < 367) || !parse_date(text, &found))
        return false;
    const int next = places[count - 1] + 1;
    date with_half;
    if (found.has_hour && next < table->width && is_one_of(table->cells[next], KEYS("AM", "PM"))) {
        (void)snprintf(text + strlen(text), PART_SIZE, " %s", table->cells[next]);
        found = parse_date(text, &with_half) ? with_half : found;
    }
    from->coarse |= !found.has_minute;
    *seconds = found.seconds + 86400 * (day_of_year - 1) -
               (found.has_zone ? 0 : zone_of_row(from, places, count));
    return true;
}
