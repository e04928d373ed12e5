/* The state of the sweep in one tile. This and the other headers here are parts of kernel.c.
 *
 * A tile is LM_VECTORS vectors of adjacent columns, whose recurrences run side by side. Its rows
 * run from the surface down, so that the bed comes last and its drag can see the whole column. Row
 * r is a layer, or the interface before it. Lanes that have no water compute garbage, which is
 * never stored.
 *
 * What no tracer of the sweep has is zero from the start, and no tile spends time on it. */
#ifndef LM_SOLVER_SWEEP_TILE_H
#define LM_SOLVER_SWEEP_TILE_H

#include "base/lanes.h"
#include "base/prefetch.h"
#include "scheme/column/closure.h"
#include "solver/sweep/sweep.h"

enum { LM_VECTORS = LM_WIDTH == 1 ? 1 : 2, LM_ROW = LM_VECTORS * LM_WIDTH };
#define LM_EACH_VECTOR(j) LM_UNROLLED (j, LM_VECTORS)

enum { NEAR, FAR }; /* the walls, in the order of the rows */

/* What a loop is compiled for. It gives the same bits with a term that is zero as without it. */
enum {
    WITH_SOURCE = 1,
    WITH_SINK = 2,
    WITH_FLUX = 4,
    WITH_DRIFT = 8,
    WITH_LATERAL = 16,
    WITH_RELAXATION = 32, /* only together with a sink */
    WITH_ALL = 63,
    HIGH_ORDER = 64,
    CAREFUL = 128, /* for columns that are not regular, or collapse */
    KEEPS_FACTORS = 256,
    KEEPS_SHARES = 512, /* from_a and from_b too */
    KEEPS_ALL = KEEPS_FACTORS | KEEPS_SHARES,
    REUSES_FACTORS = 1024,
    FLOATS = 2048
};

LM_INLINE unsigned terms_of(const lm_tracer *tracer) {
    return (tracer->source ? WITH_SOURCE : 0U) | (tracer->sink ? WITH_SINK : 0U) |
           (tracer->relaxation_rate ? WITH_SINK | WITH_RELAXATION : 0U) |
           (tracer->interface_flux ? WITH_FLUX : 0U) |
           (tracer->velocity || tracer->settling ? WITH_DRIFT : 0U) |
           (tracer->lateral ? WITH_LATERAL : 0U);
}

/* Rows of values: the host's own where they are adjacent, and otherwise a copy in doubles. */
typedef struct {
    void *at[LM_VECTORS];
    ptrdiff_t stride;
    bool floats;
} stream;

LM_INLINE void *address_in(const stream *rows, ptrdiff_t offset, lm_index j) {
    return rows->floats ? (void *)((float *)rows->at[j] + offset) : (double *)rows->at[j] + offset;
}

LM_INLINE lm_real row_of(const stream *rows, lm_index r, lm_index j) {
    const void *from = address_in(rows, r * rows->stride, j);
    return rows->floats ? lm_load_floats(from) : lm_load(from);
}

/* Asks for the same row of the next tile: the processor's own prefetcher cannot follow so many
 * streams. The line that a vector straddles has been read. */
LM_INLINE void ask_for_next(const stream *rows, lm_index r, lm_index j) {
    const lm_index line = rows->floats ? 2 * LM_LINE_DOUBLES : LM_LINE_DOUBLES;
    if (LM_WIDTH == line || (LM_WIDTH > 1 && j == 0))
        __builtin_prefetch(address_in(rows, r * rows->stride + (LM_ROW + line - 1), j), 0, 2);
}

typedef struct {
    lm_real v[LM_VECTORS];
} row;

/* Each lane's rows at the two walls, and the extremes of those over the wet lanes. */
typedef struct {
    row ends[2];
    lm_index outermost[2], innermost[2];
} extent;

LM_INLINE lm_mask lies_within(const extent *range, lm_index r, lm_index j) {
    return lm_at_most(range->ends[NEAR].v[j], lm_all((double)r)) &
           lm_at_most(lm_all((double)r), range->ends[FAR].v[j]);
}

/* Those of lm_pivot, by the row before the interface, with inverse times the coupling's members. */
typedef struct {
    row *gain, *inverse, *carry, *sum, *pull, *from_a, *from_b;
} factor_rows;

typedef struct {
    lm_real h, q, base; /* u = base + the unknown */
    lm_real retention;
    lm_real sum, load; /* of its own terms, before the test functions mix them */
} layer;

/* What the tracers with one matrix share. */
typedef struct {
    stream kv, sink, relaxation_rate, lateral_rate, settling, drift;
    bool lacks_wall_rows; /* rows 0 and n of kv */
    double drift_scale;   /* to a velocity toward the far wall */
    factor_rows factors;
    lm_closure closures[2][LM_VECTORS];
    row last_h, last_own_sum; /* of the layer at the far wall */
    row last_sum;             /* its column sum, but for the wall's terms */
    lm_watch seen[LM_VECTORS];
    row thinnest;
    lm_lanes bad[LM_VECTORS];     /* in the arrays that kv was derived from */
    lm_lanes unusual[LM_VECTORS]; /* to be solved carefully */
} matrix;

/* A wall's condition in one step. Its inflow is
 * flux + conductance (value - u) - drag u + end_drag (value - q'). */
typedef struct {
    lm_real flux, value, drag, end_drag;
    lm_real deposition; /* a part of the drag */
} wall_data;

/* A tile's part of an undo record. */
typedef struct {
    double *rows; /* [vector][row][lane], or NULL */
    bool far;     /* it is written past the caches */
} saving;

/* One tracer in the tile. */
typedef struct {
    lm_tracer *tracer;
    int arrays; /* its first, among the tile's */
    stream q, source, target, interface_flux, lateral_source;
    saving unsaved; /* the old values that the next elimination is to save */
    wall_data walls[2][LM_VECTORS];
    row excess[2]; /* what the empty layers beyond a wall hold above the outer layer's value */
    lm_offset_line offsets[2][LM_VECTORS]; /* of those layers, in the outer layer's value */
    row *unknown;                          /* inverse x load, before the substitution */
    layer last[LM_VECTORS];                /* at the far wall */
    row last_load, last_unknown;
    row outer[2]; /* q' in the layers at the walls */
    row last_inverse;
    lm_watch seen[LM_VECTORS]; /* its walls' coefficients */
    lm_lanes collapsed[LM_VECTORS], overflowed[LM_VECTORS];
} member;

/* The same for an array that is copied. Addresses past its end are never dereferenced. */
typedef struct {
    const char *at;
    ptrdiff_t stride;
} lookahead;

enum { MOST_LOOKAHEADS = 8 };

/* Where an array's entries lie. For fields on interfaces the unknowns are the inner interfaces. */
typedef enum { AT_UNKNOWNS, AT_LAYERS, AT_INTERFACES, LOCATIONS } location;

typedef struct {
    /* The same in all tiles. */
    const lm_sweep *sweep;
    lm_index n;                                 /* rows */
    lm_index present;                           /* lanes of a vector that exist */
    lm_index direction, first_level[LOCATIONS]; /* of the rows, and of row 0, in the arrays */
    unsigned terms;                             /* of any tracer */
    bool has_wall_terms;                        /* besides a given flux */
    bool reads_floats; /* thickness, kv, values and sources are all read in place as floats */
    bool is_large;     /* for the caches */
    /* This tile's. */
    lm_index count; /* of the vectors before it */
    lm_place_in_rows places[LM_VECTORS];
    lm_lanes wet[LM_VECTORS];
    stream h, host_h;     /* the second only for fields on interfaces */
    extent active, water; /* with the empty layers at the walls, and without */
    bool has_empties[2];
    row empty_mass[2], empty_limit;
    lookahead ahead[MOST_LOOKAHEADS];
    int ahead_count;
} tile;

/* The tile's arrays. */
enum { FACTOR_COUNT = sizeof(factor_rows) / sizeof(row *) };
enum {
    ZEROS,
    THICKNESS,
    HOST_THICKNESS,
    CAREFUL_THICKNESS,
    KV,
    GIVEN_KV,
    DISTANCE,
    SINK,
    RATE,
    LATERAL_RATE,
    VELOCITY,
    SETTLING,
    DRIFT,
    PORE_PRESSURE,
    FACTORS,
    CAREFUL_KV = FACTORS + FACTOR_COUNT,
    CAREFUL_FACTORS,
    RESULT = CAREFUL_FACTORS + FACTOR_COUNT,
    STAGE,
    MEAN,
    CHANGE,
    GIVEN_CHANGE,
    GAINED,
    DIRECT,
    DISSIPATION,
    MEMBER_ARRAYS
};
enum { UNKNOWN, VALUES, CONTENT, REPLACED, SOURCE, TARGET, FLUX, LATERAL_SOURCE, PER_MEMBER };
_Static_assert(MEMBER_ARRAYS + LM_MAX_COMPONENTS * PER_MEMBER <= LM_TILE_ARRAYS, "too few arrays");
_Static_assert((int)LM_ROW <= (int)LM_TILE_LANES, "too wide a tile");

/* Rows -1 and n + 1 exist too. */
LM_INLINE row *tile_array(const tile *t, int index) {
    return (row *)t->sweep->scratch + index * (t->sweep->layers + 3L) + 1;
}

LM_INLINE stream stream_of(row *rows) {
    stream result = {.stride = LM_ROW};
    LM_EACH_VECTOR (j)
        result.at[j] = &rows->v[j];
    return result;
}

/* For memory that the tiles take one after another, each `bytes` of it. */
LM_INLINE void ask_for_pages(const tile *t, const void *from, ptrdiff_t bytes) {
    enum { TILES = 32 };
    if (t->is_large && t->count % ((lm_index)TILES * LM_VECTORS) == 0)
        lm_ask_for_pages(from, (TILES + 2) * bytes);
}

LM_INLINE const lm_sweep_wall *wall_at(const tile *t, const lm_tracer *tracer, int end) {
    return &tracer->walls[(end == FAR) != t->sweep->upside_down ? LM_BOTTOM : LM_SURFACE];
}

/* An upward flux, times this, runs toward the far wall. */
LM_INLINE double toward_far_wall(const tile *t) {
    return t->sweep->upside_down ? 1 : -1;
}

LM_INLINE lm_lanes any_of(const lm_lanes lanes[LM_VECTORS]) {
    lm_lanes all = 0;
    LM_EACH_VECTOR (j)
        all |= lanes[j];
    return all;
}

#endif
