# Each block of docs/recipes/*.md that starts with a comment becomes recipes/COMMENT.inc.
file(GLOB pages CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/recipes/*.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${pages})
foreach(page ${pages})
  file(READ ${page} text)
  while(text MATCHES "```[a-zA-Z0-9]+\n(! |/\\* )([a-z_0-9]+)[ */]*\n([^`]*)```(.*)")
    set(name ${CMAKE_MATCH_2})
    set(text "${CMAKE_MATCH_4}")
    # The tests are in free form, and MITgcm's blocks in fixed form.
    string(REPLACE "\n     &" " &\n" block "${CMAKE_MATCH_3}")
    file(CONFIGURE OUTPUT recipes/${name}.inc CONTENT "@block@" @ONLY)
  endwhile()
endforeach()

set(recipe_sources recipes.f90 recipes/upwind.f90 recipes/gotm.F90 recipes/mitgcm.F90
                   recipes/mom6.F90 recipes/nemo.F90 recipes/roms.F90 recipes/lateral.F90)
# gfortran takes an allocatable that stands for an argument left out to be uninitialized.
set_source_files_properties(${recipe_sources} PROPERTIES
  COMPILE_OPTIONS $<$<Fortran_COMPILER_ID:GNU>:-Wno-maybe-uninitialized>)
