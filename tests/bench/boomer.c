#include "boomer.h"
#include "problems.h"

#include <HYPRE.h>
#include <HYPRE_parcsr_ls.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_ENTRIES = 27, ROUNDS = 2 };

/* For the change from the guess, as Lamina solves it. */
typedef struct {
    int size;
    int *rows;
    double *values;
    HYPRE_IJMatrix matrix;
    HYPRE_IJVector load, change;
} linear_system;

/* Returns the row's residual at the guess. Zeros are left out, so hypre does not pay for them. */
static double copy_row(const linear_system *copy, const lm_system *system, const double *blocks,
                       lm_index i, lm_index k) {
    const lm_index n = system->layers->count;
    const lm_graph graph = system->layers->mesh->graph;
    HYPRE_BigInt columns[MOST_ENTRIES];
    double entries[MOST_ENTRIES];
    HYPRE_Int count = 0;
    const HYPRE_BigInt row = (HYPRE_BigInt)(i * n + k);
    double residual = system->load[row];
    for (lm_index slot = graph.starts[i]; slot < graph.starts[i + 1]; slot++) {
        for (lm_index band = 0; band < 3; band++) {
            entries[count] = blocks[(3 * (slot - graph.starts[i]) + band) * n + k];
            columns[count] = (HYPRE_BigInt)(graph.columns[slot] * n + k + band - 1);
            if (k + band < 1 || k + band > n || fabs(entries[count]) <= 1e-14 * fabs(blocks[n + k]))
                continue;
            residual -= entries[count] * system->guess[columns[count]];
            count++;
        }
    }
    HYPRE_IJMatrixSetValues(copy->matrix, 1, &count, &row, columns, entries);
    return residual;
}

static HYPRE_IJVector new_vector(const linear_system *copy) {
    HYPRE_IJVector vector = NULL;
    HYPRE_IJVectorCreate(MPI_COMM_SELF, 0, copy->size - 1, &vector);
    HYPRE_IJVectorSetObjectType(vector, HYPRE_PARCSR);
    HYPRE_IJVectorInitialize(vector);
    HYPRE_IJVectorSetValues(vector, copy->size, copy->rows, copy->values);
    HYPRE_IJVectorAssemble(vector);
    return vector;
}

static linear_system copy_system(const lm_system *system) {
    const lm_index n = system->layers->count;
    linear_system copy = {.size = (int)(system->layers->mesh->owned * n)};
    copy.rows = allocate(copy.size, sizeof *copy.rows);
    copy.values = allocate(copy.size, sizeof *copy.values);
    double *blocks = allocate(MOST_ENTRIES * n, sizeof *blocks);
    HYPRE_IJMatrixCreate(MPI_COMM_SELF, 0, copy.size - 1, 0, copy.size - 1, &copy.matrix);
    HYPRE_IJMatrixSetObjectType(copy.matrix, HYPRE_PARCSR);
    HYPRE_IJMatrixInitialize(copy.matrix);
    for (int row = 0; row < copy.size; row++) {
        if (row % n == 0)
            lm_system_merged_row(system, row / n, 1e30, 1, blocks);
        copy.rows[row] = row;
        copy.values[row] = copy_row(&copy, system, blocks, row / n, row % n);
    }
    free(blocks);
    HYPRE_IJMatrixAssemble(copy.matrix);
    copy.load = new_vector(&copy);
    copy.change = new_vector(&copy);
    return copy;
}

typedef struct {
    const char *name;
    int aggressive_levels;
    double threshold;
} settings;

static double solve(const linear_system *copy, settings chosen, HYPRE_Int *iterations) {
    void *matrix = NULL;
    void *load = NULL;
    void *change = NULL;
    HYPRE_IJMatrixGetObject(copy->matrix, &matrix);
    HYPRE_IJVectorGetObject(copy->load, &load);
    HYPRE_IJVectorGetObject(copy->change, &change);
    HYPRE_ParVectorSetConstantValues(change, 0);
    const double started = MPI_Wtime();
    HYPRE_Solver amg = NULL;
    HYPRE_BoomerAMGCreate(&amg);
    HYPRE_BoomerAMGSetMaxIter(amg, 1);
    HYPRE_BoomerAMGSetTol(amg, 0);
    HYPRE_BoomerAMGSetAggNumLevels(amg, chosen.aggressive_levels);
    HYPRE_BoomerAMGSetStrongThreshold(amg, chosen.threshold);
    HYPRE_Solver gmres = NULL;
    HYPRE_ParCSRGMRESCreate(MPI_COMM_SELF, &gmres);
    HYPRE_ParCSRGMRESSetKDim(gmres, 30);
    HYPRE_ParCSRGMRESSetTol(gmres, BENCH_TOLERANCE);
    HYPRE_ParCSRGMRESSetPrecond(gmres, HYPRE_BoomerAMGSolve, HYPRE_BoomerAMGSetup, amg);
    HYPRE_ParCSRGMRESSetup(gmres, matrix, load, change);
    require(HYPRE_ParCSRGMRESSolve(gmres, matrix, load, change) == 0, "hypre failed");
    const double seconds = MPI_Wtime() - started;
    HYPRE_ParCSRGMRESGetNumIterations(gmres, iterations);
    HYPRE_ParCSRGMRESDestroy(gmres);
    HYPRE_BoomerAMGDestroy(amg);
    return seconds;
}

static void check_solution(const linear_system *copy, const double *guess, const double *solution) {
    HYPRE_IJVectorGetValues(copy->change, copy->size, copy->rows, copy->values);
    double difference = 0;
    double size = 0;
    for (int row = 0; row < copy->size; row++) {
        difference = hypot(difference, guess[row] + copy->values[row] - solution[row]);
        size = hypot(size, copy->values[row]);
    }
    require(difference < 100 * BENCH_TOLERANCE * size, "hypre and Lamina disagree");
}

double time_hypre(const lm_system *system, const double *solution) {
    static const settings candidates[] = {{"defaults", 0, 0.25},
                                          {"1 aggressive level", 1, 0.25},
                                          {"1 aggressive level, threshold 0.5", 1, 0.5},
                                          {"2 aggressive levels", 2, 0.25}};
    HYPRE_Init();
    const linear_system copy = copy_system(system);
    double best = INFINITY;
    for (size_t i = 0; i < sizeof candidates / sizeof *candidates; i++) {
        HYPRE_Int iterations = 0;
        double seconds = INFINITY;
        for (int round = 0; round < ROUNDS; round++)
            seconds = fmin(seconds, solve(&copy, candidates[i], &iterations));
        check_solution(&copy, system->guess, solution);
        printf("  hypre, %s: %.2f s, %d iterations\n", candidates[i].name, seconds, iterations);
        best = fmin(best, seconds);
    }
    HYPRE_IJMatrixDestroy(copy.matrix);
    HYPRE_IJVectorDestroy(copy.load);
    HYPRE_IJVectorDestroy(copy.change);
    free(copy.rows);
    free(copy.values);
    HYPRE_Finalize();
    return best;
}
