# The installed tree refers to itself by relative paths only, so it can be moved. That is why its folders are fixed.
include(CMakePackageConfigHelpers)

set_target_properties(eccflow_cli PROPERTIES INSTALL_RPATH ${OWN_FOLDER}/../lib)
set_target_properties(eccflow_stage PROPERTIES EXPORT_NAME stage)
set_target_properties(eccflow_kit PROPERTIES EXPORT_NAME kit)

install(TARGETS eccflow_cli DESTINATION bin)
if(TARGET mpi_relay)
  install(TARGETS mpi_relay DESTINATION lib/eccflow)
endif()
install(TARGETS eccflow eccflow_stage eccflow_kit EXPORT eccflow DESTINATION lib)
install(TARGETS eccflow_read eccflow_hdf5 eccflow_ode eccflow_study eccflow_cairo DESTINATION lib)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/stages/include ${PROJECT_SOURCE_DIR}/runtime/include DESTINATION .)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/pipelines DESTINATION share/eccflow)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE DESTINATION share/doc/eccflow)

install(EXPORT eccflow NAMESPACE eccflow:: FILE eccflow-targets.cmake DESTINATION lib/cmake/eccflow)
write_basic_package_version_file(eccflow-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES eccflow-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/eccflow-config-version.cmake
        DESTINATION lib/cmake/eccflow)

foreach(package eccflow eccflow-kit)
  configure_file(${package}.pc.in ${PROJECT_BINARY_DIR}/lib/pkgconfig/${package}.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/lib/pkgconfig/${package}.pc DESTINATION lib/pkgconfig)
endforeach()

function(ship source destination)
  configure_file(${source} ${PROJECT_BINARY_DIR}/share/${destination} COPYONLY)
  cmake_path(GET destination PARENT_PATH folder)
  install(FILES ${PROJECT_BINARY_DIR}/share/${destination} DESTINATION share/${folder})
endfunction()
ship(completion.bash bash-completion/completions/eccflow)
ship(completion.zsh zsh/site-functions/_eccflow)

file(CREATE_LINK ${PROJECT_SOURCE_DIR}/stages/templates ${PROJECT_BINARY_DIR}/share/eccflow/templates SYMBOLIC)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/stages/templates DESTINATION share/eccflow)

add_custom_target(regenerate VERBATIM COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:eccflow_cli>
                  -DSOURCE=${PROJECT_SOURCE_DIR} -P ${CMAKE_CURRENT_SOURCE_DIR}/regenerate.cmake)

# The program writes its own man page. The builder's own plugins stay out of it.
if(NOT CMAKE_CROSSCOMPILING)
  install(CODE "execute_process(COMMAND env -u HOME -u ECCFLOW_PLUGIN_PATH [[$<TARGET_FILE:eccflow_cli>]] manual
                                OUTPUT_FILE [[${CMAKE_CURRENT_BINARY_DIR}/eccflow.1]] COMMAND_ERROR_IS_FATAL ANY)")
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/eccflow.1 DESTINATION share/man/man1)
endif()

# The build tree gets the headers too, so that plugins build against it as against an installed one.
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/include/eccflow)
file(GLOB headers CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/stages/include/eccflow/*
                                    ${PROJECT_SOURCE_DIR}/runtime/include/eccflow/*)
foreach(header IN LISTS headers)
  cmake_path(GET header FILENAME name)
  file(CREATE_LINK ${header} ${PROJECT_BINARY_DIR}/include/eccflow/${name} SYMBOLIC)
endforeach()

# A header that has moved leaves one behind that includes it.
set(former_names ${PROJECT_SOURCE_DIR}/pipelines/former/1.0.json)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${former_names})
file(READ ${former_names} former)
string(JSON count LENGTH ${former} headers)
file(REMOVE ${PROJECT_BINARY_DIR}/include/eccflow/kit) # a link, in a build tree of 1.0
foreach(number RANGE 1 ${count})
  math(EXPR index "${number} - 1")
  string(JSON old MEMBER ${former} headers ${index})
  string(JSON new GET ${former} headers ${old})
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/include/eccflow/${old} CONTENT "#include <eccflow/${new}>\n")
endforeach()
install(DIRECTORY ${PROJECT_BINARY_DIR}/include/eccflow/kit DESTINATION include/eccflow)
