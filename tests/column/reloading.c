/* A host on Windows that loads and frees the DLL more often than it has thread-local slots. */
#include "lamina_column.h"

#ifdef _WIN32
#include <windows.h>

int main(void) {
    for (int turn = 0; turn < 1100; turn++) {
        const HMODULE library = LoadLibraryA("liblamina_column.dll");
        __typeof__(lamina_diffuse) *diffuse;
        *(FARPROC *)&diffuse = GetProcAddress(library, "lamina_diffuse");
        double q = 0;
        const lamina_argument arguments[] = {lamina_number(LAMINA_ARG_THICKNESS, 1),
                                             lamina_number(LAMINA_ARG_SOURCE, 2),
                                             lamina_doubles(LAMINA_ARG_FIELD, &q, 0, 0, 1)};
        if (!diffuse || diffuse(1, 1, 1, 1, 3, arguments) != LAMINA_OK || q != 2)
            return 1;
        FreeLibrary(library);
    }
    return 0;
}
#endif
