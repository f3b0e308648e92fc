# Every FAMILY/NAME.c, and every folder FAMILY/NAME/, becomes lib/eccflow/plugins/FAMILY/NAME.so.
# Each is offered all of these libraries, and the linker keeps those that it uses.
pkg_check_modules(PLUGIN_LIBRARIES REQUIRED IMPORTED_TARGET fftw3 gsl libcjson zlib libmd)
find_package(BZip2 REQUIRED)

add_custom_target(eccflow_plugins)
file(GLOB entries CONFIGURE_DEPENDS */*)
foreach(entry IN LISTS entries)
  if(IS_DIRECTORY ${entry})
    file(GLOB sources CONFIGURE_DEPENDS ${entry}/*.c)
  elseif(entry MATCHES "\\.c$")
    set(sources ${entry})
  else()
    continue()
  endif()
  cmake_path(GET entry STEM name)
  cmake_path(GET entry PARENT_PATH folder)
  cmake_path(GET folder FILENAME family)
  add_library(plugin_${name} MODULE ${sources})
  target_link_libraries(plugin_${name} PRIVATE eccflow_hdf5 eccflow_ode eccflow_study eccflow_kit PkgConfig::PLUGIN_LIBRARIES
                        BZip2::BZip2)
  set_target_properties(plugin_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/eccflow/plugins/${family})
  install(TARGETS plugin_${name} DESTINATION lib/eccflow/plugins/${family})
  add_dependencies(eccflow_plugins plugin_${name})
endforeach()
