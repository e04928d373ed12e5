#include "solver/single_column.h"

/* In the terms of lm_pivot. The unknown is u - share x q: as in the sweep, the change, or after a
 * collapse u itself. */
typedef struct {
    double *sum, *load, *gain, *u;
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

static void eliminate(const lm_single_column *given, lm_index k, rows system) {
    const double *h = given->column.thickness + k;
    const double retention[] = {retention_of(given, k), retention_of(given, k + 1)};
    const lm_coupling coupling = lm_interface(given->scheme, h[0], h[1], given->column.kv[k + 1],
                                              lm_max(retention[0], retention[1]));
    const double up = coupling.overlap * h[0];
    const double down = coupling.overlap * h[1];
    const lm_pivot pivot =
        lm_eliminate(system.sum[k], coupling.conductance - up * h[0] * retention[0],
                     coupling.conductance - down * h[1] * retention[1]);
    const double flux = coupling.conductance * system.share * (given->q[k] - given->q[k + 1]) +
                        up * content_of(given, system, k) - down * content_of(given, system, k + 1);
    system.u[k] = pivot.inverse * (system.load[k] - flux);
    system.gain[k] = pivot.gain;
    system.sum[k + 1] += pivot.gain * system.sum[k];
    system.load[k + 1] += pivot.carry * system.load[k] + pivot.kept * flux;
}

/* Returns whether a value collapsed. */
static bool solve(const lm_single_column *given, rows system) {
    const lm_index n = given->column.count;
    for (lm_index k = 0; k < n; k++) {
        const double hold = lm_vanished(given->column.thickness[k]) ? given->scheme.hold : 0;
        system.sum[k] = given->column.thickness[k] * retention_of(given, k) + hold;
        system.load[k] = content_of(given, system, k) + hold * (1 - system.share) * given->q[k];
    }
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        add_wall(given, wall, system);
    for (lm_index k = 0; k + 1 < n; k++)
        eliminate(given, k, system);
    system.u[n - 1] = system.load[n - 1] / system.sum[n - 1];
    bool collapsed = false;
    for (lm_index k = n - 1; k >= 0; k--) {
        if (k + 1 < n)
            system.u[k] += system.gain[k] * system.u[k + 1];
        collapsed |= !(LM_COLLAPSE * fabs(given->q[k] + system.u[k]) >= fabs(given->q[k]));
    }
    return collapsed;
}

const double *lm_single_column_step(const lm_single_column *given, double *work) {
    const lm_index n = given->column.count;
    rows system = {work, work + n, work + 2 * n, work + 3 * n, .share = 1};
    for (int wall = 0; wall < LM_WALL_COUNT; wall++)
        if (given->kinds[wall] == LM_WALL_FLUX)
            lm_vanished_open_wall(given->column, wall);
    if (solve(given, system)) {
        system.share = 0;
        solve(given, system);
    }
    for (lm_index k = 0; k < n; k++) {
        const double base = system.share * given->q[k];
        work[k] = lm_end_of_step(given->scheme, given->q[k], base, system.u[k]);
        system.u[k] += base;
    }
    if (given->scheme.theta < 1) {
        const lm_wall walls[] = {{.kind = given->kinds[LM_BOTTOM]},
                                 {.kind = given->kinds[LM_SURFACE]}};
        lm_vanished_finish(given->column, walls, system.u, work);
    }
    return work;
}
