# Every FAMILY/NAME.c, and every folder FAMILY/NAME/, becomes lib/eccflow/plugins/FAMILY/NAME.so.
# Each is offered all of these libraries, and the linker keeps those that it uses.
pkg_check_modules(PLUGIN_LIBRARIES REQUIRED IMPORTED_TARGET fftw3 gsl libcjson zlib libmd libzip)
find_package(BZip2 REQUIRED)

# A style sheet or a script in a plugin's folder becomes NAME.css.inc or NAME.js.inc, the bytes of a C array.
function(embed_assets target folder)
  file(GLOB assets ${folder}/*.css ${folder}/*.js)
  foreach(asset IN LISTS assets)
    cmake_path(GET asset FILENAME file)
    file(READ ${asset} digits HEX)
    string(REGEX REPLACE "(..)" "0x\\1," bytes ${digits})
    file(CONFIGURE OUTPUT assets/${target}/${file}.inc CONTENT "${bytes}\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${asset})
    target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/assets/${target})
  endforeach()
endfunction()

add_custom_target(eccflow_plugins)
file(GLOB entries CONFIGURE_DEPENDS */*)
list(FILTER entries EXCLUDE REGEX "/generators/[^/]*$") # Python; see runtime/python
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
  target_link_options(plugin_${name} PRIVATE ${BIND_AT_LOAD}) # nothing in a plugin changes once it is loaded
  if(family STREQUAL plot)
    target_link_libraries(plugin_${name} PRIVATE eccflow_cairo)
  endif()
  embed_assets(plugin_${name} ${entry})
  set_target_properties(plugin_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                        LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/eccflow/plugins/${family})
  install(TARGETS plugin_${name} DESTINATION lib/eccflow/plugins/${family})
  add_dependencies(eccflow_plugins plugin_${name})
endforeach()
