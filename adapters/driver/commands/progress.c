#include "commands/progress.h"

#include <inttypes.h>
#include <mpi.h>
#include <stdio.h>
#include <unistd.h>

#define REDRAW_SECONDS 0.1

progress start_progress(bool wanted, int64_t total) {
    return (progress){wanted && isatty(STDERR_FILENO), total, MPI_Wtime(), -1};
}

void update_progress(progress *bar, int64_t done) {
    static const char filled[] = "##############################";
    const int width = (int)sizeof filled - 1;
    if (!bar->shown || done == 0)
        return;
    const double elapsed = MPI_Wtime() - bar->started;
    if (elapsed - bar->drawn < REDRAW_SECONDS)
        return;
    bar->drawn = elapsed;
    (void)fprintf(stderr, "\r[%-*.*s] step %" PRId64 " of %" PRId64 ", %.0f s left\033[K", width,
                  (int)(width * done / bar->total), filled, done, bar->total,
                  elapsed * (double)(bar->total - done) / (double)done);
}

void end_progress(const progress *bar) {
    if (bar->shown)
        (void)fputs("\r\033[K", stderr);
}
