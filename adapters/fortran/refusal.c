/* Lets the Fortran module give a message of its own. */
#include "base/error.h"

LAMINA_API int lamina_fortran_refuse(const char *reason) {
    return LM_REFUSE("%s", reason);
}
