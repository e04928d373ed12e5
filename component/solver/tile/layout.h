/* Where a tile's step keeps what, and which fields share their pieces.
 *
 * A block has all that is known of one vector of adjacent columns in a row. A ring holds the blocks
 * of one row and one more, so the next row's block takes the place of one that is finished. */
#ifndef LM_SOLVER_TILE_LAYOUT_H
#define LM_SOLVER_TILE_LAYOUT_H

#include "solver/tile/tile.h"

/* Here a place counts vectors, and is negative for what is not there. */
enum { LM_NOWHERE = -1 };

/* An array per layer, or with a `step` of 0 per column, in each block. */
typedef struct {
    const lm_array *given; /* NULL if an earlier field has loaded it */
    lm_index place, step;
} lm_block_array;

/* Sums over the four faces of a block's layers. */
typedef struct {
    lm_index south; /* in the block */
    /* In the scratch. Only the first is this channel's alone. */
    lm_index west; /* a double a layer: what the next block's first column gets */
    lm_index sums; /* what the columns to the east get; and the block itself, by direction */
} lm_channel;

typedef struct {
    const lm_tile_field *field;
    lm_index means, shapes; /* in each block */
    lm_block_array kh, neutral_kh, derivative;
    int active;  /* its number among the active fields, or -1 */
    bool lists;  /* it does not have the pieces of the part before it */
    int company; /* the parts from this one on that have its wedges and rates; 0 in the others */
    lm_channel gains, conductances;
    lm_index shares; /* in each block: what its layers allow of kh */
    /* In doubles, from the start of the memory. */
    lm_index row;        /* [row + layer x LM_ROWS_AT_ONCE][column] */
    lm_index all_shares; /* [row][layer][column] */
    lm_index fluxes;     /* [side][row][layer][column] */
} lm_tile_part;

/* The sweep gets so many rows at a time, which fills its pairs of vectors. They lie in an array
 * whose rows overlap, so that it is small and yet the same for all of them. */
enum { LM_ROWS_AT_ONCE = 2 };

/* What a block starts with, a vector each. */
enum { LM_BLOCK_WATER = 0, LM_BLOCK_WIDTHS = 4, LM_BLOCK_LENGTHS = 6, LM_BLOCK_HEAD = 8 };

/* So many fields cross a piece together. */
enum { LM_GROUP_SIZE = 2 };

/* The vectors that the kernel's structures take, which it asserts. */
enum {
    LM_EXTENT_SIZE = 3,
    LM_SHAPE_SIZE = 4,
    LM_SLOPE_SIZE = 3,
    LM_PIECE_SIZE = 5,
    LM_ACTIVE_SIZE = 6,
    LM_STRATUM_SIZE = 3,
    LM_REACH_SIZE = 6
};

typedef struct {
    lm_index pieces, others, ends, balances;
} lm_list_places;

typedef struct lm_tile_layout {
    lm_index width, n;
    double sliver;
    lm_tile_part *parts; /* those that diffuse first, then those that are only active */
    int count, diffusing, actives;
    lm_tile_field buoyancy; /* as a field whose derivative is 1 */
    lm_array one;
    /* In each block. The first `seen` vectors are what a neighbour needs. */
    lm_index h, extents, active_fields, strata, seen, block_size;
    /* In the scratch. The channels come first: a step starts with so many `cleared`. */
    lm_index cleared, ring, plane, slopes, packed, reaches, differences, wedges;
    lm_list_places lists[2]; /* of neutral pieces, by direction */
    double *memory;
    lm_index scratch;    /* in doubles, from there */
    lm_index row_length; /* of the arrays that run by column, which start at `origin` */
    lm_index origin, first_row, rows;
} lm_tile_layout;

/* A walk over some columns and rows, which reads one more ring of them. */
typedef enum { LM_MEASURE, LM_STEP } lm_walk_task;

typedef struct {
    const lm_tile *tile;
    lm_walk_task task;
    lm_index first, end, first_row, rows;
    lm_index first_read, end_read; /* the columns */
    double stiffest;               /* raised to the largest dt x conductance / volume */
    bool has_bad_data;
} lm_walk;

/* kernel.c, once per instruction set. */
typedef struct {
    /* Loads the next row, and finishes this one if the walk has it. Start two before the first. */
    void (*pass_row)(lm_walk *walk, lm_index row);
    void (*write_fluxes)(const lm_tile *tile);
} lm_tile_kernel;

const lm_tile_kernel *lm_tile_portable(void);
const lm_tile_kernel *lm_tile_avx2(void);
const lm_tile_kernel *lm_tile_avx512(void);

#endif
