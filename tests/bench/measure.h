/* What the benchmarks share. They stop at the first thing that goes wrong. */
#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include "lamina.h"

#include <stdbool.h>

void require(bool holds, const char *complaint);
void check(lamina_status status);

/* Zeroed, and already resident. */
void *allocate(ptrdiff_t count, size_t size);

/* The most bytes that were resident since the watch began, above those at that time. Linux only. */
double watch_memory(void);
double memory_since(double watch);

typedef enum { AT_LEAST, AT_MOST } bound;

/* One line: what was measured, the figure, and whether it meets its target. */
void report(const char *work, const char *unit, double figure, bound kind, double target);

typedef struct {
    void (*run)(void *context);
    void *context;
} contender;

/* Processor nanoseconds a cell. */
typedef struct {
    double ours, theirs;
} race_times;

/* The best of several rounds, in which the two take turns. */
race_times race(contender ours, contender theirs, double cells);

/* Our speed over theirs, or our time over theirs. */
void report_speed(const char *work, race_times times, double target);
void report_time(const char *work, race_times times, double target);

#endif
