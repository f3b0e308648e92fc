# The only part that links MPI. `eccflow batch` starts it when an MPI launcher has started the program.
option(ECCFLOW_MPI "Let `eccflow batch` run under MPI, if MPI is found" ON)
if(ECCFLOW_MPI)
  find_package(MPI QUIET COMPONENTS C)
endif()
if(NOT ECCFLOW_MPI OR NOT MPI_C_FOUND)
  message(STATUS "Building without MPI")
  file(REMOVE ${PROJECT_BINARY_DIR}/lib/eccflow/mpi_relay)
  return()
endif()

add_executable(mpi_relay relay.c ../message.c)
target_link_libraries(mpi_relay PRIVATE eccflow_base MPI::MPI_C)
set_target_properties(mpi_relay PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/eccflow
                                           INSTALL_RPATH_USE_LINK_PATH ON)
add_dependencies(eccflow_cli mpi_relay)
