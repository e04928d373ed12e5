/* The horizontal dimensions of a mesh in its file, and which of their places are read. */
#ifndef CASE_BASE_PLANE_H
#define CASE_BASE_PLANE_H

#include <stdint.h>

/* Evenly spaced places along a dimension, which start again from 0 at `period`. */
typedef struct {
    int64_t first, count, step, period;
} span;

static inline int64_t place_at(span along, int64_t i) {
    return (along.first + i * along.step) % along.period;
}

/* One or two dimensions; of two, the first runs along a row. */
typedef struct {
    const char *dimensions[2];
    span spans[2]; /* of two, the places that are read; only the first may start again */
} plane;

static inline int64_t count_places(plane on) {
    return on.spans[0].count * on.spans[1].count;
}

#endif
