# The targets are always compiled, so that they stay in step with the code. tests/fuzz/run links them with libFuzzer.
set(readers ${PROJECT_SOURCE_DIR}/plugins/source)
pkg_check_modules(FUZZ_LIBRARIES REQUIRED IMPORTED_TARGET libcjson libmd libzip)
find_package(BZip2 REQUIRED)

add_library(fuzz_sources OBJECT host.c fuzz_text.c fuzz_numpy.c fuzz_sxs.c fuzz_pipeline.c)
target_link_libraries(fuzz_sources PRIVATE eccflow eccflow_hdf5)

if(ECCFLOW_SANITIZE MATCHES fuzzer-no-link)
  add_custom_target(fuzzers)
  foreach(name text numpy sxs pipeline)
    file(GLOB sources ${readers}/read_${name}/*.c)
    add_executable(fuzz_${name} fuzz_${name}.c host.c ${sources})
    target_link_libraries(fuzz_${name} PRIVATE eccflow eccflow_hdf5 PkgConfig::FUZZ_LIBRARIES BZip2::BZip2)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    add_dependencies(fuzzers fuzz_${name})
  endforeach()
endif()
