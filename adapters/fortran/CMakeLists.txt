include(binding.cmake)
include(CheckSourceCompiles)
block()
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
check_source_compiles(Fortran [[
  interface
    subroutine take(array) bind(c)
      type(*), dimension(..), optional :: array
    end subroutine
  end interface
  call take(1.0)
end]] LAMINA_FORTRAN_HAS_ANY_RANK SRC_EXT f90)
check_source_compiles(Fortran [[
  use, intrinsic :: iso_fortran_env, only: real128
  real(real128) :: number
end]] LAMINA_FORTRAN_HAS_QUADS SRC_EXT f90)
endblock()

add_library(lamina_fortran_glue OBJECT refusal.c ${PROJECT_SOURCE_DIR}/component/base/error.c)
lamina_configure(lamina_fortran_glue)
set(any_meshes no_any_meshes.f90)
if(LAMINA_FORTRAN_BINDING AND LAMINA_FORTRAN_HAS_ANY_RANK)
  include(keywords.cmake)
  target_sources(lamina_fortran_glue PRIVATE derivatives.c descriptors.c diffuse.c step_column.c)
  target_include_directories(lamina_fortran_glue SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
  # A copy, in a system folder: the compiler's own folder has headers that C must not see.
  configure_file(${LAMINA_FORTRAN_BINDING} binding/ISO_Fortran_binding.h COPYONLY)
  set(diffuse diffuse.f90 ${CMAKE_CURRENT_BINARY_DIR}/derivatives.f90)
  # Older ones give some types the wrong code.
  if(NOT CMAKE_Fortran_COMPILER_ID STREQUAL GNU OR CMAKE_Fortran_COMPILER_VERSION VERSION_GREATER_EQUAL 12)
    set(any_meshes any_meshes.f90)
  endif()
else()
  message(WARNING "Fortran's lamina_diffuse is left out: it needs assumed-rank arguments and "
                  "ISO_Fortran_binding.h, whose path can be given as LAMINA_FORTRAN_BINDING.")
  set(diffuse no_diffuse.f90)
endif()
set(column_sources $<TARGET_OBJECTS:lamina_fortran_glue> base.f90 messages.f90 typed_column.f90
                   ${diffuse} column.f90)

# Local variables must not be shared between threads. A status has the kind of the default integer,
# which gfortran does not know to be one of C's.
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  set(fortran_options -frecursive -Wno-c-binding-type)
endif()

function(lamina_add_fortran target kind)
  cmake_parse_arguments(PARSE_ARGV 2 FORTRAN "" "NAME" "SOURCES;LIBRARIES;OPTIONS")
  add_library(${target} ${kind} ${FORTRAN_SOURCES})
  set(modules ${CMAKE_CURRENT_BINARY_DIR}/${target}_modules)
  set_target_properties(${target} PROPERTIES Fortran_MODULE_DIRECTORY ${modules}
                                             POSITION_INDEPENDENT_CODE ON)
  target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${modules}>)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/specifics) # empty for the column library
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/specifics)
  target_compile_options(${target} PRIVATE ${LAMINA_FORTRAN_WARNINGS} ${fortran_options}
                                           ${FORTRAN_OPTIONS})
  target_link_libraries(${target} PRIVATE ${FORTRAN_LIBRARIES} m)
  # Programs that were linked to release 0.2 look for this function in the module that had it.
  if(kind STREQUAL SHARED AND CMAKE_SYSTEM_NAME STREQUAL Linux AND CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
    set(old __lamina_column_MOD_lamina_step_column)
    target_link_options(${target} PRIVATE
                        LINKER:--defsym=${old}=__lamina_typed_column_MOD_lamina_step_column)
  endif()
  if(FORTRAN_NAME)
    add_library(lamina::${FORTRAN_NAME} ALIAS ${target})
    set_target_properties(${target} PROPERTIES EXPORT_NAME ${FORTRAN_NAME}
                                               VERSION ${PROJECT_VERSION} SOVERSION 0)
  endif()
endfunction()

lamina_add_fortran(lamina_column_fortran ${LAMINA_COLUMN_KIND} NAME column_fortran
                   SOURCES ${column_sources} LIBRARIES lamina::column)

# The tests also use copies: with the run-time checks that hosts build with, and with the flags that
# a parent project may hand down.
set(promotions -fdefault-real-8 -fdefault-integer-8)
set(has_promoted_copies OFF)
if(LAMINA_BUILD_TESTS AND CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  set(has_promoted_copies ON)
  set(LAMINA_FORTRAN_PROMOTIONS ${promotions} PARENT_SCOPE)
  lamina_add_fortran(lamina_column_fortran_promoted STATIC SOURCES ${column_sources}
                     LIBRARIES lamina::column OPTIONS ${promotions})
endif()
if(LAMINA_COLUMN_ONLY)
  return()
endif()

add_library(lamina_fortran_mesh_glue OBJECT communicator.c)
lamina_configure(lamina_fortran_mesh_glue)
target_link_libraries(lamina_fortran_mesh_glue PRIVATE MPI::MPI_C)
if(any_meshes STREQUAL any_meshes.f90)
  target_sources(lamina_fortran_mesh_glue PRIVATE any_meshes.c)
  target_include_directories(lamina_fortran_mesh_glue SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
endif()

include(specifics.cmake)
set(whole SOURCES ${column_sources} $<TARGET_OBJECTS:lamina_fortran_mesh_glue> meshes.f90
                  ${any_meshes} configs.f90 instances.f90 arrays.f90 functions.f90 any_kind.f90
                  lamina.f90
          LIBRARIES lamina::lamina MPI::MPI_Fortran)
lamina_add_fortran(lamina_fortran SHARED NAME fortran ${whole})

if(has_promoted_copies)
  lamina_add_fortran(lamina_fortran_promoted STATIC ${whole} OPTIONS ${promotions})
endif()
if(LAMINA_BUILD_TESTS)
  lamina_add_fortran(lamina_fortran_checked STATIC ${whole} OPTIONS ${LAMINA_FORTRAN_CHECKS})
  target_compile_options(lamina_fortran_checked INTERFACE ${LAMINA_FORTRAN_WARNINGS}
                                                          ${LAMINA_FORTRAN_CHECKS})
endif()
