pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)

add_library(test_support STATIC support/harness.c support/step.c)
target_include_directories(test_support PUBLIC support)
target_link_libraries(test_support PUBLIC eccflow eccflow_study eccflow_kit PkgConfig::CMOCKA)

add_library(scripted MODULE support/scripted.c)
target_link_libraries(scripted PRIVATE eccflow_kit)
set_target_properties(scripted PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/scripted)

file(GLOB test_sources CONFIGURE_DEPENDS unit/test_*.c pipeline/test_*.c)
foreach(source IN LISTS test_sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE test_support)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  add_dependencies(${name} eccflow_plugins)
  add_test(NAME ${name} COMMAND ${name})
endforeach()

# They read Linux's accounts of memory, and mean nothing under an emulator.
if(NOT APPLE AND NOT CMAKE_CROSSCOMPILING)
  pkg_check_modules(LAPACKE REQUIRED IMPORTED_TARGET lapacke)
  file(GLOB bench_sources CONFIGURE_DEPENDS bench/bench_*.c)
endif()
foreach(source IN LISTS bench_sources)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE eccflow eccflow_kit PkgConfig::LAPACKE)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
endforeach()
add_subdirectory(fuzz)

# One CTest entry for each folder of pytest files. Tests that need real waveforms, an oracle or a browser run from .ci/run.
set(ECCFLOW_TEST_PYTHON ${PROJECT_BINARY_DIR}/venv/bin/python CACHE FILEPATH "A Python with tests/requirements.txt")
file(GLOB python_tests CONFIGURE_DEPENDS */test_*.py)
list(TRANSFORM python_tests REPLACE "/[^/]*$" "" OUTPUT_VARIABLE python_folders)
list(REMOVE_DUPLICATES python_folders)
foreach(folder IN LISTS python_folders)
  cmake_path(GET folder FILENAME name)
  add_test(NAME pytest_${name} COMMAND ${ECCFLOW_TEST_PYTHON} -m pytest -q -m "not shared and not oracle and not browser" ${folder})
  set_tests_properties(pytest_${name} PROPERTIES LABELS pytest ENVIRONMENT ECCFLOW_PROGRAM=$<TARGET_FILE:eccflow_cli>)
endforeach()

# Python itself is built without sanitizers, so their runtime must be loaded first. Only gcc's address one allows that.
if(ECCFLOW_SANITIZE MATCHES address AND CMAKE_C_COMPILER_ID STREQUAL GNU)
  execute_process(COMMAND ${CMAKE_C_COMPILER} -print-file-name=libasan.so OUTPUT_VARIABLE asan
                  OUTPUT_STRIP_TRAILING_WHITESPACE)
  set_property(TEST pytest_python APPEND PROPERTY ENVIRONMENT ASAN_OPTIONS=detect_leaks=0
               "LD_PRELOAD=${asan} libstdc++.so.6")
elseif(ECCFLOW_SANITIZE)
  set_tests_properties(pytest_python PROPERTIES DISABLED ON)
endif()

# Programs built without a sanitizer cannot load a library built with one.
if(NOT ECCFLOW_SANITIZE)
  add_test(NAME install COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/install/run.sh ${PROJECT_BINARY_DIR})
endif()
