/* The driver as a host: its arrays, what fills them, and the instance they are bound to. */
#ifndef CASE_MODEL_MODEL_H
#define CASE_MODEL_MODEL_H

#include "data/data.h"
#include "mesh/partition.h"
#include "model/case.h"

enum { OUTPUT_VERSION = 1 };

typedef struct model model;

typedef enum { OTHER_INPUT, GEOMETRY, FIELD, SOURCE, VERTICAL_DIFFUSIVITY, SIDE_VALUE } input_role;

/* One input of the library, or a field's exact solution. */
typedef struct {
    model *owner;
    const char *key, *name;
    const datum *source; /* NULL for `constant` */
    double constant;
    lamina_location location;
    input_role role;
    double *values; /* [column][point]; NULL if the library samples it as a function */
    float *single;  /* what is bound instead, in single precision */
} bound_input;

/* Its parts point at each other, so it must not move. */
struct model {
    run_case setup;
    grid whole;
    partition part;
    struct {
        int64_t *rows, count; /* the file's row of each column, and how many it has */
    } restart;
    data_table data;
    lamina_mesh *mesh;
    lamina *instance;
    double theta;
    bound_input thickness, bed;
    bound_input first, last; /* their values are NULL if all layers are active */
    int index_base;
    bound_input *inputs; /* the others */
    int input_count;
    double *z, *sigma;      /* of one line */
    double area, wet_area;  /* of the whole mesh, at the start */
    double library_seconds; /* so far, without the time in this driver's functions */
};

/* The inputs under `layers`, as the initializer of an array. */
enum { GEOMETRY_COUNT = 4 };
#define GEOMETRY_OF(self)                                                                          \
    { &(self)->thickness, &(self)->bed, &(self)->first, &(self)->last }

/* Evaluates `call`, and adds the time it takes to the library's. */
#define TIMED(self, status, call)                                                                  \
    do {                                                                                           \
        const double started_ = seconds_now();                                                     \
        (status) = (call);                                                                         \
        (self)->library_seconds += seconds_now() - started_;                                       \
    } while (0)

/* Collective. `self` starts zeroed; call close_model whatever the status. */
lamina_status open_model(const options *given, model *self);
void close_model(model *self);

/* Collective. One step of `dt`, or a steady solve, with the inputs as they stand. */
lamina_status solve_model(model *self, double dt);

/* In gap_report.c. Collective. Adds to the library's message of bad data which variable is missing
 * in a wet column, if one is. */
lamina_status explain_failure(const model *self, lamina_status status);

/* In restart.c. They take the time and the rows, and later the fields, from `case.restart`, if that
 * is set. */
lamina_status match_restart(model *self);
lamina_status restart_model(model *self);

/* In water.c. Collective. Surveys the water, and warns of data that miss it. */
void survey_water(model *self);

/* In inputs.c. Binds every input and fills its array for time 0. */
lamina_status connect_inputs(model *self);

/* Refills what varies in time: lateral values for `end`, and the rest for `during`. */
void refresh_inputs(model *self, double during, double end);

/* In water.c. Whether layer k of owned column i, in layers.order, is active. */
bool is_active(const model *self, int64_t i, int k);

/* Its thickness, or 0 if it is not. */
double active_thickness(const model *self, int64_t i, int k);

/* A copy of a field with NaN in dry columns and inactive layers. */
const double *masked_where_dry(const model *self, const double *values);

/* A lamina_function whose context is a bound_input. */
int sample_input(void *context, const lamina_points *points, double *values);

/* In water.c. The points of owned column `i`, valid until the next call. The first has the sigma of
 * equal layers, and no elevations. */
line even_line(model *self, int64_t i, lamina_location location);
line column_line(model *self, int64_t i, lamina_location location);

#endif
