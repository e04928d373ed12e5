# A host's project: one program for each source file in it, from the package or from LAMINA_URL.
cmake_minimum_required(VERSION 3.25)
project(Host LANGUAGES ${HOST_LANGUAGES})

if(LAMINA_URL)
  include(FetchContent)
  FetchContent_Declare(lamina GIT_REPOSITORY ${LAMINA_URL} GIT_TAG main)
  FetchContent_MakeAvailable(lamina)
else()
  find_package(lamina 0.1 REQUIRED)
endif()

enable_testing()
foreach(language IN LISTS HOST_LANGUAGES)
  file(GLOB source ${language}.*)
  add_executable(host_${language} ${source})
  target_link_libraries(host_${language} PRIVATE
                        $<IF:$<STREQUAL:${language},Fortran>,lamina::fortran,lamina::lamina>)
  add_test(NAME ${language} COMMAND host_${language} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
endforeach()
