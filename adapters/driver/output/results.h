/* What a run comes to, and the ways to report it. */
#ifndef DRIVER_OUTPUT_RESULTS_H
#define DRIVER_OUTPUT_RESULTS_H

#include "model/model.h"

typedef struct {
    const bound_input *field;
    int iterations;
    double total_before, total_after;
    double min, max;
    bool has_error;
    double error_l2, error_h1;
    double *probe;
    bool diagnosed;
    /* By lamina_statistic: the largest of any step, and for the budget the sum of all. */
    double statistics[LAMINA_GMRES_ITERATIONS + 1];
    /* On this rank's columns: of the last step, and the deposit of all. */
    double *flux, *dissipation, *bed_stress, *deposited, *last_deposit;
    bool has_laws; /* and so the next two, if it is diagnosed */
    double *viscosity, *static_height;
    double *probe_flux, *probe_bed_stress;
} field_result;

typedef struct {
    int64_t steps;
    double time;
    int64_t probed;                      /* the column */
    double setup_seconds, solve_seconds; /* on the slowest rank */
    field_result *fields;
    int field_count;
} results;

/* In report.c. */
void print_summary(const model *self, const results *outcome);
void print_json(const model *self, const results *outcome);
void print_string(const char *text);
void print_number(const char *before, double value);

/* In mesh_report.c. Each line starts with `margin`. */
void print_mesh(const model *self, const char *margin);
void print_json_mesh(const model *self);

/* In netcdf.c. Collective. The check comes first, so that no run is lost to a bad name. */
lamina_status check_output(const model *self);
lamina_status write_output(model *self, const results *outcome);

/* Files are written under this name and renamed, so that a failure leaves an earlier one whole. */
const char *temporary_name(const char *path);

/* In prisms.c. Collective. The volume and the plot. */
lamina_status write_drawings(model *self, const results *outcome);

#endif
