/* The step of independent columns: one pass over tiles of them, vectorized across the columns. A
 * column's bits depend on its own data alone: not on the layout, the processor or its company. */
#ifndef LM_SOLVER_SWEEP_SWEEP_H
#define LM_SOLVER_SWEEP_SWEEP_H

#include "base/material.h"
#include "scheme/column/closure.h"
#include "scheme/column/diagnostics.h"

#define LM_ARRAY_OF_TERM(ROLE, member, ...) const lm_array *member;

/* Here and below, an array that is NULL is zero. */
typedef struct {
    lm_wall_kind kind;
    LM_WALL_TERMS(LM_ARRAY_OF_TERM)      /* flux, drag, ... */
    const lm_array *value, *coefficient; /* Robin's, or the slip length */
} lm_sweep_wall;

/* What a coupled step adds to the columns. Horizontal diffusion gives a layer
 * source - rate x (u - q), per volume. */
typedef struct {
    const lm_array *rate, *source;
    bool change_only;       /* the result is u - q, and not q' */
    const lm_array *change; /* u - q, if it is known, and only q' and the diagnostics are wanted */
    const lm_array *held;   /* per column: not zero where a lateral value holds the column */
} lm_lateral_terms;

/* Up to a vector of adjacent columns. */
typedef struct {
    lm_index start, row;
    unsigned lanes;
} lm_place_in_rows;

/* A field's old values, kept while the new ones are written in place. */
typedef struct {
    double *values;           /* [place][layer][lane] */
    lm_place_in_rows *places; /* with the lanes that were written */
    lm_index count;
} lm_undo;

typedef struct {
    const lm_array *values, *result;
    /* Per interface: the step's upward flux, in the columns that it writes. */
    const lm_array *flux_result;
    LM_FIELD_TERMS(LM_ARRAY_OF_TERM) /* diffusivity, source, sink, ... */
    lm_sweep_wall walls[LM_WALL_COUNT];
    bool content, implicit_sinks, signed_sink, depositing;
    /* The diffusivity is fitted to the settling already, and the drag has the deposit. */
    bool reduced;
    bool second_component;       /* of a vector with the tracer before it, whose matrix it has */
    int id;                      /* the caller's */
    const lm_material *material; /* if it has laws, for lm_sweep_with_laws */
    int iterations;              /* which sets the most that a column took */
    const lm_lateral_terms *lateral;
    const lm_diagnostics *diagnostics;
    /* [row][column]: the drags that the walls' quadratic laws come to. The sweep writes the
     * surface's for itself, and lm_sweep_find_drags either. */
    double *found_drag[LM_WALL_COUNT];
    lm_undo undo;       /* of lm_sweep_undo_in; without memory, nothing is kept */
    double *old_fluxes; /* for a flux_result: room for the record of a sweep with one more layer */
    /* Set by the sweep. */
    bool follows; /* it has the matrix of the tracer before it */
    unsigned terms;
} lm_tracer;

typedef struct {
    lm_scheme scheme;
    int layers;
    /* The columns: in each row from `first_row` to before `rows`, those from `first` to before
     * `end` along the index `axis`. */
    int axis;
    lm_index first, end, first_row, rows;
    /* The run adds to the undo records, which earlier runs of the same tracers on other columns
     * have filled. They must have had the same `first` and `end`. A failure takes them back too. */
    bool continues;
    bool top_down; /* of the arrays */
    const lm_array *thickness;
    const lm_array *water, *land; /* per column: zero, or not zero, on land */
    /* The active layers, counted from `index_base`, and from the surface if `counted_down`. */
    const lm_array *first_layer, *last_layer;
    int index_base;
    bool counted_down;
    bool on_interfaces; /* the unknowns lie on the inner interfaces */
    bool transposed;
    bool checks_wall_kv; /* also where it is not used; lm_check_tracer then skips no wall */
    int instructions;    /* the widest set that may be used */
    lm_tracer *tracers;  /* the sweep may change their order */
    int tracer_count;
    double *scratch;   /* lm_sweep_scratch_size doubles, from the start of a cache line */
    double *law_space; /* for lm_sweep_with_laws */
    int place_base;    /* where a host's law counts columns from */
    /* Set by the sweep. */
    bool finds_drag;  /* it stops at the drag of the last wall */
    bool upside_down; /* the last wall is the surface */
} lm_sweep;

/* Where a sweep met bad data or an overflow, if `failed`. */
typedef struct {
    bool failed;
    lm_index i, j;
    int tracer;                   /* its id */
    bool unconverged, law_failed; /* the nonlinear iteration, or the host's law for the bed */
} lm_sweep_outcome;

lm_index lm_sweep_scratch_size(int layers);

/* The doubles that an undo record needs, and one that lies in them. They start a cache line. */
lm_index lm_sweep_undo_size(lm_index columns, lm_index rows, int layers);
lm_undo lm_sweep_undo_in(double *memory, lm_index columns, lm_index rows, int layers);

static inline bool lm_has_quadratic_drag(const lm_sweep_wall *wall) {
    return wall->quadratic_drag || wall->roughness;
}

/* 1 for a scalar, and 2 for the first component of a vector. */
static inline int lm_components_of(const lm_sweep *sweep, const lm_tracer *first) {
    return 1 + (first + 1 < sweep->tracers + sweep->tracer_count && first[1].second_component);
}

/* Whether all that crosses one of the tracer's walls is a given flux. */
static inline bool lm_has_only_a_flux(const lm_tracer *tracer, const lm_sweep_wall *wall) {
    return wall->flux && !wall->drag && !wall->patankar_flux && !lm_has_quadratic_drag(wall) &&
           !(tracer->depositing && wall == &tracer->walls[LM_BOTTOM]);
}

/* Whether the kv at a wall is used or checked, if the array has it. */
static inline bool lm_sweep_uses_wall_kv(const lm_sweep *sweep, const lm_sweep_wall *wall) {
    return sweep->checks_wall_kv || sweep->scheme.high_order || lm_wall_exchanges(wall->kind);
}

/* In conflicts.c: why these cannot be swept, or NULL. */
const char *lm_method_conflict(lm_method method, bool transposed);
const char *lm_tracer_conflict(const lm_sweep *sweep, const lm_tracer *tracer);

const char *lm_material_conflict(const lm_sweep *sweep, const lm_tracer *tracer);

/* Whether lm_sweep_with_laws has all of the tracer's other terms. */
bool lm_sweep_can_iterate(const lm_tracer *tracer);

bool lm_have_same_matrix(const lm_tracer *a, const lm_tracer *b);

/* Needs the floating-point traps off. After a failure the results are as they were. */
lm_sweep_outcome lm_sweep_run(lm_sweep *sweep);

/* Writes only found_drag[wall] of each tracer, the surface's first. A vector's components must
 * share that array. */
lm_sweep_outcome lm_sweep_find_drags(lm_sweep *sweep, int wall);

/* Takes back a run that succeeded. */
void lm_sweep_undo(const lm_sweep *sweep);

/* ---- For the kernel ---- */

/* The lanes in a vector of the kernel that this sweep takes. */
int lm_sweep_width(const lm_sweep *sweep);

/* The number of unknowns in a column. */
static inline lm_index lm_sweep_rows(const lm_sweep *sweep) {
    return sweep->layers - sweep->on_interfaces;
}

/* Where row r lies among `count` entries. The rows run from the first wall to the last. */
static inline lm_index lm_sweep_level(const lm_sweep *sweep, lm_index r, lm_index count) {
    return sweep->top_down != sweep->upside_down ? r : count - 1 - r;
}

static inline ptrdiff_t lm_sweep_offset(const lm_sweep *sweep, const lm_array *array,
                                        lm_index column, lm_index row, lm_index k) {
    return sweep->axis == LM_ACROSS_I ? lm_offset(array, column, row, k)
                                      : lm_offset(array, row, column, k);
}

/* The first and the last active unknown of a column, as its arrays count them. */
void lm_sweep_active_levels(const lm_sweep *sweep, lm_index column, lm_index row,
                            lm_index levels[2]);

/* Puts back some lanes of one place of a tracer's undo record. */
void lm_sweep_undo_place(const lm_sweep *sweep, const lm_tracer *tracer, lm_index place,
                         unsigned lanes);

/* kernel.c, once per instruction set. */
lm_sweep_outcome lm_sweep_single(const lm_sweep *sweep);
lm_sweep_outcome lm_sweep_portable(const lm_sweep *sweep);
lm_sweep_outcome lm_sweep_avx2(const lm_sweep *sweep);
lm_sweep_outcome lm_sweep_avx512(const lm_sweep *sweep);

/* The arrays of rows that a tile works in, and the most lanes in a row. */
enum { LM_TILE_ARRAYS = 60, LM_TILE_LANES = 16 };

#endif
