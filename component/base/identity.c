/* The release and this thread's message. Both libraries have them, and the dynamic linker picks one
 * for the whole program; in a file of their own, no compiler can inline the other. */
#include "base/error.h"

const char *lamina_error_message(void) {
    static _Thread_local char message[LM_MESSAGE_SIZE];
    return message;
}

const char *lamina_version(void) {
    return LM_VERSION;
}
