# find_package(eccflow) gives eccflow::eccflow for programs, and eccflow::kit or eccflow::stage for plugins.
include(${CMAKE_CURRENT_LIST_DIR}/eccflow-targets.cmake)

# Builds NAME.so from the sources that follow.
function(eccflow_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE eccflow::kit)
  set_target_properties(${name} PROPERTIES PREFIX "" C_VISIBILITY_PRESET hidden)
endfunction()
