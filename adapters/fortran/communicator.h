#ifndef LM_FORTRAN_COMMUNICATOR_H
#define LM_FORTRAN_COMMUNICATOR_H

#include "lamina.h"

/* From a Fortran handle, or LAMINA_SERIAL. */
MPI_Comm lm_communicator_of(int handle);

#endif
