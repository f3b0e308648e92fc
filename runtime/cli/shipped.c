/* Files that ship under share/. */
#include "cli/cli.h"

#include <errno.h>

char *installed_prefix(const eccflow_runtime *runtime) {
    const char *pipelines = eccflow_pipeline_folder(runtime);
    char *path = format_text("%.*s", (int)(strlen(pipelines) - strlen("/share/eccflow/pipelines")), pipelines);
    char *plain = realpath(path, NULL);
    if (plain)
        free(path);
    return plain ? plain : path;
}

char *read_shipped(const eccflow_runtime *runtime, const char *name) {
    char *prefix = installed_prefix(runtime), *path = format_text("%s/share/%s", prefix, name), *text = NULL;
    FILE *file = fopen(path, "re");
    size_t room = 0;
    if (!file || getdelim(&text, &room, '\0', file) < 0) {
        complain(ECCFLOW_FAILED, "cannot read %s: %s; reinstall eccflow", path, file ? "it is empty" : strerror(errno));
        free(text);
        text = NULL;
    }
    if (file)
        fclose(file);
    free(path);
    free(prefix);
    return text;
}
