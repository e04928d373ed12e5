# The library's edges: overlapping arrays, bindings, and unloading.
foreach(name bindings overlaps)
  lamina_column_test(${name} column_support ${name}.c)
endforeach()

include(CheckSymbolExists)
check_symbol_exists(mallinfo2 malloc.h LAMINA_HAS_MALLINFO2)
if(LAMINA_HAS_MALLINFO2 AND NOT LAMINA_COLUMN_STATIC AND NOT LAMINA_SANITIZE)
  add_executable(column_unloading unloading.c)
  target_include_directories(column_unloading PRIVATE ${PROJECT_SOURCE_DIR}/include)
  target_compile_definitions(column_unloading PRIVATE _GNU_SOURCE)
  target_link_libraries(column_unloading PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
  add_test(NAME column/unloading COMMAND column_unloading $<TARGET_FILE:lamina_column>)
endif()

# tests/toolchains/flags.sh builds this alone, with many flags.
add_executable(column_probe ../toolchains/probe.c)
lamina_configure(column_probe)
target_compile_definitions(column_probe PRIVATE LM_KERNEL=portable)
target_link_libraries(column_probe PRIVATE m)
add_test(NAME column/probe COMMAND column_probe)

# Elsewhere it is only compiled, and is empty.
add_library(column_reloading_objects OBJECT reloading.c)
target_include_directories(column_reloading_objects PRIVATE ${PROJECT_SOURCE_DIR}/include)
if(WIN32 AND NOT LAMINA_COLUMN_STATIC)
  add_executable(column_reloading $<TARGET_OBJECTS:column_reloading_objects>)
  add_test(NAME column/reloading COMMAND column_reloading)
endif()
