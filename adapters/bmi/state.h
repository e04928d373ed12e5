/* A BMI model is a case of the driver, run by one process in a workspace of its own. */
#ifndef BMI_STATE_H
#define BMI_STATE_H

#include "lamina_bmi.h"
#include "model/model.h"

#include <fenv.h>
#include <locale.h>

#pragma GCC visibility push(hidden)

/* The grids are numbered so. */
enum { PLAN, LAYERS, INTERFACES, GRID_COUNT };

typedef struct {
    workspace space;
    jmp_buf escape;
    locale_t plain; /* "C" */
    model run;
    double time;
    bound_input **variables; /* the fields first */
    int variable_count, field_count;
    network plan;
    int edge_count;
    int *edge_nodes, *face_edges;
} bmi_state;

#define REFUSE(...) FAIL(BMI_FAILURE, __VA_ARGS__)

/* A case is read and computed with traps off and a decimal point, whatever the host has set. */
typedef struct {
    fenv_t arithmetic;
    locale_t locale;
} host_settings;

host_settings leave_host(bmi_state *self);
void return_to_host(const host_settings *host);

/* NULL, with a message, before initialize. */
bmi_state *state_of(const Bmi *table);

int copy_text(char *to, const char *text);

/* In variables.c and grids.c. */
lamina_status list_variables(bmi_state *self);
void number_edges(bmi_state *self);
void register_variables(Bmi *table);
void register_grids(Bmi *table);

#pragma GCC visibility pop

#endif
