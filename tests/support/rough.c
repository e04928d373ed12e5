#include "rough.h"

void make_column(const slice *s, bed_kind kind, int i) {
    const int n = s->layers;
    double *h = s->h + (ptrdiff_t)i * n;
    double depth = kind == FLATS ? (one_of(6) ? log_uniform(1e-3, 5) : 0) : uniform(5, 100);
    const int first = kind == OUTCROPPING || kind == STEPPED ? one_of(n - 1) : 0;
    const int end = kind == OUTCROPPING ? first + 1 + one_of(n - first) : n;
    const double empty = one_of(2) ? 1e-10 : 0;
    s->bed[i] = kind == STEPPED ? 0 : uniform(-0.2, 0.2);
    for (int k = 0; k < n; k++) {
        h[k] = k < first || k >= end ? empty
               : kind == STEPPED     ? 10 * (k == first ? uniform(0.2, 1) : 1)
               : kind == OUTCROPPING ? log_uniform(0.5, 30)
                                     : depth * 2 * (n - k) / (n * (n + 1));
        s->bed[i] -= h[k];
    }
}

slice random_slice(int columns, bed_kind kind) {
    const int n = 3 + one_of(8);
    const int cells = columns * n;
    slice s = {columns,
               n,
               500,
               log_uniform(30, 3600),
               one_of(2),
               filled(columns, 0),
               filled(cells, 0),
               random_values(cells + columns, 1e-6, 1e-1),
               random_values(cells, 0.5, 1.5),
               filled(cells, 0),
               .q = filled(cells, 0)};
    const double kh = log_uniform(0.01, 100) * s.dx * s.dx / s.dt;
    const double scale = kind == FLATS ? 1 : 20;
    for (int i = 0; i < columns; i++) {
        make_column(&s, kind, i);
        s.kv[(ptrdiff_t)i * (n + 1)] = s.kv[i * (n + 1) + n] = 0;
        double z = s.bed[i];
        for (int cell = i * n; cell < (i + 1) * n; cell++) {
            s.kh[cell] *= kh;
            s.q[cell] = 0.5 + 0.35 * tanh(4 * (z + s.h[cell] / 2) / scale + 4) +
                        (2 * i < columns ? 0.14 : -0.14) + uniform(-0.01, 0.01);
            z += s.h[cell];
        }
    }
    return s;
}

host open_on(plane mesh, const slice *s, const char *scheme, const char *solver) {
    host self = open_host(
        MPI_COMM_WORLD, &mesh,
        text("layers: {count: %d, thickness: h, bed: bed}\nscheme: {vertical: %s, %s}\nsolver: "
             "{%s}\n"
             "fields: {q: {vertical_diffusivity: kv, horizontal_diffusivity: kh, source: f, "
             "surface: {flux: %.17g}, %s}}",
             s->layers, s->monotone ? "monotone" : "lumped", scheme, solver, s->surface_flux,
             s->settling > 0 ? text("settling: {velocity: %.17g}", s->settling) : ""));
    bind_array(&self, "h", s->h, s->layers);
    bind_array(&self, "bed", s->bed, 1);
    bind_array(&self, "kv", s->kv, s->layers + 1);
    bind_array(&self, "kh", s->kh, s->layers);
    bind_array(&self, "f", s->source, s->layers);
    bind_array(&self, "q", s->q, s->layers);
    return self;
}

plane line_of(const slice *s) {
    plane mesh = as_cells(unit_mesh(LAMINA_SEGMENT, s->columns - 1, 0));
    stretch(&mesh, s->dx * (s->columns - 1));
    return mesh;
}

range range_of(const slice *s, double thinnest) {
    range seen = {INFINITY, -INFINITY};
    for (int cell = 0; cell < s->columns * s->layers; cell++)
        if (s->h[cell] > thinnest)
            seen = (range){fmin(seen.low, s->q[cell]), fmax(seen.high, s->q[cell])};
    return seen;
}
