/* Lamina inside a host: what it leaves as it found, and what it shares. */
#define _GNU_SOURCE /* NOLINT: for feenableexcept */
#include "command.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <fenv.h>
#include <locale.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { COLUMNS = 24, LAYERS = 2, CELLS = COLUMNS * LAYERS };

static const char *const solvers[] = {"columns", "multigrid", "layers"};

/* Communicators and operations that are made and not yet freed, by MPI's profiling interface. */
static atomic_int handles;

int MPI_Comm_dup(MPI_Comm comm, MPI_Comm *newcomm) {
    handles++;
    return PMPI_Comm_dup(comm, newcomm);
}

int MPI_Comm_split(MPI_Comm comm, int color, int key, MPI_Comm *newcomm) {
    handles += color != MPI_UNDEFINED;
    return PMPI_Comm_split(comm, color, key, newcomm);
}

int MPI_Comm_free(MPI_Comm *comm) {
    handles--;
    return PMPI_Comm_free(comm);
}

int MPI_Op_create(MPI_User_function *function, int commute, MPI_Op *op) {
    handles++;
    return PMPI_Op_create(function, commute, op);
}

int MPI_Op_free(MPI_Op *op) {
    handles--;
    return PMPI_Op_free(op);
}

int MPI_Type_commit(MPI_Datatype *type) {
    handles++;
    return PMPI_Type_commit(type);
}

int MPI_Type_free(MPI_Datatype *type) {
    handles--;
    return PMPI_Type_free(type);
}

/* A row of cells on each rank, all dry on the second. It makes no assertion, so threads may run it.
 */
typedef struct {
    MPI_Comm comm;
    const char *solver;
    lamina *instance;
    double h[CELLS], q[2][CELLS];
} channel;

static channel new_channel(MPI_Comm comm, const char *solver) {
    channel made = {.comm = comm, .solver = solver};
    int rank = 0;
    MPI_Comm_rank(comm, &rank);
    for (int at = 0; at < CELLS; at++) {
        made.h[at] = rank == 1 ? 0 : 0.5 + at % 3;
        made.q[0][at] = made.q[1][at] = at % 7;
    }
    return made;
}

static bool start(channel *self) {
    char yaml[256];
    double widths[COLUMNS];
    int rank = 0;
    int size = 0;
    MPI_Comm_rank(self->comm, &rank);
    MPI_Comm_size(self->comm, &size);
    for (int i = 0; i < COLUMNS; i++)
        widths[i] = 1;
    (void)snprintf(yaml, sizeof yaml,
                   "{layers: {count: 2, thickness: h}, solver: {preconditioner: %s}, fields: {"
                   "a: {vertical_diffusivity: 0.25}, b: {vertical_diffusivity: 0.1, "
                   "horizontal_diffusivity: 1.5}}}",
                   self->solver);
    lamina_mesh *mesh = NULL;
    const bool failed =
        lamina_mesh_create_block(self->comm, (int64_t[]){COLUMNS, size}, (int64_t[]){0, rank},
                                 (int64_t[]){COLUMNS, 1}, NULL, NULL, NULL, widths, widths, NULL,
                                 NULL, NULL, &mesh) ||
        lamina_init_string(mesh, yaml, &self->instance) ||
        lamina_bind(self->instance, "h", self->h, LAYERS, 1) ||
        lamina_bind(self->instance, "a", self->q[0], LAYERS, 1) ||
        lamina_bind(self->instance, "b", self->q[1], LAYERS, 1);
    lamina_mesh_destroy(&mesh);
    return !failed;
}

static bool run(channel *self, int steps) {
    bool well = start(self);
    for (int step = 0; well && step < steps; step++)
        well = lamina_step(self->instance, 0.5) == LAMINA_OK;
    lamina_finalize(&self->instance);
    return well;
}

TEST(traps_rounding_locale_and_signals_stay_and_change_nothing) {
    assert_int_equal(setenv("LOCPATH", BINARY_DIR, 1), 0);
    for (int s = 0; s < COUNT(solvers); s++) {
        channel strict = new_channel(MPI_COMM_WORLD, solvers[s]);
        channel plain = strict;
        struct sigaction before[SIGSYS];
        struct sigaction after;
        for (int number = 1; number < SIGSYS; number++)
            sigaction(number, NULL, &before[number]);
        assert_non_null(setlocale(LC_NUMERIC, "comma"));
        feclearexcept(FE_ALL_EXCEPT);
        fesetround(FE_UPWARD);
        feenableexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW);
        const int traps = fegetexcept();
        const bool well = run(&strict, 2);
        const bool kept =
            fegetexcept() == traps && fegetround() == FE_UPWARD && !fetestexcept(FE_ALL_EXCEPT);
        fesetenv(FE_DFL_ENV);
        assert_string_equal(localeconv()->decimal_point, ",");
        assert_non_null(setlocale(LC_NUMERIC, "C"));
        assert_true(well && kept && run(&plain, 2));
        assert_memory_equal(strict.q, plain.q, sizeof plain.q);
        for (int number = 1; number < SIGSYS; number++)
            assert_true(sigaction(number, NULL, &after) == 0 &&
                        after.sa_handler == before[number].sa_handler);
    }
}

TEST(nothing_is_printed) {
    const char *path = text("%s/printed-%d-of-%d.txt", BINARY_DIR, world_rank(), world_size());
    const int file = open(path, O_WRONLY | O_CREAT | O_TRUNC, 0600);
    const int kept[] = {dup(STDOUT_FILENO), dup(STDERR_FILENO)};
    (void)fflush(NULL);
    bool well = dup2(file, STDOUT_FILENO) >= 0 && dup2(file, STDERR_FILENO) >= 0;
    for (int s = 0; s < COUNT(solvers); s++) {
        channel good = new_channel(MPI_COMM_WORLD, solvers[s]);
        channel bad = good;
        bad.h[0] = -1;
        well &= run(&good, 1);
        well &= !run(&bad, 1);
    }
    (void)fflush(NULL);
    well &= dup2(kept[0], STDOUT_FILENO) >= 0 && dup2(kept[1], STDERR_FILENO) >= 0;
    assert_true(well);
    assert_string_equal(read_file(path), "");
}

TEST(a_new_instance_continues_to_the_bit_beside_a_live_one) {
    for (int s = 0; s < COUNT(solvers); s++) {
        channel whole = new_channel(MPI_COMM_WORLD, solvers[s]);
        channel halves = whole;
        assert_true(start(&whole));
        for (int step = 0; step < 10; step++) {
            assert_ok(lamina_step(whole.instance, 0.5));
            assert_true(step % 5 != 2 || run(&halves, 5));
        }
        lamina_finalize(&whole.instance);
        assert_memory_equal(whole.q, halves.q, sizeof whole.q);
    }
}

TEST(other_ranks_need_not_take_part) {
    MPI_Comm some = MPI_COMM_NULL;
    MPI_Comm_split(MPI_COMM_WORLD, world_rank() == 1 ? MPI_UNDEFINED : 0, 0, &some);
    for (int s = 0; some != MPI_COMM_NULL && s < COUNT(solvers); s++) {
        channel part = new_channel(some, solvers[s]);
        assert_true(run(&part, 1));
    }
    MPI_Barrier(MPI_COMM_WORLD);
    if (some != MPI_COMM_NULL)
        MPI_Comm_free(&some);
}

TEST(an_intercommunicator_is_refused) {
    if (world_size() == 1)
        skip();
    MPI_Comm half = MPI_COMM_NULL, bridge = MPI_COMM_NULL;
    lamina_mesh *mesh = NULL;
    MPI_Comm_split(MPI_COMM_WORLD, world_rank() % 2, 0, &half);
    MPI_Intercomm_create(half, 0, MPI_COMM_WORLD, 1 - world_rank() % 2, 0, &bridge);
    assert_fails(lamina_mesh_create_columns(bridge, 3, &mesh), LAMINA_BAD_ARGUMENT,
                 "intercommunicator");
    MPI_Comm_free(&bridge);
    MPI_Comm_free(&half);
}

/* glibc counts the freed blocks in a thread's cache as in use: up to 7 of each small size, which
 * come and go. A full cache always counts the same. */
static double heap(void) {
    enum { CACHED_BLOCKS = 7, LARGEST_CACHED = 1032 };
    void *volatile blocks[2 * CACHED_BLOCKS];
    for (size_t size = 8; size <= LARGEST_CACHED; size += 16) {
        for (int i = 0; i < COUNT(blocks); i++)
            blocks[i] = malloc(size);
        for (int i = 0; i < COUNT(blocks); i++)
            free(blocks[i]);
    }
    return (double)(mallinfo2().uordblks + mallinfo2().hblkhd);
}

/* One block leaked by one solver would come to over 10 kB. Between ranks MPI grows buffers of its
 * own, so only handles are counted there. */
TEST(a_thousand_cycles_leak_nothing) {
    double before = 0;
    const int handles_before = handles;
    for (int cycle = -30; cycle < (world_size() == 1 ? 1000 : -20); cycle++) {
        channel brief = new_channel(MPI_COMM_WORLD, solvers[(cycle + 30) % 3]);
        before = cycle == 0 ? heap() : before;
        assert_true(run(&brief, 1));
    }
    assert_int_equal(handles, handles_before);
    if (world_size() == 1)
        assert_between(heap() - before, -INFINITY, 8000);
}

TEST(a_long_run_is_flat) {
    if (world_size() > 1)
        skip();
    channel lasting = new_channel(MPI_COMM_SELF, "auto");
    double totals[2][2];
    double before = 0;
    assert_true(start(&lasting));
    for (int end = 0; end < 2; end++) {
        for (int step = 0; end && step < 100000; step++) {
            assert_ok(lamina_step(lasting.instance, 1e-3));
            before = step == 10 ? heap() : before;
        }
        assert_ok(lamina_total(lasting.instance, "a", &totals[end][0]));
        assert_ok(lamina_total(lasting.instance, "b", &totals[end][1]));
    }
    assert_between(heap() - before, -INFINITY, 8000);
    for (int f = 0; f < 2; f++)
        assert_near(totals[1][f] / totals[0][f], 1, 1e-12);
    lamina_finalize(&lasting.instance);
}

static void *run_often(void *self) {
    bool well = true;
    for (int cycle = 0; well && cycle < 40; cycle++)
        well = run(self, 1);
    return well ? self : NULL;
}

TEST(instances_run_on_different_threads) {
    enum { THREADS = 4 };
    channel alone[THREADS];
    channel together[THREADS];
    pthread_t threads[THREADS];
    for (int t = 0; t < THREADS; t++) {
        MPI_Comm own = MPI_COMM_NULL;
        MPI_Comm_dup(MPI_COMM_SELF, &own);
        alone[t] = together[t] = new_channel(own, solvers[t > 0]);
        assert_non_null(run_often(&alone[t]));
    }
    for (int t = 0; t < THREADS; t++)
        assert_int_equal(pthread_create(&threads[t], NULL, run_often, &together[t]), 0);
    for (int t = 0; t < THREADS; t++) {
        assert_int_equal(pthread_join(threads[t], NULL), 0);
        assert_memory_equal(alone[t].q, together[t].q, sizeof alone[t].q);
        MPI_Comm_free(&alone[t].comm);
    }
}

/* The host is C, so it reaches Kokkos by the names of its symbols. */
static void call_kokkos(const char *symbol) {
    void (*function)(int *, char **) = NULL;
    *(void **)&function = dlsym(RTLD_DEFAULT, symbol);
    if (!function)
        abort();
    function(&(int){0}, (char *[]){NULL});
}

/* This ends MPI, and so comes last. */
TEST(an_instance_outlives_mpi) {
    channel late = new_channel(MPI_COMM_WORLD, "layers");
    assert_true(start(&late));
    assert_ok(lamina_step(late.instance, 1));
    MPI_Finalize();
    assert_fails(lamina_step(late.instance, 1), LAMINA_BAD_ARGUMENT, "MPI_Finalize");
    lamina_finalize(&late.instance);
    assert_null(late.instance);
}

int main(void) {
    const struct CMUnitTest tests[] = {T(traps_rounding_locale_and_signals_stay_and_change_nothing),
                                       T(nothing_is_printed),
                                       T(a_new_instance_continues_to_the_bit_beside_a_live_one),
                                       T(other_ranks_need_not_take_part),
                                       T(an_intercommunicator_is_refused),
                                       T(a_thousand_cycles_leak_nothing),
                                       T(a_long_run_is_flat),
                                       T(instances_run_on_different_threads),
                                       T(an_instance_outlives_mpi)};
    int level = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_MULTIPLE, &level);
    const bool uses_kokkos = world_size() > 1; /* so that the tests see both kinds of host */
    if (uses_kokkos)
        call_kokkos("_ZN6Kokkos10initializeERiPPc");
    const int result =
        level == MPI_THREAD_MULTIPLE ? run_suite(tests, COUNT(tests), false) : EXIT_FAILURE;
    if (uses_kokkos)
        call_kokkos("_ZN6Kokkos8finalizeEv");
    return result;
}
