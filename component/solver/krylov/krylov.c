#include "solver/krylov/krylov.h"

#include "solver/krylov/vectors.h"
#include "solver/preconditioners/kernels.h"
#include "solver/trilinos/bridge.h"

#include <float.h>
#include <math.h>
#include <string.h>

/* A residual is round-off if disturbing u by this relative amount would cause as much. */
#define ROUND_OFF (2 * DBL_EPSILON)
/* That is an estimate, so within this factor of it, a cycle that gains nothing is the last. */
#define STALLED_ROUND_OFF 1000

/* A preconditioner must gain this in every SHORT_CYCLE iterations, or a slow one that. Otherwise
 * the column blocks start again alone. None suits all data, as when neighbouring thicknesses are
 * many decades apart. */
#define USEFUL_GAIN 0.1
#define SLOW_GAIN 0.9

/* Most solves end within a first cycle of this length, which keeps its memory between steps and
 * orthogonalizes once. Later cycles are as long as the settings allow, and do so twice. */
enum { SHORT_CYCLE = 32 };

/* One run of Chebyshev sweeps is asked for no more than this, which round-off leaves it. */
#define SMALLEST_GAIN 1e-13

static lm_index size_of(const lm_krylov *krylov) {
    return krylov->layers->mesh->owned * krylov->layers->count;
}

/* Whole cache lines, with two more for loops to overrun. */
static lm_index stride_of(const lm_krylov *krylov) {
    return lm_whole_lines(krylov->layers->mesh->local * krylov->layers->count +
                          2L * LM_LINE_DOUBLES);
}

static double *new_vectors(const lm_krylov *krylov, lm_pool *pool, lm_index count) {
    double *memory = lm_pool_reserve(pool, LM_LINE_DOUBLES + count * stride_of(krylov));
    return memory ? memory + LM_LINE_DOUBLES : NULL;
}

void lm_krylov_create(lm_krylov *krylov, lm_pool *pool, const lm_layers *layers) {
    *krylov = (lm_krylov){.layers = layers, .spare = lm_layers_new_array(layers, pool)};
    krylov->space = new_vectors(krylov, pool, SHORT_CYCLE + LM_GMRES_SPARE_VECTORS);
}

static lamina_status defect(const lm_krylov *krylov, bool with_load, double *x, double *result) {
    return krylov->system.defect(krylov->system.context, with_load, x, result);
}

static lamina_status apply_after_sweeps(void *context, lm_gmres_request *request) {
    lm_krylov *krylov = context;
    lm_chebyshev *sweeps = krylov->preconditioner.sweeps;
    lm_chebyshev_run run = {request->x, lm_max(request->wanted, SMALLEST_GAIN),
                            krylov->iterations_allowed - krylov->iterations, request->direction,
                            .image = request->result};
    LM_TRY(lm_chebyshev_solve(sweeps, size_of(krylov), &run));
    request->direction = run.solution;
    request->result = run.image;
    krylov->iterations += run.iterations;
    krylov->effort->sweeps += run.sweeps;
    request->is_last = run.diverged || krylov->iterations >= krylov->iterations_allowed;
    return LAMINA_OK;
}

static lamina_status apply_operator(void *context, lm_gmres_request *request) {
    lm_krylov *krylov = context;
    const lm_preconditioner first = krylov->preconditioner;
    krylov->iterations++;
    if (first.apply)
        LM_TRY(first.apply(first.context, request->x, krylov->spare));
    return defect(krylov, false, first.apply ? krylov->spare : request->x, request->result);
}

/* The Euclidean norm, scaled if a square would overflow or vanish. Not finite if any entry is not.
 */
static lamina_status norm(const lm_krylov *krylov, const double *x, double *result) {
    const lm_comm *comm = krylov->layers->exchange.comm;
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

static lamina_status round_off_level(const lm_krylov *krylov, double *level) {
    const lm_index size = size_of(krylov);
    double *effect = krylov->space + stride_of(krylov);
    for (lm_index i = 0; i < size; i++) {
        const uint32_t random = (uint32_t)i * (uint32_t)i * 2654435761U;
        krylov->spare[i] = (random >> 31U ? ROUND_OFF : -ROUND_OFF) * krylov->u[i];
    }
    LM_TRY(defect(krylov, false, krylov->spare, effect));
    return norm(krylov, effect, level);
}

/* One cycle on the normalized residual. */
static lamina_status run_cycle(lm_krylov *krylov, lm_gmres gmres, double residual, double *change,
                               lm_gmres_outcome *outcome) {
    LM_SCOPED_POOL(scratch);
    if (lm_gmres_vectors(&gmres) > SHORT_CYCLE + LM_GMRES_SPARE_VECTORS) {
        gmres.space = new_vectors(krylov, &scratch, lm_gmres_vectors(&gmres));
        LM_TRY(lm_agree(krylov->layers->exchange.comm, lm_pool_status(&scratch)));
    }
    const double *defect = krylov->load ? krylov->load : krylov->space;
    lm_vectors_combine(gmres.size, 1, &defect, &(double){(krylov->load ? -1 : 1) / residual}, 0,
                       gmres.space);
    LM_TRY(lm_agree(krylov->layers->exchange.comm, lm_gmres_cycle(&gmres, outcome)));
    const double *correction = outcome->solution;
    const lm_preconditioner last = krylov->preconditioner;
    if (last.apply) {
        LM_TRY(last.apply(last.context, correction, krylov->spare));
        correction = krylov->spare;
    }
    lm_vectors_combine(gmres.size, 1, &correction, &(double){-residual * outcome->factor},
                       !krylov->load, change);
    krylov->load = NULL;
    if (krylov->system.guess)
        lm_vectors_combine(gmres.size, 2, (const double *[]){krylov->system.guess, change},
                           (double[]){1, 1}, 0, krylov->u);
    return LAMINA_OK;
}

static lamina_status give_up(const char *key, const lm_problem *problem, int iterations,
                             double reduction) {
    return LM_FAIL(LAMINA_NOT_CONVERGED,
                   "%s: GMRES did not converge: after %d iterations the relative residual is %.2g, "
                   "and solver.tolerance is %g; take a smaller step or raise solver.max_iterations",
                   key, iterations, reduction, problem->tolerance);
}

static lamina_status measure_residual(const lm_krylov *krylov, const double *vector,
                                      double *residual) {
    LM_TRY(norm(krylov, vector, residual));
    if (!isfinite(*residual))
        return LM_FAIL(
            LAMINA_OVERFLOW,
            "%s: the coupled system overflows; check the size of the step and of the data",
            krylov->system.key);
    return LAMINA_OK;
}

/* Leaves minus the residual of u in the first vector. */
static lamina_status measure(const lm_krylov *krylov, double *residual) {
    LM_TRY(defect(krylov, true, krylov->u, krylov->space));
    return measure_residual(krylov, krylov->space, residual);
}

typedef struct {
    double residual;
    double size; /* of the guess */
    /* What the tolerance is relative to: the smaller of the residuals of the guess and of zero. The
     * first keeps a short step's change accurate; the second holds in a stiff step, whose error is
     * many times its residual. */
    double scale;
    double stalled_scale;  /* the same if the iteration stalls, when u's own size may serve too */
    double trial_residual; /* when the preconditioner was last judged, */
    int trial_iterations;  /* and the iterations since */
    bool stalled;
} progress;

static lamina_status start(lm_krylov *krylov, double *change, progress *at) {
    const size_t bytes = (size_t)size_of(krylov) * sizeof *change;
    const double *guess = krylov->system.guess;
    double of_zero = 0;
    const double *load = krylov->system.scaled_load(krylov->system.context, krylov->space);
    LM_TRY(measure_residual(krylov, load, &of_zero));
    *at = (progress){.residual = of_zero};
    krylov->load = guess || of_zero == 0 ? NULL : load;
    if (!krylov->load)
        memset(change, 0, bytes);
    if (guess) {
        memcpy(krylov->u, guess, bytes);
        LM_TRY(measure(krylov, &at->residual));
        LM_TRY(norm(krylov, guess, &at->size));
    }
    at->scale = of_zero > 0 ? lm_min(of_zero, at->residual) : at->residual;
    at->stalled_scale = lm_min(of_zero + at->size, at->residual);
    at->trial_residual = at->residual;
    return LAMINA_OK;
}

/* A cycle that ended early believed that it had converged, and is judged at once. */
static bool fails_trial(progress *at, int taken, int allowed, double enough, bool slow) {
    at->trial_iterations += taken;
    if (at->trial_iterations < SHORT_CYCLE && taken == allowed)
        return false;
    const bool useful =
        at->residual <= lm_max((slow ? SLOW_GAIN : USEFUL_GAIN) * at->trial_residual, enough);
    at->trial_residual = at->residual;
    at->trial_iterations = 0;
    return !useful;
}

static lm_gmres plan_cycle(lm_krylov *krylov, int taken, double tolerance) {
    const lm_problem *problem = krylov->layers->problem;
    const lm_preconditioner chosen = krylov->preconditioner;
    const bool is_short = taken == 0 && !chosen.slow;
    const int room = chosen.sweeps ? SHORT_CYCLE / 2 : SHORT_CYCLE;
    const int longest = is_short && problem->restart > room ? room : problem->restart;
    const int left = problem->max_iterations - taken;
    krylov->iterations = 0;
    krylov->iterations_allowed = (int)ceil(LM_SHARE_OF_SWEEPS * left);
    return (lm_gmres){krylov->layers->exchange.comm->handle,
                      size_of(krylov),
                      chosen.sweeps ? apply_after_sweeps : apply_operator,
                      krylov,
                      chosen.sweeps != NULL,
                      tolerance,
                      left < longest ? left : longest,
                      is_short ? 1 : 2,
                      krylov->space,
                      stride_of(krylov)};
}

/* Where sweeps converge by themselves, the operator has just been applied to their solution. */
static bool knows_residual(const lm_gmres *gmres, lm_gmres_outcome outcome) {
    return gmres->flexible && outcome.iterations <= 2 && gmres->tolerance >= SMALLEST_GAIN &&
           outcome.residual <= gmres->tolerance;
}

/* Takes a cycle, and drops a preconditioner that has had its turn or is of no use. */
static lamina_status advance(lm_krylov *krylov, double goal, double enough, double *change,
                             progress *at) {
    int *iterations = &krylov->effort->iterations;
    const lm_preconditioner chosen = krylov->preconditioner;
    const double before = at->residual;
    const lm_gmres gmres = plan_cycle(krylov, *iterations, goal / before);
    lm_gmres_outcome outcome = {0};
    lamina_status status = run_cycle(krylov, gmres, before, change, &outcome);
    krylov->effort->gmres_iterations += outcome.iterations;
    *iterations += krylov->iterations > 0 ? krylov->iterations : 1;
    if (status == LAMINA_OK && knows_residual(&gmres, outcome))
        at->residual = lm_min(before * outcome.residual, goal);
    else if (status == LAMINA_OK)
        status = measure(krylov, &at->residual);
    at->stalled = gmres.passes > 1 && at->residual > before / 2;
    if (status < LAMINA_OK || !(chosen.apply || chosen.sweeps))
        return status;
    const bool fails = status != LAMINA_OK ||
                       (chosen.apply && fails_trial(at, outcome.iterations, gmres.max_iterations,
                                                    enough, chosen.slow));
    if (fails || !chosen.apply)
        krylov->preconditioner = (lm_preconditioner){0};
    return fails ? start(krylov, change, at) : LAMINA_OK;
}

lamina_status lm_krylov_solve(lm_krylov *krylov, lm_scaled_system system,
                              lm_preconditioner preconditioner, double *change, lm_effort *effort) {
    int *iterations = &effort->iterations;
    const lm_problem *problem = krylov->layers->problem;
    effort->gmres_iterations = effort->sweeps = 0;
    krylov->effort = effort;
    krylov->system = system;
    krylov->u = system.guess ? krylov->space + 2 * stride_of(krylov) : change;
    krylov->preconditioner = preconditioner;
    progress at;
    LM_TRY(start(krylov, change, &at));
    const double goal = problem->tolerance * at.scale;
    for (*iterations = 0; at.residual > goal;) {
        double level = 0;
        if (!krylov->load && (*iterations > 0 || goal < STALLED_ROUND_OFF * ROUND_OFF * at.size))
            LM_TRY(round_off_level(krylov, &level)); /* otherwise it is far off */
        const double enough =
            lm_max(problem->tolerance * at.stalled_scale, STALLED_ROUND_OFF * level);
        if (at.residual <= (at.stalled ? enough : 2 * level))
            break;
        if (*iterations >= problem->max_iterations)
            return give_up(system.key, problem, *iterations, at.residual / at.scale);
        LM_TRY(advance(krylov, lm_max(goal, level), enough, change, &at));
    }
    effort->residual = at.scale > 0 ? at.residual / at.scale : 0;
    return LAMINA_OK;
}
