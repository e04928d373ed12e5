/* After m sweeps the residual is T_m(J / radius) / T_m(1 / radius) times the load. */
#include "solver/krylov/chebyshev.h"

#include <string.h>

/* The sweeps end when their residual is this many times what it should be. What is left then
 * belongs to a few stiff columns, and GMRES deals better with those. */
#define LAG 8

double lm_chebyshev_sweeps(double radius, double reduction) {
    return acosh(1 / reduction) / acosh(1 / radius);
}

/* What the residual should be after some sweeps. */
static double bound_after(double radius, int sweeps) {
    return 1 / cosh(sweeps * acosh(1 / radius));
}

/* Parabolas within the layers can take eigenvalues a little below -radius, and in a stiff step
 * those would grow. So the sweeps are for the operator times this. */
static double damping_for(double radius) {
    return 1 / (1 + 0.1 * radius * radius);
}

/* A run of sweeps. */
typedef struct {
    double damping, radius; /* of the damped sweep */
    double *room[2];        /* the iterates take turns in these */
    int sweeps;             /* with the last one, which only applies the operator */
    bool lags;
} course;

/* Stops one sweep short of the wanted residual. */
static lamina_status iterate(const lm_chebyshev *self, const lm_chebyshev_run *run, course *at) {
    lm_jacobi sweep = {run->load, run->load, .previous = run->load, .damping = at->damping};
    double weight = 2;
    double expected = at->radius;
    for (at->sweeps = 1; !at->lags && expected > run->wanted &&
                         at->sweeps / self->per_iteration < run->most_iterations;
         at->sweeps++) {
        weight = 1 / (1 - at->radius * at->radius * weight / 4);
        sweep.of_load = weight;
        sweep.of_jx = weight * at->damping;
        sweep.of_x = weight * (1 - at->damping);
        sweep.of_previous = at->sweeps > 1 ? 1 - weight : 0;
        sweep.result = at->room[at->sweeps % 2];
        LM_TRY(self->jacobi(self->context, &sweep));
        const double lag = sqrt(sweep.squares) / bound_after(at->radius, at->sweeps);
        at->lags = !(lag <= LAG);
        expected = lag * bound_after(at->radius, at->sweeps + 1);
        sweep.previous = sweep.x;
        sweep.x = sweep.result;
    }
    return LAMINA_OK;
}

/* The eigenvalue of J that would leave this residual. */
static double eigenvalue_behind(double residual, const course *at) {
    const double lag = lm_max(residual / bound_after(at->radius, at->sweeps), 1);
    return 1 - (1 - at->radius * cosh(acosh(lag) / at->sweeps)) / at->damping;
}

lamina_status lm_chebyshev_solve(lm_chebyshev *self, lm_index size, lm_chebyshev_run *run) {
    const double damping = damping_for(self->radius);
    course at = {damping, 1 - damping * (1 - self->radius), .room = {run->solution, run->image}};
    LM_TRY(iterate(self, run, &at));
    run->image = at.room[at.sweeps % 2];
    run->solution = at.room[1 - at.sweeps % 2];
    if (at.sweeps == 1)
        memcpy(run->solution, run->load, (size_t)size * sizeof *run->load);
    lm_jacobi last = {.of_x = 1, .of_jx = -1, .damping = damping, .result = run->image};
    last.previous = last.x = run->solution;
    last.load = run->load;
    LM_TRY(self->jacobi(self->context, &last));
    run->sweeps = at.sweeps;
    run->iterations = (at.sweeps - 1) / self->per_iteration + 1;
    run->diverged = !(sqrt(last.squares) <= LAG);
    if (at.lags && !run->diverged)
        self->radius = lm_min(eigenvalue_behind(sqrt(last.squares), &at), self->largest_radius);
    return LAMINA_OK;
}
