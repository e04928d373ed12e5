# Included by tests/CMakeLists.txt.
if(NOT LAMINA_SANITIZE)
  add_test(NAME install/trilinos COMMAND ${CMAKE_COMMAND} -DSOURCE=${PROJECT_SOURCE_DIR}
           -P ${CMAKE_CURRENT_LIST_DIR}/trilinos/check.cmake)
endif()
