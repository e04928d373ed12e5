#include "solver/krylov.h"

#include "solver/kernels.h"
#include "solver/vectors.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A residual is round-off if disturbing u by this relative amount would cause as much. */
#define ROUND_OFF (2 * DBL_EPSILON)
/* That is an estimate, so within this factor of it, a cycle that gains nothing is the last. */
#define STALLED_ROUND_OFF 1000

/* Multigrid that gains less than this in a cycle does not suit the data, as when neighbouring
 * thicknesses are many decades apart. The column blocks then start again alone. */
#define USEFUL_GAIN 0.1

/* Most solves end within a first cycle of this length, which keeps its memory between steps and
 * orthogonalizes once. Later cycles are as long as the settings allow, and do so twice. */
enum { SHORT_CYCLE = 32 };

static const lm_layers *layers_of(const lm_krylov *krylov) {
    return krylov->blocks->system->layers;
}

static lm_index size_of(const lm_krylov *krylov) {
    return layers_of(krylov)->mesh->owned * layers_of(krylov)->count;
}

void lm_krylov_create(lm_krylov *krylov, lm_pool *pool, const lm_column_blocks *blocks) {
    krylov->blocks = blocks;
    const lm_layers *layers = layers_of(krylov);
    krylov->padded = lm_padded_vector(pool, layers->mesh->local * layers->count);
    krylov->space =
        LM_NEW(pool, double, ((SHORT_CYCLE + LM_GMRES_SPARE_VECTORS) * size_of(krylov)));
    krylov->residual = LM_NEW(pool, double, size_of(krylov));
    krylov->u = LM_NEW(pool, double, size_of(krylov));
    krylov->correction = LM_NEW(pool, double, size_of(krylov));
}

static lamina_status defect(const lm_krylov *krylov, bool with_load, const double *x,
                            double *result) {
    const lm_index size = size_of(krylov);
    if (size > 0)
        memcpy(krylov->padded, x, (size_t)size * sizeof *x);
    LM_TRY(lm_layers_share(layers_of(krylov), krylov->padded, layers_of(krylov)->count));
    lm_column_blocks_defect(krylov->blocks, with_load, krylov->padded, result);
    return LAMINA_OK;
}

static lamina_status apply_operator(void *krylov, const double *x, double *result) {
    return defect(krylov, false, x, result);
}

/* The Euclidean norm, scaled if a square would overflow or vanish. Not finite if any entry is not.
 */
static lamina_status norm(const lm_krylov *krylov, const double *x, double *result) {
    const lm_comm *comm = layers_of(krylov)->exchange.comm;
    lm_sum squares = {0};
    lm_vectors_dot(size_of(krylov), 1, &x, x, &squares.high);
    LM_TRY(lm_comm_sum(comm, &squares, 1));
    *result = sqrt(lm_sum_value(squares));
    if (*result > 1e-140 && *result < 1e140)
        return LAMINA_OK;
    double largest = DBL_MIN;
    for (lm_index i = 0; i < size_of(krylov); i++)
        largest = lm_max(fabs(x[i]), largest);
    LM_TRY(lm_comm_max(comm, &largest, 1));
    const double scale = 1 / largest;
    squares = (lm_sum){0};
    for (lm_index i = 0; i < size_of(krylov); i++)
        squares.high += (scale * x[i]) * (scale * x[i]);
    LM_TRY(lm_comm_sum(comm, &squares, 1));
    *result = largest * sqrt(lm_sum_value(squares));
    return LAMINA_OK;
}

static lamina_status round_off_level(const lm_krylov *krylov, const double *u, double *level) {
    uint32_t random = 1;
    for (lm_index i = 0; i < size_of(krylov); i++) {
        random = random * 1664525U + 1013904223U;
        krylov->correction[i] = (random >> 31U ? ROUND_OFF : -ROUND_OFF) * u[i];
    }
    LM_TRY(defect(krylov, false, krylov->correction, krylov->correction));
    return norm(krylov, krylov->correction, level);
}

/* One cycle on the normalized residual. */
static lamina_status improve(const lm_krylov *krylov, const lm_gmres *gmres, double residual,
                             double *change, int *iterations) {
    for (lm_index i = 0; i < gmres->size; i++)
        krylov->residual[i] *= 1 / residual;
    int taken = 0;
    LM_TRY(lm_agree(layers_of(krylov)->exchange.comm,
                    lm_gmres_cycle(gmres, krylov->residual, krylov->correction, &taken)));
    *iterations += taken > 0 ? taken : 1;
    lm_add_scaled(gmres->size, -residual, krylov->correction, change);
    for (lm_index i = 0; i < gmres->size; i++)
        krylov->u[i] = krylov->blocks->system->guess[i] + change[i];
    return LAMINA_OK;
}

static lamina_status run_cycle(const lm_krylov *krylov, lm_gmres gmres, double residual,
                               double *change, int *iterations) {
    lm_pool scratch = {0};
    gmres.space = krylov->space;
    lamina_status status = LAMINA_OK;
    if (gmres.max_iterations > SHORT_CYCLE) {
        gmres.space = LM_NEW(&scratch, double,
                             ((gmres.max_iterations + LM_GMRES_SPARE_VECTORS) * gmres.size));
        status = lm_agree(layers_of(krylov)->exchange.comm, lm_pool_status(&scratch));
    }
    if (status == LAMINA_OK)
        status = improve(krylov, &gmres, residual, change, iterations);
    lm_pool_free(&scratch);
    return status;
}

static lamina_status give_up(const lm_field *field, const lm_problem *problem, int iterations,
                             double reduction) {
    return LM_FAIL(LAMINA_NOT_CONVERGED,
                   "%s: GMRES did not converge: after %d iterations the relative residual is %.2g, "
                   "and solver.tolerance is %g; take a smaller step or raise solver.max_iterations",
                   field->values.key, iterations, reduction, problem->tolerance);
}

/* Leaves minus the residual of u in krylov->residual. */
static lamina_status measure(const lm_krylov *krylov, const lm_field *field, const double *u,
                             double *residual) {
    LM_TRY(defect(krylov, true, u, krylov->residual));
    LM_TRY(norm(krylov, krylov->residual, residual));
    if (!isfinite(*residual))
        return LM_FAIL(
            LAMINA_OVERFLOW,
            "%s: the coupled system overflows; check the size of the step and of the data",
            field->values.key);
    return LAMINA_OK;
}

typedef struct {
    double residual;
    /* What the tolerance is relative to: the smaller of the residuals of the guess and of zero. The
     * first keeps a short step's change accurate; the second holds in a stiff step, whose error is
     * many times its residual. */
    double scale;
    double stalled_scale; /* the same if the iteration stalls, when u's own size may serve too */
} progress;

static lamina_status start(lm_krylov *krylov, const lm_field *field, double *change, progress *at) {
    const size_t bytes = (size_t)size_of(krylov) * sizeof *change;
    const double *guess = memcpy(krylov->u, krylov->blocks->system->guess, bytes);
    double of_zero = 0;
    double size = 0;
    LM_TRY(measure(krylov, field, memset(change, 0, bytes), &of_zero));
    LM_TRY(measure(krylov, field, guess, &at->residual));
    LM_TRY(norm(krylov, guess, &size));
    at->scale = of_zero > 0 ? lm_min(of_zero, at->residual) : at->residual;
    at->stalled_scale = lm_min(of_zero + size, at->residual);
    return LAMINA_OK;
}

lamina_status lm_krylov_solve(lm_krylov *krylov, const lm_field *field,
                              lm_linear_map preconditioner, double *change, lm_effort *effort) {
    int *iterations = &effort->iterations;
    const lm_problem *problem = layers_of(krylov)->problem;
    lm_gmres gmres = {.comm = layers_of(krylov)->exchange.comm->handle,
                      .size = size_of(krylov),
                      .matrix = {apply_operator, krylov},
                      .preconditioner = preconditioner};
    progress at;
    LM_TRY(start(krylov, field, change, &at));
    const double goal = problem->tolerance * at.scale;
    bool stalled = false;
    for (*iterations = 0; at.residual > goal;) {
        double level = 0;
        LM_TRY(round_off_level(krylov, krylov->u, &level));
        const double enough =
            lm_max(problem->tolerance * at.stalled_scale, STALLED_ROUND_OFF * level);
        if (at.residual <= (stalled ? enough : 2 * level))
            break;
        const int left = problem->max_iterations - *iterations;
        if (left <= 0)
            return give_up(field, problem, *iterations, at.residual / at.scale);
        const double before = at.residual;
        gmres.tolerance = lm_max(goal, level) / before;
        const bool is_short = *iterations == 0 && problem->preconditioner != LM_LAYERS;
        const int longest =
            is_short && problem->restart > SHORT_CYCLE ? SHORT_CYCLE : problem->restart;
        gmres.max_iterations = left < longest ? left : longest;
        gmres.passes = is_short ? 1 : 2;
        LM_TRY(run_cycle(krylov, gmres, before, change, iterations));
        const lamina_status status = measure(krylov, field, krylov->u, &at.residual);
        stalled = !is_short && at.residual > before / 2;
        if (gmres.preconditioner.apply && problem->preconditioner != LM_LAYERS &&
            !(status == LAMINA_OK && at.residual <= lm_max(USEFUL_GAIN * before, enough))) {
            gmres.preconditioner = (lm_linear_map){0};
            stalled = false;
            LM_TRY(start(krylov, field, change, &at));
        } else {
            LM_TRY(status);
        }
    }
    effort->residual = at.scale > 0 ? at.residual / at.scale : 0;
    return LAMINA_OK;
}
