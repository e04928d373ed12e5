#include "family.h"

/* At rest, sliding as a block, sheared, or in disorder. */
static void fill_velocity(const flow *f, int i, double depth) {
    const double speed = one_of(4) ? log_uniform(1e-3, 10) * sqrt(9.81 * depth) : 0;
    const double heading = f->components == 2 ? uniform(0, 2 * PI) : PI * (one_of(4) == 0);
    const int shape = one_of(4);
    for (int k = 0; k < f->n; k++) {
        const double size = speed * (shape == 0   ? 1
                                     : shape == 1 ? uniform(-1, 1)
                                                  : 1 - pow(1 - (k + 0.5) / f->n, 1.5));
        f->u[0][i * f->n + k] = size * cos(heading);
        f->u[1][i * f->n + k] =
            f->components == 2 ? size * sin(heading + (shape == 3) * 0.1 * k) : 0;
    }
}

static void draw_material(const flow *f, double weight, double of[KINDS]) {
    of[MU_S] = uniform(0.3, 0.6);
    of[MU_2] = of[MU_S] + uniform(0.1, 0.4);
    of[I_0] = uniform(0.2, 0.4);
    of[DIAMETER] = log_uniform(2e-4, 5e-3);
    of[PACKING] = uniform(0.45, 0.64);
    of[COHESION] = one_of(4) ? 0 : weight * log_uniform(1e-3, 1);
    of[YIELD] = f->mud * log_uniform(1e-4, 1);
    of[CONSISTENCY] = f->mud * log_uniform(1e-6, 1);
    of[INDEX] = log_uniform(0.2, 2);
    of[SIDES] = f->sides * uniform(0.1, 0.3);
    of[WIDTH] = log_uniform(0.01, 10);
}

static void fill_material(const flow *f, int i, double weight) {
    const int deposit = one_of(f->n);
    double of[KINDS] = {0};
    for (int k = 0; k < f->n; k++) {
        if (k == 0 || f->layering == MIXED || (f->layering == DEPOSIT && k == deposit))
            draw_material(f, weight, of);
        if (f->layering == SEGREGATED) {
            of[DIAMETER] *= uniform(1, 1.1);
            of[PACKING] *= uniform(0.99, 1);
        }
        for (int p = 0; p < KINDS; p++)
            f->of[p][i * f->n + k] = of[p];
    }
}

/* The pores carry a part of the weight, so that leaving out the walls loses nothing. The exchange
 * moves up to the thinner layer in a step, at up to 0.03 of the speed of waves. */
static void fill_interfaces(const flow *f, int i, double weight) {
    const double carried = f->pores * uniform(0, 0.9);
    const double confining = f->confined * weight * log_uniform(0.01, 100);
    const double *h = f->h + (ptrdiff_t)i * f->n;
    double depth = 0;
    for (int k = f->n; k >= 0; k--) {
        f->pore[i * (f->n + 1) + k] = carried * f->gravity[i] * depth - confining;
        if (k > 0 && k < f->n && f->exchange)
            f->upward[i * (f->n + 1) + k] =
                uniform(-1, 1) * fmin(fmin(h[k - 1], h[k]) / f->dt, 0.03 * sqrt(weight));
        depth += k > 0 ? h[k - 1] : 0;
    }
    f->traction[i] = f->lid ? 0 : confining * uniform(-0.7, 0.7);
}

static void fill_column(const flow *f, int i) {
    const double depth = log_uniform(1e-6, 10);
    double *h = f->h + (ptrdiff_t)i * f->n;
    double sum = 0;
    for (int k = 0; k < f->n; k++)
        sum += h[k] = log_uniform(1, i % 2 ? 2 : 30);
    for (int k = 0; k < f->n; k++)
        h[k] *= depth / sum;
    fill_material(f, i, 9.81 * depth);
    const double repose = f->of[MU_S][(ptrdiff_t)i * f->n];
    const double slope =
        one_of(4) ? uniform(0, 0.9) : one_of(2) * repose * (1 + uniform(-1e-3, 1e-3));
    f->gravity[i] = 9.81 / hypot(1, slope);
    f->push[0][i] = f->gravity[i] * slope;
    f->friction[i] = uniform(0.01, 1);
    f->lid_speed[i] = uniform(-1, 1) * sqrt(9.81 * depth);
    fill_interfaces(f, i, 9.81 * depth);
    fill_velocity(f, i, depth);
}

flow random_flow(void) {
    static const lamina_scheme schemes[] = {LAMINA_MONOTONE,   LAMINA_MONOTONE, LAMINA_LUMPED,
                                            LAMINA_LUMPED,     LAMINA_LUMPED,   LAMINA_HIGH_ORDER,
                                            LAMINA_CONSISTENT, LAMINA_COMPACT};
    flow f = {.n = 1 + one_of(50)};
    f.components = 1 + one_of(2);
    f.bed = (bed_kind)one_of(BEDS);
    f.layering = (layering)one_of(LAYERINGS);
    f.scheme = schemes[one_of(COUNT(schemes))];
    f.dt = log_uniform(1e-4, 10);
    f.theta = one_of(4) ? 1 : 0.5;
    bool *const rare[] = {&f.stops, &f.mud, &f.sides, &f.exchange, &f.pores, &f.confined};
    for (int r = 0; r < COUNT(rare); r++)
        *rare[r] = one_of(4) == 0;
    f.inner_pores = one_of(2) && f.n > 2;
    f.lid = one_of(2) && f.confined;
    f.published = one_of(2);
    double **const of_columns[] = {&f.push[0],  &f.push[1],   &f.gravity, &f.friction,
                                   &f.traction, &f.lid_speed, &f.height};
    double **const of_levels[] = {&f.h,    &f.u[0], &f.u[1],    &f.upward,
                                  &f.pore, &f.kv,   &f.flux[0], &f.flux[1]};
    for (int a = 0; a < COUNT(of_columns); a++)
        *of_columns[a] = filled(BATCH, 0);
    for (int a = 0; a < COUNT(of_levels); a++)
        *of_levels[a] = filled(BATCH * (f.n + 1), 0);
    for (int p = 0; p < KINDS; p++)
        f.of[p] = filled(BATCH * f.n, 0);
    for (int i = 0; i < BATCH; i++)
        fill_column(&f, i);
    return f;
}

static void add_material(call *c, const flow *f) {
    for (int p = 0; p < KINDS; p++) {
        const lamina_argument array = lamina_doubles(LAMINA_ARG_MU_S + p, f->of[p], f->n, 0, 1);
        const bool varies =
            f->layering == SEGREGATED ? p == DIAMETER || p == PACKING : f->layering != UNIFORM;
        if (p < YIELD || (p < SIDES ? f->mud : f->sides))
            add(c, varies ? lamina_layered(array) : array);
    }
}

static void add_bed(call *c, const flow *f) {
    static const lamina_role roles[BEDS] = {
        LAMINA_ARG_BOTTOM_VALUE,          LAMINA_ARG_BOTTOM_FRICTION,    LAMINA_ARG_BOTTOM_FRICTION,
        LAMINA_ARG_BOTTOM_QUADRATIC_DRAG, LAMINA_ARG_BOTTOM_SLIP_LENGTH, LAMINA_ARG_BOTTOM_ROBIN,
        LAMINA_ARG_POULIQUEN_LENGTH};
    add(c, f->bed == NO_SLIP ? lamina_number(roles[NO_SLIP], 0)
                             : lamina_doubles(roles[f->bed], f->friction, 1, 0, 0));
    if (f->bed == VOELLMY)
        add_number(c, LAMINA_ARG_BOTTOM_VOELLMY, 1000);
    for (int p = 0; f->bed == POULIQUEN && p < 3; p++)
        add_number(c, LAMINA_ARG_POULIQUEN_MU_1 + p, VALUES(0.38, 0.59, 0.41)[p]);
    if (f->published)
        add_number(c, LAMINA_ARG_FULL_GRAVITY, 9.81);
    add_number(c, LAMINA_ARG_BOTTOM_MEAN_SPEED, f->published);
}

call call_of(const flow *f) {
    call c = start_call(BATCH, f->n, f->h, f->scheme);
    add_material(&c, f);
    add_bed(&c, f);
    add_array(&c, LAMINA_ARG_GRAVITY, f->gravity, 1);
    add_number(&c, LAMINA_ARG_THETA, f->theta);
    add_number(&c, LAMINA_ARG_STOPS, f->stops);
    add_number(&c, LAMINA_ARG_LAGGED, f->lagged);
    if (f->exchange)
        add_array(&c, LAMINA_ARG_VELOCITY, f->upward, f->n + 1);
    const lamina_argument pore =
        lamina_doubles(LAMINA_ARG_PORE_PRESSURE, f->pore + f->inner_pores, f->n + 1, 0, 1);
    if (f->pores || f->confined)
        add(&c, f->inner_pores ? lamina_inner(pore) : pore);
    add_array(&c, LAMINA_ARG_KV_RESULT, f->kv, f->n + 1);
    add_array(&c, LAMINA_ARG_STATIC_HEIGHT, f->height, 1);
    for (int m = 0; m < f->components; m++) {
        const lamina_role top = f->lid ? LAMINA_ARG_SURFACE_VALUE : LAMINA_ARG_SURFACE_FLUX;
        add_array(&c, m ? LAMINA_ARG_SECOND_COMPONENT : LAMINA_ARG_FIELD, f->u[m], f->n);
        add(&c, lamina_doubles(LAMINA_ARG_SOURCE, f->push[m], 1, 0, 0));
        add_array(&c, LAMINA_ARG_FLUX_RESULT, f->flux[m], f->n + 1);
        add(&c, m ? lamina_number(top, 0)
                  : lamina_doubles(top, f->lid ? f->lid_speed : f->traction, 1, 0, 0));
    }
    return c;
}
