#include "measure.h"

#include <malloc.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { ROUNDS = 9, CELLS_PER_ROUND = 3000000 };

void require(bool holds, const char *complaint) {
    if (holds)
        return;
    (void)fprintf(stderr, "%s\n", complaint);
    exit(EXIT_FAILURE);
}

void check(lamina_status status) {
    require(status == LAMINA_OK, lamina_error_message());
}

void *allocate(ptrdiff_t count, size_t size) {
    const size_t bytes = (size_t)count * size + 1;
    volatile char *memory = calloc(1, bytes);
    require(memory, "out of memory");
    for (size_t at = 0; memory && at < bytes; at += 4096)
        memory[at] = 0;
    return (void *)memory;
}

static double status_bytes(const char *key) {
    FILE *file = fopen("/proc/self/status", "r");
    require(file, "cannot read /proc/self/status");
    double bytes = 0;
    char line[256];
    while (fgets(line, sizeof line, file))
        if (strncmp(line, key, strlen(key)) == 0)
            bytes = 1024 * strtod(line + strlen(key), NULL);
    (void)fclose(file);
    return bytes;
}

double watch_memory(void) {
    malloc_trim(0);
    FILE *file = fopen("/proc/self/clear_refs", "w");
    require(file && fputs("5", file) >= 0 && fclose(file) == 0, "cannot reset the memory peak");
    return status_bytes("VmRSS:");
}

double memory_since(double watch) {
    return status_bytes("VmHWM:") - watch;
}

void report(const char *work, const char *unit, double figure, bound kind, double target) {
    const bool met = kind == AT_LEAST ? figure >= target : figure <= target;
    printf("  %-53s %7.2f%-7s target %s %-4g %s\n", work, figure, unit,
           kind == AT_LEAST ? ">=" : "<=", target, met ? "met" : "MISSED");
    (void)fflush(stdout);
}

static double processor_nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return 1e9 * (double)now.tv_sec + (double)now.tv_nsec;
}

static double time_round(contender who, double cells) {
    const int calls = 1 + (int)(CELLS_PER_ROUND / cells);
    const double started = processor_nanoseconds();
    for (int call = 0; call < calls; call++)
        who.run(who.context);
    return (processor_nanoseconds() - started) / (calls * cells);
}

race_times race(contender ours, contender theirs, double cells) {
    race_times best = {INFINITY, INFINITY};
    for (int round = 0; round < ROUNDS; round++) {
        best.ours = fmin(best.ours, time_round(ours, cells));
        best.theirs = fmin(best.theirs, time_round(theirs, cells));
    }
    return best;
}

static void report_race(const char *work, race_times times, bound kind, double target) {
    char line[128];
    (void)snprintf(line, sizeof line, "%-36s %6.2f ns, %5.2f", work, times.ours, times.theirs);
    report(line, kind == AT_LEAST ? "x speed" : "x time",
           kind == AT_LEAST ? times.theirs / times.ours : times.ours / times.theirs, kind, target);
}

void report_speed(const char *work, race_times times, double target) {
    report_race(work, times, AT_LEAST, target);
}

void report_time(const char *work, race_times times, double target) {
    report_race(work, times, AT_MOST, target);
}
