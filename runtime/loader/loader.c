#include "loader/loader.h"

#include "loader/declaration.h"
#include "loader/family.h"
#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <sys/stat.h>

/* INSTALLED is in ECCFLOW_PLUGIN_PATH or the home folder. NAMED is in a folder that the caller named, or has no file.
 */
typedef enum { BUILT_IN, INSTALLED, NAMED, NAMED_FILE } origin;

typedef struct {
    char *name;
    char *path;   /* NULL for a stage that has no file */
    char *folder; /* the family folder that holds it, if any */
    char *problem;
    ecc_stage *stage;
    origin from;
    bool is_hidden; /* by another of its name */
    bool reported;
} plugin;

struct eccflow_runtime {
    plugin *plugins;
    size_t count;
    char *pipeline_folder;
    eccflow_listener *listener;
    void *listener_context;
};

static const char index_lock[] = "plugin index";

void eccflow_listen(eccflow_runtime *runtime, eccflow_listener *listener, void *context) {
    runtime->listener = listener;
    runtime->listener_context = context;
}

void notify(const eccflow_runtime *runtime, bool is_log, const char *message) {
    if (runtime->listener)
        runtime->listener(runtime->listener_context, is_log, message);
}

static plugin *find_plugin(const eccflow_runtime *runtime, const char *name) {
    for (size_t i = 0; i < runtime->count; i++)
        if (!runtime->plugins[i].is_hidden && same(runtime->plugins[i].name, name))
            return &runtime->plugins[i];
    return NULL;
}

/* What the caller names wins over an installed copy, and a file that it names over a built-in plugin too. Otherwise the
 * first keeps the name. Returns the entry that keeps it, or NULL if it is now free. */
static const plugin *claim_name(eccflow_runtime *runtime, const char *name, const char *path, origin from) {
    const plugin *holder = find_plugin(runtime, name);
    const bool beats_installed = holder && holder->from == INSTALLED && from >= NAMED;
    const bool beats_built_in = holder && holder->from == BUILT_IN && from == NAMED_FILE && !same(holder->path, path);
    if (!beats_installed && !beats_built_in)
        return holder;
    for (plugin *entry = runtime->plugins; entry < runtime->plugins + runtime->count; entry++)
        if (same(entry->name, name) && (entry->from < NAMED || same(entry->path, path)))
            entry->is_hidden = entry->reported = true;
    return NULL;
}

static const char *place_of(const plugin *entry) {
    return entry->path ? entry->path : "a stage of this program";
}

static void index_file(eccflow_runtime *runtime, const char *path, const char *folder, origin from) {
    const char *file = strrchr(path, '/') + 1;
    plugin found = {.name = format_text("%.*s", (int)strlen(file) - 3, file), .from = from};
    const plugin *holder = claim_name(runtime, found.name, path, from);
    if (holder && same(holder->path, path)) {
        free(found.name);
        return;
    }
    if (holder)
        found.problem = format_text("plugin %s: the name '%s' is already taken by %s; rename the stage and its file",
                                    path, found.name, place_of(holder));
    found.is_hidden = holder;
    found.path = copy_text(path);
    found.folder = folder ? copy_text(folder) : NULL;
    APPEND(runtime->plugins, runtime->count) = found;
}

/* Plugins lie in the folder itself, or one level down in a folder named after their family. */
static void index_folder(eccflow_runtime *runtime, const char *path, const char *family, origin from) {
    struct dirent **entries;
    const int count = scandir(path, &entries, NULL, alphasort);
    for (int i = 0; i < count; i++) {
        const char *name = entries[i]->d_name;
        char *inner = format_text("%s/%s", path, name);
        if (name[0] != '.' && ends_with(name, ".so"))
            index_file(runtime, inner, family, from);
        else if (name[0] != '.' && !family)
            index_folder(runtime, inner, name, from);
        free(inner);
        free(entries[i]);
    }
    if (count >= 0)
        free(entries);
}

static bool index_path(eccflow_runtime *runtime, const char *path, origin from, eccflow_error *error) {
    char *whole = realpath(path, NULL);
    struct stat status;
    bool fine = whole && stat(whole, &status) == 0;
    lock_named(index_lock);
    if (!fine)
        set_error(error, ECCFLOW_INVALID, "cannot look for plugins in %s: %s", path, strerror(errno));
    else if (S_ISDIR(status.st_mode))
        index_folder(runtime, whole, NULL, from);
    else if (ends_with(whole, ".so"))
        index_file(runtime, whole, NULL, from == NAMED ? NAMED_FILE : from);
    else
        fine = refuse(error, "%s is not a plugin; give a file NAME.so, or a folder of them", path);
    unlock_named(index_lock);
    free(whole);
    return fine;
}

bool eccflow_add_plugins(eccflow_runtime *runtime, const char *path, eccflow_error *error) {
    return index_path(runtime, path, NAMED, error);
}

char *library_folder(void) {
    Dl_info library;
    char *path = dladdr(index_lock, &library) ? realpath(library.dli_fname, NULL) : NULL;
    if (!path)
        return copy_text("/nonexistent");
    *strrchr(path, '/') = '\0';
    return path;
}

eccflow_runtime *eccflow_open(void) {
    eccflow_runtime *runtime = allocate(1, sizeof *runtime);
    hold_shared_resources();
    char *library = library_folder(), *built_in = format_text("%s/eccflow/plugins", library);
    runtime->pipeline_folder = format_text("%s/%s", library, ECCFLOW_PIPELINES_FROM_LIBRARY);
    index_path(runtime, built_in, BUILT_IN, NULL);

    /* Unlike in PATH, an empty entry does not stand for the working directory. */
    const char *listed = getenv("ECCFLOW_PLUGIN_PATH"), *home = getenv("HOME");
    char *folders = copy_text(listed ? listed : ""), *rest;
    for (const char *folder = strtok_r(folders, ":", &rest); folder; folder = strtok_r(NULL, ":", &rest))
        index_path(runtime, folder, INSTALLED, NULL);
    if (home && *home == '/') {
        char *personal = format_text("%s/.local/lib/eccflow/plugins", home);
        index_path(runtime, personal, INSTALLED, NULL);
        free(personal);
    }
    free(folders);
    free(built_in);
    free(library);
    return runtime;
}

/* Plugins stay mapped: HDF5 and others leave handlers behind that would point into nothing. */
void eccflow_close(eccflow_runtime *runtime) {
    if (!runtime)
        return;
    release_shared_resources();
    for (size_t i = 0; i < runtime->count; i++) {
        plugin *entry = &runtime->plugins[i];
        free_stage(entry->stage);
        free(entry->name);
        free(entry->path);
        free(entry->folder);
        free(entry->problem);
    }
    free(runtime->plugins);
    free(runtime->pipeline_folder);
    free(runtime);
}

const char *eccflow_pipeline_folder(const eccflow_runtime *runtime) {
    return runtime->pipeline_folder;
}

static void load(plugin *entry) {
    if (entry->stage || entry->problem)
        return;
    eccflow_error error = {0};
    /* Binding at once finds a missing function now. Built-in plugins bind themselves, and spare their libraries. */
    void *library = dlopen(entry->path, (entry->from == BUILT_IN ? RTLD_LAZY : RTLD_NOW) | RTLD_LOCAL);
    const ecc_stage *declared = library ? dlsym(library, "eccflow_stage") : NULL;
    if (!library)
        set_error(&error, ECCFLOW_INVALID, "it cannot be loaded (%s); rebuild it with every library that it uses",
                  dlerror());
    else if (!declared)
        set_error(&error, ECCFLOW_INVALID, "it lacks the symbol eccflow_stage; declare the stage with ECC_STAGE(...)");
    else
        entry->stage = adopt_stage(declared, &error);
    if (entry->stage && !same(entry->stage->name, entry->name)) {
        set_error(&error, ECCFLOW_INVALID, "it declares the stage '%s'; give the stage and its file the same name",
                  entry->stage->name);
        free_stage(entry->stage);
        entry->stage = NULL;
    }
    if (!entry->stage)
        entry->problem = format_text("plugin %s: %s", entry->path, error.message);
}

/* Tells the listener, once each and outside the lock, of plugins left out: those of one name, or all. */
static void report_problems(eccflow_runtime *runtime, const char *name) {
    for (size_t i = 0;; i++) {
        lock_named(index_lock);
        plugin *entry = i < runtime->count ? &runtime->plugins[i] : NULL;
        const char *problem = entry && !entry->reported && (!name || same(entry->name, name)) ? entry->problem : NULL;
        if (problem)
            entry->reported = true;
        unlock_named(index_lock);
        if (!entry)
            return;
        if (problem)
            notify(runtime, false, problem);
    }
}

const ecc_stage *eccflow_find_stage(eccflow_runtime *runtime, const char *name, eccflow_error *error) {
    lock_named(index_lock);
    plugin *entry = find_plugin(runtime, name);
    const bool has_others = runtime->count && runtime->plugins[runtime->count - 1].from != BUILT_IN;
    if (entry) {
        load(entry);
        if (entry->problem)
            set_error(error, ECCFLOW_INVALID, "%s", entry->problem);
    } else {
        name_advice advice = {.wrong = name};
        for (size_t i = 0; i < runtime->count; i++)
            consider_name(&advice, runtime->plugins[i].name);
        const bool is_near = strncmp(advise(&advice), "did", 3) == 0;
        set_error(error, ECCFLOW_INVALID, "there is no stage '%s'; %s", name,
                  is_near ? advice.advice : "'eccflow stages' lists them, and ECCFLOW_PLUGIN_PATH adds your own");
    }
    const ecc_stage *stage = entry ? entry->stage : NULL;
    unlock_named(index_lock);
    if (stage && has_others)
        report_problems(runtime, name);
    return stage;
}

bool has_plugin(eccflow_runtime *runtime, const char *name) {
    lock_named(index_lock);
    const bool found = find_plugin(runtime, name);
    unlock_named(index_lock);
    return found;
}

static int by_family_and_name(const void *a, const void *b) {
    const ecc_stage *first = *(const ecc_stage *const *)a, *second = *(const ecc_stage *const *)b;
    const int order = strcmp(first->family, second->family);
    return order ? order : strcmp(first->name, second->name);
}

const ecc_stage **eccflow_list_stages(eccflow_runtime *runtime, const char *family) {
    lock_named(index_lock);
    const ecc_stage **stages = allocate(runtime->count + 1, sizeof(void *));
    size_t count = 0;
    for (size_t i = 0; i < runtime->count; i++) {
        plugin *entry = &runtime->plugins[i];
        const bool is_listed = !family || was_in_family(runtime, entry->name, family);
        if (entry->is_hidden || (!is_listed && entry->from == BUILT_IN && !same(entry->folder, family)))
            continue;
        load(entry);
        if (entry->stage && (is_listed || is_in_family(runtime, entry->stage, family)))
            stages[count++] = entry->stage;
    }
    unlock_named(index_lock);
    report_problems(runtime, NULL);
    qsort(stages, count, sizeof(void *), by_family_and_name);
    return stages;
}

bool eccflow_add_stage_of(eccflow_runtime *runtime, const char *path, const ecc_stage *stage, eccflow_error *error) {
    ecc_stage *adopted = adopt_stage(stage, error);
    if (!adopted)
        return at_place(error, "%s", path ? path : "the stage");
    const origin from = path ? NAMED_FILE : NAMED;
    lock_named(index_lock);
    const plugin *holder = claim_name(runtime, stage->name, path, from);
    const bool fine =
        !holder || same(holder->path, path) ||
        refuse(error, "the name '%s' is already taken by %s; choose a new one", stage->name, place_of(holder));
    if (holder)
        free_stage(adopted);
    else
        APPEND(runtime->plugins, runtime->count) =
            (plugin){copy_text(stage->name), path ? copy_text(path) : NULL, .stage = adopted, .from = from};
    unlock_named(index_lock);
    return fine;
}

bool eccflow_add_stage(eccflow_runtime *runtime, const ecc_stage *stage, eccflow_error *error) {
    return eccflow_add_stage_of(runtime, NULL, stage, error);
}

/* By the stage and not by its name, which may have passed to another since a graph was compiled. */
static const char *path_of(eccflow_runtime *runtime, const ecc_stage *stage, bool if_built_in) {
    const char *path = NULL;
    lock_named(index_lock);
    for (const plugin *entry = runtime->plugins; entry < runtime->plugins + runtime->count; entry++)
        if (entry->stage == stage && (if_built_in || entry->from != BUILT_IN))
            path = entry->path;
    unlock_named(index_lock);
    return path;
}

const char *plugin_path(eccflow_runtime *runtime, const ecc_stage *stage) {
    return path_of(runtime, stage, true);
}

const char *outside_plugin_path(eccflow_runtime *runtime, const ecc_stage *stage) {
    return path_of(runtime, stage, false);
}

const char *outside_plugin_like(eccflow_runtime *runtime, const char *path) {
    const char *file = strrchr(path, '/'), *found = NULL;
    lock_named(index_lock);
    for (const plugin *entry = runtime->plugins; entry < runtime->plugins + runtime->count; entry++) {
        const bool is_in_use = entry->from != BUILT_IN && !entry->is_hidden && entry->path;
        if (is_in_use && ends_with(entry->path, file) && !same(found, path))
            found = entry->path;
    }
    unlock_named(index_lock);
    return found;
}
