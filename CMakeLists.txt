cmake_minimum_required(VERSION 3.25)
project(Lamina VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "The diffusive substep of multilayer shallow-flow models")

option(LAMINA_BUILD_DRIVER "Build the lamina command" ${PROJECT_IS_TOP_LEVEL})
option(LAMINA_BUILD_TESTS "Build the tests and benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(LAMINA_OPENMP "Give the vertical sweep threads, if the compiler has OpenMP" ON)
option(LAMINA_BUILD_PEERS "Build the benchmark that needs hypre" OFF)
option(LAMINA_WERROR "Treat warnings as errors" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
add_compile_definitions($<$<COMPILE_LANGUAGE:C>:_POSIX_C_SOURCE=200809L>)

set(LAMINA_WARNINGS -Wall -Wextra -Wconversion -Wshadow $<$<BOOL:${LAMINA_WERROR}>:-Werror>)

# Lamina relies on IEEE arithmetic as written, whatever flags a parent project sets. Without fused
# multiply-adds, every instruction set gives the same bits.
set(LAMINA_ARITHMETIC
    -fno-fast-math -ffp-contract=off -fno-trapping-math -fno-math-errno)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  set(LAMINA_INSTRUCTION_SETS avx2 avx512)
  set(LAMINA_FLAGS_avx2 -mavx2)
  set(LAMINA_FLAGS_avx512 -mavx512f -mavx512dq -mavx512vl -mprefer-vector-width=512)
endif()

set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS C CXX)
if(LAMINA_OPENMP)
  find_package(OpenMP COMPONENTS C)
endif()

# Defines lamina_dependency::NAME from a header and libraries, searched for by CMake's usual rules.
function(lamina_find name)
  cmake_parse_arguments(PARSE_ARGV 1 FIND "" "HEADER;PACKAGE" "LIBRARIES;HINTS")
  set(advice "Install it (Debian: ${FIND_PACKAGE}, or run ./bootstrap build) or add it to "
             "CMAKE_PREFIX_PATH.")
  find_path(LAMINA_${name}_INCLUDE ${FIND_HEADER} HINTS ${FIND_HINTS}
            PATH_SUFFIXES include include/${name} ${name})
  if(NOT LAMINA_${name}_INCLUDE)
    message(FATAL_ERROR "${FIND_HEADER} was not found. " ${advice})
  endif()
  add_library(lamina_dependency::${name} INTERFACE IMPORTED GLOBAL)
  target_include_directories(lamina_dependency::${name} INTERFACE ${LAMINA_${name}_INCLUDE})
  foreach(library IN LISTS FIND_LIBRARIES)
    find_library(LAMINA_${library}_LIBRARY NAMES ${library} ${name}_${library} NAMES_PER_DIR
                 HINTS ${FIND_HINTS} PATH_SUFFIXES lib lib64)
    if(NOT LAMINA_${library}_LIBRARY)
      message(FATAL_ERROR "The library ${library} was not found. " ${advice})
    endif()
    target_link_libraries(lamina_dependency::${name} INTERFACE ${LAMINA_${library}_LIBRARY})
  endforeach()
endfunction()

add_subdirectory(component)
if(LAMINA_BUILD_DRIVER)
  add_subdirectory(adapters/driver)
endif()
if(LAMINA_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
