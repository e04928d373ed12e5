/* A progress bar on standard error, drawn only if that is a terminal. */
#ifndef DRIVER_COMMANDS_PROGRESS_H
#define DRIVER_COMMANDS_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    bool shown;
    int64_t total;
    double started, drawn;
} progress;

progress start_progress(bool wanted, int64_t total);
void update_progress(progress *bar, int64_t done);

/* Clears the line. */
void end_progress(const progress *bar);

#endif
