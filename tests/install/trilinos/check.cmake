# A script: configures Lamina against stand-ins for releases of Trilinos, and reads how it would
# compile and link the bridge.
cmake_minimum_required(VERSION 3.25)
include(${CMAKE_CURRENT_LIST_DIR}/stand_in.cmake)
set(work ${CMAKE_CURRENT_BINARY_DIR}/trilinos-stand-ins)
file(REMOVE_RECURSE ${work})
set(packages Tpetra Belos Ifpack2 Amesos2)
set(flags " -pedantic -Wall -isystem /first -isystem /second -fopenmp -std=c++14 -Ofast -ffast-math")

function(configure)
  execute_process(COMMAND ${CMAKE_COMMAND} -S ${SOURCE} -B ${work}/build -G "Unix Makefiles"
                          -DLAMINA_BUILD_TESTS=OFF -DLAMINA_BUILD_DRIVER=OFF -DLAMINA_OPENMP=OFF
                          -DLAMINA_BUILD_FORTRAN=OFF -DCMAKE_Fortran_COMPILER= ${ARGN}
                  RESULT_VARIABLE failed OUTPUT_QUIET ERROR_VARIABLE errors)
  string(REGEX REPLACE "[ \n]+" " " errors "${errors}")
  return(PROPAGATE failed errors)
endfunction()

function(expect text pattern)
  if(NOT text MATCHES "${pattern}")
    message(FATAL_ERROR "no '${pattern}' in: ${text}")
  endif()
endfunction()

function(expect_accepted version)
  configure(${ARGN})
  expect("${failed} ${errors}" "^0 ")
  file(STRINGS ${work}/build/compile_commands.json compile REGEX "\"command\".*gmres.cpp")
  expect("${compile}" "/${version}/include ")
  expect("${compile}" "-isystem /first -isystem /second -fopenmp")
  expect("${compile}" "-fopenmp .*-fno-fast-math")
  if(version VERSION_GREATER_EQUAL 17)
    expect("${compile}" "-std=gnu\\+\\+20")
  endif()
  if(compile MATCHES "-pedantic|-Ofast|-ffast-math|\\+\\+14")
    message(FATAL_ERROR "Trilinos's own choices are in: ${compile}")
  endif()
  file(READ ${work}/build/component/CMakeFiles/lamina.dir/link.txt link)
  expect("${link}" "-fopenmp.*/${version}/lib.*ifpack2")
endfunction()

function(expect_refused version packages words)
  write_stand_in(${work}/${version} ${version} "" "${packages}")
  configure(-DTrilinos_DIR=${work}/${version})
  expect("${failed} ${errors}" "^1 .*${words}")
endfunction()

foreach(version 13.4.1 14.4.0 15.1.1 16.1.0 17.0.0)
  write_stand_in(${work}/${version} ${version} "${flags}" "${packages}")
endforeach()
expect_accepted(13.4.1 -DTrilinos_DIR=${work}/13.4.1)
expect_accepted(14.4.0 -DTrilinos_DIR=${work}/14.4.0)
expect_accepted(15.1.1 -DTrilinos_DIR=${work}/15.1.1/lib/cmake/Trilinos)
expect_accepted(17.0.0 -DTrilinos_DIR=${work}/17.0.0)
expect_refused(13.0.1 "${packages}" "It has release 13.0.1")
expect_refused(16.0.0 "Tpetra;Belos;Ifpack2" "no component 'Amesos2'")

# As Spack and environment modules offer it.
file(WRITE ${work}/16.1.0/include/Ifpack2_Factory.hpp "")
expect_accepted(16.1.0 -DTrilinos_DIR= -DCMAKE_PREFIX_PATH=${work}/16.1.0)
