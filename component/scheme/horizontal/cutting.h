/* Cutting faces along the neutral surfaces, with one face in each lane. cutting.c is a kernel. */
#ifndef LM_SCHEME_HORIZONTAL_CUTTING_H
#define LM_SCHEME_HORIZONTAL_CUTTING_H

#include "base/numbers.h"

/* Joins a layer of the column with the lower id, which comes first, to one of the other. Both
 * columns read the same piece, so that they find the same bits on any ranks. */
typedef struct {
    int layers[2];
    double height, balance;     /* the second for active fields */
    double bottoms[2], tops[2]; /* the weights of each layer's lm_parabola in its value */
} lm_neutral_piece;

typedef struct {
    const lm_neutral_piece *pieces;
    int count;
    int side; /* of the slot's own column */
} lm_neutral_face;

/* A column's structures of across/, each with one lane. */
typedef struct {
    const void *water, *h, *extents, *actives, *strata;
} lm_cut_column;

enum { LM_MOST_CUTS = 8 };

typedef struct {
    lm_index n, active_count;
    double *memory; /* from the start of a cache line */
    int face_count; /* from 1 to the kernel's width */
    lm_cut_column columns[2][LM_MOST_CUTS];
    lm_neutral_face faces[LM_MOST_CUTS]; /* the result, for a weight and a diffusivity of 1 */
    /* The pieces are added to these. Past the capacity, `count` only rises to one that would do. */
    lm_neutral_piece *kept;
    lm_index count, capacity;
} lm_cutting;

typedef struct {
    int width;
    lm_index (*memory_size)(lm_index n, lm_index active_count); /* in doubles */
    void (*cut)(lm_cutting *job);
} lm_cutting_kernel;

const lm_cutting_kernel *lm_cutting_portable(void);
const lm_cutting_kernel *lm_cutting_avx2(void);
const lm_cutting_kernel *lm_cutting_avx512(void);

#endif
