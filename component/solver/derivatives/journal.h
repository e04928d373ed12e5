/* The old values of the derivatives that a call has written, so that a failure can put them back.
 */
#ifndef LM_SOLVER_DERIVATIVES_JOURNAL_H
#define LM_SOLVER_DERIVATIVES_JOURNAL_H

#include "solver/derivatives/hosts.h"

/* It follows the old values of its rows. */
typedef struct {
    band rows;
    place at;
    const lm_array *array;
    location where;
} label;

_Static_assert(sizeof(label) <= LM_JOURNAL_LABEL * sizeof(lm_real), "too small a journal");

static void keep_old_values(lm_journal *journal, label own) {
    lm_real *rows = (lm_real *)journal->end;
    read_rows(&own.at, own.array, own.where, own.rows, rows);
    rows += rows_at(&own.at, own.where);
    *(label *)rows = own;
    journal->end = (double *)(rows + LM_JOURNAL_LABEL);
}

/* From the last, since several may have the same entry. */
static void roll_back(const lm_sweep *sweep, const lm_journal *journal) {
    for (const lm_real *rows = (lm_real *)journal->end; rows > (lm_real *)journal->start;) {
        label own = *(const label *)(rows -= LM_JOURNAL_LABEL);
        own.at.sweep = sweep;
        rows -= rows_at(&own.at, own.where);
        write_rows(&own.at, own.array, own.where, own.rows, rows, false);
    }
}

#endif
