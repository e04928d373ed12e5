/* Serial instances before, during and after another component's MPI, which has no thread support.
 */
#include "testing.h"

#include <pthread.h>

enum { CELLS = 200, THREADS = 4 };

static const char *const solvers[] = {"columns", "multigrid", "layers"};

static _Thread_local bool is_main_thread;

/* Under plain MPI_Init, no other thread may call these. */
#define ONLY_ON_MAIN_THREAD(name, parameters, arguments)                                           \
    int name parameters {                                                                          \
        if (!is_main_thread)                                                                       \
            abort();                                                                               \
        return P##name arguments;                                                                  \
    }
ONLY_ON_MAIN_THREAD(MPI_Comm_dup, (MPI_Comm comm, MPI_Comm *newcomm), (comm, newcomm))
ONLY_ON_MAIN_THREAD(MPI_Comm_rank, (MPI_Comm comm, int *rank), (comm, rank))

/* A cosine on a ring of cells decays by a known factor. Returns whether it did. */
static bool decays(const char *solver) {
    const int64_t size[] = {CELLS, 1};
    double ones[CELLS], q[CELLS];
    char yaml[200];
    for (int i = 0; i < CELLS; i++) {
        ones[i] = 1;
        q[i] = cos(PI * i / 10);
    }
    (void)snprintf(yaml, sizeof yaml,
                   "{layers: {count: 1, thickness: 1}, solver: {preconditioner: %s},"
                   " fields: {q: {horizontal_diffusivity: 9}}}",
                   solver);
    lamina_mesh *mesh = NULL;
    lamina *instance = NULL;
    const bool failed =
        lamina_mesh_create_block(MPI_COMM_SELF, size, (int64_t[]){0, 0}, size, NULL, (int[]){1, 0},
                                 NULL, ones, ones, NULL, NULL, NULL, &mesh) ||
        lamina_init_string(mesh, yaml, &instance) || lamina_bind(instance, "q", q, 1, 1) ||
        lamina_step(instance, 1);
    lamina_finalize(&instance);
    lamina_mesh_destroy(&mesh);
    return !failed && fabs(q[0] - 1 / (1 + 18 * (1 - cos(PI / 10)))) < 1e-9;
}

static void check_without_mpi(void) {
    assert_true(decays("columns") && decays("multigrid"));
    assert_false(decays("layers"));
    assert_mentions(lamina_error_message(), "needs MPI");
}

TEST(coupled_steps_need_no_mpi) {
    lamina_mesh *mesh = NULL;
    assert_fails(lamina_mesh_create_columns(MPI_COMM_WORLD, 1, &mesh), LAMINA_BAD_ARGUMENT,
                 "MPI_Init|MPI_COMM_SELF");
    check_without_mpi();
}

static void *run_often(void *token) {
    for (int cycle = 0; cycle < 30; cycle++)
        if (!decays(solvers[cycle % 2]))
            return NULL;
    return token;
}

TEST(threads_need_no_thread_support_from_mpi) {
    pthread_t threads[THREADS];
    MPI_Init(NULL, NULL);
    assert_true(decays(solvers[2]));
    for (int t = 0; t < THREADS; t++)
        assert_int_equal(pthread_create(&threads[t], NULL, run_often, threads), 0);
    for (int t = 0; t < THREADS; t++) {
        void *well = NULL;
        assert_true(pthread_join(threads[t], &well) == 0 && well);
    }
}

TEST(coupled_steps_outlive_mpi) {
    MPI_Finalize();
    check_without_mpi();
}

int main(void) {
    const struct CMUnitTest tests[] = {T(coupled_steps_need_no_mpi),
                                       T(threads_need_no_thread_support_from_mpi),
                                       T(coupled_steps_outlive_mpi)};
    is_main_thread = true;
    return run_suite(tests, COUNT(tests), false);
}
