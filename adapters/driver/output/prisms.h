/* The state at the end of a run, gathered on rank 0 as prisms, for what draws it. */
#ifndef DRIVER_OUTPUT_PRISMS_H
#define DRIVER_OUTPUT_PRISMS_H

#include "output/results.h"

#include <stdio.h>

typedef struct {
    const model *self;
    const results *outcome;
    int layers;
    /* Vertical lines, joined by linear elements. Finite volumes have their own at each corner. */
    network pillars;
    const int64_t *column_of; /* each pillar */
    const double *z;          /* [column][interface], in layers.order */
    const double **fields;    /* [field][column][layer]; NaN where there is no water */
} prism_grid;

/* The mean over an element's corners in one layer; NaN if one is dry. */
double prism_value(const prism_grid *view, int field, int64_t element, int k);

/* Escaped for XML. */
void put_xml_text(FILE *out, const char *text);

/* In vtu.c and svg.c. */
void draw_volume(const prism_grid *view, FILE *out);
void draw_plot(const prism_grid *view, FILE *out);

#endif
