/* The answers for the seeded family of granular columns. LAMINA_TEST_COLUMNS sets how many. */
#include "family.h"

/* Within this part of a stress, which is what a plug at yield is accepted at. */
#define SLACK 3e-5

static int batches(void) {
    const char *asked = getenv("LAMINA_TEST_COLUMNS");
    return (int)((asked ? strtol(asked, NULL, 10) : 6000) / BATCH);
}

/* One column after a step, with the velocity at which its laws acted. */
typedef struct {
    const flow *f;
    int i, first;
    double old[2][50], u[2][50], mean[2][50];
    double pressure[51], depth, fastest;
    double stopped; /* the speed that `stops` may have taken away */
} column;

static column column_of(const flow *f, double *const old[2], int i, double theta) {
    column c = {f, i, .first = i * f->n};
    for (int k = f->n; k >= 0; k--) {
        c.pressure[k] = f->gravity[i] * c.depth - f->pore[c.first + i + k];
        c.depth += k > 0 ? f->h[c.first + k - 1] : 0;
    }
    for (int k = 0; k < f->n; k++) {
        for (int m = 0; m < 2; m++) {
            c.old[m][k] = old[m][c.first + k];
            c.u[m][k] = f->u[m][c.first + k];
            c.mean[m][k] = theta * c.u[m][k] + (1 - theta) * c.old[m][k];
        }
        c.fastest =
            fmax(c.fastest, hypot(c.mean[0][k], c.mean[1][k]) + hypot(c.old[0][k], c.old[1][k]));
    }
    c.stopped = f->stops * 2e-10 * c.depth;
    return c;
}

static double of(const column *c, int parameter, int k) {
    return c->f->of[parameter][c->first + k];
}

static double shear_law(const column *c, int k, double shear, double pressure) {
    const double scale = of(c, I_0, k) * sqrt(of(c, PACKING, k) * pressure) / of(c, DIAMETER, k);
    const double mu = of(c, MU_S, k) + (of(c, MU_2, k) - of(c, MU_S, k)) * shear / (scale + shear);
    return mu * pressure + of(c, COHESION, k) +
           (c->f->mud ? of(c, YIELD, k) + of(c, CONSISTENCY, k) * pow(shear, of(c, INDEX, k)) : 0);
}

static double mean_speed(const column *c, const double u[2][50]) {
    double sum[2] = {0};
    for (int k = 0; k < c->f->n; k++)
        for (int m = 0; m < 2; m++)
            sum[m] += c->f->h[c->first + k] * u[m][k];
    return hypot(sum[0], sum[1]) / c->depth;
}

/* What is slower than 100 times the regularization was at rest, but that has a range. So `rests`
 * chooses where it is in doubt. */
static double pouliquen(const column *c, double speed, double gravity, bool rests) {
    const double old = c->f->published ? mean_speed(c, c->old) : hypot(c->old[0][0], c->old[1][0]);
    const double critical = 0.136 * sqrt(gravity * c->depth);
    const double depth = c->depth * fmin(critical / speed, 1);
    const double awake = rests && old < 1.01e-4 * c->depth ? 0 : pow(fmin(old / critical, 1), 1e-3);
    return 0.38 + 0.21 / (1 + depth / c->f->friction[c->i]) + 0.03 * (1 - awake);
}

static double bed_law(const column *c, int highest, double slip, double pressure) {
    const flow *f = c->f;
    const double speed = f->published ? mean_speed(c, c->mean) : slip;
    const double gravity = f->published ? 9.81 : f->gravity[c->i];
    if (f->bed == ROBIN || f->bed == DRAG)
        return f->friction[c->i] * slip * (f->bed == DRAG ? slip : 1);
    if (f->bed == POULIQUEN)
        return pouliquen(c, speed, gravity, highest) * pressure;
    return f->friction[c->i] * pressure + (f->bed == VOELLMY) * gravity * speed * speed / 1000;
}

/* The rate at which a law has this stress, by bisection; from below or from above. */
static double inverse(double (*law)(const column *, int, double, double), const column *c, int k,
                      double stress, double pressure, bool above) {
    double ends[] = {1e-20, 1e20};
    for (int step = 0; step < 28; step++) {
        const double middle = sqrt(ends[0] * ends[1]);
        ends[law(c, k, middle, pressure) > stress] = middle;
    }
    return ends[above];
}

/* The least or the greatest jump at interface k under a stress. The half layers and the bed are in
 * series. Test functions take the pressure from up to a quarter of a layer away. */
static double jump_under(const column *c, int k, double stress, bool greatest) {
    const flow *f = c->f;
    const int beside = greatest ? k + (k < f->n) : k - (k > 0);
    const double pressure =
        c->pressure[k] + (f->scheme != LAMINA_LUMPED) * (c->pressure[beside] - c->pressure[k]) / 4;
    const double creep = greatest * 300e-6;
    double jump = 0;
    if (k == 0 && f->bed != NO_SLIP && f->bed != SLIP_LENGTH)
        jump = inverse(bed_law, c, !greatest, stress, c->pressure[0], greatest) + creep * c->depth;
    for (int layer = k - (k > 0); layer <= k && layer < f->n && (k > 0 || f->bed != DRAG); layer++)
        jump +=
            (inverse(shear_law, c, layer, stress, pressure, greatest) + creep) *
            (f->h[c->first + layer] / 2 + (k == 0 && f->bed == SLIP_LENGTH) * f->friction[c->i]);
    return jump;
}

static void find_jump(const column *c, int k, double jump[2]) {
    for (int m = 0; m < 2; m++)
        jump[m] = (k < c->f->n ? c->mean[m][k]
                   : m         ? 0
                               : c->f->lid_speed[c->i]) -
                  (k > 0 ? c->mean[m][k - 1] : 0);
}

/* Whether the jump is what the laws make of a stress that is known to within `noise`. */
static bool obeys_laws(const column *c, int k, const double stress[2], double noise) {
    double jump[2];
    find_jump(c, k, jump);
    const double size = hypot(stress[0], stress[1]);
    const double found = hypot(jump[0], jump[1]);
    const double error = SLACK * size + noise;
    const double negligible = 3e-8 * c->fastest + c->stopped;
    const double across = fabs(stress[0] * jump[1] - stress[1] * jump[0]);
    const double against = -(stress[0] * jump[0] + stress[1] * jump[1]);
    return found >= jump_under(c, k, size - error, false) - negligible - 2e-6 * c->depth &&
           found <= jump_under(c, k, size + error, true) + negligible &&
           fmax(across, against) <= error * found + size * negligible;
}

static double carried_up(const column *c, int m, int k) {
    const double w = c->f->upward[c->first + c->i + k];
    return w == 0 ? 0 : w * c->mean[m][w > 0 ? k - 1 : k];
}

static double conductance_of(const column *c, int k) {
    const double *h = c->f->h + c->first;
    return 2 * c->f->kv[c->first + c->i + k] / ((k > 0 ? h[k - 1] : 0) + (k < c->f->n ? h[k] : 0));
}

/* What the tolerance of the velocities is worth in the stress of a jump that it resolves. */
static double noise_of_jump(const column *c, int k) {
    double jump[2];
    find_jump(c, k, jump);
    return hypot(jump[0], jump[1]) > 1e-6 * c->fastest ? conductance_of(c, k) * 3e-8 * c->fastest
                                                       : 0;
}

/* Under a lid the stress follows from the softest jump, and is no better known than that. */
static double noise_under_lid(const column *c) {
    double softest = INFINITY;
    for (int k = 1; k <= c->f->n; k++)
        softest = fmin(softest, conductance_of(c, k));
    return softest * 3e-8 * c->fastest;
}

/* The momentum that the layers above an interface have lost gives its stress. That must be the one
 * that comes back and, in finite volumes, the laws'.
 * Side walls take an unknown part from a layer at rest, so the walk ends there. */
static bool is_balanced(const column *c) {
    const flow *f = c->f;
    const int top = c->first + c->i + f->n;
    double stress[] = {f->lid ? -f->flux[0][top] : f->traction[c->i],
                       f->lid ? -f->flux[1][top] : 0};
    double noise = f->lid ? noise_under_lid(c) : 0;
    for (int k = f->n - 1; k >= 0; k--) {
        const double h = f->h[c->first + k];
        const double speed = hypot(c->mean[0][k], c->mean[1][k]);
        const double sides =
            of(c, SIDES, k) * (c->pressure[k] + c->pressure[k + 1]) / of(c, WIDTH, k);
        if (f->sides && speed < 1e-3 * c->depth + 1e-6 * c->fastest)
            return true;
        for (int m = 0; m < 2; m++)
            stress[m] += h * (f->push[m][c->i] + (c->old[m][k] - c->u[m][k]) / f->dt -
                              (f->sides ? sides * c->mean[m][k] / speed : 0)) +
                         carried_up(c, m, k) - carried_up(c, m, k + 1);
        noise += h * ((1e-13 * c->fastest + c->stopped) / f->dt + SLACK * sides);
        for (int m = 0; m < 2; m++)
            if (fabs(stress[m] - carried_up(c, m, k) + f->flux[m][top - f->n + k]) >
                noise + 1e-9 * c->pressure[0])
                return false;
        if (f->scheme == LAMINA_LUMPED && !obeys_laws(c, k, stress, noise + noise_of_jump(c, k)))
            return false;
    }
    return true;
}

/* In any scheme, the viscosity that comes back makes a stress of each jump that is resolved. */
static bool has_lawful_viscosity(const column *c) {
    const flow *f = c->f;
    const bool has_half_layer = f->bed == NO_SLIP;
    for (int k = !has_half_layer; k < f->n + f->lid; k++) {
        double stress[2];
        find_jump(c, k, stress);
        const double size = hypot(stress[0], stress[1]);
        const double conductance = conductance_of(c, k);
        for (int m = 0; m < 2; m++)
            stress[m] *= conductance;
        const double noise = conductance * (3e-8 * c->fastest + c->stopped);
        if (size > 1e-6 * c->fastest && !obeys_laws(c, k, stress, noise))
            return false;
    }
    return true;
}

/* A column that friction would have turned round has taken its step at theta = 1. */
static bool is_right(const flow *f, double *const old[2], int i) {
    for (int attempt = 0; attempt < 2; attempt++) {
        const column c = column_of(f, old, i, attempt ? 1 : f->theta);
        if (has_lawful_viscosity(&c) && is_balanced(&c))
            return true;
    }
    return false;
}

TEST(the_stresses_balance_and_are_those_of_the_laws) {
    for (int trial = 0; trial < batches(); trial++) {
        seed((uint64_t)trial);
        const flow f = random_flow();
        const call c = call_of(&f);
        double *const old[] = {filled(BATCH * f.n, 0), filled(BATCH * f.n, 0)};
        for (int step = 0; step < 3; step++) {
            for (int m = 0; m < 2; m++)
                memcpy(old[m], f.u[m], (size_t)(BATCH * f.n) * sizeof(double));
            set_context(text("trial %d, step %d", trial, step));
            assert_ok(run(&c, f.dt));
            for (int i = 0; i < BATCH && step == trial % 3; i++)
                assert_between(is_right(&f, old, i), true, true);
        }
    }
}

/* The greatest ratio of stress to the law's at a shear, in a column at rest on a bed of no slip. */
static double overload(const column *c, double shear) {
    double stress = c->f->traction[c->i];
    double most = 0;
    for (int k = c->f->n - 1; k >= 0; k--) {
        stress += c->f->h[c->first + k] * c->f->push[0][c->i];
        const double yield = fmin(shear_law(c, k, shear, c->pressure[k]),
                                  shear_law(c, k - (k > 0), shear, c->pressure[k]));
        most = fmax(most, fabs(stress) / yield);
    }
    return most;
}

TEST(a_column_moves_if_it_is_above_yield_and_only_then) {
    for (int trial = 0; trial < batches(); trial++) {
        seed((uint64_t)trial);
        flow f = random_flow();
        f.scheme = LAMINA_LUMPED;
        f.bed = NO_SLIP;
        f.stops = true;
        f.lagged = trial % 2;
        f.sides = f.lid = false;
        for (int m = 0; m < 2; m++)
            memset(f.u[m], 0, (size_t)(BATCH * f.n) * sizeof(double));
        const call c = call_of(&f);
        set_context(text("trial %d", trial));
        assert_ok(run(&c, f.dt));
        for (int i = 0; i < BATCH; i++) {
            const column after = column_of(&f, f.u, i, 1);
            if (overload(&after, 1e-10) > 1 + 1e-4) {
                assert_between(after.fastest, 1e-300, INFINITY);
                assert_between(f.height[i], 0, after.depth * (1 - 1e-9));
            } else if (overload(&after, 0) < 1 - 1e-4) {
                assert_between(after.fastest, 0, 0);
                assert_near(f.height[i] / after.depth, 1, 1e-12);
            }
        }
    }
}

TEST(a_column_has_the_same_bits_in_any_company) {
    for (int trial = 0; trial < 100; trial++) {
        seed((uint64_t)trial);
        flow f = random_flow();
        f.lagged = trial % 4 == 0;
        const int cells = BATCH * f.n;
        double *const old[] = {copy_of(f.u[0], cells), copy_of(f.u[1], cells)};
        call c = call_of(&f);
        assert_ok(run(&c, f.dt));
        const double *together = copy_of(f.u[0], cells);
        for (int m = 0; m < 2; m++)
            memcpy(f.u[m], old[m], (size_t)cells * sizeof(double));
        for (c.columns = 1; c.arguments[0].data != f.h + cells;) {
            assert_ok(run(&c, f.dt));
            for (lamina_argument *a = c.arguments; a < c.arguments + c.count; a++)
                a->data = a->data ? (const double *)a->data + a->strides[0] : NULL;
        }
        assert_between(largest_difference(f.u[0], together, cells), 0, 0);
    }
}

TEST_MAIN(T(the_stresses_balance_and_are_those_of_the_laws),
          T(a_column_moves_if_it_is_above_yield_and_only_then),
          T(a_column_has_the_same_bits_in_any_company))
