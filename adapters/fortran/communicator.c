/* The mesh constructors for a Fortran communicator, whose C type Fortran cannot declare. */
#include "communicator.h"

#include <limits.h>

enum { SERIAL = -INT_MAX }; /* LAMINA_SERIAL */

/* Converting a handle would abort unless MPI runs; the library says so by status instead. */
MPI_Comm lm_communicator_of(int handle) {
    int started = 0;
    int finished = 0;
    MPI_Initialized(&started);
    MPI_Finalized(&finished);
    if (handle == SERIAL)
        return MPI_COMM_SELF;
    return started && !finished ? MPI_Comm_f2c(handle) : MPI_COMM_WORLD;
}

LAMINA_API lamina_status lamina_fortran_columns(int comm, int64_t count, lamina_mesh **mesh) {
    return lamina_mesh_create_columns(lm_communicator_of(comm), count, mesh);
}

LAMINA_API lamina_status lamina_fortran_elements(int comm, int64_t count, const int64_t *ids,
                                                 const double *x, const double *y,
                                                 lamina_shape shape, int64_t element_count,
                                                 const int64_t *nodes, lamina_mesh **mesh) {
    return lamina_mesh_create_elements(lm_communicator_of(comm), count, ids, x, y, shape,
                                       element_count, nodes, mesh);
}

LAMINA_API lamina_status lamina_fortran_cells(int comm, int64_t count, const int64_t *ids,
                                              const double *x, const double *y, const double *areas,
                                              int64_t face_count, const int64_t *cells,
                                              const double *lengths, const double *distances,
                                              lamina_mesh **mesh) {
    return lamina_mesh_create_cells(lm_communicator_of(comm), count, ids, x, y, areas, face_count,
                                    cells, lengths, distances, mesh);
}

LAMINA_API lamina_status lamina_fortran_block(int comm, const int64_t *total, const int64_t *first,
                                              const int64_t *count, const int *halo,
                                              const int *periodic, const int *mask,
                                              const double *dx, const double *dy,
                                              const double *areas, const double *x, const double *y,
                                              lamina_mesh **mesh) {
    return lamina_mesh_create_block(lm_communicator_of(comm), total, first, count, halo, periodic,
                                    mask, dx, dy, areas, x, y, mesh);
}
