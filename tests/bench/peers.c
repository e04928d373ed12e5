/* The coupled solve against hypre and FreeFem++. It is linked with the library's objects, to give
 * hypre the very same matrix and to time the solver apart.
 *
 * Arguments: FreeFem++'s seconds and L2 error, from galerkin.edp. Without them, Lamina runs alone.
 */
#include "api/instance.h"
#include "boomer.h"
#include "problems.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { N = 80, ROUNDS = 3 };

static double time_peer(const problem *self) {
    return time_hypre(&self->instance->solver.iteration.assembly.system,
                      self->instance->solver.assembled.change);
}

/* A new solver for the same system: its memory, factors, aggregates and coarse levels, and GMRES.
 */
static double time_solver(const problem *self) {
    const lm_assembly *solved = &self->instance->solver.iteration.assembly;
    lm_pool pool = {0};
    lm_iteration iteration = {.layers = solved->layers};
    lm_assembled fresh;
    check(lm_iteration_need_assembly(&iteration));
    lm_assembled_create(&fresh, &pool, &iteration);
    check(lm_pool_status(&pool));
    check(lm_assemble(&iteration.assembly, solved->field, solved->scheme, LM_WHOLE_SYSTEM));
    const double started = MPI_Wtime();
    check(lm_assembled_solve(&fresh, true, &(lm_effort){0}));
    const double seconds = MPI_Wtime() - started;
    lm_iteration_free(&iteration);
    lm_pool_free(&pool);
    return seconds;
}

/* Every round has a new instance, so all set-up is timed. */
static void compare_test_1(char **freefem) {
    problem test = {0};
    double whole = INFINITY;
    for (int round = 0; round < ROUNDS; round++) {
        close_problem(&test);
        test = open_test_1(MPI_COMM_SELF, N);
        const double started = MPI_Wtime();
        check(lamina_solve_steady(test.instance));
        whole = fmin(whole, MPI_Wtime() - started);
    }
    const double bytes = memory_since(test.watch);
    double solver = INFINITY;
    for (int round = 0; round < ROUNDS; round++)
        solver = fmin(solver, time_solver(&test));
    printf("Test 1, N = %d: Lamina %.2f s, of which set-up and solve %.2f; %d iterations\n", N,
           whole, solver, iterations_in(&test));
    report("memory an unknown", " bytes", bytes / (double)(test.columns * N), AT_MOST, 600);
    if (freefem) {
        report("set-up and solve: speed over hypre", "x", time_peer(&test) / solver, AT_LEAST, 4);
        printf("  FreeFem++: %s s, L2 error %s; Lamina's is %.2g\n", freefem[0], freefem[1],
               error_of_test_1(&test));
        report("assembly and solve: speed over FreeFem++", "x", strtod(freefem[0], NULL) / whole,
               AT_LEAST, 30);
    }
    close_problem(&test);
}

/* With the paper's slope terms, since overlaps have no matrix to give to hypre. */
static void compare_ocean(bool with_peer) {
    problem ocean = open_ocean(MPI_COMM_SELF, 127, 40, 0.5, "galerkin");
    double seconds = INFINITY;
    for (int round = 0; round < 2 * ROUNDS; round++)
        seconds = fmin(seconds, step_ocean(&ocean));
    printf("Ocean step, 16,384 columns x 40 layers, kh dt / dx^2 = 0.5: Lamina %.3f s; %d "
           "iterations\n",
           seconds, iterations_in(&ocean));
    if (with_peer)
        report("the whole step: speed over hypre's set-up and solve", "x",
               time_peer(&ocean) / seconds, AT_LEAST, 5);
    close_problem(&ocean);
}

int main(int argc, char **argv) {
    MPI_Init(&argc, &argv);
    compare_test_1(argc == 3 ? argv + 1 : NULL);
    compare_ocean(argc == 3);
    MPI_Finalize();
    return EXIT_SUCCESS;
}
