# Writes keywords.h, the arguments of diffuse.f90 as lists for diffuse.c.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS diffuse.f90)
file(READ ${CMAKE_CURRENT_LIST_DIR}/diffuse.f90 text)
string(REGEX MATCH "function lamina_diffuse\\(([^)]*), +[&\n ]*bottom_law" text "${text}")
string(REGEX MATCHALL "[a-z_0-9]+" names "${CMAKE_MATCH_1}")

set(role_of_kv DIFFUSIVITY)
set(first "X(q, FIELD)")
set(second "X(v, SECOND_COMPONENT)")
foreach(name IN LISTS names)
  string(APPEND all " X(${name})")
  string(REGEX REPLACE "^v_" "" role ${name})
  string(TOUPPER ${role} role)
  if(role_of_${name})
    set(role ${role_of_${name}})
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
#define LM_COMMON_KEYWORDS(X) @common@
#define LM_FIRST_KEYWORDS(X) @first@
#define LM_SECOND_KEYWORDS(X) @second@
]])
