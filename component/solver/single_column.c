#include "solver/single_column.h"

/* In the terms of lm_pivot. The unknown is u - share x q: as in the sweep, the change, or after a
 * collapse u itself. */
typedef struct {
    double *restrict sum, *restrict load, *restrict up, *restrict down, *restrict flux, *restrict u;
    double share;
} rows;

static double retention_of(const lm_single_column *given, lm_index k) {
    return lm_retention(given->scheme, given->sink[k]);
}

static double content_of(const lm_single_column *given, rows system, lm_index k) {
    const double base = system.share * given->q[k];
    return given->column.thickness[k] *
           lm_supply(given->scheme, given->q[k] - base, given->source[k] - given->sink[k] * base);
}

static void add_wall(const lm_single_column *given, int wall, rows system) {
    const lm_index k = wall == LM_BOTTOM ? 0 : given->column.count - 1;
    if (given->kinds[wall] == LM_WALL_FLUX) {
        system.load[k] += given->scheme.rate * given->data[wall];
        return;
    }
    const double h = given->column.thickness[k];
    const lm_wall_coupling coupling = lm_wall_interface(
        given->scheme, 1, h, given->column.kv[k + (wall == LM_SURFACE)], retention_of(given, k));
    system.sum[k] += coupling.conductance - coupling.loss * h * retention_of(given, k);
    system.load[k] += coupling.conductance * (given->data[wall] - system.share * given->q[k]) -
                      coupling.loss * content_of(given, system, k);
}

/* Apart from the recurrences, so that they stay short. */
static void add_interfaces(const lm_single_column given, rows system) {
    const double *h = given.column.thickness;
    const lm_index count = given.column.count - 1;
    for (lm_index k = 0; k < count; k++) {
        const double below = retention_of(&given, k);
        const double above = retention_of(&given, k + 1);
        const lm_coupling coupling = lm_interface(given.scheme, h[k], h[k + 1],
                                                  given.column.kv[k + 1], lm_max(below, above));
        const double up = coupling.overlap * h[k];
        const double down = coupling.overlap * h[k + 1];
        system.up[k] = coupling.conductance - up * h[k] * below;
        system.down[k] = coupling.conductance - down * h[k + 1] * above;
        system.flux[k] = coupling.conductance * system.share * (given.q[k] - given.q[k + 1]) +
                         up * content_of(&given, system, k) -
                         down * content_of(&given, system, k + 1);
    }
}

/* Leaves the gains in `down`. */
static void substitute(lm_index n, rows system) {
    double sum = system.sum[0];
    double load = system.load[0];
    for (lm_index k = 0; k + 1 < n; k++) {
        const lm_pivot pivot = lm_eliminate(sum, system.up[k], system.down[k]);
        const double moved = pivot.inverse * system.flux[k];
        system.u[k] = pivot.inverse * load - moved;
        system.down[k] = pivot.gain;
        load = (system.load[k + 1] + sum * moved) + pivot.carry * load;
        sum = system.sum[k + 1] + pivot.gain * sum;
    }
    double above = system.u[n - 1] = load / sum;
    for (lm_index k = n - 2; k >= 0; k--)
        above = system.u[k] += system.down[k] * above;
}

/* Returns whether a value collapsed. */
LM_WIDE static bool solve(const lm_single_column given, rows system) {
    const lm_index n = given.column.count;
    for (lm_index k = 0; k < n; k++) {
        const double hold = lm_vanished(given.column.thickness[k]) ? given.scheme.hold : 0;
        system.sum[k] = given.column.thickness[k] * retention_of(&given, k) + hold;
        system.load[k] = content_of(&given, system, k) + hold * (1 - system.share) * given.q[k];
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        add_wall(&given, wall, system);
    add_interfaces(given, system);
    substitute(n, system);
    lm_index collapsed = 0;
    for (lm_index k = 0; k < n; k++)
        collapsed += !(LM_COLLAPSE * fabs(given.q[k] + system.u[k]) >= fabs(given.q[k]));
    return collapsed > 0;
}

const double *lm_single_column_step(const lm_single_column *given, double *work) {
    const lm_index n = given->column.count;
    const lm_scheme scheme = given->scheme;
    rows system = {work,         work + n,     work + 2 * n, work + 3 * n,
                   work + 4 * n, work + 5 * n, .share = 1};
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (given->kinds[wall] == LM_WALL_FLUX)
            lm_vanished_open_wall(given->column, wall);
    if (solve(*given, system)) {
        system.share = 0;
        solve(*given, system);
    }
    for (lm_index k = 0; k < n; k++) {
        const double base = system.share * given->q[k];
        work[k] = lm_end_of_step(scheme, given->q[k], base, system.u[k]);
        system.u[k] += base;
    }
    if (given->scheme.theta < 1) {
        const lm_wall walls[] = {{.kind = given->kinds[LM_BOTTOM]},
                                 {.kind = given->kinds[LM_SURFACE]}};
        lm_vanished_finish(given->column, walls, system.u, work);
    }
    return work;
}
