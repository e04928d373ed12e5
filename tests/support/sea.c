#include "sea.h"

sea empty_sea(int ni, int nj, int n, double dt) {
    return (sea){ni, nj, n, ni * nj, ni * nj * n, .dt = dt};
}

void add_setting(sea *self, lamina_role role, double number) {
    add_term(self, role, 0, NULL);
    self->terms[self->count - 1].number = number;
}

double *add_term(sea *self, lamina_role role, int entries, double *values) {
    assert_between(self->count, 0, MOST_TERMS - 1);
    self->terms[self->count] = (term){role, .entries = entries};
    return self->terms[self->count++].values = values;
}

term *term_of(sea *self, lamina_role role) {
    for (int t = 0; t < self->count; t++)
        if (self->terms[t].role == role)
            return &self->terms[t];
    return NULL;
}

double *values_of(sea *self, lamina_role role) {
    const term *found = term_of(self, role);
    return found ? found->values : NULL;
}

sea copy_of_sea(const sea *self) {
    sea copy = *self;
    for (term *own = copy.terms; own < copy.terms + copy.count; own++)
        own->values = own->values ? copy_of(own->values, own->entries * self->columns) : NULL;
    return copy;
}

lamina_status step_window(const sea *self, int i, int j, int ni, int nj, int halo) {
    lamina_argument arguments[MOST_TERMS + 1] = {lamina_number(LAMINA_ARG_HALO, halo)};
    for (int t = 0; t < self->count; t++) {
        const term *own = &self->terms[t];
        arguments[t + 1] = own->values
                               ? lamina_doubles(own->role, own->values + (i + j * self->ni), 1,
                                                self->ni, own->entries > 1 ? self->columns : 0)
                               : lamina_number(own->role, own->number);
    }
    return lamina_diffuse(ni, nj, self->n, self->dt, self->count + 1, arguments);
}

lamina_status step_sea(const sea *self) {
    return step_window(self, 0, 0, self->ni, self->nj, 0);
}

double *stepped(const sea *given) {
    sea self = copy_of_sea(given);
    assert_ok(step_sea(&self));
    return values_of(&self, LAMINA_ARG_FIELD);
}

static void fill_column(sea *self, sea_kind kind, int column) {
    const int n = self->n;
    const int first = kind == Z_LEVELS ? one_of(n) : 0;
    const double depth = log_uniform(20, 100);
    const double empty = one_of(2) ? 1e-10 : 0;
    double *h = values_of(self, LAMINA_ARG_THICKNESS) + column;
    double *kv = values_of(self, LAMINA_ARG_DIFFUSIVITY) + column;
    double bed = kind == Z_LEVELS ? 0 : uniform(-0.2, 0.2);
    for (ptrdiff_t k = first; k < n; k++) {
        bed -= h[k * self->columns] = kind == SIGMA ? depth * 2 * (double)(n - k) / (n * (n + 1))
                                      : kind == Z_LEVELS
                                          ? 100.0 / n * (k == first ? uniform(0.2, 1) : 1)
                                      : one_of(3) ? log_uniform(5, 300) / n
                                                  : empty;
        kv[k * self->columns] = k == first ? NAN : log_uniform(1e-6, 1e-1);
    }
    values_of(self, LAMINA_ARG_BED)[column] = bed;
    values_of(self, LAMINA_ARG_FIRST)[column] = first;
    values_of(self, LAMINA_ARG_DX)[column] = uniform(900, 1100);
    values_of(self, LAMINA_ARG_DY)[column] = uniform(900, 1100);
}

sea random_sea(int ni, int nj, int n, sea_kind kind) {
    const lamina_role maps[] = {LAMINA_ARG_BED, LAMINA_ARG_FIRST, LAMINA_ARG_DX, LAMINA_ARG_DY};
    sea self = empty_sea(ni, nj, n, 600);
    add_term(&self, LAMINA_ARG_THICKNESS, n, filled(self.cells, NAN));
    add_term(&self, LAMINA_ARG_DIFFUSIVITY, n + 1, filled(self.cells + self.columns, NAN));
    for (int m = 0; m < COUNT(maps); m++)
        add_term(&self, maps[m], 1, filled(self.columns, NAN));
    double *mask = add_term(&self, LAMINA_ARG_MASK, 1, filled(self.columns, 0));
    for (int column = 0; column < self.columns; column++) {
        mask[column] = one_of(8) > 0;
        if (mask[column] != 0)
            fill_column(&self, kind, column);
    }
    return self;
}

bool is_water(sea *self, int cell) {
    return !isnan(values_of(self, LAMINA_ARG_THICKNESS)[cell]);
}

double *centres_of(sea *self) {
    const double *h = values_of(self, LAMINA_ARG_THICKNESS);
    double *tops = copy_of(values_of(self, LAMINA_ARG_BED), self->columns);
    double *z = filled(self->cells, NAN);
    for (int cell = 0; cell < self->cells; cell++)
        if (is_water(self, cell))
            z[cell] = (tops[cell % self->columns] += h[cell]) - h[cell] / 2;
    return z;
}

double *random_field(sea *self) {
    double *q = centres_of(self);
    const double depth = uniform(10, 50);
    for (int cell = 0; cell < self->cells; cell++)
        q[cell] = 0.5 + 0.35 * tanh((q[cell] + depth) / 10) + 0.1 * sin(cell % self->ni) +
                  uniform(-0.05, 0.05);
    return q;
}

double *random_kh(sea *self, int entries, double number) {
    const double *mask = values_of(self, LAMINA_ARG_MASK);
    double *kh = random_values(entries * self->columns, 0.5, 1.5);
    for (int at = 0; at < entries * self->columns; at++)
        kh[at] *=
            (entries > 1 ? is_water(self, at) : mask[at] != 0) ? number * 1e6 / self->dt : NAN;
    return kh;
}

census census_of(sea *self, const double *q) {
    const double *h = values_of(self, LAMINA_ARG_THICKNESS);
    const double *dx = values_of(self, LAMINA_ARG_DX);
    const double *dy = values_of(self, LAMINA_ARG_DY);
    census found = {INFINITY, -INFINITY, 0};
    for (int cell = 0; cell < self->cells; cell++) {
        if (!is_water(self, cell))
            continue;
        assert_between(q[cell], -1e300, 1e300);
        found = (census){fmin(found.least, q[cell]), fmax(found.greatest, q[cell]),
                         found.total +
                             (long double)h[cell] * q[cell] *
                                 (dx ? dx[cell % self->columns] * dy[cell % self->columns] : 1)};
    }
    return found;
}
