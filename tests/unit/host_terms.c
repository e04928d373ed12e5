/* Each of a host's terms means the same in YAML as in lamina_diffuse, which tests/column checks. */
#include "host.h"

enum { COLUMNS = 19, N = 6, MOST = 4 };

typedef struct {
    const char *scheme, *field;
    struct {
        lamina_role role;
        double number;
    } settings[MOST];
    lamina_role kv_role;
    bool inner, on_interfaces;
} pairing;

static const pairing pairings[] = {
    {"vertical: high-order, time: two-stage", "distance: 2",
     .settings = {{LAMINA_ARG_SCHEME, LAMINA_HIGH_ORDER},
                  {LAMINA_ARG_TWO_STAGE, 1},
                  {LAMINA_ARG_DISTANCE, 2}}},
    {"", "content: true", .settings = {{LAMINA_ARG_CONTENT, 1}}, .kv_role = LAMINA_ARG_CONDUCTANCE},
    {"", "interfaces: inner, vertical_velocity: 1e-3", .settings = {{LAMINA_ARG_VELOCITY, 1e-3}},
     .inner = true},
    {"theta: 0.3", "sinks: implicit, sink: -1e-4, surface: {patankar_flux: -0.1}",
     .settings = {{LAMINA_ARG_THETA, 0.3},
                  {LAMINA_ARG_IMPLICIT_SINKS, 1},
                  {LAMINA_ARG_SINK, -1e-4},
                  {LAMINA_ARG_SURFACE_PATANKAR_FLUX, -0.1}}},
    {"transpose: true", "bottom: {drag: 0.01}",
     .settings = {{LAMINA_ARG_TRANSPOSE, 1}, {LAMINA_ARG_BOTTOM_DRAG, 0.01}}},
    {"wall_closure: parabolic", "bottom: {slip: {length: 0.5, value: 3}}",
     .settings = {{LAMINA_ARG_PARABOLIC_WALLS, 1},
                  {LAMINA_ARG_BOTTOM_SLIP_LENGTH, 0.5},
                  {LAMINA_ARG_BOTTOM_VALUE, 3}}},
    {"", "location: interfaces, surface: {layer_value: 2}",
     .settings = {{LAMINA_ARG_ON_INTERFACES, 1}, {LAMINA_ARG_SURFACE_LAYER_VALUE, 2}},
     .on_interfaces = true}};

static void compare(const pairing *pair) {
    const int edges = pair->inner ? N - 1 : N + 1, values = N + pair->on_interfaces;
    double *h = random_values(COLUMNS * N, 0.5, 5),
           *kv = random_values(COLUMNS * edges, 1e-6, 1e-3);
    double *q = random_values(COLUMNS * values, 1, 2), *direct = copy_of(q, COLUMNS * values);
    lamina_argument arguments[MOST + 3] = {
        lamina_doubles(LAMINA_ARG_THICKNESS, h, N, 0, 1),
        lamina_doubles(LAMINA_ARG_FIELD, direct, values, 0, 1),
        lamina_doubles(pair->kv_role ? pair->kv_role : LAMINA_ARG_DIFFUSIVITY, kv, edges, 0, 1)};
    arguments[2].form = pair->inner ? LAMINA_INNER : LAMINA_ARRAY;
    int count = 3;
    for (int s = 0; s < MOST && pair->settings[s].role; s++)
        arguments[count++] = lamina_number(pair->settings[s].role, pair->settings[s].number);
    assert_ok(lamina_diffuse(COLUMNS, 1, N, 100, count, arguments));
    assert_between(largest_difference(q, direct, COLUMNS * values), 1e-3, INFINITY);

    const plane mesh = bare_columns(COLUMNS);
    host self = open_host(
        MPI_COMM_WORLD, &mesh,
        text("{layers: {count: %d, thickness: h}, scheme: {%s}, fields: {q: {%s: kv, %s}}}", N,
             pair->scheme, pair->kv_role ? "conductance" : "vertical_diffusivity", pair->field));
    bind_array(&self, "h", h, N);
    bind_array(&self, "kv", kv, edges);
    bind_array(&self, "q", q, values);
    assert_ok(step_host(&self, 100));
    assert_memory_equal(q, direct, sizeof(double[COLUMNS]) * (size_t)values);
    close_host(&self);
}

TEST(yaml_and_the_call_give_the_same_bits) {
    for (int p = 0; p < COUNT(pairings); p++)
        compare(&pairings[p]);
}

TEST_MAIN(true, T(yaml_and_the_call_give_the_same_bits))
