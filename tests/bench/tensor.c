#include "tensor.h"

#include <stdbool.h>
#include <string.h>

#define INLINE static inline __attribute__((always_inline))

/* Where the slopes come from. */
enum { KEPT, OF_HEIGHT, OF_BUOYANCY };

#define STEEPEST 0.01
#define WEAKEST 1e-12 /* stratification */

/* Planes of the work space, [layer][column]. Each field has its own southern fluxes. */
enum {
    EAST_WEIGHT,
    EAST_TILT,
    NORTH_WEIGHT,
    NORTH_TILT,
    X_SLOPE,
    Y_SLOPE,
    EXTRA,
    GAIN,
    FACTOR,
    INVERSE,
    COUPLING,
    LINES,
    SOUTH
};

static ptrdiff_t line_length(const tensor_tile *t) {
    return (t->ni + 15) / 8 * 8;
}

ptrdiff_t tensor_work_size(const tensor_tile *tile) {
    return (SOUTH + MOST_TENSOR_FIELDS) * (tile->nk + 4) * line_length(tile);
}

INLINE double *line(const tensor_tile *t, ptrdiff_t plane, ptrdiff_t k) {
    return t->work + (plane * (t->nk + 4) + k) * line_length(t);
}

/* The stencil's steps round a cell. */
typedef struct {
    ptrdiff_t at, up, down;
} cell;

INLINE double rise(const double *a, cell c, ptrdiff_t side) {
    return a[c.at + c.up] - a[c.at + c.down] + a[c.at + c.up + side] - a[c.at + c.down + side];
}

INLINE double run(const double *a, cell c, ptrdiff_t side) {
    return a[c.at + side] - a[c.at - side] + a[c.at + c.down + side] - a[c.at + c.down - side];
}

/* That of Gerdes, Koberle and Willebrand, from the squares of a slope's two parts. */
INLINE double taper(double sideways, double upward) {
    const double limit = STEEPEST * STEEPEST * upward;
    return sideways > limit ? limit / sideways : 1;
}

/* The flux through a face is weight x (the difference along the layer - tilt x rise). */
INLINE double through_face(int slopes, const tensor_tile *t, const double *q, cell c,
                           ptrdiff_t side, double *weight, double *tilt) {
    const ptrdiff_t at = c.at;
    if (slopes != KEPT)
        *weight = 0.5 * t->kh / (t->dx * t->dx) * (t->h[at] + t->h[at + side]);
    if (slopes == OF_HEIGHT)
        *tilt = (t->z[at + side] - t->z[at]) / rise(t->z, c, side);
    if (slopes == OF_BUOYANCY) {
        const double *const *of = t->old;
        const double a = t->derivatives[0][at] + t->derivatives[0][at + side];
        const double b = t->derivatives[1][at] + t->derivatives[1][at + side];
        const double along =
            a * (of[0][at + side] - of[0][at]) + b * (of[1][at + side] - of[1][at]);
        const double upward = a * rise(of[0], c, side) + b * rise(of[1], c, side);
        *tilt = along / (upward > WEAKEST ? upward : WEAKEST);
        const double slope = *tilt * 2 * (t->h[at] + t->h[at + side]) / t->dx;
        *weight *= taper(slope * slope, 1);
    }
    return *weight * (q[at + side] - q[at] - *tilt * rise(q, c, side));
}

/* At the interface under a cell: kh x the layers' slopes against the surfaces, and the vertical
 * entry. */
INLINE void find_slopes(int slopes, const tensor_tile *t, cell c, double *x, double *y,
                        double *extra) {
    const double per_run = 0.25 / t->dx;
    double slope[] = {per_run * run(t->z, c, 1), per_run * run(t->z, c, t->row)};
    double kh = c.down ? t->kh : 0;
    if (slopes == OF_BUOYANCY) {
        const double *const *of = t->old;
        const ptrdiff_t under = c.at + c.down;
        const double a = t->derivatives[0][c.at] + t->derivatives[0][under];
        const double b = t->derivatives[1][c.at] + t->derivatives[1][under];
        const double upward = a * (of[0][c.at] - of[0][under]) + b * (of[1][c.at] - of[1][under]);
        const double scale =
            0.5 * per_run * (t->h[c.at] + t->h[under]) / (upward > WEAKEST ? upward : WEAKEST);
        slope[0] = scale * (a * run(of[0], c, 1) + b * run(of[1], c, 1));
        slope[1] = scale * (a * run(of[0], c, t->row) + b * run(of[1], c, t->row));
        kh *= taper(slope[0] * slope[0] + slope[1] * slope[1], 1);
    }
    *x = kh * per_run * slope[0];
    *y = kh * per_run * slope[1];
    *extra = kh * (slope[0] * slope[0] + slope[1] * slope[1]);
}

/* Takes coefficients from their planes, or puts them there. A lone field keeps none. */
INLINE double recall(int slopes, const double *plane, ptrdiff_t i) {
    return slopes == KEPT ? plane[i] : 0;
}

INLINE void remember(bool keeps, double *plane, ptrdiff_t i, double value) {
    if (keeps)
        plane[i] = value;
}

INLINE double cross_face(int slopes, bool keeps, const tensor_tile *t, const double *q, cell c,
                         ptrdiff_t side, double *weights, double *tilts, ptrdiff_t i) {
    double weight = recall(slopes, weights, i);
    double tilt = recall(slopes, tilts, i);
    const double flux = through_face(slopes, t, q, c, side, &weight, &tilt);
    remember(keeps, weights, i, weight);
    remember(keeps, tilts, i, tilt);
    return flux;
}

INLINE void find_gains(int slopes, bool keeps, const tensor_tile *t, int field, cell c,
                       ptrdiff_t k) {
    const double *q = t->old[field];
    double *kept[EXTRA + 1];
    for (int plane = 0; plane <= EXTRA; plane++)
        kept[plane] = line(t, plane, k);
    double *east = line(t, LINES, 0);
    double *upward = line(t, LINES, 1);
    double *south = line(t, SOUTH + field, k);
    double *gain = line(t, GAIN, k);
#pragma omp simd
    for (ptrdiff_t i = 0; i <= t->ni; i++)
        east[i] = cross_face(slopes, keeps, t, q, (cell){c.at + i - 1, c.up, c.down}, 1,
                             kept[EAST_WEIGHT], kept[EAST_TILT], i);
#pragma omp simd
    for (ptrdiff_t i = 0; i < t->ni; i++) {
        const cell own = {c.at + i, c.up, c.down};
        const double north =
            cross_face(slopes, keeps, t, q, own, t->row, kept[NORTH_WEIGHT], kept[NORTH_TILT], i);
        double x = recall(slopes, kept[X_SLOPE], i);
        double y = recall(slopes, kept[Y_SLOPE], i);
        if (slopes != KEPT)
            find_slopes(slopes, t, own, &x, &y, kept[EXTRA] + i);
        remember(keeps, kept[X_SLOPE], i, x);
        remember(keeps, kept[Y_SLOPE], i, y);
        const double flux = x * run(q, own, 1) + y * run(q, own, t->row);
        gain[i] = east[i + 1] - east[i] + north - south[i] + flux - upward[i];
        south[i] = north;
        upward[i] = flux;
    }
}

INLINE void eliminate(bool factors, const tensor_tile *t, int field, cell c, ptrdiff_t k) {
    const double *h = t->h + c.at;
    const double *q = t->old[field] + c.at;
    const double *kv = t->kv + c.at + t->plane;
    const double *gain = line(t, GAIN, k);
    const double *extra = line(t, EXTRA, k);
    const double *above = line(t, COUPLING, k);
    const double *upper = k ? t->next[field] + c.at + c.up : q;
    const double open = c.down ? 2 * t->dt : 0;
    double *next = t->next[field] + c.at;
    double *below = line(t, COUPLING, k + 1);
    double *inverse = line(t, INVERSE, k);
    double *factor = line(t, FACTOR, k);
    double *kept = line(t, LINES, 2);
#pragma omp simd
    for (ptrdiff_t i = 0; i < t->ni; i++) {
        if (factors) {
            const double own = h[i] + kept[i] * above[i];
            below[i] = open * (kv[i] + extra[i]) / (h[i] + h[i + c.down]);
            inverse[i] = 1 / (own + below[i]);
            factor[i] = below[i] * inverse[i];
            kept[i] = own * inverse[i];
        }
        next[i] = (h[i] * q[i] + t->dt * gain[i] + above[i] * upper[i]) * inverse[i];
    }
}

INLINE cell cell_at(const tensor_tile *t, ptrdiff_t j, ptrdiff_t k) {
    return (cell){j * t->row + k * t->plane, k ? -t->plane : 0, k + 1 < t->nk ? t->plane : 0};
}

INLINE void step_row(int slopes, bool keeps, tensor_tile t, int field, ptrdiff_t j) {
    memset(line(&t, LINES, 1), 0, (size_t)t.ni * sizeof(double));
    for (ptrdiff_t k = 0; k < t.nk; k++)
        find_gains(slopes, keeps, &t, field, cell_at(&t, j, k), k);
    for (ptrdiff_t k = 0; j >= 0 && k < t.nk; k++)
        eliminate(slopes != KEPT, &t, field, cell_at(&t, j, k), k);
    for (ptrdiff_t k = t.nk - 2; j >= 0 && k >= 0; k--) {
        double *next = t.next[field] + cell_at(&t, j, k).at;
        const double *factor = line(&t, FACTOR, k);
#pragma omp simd
        for (ptrdiff_t i = 0; i < t.ni; i++)
            next[i] += factor[i] * next[i + t.plane];
    }
}

void step_by_tensor(const tensor_tile *tile) {
    for (ptrdiff_t j = -1; j < tile->nj; j++) {
        if (tile->derivatives[0])
            step_row(OF_BUOYANCY, true, *tile, 0, j);
        else if (tile->count > 1)
            step_row(OF_HEIGHT, true, *tile, 0, j);
        else
            step_row(OF_HEIGHT, false, *tile, 0, j);
        for (int field = 1; field < tile->count; field++)
            step_row(KEPT, false, *tile, field, j);
    }
}
