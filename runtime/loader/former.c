#include "loader/former.h"

static void *read_names(const void *folder) {
    char *path = format_text("%s/former/1.0.json", (const char *)folder);
    cJSON *names = json_read_file(path, NULL);
    free(path);
    return names;
}

static void free_names(void *names) {
    cJSON_Delete(names);
}

static const cJSON *former_entry(const eccflow_runtime *runtime, const char *section, const char *name) {
    const cJSON *names = shared_resource("former names", read_names, free_names, eccflow_pipeline_folder(runtime));
    return json_get(json_get(names, section), name);
}

const char *eccflow_current_name(const eccflow_runtime *runtime, const char *place, const char *name) {
    const char *renamed = cJSON_GetStringValue(former_entry(runtime, place, name));
    return renamed ? renamed : name;
}

bool is_in_family(const eccflow_runtime *runtime, const ecc_stage *stage, const char *family) {
    const cJSON *successors = former_entry(runtime, "plugins", stage->family);
    return same(stage->family, family) || same(json_text(successors, eccflow_type_name(stage->outputs->type)), family);
}

bool was_in_family(const eccflow_runtime *runtime, const char *stage, const char *family) {
    const cJSON *members = former_entry(runtime, "stages", family);
    for (const cJSON *member = members ? members->child : NULL; member; member = member->next)
        if (same(member->valuestring, stage))
            return true;
    return false;
}
