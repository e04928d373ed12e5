function(lamina_configure target)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/component
                                               ${PROJECT_SOURCE_DIR}/include)
  target_compile_options(${target} PRIVATE ${LAMINA_WARNINGS} ${LAMINA_ARITHMETIC})
  target_compile_definitions(${target} PRIVATE LM_VERSION="${PROJECT_VERSION}"
                             $<$<BOOL:${LAMINA_INSTRUCTION_SETS}>:LM_X86_KERNELS>
                             ${LAMINA_PLATFORM_DEFINITIONS})
  set_target_properties(${target} PROPERTIES POSITION_INDEPENDENT_CODE ON
                                             C_VISIBILITY_PRESET hidden)
endfunction()

# Compiles the sources once for each of the SETS, and appends their objects to the named list.
function(lamina_add_kernels name list_name)
  cmake_parse_arguments(PARSE_ARGV 2 KERNEL "" "" "SETS;SOURCES;LIBRARIES")
  foreach(set IN LISTS KERNEL_SETS)
    add_library(${name}_${set} OBJECT ${KERNEL_SOURCES})
    lamina_configure(${name}_${set})
    target_link_libraries(${name}_${set} PRIVATE ${KERNEL_LIBRARIES})
    target_compile_options(${name}_${set} PRIVATE ${LAMINA_FLAGS_${set}})
    target_compile_definitions(${name}_${set} PRIVATE LM_KERNEL=${set}
                               $<$<STREQUAL:${set},single>:LM_ONE_LANE>)
    list(APPEND ${list_name} $<TARGET_OBJECTS:${name}_${set}>)
  endforeach()
  set(${list_name} ${${list_name}} PARENT_SCOPE)
endfunction()

# What hosts link to, under the name lamina::NAME.
function(lamina_publish target name)
  add_library(lamina::${name} ALIAS ${target})
  target_include_directories(${target} INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
  set_target_properties(${target} PROPERTIES EXPORT_NAME ${name} VERSION ${PROJECT_VERSION}
                                             SOVERSION 0)
  if(CMAKE_SYSTEM_NAME STREQUAL Linux)
    target_link_options(${target} PRIVATE
                        LINKER:--version-script=${PROJECT_SOURCE_DIR}/component/exports.map)
  endif()
endfunction()

# The column library. The whole component holds the same objects.
add_library(lamina_column_objects OBJECT
  api/column/alone.c api/column/arguments.c api/column/derivatives.c api/column/diffuse.c
  api/column/failure.c api/column/material.c api/column/one_column.c api/column/overlaps.c
  api/column/roles.c api/column/shaped.c api/column/sideways.c api/column/sums.c api/column/workspace.c
  base/error.c base/footprint.c base/identity.c base/pinning.c base/roles.c
  scheme/column/empty.c scheme/column/terms.c
  solver/nonlinear/independent.c
  solver/sweep/bad_values.c solver/sweep/conflicts.c solver/sweep/sweep.c solver/sweep/undo.c
  solver/tile/layout.c solver/tile/tile.c)
lamina_configure(lamina_column_objects)
set(column_objects $<TARGET_OBJECTS:lamina_column_objects>)
lamina_add_kernels(lamina_sweep column_objects SETS portable single ${LAMINA_INSTRUCTION_SETS}
                   SOURCES solver/sweep/kernel.c)
lamina_add_kernels(lamina_newton column_objects SETS portable ${LAMINA_INSTRUCTION_SETS}
                   SOURCES solver/nonlinear/kernel.c)
lamina_add_kernels(lamina_tile column_objects SETS portable ${LAMINA_INSTRUCTION_SETS}
                   SOURCES solver/tile/kernel.c)
lamina_add_kernels(lamina_derivatives column_objects SETS portable ${LAMINA_INSTRUCTION_SETS}
                   SOURCES solver/derivatives/kernel.c)
lamina_add_kernels(lamina_lone column_objects SETS portable ${LAMINA_INSTRUCTION_SETS}
                   SOURCES solver/lone/kernel.c)

# Before glibc 2.34, libc's thread functions had a library of their own.
find_package(Threads REQUIRED)
set(column_libraries m ${CMAKE_THREAD_LIBS_INIT})
add_library(lamina_column ${LAMINA_COLUMN_KIND} ${column_objects})
set_target_properties(lamina_column PROPERTIES LINKER_LANGUAGE C)
target_link_libraries(lamina_column PRIVATE ${column_libraries})
lamina_publish(lamina_column column)

if(NOT LAMINA_COLUMN_ONLY)
  include(whole.cmake)
endif()
