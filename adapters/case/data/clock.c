/* The times of series, set against the run's. */
#include "data/data.h"

#include <math.h>

/* As seconds since 1970, these span 1973 to 5138. */
#define FIRST_EPOCH 1e8
#define LAST_EPOCH 1e11

static double earliest(const series *table) {
    return fmin(table->knots[0], table->knots[table->count - 1]);
}

/* Such as 2020013112, which is also a second of the year 2034. */
static bool has_packed_dates(const series *table) {
    for (int64_t i = 0; i < table->count; i++) {
        const double digits = table->knots[i];
        if (digits < 19e8 || digits > 21e8 || fmod(digits, 1e6) >= 13e4 ||
            fmod(digits, 1e4) >= 3200 || fmod(digits, 100) > 24)
            return false;
    }
    return table->count > 1;
}

/* Large plain numbers are seconds since 1970, unless a long run has come that far. */
static lamina_status find_epochs(datum *item, bool has_start, double first_time) {
    series *table = &item->table;
    if (table->dated || earliest(table) < FIRST_EPOCH ||
        (!has_start && earliest(table) <= first_time))
        return LAMINA_OK;
    if (earliest(table) > LAST_EPOCH || has_packed_dates(table))
        return REJECT(item->entry,
                      "the time %.0f is no count of seconds; write dates as in 2020-01-31T12:00",
                      table->knots[0]);
    table->dated = true;
    return LAMINA_OK;
}

static lamina_status read_start(const lamina_entry *start, double *seconds) {
    date given;
    if (parse_date(lamina_entry_text(start), &given)) {
        *seconds = given.seconds;
        return LAMINA_OK;
    }
    if (lamina_entry_number(start, seconds) == LAMINA_OK)
        return LAMINA_OK;
    return REJECT(start, "expected a date as in 2020-01-31T12:00, or seconds since 1970");
}

static void shift(series *table, double origin) {
    for (int64_t i = 0; i < table->count; i++)
        table->knots[i] += table->origin - origin;
    table->origin = origin;
}

/* Without a start, each dated series starts the run at its own first time. */
lamina_status set_clocks(data_table *table, const lamina_entry *start, double first_time) {
    double origin = 0;
    if (start)
        TRY(read_start(start, &origin));
    const datum *other = NULL;
    for (datum *item = table->items; item < table->items + table->count; item++) {
        series *times = &item->table;
        const bool is_table = lamina_entry_find(item->entry, "csv") != NULL;
        if (item->argument == &table->t)
            TRY(find_epochs(item, start, first_time));
        if (start && times->dated && isnan(times->origin))
            return REJECT(item->entry,
                          "to be set against case.time.start, its times need a unit such as "
                          "'hours since 2020-01-01', and the standard calendar");
        if (!times->dated || isnan(times->origin))
            continue;
        if (start || is_table)
            shift(times, start ? origin : times->origin + times->first_row);
        if (other && fabs(other->table.origin - times->origin) > 1)
            warn("'%s' and '%s' start %g s apart, and each is taken to start the run; set "
                 "case.time.start",
                 other->name, item->name, fabs(other->table.origin - times->origin));
        other = item;
    }
    return LAMINA_OK;
}

lamina_status check_period(const data_table *table, double start, double end) {
    for (const datum *item = table->items; item < table->items + table->count; item++) {
        if (!item->used || item->argument != &table->t)
            continue;
        const double *knots = item->table.knots;
        const double first = fmin(knots[0], knots[item->table.count - 1]);
        const double last = fmax(knots[0], knots[item->table.count - 1]);
        if (start < first || end > last + 1e-12 * fabs(last))
            return REJECT(item->entry, "the series covers %g to %g s, and the run %g to %g s",
                          first, last, start, end);
    }
    return LAMINA_OK;
}
