# What `cmake --install` and `cpack` put where.
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/lamina)
set(module_folder ${CMAKE_INSTALL_INCLUDEDIR}/lamina)
file(RELATIVE_PATH to_libraries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH to_headers ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})

set(origin $ORIGIN) # the folder of the program or library that is being loaded
if(APPLE)
  set(origin @loader_path)
endif()

function(lamina_install target path_to_libraries)
  set_target_properties(${target} PROPERTIES INSTALL_RPATH "${origin}${path_to_libraries}"
                                             INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${target} ${ARGN})
endfunction()

function(lamina_install_pkg_config name)
  list(TRANSFORM MPI_C_INCLUDE_DIRS PREPEND -I OUTPUT_VARIABLE mpi_flags)
  list(JOIN mpi_flags " " mpi_flags)
  list(JOIN MPI_C_LIBRARIES " " mpi_libraries)
  configure_file(${name}.pc.in ${name}.pc @ONLY)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${name}.pc
          DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()

# In a file of options, because CMake's generators each escape a dollar in their own way.
file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/path.txt "-rpath $ORIGIN/${to_libraries}:$ORIGIN\n")

# A host's installed programs find a library where it was installed, or beside themselves if it was
# built with them.
function(lamina_pass_on_path target)
  if(NOT PROJECT_IS_TOP_LEVEL AND CMAKE_SYSTEM_NAME STREQUAL Linux)
    target_link_options(${target} INTERFACE
                        "$<BUILD_INTERFACE:LINKER:@${CMAKE_CURRENT_BINARY_DIR}/path.txt>")
  elseif(NOT PROJECT_IS_TOP_LEVEL AND APPLE)
    target_link_options(${target} INTERFACE
      "$<BUILD_INTERFACE:LINKER:-rpath,${origin}/${to_libraries},-rpath,${origin}>")
  endif()
  if(NOT IS_ABSOLUTE ${CMAKE_INSTALL_LIBDIR} AND NOT WIN32)
    target_link_options(${target} INTERFACE
      "$<INSTALL_INTERFACE:LINKER:-rpath,$<INSTALL_PREFIX>/${CMAKE_INSTALL_LIBDIR}>")
  endif()
endfunction()

function(lamina_install_library target package header)
  lamina_install(${target} "" EXPORT lamina INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(FILES ${PROJECT_SOURCE_DIR}/include/${header} TYPE INCLUDE)
  lamina_install_pkg_config(${package})
  lamina_pass_on_path(${target})
endfunction()

function(lamina_install_fortran target package)
  lamina_install(${target} "" EXPORT lamina INCLUDES DESTINATION ${module_folder})
  install(DIRECTORY $<TARGET_PROPERTY:${target},Fortran_MODULE_DIRECTORY>/
          DESTINATION ${module_folder} FILES_MATCHING PATTERN *.mod)
  lamina_install_pkg_config(${package})
  lamina_pass_on_path(${target})
endfunction()

if(LAMINA_COLUMN_STATIC)
  set(column_needs "-lm ${CMAKE_THREAD_LIBS_INIT}")
  set(fortran_needs "-llamina_column ${column_needs}")
endif()
lamina_install_library(lamina_column lamina-column lamina_column.h)
if(LAMINA_BUILD_FORTRAN)
  lamina_install_fortran(lamina_column_fortran lamina-column-fortran)
endif()
if(NOT LAMINA_COLUMN_ONLY)
  lamina_install_library(lamina lamina lamina.h)
  if(LAMINA_BUILD_FORTRAN)
    lamina_install_fortran(lamina_fortran lamina-fortran)
  endif()
endif()

if(LAMINA_BUILD_DRIVER)
  lamina_install(lamina_driver /${to_libraries})
  lamina_install_library(lamina_bmi lamina-bmi lamina_bmi.h)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/config/ DESTINATION ${CMAKE_INSTALL_DATADIR}/lamina)
endif()

install(EXPORT lamina NAMESPACE lamina:: FILE laminaTargets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(laminaConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
configure_file(laminaConfig.cmake.in laminaConfig.cmake @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/laminaConfig.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/laminaConfigVersion.cmake DESTINATION ${package_folder})

if(PROJECT_IS_TOP_LEVEL AND NOT LAMINA_COLUMN_ONLY)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_NAME lamina)
  set(CPACK_PACKAGE_CONTACT "The Lamina developers")
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION science)
  set(CPACK_DEBIAN_PACKAGE_DEPENDS libopenmpi-dev) # lamina.h includes mpi.h
  if(LAMINA_BUILD_DRIVER)
    string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", libudunits2-data") # read at run time
  endif()
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()
