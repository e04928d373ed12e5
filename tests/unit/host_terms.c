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

/* An array of 0.25 stands for the term. Its entries per column are N, N + 1 or 1. */
static const struct {
    lamina_role role;
    const char *key, *yaml;
    int entries;
    bool nonnegative;
} terms[] = {
    {LAMINA_ARG_DIFFUSIVITY, "vertical_diffusivity", "vertical_diffusivity: a", N + 1, true},
    {LAMINA_ARG_CONDUCTANCE, "conductance", "conductance: a", N + 1, true},
    {LAMINA_ARG_SOURCE, "source", "source: a", N, false},
    {LAMINA_ARG_SINK, "sink", "sink: a", N, true},
    {LAMINA_ARG_INTERFACE_FLUX, "interface_flux", "interface_flux: a", N + 1, false},
    {LAMINA_ARG_VELOCITY, "vertical_velocity", "vertical_velocity: a", N + 1, false},
    {LAMINA_ARG_SETTLING, "settling.velocity", "settling: {velocity: a}", N + 1, false},
    {LAMINA_ARG_SURFACE_FLUX, "surface.flux", "surface: {flux: a}", 1, false},
    {LAMINA_ARG_SURFACE_PATANKAR_FLUX, "surface.patankar_flux", "surface: {patankar_flux: a}", 1,
     false},
    {LAMINA_ARG_BOTTOM_DRAG, "bottom.drag", "bottom: {drag: a}", 1, true},
    {LAMINA_ARG_BOTTOM_QUADRATIC_DRAG, "bottom.quadratic_drag", "bottom: {quadratic_drag: a}", 1,
     true},
    {LAMINA_ARG_SURFACE_ROUGHNESS, "surface.roughness", "surface: {roughness: a}", 1, true},
    {LAMINA_ARG_BOTTOM_ROBIN, "bottom.robin.coefficient", "bottom: {robin: {coefficient: a}}", 1,
     true},
    {LAMINA_ARG_SURFACE_LAYER_VALUE, "surface.layer_value", "surface: {layer_value: a}", 1, false},
    {LAMINA_ARG_BOTTOM_FRICTION, "bottom.friction", "bottom: {friction: a}", 1, true}};

static void spoil(int t, double bad, lamina_status expected) {
    const int entries = terms[t].entries;
    double *a = random_values(COLUMNS * entries, 0.25, 0.25), *q = random_values(COLUMNS * N, 1, 2);
    a[3 * entries + entries / 2] = bad;
    const char *name = NULL, *unit = NULL, *yaml_unit = NULL, *owner = NULL;
    assert_ok(lamina_role_describe((int)terms[t].role, &name, &unit, NULL, NULL, NULL));
    const lamina_argument arguments[] = {lamina_number(LAMINA_ARG_THICKNESS, 1),
                                         lamina_doubles(LAMINA_ARG_FIELD, q, N, 0, 1),
                                         lamina_doubles(terms[t].role, a, entries, 0, 1)};
    assert_fails(lamina_diffuse(COLUMNS, 1, N, 1, 3, arguments), expected,
                 expected ? text("`%s`|at (3, 0", name) : "");

    const plane mesh = bare_columns(COLUMNS);
    const char *key = text("fields.q.%s", terms[t].key);
    host self =
        open_host(MPI_COMM_WORLD, &mesh,
                  text("{layers: {count: %d, thickness: 1}, fields: {q: {%s}}}", N, terms[t].yaml));
    bind_array(&self, "a", a, entries);
    bind_array(&self, "q", q, N);
    assert_fails(step_host(&self, 1), expected, expected ? text("%s|column 3", key) : "");
    assert_ok(lamina_input_unit(self.instance, key, &yaml_unit, &owner));
    assert_string_equal(yaml_unit, unit);
    close_host(&self);
}

TEST(both_refuse_the_same_values_and_name_their_place) {
    for (int t = 0; t < COUNT(terms); t++) {
        set_context(terms[t].key);
        spoil(t, NAN, LAMINA_BAD_DATA);
        spoil(t, -0.5, terms[t].nonnegative ? LAMINA_BAD_DATA : LAMINA_OK);
    }
}

TEST(both_refuse_content_in_a_layer_without_thickness) {
    double h[] = {1, 0, 1}, q[] = {1, 2, 3};
    const lamina_argument arguments[] = {lamina_doubles(LAMINA_ARG_THICKNESS, h, 0, 0, 1),
                                         lamina_doubles(LAMINA_ARG_FIELD, q, 0, 0, 1),
                                         lamina_number(LAMINA_ARG_CONTENT, 1)};
    assert_fails(lamina_diffuse(1, 1, 3, 1, 3, arguments), LAMINA_BAD_DATA,
                 "is 2 at (0, 0, 1)|no thickness");
    const plane mesh = bare_columns(1);
    host self = open_host(MPI_COMM_WORLD, &mesh,
                          "{layers: {count: 3, thickness: h}, fields: {q: {content: true}}}");
    bind_array(&self, "h", h, 3);
    bind_array(&self, "q", q, 3);
    assert_fails(step_host(&self, 1), LAMINA_BAD_DATA, "is 2 in column 0, layer 1|no thickness");
    close_host(&self);
}

TEST_MAIN(true, T(yaml_and_the_call_give_the_same_bits),
          T(both_refuse_the_same_values_and_name_their_place),
          T(both_refuse_content_in_a_layer_without_thickness))
