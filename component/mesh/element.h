/* Geometry and integration on one element. */
#ifndef LM_MESH_ELEMENT_H
#define LM_MESH_ELEMENT_H

#include "mesh/mesh.h"

/* The shape functions at a point. */
typedef struct {
    double x, y;
    double jacobian; /* signed */
    double value[LM_MAX_NODES];
    double gradient[LM_MAX_NODES][2];
} lm_shapes;

void lm_element_shapes(const lamina_mesh *mesh, const lm_element *element, const double at[2],
                       lm_shapes *shapes);

/* The shape functions at point `p` of a rule. Returns the area that the point stands for. */
double lm_element_point(const lamina_mesh *mesh, const lm_element *element, const lm_rule *rule,
                        int p, lm_shapes *shapes);

/* Each node's share of the element's area: the integral of its shape function. */
void lm_element_areas(const lamina_mesh *mesh, const lm_element *element, double area[]);

/* A share of an element over which coefficients are taken as constant. */
typedef struct {
    double area;
    double value[LM_MAX_NODES];                   /* interpolates nodal data to the sample */
    double stiffness[LM_MAX_NODES][LM_MAX_NODES]; /* grad(shape a) . grad(shape b) over the share */
} lm_sample;

/* Samples at the Gauss points, or, for a lumped mass, at the nodes, each with the part of the
 * stiffness that its shape function weighs. Returns their count. */
int lm_element_samples(const lamina_mesh *mesh, const lm_element *element, bool lumped,
                       lm_sample samples[LM_MAX_POINTS]);

#endif
