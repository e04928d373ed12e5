# Sets LAMINA_FORTRAN_BINDING. Each compiler describes its arrays in an ISO_Fortran_binding.h of its
# own, and two compilers may share a prefix, so a header is taken only if it bears the right marks.

function(lamina_is_own_binding result header)
  set(marks_GNU "define CFI_type_kind_shift")
  set(marks_LLVMFlang "flang/ISO_Fortran_binding|FORTRAN_ISO_NAMESPACE")
  foreach(id GNU LLVMFlang)
    file(STRINGS ${header} marked REGEX "${marks_${id}}")
    if(marked AND NOT CMAKE_Fortran_COMPILER_ID STREQUAL id
       OR NOT marked AND CMAKE_Fortran_COMPILER_ID STREQUAL id)
      set(${result} FALSE PARENT_SCOPE)
    endif()
  endforeach()
endfunction()

block()
if(LAMINA_FORTRAN_BINDING)
  set(is_own TRUE)
  lamina_is_own_binding(is_own ${LAMINA_FORTRAN_BINDING})
  if(NOT is_own)
    message(WARNING "${LAMINA_FORTRAN_BINDING} is another compiler's, and is not used.")
    unset(LAMINA_FORTRAN_BINDING CACHE)
  endif()
endif()

get_filename_component(compiler ${CMAKE_Fortran_COMPILER} REALPATH)
get_filename_component(folder ${compiler} DIRECTORY)
set(places ${CMAKE_Fortran_IMPLICIT_INCLUDE_DIRECTORIES} ${folder}/../include
           ${folder}/../opt/compiler/include)
if(CMAKE_Fortran_COMPILER_ID STREQUAL GNU)
  execute_process(COMMAND ${CMAKE_Fortran_COMPILER} -print-file-name=include
                  OUTPUT_VARIABLE own OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
  list(PREPEND places ${own})
elseif(CMAKE_Fortran_COMPILER_ID STREQUAL LLVMFlang)
  # Behind a wrapper such as mpifort, only the compiler knows where it is installed.
  execute_process(COMMAND ${CMAKE_Fortran_COMPILER} --version OUTPUT_VARIABLE version ERROR_QUIET)
  list(PREPEND places ${folder}/../include/flang)
  if(version MATCHES "InstalledDir: ([^\n]*)")
    list(PREPEND places ${CMAKE_MATCH_1}/../include/flang)
  endif()
endif()
find_file(LAMINA_FORTRAN_BINDING ISO_Fortran_binding.h HINTS ${places} NO_DEFAULT_PATH
          NO_CMAKE_FIND_ROOT_PATH VALIDATOR lamina_is_own_binding)
endblock()
