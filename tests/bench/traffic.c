/* What a step asks of the network as ranks are added, counted through MPI's profiling interface. */
#include "problems.h"

#include <stdio.h>
#include <stdlib.h>

enum { MESSAGES, BYTES, REDUCTIONS, KINDS };
static long counts[KINDS];

int MPI_Isend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request *request) {
    int size = 0;
    MPI_Type_size(datatype, &size);
    counts[MESSAGES]++;
    counts[BYTES] += (long)count * size;
    return PMPI_Isend(buf, count, datatype, dest, tag, comm, request);
}

int MPI_Allreduce(const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
                  MPI_Comm comm) {
    counts[REDUCTIONS]++;
    return PMPI_Allreduce(sendbuf, recvbuf, count, datatype, op, comm);
}

/* The first step also builds what later ones keep, so the second is counted. */
static void count_step(MPI_Comm comm, int ranks, double stiffness) {
    problem ocean = open_ocean(comm, 159, 20, stiffness, "auto");
    step_ocean(&ocean);
    for (int kind = 0; kind < KINDS; kind++)
        counts[kind] = 0;
    step_ocean(&ocean);
    long most[KINDS];
    MPI_Reduce(counts, most, KINDS, MPI_LONG, MPI_MAX, 0, comm);
    int rank = 0;
    MPI_Comm_rank(comm, &rank);
    if (rank == 0)
        printf("  %12g %5d %10d %10ld %8ld %9ld\n", stiffness, ranks, iterations_in(&ocean),
               most[REDUCTIONS], most[MESSAGES], most[BYTES] / 1000);
    close_problem(&ocean);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    if (rank == 0)
        printf("Ocean step, 25,600 columns x 20 layers: the busiest rank's traffic\n"
               "  kh dt / dx^2 ranks iterations reductions messages kilobytes\n");
    const double stiffnesses[] = {0, 0.5, 50};
    for (int i = 0; i < 3; i++) {
        for (int ranks = 1; ranks <= size; ranks *= 4) {
            MPI_Comm comm = MPI_COMM_NULL;
            MPI_Comm_split(MPI_COMM_WORLD, rank < ranks ? 0 : MPI_UNDEFINED, rank, &comm);
            if (comm == MPI_COMM_NULL)
                continue;
            count_step(comm, ranks, stiffnesses[i]);
            MPI_Comm_free(&comm);
        }
    }
    MPI_Finalize();
    return EXIT_SUCCESS;
}
