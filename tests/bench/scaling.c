/* The coupled step against itself: on two ranks, and with ten times the columns or the layers. */
#include "problems.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

enum { STEPS = 5, SMALL = 99, LARGE = 315, FEW = 20 }; /* 100^2 and 316^2 columns */

typedef struct {
    double seconds, bytes, unknowns;
} cost;

static cost measure(MPI_Comm comm, int cells, int layers, double stiffness) {
    problem ocean = open_ocean(comm, cells, layers, stiffness, "auto");
    cost best = {.seconds = INFINITY, .unknowns = (cells + 1.0) * (cells + 1.0) * layers};
    for (int step = 0; step < STEPS; step++)
        best.seconds = fmin(best.seconds, step_ocean(&ocean));
    best.bytes = memory_since(ocean.watch);
    close_problem(&ocean);
    return best;
}

/* A rank that spun while it waited would slow the one that is timed. */
static void sleep_until_all_arrive(void) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(MPI_COMM_WORLD, &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && !done;)
        nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
}

static cost measure_growth(double stiffness) {
    const cost small = measure(MPI_COMM_SELF, SMALL, FEW, stiffness);
    const cost deep = measure(MPI_COMM_SELF, SMALL, 10 * FEW, stiffness);
    const cost wide = measure(MPI_COMM_SELF, LARGE, FEW, stiffness);
    printf("Ocean step, kh dt / dx^2 = %g, from 10,000 columns x %d layers: %.0f ns an unknown\n",
           stiffness, FEW, 1e9 * small.seconds / small.unknowns);
    report("10 times the columns: time", "x", wide.seconds / small.seconds, AT_MOST, 12);
    report("10 times the columns: memory", "x", wide.bytes / small.bytes, AT_MOST, 12);
    report("10 times the layers: time", "x", deep.seconds / small.seconds, AT_MOST, 12);
    report("10 times the layers: memory", "x", deep.bytes / small.bytes, AT_MOST, 12);
    report("memory an unknown, with 10 times the columns", " bytes", wide.bytes / wide.unknowns,
           AT_MOST, 600);
    return wide;
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    require(size == 2, "this benchmark runs on 2 ranks");
    const double stiffnesses[] = {0.5, 50};
    for (int i = 0; i < 2; i++) {
        const cost alone = rank == 0 ? measure_growth(stiffnesses[i]) : (cost){0};
        sleep_until_all_arrive();
        const cost both = measure(MPI_COMM_WORLD, LARGE, FEW, stiffnesses[i]);
        if (rank == 0)
            report("2 ranks against 1, with 10 times the columns", "x",
                   alone.seconds / both.seconds, AT_LEAST, 1.7);
    }
    MPI_Finalize();
    return EXIT_SUCCESS;
}
