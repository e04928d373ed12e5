#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void lm_set_message(const char *format, ...) {
    char text[LM_MESSAGE_SIZE] = "";
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    /* Through the exported name: in a program with both libraries, it is the one that hosts get. */
    memcpy((char *)lamina_error_message(), text, sizeof text);
}
