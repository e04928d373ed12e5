/* Seeded granular columns: 1 to 50 unequal layers, depths of 1e-6 to 10 m, steps of 1e-4 to 10 s,
 * and every law and term that the call has for them. */
#ifndef TESTS_FAMILY_H
#define TESTS_FAMILY_H

#include "plain.h"

enum { BATCH = 20 };

/* In the order of their roles. */
enum {
    MU_S,
    MU_2,
    I_0,
    DIAMETER,
    PACKING,
    COHESION,
    YIELD,
    CONSISTENCY,
    INDEX,
    SIDES,
    WIDTH,
    KINDS
};

typedef enum { NO_SLIP, COULOMB, VOELLMY, DRAG, SLIP_LENGTH, ROBIN, POULIQUEN, BEDS } bed_kind;
typedef enum { UNIFORM, SEGREGATED, DEPOSIT, MIXED, LAYERINGS } layering;

/* Arrays run [column][layer or interface], from the bed. */
typedef struct {
    int n, components;
    bed_kind bed;
    layering layering;
    lamina_scheme scheme;
    double dt, theta;
    bool stops, lagged, mud, sides, exchange, pores, inner_pores, confined, lid, published;
    double *h, *u[2], *push[2], *gravity, *friction, *traction, *lid_speed;
    double *of[KINDS], *upward, *pore;
    double *kv, *height, *flux[2]; /* results */
} flow;

flow random_flow(void);
call call_of(const flow *f);

#endif
