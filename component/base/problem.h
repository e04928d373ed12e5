/* The problem as every part sees it: config/ fills in the settings, and api/ points the inputs at
 * the host's data before each step. */
#ifndef LM_BASE_PROBLEM_H
#define LM_BASE_PROBLEM_H

#include "base/choices.h"
#include "base/material.h"
#include "lamina.h"

/* A field's values, or a coefficient. */
typedef struct {
    /* Its layers count upward from the bed, whatever the host's order. It stands first, so that a
     * sweep's array leads back to its input. */
    lm_array view;
    lamina_role role; /* the bottom's at either wall; 0 if the column call has no such argument */
    const char *key;  /* its path in the configuration; NULL if it has none */
    const char *name; /* what the host binds; NULL for a number */
    const char *unit;
    int index;   /* in the problem's inputs, if it has a key */
    bool varies; /* it is an array: a bound one, or the library's own */
    lamina_location location;
    bool skips_walls; /* per interface, but the walls' entries are not used */
    bool nonnegative;
} lm_input;

static inline bool lm_input_is_zero(const lm_input *input) {
    return !input->varies && input->view.number == 0;
}

/* NULL if it is zero. */
static inline const lm_array *lm_array_of(const lm_input *input) {
    return lm_input_is_zero(input) ? NULL : &input->view;
}

#define LM_INPUT_OF_WALL(ROLE, input, ...) lm_input input;
#define LM_INPUT_OF_FIELD(ROLE, member, input, ...) lm_input input;

/* What a kind does not use is zero. */
typedef struct {
    lm_wall_kind kind;
    LM_WALL_TERMS(LM_INPUT_OF_WALL) /* flux, drag, ... */
    lm_input value, coefficient;    /* the second is Robin's, or the slip length */
    lm_input stress, density;       /* which scheme/reduction.c turns into a flux */
} lm_wall;

typedef struct {
    const char *tag;
    lm_wall wall;
} lm_tagged_wall;

/* Walls by boundary tag. */
typedef struct {
    lm_wall wall; /* where no tag has one */
    lm_tagged_wall *tagged;
    int tagged_count;
    const lm_wall **by_mesh_tag; /* set by api/, the first for no tag; if NULL, `wall` serves all */
} lm_lateral;

/* A host's function of position, or of position and shear. */
typedef struct {
    lamina_function call;
    lamina_viscosity law;
    lamina_bed_law bed_law;
    void *context;
    const char *name; /* for messages */
} lm_function;

typedef struct {
    const char *name;
    lm_input values;
    LM_FIELD_TERMS(LM_INPUT_OF_FIELD) /* vertical_diffusivity, source, sink, ... */
    lm_input horizontal_diffusivity, neutral_diffusivity, buoyancy_derivative;
    lm_wall walls[LM_WALL_COUNT];
    lm_lateral lateral;
    lm_input parameters[LM_PARAMETERS];
    lm_material material; /* with the views of those */
    bool on_interfaces, content, implicit_sinks, depositing, diagnostics;
    bool has_inner_arrays, has_inner_pore_pressure, has_layered_material;
    int component, component_count; /* a vector's components are consecutive fields */
    lm_function viscosity;          /* the host's law for kv, if `law` is set */
    bool is_sheared;                /* its kv depends on the shear */
    bool is_reduced;                /* by scheme/reduction.h */
    bool source_projected;          /* already integrated against the horizontal test functions */
    lm_input **inputs;              /* those above that have a key, `values` first */
    int input_count;
} lm_field;

/* Each choice lists its values in the order of config/keys.c. */
enum { LM_LEVEL, LM_ALONG_LAYER };
enum { LM_AUTO, LM_COLUMNS, LM_LAYERS, LM_MULTIGRID };
enum { LM_AUTO_SLOPES, LM_OVERLAP, LM_GALERKIN };
enum { LM_IMPLICIT, LM_EXPLICIT };
enum { LM_MAX_THREADS = 256 };

typedef struct {
    int version;
    int layer_count;
    bool top_down; /* the order of the host's arrays */
    lm_input thickness, bed, buoyancy;
    double empty_thickness; /* api/ raises it to LM_VANISHED */
    bool has_bed;           /* the host gives one */
    lm_input first, last;   /* the active layers, as the host counts them */
    int index_base;
    const bool *masked; /* the mesh's */
    int vertical, horizontal, slopes, horizontal_time;
    bool consistent_mass, stretched_surface, two_stage, parabolic_walls, transpose;
    double theta;
    int preconditioner, max_iterations, restart, instructions, threads;
    int max_nonlinear_iterations, max_substeps;
    double tolerance, nonlinear_tolerance;
    lm_field *fields;
    int field_count;
    lm_input **inputs; /* those of the layers, then each field's */
    int input_count;
} lm_problem;

static inline lm_index lm_values_per_column(const lm_problem *problem, lamina_location location) {
    if (location == LAMINA_AT_LAYERS)
        return problem->layer_count;
    if (location == LAMINA_AT_INNER_INTERFACES)
        return problem->layer_count - 1;
    return location == LAMINA_AT_INTERFACES ? problem->layer_count + 1 : 1;
}

/* Turns an index from the bed into the host's, or back, among `count`. */
static inline lm_index lm_host_order(const lm_problem *problem, lm_index count, lm_index k) {
    return problem->top_down ? count - 1 - k : k;
}

/* Layers low to high - 1, from the bed. */
typedef struct {
    int low, high;
} lm_range;

static inline bool lm_is_ranged(const lm_problem *problem) {
    return problem->first.key || problem->last.key;
}

/* A column's active layers; empty on land. `first` and `last` must have been checked. */
static inline lm_range lm_active_layers(const lm_problem *problem, lm_index column) {
    const int n = problem->layer_count;
    if (problem->masked && problem->masked[column])
        return (lm_range){0, 0};
    const int first = problem->first.key
                          ? (int)lm_read(&problem->first.view, column, 0) - problem->index_base
                          : 0;
    const int end = problem->last.key
                        ? (int)lm_read(&problem->last.view, column, 0) - problem->index_base + 1
                        : n;
    if (end <= first)
        return (lm_range){0, 0};
    return problem->top_down ? (lm_range){n - end, n - first} : (lm_range){first, end};
}

/* The entries of an input that belong to those layers. */
static inline lm_range lm_entries_of(lm_range layers, lamina_location location) {
    if (location == LAMINA_AT_LAYERS || layers.high == 0)
        return layers;
    if (location == LAMINA_AT_INNER_INTERFACES)
        return (lm_range){layers.low + 1, layers.high};
    return location == LAMINA_AT_INTERFACES ? (lm_range){layers.low, layers.high + 1}
                                            : (lm_range){0, 1};
}

static inline lm_index lm_wall_layer(lm_range layers, int wall) {
    return wall == LM_BOTTOM ? layers.low : layers.high - 1;
}

static inline lm_index lm_wall_edge(lm_range layers, int wall) {
    return wall == LM_BOTTOM ? layers.low : layers.high;
}

/* Whether a velocity carries a field between layers. */
static inline bool lm_drifts(const lm_field *field) {
    return field->settling_velocity.key || field->vertical_velocity.key;
}

static inline bool lm_is_neutral(const lm_field *field) {
    return !lm_input_is_zero(&field->neutral_diffusivity);
}

/* Those that set the buoyancy. */
static inline int lm_count_active_fields(const lm_problem *problem) {
    int count = 0;
    for (int f = 0; f < problem->field_count; f++)
        count += problem->fields[f].buoyancy_derivative.key != NULL;
    return count;
}

static inline const lm_wall *lm_lateral_wall(const lm_field *field, int mesh_tag) {
    return field->lateral.by_mesh_tag ? field->lateral.by_mesh_tag[mesh_tag + 1]
                                      : &field->lateral.wall;
}

/* A lateral wall has only the one. */
static inline const lm_input *lm_lateral_input(const lm_wall *wall) {
    return wall->kind == LM_WALL_VALUE ? &wall->value : &wall->flux;
}

#endif
