# Each block of docs/recipes.md that starts with a comment becomes recipes/COMMENT.inc.
set(page ${PROJECT_SOURCE_DIR}/docs/recipes.md)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${page})
file(READ ${page} text)
while(text MATCHES "```[a-zA-Z0-9]+\n(! |/\\* )([a-z_0-9]+)[ */]*\n([^`]*)```(.*)")
  set(block "${CMAKE_MATCH_3}")
  set(text "${CMAKE_MATCH_4}")
  file(CONFIGURE OUTPUT recipes/${CMAKE_MATCH_2}.inc CONTENT "@block@" @ONLY)
endwhile()
