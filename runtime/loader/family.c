#include "loader/family.h"

#include "loader/loader.h"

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

char *short_name(eccflow_runtime *runtime, const ecc_stage *stage) {
    const char *name = stage->name, *family = stage->family;
    if (!plugin_path(runtime, stage) || outside_plugin_path(runtime, stage))
        return copy_text(name);
    const size_t length = strlen(name), affix = strlen(family) + 1;
    if (length > affix && strncmp(name, family, affix - 1) == 0 && name[affix - 1] == '_')
        return copy_text(name + affix);
    const bool has_suffix = length > affix && ends_with(name, family) && name[length - affix] == '_';
    return format_text("%.*s", (int)(has_suffix ? length - affix : length), name);
}

const ecc_stage *find_in_family(eccflow_runtime *runtime, const char *family, const char *name, bool *is_broken,
                                eccflow_error *error) {
    char *spellings[] = {copy_text(name), format_text("%s_%s", family, name), format_text("%s_%s", name, family)};
    const ecc_stage *found = NULL;
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++) {
        if (!found && !*is_broken && has_plugin(runtime, spellings[i])) {
            const ecc_stage *stage = eccflow_find_stage(runtime, spellings[i], error);
            *is_broken = !stage;
            if (stage && (is_in_family(runtime, stage, family) || was_in_family(runtime, stage->name, family)))
                found = stage;
        }
        free(spellings[i]);
    }
    if (!found && !*is_broken)
        set_error(error, ECCFLOW_INVALID, "there is no %s method '%s'; 'eccflow stages %s' lists them", family, name,
                  family);
    return found;
}
