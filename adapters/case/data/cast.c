#include "data/cast.h"

#include <math.h>

/* The highest row from `first` to `last`, or with a `sign` of -1 the lowest. */
static int64_t find_extreme(const double *z, int64_t first, int64_t last, double sign) {
    int64_t found = first;
    for (int64_t row = first; row <= last; row++)
        found = sign * z[row] > sign * z[found] ? row : found;
    return found;
}

int64_t find_leap(const series *profile) {
    const double *z = profile->knots;
    const int64_t last = profile->count - 1;
    const double span = z[find_extreme(z, 0, last, 1)] - z[find_extreme(z, 0, last, -1)];
    for (int64_t row = 2; row < last; row++) {
        const double step = z[row] - z[row - 1];
        if (fabs(step) > span / 2 && step * (z[row - 1] - z[row - 2]) < 0 &&
            step * (z[row + 1] - z[row]) < 0)
            return row;
    }
    return 0;
}

/* The way down meets water that the instrument has not stirred, so it is taken unless it is short.
 */
bool keep_one_way(series *profile) {
    double *z = profile->knots;
    const int64_t bottom = find_extreme(z, 0, profile->count - 1, -1);
    const int64_t before = find_extreme(z, 0, bottom, 1);
    const int64_t after = find_extreme(z, bottom, profile->count - 1, 1);
    const bool down = z[before] - z[bottom] >= (z[after] - z[bottom]) / 2;
    int64_t kept = 0;
    for (int64_t row = down ? before : bottom; row <= (down ? bottom : after); row++) {
        if (kept > 0 && (down ? z[row] >= z[kept - 1] : z[row] <= z[kept - 1]))
            continue;
        z[kept] = z[row];
        profile->values[kept++] = profile->values[row];
    }
    profile->count = kept;
    return down;
}
