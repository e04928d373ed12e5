#include "data/table_units.h"

#include "data/gaps.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

bool is_unit_of_knots(const char *cell) {
    return conversion_of(cell, UNIT_OF_HEIGHT).scale > 0 ||
           conversion_of(cell, UNIT_OF_TIME).scale > 0 ||
           (!strpbrk(cell, "/.") && (cell[0] < '0' || cell[0] > '9') &&
            find_zone(cell, &(double){0}));
}

/* Millimetres are spelled as the gaps of some buoys are. */
static const char *unit_in_cell(const char *cell) {
    cell += strspn(cell, "#([ ");
    if (!cell[strspn(cell, "-=_*.)] ")] || (is_gap_word(cell) && strcmp(cell, "mm") != 0))
        return "";
    return format_text("%.*s", (int)strcspn(cell, ")]"), cell);
}

bool take_row_of_units(text_table *table) {
    bool taken = false;
    for (int place = 0; place < table->width; place++) {
        const char *unit = unit_in_cell(table->cells[place]);
        const char *earlier = table->units[place];
        if (unit[0] && table->fixed_width == 0)
            table->units[place] = earlier[0] ? format_text("%s, %s", earlier, unit) : unit;
        taken |= unit[0] != '\0';
    }
    return taken;
}

static bool starts_word(const char *at) {
    return strchr("_ /.,-{<", at[-1]) ||
           (islower((unsigned char)at[-1]) && isupper((unsigned char)at[0]) &&
            islower((unsigned char)at[1]));
}

/* As in depth_ft, DepthFeet, Depth.ft., time/h and hours; or "" if the heading's last word is no
 * unit of that quantity. A short heading alone, such as d or h, is a name. */
static const char *unit_at_end(const char *heading, quantity kind) {
    int length = (int)strlen(heading);
    length -= length > 1 && strchr(".}>", heading[length - 1]);
    heading = format_text("%.*s", length, heading);
    const char *last = heading + length;
    while (last > heading && !starts_word(last))
        last--;
    if (*last <= '9' || (last == heading && strlen(last) < 3))
        return "";
    const bool varies = kind == UNIT_OF_TIME && parse_time_unit(last, false).varies;
    return varies || conversion_of(last, kind).scale > 0 ? last : "";
}

/* As in "hours since 2020-01-01" or time_days_since_2020-01-01; or "". */
static const char *unit_with_origin(const char *heading) {
    char *words = format_text("%.100s", heading);
    for (char *at = strchr(words, '_'); at; at = strchr(at, '_'))
        *at = ' ';
    const char *start = mentions(words, KEYS(" since "));
    while (start && start > words && start[-1] != ' ')
        start--;
    return start && parse_time_unit(start, false).seconds > 0 ? start : "";
}

static void check_for_unit(const text_table *table, quantity kind, const char *place,
                           const char *text) {
    if (kind == UNIT_OF_HEIGHT
            ? names_other_length(text)
            : kind == UNIT_OF_TIME && has_word(text, KEYS("minutes", "hours", "days")))
        pass_over((statement){table->file.path, NULL, text}, place,
                  format_text("'%s' is taken as %s; put its unit in brackets after the heading",
                              table->names[0], kind == UNIT_OF_HEIGHT ? "metres" : "seconds"));
}

static void check_notes(const text_table *table, quantity kind) {
    check_for_unit(table, kind, "unit in the heading", table->headings[table->places[0]]);
    text_file notes = {.rest = format_text("%s", table->notes)};
    while (next_line(&notes))
        if (mentions(notes.line, KEYS(table->names[0], "unit")) ||
            !strpbrk(notes.line, "0123456789"))
            check_for_unit(table, kind, "note", notes.line);
}

/* A column such as depth_unit could have another unit in each row. */
void check_columns_of_units(const text_table *table) {
    for (int place = 0; place < table->width; place++) {
        const char *heading = table->headings[place];
        const char *unit = table->cells[place];
        const bool is_of_ours =
            is_one_of(heading, KEYS("unit", "units")) ||
            (mentions(heading, KEYS("unit")) &&
             mentions(heading, KEYS(table->names[0], table->names[table->name_count - 1])));
        if (is_of_ours && differs_from_si(unit) && conversion_of(unit, UNIT_OF_HEIGHT).scale != 1)
            pass_over((statement){table->file.path, heading, unit}, "unit",
                      "a unit is read from brackets after the heading, or from a row below it");
    }
}

/* The end of a heading could be meant otherwise, as in depth_in, so its use is reported. */
static statement unit_of_knots(const text_table *table, quantity kind) {
    const char *heading = table->headings[table->places[0]];
    statement unit = {table->file.path, table->names[0], table->units[table->places[0]]};
    if (unit.text[0])
        return unit;
    unit.text = kind == UNIT_OF_TIME ? unit_with_origin(heading) : "";
    unit.text = unit.text[0] ? unit.text : unit_at_end(heading, kind);
    const double scale = conversion_of(unit.text, kind).scale;
    if (!unit.text[0])
        check_notes(table, kind);
    else if (scale > 0 && scale != 1)
        warn("%s: '%s' is taken to be in '%s', by its name", unit.path, heading, unit.text);
    return unit;
}

/* A case that has always spelled out the heading "t (months)" goes on running, with a warning. */
static lamina_status read_origin(const text_table *table, statement unit, series *result) {
    const time_unit found = parse_time_unit(unit.text, false);
    if (found.varies && !strstr(unit.name, unit.text))
        return REJECT(table->file.entry, "%s has its times in '%.40s', whose length varies",
                      unit.path, unit.text);
    result->dated = found.seconds > 0 && !isnan(found.origin.seconds);
    result->origin = result->dated ? found.origin.seconds : 0;
    if (found.since && !result->dated && !mentions(found.since, KEYS("start", "begin")))
        pass_over((statement){unit.path, unit.name, found.since}, "origin",
                  "it is no date as in 2020-01-31T12:00");
    return LAMINA_OK;
}

/* As in "m above bed". A depth counts down from z = 0, and z counts up. */
static void check_direction(statement unit, table_axis axis) {
    const bool is_contrary = axis == BY_DEPTH ? mentions(unit.text, KEYS("above", "positive up"))
                                              : mentions(unit.text, KEYS("below", "positive down"));
    if (is_contrary || mentions(unit.text, KEYS("bed", "bottom", "floor")))
        pass_over(unit, "level or direction",
                  axis == BY_DEPTH ? "`depth` counts down from z = 0" : "`z` counts up from 0");
}

lamina_status convert_knots(const text_table *table, table_axis axis, series *result) {
    if (result->dated)
        return LAMINA_OK;
    const quantity kind = axis == BY_TIME    ? UNIT_OF_TIME
                          : axis == BY_SIGMA ? UNIT_OF_SHARE
                                             : UNIT_OF_HEIGHT;
    statement unit = unit_of_knots(table, kind);
    if (axis == BY_TIME && is_one_of(unit.text, KEYS("UTC", "GMT")))
        unit.text = "";
    if (axis == BY_TIME)
        TRY(read_origin(table, unit, result));
    if (kind == UNIT_OF_HEIGHT)
        check_direction(unit, axis);
    const conversion by = apply_unit(unit, kind);
    for (int64_t i = 0; i < result->count; i++)
        result->knots[i] = (axis == BY_DEPTH ? -1 : 1) * (by.scale * result->knots[i] + by.offset);
    return LAMINA_OK;
}

/* A name that ends in _in is more often an inflow than inches. */
lamina_status convert_values(const text_table *table, wanted_unit wanted, series *result) {
    const int last = table->name_count - 1;
    const char *heading = table->headings[table->places[last]];
    statement unit = {table->file.path, table->names[last], table->units[table->places[last]]};
    if (!unit.text[0] && !ends_with(heading, "in"))
        unit.text = unit_at_end(heading, UNIT_OF_HEIGHT);
    return apply_value_unit(unit, wanted, result->count, result->values);
}
