/* A NetCDF table of each element's nodes. */
#ifndef CASE_MESH_FORMATS_CONNECTIVITY_H
#define CASE_MESH_FORMATS_CONNECTIVITY_H

#include "mesh/formats/formats.h"

typedef struct {
    variable source;
    bool transposed;      /* its second dimension runs through the elements */
    int fewest;           /* 2 nodes for edges, 3 for faces */
    double first;         /* the number of the first node */
    const double *counts; /* of each element's nodes, or NULL if padding tells */
} connectivity;

/* The outline has its nodes, and gets its elements. */
lamina_status read_connectivity(const connectivity *from, network *outline);

#endif
