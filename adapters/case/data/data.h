/* `case.data` and `case.exact`: numbers, formulas, profiles, CSV columns and variables of the mesh
 * file. */
#ifndef CASE_DATA_DATA_H
#define CASE_DATA_DATA_H

#include "data/variables.h"

/* What a value varies with, itself or through the names it uses. */
enum {
    WITH_TIME = 1,
    WITH_Z = 2,
    WITH_SIGMA = 4,
    WITH_XY = 8,
    WITH_NODE = 16,
    WITH_INDEX = 32,
    WITH_SHEAR = 64,
    WITH_HEIGHT = WITH_Z | WITH_SIGMA,
    ALONG_LINE = WITH_HEIGHT | WITH_INDEX | WITH_SHEAR
};

typedef struct datum {
    const lamina_entry *entry;
    const char *name;
    double value;    /* a number, or the value at the current point */
    void *formula;   /* muParser's handle */
    double *profile; /* in layers.order */
    int profile_length;
    double *at_nodes;
    series table;
    const double *argument; /* of the table, if there is one: t, z or sigma */
    unsigned varies;
    struct datum **plan; /* what it needs, in the order of evaluation, then itself */
    int plan_length;
    bool used;
} datum;

/* Formulas point into it, so it must not move. */
typedef struct {
    double x, y, z, sigma, t, shear;
    datum *items; /* those of `data`, then those of `exact` */
    int named_count, count;
    int layer_count;
    bool top_down;
    const datum *thickness; /* it alone sees the sigma of equal layers */
} data_table;

/* Points on a vertical line, in layers.order. */
typedef struct {
    lamina_location location;
    double x, y;
    int count;
    const double *z, *sigma, *shear;
    int node_count;
    const int64_t *nodes;
    const double *weights;
} line;

/* Call free_data whatever the status. */
lamina_status read_data(const char *case_path, const lamina_entry *section, const grid *mesh,
                        data_table *table);
void free_data(data_table *table);

/* NULL if there is none. */
datum *find_datum(const data_table *table, const char *name);
datum *find_exact(const data_table *table, const char *field);

/* Checks that the profiles behind a datum fit a location, and marks what it needs as used. */
lamina_status use_datum(const data_table *table, const datum *item, lamina_location location);

/* Refuses a run that would go beyond the end of a series in time. */
lamina_status check_period(const data_table *table, double start, double end);

void evaluate(data_table *table, const datum *item, const line *points, double *values);

int points_at(const data_table *table, lamina_location location);

/* The sigma of point k if the layers were equal. */
double even_sigma(const data_table *table, lamina_location location, int k);

/* In formula.c: whether formulas give the name a meaning of their own. */
bool is_reserved(const char *name);

/* `visible` is how many of the table's items it may name; sets uses[i] for those it
 * does. */
lamina_status compile_formula(data_table *table, datum *item, int visible, bool *uses);

#endif
