#include "data/series.h"

#include <math.h>

static double direction_of(const series *table) {
    return table->count > 1 && table->knots[1] < table->knots[0] ? -1 : 1;
}

int64_t find_disorder(const series *table) {
    for (int64_t i = 1; i < table->count; i++)
        if (!(direction_of(table) * (table->knots[i] - table->knots[i - 1]) > 0))
            return i;
    return 0;
}

double interpolate(const series *table, double at, int64_t column) {
    int64_t low = 0;
    int64_t high = table->count - 1;
    while (high - low > 1) {
        const int64_t middle = (low + high) / 2;
        *(direction_of(table) * (at - table->knots[middle]) < 0 ? &high : &low) = middle;
    }
    const double share =
        high > low ? (at - table->knots[low]) / (table->knots[high] - table->knots[low]) : 0;
    const double first = table->values[low * table->width + column];
    const double second = table->values[high * table->width + column];
    return share <= 0 ? first : share >= 1 ? second : first + share * (second - first);
}
