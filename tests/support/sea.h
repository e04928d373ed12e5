/* Tiles for lamina_diffuse with horizontal diffusion. Arrays run [k][j][i], from the bed. */
#ifndef TESTS_SEA_H
#define TESTS_SEA_H

#include "checks.h"

enum { MOST_TERMS = 48 };

typedef struct {
    lamina_role role;
    int entries; /* in a column; 0 for a number */
    double *values, number;
} term;

typedef struct {
    int ni, nj, n, columns, cells;
    double dt;
    term terms[MOST_TERMS];
    int count;
} sea;

sea empty_sea(int ni, int nj, int n, double dt);
void add_setting(sea *self, lamina_role role, double number);
double *add_term(sea *self, lamina_role role, int entries, double *values);

/* The first with this role. */
term *term_of(sea *self, lamina_role role);
double *values_of(sea *self, lamina_role role);

/* With arrays of its own. */
sea copy_of_sea(const sea *self);

/* On `ni` x `nj` columns from (i, j) on, with a halo among them. */
lamina_status step_window(const sea *self, int i, int j, int ni, int nj, int halo);
lamina_status step_sea(const sea *self);

/* The first field of a copy, after a step that must succeed. */
double *stepped(const sea *given);

/* Sigma layers on a rough bed; z-levels with partial cells; layers that vanish anywhere. */
typedef enum { SIGMA, Z_LEVELS, VANISHING, SEA_KINDS } sea_kind;

/* Seeded: land, an uneven grid of about 1 km, a tilted surface, and kv across five decades. What
 * no step may read is NaN. It has no field yet. */
sea random_sea(int ni, int nj, int n, sea_kind kind);

bool is_water(sea *self, int cell);
double *centres_of(sea *self);

/* A front on a pycnocline with noise, from 0 to 1. */
double *random_field(sea *self);

/* Per layer or column, for kh dt / dx^2 of about `number`. */
double *random_kh(sea *self, int entries, double number);

typedef struct {
    double least, greatest;
    long double total;
} census;

census census_of(sea *self, const double *q);

#endif
