/* The parts of the assembly. Each calls only those above it here, and quadrature.h. */
#ifndef LM_SCHEME_ASSEMBLY_TERMS_H
#define LM_SCHEME_ASSEMBLY_TERMS_H

#include "scheme/assembly/state.h"

/* coefficients.c */
lamina_status lm_gather_coefficients(lm_assembly *assembly);
lamina_status lm_share_vertical_coefficients(const lm_assembly *assembly);

/* face_terms.c: before the rows are mixed, and after. */
void lm_add_face_totals(const lm_assembly *assembly, lm_index i);
void lm_shift_face_totals(const lm_assembly *assembly, lm_index i);

/* layer_terms.c. The offset is in u less the reference. */
lamina_status lm_add_layer_terms(const lm_assembly *assembly);
lm_offset_line lm_assembly_offset(const lm_assembly *assembly, lm_index i, int wall);

/* vertical_terms.c, with walls.c */
void lm_add_vertical_terms(const lm_assembly *assembly);

/* lifting.c */
void lm_add_lifting(const lm_assembly *assembly);
void lm_remove_lifting(const lm_assembly *assembly, double *result);

#endif
