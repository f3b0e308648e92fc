add_library(eccflow_stage INTERFACE)
target_include_directories(eccflow_stage INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
                                                   $<INSTALL_INTERFACE:include>)

# The libraries are static, so that a plugin carries the kit that it was built with. They are split by what they need.
file(GLOB ode_sources CONFIGURE_DEPENDS numerics/ode.c check/pn_*.c)
file(GLOB read_sources CONFIGURE_DEPENDS files/read/*.c)
file(GLOB kit_sources CONFIGURE_DEPENDS */*.c files/write/*.c files/read/encoding.c)
file(GLOB template_sources CONFIGURE_DEPENDS templates/*.c)
list(REMOVE_ITEM kit_sources ${ode_sources} ${template_sources})
list(REMOVE_ITEM read_sources ${kit_sources})

add_library(eccflow_kit STATIC ${kit_sources})
target_link_libraries(eccflow_kit PUBLIC eccflow_stage m)

# Charts as SVG or on any other canvas, and the comparison of many results.
file(GLOB study_sources CONFIGURE_DEPENDS figures/draw/*.c figures/graph/*.c figures/study/*.c)
add_library(eccflow_study STATIC ${study_sources})
target_link_libraries(eccflow_study PUBLIC eccflow_kit)

# cairo keeps its fonts until the process ends, so a plugin that has used it must stay loaded.
pkg_check_modules(CAIRO REQUIRED IMPORTED_TARGET GLOBAL cairo cairo-pdf cairo-png)
add_library(eccflow_cairo STATIC figures/cairo/save.c)
target_link_libraries(eccflow_cairo PUBLIC eccflow_study PRIVATE PkgConfig::CAIRO)
target_link_options(eccflow_cairo INTERFACE ${STAY_LOADED})

# The templates of `eccflow new-plugin` are compiled only so that they get the same warnings as all else.
add_library(eccflow_templates OBJECT ${template_sources})
target_link_libraries(eccflow_templates PRIVATE eccflow_stage)

# What readers share: files, names, columns and restarts.
pkg_check_modules(ZLIB REQUIRED IMPORTED_TARGET GLOBAL zlib)
add_library(eccflow_read STATIC ${read_sources})
target_link_libraries(eccflow_read PUBLIC eccflow_kit PkgConfig::ZLIB)

# Debian's plain `hdf5` may name the MPI build, which is slow to load.
set(ECCFLOW_HDF5 "hdf5-serial;hdf5" CACHE STRING "The pkg-config names of HDF5, of which the first found is used")
pkg_search_module(HDF5 REQUIRED IMPORTED_TARGET GLOBAL ${ECCFLOW_HDF5})
file(GLOB hdf5_sources CONFIGURE_DEPENDS files/hdf5/*.c)
add_library(eccflow_hdf5 STATIC ${hdf5_sources})
find_path(LZF_INCLUDE_DIR lzf.h PATH_SUFFIXES liblzf REQUIRED) # only Debian adds a file for pkg-config
find_library(LZF_LIBRARY lzf REQUIRED)
target_include_directories(eccflow_hdf5 SYSTEM PRIVATE ${LZF_INCLUDE_DIR})
target_link_libraries(eccflow_hdf5 PUBLIC eccflow_read PkgConfig::HDF5 PRIVATE ${LZF_LIBRARY})
# Outside readers link libeccflow_hdf5.a and do not name liblzf, so that file is a linker script which adds it.
if(HAS_LINKER_SCRIPTS)
  set_target_properties(eccflow_hdf5 PROPERTIES OUTPUT_NAME eccflow_hdf5_code)
  file(CONFIGURE OUTPUT ${PROJECT_BINARY_DIR}/lib/libeccflow_hdf5.a CONTENT "INPUT(libeccflow_hdf5_code.a -llzf)\n")
  install(FILES ${PROJECT_BINARY_DIR}/lib/libeccflow_hdf5.a DESTINATION lib)
endif()

# SUNDIALS' own CMake package would bring in MPI, PETSc and hypre. CVODE carries the serial vector with it.
find_path(SUNDIALS_INCLUDE_DIR cvode/cvode.h REQUIRED)
find_library(SUNDIALS_CVODE sundials_cvode REQUIRED)
find_library(SUNDIALS_CORE sundials_core) # from version 7 on
add_library(eccflow_ode STATIC ${ode_sources})
target_include_directories(eccflow_ode SYSTEM PRIVATE ${SUNDIALS_INCLUDE_DIR})
target_link_libraries(eccflow_ode PUBLIC eccflow_kit PRIVATE ${SUNDIALS_CVODE} $<$<BOOL:${SUNDIALS_CORE}>:${SUNDIALS_CORE}>)
# If version 7 was built with MPI, as Debian 13's and Homebrew's are, even its serial calls take a communicator.
file(STRINGS ${SUNDIALS_INCLUDE_DIR}/sundials/sundials_config.h sundials_mpi REGEX "define SUNDIALS_MPI_ENABLED 1")
if(SUNDIALS_CORE AND sundials_mpi)
  find_package(MPI REQUIRED COMPONENTS C)
  target_link_libraries(eccflow_ode PRIVATE MPI::MPI_C)
endif()
