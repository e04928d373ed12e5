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
