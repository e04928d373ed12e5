# Included by tests/column/CMakeLists.txt.
if(NOT LAMINA_BUILD_FORTRAN)
  return()
endif()

add_test(NAME column/own_header COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}
         -DCOMPILER=${CMAKE_Fortran_COMPILER} -DID=${CMAKE_Fortran_COMPILER_ID}
         -DOWN=${LAMINA_FORTRAN_BINDING} -P ${CMAKE_CURRENT_LIST_DIR}/binding.cmake)
