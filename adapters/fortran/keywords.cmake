# Writes keywords.h, the arguments of diffuse.f90 as lists for diffuse.c. A keyword's role is its name
# in capitals, and one with `v_` in front is the second component's.
block()
foreach(list all later common written)
  set(${list} "")
endforeach()
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS diffuse.f90)
file(READ ${CMAKE_CURRENT_LIST_DIR}/diffuse.f90 text)
string(REGEX MATCHALL "out\\)[^:\n]*::([^\n]*&\n)*[^\n]*" outputs "${text}")
string(REGEX MATCHALL "[a-z_0-9]+" outputs "${outputs}")
string(REGEX MATCH "function lamina_diffuse\\(([^)]*)bottom_law, layer_dim, tracers([^)]*)" text
       "${text}")
set(later_text "${CMAKE_MATCH_2}")
string(REGEX MATCHALL "[a-z_0-9]+" names "${CMAKE_MATCH_1}")
string(REGEX MATCHALL "[a-z_0-9]+" later_names "${later_text}")
foreach(name IN LISTS names)
  string(APPEND all " X(${name})")
endforeach()
foreach(name IN LISTS later_names)
  string(APPEND later " X(${name})")
endforeach()
list(APPEND names ${later_names})
list(LENGTH names count)

set(role_of_kv DIFFUSIVITY)
set(role_of_q FIELD)
set(role_of_v SECOND_COMPONENT)
set(first "X(q, FIELD)")
set(second "X(v, SECOND_COMPONENT)")
foreach(name IN LISTS names)
  string(REGEX REPLACE "^v_" "" role ${name})
  string(TOUPPER ${role} role)
  if(role_of_${name})
    set(role ${role_of_${name}})
  endif()
  if(name IN_LIST outputs)
    string(APPEND written " X(${name}, ${role})")
  endif()
  if(name MATCHES "^v_")
    string(APPEND second " X(${name}, ${role})")
  elseif(v_${name} IN_LIST names)
    string(APPEND first " X(${name}, ${role})")
  elseif(NOT name MATCHES "^(dt|q|v)$")
    string(APPEND common " X(${name}, ${role})")
  endif()
endforeach()
file(CONFIGURE OUTPUT keywords.h CONTENT [[
#define LM_ARRAY_ARGUMENTS(X) @all@
#define LM_LATER_ARGUMENTS(X) @later@
#define LM_KEYWORD_COUNT @count@
#define LM_COMMON_KEYWORDS(X) @common@
#define LM_FIRST_KEYWORDS(X) @first@
#define LM_SECOND_KEYWORDS(X) @second@
#define LM_WRITTEN_KEYWORDS(X) @written@
]])
endblock()
