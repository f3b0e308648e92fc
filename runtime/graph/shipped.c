/* The list of shipped pipelines. */
#include "base/base.h"

#include <dirent.h>

typedef struct {
    char **names;
    size_t count;
} name_list;

/* `within` is "" or "FOLDER/". The schema's name has a second dot, and no pipeline's has. */
static void list_folder(name_list *list, const char *top, const char *within) {
    char *path = format_text("%s/%s", top, within);
    DIR *folder = opendir(path);
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        const char *dot = strchr(entry->d_name, '.');
        if (same(dot, ".json")) {
            APPEND(list->names, list->count) = format_text("%s%.*s", within, (int)(dot - entry->d_name), entry->d_name);
        } else if (!dot && !*within) {
            char *inner = format_text("%s/", entry->d_name);
            list_folder(list, top, inner);
            free(inner);
        }
    }
    if (folder)
        closedir(folder);
    free(path);
}

char **eccflow_list_pipelines(const eccflow_runtime *runtime) {
    name_list list = {0};
    list_folder(&list, eccflow_pipeline_folder(runtime), "");
    APPEND(list.names, list.count) = NULL;
    qsort(list.names, list.count - 1, sizeof *list.names, by_text);
    return list.names;
}
