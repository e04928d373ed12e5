function(lamina_add_fortran target kind)
  add_library(${target} ${kind} communicator.c base.f90 meshes.f90 configs.f90 instances.f90
              arrays.f90 functions.f90 column.f90 lamina.f90)
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/${target}_modules)
  set_target_properties(${target} PROPERTIES Fortran_MODULE_DIRECTORY ${modules})
  target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${modules}>)
  target_compile_options(${target} PRIVATE "$<$<COMPILE_LANGUAGE:C>:${LAMINA_WARNINGS}>"
                         "$<$<COMPILE_LANGUAGE:Fortran>:${LAMINA_FORTRAN_WARNINGS};${ARGN}>")
  target_link_libraries(${target} PRIVATE lamina::lamina MPI::MPI_Fortran)
endfunction()

lamina_add_fortran(lamina_fortran SHARED)
add_library(lamina::fortran ALIAS lamina_fortran)
set_target_properties(lamina_fortran PROPERTIES EXPORT_NAME fortran VERSION ${PROJECT_VERSION}
                                                SOVERSION 0)

# The tests use a copy with the run-time checks that hosts build with.
if(LAMINA_BUILD_TESTS)
  if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
    set(checks -fcheck=all -ffpe-trap=invalid,zero,overflow)
  endif()
  lamina_add_fortran(lamina_fortran_checked STATIC ${checks})
  target_compile_options(lamina_fortran_checked INTERFACE ${LAMINA_FORTRAN_WARNINGS} ${checks})
endif()
