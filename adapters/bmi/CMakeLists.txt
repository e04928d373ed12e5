add_library(lamina_bmi SHARED control.c grids.c variables.c)
add_library(lamina::bmi ALIAS lamina_bmi)
set_target_properties(lamina_bmi PROPERTIES EXPORT_NAME bmi VERSION ${PROJECT_VERSION} SOVERSION 0)
target_link_libraries(lamina_bmi PUBLIC lamina::lamina PRIVATE lamina_case)
