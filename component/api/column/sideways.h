#ifndef LM_API_COLUMN_SIDEWAYS_H
#define LM_API_COLUMN_SIDEWAYS_H

#include "api/column/call.h"
#include "solver/tile/tile.h"

/* Narrows a sweep of all columns to those inside the halo. An index with one column has none. */
lamina_status lm_leave_out_halo(const lm_call *call, const lm_given *common, lm_sweep *sweep);

/* For a call with `kh` or `neutral_kh`, whose tracers are described. It points their values at the
 * tile's rows, and takes the tile's memory. */
lamina_status lm_describe_tile(const lm_call *call, const lm_given *common, lm_sweep *sweep,
                               lm_tile *tile);

/* For a failure of the horizontal step itself. */
lamina_status lm_explain_tile(const lm_call *call, const lm_tile *tile, lm_tile_outcome outcome);

#endif
