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

# The interfaces of lamina_gradient and lamina_tangent, and varied.h for derivatives.c. Each real input
# has a keyword with `d_` in front. They stand in the order of the library's list.
set(own source relaxation_target interface_flux result)
set(shared thickness kv distance conductance sink relaxation_rate velocity settling gravity mu_s mu_2
    i_0 diameter packing cohesion yield_stress consistency flow_index side_friction width
    bottom_friction bottom_resistance bottom_voellmy pouliquen_mu_1 pouliquen_mu_2 pouliquen_mu_3
    pouliquen_length pouliquen_beta pore_pressure full_gravity)
foreach(wall bottom surface)
  list(APPEND own ${wall}_flux ${wall}_value ${wall}_layer_value)
  list(APPEND shared ${wall}_patankar_flux ${wall}_drag ${wall}_quadratic_drag ${wall}_roughness
       ${wall}_robin ${wall}_slip_length)
endforeach()
list(TRANSFORM own PREPEND v_ OUTPUT_VARIABLE own_of_v)
set(varied "")
set(declarations "")
set(dummies ${names})
list(LENGTH later_names later_count)
math(EXPR released_count "${count} - ${later_count}")
list(INSERT dummies ${released_count} bottom_law layer_dim tracers)
foreach(name IN LISTS names ITEMS layer_dim tracers)
  if(NOT name MATCHES "^(dt|thickness|q)$")
    string(APPEND declarations "      type(*), dimension(..), intent(in), optional :: ${name}\n")
  endif()
endforeach()
foreach(name IN ITEMS ${shared} q ${own} v ${own_of_v})
  string(REGEX REPLACE "^v_" "" role ${name})
  string(TOUPPER ${role} role)
  if(role_of_${name})
    set(role ${role_of_${name}})
  endif()
  set(field NULL)
  if(name MATCHES "^(q|v)$")
    set(field ${name})
  endif()
  string(APPEND varied " X(d_${name}, ${role}, ${field})")
  string(APPEND declarations "      type(*), dimension(..), optional :: d_${name}\n")
  list(APPEND dummies d_${name})
endforeach()
list(JOIN dummies ", " dummies)
string(REGEX REPLACE "([^ ]+ [^ ]+ [^ ]+ )" "\\1&\n        " dummies "${dummies}")
set(interfaces "")
foreach(name gradient tangent)
  string(APPEND interfaces "    integer(status_kind) function lamina_${name}( &
        ${dummies}) &
        bind(c, name='lamina_fortran_${name}_1')
      import
      type(*), dimension(..), intent(in) :: dt, thickness, q
      procedure(lamina_bed_law), optional :: bottom_law
${declarations}    end function\n")
endforeach()
configure_file(derivatives.f90.in derivatives.f90 @ONLY)
file(CONFIGURE OUTPUT varied.h CONTENT "#define LM_VARIED_KEYWORDS(X) @varied@\n")
endblock()
