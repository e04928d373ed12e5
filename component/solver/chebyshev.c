/* After m sweeps the residual is T_m(J / radius) / T_m(1 / radius) times the load. The radius is
 * adapted as in Hageman and Young, "Applied Iterative Methods". */
#include "solver/chebyshev.h"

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

/* To the eigenvalue that would leave this residual. */
static void raise_radius(lm_chebyshev *self, int sweeps, double residual) {
    const double excess = residual / bound_after(self->radius, sweeps);
    if (excess > 1)
        self->radius = lm_min(self->radius * cosh(acosh(excess) / sweeps), self->largest_radius);
}

lamina_status lm_chebyshev_solve(lm_chebyshev *self, lm_index size, lm_chebyshev_run *run) {
    const double radius = self->radius;
    double *room[] = {run->solution, run->image};
    lm_relaxation sweep = {run->load, run->load, .previous = run->load};
    double weight = 2;
    double residual = 1; /* of the iterate before x */
    bool lags = false;
    int sweeps = 1;
    for (;; sweeps++) {
        const double expected =
            residual * bound_after(radius, sweeps) / bound_after(radius, sweeps - 1);
        if (lags || !(expected > run->wanted) ||
            sweeps / self->per_iteration >= run->most_iterations)
            break;
        weight = 1 / (1 - radius * radius * weight / 4);
        sweep.of_jx = sweep.of_load = weight;
        sweep.of_previous = sweeps > 1 ? 1 - weight : 0;
        sweep.result = room[sweeps % 2];
        LM_TRY(self->relax(self->context, &sweep));
        residual = sqrt(sweep.squares);
        lags = !(residual <= LAG * bound_after(radius, sweeps));
        sweep.previous = sweep.x;
        sweep.x = sweep.result;
    }
    run->image = room[sweeps % 2];
    run->solution = room[1 - sweeps % 2];
    if (sweeps == 1)
        memcpy(run->solution, run->load, (size_t)size * sizeof *run->load);
    sweep = (lm_relaxation){run->solution, run->load,   run->solution,
                            .of_x = 1,     .of_jx = -1, .result = run->image};
    LM_TRY(self->relax(self->context, &sweep));
    run->iterations = (sweeps - 1) / self->per_iteration + 1;
    run->diverged = !(sqrt(sweep.squares) <= LAG);
    if (lags && !run->diverged)
        raise_radius(self, sweeps, sqrt(sweep.squares));
    return LAMINA_OK;
}
