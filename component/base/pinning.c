/* On Windows the DLL stays loaded until the program ends. MinGW's run-time takes two of a process's
 * thread-local slots at each load, never gives them back, and aborts when they run out. */
#include "lamina_column.h"

#ifdef LAMINA_BUILDING_DLL
#include <windows.h>

__attribute__((constructor)) static void pin(void) {
    static const char inside = 0;
    HMODULE self;
    (void)GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                             &inside, &self);
}
#endif
