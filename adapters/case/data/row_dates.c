#include "data/row_dates.h"

#include "base/stated.h"

#include <ctype.h>
#include <string.h>

#define LETTERS "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
#define HOURS KEYS("hour", "hr", "hh", "hhmm", "hhmmss")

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
    return (row_dates){table,
                       .day = either(find_partner(table, "time", "date"),
                                     find_column(table, KEYS("date", "day", "datum", "fecha"))),
                       .clock = either(find_partner(table, "date", "time"),
                                       either(clock, find_column(table, HOURS))),
                       .zone = find_column(table, KEYS("tz", "tz_cd", "timezone", "time zone",
                                                       "time_zone", "utc_offset", "utc offset"))};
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
    if (!parse_date(named, &alone) || alone.has_hour)
        return 1;
    const char *clock = from->clock >= 0 ? table->cells[from->clock] : "";
    const bool is_hour = clock[0] && !clock[strspn(clock, "0123456789")] &&
                         (is_headed(table->headings[from->clock], HOURS) ||
                          starts_with(table->units[from->clock], "hhmm"));
    if (!is_clock(clock) && !is_hour) {
        check_for_clock(from);
        return 1;
    }
    places[1] = from->clock;
    return 2;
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
    if (cell[0] && !find_zone(cell, &ahead) && !from->warned) {
        apply_zone((statement){table->file.path, table->headings[from->zone], cell});
        from->warned = true;
    }
    if (cell[0])
        return ahead;
    if (!from->zone_is_read)
        from->ahead = read_heading_zone(table, places, count);
    from->zone_is_read = true;
    return from->ahead;
}

bool read_row_date(row_dates *from, double *seconds) {
    int places[MOST_NAMES];
    const int count = list_parts(from, places);
    const char *const *cells = from->table->cells;
    /* The first part is a year, or else a whole day. */
    const char *marks = strlen(cells[places[0]]) <= 4 ? "-- ::" : " ::  ";
    char text[MOST_NAMES * 64];
    int length = snprintf(text, sizeof text, "%.63s", cells[places[0]]);
    for (int part = 1; part < count; part++)
        length += snprintf(text + length, sizeof text - (size_t)length, "%c%.62s", marks[part - 1],
                           cells[places[part]]);
    date found;
    if (!parse_date(text, &found))
        return false;
    from->coarse |= !found.has_minute;
    *seconds = found.seconds - (found.has_zone ? 0 : zone_of_row(from, places, count));
    return true;
}
