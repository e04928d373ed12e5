find_package(Threads REQUIRED)
include(recipes.cmake)
add_library(column_support STATIC plain.c profiles.c ../support/checks.c ../support/fronts.c
            ../support/sea.c)
target_include_directories(column_support PUBLIC . ../support)
target_compile_options(column_support PUBLIC -Wall -Wextra -ffp-contract=off)
target_link_libraries(column_support PUBLIC lamina::column Threads::Threads m)

function(lamina_column_test name library)
  add_executable(column_${name} ${ARGN})
  target_link_libraries(column_${name} PRIVATE ${library})
  target_include_directories(column_${name} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/recipes)
  set_target_properties(column_${name} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}
    Fortran_MODULE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/${name}_modules)
  add_test(NAME column/${name} COMMAND column_${name})
endfunction()

lamina_column_test(avalanche column_support avalanche.c family.c)
lamina_column_test(derivatives column_support derivatives.c family.c variation.c)
lamina_column_test(derivative_limits column_support derivative_limits.c variation.c)
foreach(name alone basilisk bits call grains neutral orders sideways terms units walls)
  lamina_column_test(${name} column_support ${name}.c)
endforeach()

if(LAMINA_BUILD_FORTRAN AND LAMINA_FORTRAN_HAS_ANY_RANK)
  lamina_column_test(recipes lamina::column_fortran checks.f90 ${recipe_sources})
  lamina_column_test(sections lamina::column_fortran checks.f90 fixed_form.f sections.f90)
  foreach(name recipes sections)
    target_compile_options(column_${name} PRIVATE ${LAMINA_FORTRAN_WARNINGS} ${LAMINA_FORTRAN_CHECKS}
                           $<$<Fortran_COMPILER_ID:GNU>:-frecursive>)
  endforeach()
endif()

include(edges.cmake)
include(../fortran/column.cmake)
