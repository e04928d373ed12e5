/* Newton's correction in one column, in the stress-velocity form, which needs no line search.
 *
 * A link's stress changes by secant (I - T) times the change of its rate, where
 * T = softening w rate' / size, and w is the predicted stress over the law's, at most 1 in size.
 * With d the linear step's move and A its matrix, Newton's move is d + x, where (A - K) x = K d and
 * K holds the links' T. Only the speed of convergence depends on A here, so a lumped column serves.
 */
#include "solver/nonlinear.h"

typedef struct {
    lm_vector row[LM_MAX_COMPONENTS];
} matrix;

struct lm_newton_layer {
    lm_vector move;
    matrix gain;
};

struct lm_newton_layer *lm_newton_scratch(lm_pool *pool, lm_index layers) {
    return LM_NEW(pool, struct lm_newton_layer, layers);
}

static lm_vector plus(lm_vector a, double factor, lm_vector b) {
    return (lm_vector){{a.of[0] + factor * b.of[0], a.of[1] + factor * b.of[1]}};
}

static lm_vector scaled(double factor, lm_vector v) {
    return plus((lm_vector){{0}}, factor, v);
}

static double dot(lm_vector a, lm_vector b) {
    return a.of[0] * b.of[0] + a.of[1] * b.of[1];
}

static lm_vector times(matrix m, lm_vector v) {
    return (lm_vector){{dot(m.row[0], v), dot(m.row[1], v)}};
}

static matrix diagonal(double value) {
    return (matrix){{{{value, 0}}, {{0, value}}}};
}

static matrix sum(matrix a, double factor, matrix b) {
    return (matrix){{plus(a.row[0], factor, b.row[0]), plus(a.row[1], factor, b.row[1])}};
}

static matrix product(matrix a, matrix b) {
    matrix result;
    for (int r = 0; r < LM_MAX_COMPONENTS; r++)
        result.row[r] = plus(scaled(a.row[r].of[0], b.row[0]), a.row[r].of[1], b.row[1]);
    return result;
}

static matrix inverse(matrix m) {
    const double scale = 1 / (m.row[0].of[0] + m.row[1].of[1]);
    const lm_vector a = scaled(scale, m.row[0]);
    const lm_vector b = scaled(scale, m.row[1]);
    const double factor = scale / (a.of[0] * b.of[1] - a.of[1] * b.of[0]);
    return (matrix){{scaled(factor, (lm_vector){{b.of[1], -a.of[1]}}),
                     scaled(factor, (lm_vector){{-b.of[0], a.of[0]}})}};
}

/* T. A law that stiffens needs no help from the stress, and takes Newton's own direction. */
static matrix relief(const lm_link *link) {
    const lm_vector direction = scaled(1 / link->size, link->rate);
    const double strength =
        lm_max(link->secant * link->size, sqrt(dot(link->stress, link->stress)));
    const lm_vector w =
        link->softening > 0 && strength > 0 ? scaled(1 / strength, link->stress) : direction;
    return (matrix){{scaled(link->softening * w.of[0], direction),
                     scaled(link->softening * w.of[1], direction)}};
}

typedef struct {
    const lm_nonlinear_solve *solve;
    const double *h, *retention;
    lm_index i;
    lm_range active;
    lm_vector *u;
    const lm_vector *picard;
    lm_link *links;
    struct lm_newton_layer *layers;
} column;

static lm_vector linear_move(const column *c, lm_index k) {
    return k >= c->active.low && k < c->active.high ? plus(c->picard[k], -1, c->u[k])
                                                    : (lm_vector){{0}};
}

/* The upward flux across link k is matrix (x below - x above) + known. */
typedef struct {
    matrix matrix;
    lm_vector known;
} coupling;

static coupling couple(const column *c, lm_index k) {
    const lm_coupled *assembled = c->solve->coupled;
    const double area = c->solve->laws->layers->weight[c->i];
    const double own = c->solve->scheme.rate * c->links[k].secant * c->links[k].per_jump;
    double with_slope = own;
    if (assembled && k > c->active.low && k < c->active.high && area > 0)
        with_slope =
            lm_max(own, lm_system_conductance(assembled->blocks.system, c->i)[k - 1] / area);
    const matrix t = relief(&c->links[k]);
    return (coupling){sum(diagonal(with_slope), -own, t),
                      scaled(-own, times(t, plus(linear_move(c, k - 1), -1, linear_move(c, k))))};
}

/* The elimination of scheme/column/terms.h, with 2 x 2 blocks. Leaves x in the layers' moves. */
static void solve(const column *c) {
    const coupling bottom = couple(c, c->active.low);
    matrix reached = bottom.matrix;
    lm_vector load = bottom.known;
    for (lm_index k = c->active.low; k < c->active.high; k++) {
        const double mass = c->h[k] * c->retention[k];
        const coupling above = couple(c, k + 1);
        reached = sum(reached, 1, diagonal(mass + c->solve->scheme.hold));
        const matrix pivot = inverse(sum(reached, 1, above.matrix));
        const matrix carry = product(above.matrix, pivot);
        c->layers[k].move = times(pivot, plus(load, -1, above.known));
        c->layers[k].gain = product(pivot, above.matrix);
        load = plus(times(carry, load), 1, times(reached, times(pivot, above.known)));
        reached = product(carry, reached);
    }
    for (lm_index k = c->active.high - 2; k >= c->active.low; k--)
        c->layers[k].move =
            plus(c->layers[k].move, 1, times(c->layers[k].gain, c->layers[k + 1].move));
}

double lm_newton_correct(const lm_nonlinear *work, const lm_nonlinear_solve *given, lm_index i) {
    const lm_layers *layers = given->laws->layers;
    const lm_index n = layers->count;
    const bool held = given->faces ? given->faces->horizontal.held[i]
                                   : given->coupled->iteration->assembly.fixed[i];
    const column c = {given,
                      layers->thickness + i * n,
                      work->retention + i * n,
                      i,
                      layers->active[i],
                      work->u + i * n,
                      work->picard + i * n,
                      work->links + i * (n + 1),
                      work->column};
    solve(&c);
    double largest = 0;
    lm_vector below = {{0}};
    for (lm_index k = c.active.low; k <= c.active.high; k++) {
        const lm_vector linear = linear_move(&c, k);
        const bool free = k < c.active.high && !held;
        const lm_vector move = free ? plus(linear, 1, c.layers[k].move) : linear;
        lm_link *link = &c.links[k];
        const lm_vector change = scaled(link->per_jump, plus(below, -1, move));
        link->stress = scaled(link->secant,
                              plus(plus(link->rate, 1, change), -1, times(relief(link), change)));
        const double size = sqrt(dot(move, move) + dot(linear, linear));
        largest = isfinite(size) ? lm_max(largest, size) : INFINITY;
        if (k < c.active.high)
            c.u[k] = plus(c.u[k], 1, move);
        below = move;
    }
    return largest;
}
