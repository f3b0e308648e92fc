find_package(Threads REQUIRED)
pkg_check_modules(RUNTIME_LIBRARIES REQUIRED IMPORTED_TARGET libuv>=1.44 libcjson libxxhash)

# Allocation, text, errors and the system's own calls, for the library and the program alike.
add_library(eccflow_base STATIC base/base.c base/advice.c ${SYSTEM_SOURCE})
target_include_directories(eccflow_base PUBLIC . include)
target_link_libraries(eccflow_base PUBLIC eccflow_stage PRIVATE Threads::Threads ${CMAKE_DL_LIBS})

file(GLOB runtime_sources CONFIGURE_DEPENDS base/json.c base/shared.c loader/*.c graph/*.c scheduler/*.c results/*.c
     batch/*.c describe/*.c conformance/*.c)
add_library(eccflow SHARED ${runtime_sources})
target_include_directories(eccflow PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_link_libraries(eccflow PUBLIC eccflow_stage
                      PRIVATE eccflow_base eccflow_study PkgConfig::RUNTIME_LIBRARIES Threads::Threads ${CMAKE_DL_LIBS}
                              ${ICONV_LIBRARY} m)
target_compile_definitions(eccflow PRIVATE ECCFLOW_VERSION="${PROJECT_VERSION}"
                                           ECCFLOW_PIPELINES_FROM_LIBRARY="../share/eccflow/pipelines")
set_target_properties(eccflow PROPERTIES SOVERSION ${PROJECT_VERSION_MAJOR})

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/eccflow)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/pipelines ${PROJECT_BINARY_DIR}/share/eccflow/pipelines SYMBOLIC)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.c)
add_library(eccflow_commands OBJECT ${cli_sources}) # for the Python package too
target_link_libraries(eccflow_commands PUBLIC eccflow eccflow_base eccflow_kit)
add_executable(eccflow_cli)
target_link_libraries(eccflow_cli PRIVATE eccflow_commands)
set_target_properties(eccflow_cli PROPERTIES OUTPUT_NAME eccflow ENABLE_EXPORTS ON)
add_dependencies(eccflow_cli eccflow_plugins)

add_subdirectory(batch/mpi)
add_subdirectory(install)
add_subdirectory(python)
