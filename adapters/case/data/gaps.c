#include "data/gaps.h"

#include <math.h>

bool is_gap_word(const char *cell) {
    return is_one_of(cell, KEYS("", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "nd",
                                "missing", "-", "--", "---", "mm"));
}

/* Sea-Bird's, the least 2-byte integers, and huge numbers. */
static bool is_fill_value(double value) {
    return value == -9.99e-29 || value == -32767 || value == -32768 || fabs(value) >= 1e20;
}

/* Such as -99, 999, -999.9 and 9999.99. */
static bool is_all_nines(double value) {
    const double size = fabs(value);
    if (size < (value < 0 ? 99 : 999))
        return false;
    const double short_by = pow(10, ceil(log10(size))) - size;
    return short_by > 5e-7 && short_by <= 1 && fabs(remainder(log10(short_by), 1)) < 1e-3;
}

static bool is_suspect(double value) {
    return is_fill_value(value) || is_all_nines(value);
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

/* 999 may be a pressure or a density, so a suspect counts only beyond twice the others' range. */
lamina_status mark_gaps(const lamina_entry *listed, int64_t count, double *values) {
    if (listed)
        return mark_listed(listed, count, values);
    double low = 0;
    double high = 0;
    for (int64_t at = 0; at < count; at++) {
        low = is_suspect(values[at]) ? low : fmin(low, values[at]);
        high = is_suspect(values[at]) ? high : fmax(high, values[at]);
    }
    for (int64_t at = 0; at < count; at++)
        if (is_suspect(values[at]) && (values[at] < 2 * low || values[at] > 2 * high))
            values[at] = NAN;
    return LAMINA_OK;
}

void mark_gaps_in_coordinate(int64_t count, double *values) {
    bool positive = false;
    for (int64_t at = 0; at < count; at++) {
        if (values[at] < 0 && !is_suspect(values[at]))
            return;
        positive |= values[at] > 0;
    }
    for (int64_t at = 0; positive && at < count; at++)
        values[at] = values[at] < 0 ? NAN : values[at];
}
