/* A host's array with two horizontal indices, and the mesh's columns that it holds. The solvers
 * take one stride through the columns, so they work on a copy of an array that has none. */
#ifndef LM_API_SECTION_H
#define LM_API_SECTION_H

#include "base/kinds.h"
#include "mesh/mesh.h"

typedef struct {
    lm_array array;        /* of any kind, with the layers in the host's order */
    lm_index extents[2];   /* along i and j */
    lm_index first, pitch; /* entry (i, j) belongs to the column first + i + j pitch */
} lm_section;

/* What a name needs of its array. */
typedef struct {
    const char *name;
    lm_index depth; /* values in a column */
    lm_index layers;
    bool per_column, is_field;
} lm_need;

/* In shapes.c. Reads an array as the arguments of lamina_bind_shaped say, or refuses it. */
lamina_status lm_fit_shape(const lamina_mesh *mesh, lm_need need, int layer_axis,
                           const lamina_shaped *given, lm_section *section);

bool lm_section_may_overlap_itself(const lm_section *section, lm_index depth);
bool lm_sections_may_overlap(lm_section a, lm_index a_depth, lm_section b, lm_index b_depth);

/* Whether the solvers can work on the array itself. */
bool lm_section_is_direct(const lm_section *section, lm_index columns);

/* Copies a section to `memory`, which has room for `columns` x `depth` doubles, and returns the
 * copy. With `back`, it gives the section those of the copy's entries that differ. */
lm_array lm_section_copy(const lm_section *section, lm_index columns, lm_index depth,
                         const double *memory, bool back);

#endif
