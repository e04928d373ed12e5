# Included by tests/CMakeLists.txt.
lamina_test(unit/sections 1 3)
if(NOT LAMINA_BUILD_FORTRAN)
  return()
endif()

function(lamina_blocks_test name library)
  add_executable(fortran_${name} fortran/blocks.f90)
  target_link_libraries(fortran_${name} PRIVATE ${library})
  target_compile_options(fortran_${name} PRIVATE ${LAMINA_FORTRAN_CHECKS} ${ARGN})
  set_target_properties(fortran_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
    Fortran_MODULE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name}_modules)
  lamina_run(fortran/${name} fortran_${name})
endfunction()

# A host with promoted kinds, against a module without them, and against one that shares its flags.
lamina_blocks_test(blocks lamina_fortran_checked)
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  lamina_blocks_test(promoted_host lamina::fortran ${LAMINA_FORTRAN_PROMOTIONS})
  lamina_blocks_test(promoted_all lamina_fortran_promoted ${LAMINA_FORTRAN_PROMOTIONS})
endif()

# What programs that were linked to a release call. Add to the list before each, and never cut it.
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_NAME STREQUAL Linux)
  add_test(NAME fortran/symbols
           COMMAND sh -c [[test -s "$1" && ! nm -D --defined-only -j "$0" | grep -Fxv -f - "$1"]]
                   $<TARGET_FILE:lamina_fortran> ${CMAKE_CURRENT_LIST_DIR}/released.txt)
endif()
