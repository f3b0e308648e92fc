cmake_minimum_required(VERSION 3.20)
project(eccflow VERSION 1.1.0 LANGUAGES C
        DESCRIPTION "Orbital eccentricity and mean anomaly from gravitational waveforms")

option(ECCFLOW_TESTS "Build the tests and benchmarks" ON)
option(ECCFLOW_WERROR "Treat compiler warnings as errors" OFF)
set(ECCFLOW_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined or thread")
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The build tree has the shape of an installed one, so the program finds its parts the same way in both.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
set(CMAKE_ARCHIVE_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib)
# Installed files still find a library that was taken from outside the system's folders.
option(CMAKE_INSTALL_RPATH_USE_LINK_PATH "Record the folders of outside libraries in installed files" ON)

include(runtime/system/system.cmake)
# Rows of option and port tables leave out their last columns on purpose.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wstrict-prototypes -Wvla -Wno-missing-field-initializers
                    $<$<BOOL:${ECCFLOW_WERROR}>:-Werror>)
# These let loops vectorise and keep NaN and infinity meaningful, which -ffast-math would not.
string(REGEX MATCH "aarch64|arm64" on_arm ${CMAKE_SYSTEM_PROCESSOR})
add_compile_options(-fno-math-errno -fno-trapping-math $<$<NOT:$<BOOL:${on_arm}>>:-ffp-contract=fast> -fopenmp-simd
                    -DECC_OPENMP_SIMD)
# A compiler that is free to fuse a b - c d may do it one way in a loop's vectors and another in its remainder, and then
# the answer at one time depends on which others were asked. On x86-64 only kernels can fuse. On ARM all code can, so
# clang keeps to fixed rules, and gcc fuses only where numerics/vector.h allows it.
if(on_arm)
  add_compile_options(-ffp-contract=$<IF:$<C_COMPILER_ID:GNU>,off,on>)
endif()
# Clang warns of each `omp simd` loop that it leaves scalar, as it must for some instruction sets.
add_compile_options($<$<C_COMPILER_ID:Clang,AppleClang>:-Wno-pass-failed>)
add_compile_options(-ffunction-sections -fdata-sections)
add_link_options(${DROP_UNUSED})
if(ECCFLOW_SANITIZE)
  add_compile_options(-fsanitize=${ECCFLOW_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${ECCFLOW_SANITIZE})
endif()

find_package(PkgConfig REQUIRED)

add_subdirectory(stages)
add_subdirectory(plugins)
add_subdirectory(runtime)
if(ECCFLOW_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
