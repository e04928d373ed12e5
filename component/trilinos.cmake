# Defines lamina_dependency::trilinos, and the C++ standard that it needs as trilinos_standard.

# Trilinos_DIR may be an installation's prefix, or the folder of its TrilinosConfig.cmake.
set(Trilinos_DIR "$ENV{Trilinos_DIR}" CACHE PATH "The Trilinos installation to use")
set(trilinos_standard 17)

set(trilinos_places ${Trilinos_DIR})
if(NOT Trilinos_DIR)
  find_path(LAMINA_trilinos_INCLUDE Ifpack2_Factory.hpp PATH_SUFFIXES include/trilinos trilinos)
  if(LAMINA_trilinos_INCLUDE AND NOT LAMINA_trilinos_INCLUDE STREQUAL /usr/include/trilinos)
    set(trilinos_places ${LAMINA_trilinos_INCLUDE}/.. ${LAMINA_trilinos_INCLUDE}/../..)
  endif()
endif()

# Debian's TrilinosConfig.cmake needs a dozen packages that Lamina does not.
if(NOT trilinos_places)
  lamina_find(trilinos HEADER Ifpack2_Factory.hpp PACKAGE libtrilinos-ifpack2-dev
              LIBRARIES ifpack2 belos tpetra tpetraclassic kokkoskernels teuchoskokkoscomm
                        teuchoskokkoscompat teuchosremainder teuchosnumerics teuchoscomm
                        teuchosparameterlist teuchoscore kokkoscontainers kokkoscore)
  return()
endif()

# No version is asked for, because a package would take that as its own major version or none.
set(trilinos_asked "${Trilinos_DIR}")
find_package(Trilinos CONFIG QUIET GLOBAL COMPONENTS Tpetra Belos Ifpack2 Amesos2
             PATHS ${trilinos_places} NO_DEFAULT_PATH)
if(Trilinos_FOUND AND Trilinos_VERSION VERSION_LESS 13.2)
  set(Trilinos_FOUND FALSE)
  set(Trilinos_NOT_FOUND_MESSAGE "It has release ${Trilinos_VERSION}.")
endif()
if(NOT Trilinos_FOUND)
  # Or the next run would find Trilinos_DIR-NOTFOUND, and take another installation.
  set(Trilinos_DIR "${trilinos_asked}" CACHE PATH "The Trilinos installation to use" FORCE)
  message(FATAL_ERROR "${trilinos_places} has no TrilinosConfig.cmake of release 13.2 or later "
                      "with Tpetra, Belos, Ifpack2 and Amesos2. ${Trilinos_NOT_FOUND_MESSAGE}")
endif()

add_library(lamina_dependency::trilinos INTERFACE IMPORTED GLOBAL)
if(TARGET Trilinos::all_selected_libs)
  target_link_libraries(lamina_dependency::trilinos INTERFACE Trilinos::all_selected_libs)
else()
  target_include_directories(lamina_dependency::trilinos INTERFACE ${Trilinos_INCLUDE_DIRS}
                                                                   ${Trilinos_TPL_INCLUDE_DIRS})
  target_link_directories(lamina_dependency::trilinos INTERFACE ${Trilinos_LIBRARY_DIRS})
  target_link_libraries(lamina_dependency::trilinos INTERFACE ${Trilinos_LIBRARIES}
                                                              ${Trilinos_TPL_LIBRARIES})
endif()

if(Trilinos_VERSION VERSION_GREATER_EQUAL 17 OR Kokkos_CXX_STANDARD GREATER 17
   OR Trilinos_CXX_COMPILER_FLAGS MATCHES "-std=[a-z]+\\+\\+2")
  set(trilinos_standard 20)
endif()

# Its flags have what its headers insist on, such as -fopenmp. The standard, the warnings and the
# arithmetic are Lamina's. As one option, because CMake would drop a second -isystem of a list.
string(REGEX REPLACE " -(std=|W[^lp]|pedantic)[^ ]*" "" trilinos_flags " ${Trilinos_CXX_COMPILER_FLAGS}")
lamina_make_safe(trilinos_flags)
list(JOIN LAMINA_ARITHMETIC " " trilinos_arithmetic)
target_compile_options(lamina_dependency::trilinos INTERFACE
                       "SHELL:${trilinos_flags} ${trilinos_arithmetic}")
separate_arguments(trilinos_flags NATIVE_COMMAND "${trilinos_flags}")
list(FILTER trilinos_flags INCLUDE REGEX "^-([a-z]*openmp|pthread)")
target_link_options(lamina_dependency::trilinos INTERFACE ${trilinos_flags})
