/* Prints a checksum of each scheme's results on seeded columns. tests/toolchains/check.sh compares
 * them between compilers and processors, so the data come from exact arithmetic alone. */
#include "plain.h"

#include <inttypes.h>

enum { COLUMNS = 37, LAYERS = 12, CELLS = COLUMNS * LAYERS };

static double *over_octaves(int count, int lowest, int octaves) {
    double *values = filled(count, 0);
    for (int k = 0; k < count; k++) {
        const int exponent = lowest + one_of(octaves);
        values[k] = one_of(12) ? ldexp(uniform(1, 2), exponent) : 0;
    }
    return values;
}

static void add_terms(call *made, int kind) {
    const struct {
        int kind;
        lamina_role role;
        double number;
    } terms[] = {{1, LAMINA_ARG_SETTLING, 1e-3},     {1, LAMINA_ARG_DEPOSITING, 1},
                 {2, LAMINA_ARG_THETA, 0.5},         {2, LAMINA_ARG_BOTTOM_ROUGHNESS, 1e-3},
                 {2, LAMINA_ARG_SINK, 1e-4},         {3, LAMINA_ARG_TWO_STAGE, 1},
                 {3, LAMINA_ARG_SURFACE_ROBIN, 0.1}, {4, LAMINA_ARG_MU_S, 0.38},
                 {4, LAMINA_ARG_MU_2, 0.64},         {4, LAMINA_ARG_I_0, 0.279},
                 {4, LAMINA_ARG_DIAMETER, 0.01},     {4, LAMINA_ARG_BOTTOM_FRICTION, 0.5},
                 {4, LAMINA_ARG_SOURCE, 4},          {5, LAMINA_ARG_YIELD_STRESS, 1},
                 {5, LAMINA_ARG_CONSISTENCY, 0.1},   {5, LAMINA_ARG_FLOW_INDEX, 0.6}};
    for (int t = 0; t < COUNT(terms); t++)
        if (terms[t].kind == kind)
            add_number(made, terms[t].role, terms[t].number);
}

static uint64_t checksum_of(const double *q) {
    uint64_t sum = 0, bits = 0;
    for (int at = 0; at < CELLS; at++) {
        memcpy(&bits, &q[at], sizeof bits);
        sum = (sum ^ bits) * 0x100000001b3U;
    }
    return sum;
}

TEST(every_kind_of_step_succeeds) {
    for (int trial = 0; trial < 30; trial++) {
        seed((uint64_t)trial + 1);
        const int kind = trial / 5;
        call made = start_call(COLUMNS, LAYERS, over_octaves(CELLS, -3, 6), 1 + trial % 5);
        const double *q = over_octaves(CELLS, -2, 4);
        add_array(&made, LAMINA_ARG_DIFFUSIVITY, over_octaves(CELLS + COLUMNS, -20, 17),
                  LAYERS + 1);
        add_array(&made, LAMINA_ARG_FIELD, q, LAYERS);
        add_terms(&made, kind);
        assert_ok(run(&made, kind < 4 ? 600 : 0.01));
        printf("terms %d, scheme %d: %016" PRIx64 "\n", kind, 1 + trial % 5, checksum_of(q));
    }
}

TEST(every_horizontal_step_succeeds) {
    for (int trial = 0; trial < 3; trial++) {
        seed((uint64_t)trial + 1);
        call made = start_call(COLUMNS, LAYERS, over_octaves(CELLS, -3, 6), LAMINA_LUMPED);
        const double *q = over_octaves(CELLS, -2, 4);
        add_array(&made, LAMINA_ARG_DIFFUSIVITY, over_octaves(CELLS + COLUMNS, -20, 17),
                  LAYERS + 1);
        add_array(&made, LAMINA_ARG_BED, over_octaves(COLUMNS, 0, 2), 1);
        add_array(&made, LAMINA_ARG_BUOYANCY, over_octaves(CELLS, -8, 2), LAYERS);
        add_array(&made, trial < 2 ? LAMINA_ARG_KH : LAMINA_ARG_NEUTRAL_KH,
                  over_octaves(CELLS, 3, 6), LAYERS);
        add_number(&made, LAMINA_ARG_HORIZONTAL, trial ? LAMINA_LEVEL : LAMINA_ALONG_LAYER);
        add_number(&made, LAMINA_ARG_LIMIT_KH, 1);
        add_number(&made, LAMINA_ARG_DX, 1000);
        add_array(&made, LAMINA_ARG_FIELD, q, LAYERS);
        assert_ok(run(&made, 600));
        printf("horizontal %d: %016" PRIx64 "\n", trial, checksum_of(q));
    }
}

TEST_MAIN(T(every_kind_of_step_succeeds), T(every_horizontal_step_succeeds))
