# Rewrites the files in the checkout that come from the stages' tables. Run it as: cmake --build build -t regenerate
set(eccflow env -u HOME -u ECCFLOW_PLUGIN_PATH ${PROGRAM})
execute_process(COMMAND ${eccflow} schema OUTPUT_FILE ${SOURCE}/pipelines/pipeline.schema.json COMMAND_ERROR_IS_FATAL ANY)
execute_process(COMMAND ${eccflow} stages --markdown OUTPUT_FILE ${SOURCE}/docs/reference/stages.md COMMAND_ERROR_IS_FATAL ANY)

# A new pipeline gets its "$schema".
file(GLOB_RECURSE pipelines ${SOURCE}/pipelines/*.json)
foreach(pipeline IN LISTS pipelines)
  file(READ ${pipeline} text)
  if(NOT text MATCHES "\"\\$schema\"")
    cmake_path(GET pipeline PARENT_PATH folder)
    file(RELATIVE_PATH schema ${folder} ${SOURCE}/pipelines/pipeline.schema.json)
    string(SUBSTRING "${text}" 1 -1 members)
    file(WRITE ${pipeline} "{\n  \"$schema\": \"${schema}\",${members}")
  endif()
endforeach()
