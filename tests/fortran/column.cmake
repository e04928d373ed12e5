# Included by tests/column/CMakeLists.txt.
if(NOT LAMINA_BUILD_FORTRAN)
  return()
endif()

add_test(NAME column/own_header COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}
         -DCOMPILER=${CMAKE_Fortran_COMPILER} -DID=${CMAKE_Fortran_COMPILER_ID}
         -DOWN=${LAMINA_FORTRAN_BINDING} -P ${CMAKE_CURRENT_LIST_DIR}/binding.cmake)
if(NOT LAMINA_FORTRAN_HAS_ANY_RANK)
  return()
endif()

lamina_column_test(adjoint lamina::column_fortran checks.f90 ../fortran/adjoint.f90)
lamina_column_test(released lamina::column_fortran ../fortran/released.f90)
lamina_column_test(fortran_sideways lamina::column_fortran checks.f90 ../fortran/sideways.f90)

# A host with promoted kinds, against a module without them, and against one that shares its flags.
lamina_column_test(arguments lamina::column_fortran ../fortran/arguments.f90)
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  lamina_column_test(promoted_host lamina::column_fortran ../fortran/arguments.f90)
  lamina_column_test(promoted_all lamina_column_fortran_promoted ../fortran/arguments.f90)
  target_compile_options(column_promoted_host PRIVATE ${LAMINA_FORTRAN_PROMOTIONS})
  target_compile_options(column_promoted_all PRIVATE ${LAMINA_FORTRAN_PROMOTIONS})
  foreach(name arguments promoted_host promoted_all)
    target_compile_options(column_${name} PRIVATE ${LAMINA_FORTRAN_CHECKS} -fopenmp)
    target_link_options(column_${name} PRIVATE -fopenmp)
  endforeach()
endif()
