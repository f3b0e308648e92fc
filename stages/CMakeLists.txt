add_library(eccflow_stage INTERFACE)
target_include_directories(eccflow_stage INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                                   $<INSTALL_INTERFACE:include>)

# Static, so that a plugin carries the kit that it was built with.
file(GLOB kit_sources CONFIGURE_DEPENDS kit/*.c)
add_library(eccflow_kit STATIC ${kit_sources})
target_link_libraries(eccflow_kit PUBLIC eccflow_stage m)
