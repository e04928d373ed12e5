/* A mesh as text formats give it: by node numbers, which may have gaps and need not all be used. */
#ifndef CASE_MESH_FORMATS_NUMBERED_H
#define CASE_MESH_FORMATS_NUMBERED_H

#include "mesh/formats/formats.h"

typedef struct {
    int64_t number;
    double x, y, z;
} numbered_node;

/* A point, a line or a face. Those of the highest dimension are the mesh; the next lower may tag
 * its boundary. */
typedef struct {
    int corners;
    int64_t nodes[4];
    const char *tag; /* or NULL */
    int64_t line;    /* in the file */
} numbered_element;

typedef struct {
    text_file file;
    numbered_node *nodes;
    numbered_element *elements;
    int64_t node_count, element_count;
} numbered_mesh;

/* Takes x, y and z from the current line. */
lamina_status take_position(text_file *file, numbered_node *node);

numbered_element *add_element(numbered_mesh *mesh, int corners, const char *tag);

/* The same, with its nodes from the current line. */
lamina_status take_element(numbered_mesh *mesh, int corners, const char *tag);

/* Makes the outline, its sides and its heights. An element that is listed again is dropped. */
lamina_status number_anew(const mesh_source *source, numbered_mesh *mesh, grid *result);

#endif
