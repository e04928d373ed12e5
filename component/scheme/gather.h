/* Copying a host's array to one that runs [column][entry], upward from the bed. */
#ifndef LM_SCHEME_GATHER_H
#define LM_SCHEME_GATHER_H

#include "base/problem.h"

/* Of the entries copied from one column. */
typedef struct {
    double least, greatest, sum;
} lm_survey;

typedef struct {
    const lm_array *from;
    lm_index columns, count; /* of entries in a column */
    const lm_range *layers;  /* per column; the other entries become zero */
    int extra;               /* 1 for an array per interface */
    double *to;
    lm_survey *surveys;
} lm_gathering;

/* gather.c, once per instruction set. */
void lm_gather_portable(const lm_gathering *given);
void lm_gather_avx2(const lm_gathering *given);
void lm_gather_avx512(const lm_gathering *given);

#endif
