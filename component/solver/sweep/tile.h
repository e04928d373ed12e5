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

/* What a loop does. It gives the same bits with a term that is zero as without it. */
enum {
    /* Of a tracer. */
    WITH_SOURCE = 1 << 0,
    WITH_SINK = 1 << 1,
    WITH_RELAXATION = 1 << 2, /* only together with a sink */
    WITH_FLUX = 1 << 3,
    WITH_DRIFT = 1 << 4,
    WITH_LATERAL = 1 << 5,
    WITH_REST = 1 << 6, /* some layers may be solved directly: see pass.h */
    WITH_ALL = (1 << 7) - 1,
    LOADED = WITH_SOURCE | WITH_SINK | WITH_LATERAL | WITH_REST,
    WITH_CONTENT = 1 << 7,
    WITH_RESULT = 1 << 8, /* in another array than its values */
    WITH_FLOATS = 1 << 9,
    OUTLASTS = 1 << 10, /* its base is needed after the results have been written */
    /* Of a matrix. */
    VOLUMES = 1 << 11, /* finite volumes, whose conductance is a ratio: */
    BY_DISTANCE = 1 << 12,
    BY_CONDUCTANCE = 1 << 13,
    HIGH_ORDER = 1 << 14,
    REACHES = 1 << 15, /* a wall's closure takes in a second layer */
    CAREFUL = 1 << 16, /* for columns that are not regular */
    KEEPS_FACTORS = 1 << 17,
    KEEPS_SHARES = 1 << 18, /* from_a and from_b too */
    /* Of one elimination. */
    REUSES_FACTORS = 1 << 19,
    WITH_COPIES = 1 << 20, /* of arrays, whose next tile it asks for */
    ALL_FLOATS = 1 << 21,  /* of the thickness, the field and kv */
    SAVES = 1 << 22        /* to the undo record */
};

/* Rows of values: the host's own where they are adjacent, and otherwise a copy in doubles. */
typedef struct {
    char *at[LM_VECTORS];
    ptrdiff_t stride; /* in bytes */
    bool floats;
} stream;

typedef struct {
    lm_real v[LM_VECTORS];
} row;

LM_INLINE void *address_in(const stream *rows, lm_index r, lm_index j) {
    return rows->at[j] + r * rows->stride;
}

/* For a loop to keep in registers. */
LM_INLINE stream copy_of(const stream *rows, bool may_have_floats) {
    stream copy = {.stride = rows->stride, .floats = may_have_floats && rows->floats};
    LM_EACH_VECTOR (j)
        copy.at[j] = rows->at[j];
    return copy;
}

LM_INLINE lm_real row_of(const stream *rows, lm_index r, lm_index j) {
    const void *from = address_in(rows, r, j);
    return LM_RARELY(rows->floats) ? lm_load_floats(from) : lm_load(from);
}

LM_INLINE row read_row(const stream *rows, lm_index r) {
    row values;
    if (LM_RARELY(rows->floats))
        LM_EACH_VECTOR (j)
            values.v[j] = lm_load_floats(address_in(rows, r, j));
    else
        LM_EACH_VECTOR (j)
            values.v[j] = lm_load(address_in(rows, r, j));
    return values;
}

/* Asks for the same row of the next tile: the processor's own prefetcher cannot follow so many
 * streams. The line that a vector straddles has been read. */
LM_INLINE void ask_for_next(const stream *rows, lm_index r, lm_index j) {
    if (LM_WIDTH > 1 && j * LM_WIDTH % LM_LINE_DOUBLES == 0)
        __builtin_prefetch((double *)address_in(rows, r, j) + (LM_ROW + LM_LINE_DOUBLES - 1), 0, 2);
}

/* From rows that hold doubles. */
LM_INLINE lm_real fetch(const stream *rows, lm_index r, lm_index j) {
    ask_for_next(rows, r, j);
    return lm_load(address_in(rows, r, j));
}

LM_INLINE row fetch_row(const stream *rows, lm_index r) {
    LM_EACH_VECTOR (j)
        ask_for_next(rows, r, j);
    return read_row(rows, r);
}

LM_INLINE void replace(const stream *rows, lm_index r, lm_index j, lm_mask mask, lm_real value) {
    if (LM_RARELY(rows->floats))
        lm_store_floats_where(address_in(rows, r, j), mask, value);
    else
        lm_store_where(address_in(rows, r, j), mask, value);
}

/* Each lane's rows at the two walls, and the extremes of those over the wet lanes. */
typedef struct {
    row ends[2];
    lm_index outermost[2], innermost[2];
} extent;

LM_INLINE lm_mask lies_between(const row ends[2], lm_index r, lm_index j) {
    return lm_at_most(ends[NEAR].v[j], lm_all((double)r)) &
           lm_at_most(lm_all((double)r), ends[FAR].v[j]);
}

LM_INLINE lm_mask lies_within(const extent *range, lm_index r, lm_index j) {
    return lies_between(range->ends, r, j);
}

LM_INLINE void move_end(extent *range, int end, lm_index by) {
    range->outermost[end] += by;
    range->innermost[end] += by;
    LM_EACH_VECTOR (j)
        range->ends[end].v[j] += (double)by;
}

/* What tells regular data from others. */
typedef struct {
    lm_watch coefficients;
    lm_real thinnest; /* of the thicknesses and distances */
} watch;

LM_INLINE void watch_length(watch *seen, lm_real length) {
    seen->coefficients.total += length;
    seen->thinnest = lm_min(seen->thinnest, length);
}

/* A column sum of the matrix, and a right-hand side. */
typedef struct {
    lm_real sum, load;
} equation;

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
    const lm_tracer *owner; /* whose terms, factors and way to kv these are */
    unsigned terms, derives;
    stream kv, distance; /* or a conductance, as the terms say */
    stream sink, relaxation_rate, lateral_rate, settling, drift;
    bool lacks_wall_rows; /* rows 0 and n of kv */
    double drift_scale;   /* to a velocity toward the far wall */
    factor_rows factors;
    lm_closure closures[2][LM_VECTORS];
    row last_sum; /* the column sum of the layer at the far wall, but for the wall's terms */
    watch seen[LM_VECTORS];
    lm_lanes bad[LM_VECTORS];     /* in the arrays that kv was derived from */
    lm_lanes unusual[LM_VECTORS]; /* which this pass cannot solve */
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
    lm_index count;
    bool far; /* it is written past the caches */
} saving;

/* One tracer in the tile. */
typedef struct {
    lm_tracer *tracer;
    int arrays; /* its first, among the tile's */
    unsigned terms;
    stream q, source, target, interface_flux, lateral_source;
    stream replaced;
    saving unsaved_fluxes;
    bool asks;      /* the substitution is to ask for the next tile's q */
    saving unsaved; /* where the next elimination is to save that */
    wall_data walls[2][LM_VECTORS];
    row excess[2]; /* what the empty layers beyond a wall hold above the outer layer's value */
    lm_offset_line offsets[2][LM_VECTORS]; /* of those layers, in the outer layer's value */
    layer outer[2][LM_VECTORS];            /* the layers at the walls */
    row *base, *rest;
    row *unknown; /* inverse x load, before the substitution */
    equation reached[LM_VECTORS];
    row last_inverse, last_unknown; /* at the far wall */
    row checksum;
    row taken;                   /* rate x the flux from beyond that layer */
    lm_watch seen[LM_VECTORS];   /* its walls' coefficients */
    lm_lanes spoilt[LM_VECTORS]; /* by a collapse or an overflow */
} member;

/* Where the rows of any vector lie, in bytes. */
typedef struct {
    stream origin;
    ptrdiff_t by_column, by_row;
} layout;

/* What to ask for of an array that is copied. Addresses past its end are never dereferenced. */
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
    const lm_array *opened[LM_TILE_ARRAYS];     /* last, for each of the tile's arrays */
    layout layouts[LM_TILE_ARRAYS];
    bool is_large; /* for the caches */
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
    HOST_KV,
    GIVEN_KV,
    GIVEN_DISTANCE,
    DISTANCE,
    SINK,
    RATE,
    LATERAL_RATE,
    VELOCITY,
    SETTLING,
    DRIFT,
    FACTORS,
    CAREFUL_KV = FACTORS + FACTOR_COUNT,
    CAREFUL_FACTORS,
    RESULT = CAREFUL_FACTORS + FACTOR_COUNT,
    STAGE,
    MEAN,
    CHANGE,
    GIVEN_CHANGE,
    BEYOND,
    GAINED,
    FLUXES,
    RESULTING_FLUXES,
    MEMBER_ARRAYS
};
enum { UNKNOWN, BASE, REST, VALUES, REPLACED, SOURCE, TARGET, FLUX, LATERAL_SOURCE, PER_MEMBER };
_Static_assert(MEMBER_ARRAYS + LM_MAX_COMPONENTS * PER_MEMBER <= LM_TILE_ARRAYS, "too few arrays");
_Static_assert((int)LM_ROW <= (int)LM_TILE_LANES, "too wide a tile");

/* Rows -1 and n + 1 exist too. */
LM_INLINE row *tile_array(const tile *t, int index) {
    return (row *)t->sweep->scratch + index * (t->sweep->layers + (lm_index)3) + 1;
}

LM_INLINE stream stream_of(row *rows) {
    stream result = {.stride = sizeof(row)};
    LM_EACH_VECTOR (j)
        result.at[j] = (char *)&rows->v[j];
    return result;
}

LM_INLINE stream no_rows(const tile *t) {
    stream rows = stream_of(tile_array(t, ZEROS));
    rows.stride = 0;
    return rows;
}

/* Otherwise it is q, and read from there. */
LM_INLINE bool keeps_base(unsigned terms) {
    return terms & (WITH_REST | WITH_CONTENT | WITH_FLOATS | OUTLASTS);
}

LM_INLINE stream rest_of(const tile *t, const member *field) {
    return field->terms & WITH_REST ? stream_of(field->rest) : no_rows(t);
}

/* Then the carries and the pulls are the gains, and there are no shares. */
LM_INLINE bool has_only_gains(unsigned terms) {
    return (terms & (VOLUMES | WITH_DRIFT)) == VOLUMES;
}

LM_INLINE factor_rows factors_from(const tile *t, int first, unsigned terms) {
    const int more = !has_only_gains(terms);
    return (factor_rows){
        tile_array(t, first),     tile_array(t, first + 1),        tile_array(t, first + 2 * more),
        tile_array(t, first + 3), tile_array(t, first + 4 * more), tile_array(t, first + 5),
        tile_array(t, first + 6)};
}

/* A coupling's from_a or from_b. */
LM_INLINE lm_real share_of(const matrix *m, const row *kept, lm_index r, lm_index j) {
    return m->terms & VOLUMES ? lm_all(0) : kept[r].v[j] / m->factors.inverse[r].v[j];
}

LM_INLINE bool wants_fluxes(const lm_tracer *tracer) {
    return tracer->flux_result || tracer->diagnostics;
}

/* The rows of the empty layers at a wall, in some lanes. */
typedef struct {
    row ends[2];
    lm_index first, last;
} empties;

LM_INLINE empties empties_beyond(const tile *t, int end, const lm_lanes lanes[LM_VECTORS]) {
    const bool near = end == NEAR;
    empties beyond = {.first = near ? t->active.outermost[NEAR] : t->water.innermost[FAR] + 1,
                      .last = near ? t->water.innermost[NEAR] - 1 : t->active.outermost[FAR]};
    LM_EACH_VECTOR (j) {
        beyond.ends[NEAR].v[j] =
            lm_select(lm_mask_of(lanes[j]),
                      near ? t->active.ends[NEAR].v[j] : t->water.ends[FAR].v[j] + 1, lm_all(NAN));
        beyond.ends[FAR].v[j] = near ? t->water.ends[NEAR].v[j] - 1 : t->active.ends[FAR].v[j];
    }
    return beyond;
}

/* For memory that the tiles take one after another, each `bytes` of it. */
LM_INLINE void ask_for_pages(const tile *t, const void *from, ptrdiff_t bytes) {
    enum { TILES = 32 };
    if (t->is_large && t->count % ((lm_index)TILES * LM_VECTORS) < LM_VECTORS)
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
