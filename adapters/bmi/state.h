/* A BMI model is a case of the driver, run by one process in a workspace of its own. */
#ifndef BMI_STATE_H
#define BMI_STATE_H

#include "lamina_bmi.h"
#include "model/model.h"

#pragma GCC visibility push(hidden)

/* The grids are numbered so. */
enum { PLAN, LAYERS, INTERFACES, GRID_COUNT };

typedef struct {
    workspace space;
    jmp_buf escape;
    model run;
    double time;
    bound_input **variables; /* the fields first */
    int variable_count, field_count;
    network plan;
    int edge_count;
    int *edge_nodes, *face_edges;
} bmi_state;

#define REFUSE(...) FAIL(BMI_FAILURE, __VA_ARGS__)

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
