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
    bool downward;       /* a variable that counts depth */
    int64_t gaps;        /* the missing values of a variable */
    struct datum **uses; /* those that its formula names */
    int use_count;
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

/* Call free_data whatever the status. `root` is the whole configuration. The run starts at
 * `first_time`. */
lamina_status read_data(const char *case_path, const lamina_entry *root, const grid *mesh,
                        double first_time, data_table *table);
void free_data(data_table *table);

/* In plans.c. Orders what each datum needs, and refuses a circle. */
lamina_status make_plans(data_table *table);

/* In clock.c. Makes the times of every series count from the run's `start`, which may be NULL. */
lamina_status set_clocks(data_table *table, const lamina_entry *start, double first_time);

/* NULL if there is none. */
datum *find_datum(const data_table *table, const char *name);
datum *find_exact(const data_table *table, const char *field);

/* Checks that the profiles behind a datum fit a location, and marks what it needs as used. */
lamina_status use_datum(const data_table *table, const datum *item, lamina_location location);

/* Also in clock.c. Refuses a run that would go beyond the end of a series in time. */
lamina_status check_period(const data_table *table, double start, double end);

/* In evaluation.c. */
void evaluate(data_table *table, const datum *item, const line *points, double *values);

static inline bool is_wall(lamina_location location) {
    return location == LAMINA_AT_BED || location == LAMINA_AT_SURFACE;
}

int points_at(const data_table *table, lamina_location location);

/* The sigma of point k if the layers were equal. */
double even_sigma(const data_table *table, lamina_location location, int k);

/* In formula.c: whether formulas give the name a meaning of their own. */
bool is_reserved(const char *name);

lamina_status compile_formula(data_table *table, datum *item);

#endif
