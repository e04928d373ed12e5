/* The problem as every part sees it: config/ fills in the settings, and api/ points the inputs at
 * the host's data before each step. */
#ifndef LM_BASE_PROBLEM_H
#define LM_BASE_PROBLEM_H

#include "base/numbers.h"
#include "lamina.h"

/* A strided array. Layers count upward from the bed, whatever the host's order. */
typedef struct {
    double *data;
    ptrdiff_t column_stride, layer_stride;
} lm_view;

LM_INLINE double *lm_at(lm_view view, lm_index column, lm_index layer) {
    return view.data + column * view.column_stride + layer * view.layer_stride;
}

/* A field's values, or a coefficient. */
typedef struct {
    const char *key;  /* its path in the configuration; NULL if it has none */
    const char *name; /* what the host binds; NULL for a number */
    double number;
    lamina_location location;
    bool nonnegative;
    lm_view view;
} lm_input;

static inline bool lm_input_is_zero(const lm_input *input) {
    return !input->name && input->number == 0;
}

typedef enum { LM_WALL_FLUX, LM_WALL_VALUE, LM_WALL_ROBIN, LM_WALL_SLIP } lm_wall_kind;
enum { LM_BOTTOM, LM_SURFACE, LM_WALL_COUNT };

/* What a kind does not use is zero. */
typedef struct {
    lm_wall_kind kind;
    lm_input flux, drag, value;
    lm_input coefficient; /* Robin's, or the slip length */
} lm_wall;

typedef struct {
    const char *name;
    lm_input values, vertical_diffusivity, horizontal_diffusivity, source, sink;
    lm_wall walls[LM_WALL_COUNT];
    lm_wall lateral;
    bool source_projected; /* already integrated against the horizontal test functions */
    lm_input **inputs;     /* those above that have a key, `values` first */
    int input_count;
} lm_field;

/* Each choice lists its values in the order of config/keys.c. */
enum { LM_BOTTOM_UP, LM_TOP_DOWN };
enum { LM_MONOTONE, LM_CONSISTENT, LM_COMPACT, LM_LUMPED };
enum { LM_LEVEL, LM_ALONG_LAYER };
enum { LM_MASS_LUMPED, LM_MASS_CONSISTENT };
enum { LM_HALF_LAYER, LM_STRETCHED };
enum { LM_AUTO, LM_COLUMNS, LM_LAYERS };
enum { LM_WIDEST, LM_AVX512, LM_AVX2, LM_PORTABLE };

typedef struct {
    int version;
    int layer_count, order;
    lm_input thickness, bed;
    int vertical, horizontal, horizontal_mass, surface_closure;
    double theta;
    int preconditioner, max_iterations, restart, instructions;
    double tolerance;
    lm_field *fields;
    int field_count;
    lm_input **inputs; /* thickness, bed, then each field's */
    int input_count;
} lm_problem;

static inline lm_index lm_values_per_column(const lm_problem *problem, lamina_location location) {
    if (location == LAMINA_AT_LAYERS)
        return problem->layer_count;
    return location == LAMINA_AT_INTERFACES ? problem->layer_count + 1 : 1;
}

/* Turns an index from the bed into the host's, or back, among `count`. */
static inline lm_index lm_host_order(const lm_problem *problem, lm_index count, lm_index k) {
    return problem->order == LM_TOP_DOWN ? count - 1 - k : k;
}

#endif
