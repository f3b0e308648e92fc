#include "batch/inputs.h"

#include <sys/stat.h>

/* A pattern such as * matches what the first run left, too. */
void add_input(path_list *inputs, const char *path) {
    if (!is_batch_product(path))
        APPEND(inputs->items, inputs->count) = copy_text(path);
}

typedef enum { UNDECIDED, STAYS, OPENS } verdict;

/* One for each path. */
static bool classify(const path_list *paths, verdict *verdicts, pool *workers, size_t worker_count, size_t *kept,
                     eccflow_error *error) {
    for (size_t next = 0, asked = 0; next < paths->count || asked;) {
        if (next == paths->count || asked == TASKS_A_WORKER * worker_count) {
            message *answer = await_message(workers, -1, error);
            if (!answer)
                return false;
            verdicts[answer->index] = answer->kind == COLLECTION ? OPENS : STAYS;
            *kept += answer->kind == ONE_WAVEFORM;
            asked--;
            free(answer);
        } else if (verdicts[next] == UNDECIDED && is_folder(paths->items[next])) {
            message *task = new_message(CLASSIFY, paths->items[next]);
            task->index = next++;
            submit_task(workers, task);
            asked++;
        } else {
            verdicts[next++] = STAYS;
        }
    }
    return true;
}

/* Returns whether any folder opened. An empty or unreadable one stays, so that a row says so. */
static bool open_collections(path_list *paths, verdict **verdicts) {
    path_list longer = {0};
    verdict *renewed = NULL;
    size_t count = 0;
    bool opened = false;
    for (size_t i = 0; i < paths->count; i++) {
        path_list entries = (*verdicts)[i] == OPENS ? list_folder(paths->items[i]) : (path_list){0};
        for (size_t k = 0; k < (entries.count ? entries.count : 1); k++) {
            APPEND(longer.items, longer.count) = entries.count ? entries.items[k] : paths->items[i];
            APPEND(renewed, count) = entries.count ? UNDECIDED : STAYS;
        }
        if (entries.count)
            free(paths->items[i]);
        opened |= entries.count > 0;
        free(entries.items);
    }
    free(paths->items);
    free(*verdicts);
    *paths = longer;
    *verdicts = renewed;
    return opened;
}

static bool spares_inputs(const char *output, const path_list *inputs, const char *list, eccflow_error *error) {
    struct stat target, input;
    for (size_t i = 0, count = stat(output, &target) == 0 ? inputs->count + (list != NULL) : 0; i < count; i++)
        if (stat(i < inputs->count ? inputs->items[i] : list, &input) == 0 && input.st_dev == target.st_dev &&
            input.st_ino == target.st_ino)
            return refuse(error, "%s is an input, and would be overwritten; choose another output", output);
    return true;
}

bool list_inputs(const batch_plan *plan, pool *workers, size_t worker_count, path_list *inputs, size_t *whole_folders,
                 eccflow_error *error) {
    for (size_t i = 0; i < plan->path_count; i++)
        add_input(inputs, plan->paths[i]);
    if (plan->list && !read_list(plan->list, inputs, error))
        return false;
    if (!inputs->count)
        return refuse(error, "there is no waveform to measure; name files or folders, or give --list FILE");
    verdict *verdicts = allocate(inputs->count, sizeof *verdicts);
    bool fine = classify(inputs, verdicts, workers, worker_count, whole_folders, error);
    while (fine && open_collections(inputs, &verdicts))
        fine = classify(inputs, verdicts, workers, worker_count, &(size_t){0}, error);
    free(verdicts);
    return fine && spares_inputs(plan->output, inputs, plan->list, error);
}
