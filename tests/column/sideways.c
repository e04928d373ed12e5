/* Horizontal diffusion in lamina_diffuse, in all its modes. cases/tiles.c holds it to an instance.
 */
#include "plain.h"
#include "sea.h"

#include <pthread.h>

enum { LEVEL, ALONG_LAYER, NEUTRAL, LEVEL_AND_NEUTRAL, ALONG_AND_NEUTRAL, MODES };

static bool have_same_bits(const void *a, const void *b, int count) {
    return memcmp(a, b, (size_t)count * sizeof(double)) == 0;
}

#define assert_same_bits(a, b, count) assert_near(have_same_bits(a, b, count), 1, 0)

/* Its field is the last term. */
static sea sea_for(int trial, int ni, int nj, double number) {
    seed((uint64_t)trial);
    set_context(text("trial %d", trial));
    const int mode = trial % MODES;
    sea self = random_sea(ni, nj, 1 + one_of(12), (sea_kind)(trial / MODES % SEA_KINDS));
    const int entries = one_of(2) ? self.n : 1;
    if (mode == ALONG_LAYER || mode == ALONG_AND_NEUTRAL)
        add_setting(&self, LAMINA_ARG_HORIZONTAL, LAMINA_ALONG_LAYER);
    if (mode != NEUTRAL)
        add_term(&self, LAMINA_ARG_KH, entries, random_kh(&self, entries, number));
    if (mode >= NEUTRAL) {
        add_term(&self, LAMINA_ARG_NEUTRAL_KH, entries, random_kh(&self, entries, number));
        add_term(&self, LAMINA_ARG_BUOYANCY, self.n, random_field(&self));
    }
    add_term(&self, LAMINA_ARG_FIELD, self.n, random_field(&self));
    return self;
}

TEST(any_tiling_gives_the_same_bits) {
    for (int trial = 0; trial < 90; trial++) {
        const bool limits = trial / 15 % 2;
        const int halo = 1 + limits + trial / 60;
        sea self = sea_for(trial, 29, 17, limits ? 0.1 : 0.005);
        add_setting(&self, LAMINA_ARG_LIMIT_KH, limits);
        const double *whole = stepped(&self);
        double *result = add_term(&self, LAMINA_ARG_RESULT, self.n, copy_of(whole, self.cells));
        for (int cell = 0; cell < self.cells; cell++) {
            const int i = cell % self.ni;
            const int j = cell / self.ni % self.nj;
            if (i >= halo && i < self.ni - halo && j >= halo && j < self.nj - halo &&
                is_water(&self, cell))
                result[cell] = values_of(&self, LAMINA_ARG_FIELD)[cell];
        }
        for (int j = 0, nj = 0; j + 2 * halo < self.nj; j += nj) {
            nj = 1 + one_of(self.nj - 2 * halo - j);
            for (int i = 0, ni = 0; i + 2 * halo < self.ni; i += ni) {
                ni = 1 + one_of(self.ni - 2 * halo - i);
                assert_ok(step_window(&self, i, j, ni + 2 * halo, nj + 2 * halo, halo));
            }
        }
        assert_same_bits(result, whole, self.cells);
    }
}

typedef struct {
    const sea *whole;
    int i;
    lamina_status status;
} strip;

static void *step_strip(void *given) {
    strip *own = given;
    own->status = step_window(own->whole, own->i, 0, 7, own->whole->nj, 1);
    return NULL;
}

/* The strips are narrower than a vector, so a store beyond its own would lose another's result. */
TEST(threads_share_a_result) {
    sea self = sea_for(LEVEL_AND_NEUTRAL, 22, 40, 0.005);
    sea alone = copy_of_sea(&self);
    assert_ok(step_window(&alone, 0, 0, self.ni, self.nj, 1));
    const double *result = add_term(&self, LAMINA_ARG_RESULT, self.n,
                                    copy_of(values_of(&self, LAMINA_ARG_FIELD), self.cells));
    strip strips[4];
    pthread_t threads[COUNT(strips)];
    for (int s = 0; s < COUNT(strips); s++) {
        strips[s] = (strip){&self, .i = 5 * s};
        assert_near(pthread_create(&threads[s], NULL, step_strip, &strips[s]), 0, 0);
    }
    for (int s = 0; s < COUNT(strips); s++) {
        assert_near(pthread_join(threads[s], NULL), 0, 0);
        assert_ok(strips[s].status);
    }
    assert_same_bits(result, values_of(&alone, LAMINA_ARG_FIELD), self.cells);
}

/* With i and j swapped, the layers adjacent in memory and counted from the top, and all in reverse.
 */
static double *stepped_in_other_order(const sea *self) {
    lamina_argument arguments[MOST_TERMS + 1] = {lamina_number(LAMINA_ARG_TOP_DOWN, 1)};
    double *field = NULL;
    for (int t = 0; t < self->count; t++) {
        const term *own = &self->terms[t];
        const int entries = own->entries;
        const lamina_role role = own->role == LAMINA_ARG_DX      ? LAMINA_ARG_DY
                                 : own->role == LAMINA_ARG_DY    ? LAMINA_ARG_DX
                                 : own->role == LAMINA_ARG_FIRST ? LAMINA_ARG_LAST
                                                                 : own->role;
        double *values = filled(entries * self->columns, 0);
        for (int at = 0; at < entries * self->columns; at++)
            values[at % self->columns * entries + entries - 1 - at / self->columns] =
                role == LAMINA_ARG_LAST ? self->n - 1 - own->values[at] : own->values[at];
        field = role == LAMINA_ARG_FIELD ? values : field;
        arguments[t + 1] = entries ? lamina_doubles(role, values, (ptrdiff_t)entries * self->ni,
                                                    entries, entries > 1)
                                   : lamina_number(role, own->number);
    }
    assert_ok(lamina_diffuse(self->nj, self->ni, self->n, self->dt, self->count + 1, arguments));
    double *result = filled(self->cells, 0);
    for (int at = 0; field && at < self->cells; at++)
        result[at] = field[at % self->columns * self->n + self->n - 1 - at / self->columns];
    return result;
}

TEST(no_order_of_the_indices_changes_a_bit) {
    for (int trial = 0; trial < 45; trial++) {
        const sea self = sea_for(trial, trial < 15 ? 11 : 7, trial < 30 ? 12 : 7, 0.005);
        assert_same_bits(stepped_in_other_order(&self), stepped(&self), self.cells);
    }
}

/* Noise, steps and spikes, with each layer at the explicit bound. */
TEST(totals_keep_and_no_new_extremum_arises) {
    for (int trial = 0; trial < 90; trial++) {
        sea self = sea_for(trial, 10, trial % 7 ? 9 : 1, 10);
        add_setting(&self, LAMINA_ARG_LIMIT_KH, 1);
        double *q = values_of(&self, LAMINA_ARG_FIELD);
        for (int cell = 0, form = trial / 15 % 3; cell < self.cells; cell++)
            q[cell] = form == 0 ? uniform(0, 1) : form == 1 ? q[cell] > 0.5 : !one_of(10);
        for (int step = 0; step < 20; step++) {
            const census old = census_of(&self, q);
            assert_ok(step_sea(&self));
            const census found = census_of(&self, q);
            assert_between(found.least, old.least - 1e-15, 1 + 1e-15);
            assert_between(found.greatest, 0, old.greatest + 1e-15);
            assert_near((double)(found.total - old.total), 0, 1e-14 * (double)old.total);
        }
    }
}

TEST(the_fluxes_close_each_layer_s_budget) {
    for (int trial = 0; trial < 30; trial++) {
        sea self = sea_for(trial, trial < 15 ? 12 : 5, 10, 0.005);
        const double *h = values_of(&self, LAMINA_ARG_THICKNESS);
        const double *q = values_of(&self, LAMINA_ARG_FIELD);
        const double *old = copy_of(q, self.cells);
        const double *upward = add_term(&self, LAMINA_ARG_FLUX_RESULT, self.n + 1,
                                        filled(self.cells + self.columns, 0));
        double *sides[4];
        for (int side = 0; side < 4; side++)
            sides[side] =
                add_term(&self, LAMINA_ARG_WEST_FLUX_RESULT + side, self.n, filled(self.cells, 0));
        assert_ok(step_sea(&self));
        double *through = filled(2 * self.columns, 0);
        for (int cell = 0, c = 0; cell < self.cells; c = ++cell % self.columns) {
            const double area =
                values_of(&self, LAMINA_ARG_DX)[c] * values_of(&self, LAMINA_ARG_DY)[c];
            const double inflow = sides[0][cell] + sides[1][cell] + sides[2][cell] + sides[3][cell];
            if (is_water(&self, cell))
                assert_near(h[cell] * (q[cell] - old[cell]),
                            self.dt * (inflow / area + upward[cell] - upward[cell + self.columns]),
                            1e-9);
            through[c] += sides[0][cell] + (c % self.ni ? sides[1][cell - 1] : 0);
            through[self.columns + c] +=
                sides[2][cell] + (c >= self.ni ? sides[3][cell - self.ni] : 0);
        }
        for (int face = 0; face < 2 * self.columns; face++)
            assert_near(through[face], 0, 1e-11);
    }
}

TEST(a_step_that_is_too_long_says_how_many_it_needs) {
    for (int trial = 0; trial < 30; trial++) {
        sea self = sea_for(trial, 12, 10, 0.005);
        double *kh =
            values_of(&self, trial % MODES == NEUTRAL ? LAMINA_ARG_NEUTRAL_KH : LAMINA_ARG_KH);
        sea limited = copy_of_sea(&self);
        add_setting(&limited, LAMINA_ARG_LIMIT_KH, 1);
        assert_same_bits(stepped(&limited), stepped(&self), self.cells);
        const int entries = term_of(&self, LAMINA_ARG_KH)
                                ? term_of(&self, LAMINA_ARG_KH)->entries
                                : term_of(&self, LAMINA_ARG_NEUTRAL_KH)->entries;
        for (int at = 0; at < entries * self.columns; at++)
            kh[at] *= at / self.ni % self.nj >= 7 ? 1e9 : 1; /* after rows that succeed */
        const double *old = copy_of(values_of(&self, LAMINA_ARG_FIELD), self.cells);
        assert_fails(step_sea(&self), LAMINA_STEP_TOO_LONG, "too long|limit_kh");
        assert_same_bits(values_of(&self, LAMINA_ARG_FIELD), old, self.cells);
        const int steps = lamina_steps_needed();
        assert_between(steps, 2, 1e9);
        self.dt = 600.0 / (steps - 1);
        assert_fails(step_sea(&self), LAMINA_STEP_TOO_LONG, "needs 2 steps");
        self.dt = 600.0 / steps;
        assert_ok(step_sea(&self));
    }
}

/* On level layers a step multiplies a cosine by 1 - 4 number sin^2(angle / 2), and the bound is a
 * number of 1 / 4. */
TEST(limit_kh_lowers_it_to_the_bound) {
    for (int trial = 0; trial < 4; trial++) {
        const double number = trial % 2 ? 2.6 : 0.2;
        sea self = empty_sea(trial < 2 ? 16 : 1, trial < 2 ? 1 : 16, 1, number);
        add_setting(&self, LAMINA_ARG_THICKNESS, 3);
        add_setting(&self, LAMINA_ARG_BED, -3);
        add_setting(&self, trial < 2 ? LAMINA_ARG_DX : LAMINA_ARG_DY, 10);
        add_setting(&self, LAMINA_ARG_KH, 100);
        add_setting(&self, LAMINA_ARG_LIMIT_KH, 1);
        double *q = add_term(&self, LAMINA_ARG_FIELD, 1, filled(16, 0));
        for (int i = 0; i < 16; i++)
            q[i] = cos(3 * PI * (i + 0.5) / 16);
        const double *found = stepped(&self);
        for (int i = 0; i < 16; i++)
            assert_near(found[i], q[i] * (1 - 4 * fmin(number, 0.25) * pow(sin(1.5 * PI / 16), 2)),
                        1e-14);
    }
}

TEST(bad_values_are_named_and_change_nothing) {
    const double bad[] = {NAN, INFINITY, -INFINITY};
    for (int trial = 0; trial < 60; trial++) {
        sea self = sea_for(trial % MODES, 12, 11, 0.005);
        const double *old = copy_of(values_of(&self, LAMINA_ARG_FIELD), self.cells);
        seed((uint64_t)trial);
        for (const term *own = self.terms; own < self.terms + self.count; own++) {
            const int column = (trial % 2 ? 1 : 2 + one_of(8)) + self.ni * (2 + one_of(7));
            const bool is_unused =
                own->role == LAMINA_ARG_MASK ||
                (own->role == LAMINA_ARG_BED && trial % MODES == ALONG_LAYER) ||
                (own->role == LAMINA_ARG_DIFFUSIVITY && (trial % 2 || self.n == 1));
            if (!own->values || is_unused || !is_water(&self, column))
                continue;
            double *at =
                own->values + column + (own->entries > 1 ? (self.n - 1) * self.columns : 0);
            const double sound = *at;
            const char *name = NULL;
            assert_ok(lamina_role_describe(own->role, &name, NULL, NULL, NULL, NULL));
            *at = bad[trial % 3];
            assert_fails(step_window(&self, 0, 0, self.ni, self.nj, 2), LAMINA_BAD_DATA,
                         text("`%s`|(%d, %d", name, column % self.ni, column / self.ni));
            *at = sound;
            assert_same_bits(values_of(&self, LAMINA_ARG_FIELD), old, self.cells);
        }
    }
}

TEST(only_the_nearest_ring_is_read_and_no_corner) {
    for (int trial = 0; trial < 15; trial++) {
        sea self = sea_for(trial, 14, 9, 0.005);
        const double *whole = stepped(&self);
        for (int c = 0; c < self.columns; c++) {
            const int outside =
                (int)(fmax(fabs(c % self.ni - 6.5) - 4.5, 0) + fmax(abs(c / self.ni - 4) - 2, 0));
            for (const term *own = self.terms; outside > 1 && own < self.terms + self.count; own++)
                for (int k = 0; k < own->entries; k++)
                    own->values[c + k * self.columns] = NAN;
        }
        double *q = values_of(&self, LAMINA_ARG_FIELD);
        double *expected = copy_of(q, self.cells);
        for (int cell = 0; cell < self.cells; cell++)
            if (fabs(cell % self.ni - 6.5) < 5 && abs(cell / self.ni % self.nj - 4) < 3)
                expected[cell] = whole[cell];
        assert_ok(step_window(&self, 0, 0, self.ni, self.nj, 2));
        assert_same_bits(q, expected, self.cells);
    }
}

static void add_vertical_terms(sea *self, int trial) {
    add_setting(self, LAMINA_ARG_SCHEME, trial % 2 ? LAMINA_LUMPED : LAMINA_MONOTONE);
    add_setting(self, LAMINA_ARG_SURFACE_QUADRATIC_DRAG, 1e-3);
    add_setting(self, LAMINA_ARG_SOURCE, 1e-4);
    add_setting(self, LAMINA_ARG_BOTTOM_FLUX, 1e-5);
    if (trial % 3 == 1)
        add_setting(self, LAMINA_ARG_SETTLING, 1e-3);
    if (trial % 3 == 2)
        add_setting(self, LAMINA_ARG_YIELD_STRESS, 1e-4);
}

/* Along the layers kv has no part in the horizontal step, so the two can be taken apart. */
TEST(the_vertical_step_follows_with_all_its_terms) {
    for (int trial = 0; trial < 12; trial++) {
        sea both = sea_for(ALONG_LAYER + trial / 6 * MODES, 11, 6, 0.05);
        sea apart = copy_of_sea(&both);
        const term kv = *term_of(&apart, LAMINA_ARG_DIFFUSIVITY);
        *term_of(&apart, LAMINA_ARG_DIFFUSIVITY) = (term){.role = LAMINA_ARG_DIFFUSIVITY};
        assert_ok(step_sea(&apart));
        *term_of(&apart, LAMINA_ARG_DIFFUSIVITY) = kv;
        *term_of(&apart, LAMINA_ARG_KH) = (term){.role = LAMINA_ARG_TOP_DOWN};
        add_vertical_terms(&apart, trial);
        add_vertical_terms(&both, trial);
        const double *expected = stepped(&apart);
        double *q = values_of(&both, LAMINA_ARG_FIELD);
        for (int cell = 0; trial % 4 == 3 && cell < both.cells; cell++)
            q[cell] *= values_of(&both, LAMINA_ARG_THICKNESS)[cell];
        add_setting(&both, LAMINA_ARG_CONTENT, trial % 4 == 3);
        assert_ok(step_sea(&both));
        for (int cell = 0; cell < both.cells; cell++)
            if (is_water(&both, cell))
                assert_near(q[cell], expected[cell], trial % 3 == 2 ? 1e-7 : 1e-13);
    }
}

TEST(fields_get_what_each_gets_alone) {
    for (int trial = 0; trial < 30; trial++) {
        sea common = sea_for(trial, 12, 5, trial < 15 ? 0.003 : 0.1);
        common.count--;
        add_setting(&common, LAMINA_ARG_LIMIT_KH, trial >= 15);
        sea together = common;
        const double *alone[6];
        const double *found[6];
        for (int f = 0; f < COUNT(alone); f++) {
            sea own = common;
            add_term(&own, LAMINA_ARG_FIELD, own.n, random_field(&own));
            if (f % 3 == 1)
                add_setting(&own, LAMINA_ARG_DIFFUSIVITY, 1e-3);
            if (f == 2 || f == 4)
                add_setting(&own, LAMINA_ARG_KH, 5);
            alone[f] = stepped(&own);
            found[f] = values_of(&own, LAMINA_ARG_FIELD);
            for (int t = common.count; t < own.count; t++)
                together.terms[together.count++] = own.terms[t];
        }
        assert_ok(step_sea(&together));
        for (int f = 0; f < COUNT(alone); f++)
            assert_same_bits(found[f], alone[f], common.cells);
    }
}

/* Five fields, of which the `order` puts the three active ones first, last or between the others.
 */
static void step_among_active_fields(int trial, int order, double *results[5]) {
    const int orders[][5] = {{0, 1, 2, 3, 4}, {3, 4, 0, 1, 2}, {3, 0, 1, 4, 2}};
    sea self = sea_for(trial % 2 + trial / 2 * MODES, 12, 5, trial < 6 ? 0.003 : 0.1);
    self.count--;
    add_setting(&self, LAMINA_ARG_LIMIT_KH, trial >= 6);
    add_term(&self, LAMINA_ARG_NEUTRAL_KH, 1, random_kh(&self, 1, 0.003));
    for (int f = 0; f < 5; f++)
        results[f] = random_field(&self);
    for (const int *f = orders[order]; f < orders[order] + 5; f++) {
        add_term(&self, LAMINA_ARG_FIELD, self.n, results[*f]);
        if (*f < 3)
            add_setting(&self, LAMINA_ARG_BUOYANCY_DERIVATIVE, 1e-3 * (2 - 1.5 * *f));
    }
    assert_ok(step_sea(&self));
}

TEST(no_order_of_active_and_passive_fields_changes_a_bit) {
    for (int trial = 0; trial < 12; trial++) {
        const int cells = sea_for(trial % 2 + trial / 2 * MODES, 12, 5, 1).cells;
        double *results[3][5];
        for (int order = 0; order < 3; order++) {
            step_among_active_fields(trial, order, results[order]);
            for (int f = 0; order > 0 && f < 5; f++)
                assert_same_bits(results[order][f], results[0][f], cells);
        }
    }
}

/* It is met only after some rows have been written, even with `limit_kh`. */
TEST(a_bad_value_in_a_later_field_changes_no_field) {
    for (int trial = 0; trial < 2 * MODES; trial++) {
        sea self = sea_for(trial % MODES, 12, 9, 0.005);
        add_setting(&self, LAMINA_ARG_LIMIT_KH, trial >= MODES);
        add_term(&self, LAMINA_ARG_FIELD, self.n, random_field(&self));
        double *last = add_term(&self, LAMINA_ARG_FIELD, self.n, random_field(&self));
        int cell = self.cells - 1;
        while (!is_water(&self, cell))
            cell--;
        last[cell] = NAN;
        const sea old = copy_of_sea(&self);
        assert_fails(step_sea(&self), LAMINA_BAD_DATA, "field 2|`q`");
        for (int t = self.count - 4; t < self.count; t++)
            if (self.terms[t].values)
                assert_same_bits(self.terms[t].values, old.terms[t].values, self.cells);
    }
}

TEST(floats_are_stepped_as_doubles_and_rounded) {
    for (int trial = 0; trial < 10; trial++) {
        sea self = sea_for(trial, 19, 4, 0.005);
        lamina_argument arguments[MOST_TERMS];
        for (int t = 0; t < self.count; t++) {
            const term *own = &self.terms[t];
            float *values = keep((size_t)own->entries * (size_t)self.columns + 1, sizeof *values);
            for (int at = 0; at < own->entries * self.columns; at++)
                own->values[at] = values[at] = (float)own->values[at];
            arguments[t] = own->values ? lamina_floats(own->role, values, 1, self.ni,
                                                       own->entries > 1 ? self.columns : 0)
                                       : lamina_number(own->role, own->number);
        }
        const double *expected = stepped(&self);
        assert_ok(lamina_diffuse(self.ni, self.nj, self.n, self.dt, self.count, arguments));
        for (int cell = 0; cell < self.cells; cell++)
            if (is_water(&self, cell))
                assert_near(((const float *)arguments[self.count - 1].data)[cell], expected[cell],
                            1e-6);
    }
}

TEST(heights_in_other_units_change_no_bit) {
    for (int trial = 0; trial < 12; trial++) {
        sea self = sea_for(trial % 2 + trial / 2 * MODES, 10, 5, 0.005);
        add_setting(&self, LAMINA_ARG_EMPTY_THICKNESS, 0);
        sea scaled = copy_of_sea(&self);
        for (const term *own = scaled.terms; own < scaled.terms + scaled.count; own++) {
            const bool is_height = own->role == LAMINA_ARG_THICKNESS || own->role == LAMINA_ARG_BED;
            const int power = own->role == LAMINA_ARG_DIFFUSIVITY ? 2 : is_height;
            for (int at = 0; at < own->entries * self.columns; at++)
                own->values[at] = ldexp(own->values[at], -40 * power);
        }
        assert_same_bits(stepped(&scaled), stepped(&self), self.cells);
    }
}

static double *stepped_round_a_film(double noise) {
    sea self = empty_sea(2, 1, 3, 1e3);
    add_term(&self, LAMINA_ARG_THICKNESS, 3, VALUES(7.75, 3, 1e-7, 1e-7, 6, 5));
    add_term(&self, LAMINA_ARG_BED, 1, VALUES(-13.75, -8));
    add_setting(&self, LAMINA_ARG_DX, 1e3);
    add_setting(&self, LAMINA_ARG_KH, 100);
    add_term(&self, LAMINA_ARG_FIELD, 3, VALUES(0.1, 0.3, 0.6 + noise, 0.5 - noise, 0.9, 0.8));
    return stepped(&self);
}

TEST(a_film_does_not_amplify_round_off) {
    for (int places = 1; places < 20; places++)
        assert_between(
            largest_difference(stepped_round_a_film(places * 0x1p-53), stepped_round_a_film(0), 6),
            0, 1e-13);
}

/* cos(latitude) cos(longitude) decays at 2 kh / R^2. The halo wraps round, and the poles' faces
 * have no length. */
static double error_on_sphere(int rows) {
    const lamina_role roles[] = {LAMINA_ARG_DX, LAMINA_ARG_AREA, LAMINA_ARG_SOUTH_LENGTH,
                                 LAMINA_ARG_FIELD};
    const double step = PI / rows;
    sea self = empty_sea(2 * rows + 2, rows + 2, 1, 1e-7);
    add_setting(&self, LAMINA_ARG_THICKNESS, 1);
    add_setting(&self, LAMINA_ARG_BED, 0);
    add_setting(&self, LAMINA_ARG_KH, 1);
    add_setting(&self, LAMINA_ARG_DY, step);
    add_setting(&self, LAMINA_ARG_WEST_LENGTH, step);
    double *of[COUNT(roles)];
    for (int r = 0; r < COUNT(roles); r++)
        of[r] = add_term(&self, roles[r], 1, filled(self.columns, 0));
    for (int c = 0, j = 0; c < self.columns; j = ++c / self.ni) {
        const double latitude = step * (j - 0.5) - PI / 2;
        of[0][c] = step * fabs(cos(latitude));
        of[1][c] = of[0][c] * 2 * sin(step / 2);
        of[2][c] = j <= 1 || j > rows ? 0 : step * cos(latitude - step / 2);
        of[3][c] = cos(latitude) * cos(step * (c % self.ni));
    }
    const double *old = copy_of(of[3], self.columns);
    assert_ok(step_window(&self, 0, 0, self.ni, self.nj, 1));
    double error = 0;
    for (int c = self.ni; c < self.columns - self.ni; c++)
        if (c % self.ni > 0 && c % self.ni <= 2 * rows)
            error += of[1][c] * old[c] * ((of[3][c] - old[c]) / self.dt + 2 * old[c]);
    return fabs(error);
}

TEST(a_sphere_is_of_second_order) {
    assert_between(log2(error_on_sphere(12) / error_on_sphere(24)), 1.8, 2.3);
}

TEST(what_is_missing_is_named) {
    const struct {
        lamina_role gone, given;
        double number;
        const char *words;
    } cases[] = {{LAMINA_ARG_BED, LAMINA_ARG_THETA, 1, "needs `bed`"},
                 {LAMINA_ARG_DY, LAMINA_ARG_THETA, 1, "needs `dy`"},
                 {LAMINA_ARG_BUOYANCY, LAMINA_ARG_THETA, 1, "needs either `buoyancy`"},
                 {LAMINA_ARG_MASK, LAMINA_ARG_BUOYANCY_DERIVATIVE, 1, "needs either `buoyancy`"},
                 {LAMINA_ARG_MASK, LAMINA_ARG_HORIZONTAL, 3, "`horizontal` is 3"},
                 {LAMINA_ARG_MASK, LAMINA_ARG_TRANSPOSE, 1, "`transpose`"},
                 {LAMINA_ARG_MASK, LAMINA_ARG_LIMIT_KH, 1, "`halo` of 2"}};
    for (int c = 0; c < COUNT(cases); c++) {
        sea self = sea_for(LEVEL_AND_NEUTRAL, 5, 4, 0.005);
        *term_of(&self, cases[c].gone) = (term){cases[c].given, .number = cases[c].number};
        assert_fails(step_window(&self, 0, 0, 5, 4, 1), LAMINA_BAD_ARGUMENT, cases[c].words);
    }
    const sea self = sea_for(LEVEL, 5, 4, 0.005);
    assert_fails(step_window(&self, 0, 0, 5, 4, 3), LAMINA_BAD_ARGUMENT, "5 x 4|`halo` of 3");
    assert_ok(step_window(&self, 0, 0, 5, 4, 2));
}

TEST_MAIN(T(any_tiling_gives_the_same_bits), T(threads_share_a_result),
          T(no_order_of_the_indices_changes_a_bit), T(totals_keep_and_no_new_extremum_arises),
          T(the_fluxes_close_each_layer_s_budget),
          T(a_step_that_is_too_long_says_how_many_it_needs), T(limit_kh_lowers_it_to_the_bound),
          T(bad_values_are_named_and_change_nothing),
          T(only_the_nearest_ring_is_read_and_no_corner),
          T(the_vertical_step_follows_with_all_its_terms), T(fields_get_what_each_gets_alone),
          T(no_order_of_active_and_passive_fields_changes_a_bit),
          T(a_bad_value_in_a_later_field_changes_no_field),
          T(floats_are_stepped_as_doubles_and_rounded), T(heights_in_other_units_change_no_bit),
          T(a_film_does_not_amplify_round_off), T(a_sphere_is_of_second_order),
          T(what_is_missing_is_named))
