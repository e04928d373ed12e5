/* Neutral diffusion in lamina_diffuse. sideways.c has its bounds, totals and tilings. */
#include "fronts.h"
#include "plain.h"

/* Neutral diffusion has no wedges, so kv is 0 and no column is one well-mixed layer. */
static sea still_sea(int trial, sea_kind kind) {
    seed((uint64_t)trial);
    set_context(text("trial %d", trial));
    sea self = random_sea(9, 6, 3 + one_of(15), kind);
    *term_of(&self, LAMINA_ARG_DIFFUSIVITY) = (term){.role = LAMINA_ARG_DIFFUSIVITY};
    for (int c = 0; c < self.columns; c++) {
        int full = 0;
        for (int cell = c; cell < self.cells; cell += self.columns)
            full += values_of(&self, LAMINA_ARG_THICKNESS)[cell] > 1e-9;
        values_of(&self, LAMINA_ARG_MASK)[c] = full > 1;
    }
    return self;
}

static double largest_gap(sea *self, const double *a, const double *b) {
    double largest = 0;
    for (int cell = 0; cell < self->cells; cell++)
        if (values_of(self, LAMINA_ARG_THICKNESS)[cell] > 1e-9)
            largest = fmax(largest, isnan(a[cell] - b[cell]) ? INFINITY : fabs(a[cell] - b[cell]));
    return largest;
}

/* Water all alike, on any layers; and an even stratification, where every column resolves it. */
TEST(level_surfaces_give_the_level_s_result) {
    for (int trial = 0; trial < 40; trial++) {
        const bool stratified = trial % 4 == 3;
        sea level = still_sea(trial, stratified ? SIGMA : (sea_kind)(trial % 4));
        const double *old = add_term(&level, LAMINA_ARG_FIELD, level.n, random_field(&level));
        sea neutral = level;
        add_term(&neutral, LAMINA_ARG_NEUTRAL_KH, level.n,
                 add_term(&level, LAMINA_ARG_KH, level.n, random_kh(&level, level.n, 0.05)));
        double *buoyancy = add_term(&neutral, LAMINA_ARG_BUOYANCY, level.n, centres_of(&level));
        for (int cell = 0; cell < level.cells; cell++)
            buoyancy[cell] = -0.2 + (stratified ? 1e-4 * buoyancy[cell] : 0);
        const double *expected = stepped(&level);
        assert_between(largest_gap(&level, expected, old), 1e-3, 1);
        assert_between(largest_gap(&level, stepped(&neutral), expected), 0, 1e-11);
    }
}

/* On z-levels, all columns have one profile of buoyancy, with inversions. Heat and salt vary at
 * random along it. A layer beyond a step in the bed keeps the range of the least stratification. */
TEST(a_uniform_ocean_mixes_on_the_level_whatever_its_profile) {
    for (int trial = 0; trial < 20; trial++) {
        sea level = still_sea(trial, Z_LEVELS);
        double *h = values_of(&level, LAMINA_ARG_THICKNESS);
        const double *profile = random_values(level.n, -1, 1);
        double *heat = random_field(&level);
        double *salt = copy_of(heat, level.cells);
        for (int cell = level.cells - 1, k = level.n - 1; cell >= 0; k = --cell / level.columns) {
            h[cell] = is_water(&level, cell) ? 10 : NAN;
            values_of(&level, LAMINA_ARG_BED)[cell % level.columns] =
                10 * values_of(&level, LAMINA_ARG_FIRST)[cell % level.columns];
            heat[cell] = profile[k] + trial % 3 * k + 4 * salt[cell];
        }
        sea neutral = level;
        add_setting(&level, LAMINA_ARG_KH, 50);
        add_term(&level, LAMINA_ARG_FIELD, level.n, salt);
        add_setting(&neutral, LAMINA_ARG_NEUTRAL_KH, 50);
        add_term(&neutral, LAMINA_ARG_FIELD, level.n, salt);
        add_setting(&neutral, LAMINA_ARG_BUOYANCY_DERIVATIVE, -8e-3);
        add_term(&neutral, LAMINA_ARG_FIELD, level.n, heat);
        add_setting(&neutral, LAMINA_ARG_BUOYANCY_DERIVATIVE, 2e-3);
        assert_between(largest_gap(&level, stepped(&neutral), stepped(&level)), 0, 1e-5);
    }
}

/* Isopycnal layers of any thickness, some of which vanish. What is left is the pull of the least
 * stratification toward the level, 1e-9 x 300 m against steps in buoyancy of 0.1 or more. */
TEST(layers_that_follow_the_surfaces_get_the_flux_along_them) {
    for (int trial = 0; trial < 20; trial++) {
        sea self = still_sea(trial, SIGMA);
        double *h = values_of(&self, LAMINA_ARG_THICKNESS);
        double *buoyancy = add_term(&self, LAMINA_ARG_BUOYANCY, self.n, filled(self.cells, 0));
        const double *steps = random_values(self.n, 0.1, 1);
        for (int cell = 0, k = 0; cell < self.cells; k = ++cell / self.columns) {
            buoyancy[cell] = k ? buoyancy[cell - self.columns] + steps[k] : 0;
            h[cell] *=
                trial % 2 && k % 4 == 2 && k < self.n - 1 && one_of(2) ? 0 : log_uniform(0.3, 3);
        }
        *term_of(&self, LAMINA_ARG_DX) = (term){LAMINA_ARG_DX, .number = 1e3};
        *term_of(&self, LAMINA_ARG_DY) = (term){LAMINA_ARG_DY, .number = 1e3};
        add_setting(&self, LAMINA_ARG_NEUTRAL_KH, 0.05 * 1e6 / self.dt);
        const double *q = add_term(&self, LAMINA_ARG_FIELD, self.n, random_field(&self));
        double *expected = copy_of(q, self.cells);
        for (int cell = 0; cell < self.cells; cell++) {
            for (int d = 0; d < 2; d++) {
                const int other = cell + (d ? self.ni : 1);
                if ((d ? cell / self.ni % self.nj == self.nj - 1 : other % self.ni == 0) ||
                    !(h[cell] * h[other] > 0))
                    continue;
                const double flux = 0.05 * 2 / (1 / h[cell] + 1 / h[other]) * (q[other] - q[cell]);
                expected[cell] += flux / h[cell];
                expected[other] -= flux / h[other];
            }
        }
        assert_between(largest_gap(&self, stepped(&self), expected), 0, 1e-5);
    }
}

/* Along a path through mixed, unstable and stratified water, the largest change is followed into
 * ever shorter parts. A jump would stay as large as it was. */
TEST(the_result_is_continuous_in_the_buoyancy) {
    for (int trial = 0; trial < 12; trial++) {
        sea self = still_sea(trial, (sea_kind)(trial % SEA_KINDS));
        const double *ends[] = {random_field(&self), random_values(self.cells, -1, 1)};
        add_setting(&self, LAMINA_ARG_NEUTRAL_KH, 0.05 * 1e6 / self.dt);
        add_term(&self, LAMINA_ARG_FIELD, self.n, random_field(&self));
        double *active = add_term(&self, LAMINA_ARG_FIELD, self.n, filled(self.cells, 0));
        add_term(&self, LAMINA_ARG_BUOYANCY_DERIVATIVE, self.n,
                 random_values(self.cells, 1e-3, 2e-3));
        double from = -0.5;
        double largest = 0;
        for (int level = 1; level <= 14; level++) {
            const double length = pow(8, -level);
            const double start = from;
            const double *before = NULL;
            largest = 0;
            for (int part = 0; part <= 8; part++) {
                for (int cell = 0; cell < self.cells; cell++)
                    active[cell] =
                        fmin(ends[0][cell], 0.7) + (start + part * length) * ends[1][cell];
                const double *found = stepped(&self);
                if (before && largest_gap(&self, found, before) > largest) {
                    largest = largest_gap(&self, found, before);
                    from = start + (part - 1) * length;
                }
                before = found;
            }
        }
        assert_between(largest, 0, 1e-6);
    }
}

TEST(a_band_along_a_front_mixes_half_as_much_as_by_triads) {
    const int sizes[][2] = {{20, 40}, {40, 40}, {40, 60}, {80, 40}};
    for (int s = 0; s < COUNT(sizes); s++) {
        const front water = front_of(sizes[s][0], sizes[s][1]);
        const double ours = false_kv_of(&water, step_neutrally);
        const double triads = false_kv_of(&water, step_by_triads);
        assert_near(ours, 0, 0.5 * triads);
    }
}

/* Surfaces z = label + lift(x) lie equally far apart everywhere, so cos(pi x / L) f(label) decays
 * at kh (pi / L)^2. */
static double error_of_spreading(int columns) {
    sea self = empty_sea(columns, 1, 2 * columns, 0.1 / (columns * columns));
    add_setting(&self, LAMINA_ARG_THICKNESS, 1.0 / self.n);
    add_setting(&self, LAMINA_ARG_BED, 0);
    add_setting(&self, LAMINA_ARG_DX, 1.0 / columns);
    add_setting(&self, LAMINA_ARG_NEUTRAL_KH, 1);
    double *buoyancy = add_term(&self, LAMINA_ARG_BUOYANCY, self.n, filled(self.cells, 0));
    double *q = add_term(&self, LAMINA_ARG_FIELD, self.n, filled(self.cells, 0));
    for (int cell = 0, k = 0; cell < self.cells; k = ++cell / columns) {
        const double x = (cell % columns + 0.5) / columns;
        const double label = (k + 0.5) / self.n - 0.5 - 0.15 * cos(PI * x);
        buoyancy[cell] = exp(label);
        q[cell] = cos(PI * x) * exp(-pow(label / 0.12, 2));
    }
    double *exact = copy_of(q, self.cells);
    for (int step = 0; step < columns * columns / 2; step++)
        assert_ok(step_sea(&self));
    double squares = 0;
    for (int cell = 0; cell < self.cells; cell++)
        squares += pow(q[cell] - exact[cell] * exp(-0.05 * PI * PI), 2);
    return sqrt(squares / self.cells);
}

TEST(a_tracer_spreads_along_the_surfaces_at_the_right_rate) {
    const double errors[] = {error_of_spreading(10), error_of_spreading(20),
                             error_of_spreading(40)};
    assert_between(errors[2], 0, 0.003); /* of a band that falls by 0.39 */
    assert_between(log2(errors[0] / errors[1]), 1, 4);
    assert_between(log2(errors[1] / errors[2]), 1, 4);
}

static double buoyancy_over(double *const fields[2], const double *by_heat, int a, int b) {
    return (by_heat[a] + by_heat[b]) / 2 * (fields[0][a] - fields[0][b]) -
           7.5e-3 * (fields[1][a] - fields[1][b]);
}

/* The equation of state has cabbeling and thermobaricity. A layer's flux takes the mean of its own
 * derivative and that where its neutral surface meets the next column. */
TEST(next_to_no_buoyancy_crosses_the_faces) {
    const front water = front_of(40, 40);
    sea self = water.sea;
    const double *z = centres_of(&self);
    double *fields[2];
    double *derivatives[2];
    double *fluxes[2];
    for (int f = 0; f < 2; f++) {
        fields[f] = add_term(&self, LAMINA_ARG_FIELD, self.n, filled(self.cells, 0));
        derivatives[f] =
            add_term(&self, LAMINA_ARG_BUOYANCY_DERIVATIVE, self.n, filled(self.cells, -7.5e-3));
        fluxes[f] = add_term(&self, LAMINA_ARG_EAST_FLUX_RESULT, self.n, filled(self.cells, 0));
    }
    for (int cell = 0; cell < self.cells; cell++) {
        const double spice = sin(6.0 * (cell % self.ni) / self.ni) * exp(z[cell] / 1500);
        fields[0][cell] = 2 + 800 * water.buoyancy[cell] + 1.5 * spice;
        fields[1][cell] = 35 + 0.3 * spice;
        derivatives[0][cell] = 7e-4 + 1e-4 * fields[0][cell] - 2.5e-7 * z[cell];
    }
    assert_ok(step_sea(&self));
    double net = 0;
    double heat = 0;
    for (int cell = 0; cell < self.cells; cell++) {
        const int above = cell + 1 + self.ni;
        const int below = cell + 1 - self.ni;
        if (cell % self.ni == self.ni - 1 || below < 0 || above >= self.cells)
            continue;
        const double lift = buoyancy_over(fields, derivatives[0], cell, cell + 1) /
                            buoyancy_over(fields, derivatives[0], above, below);
        const double there =
            derivatives[0][cell + 1] + lift * (derivatives[0][above] - derivatives[0][below]);
        const double derivative = (derivatives[0][cell] + there) / 2;
        net += fabs(derivative * fluxes[0][cell] - 7.5e-3 * fluxes[1][cell]);
        heat += fabs(derivative * fluxes[0][cell]);
    }
    assert_between(net / heat, 0, 1e-3);
}

/* Both fields are monotone, so the walls' layers hold their extremes, and the limiter acts there.
 */
TEST(no_buoyancy_crosses_in_the_walls_layers) {
    const double derivatives[] = {2e-3, -7.5e-3};
    sea self = front_of(20, 20).sea;
    const double *z = centres_of(&self);
    const double *fluxes[2];
    for (int f = 0; f < 2; f++) {
        double *q = add_term(&self, LAMINA_ARG_FIELD, self.n, filled(self.cells, 0));
        for (int cell = 0; cell < self.cells; cell++) {
            const double x = cell % self.ni / 10.0 - 1;
            q[cell] = f ? 35 + 0.2 * x - 5e-5 * z[cell]
                        : 15 + 5 * tanh((z[cell] + 1600 - 800 * tanh(3 * x)) / 1200);
        }
        add_setting(&self, LAMINA_ARG_BUOYANCY_DERIVATIVE, derivatives[f]);
        fluxes[f] = add_term(&self, LAMINA_ARG_EAST_FLUX_RESULT, self.n, filled(self.cells, 0));
    }
    assert_ok(step_sea(&self));
    const double largest =
        derivatives[0] * largest_difference(fluxes[0], filled(self.cells, 0), self.cells);
    assert_between(largest, 1e-9, 1);
    for (int cell = 0; cell < self.cells; cell++)
        assert_near(derivatives[0] * fluxes[0][cell] + derivatives[1] * fluxes[1][cell], 0,
                    1e-4 * largest);
}

TEST_MAIN(T(no_buoyancy_crosses_in_the_walls_layers), T(level_surfaces_give_the_level_s_result),
          T(a_uniform_ocean_mixes_on_the_level_whatever_its_profile),
          T(layers_that_follow_the_surfaces_get_the_flux_along_them),
          T(the_result_is_continuous_in_the_buoyancy),
          T(a_band_along_a_front_mixes_half_as_much_as_by_triads),
          T(a_tracer_spreads_along_the_surfaces_at_the_right_rate),
          T(next_to_no_buoyancy_crosses_the_faces))
