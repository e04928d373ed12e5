/* A site is one sample of an element, or a column on its own: the unit that assembly works in. */
#ifndef LM_SCHEME_SITE_H
#define LM_SCHEME_SITE_H

#include "scheme/assembly.h"

typedef struct {
    const lm_assembly *assembly;
    const lm_sample *sample;
    lm_place place;
    lm_index blocks[LM_MAX_NODES][LM_MAX_NODES]; /* of node b in the row of node a, if a is owned */
    /* Whether kv and the walls act here. If not, the columns carry them, and the site adds only
     * what its slope changes. */
    bool carries_vertical;
    lm_range active;         /* of the sample's own column, or of a whole element */
    lm_range shared;         /* active in all nodes: the layers that diffuse horizontally */
    const double *thickness; /* interpolated */
    double *diffusion;       /* rate kh h */
} lm_site;

/* The site's own arrays take the first scratch lines. */
enum { LM_SITE_LINES = 3 };

typedef void (*lm_site_visitor)(const lm_site *site, void *context);

/* Visits the samples of every wet element. */
void lm_visit_elements(const lm_assembly *assembly, lm_site_visitor visit, void *context);

/* Visits every wet column with the area whose vertical terms no sample carries. */
void lm_visit_columns(const lm_assembly *assembly, lm_site_visitor visit, void *context);

static inline bool lm_site_owns(const lm_site *site, int a) {
    return site->place.columns[a] < site->assembly->layers->mesh->owned;
}

static inline lm_bands lm_site_bands(const lm_site *site, int a, int b) {
    return lm_system_bands(&site->assembly->system, site->blocks[a][b]);
}

/* Zero in a layer that carries nothing. */
static inline double lm_site_kh(const lm_site *site, lm_index k) {
    const double scale = site->assembly->scheme.rate * site->thickness[k];
    return scale > 0 ? site->diffusion[k] / scale : 0;
}

/* The slope m of each layer's knots at a site, times the site's area. */
typedef struct {
    bool flat;
    const double *toward[LM_MAX_NODES]; /* m . grad(lambda_a) */
    const double *squared;              /* |m|^2 */
} lm_slope;

enum { LM_SLOPE_LINES = LM_SITE_LINES + 1 + 2 * LM_MAX_NODES };

/* Takes the scratch lines up to LM_SLOPE_LINES. */
lm_slope lm_site_slope(const lm_site *site);

lm_wall_data lm_site_wall_data(const lm_site *site, int wall);

/* In walls.c: the terms of the half layer at one wall. `kv` is the site's. */
void lm_add_wall_terms(const lm_site *site, const lm_slope *slope, const double *kv, int wall);

#endif
