#include "slice.h"

#include "dense.h"
#include "parabolas.h"
#include "testing.h"

typedef struct {
    const slice *s;
    int size;
    int *low, *high; /* of each column's water */
    double *z;       /* of each cell's bottom */
    double *rate;    /* what a cell loses sideways */
    parabola *profiles;
    long double *residual; /* [cell][cell, then the known part] */
} model;

static long double *row_of(const model *m, long double *matrix, int cell) {
    return matrix + (ptrdiff_t)cell * (m->size + 1);
}

static int column_of(const model *m, int cell) {
    return cell / m->s->layers;
}

static int below(const model *m, int cell) {
    return cell - (cell > m->low[column_of(m, cell)]);
}

static int above(const model *m, int cell) {
    return cell + (cell < m->high[column_of(m, cell)] - 1);
}

static double centre(const model *m, int cell) {
    return m->z[cell] + m->s->h[cell] / 2;
}

static double top_of(const model *m, int cell) {
    return m->z[cell] + m->s->h[cell];
}

/* A piece's old value, and the weights of the changes of three cells in its own. */
enum { TERMS = 3 };
typedef struct {
    double old;
    int cells[TERMS];
    double weights[TERMS];
} form;

static form mean_of(const model *m, int cell) {
    return (form){m->s->q[cell], {cell, cell, cell}, {1}};
}

/* Each edge moves by a share of a difference: to the next layer, or at a wall from the inner one.
 */
static form piece_of(const model *m, int cell, double low, double high) {
    const double *q = m->s->q;
    const int lower = below(m, cell);
    const int upper = above(m, cell);
    const int others[] = {lower == cell ? upper : lower, upper == cell ? lower : upper};
    const double edges[] = {m->profiles[cell].bottom, m->profiles[cell].top};
    const double most = lower == cell || upper == cell ? 0.5 : 2.0 / 3;
    double weights[2];
    edge_weights((low - m->z[cell]) / m->s->h[cell], (high - m->z[cell]) / m->s->h[cell], weights);
    form piece = mean_of(m, cell);
    for (int e = 0; e < 2; e++) {
        const double share = edges[e] == 0 ? 0 : edges[e] / (q[others[e]] - q[cell]);
        piece.old += weights[e] * edges[e];
        piece.cells[1 + e] = others[e];
        piece.weights[1 + e] = 0.8 * weights[e] * fmax(-most, fmin(share, most));
        piece.weights[0] -= piece.weights[1 + e];
    }
    return piece;
}

static void add_change(const model *m, long double *row, long double factor, form piece) {
    for (int t = 0; t < TERMS; t++) {
        row[piece.cells[t]] += factor * piece.weights[t];
        row[m->size] += factor * piece.weights[t] * m->s->q[piece.cells[t]];
    }
}

/* The limiter acts on the old values alone. */
static void exchange(const model *m, double conductance, form here, form there) {
    const int cells[] = {here.cells[0], there.cells[0]};
    const double jump = limited(there.old - here.old, m->profiles[cells[0]], m->profiles[cells[1]]);
    for (int to = 0; to < 2; to++) {
        long double *row = row_of(m, m->residual, cells[to]);
        const long double factor = (to ? -1 : 1) * m->s->dt * conductance;
        m->rate[cells[to]] += conductance / m->s->h[cells[to]];
        row[m->size] += factor * jump;
        add_change(m, row, factor, here);
        add_change(m, row, -factor, there);
    }
}

static double horizontal_rate(const model *m, int a, int b) {
    return (m->s->kh[a] + m->s->kh[b]) / 2 / (m->s->dx * m->s->dx);
}

static void add_overlaps(const model *m, int i) {
    for (int a = m->low[i]; a < m->high[i]; a++) {
        for (int b = m->low[i + 1]; b < m->high[i + 1]; b++) {
            const double low = fmax(m->z[a], m->z[b]);
            const double high = fmin(top_of(m, a), top_of(m, b));
            if (high > low)
                exchange(m, horizontal_rate(m, a, b) * (high - low), piece_of(m, a, low, high),
                         piece_of(m, b, low, high));
        }
    }
}

/* On the side of a cell that faces the wedge's wall, or else the nearest inner one. */
static double wedge_kv(const model *m, int cell, int outward) {
    const int i = column_of(m, cell);
    if (m->high[i] - m->low[i] == 1)
        return INFINITY;
    const int face = cell + (outward < 0);
    return m->s->kv[i + (face <= m->low[i]    ? m->low[i] + 1
                         : face >= m->high[i] ? m->high[i] - 1
                                              : face)];
}

static void add_wedge(const model *m, int deep, int shallow, int outward) {
    const int outer = outward < 0 ? m->low[shallow] : m->high[shallow] - 1;
    const double wall = outward < 0 ? m->z[outer] : top_of(m, outer);
    const double ends[] = {outward * (m->z[m->low[deep]] - wall),
                           outward * (top_of(m, m->high[deep] - 1) - wall)};
    const double height = fmax(ends[0], ends[1]);
    const double depth = top_of(m, m->high[shallow] - 1) - m->z[m->low[shallow]];
    const double share = fmin(1, 2 * depth / (height - fmax(fmin(ends[0], ends[1]), 0)));
    double resistance = 0;
    double reached = 0;
    for (int cell = outward < 0 ? m->high[deep] - 1 : m->low[deep];
         cell >= m->low[deep] && cell < m->high[deep]; cell += outward) {
        const double end = outward * (centre(m, cell) - wall) + m->s->h[cell] / 2;
        const double start = fmax(end - m->s->h[cell], 0);
        if (end < 1e-8)
            continue;
        const double kv = wedge_kv(m, cell, outward);
        const double middle = resistance + ((start + end) / 2 - reached) / kv;
        const double rate = horizontal_rate(m, cell, outer);
        exchange(m, share * (end - start) / 2 * rate / (1 + rate * height * middle),
                 mean_of(m, cell), mean_of(m, outer));
        resistance += (end - reached) / kv;
        reached = end;
    }
}

static void add_interface(const model *m, int a, long double *matrix) {
    const slice *s = m->s;
    const int b = a + 1;
    const double d = (s->h[a] + s->h[b]) / 2;
    const double given = s->kv[b + column_of(m, a)];
    const double kv = s->settling > 0 ? s->settling * d / expm1(s->settling * d / given) : given;
    const double ramp = s->monotone * fmin(1, 8 * s->dt * kv / pow(fmax(s->h[a], s->h[b]), 2) /
                                                  (1 + s->dt * fmax(m->rate[a], m->rate[b])));
    for (int c = 0; c <= m->size; c++) {
        const long double upward =
            ramp / (8 * d) *
                (s->h[a] * row_of(m, m->residual, a)[c] - s->h[b] * row_of(m, m->residual, b)[c]) -
            s->dt * (kv / d * ((c == a) - (c == b)) - s->settling * (c == b));
        row_of(m, matrix, a)[c] -= upward;
        row_of(m, matrix, b)[c] += upward;
    }
}

static void describe_column(const model *m, int i) {
    const slice *s = m->s;
    double z = s->bed[i];
    m->low[i] = m->high[i] = i * s->layers;
    for (int cell = i * s->layers; cell < (i + 1) * s->layers; cell++) {
        const bool holds = s->h[cell] > 1e-6;
        const double h = holds ? s->h[cell] : 1;
        m->z[cell] = z;
        m->low[i] += !holds && m->low[i] == cell;
        m->high[i] = holds ? cell + 1 : m->high[i];
        row_of(m, m->residual, cell)[cell] = h;
        row_of(m, m->residual, cell)[m->size] = h * (s->q[cell] + s->dt * s->source[cell]);
        z += s->h[cell];
    }
    fit_parabolas(m->high[i] - m->low[i], s->h + m->low[i], s->q + m->low[i],
                  m->profiles + m->low[i]);
}

static bool is_wet(const model *m, int i) {
    return m->high[i] > m->low[i];
}

double *dense_slice_step(const slice *s) {
    const int size = s->columns * s->layers;
    const size_t entries = (size_t)size * (size_t)(size + 1);
    const model m = {s,
                     size,
                     keep((size_t)s->columns, sizeof(int)),
                     keep((size_t)s->columns, sizeof(int)),
                     filled(size, 0),
                     filled(size, 0),
                     keep((size_t)size, sizeof(parabola)),
                     keep(entries, sizeof(long double))};
    for (int i = 0; i < s->columns; i++)
        describe_column(&m, i);
    for (int i = 0; i + 1 < s->columns; i++) {
        add_overlaps(&m, i);
        for (int way = 0; way < 4 && is_wet(&m, i) && is_wet(&m, i + 1); way++)
            add_wedge(&m, i + way % 2, i + 1 - way % 2, way < 2 ? -1 : 1);
    }
    long double *matrix =
        memcpy(keep(entries, sizeof *matrix), m.residual, entries * sizeof *matrix);
    for (int i = 0; i < s->columns; i++) {
        for (int a = m.low[i]; a + 1 < m.high[i]; a++)
            add_interface(&m, a, matrix);
        if (is_wet(&m, i))
            row_of(&m, matrix, m.high[i] - 1)[size] += s->dt * s->surface_flux;
    }
    double *result = filled(size, 0);
    dense_solve(size, size + 1, matrix, result);
    return result;
}
