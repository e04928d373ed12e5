#include "data/gaps.h"

#include "base/stated.h"
#include "base/text_input.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool is_gap_word(const char *cell) {
    return is_one_of(cell, KEYS("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "nd",
                                "missing", "-", "--", "---", "mm", "<na>", "nat", ".", "?")) ||
           !cell[strspn(cell, "*")];
}

#define SEABIRD_FLAG (-9.99e-29)

/* Sea-Bird's, the least 2-byte integers, and huge numbers. */
static bool is_fill_value(double value) {
    return value == SEABIRD_FLAG || value == -32767 || value == -32768 || fabs(value) >= 1e20;
}

/* Such as -9, 99, -999.9 and 9999.99. */
static bool is_all_nines(double value) {
    const double size = fabs(value);
    if (size < 9)
        return false;
    const double short_by = pow(10, ceil(log10(size))) - size;
    return short_by > 5e-7 && short_by <= 1 && fabs(remainder(log10(short_by), 1)) < 1e-3;
}

static bool is_suspect(double value) {
    return is_fill_value(value) || (is_all_nines(value) && (value <= -99 || value > 99));
}

static lamina_status mark_listed(const lamina_entry *listed, int64_t count, double *values) {
    const bool is_list = lamina_entry_kind_of(listed) == LAMINA_LIST;
    for (int i = 0; i < (is_list ? lamina_entry_count(listed) : 1); i++) {
        double mark = 0;
        TRY(lamina_entry_number(is_list ? lamina_entry_at(listed, i) : listed, &mark));
        for (int64_t at = 0; at < count; at++)
            values[at] = values[at] == mark ? NAN : values[at];
    }
    return LAMINA_OK;
}

typedef struct {
    double low, high; /* taken from zero */
    int64_t count;
} range;

static bool is_far(range others, double value) {
    return value < 2 * others.low || value > 2 * others.high;
}

static range range_without(bool (*leaves_out)(double), int64_t count, const double *values) {
    range found = {0};
    for (int64_t at = 0; at < count; at++)
        if (!isnan(values[at]) && !leaves_out(values[at]))
            found =
                (range){fmin(found.low, values[at]), fmax(found.high, values[at]), found.count + 1};
    return found;
}

/* Where all are suspects, as in a lake of density 999.9, the least above zero is a true value. */
static range range_of_true_values(int64_t count, const double *values) {
    const range plain = range_without(is_suspect, count, values);
    double least = INFINITY;
    for (int64_t at = 0; plain.count == 0 && at < count; at++)
        least = values[at] > 0 ? fmin(least, values[at]) : least;
    return least < INFINITY ? (range){0, least, 1} : plain;
}

/* Archives also mark gaps by -777, -888 or -8888. */
static bool is_one_digit_repeated(double value) {
    return value < -100 && value > -1e4 && fmod(value, value > -1e3 ? 111 : 1111) == 0;
}

static bool is_doubtful(double value) {
    return is_fill_value(value) || is_one_digit_repeated(value) ||
           (is_all_nines(value) && value != 9);
}

/* Smaller nines, such as -9 and 99, are too often true to be dropped. */
static void check_kept(const char *path, const char *name, int64_t count, const double *values) {
    const range others = range_without(is_doubtful, count, values);
    for (int64_t at = 0; at < count; at++) {
        if (is_doubtful(values[at]) && is_far(others, values[at])) {
            warn("%s: %g under '%s' is taken as a value; `missing` says which numbers mark gaps",
                 path, values[at], name);
            return;
        }
    }
}

/* 999 may be a pressure or a density, so a suspect counts only beyond twice the others' range. Nor
 * is 99.9 far from zeros alone: it may be a percentage. */
lamina_status mark_gaps(const lamina_entry *listed, const char *path, const char *name,
                        int64_t count, double *values) {
    if (listed)
        return mark_listed(listed, count, values);
    range others = range_of_true_values(count, values);
    others.high = others.high == 0 && others.low == 0 ? 50 : others.high;
    double first = NAN;
    for (int64_t at = 0; others.count > 0 && at < count; at++) {
        if (values[at] == SEABIRD_FLAG || (is_suspect(values[at]) && is_far(others, values[at]))) {
            first = isnan(first) ? values[at] : first;
            values[at] = NAN;
        }
    }
    if (!isnan(first))
        warn("%s: %g under '%s' is taken as a gap; `missing` says which numbers mark gaps", path,
             first, name);
    check_kept(path, name, count, values);
    return LAMINA_OK;
}

void check_noted_gaps(const char *path, const char *notes, int64_t count, const double *values) {
    text_file lines = {.rest = format_text("%s", notes)};
    while (next_line(&lines)) {
        const char *word = mentions(
            lines.line, KEYS("missing", "nodata", "no data", "no_data", "fill", "bad", "null"));
        const char *digits = word ? strpbrk(word, "0123456789") : NULL;
        const double mark = digits ? strtod(digits - (digits[-1] == '-'), NULL) : NAN;
        int64_t at = 0;
        while (digits && at < count && values[at] != mark)
            at++;
        if (digits && at < count)
            pass_over((statement){path, NULL, lines.line}, "note",
                      format_text("%g is taken as a value; `missing` says which numbers mark gaps",
                                  mark));
    }
}

/* A gauge in the air may read a little below zero. */
void mark_gaps_in_coordinate(int64_t count, double *values) {
    const range plain = range_without(is_suspect, count, values);
    bool positive = false;
    for (int64_t at = 0; at < count; at++)
        positive |= values[at] > 0;
    for (int64_t at = 0; positive && plain.low >= -plain.high / 2 && at < count; at++)
        values[at] = values[at] < 0 && is_suspect(values[at]) && is_far(plain, values[at])
                         ? NAN
                         : values[at];
}
