#include "measure.h"

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

void require(bool holds, const char *complaint) {
    if (holds)
        return;
    (void)fprintf(stderr, "%s\n", complaint);
    MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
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
    printf("  %-52s %7.2f%-6s target %s %-4g %s\n", work, figure, unit,
           kind == AT_LEAST ? ">=" : "<=", target, met ? "met" : "MISSED");
    (void)fflush(stdout);
}
