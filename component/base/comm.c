#include "base/comm.h"

#include <stdio.h>

lamina_status lm_mpi(int code) {
    if (code == MPI_SUCCESS)
        return LAMINA_OK;
    char text[MPI_MAX_ERROR_STRING] = "";
    int length = 0;
    MPI_Error_string(code, text, &length);
    return LM_FAIL(LAMINA_DEPENDENCY_FAILED, "MPI failed: %s", text);
}

static bool mpi_finished(void) {
    int finished = 0;
    MPI_Finalized(&finished);
    return finished;
}

static lamina_status check_not_finished(void) {
    return mpi_finished() ? LM_REFUSE("call Lamina before MPI_Finalize") : LAMINA_OK;
}

lamina_status lm_comm_usable(const lm_comm *comm) {
    return comm->handle == MPI_COMM_NULL ? LAMINA_OK : check_not_finished();
}

static bool mpi_started(void) {
    int started = 0;
    MPI_Initialized(&started);
    return started;
}

bool lm_mpi_is_running(void) {
    return mpi_started() && !mpi_finished();
}

lamina_status lm_comm_open(MPI_Comm parent, lm_comm *comm) {
    *comm = (lm_comm){.handle = MPI_COMM_NULL, .size = parent == MPI_COMM_SELF};
    if (comm->size == 1)
        return LAMINA_OK;
    if (!mpi_started())
        return LM_REFUSE("call MPI_Init first, or pass MPI_COMM_SELF (Fortran: "
                         "LAMINA_SERIAL) to do without MPI");
    LM_TRY(check_not_finished());
    if (parent == MPI_COMM_NULL)
        return LM_REFUSE("the communicator is MPI_COMM_NULL");
    int joins_two_groups = 0;
    LM_TRY(lm_mpi(MPI_Comm_test_inter(parent, &joins_two_groups)));
    if (joins_two_groups)
        return LM_REFUSE("the communicator is an intercommunicator; pass one "
                         "group's, or join them with MPI_Intercomm_merge");
    LM_TRY(lm_mpi(MPI_Comm_dup(parent, &comm->handle)));
    MPI_Comm_set_errhandler(comm->handle, MPI_ERRORS_RETURN);
    MPI_Comm_rank(comm->handle, &comm->rank);
    MPI_Comm_size(comm->handle, &comm->size);
    return LAMINA_OK;
}

lamina_status lm_comm_copy(const lm_comm *parent, lm_comm *comm) {
    *comm = *parent;
    return parent->handle == MPI_COMM_NULL ? LAMINA_OK : lm_comm_open(parent->handle, comm);
}

void lm_comm_close(lm_comm *comm) {
    if (comm->size > 0 && comm->handle != MPI_COMM_NULL && !mpi_finished())
        MPI_Comm_free(&comm->handle);
    comm->size = 0;
}

static lamina_status reduce(const lm_comm *comm, void *values, int count, MPI_Datatype type,
                            MPI_Op operation) {
    if (comm->size == 1)
        return LAMINA_OK;
    return lm_mpi(MPI_Allreduce(MPI_IN_PLACE, values, count, type, operation, comm->handle));
}

lamina_status lm_comm_first_failure(const lm_comm *comm, lamina_status status) {
    int first = status == LAMINA_OK ? comm->size : comm->rank;
    LM_TRY(reduce(comm, &first, 1, MPI_INT, MPI_MIN));
    if (first == comm->size || comm->size == 1)
        return status;
    struct {
        lamina_status status;
        char message[LM_MESSAGE_SIZE];
    } failure = {.status = status};
    (void)snprintf(failure.message, sizeof failure.message, "%s", lamina_error_message());
    LM_TRY(lm_mpi(MPI_Bcast(&failure, (int)sizeof failure, MPI_BYTE, first, comm->handle)));
    return LM_FAIL(failure.status, "%s", failure.message);
}

lamina_status lm_comm_max(const lm_comm *comm, double *values, int count) {
    return reduce(comm, values, count, MPI_DOUBLE, MPI_MAX);
}

lamina_status lm_comm_any(const lm_comm *comm, bool *flag) {
    return reduce(comm, flag, 1, MPI_C_BOOL, MPI_LOR);
}

lamina_status lm_comm_same(const lm_comm *comm, double value, bool *same) {
    double range[2] = {value, -value};
    LM_TRY(lm_comm_max(comm, range, 2));
    *same = range[0] == -range[1];
    return LAMINA_OK;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is MPI's */
static void add_sums(void *input, void *output, int *count, MPI_Datatype *type) {
    (void)type;
    const lm_sum *terms = input;
    lm_sum *sums = output;
    for (int i = 0; i < *count; i++) {
        sums[i].low += terms[i].low;
        lm_sum_add(&sums[i], terms[i].high);
    }
}

lamina_status lm_comm_sum(const lm_comm *comm, lm_sum *sums, int count) {
    if (comm->size == 1)
        return LAMINA_OK;
    MPI_Op operation = MPI_OP_NULL;
    LM_TRY(lm_mpi(MPI_Op_create(add_sums, 1, &operation)));
    /* A complex number is the predefined type that keeps two doubles together. */
    const lamina_status status = reduce(comm, sums, count, MPI_C_DOUBLE_COMPLEX, operation);
    MPI_Op_free(&operation);
    return status;
}

lamina_status lm_comm_offset(const lm_comm *comm, int64_t count, int64_t *offset, int64_t *total) {
    *offset = count;
    if (comm->size > 1)
        LM_TRY(lm_mpi(MPI_Scan(&count, offset, 1, MPI_INT64_T, MPI_SUM, comm->handle)));
    *offset -= count;
    *total = count;
    return reduce(comm, total, 1, MPI_INT64_T, MPI_SUM);
}
