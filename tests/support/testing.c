#include "testing.h"

const char *const vertical_schemes[5] = {"monotone", "consistent", "compact", "lumped",
                                         "high-order"};

void fail_test(const char *reason, const char *file, int line) {
    print_error("%s\n", reason);
    _fail(file, line);
}

int world_rank(void) {
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    return rank;
}

int world_size(void) {
    int size = 0;
    MPI_Comm_size(MPI_COMM_WORLD, &size);
    return size;
}

int run_suite(const struct CMUnitTest *tests, int count, bool with_mpi) {
    if (with_mpi)
        MPI_Init(NULL, NULL);
    cmocka_set_test_filter(getenv("LAMINA_TEST_FILTER"));
    const int failures = _cmocka_run_group_tests("lamina", tests, (size_t)count, NULL, NULL);
    if (with_mpi && failures > 0 && world_size() > 1)
        MPI_Abort(MPI_COMM_WORLD, EXIT_FAILURE);
    if (with_mpi)
        MPI_Finalize();
    return failures > 0;
}
