/* Shards go back into a journal, one after another, and the table is written from it as any other is. */
#include "batch/table.h"

#include "results/checksum.h"
#include <stdio.h>

typedef struct {
    batch_table table;
    const char **shards; /* the path of each that has been read */
    size_t shard_count;
    const char *model; /* the first one given, with which the others must agree */
} merger;

typedef struct {
    const char *path;
    cJSON *record, *summary, *files;
    size_t number, count, waveforms, failed;
    char vectors[sizeof((message *)0)->vectors];
} shard;

static bool as_count(const cJSON *value, size_t *count) {
    const bool fits = cJSON_IsNumber(value) && value->valuedouble >= 0 && value->valuedouble <= 1e9;
    *count = fits ? (size_t)value->valuedouble : 0;
    return fits;
}

static bool is_damaged(const shard *part, eccflow_error *error) {
    return refuse(error, "%s does not match its provenance; one of them is damaged or edited, so run that shard again",
                  part->path);
}

static bool load_shard(shard *part, eccflow_error *error) {
    char *beside = format_text("%s" PROVENANCE_ENDING, part->path);
    cJSON *whole = json_read_file(beside, error);
    if (!whole)
        prefix_error(error, "%s is no finished shard, which has its provenance beside it: %s", part->path, beside);
    free(beside);
    if (!whole)
        return false;
    part->record = cJSON_DetachItemFromObjectCaseSensitive(whole, "provenance");
    cJSON_Delete(whole);
    part->summary = cJSON_DetachItemFromObjectCaseSensitive(part->record, "batch");
    part->files = cJSON_DetachItemFromObjectCaseSensitive(part->record, "files");
    if (!as_count(json_get(part->summary, "shards"), &part->count))
        return refuse(error, "%s is not a shard; make shards with 'eccflow batch --shard I/N'", part->path);
    cJSON *versions = json_get(part->record, "versions");
    const char *vectors = json_text(versions, "vectors");
    snprintf(part->vectors, sizeof part->vectors, "%s", vectors ? vectors : "");
    cJSON_DeleteItemFromObjectCaseSensitive(versions, "vectors");
    char *checksum = checksum_of(part->path);
    const bool is_sound = same(checksum, json_text(part->summary, "table")) && json_text(part->summary, "list") &&
                          as_count(json_get(part->summary, "shard"), &part->number) && part->number < part->count &&
                          as_count(json_get(part->summary, "waveforms"), &part->waveforms) &&
                          as_count(json_get(part->summary, "failed"), &part->failed) &&
                          cJSON_IsArray(json_get(part->record, "inputs"));
    free(checksum);
    return is_sound || is_damaged(part, error);
}

/* Leaves in the record only what all inputs share, and returns the rest. */
static cJSON *take_own_inputs(const shard *part) {
    cJSON *inputs = json_get(part->record, "inputs"), *own = cJSON_CreateArray();
    cJSON *item = cJSON_GetArrayItem(inputs, cJSON_GetArraySize(inputs) - cJSON_GetArraySize(part->files));
    for (cJSON *next; item; item = next) {
        next = item->next;
        cJSON_AddItemToArray(own, cJSON_DetachItemViaPointer(inputs, item));
    }
    return own;
}

static void adopt_model(merger *self, const shard *part) {
    batch_table *table = &self->table;
    self->model = part->path;
    self->shard_count = part->count;
    self->shards = allocate(part->count, sizeof *self->shards);
    table->settings = cJSON_Duplicate(part->record, true);
    table->waveforms = table->progress.total = part->waveforms;
    table->inputs = (path_list){allocate(part->waveforms, sizeof(char *)), part->waveforms};
    table->offsets = allocate(part->waveforms, sizeof *table->offsets);
    snprintf(table->list_checksum, sizeof table->list_checksum, "%s", json_text(part->summary, "list"));
}

static bool admit_shard(merger *self, const shard *part, eccflow_error *error) {
    if (!self->model)
        adopt_model(self, part);
    char *own = json_print(part->record), *wanted = json_print(self->table.settings);
    const bool same_list =
        part->waveforms == self->table.waveforms && same(json_text(part->summary, "list"), self->table.list_checksum);
    const char *difference = part->count != self->shard_count ? "number of shards"
                             : !same_list                     ? "list of inputs"
                             : !same(own, wanted)             ? "pipeline, options or version"
                                                              : NULL;
    free(own);
    free(wanted);
    if (difference)
        return refuse(error, "%s and %s differ in their %s; merge the shards of one batch only", self->model,
                      part->path, difference);
    if (self->shards[part->number])
        return refuse(error, "%s and %s are both shard %zu of %zu; leave one out", self->shards[part->number],
                      part->path, part->number, part->count);
    self->shards[part->number] = part->path;
    return true;
}

/* A row ends at the first line break outside quotes. */
static bool copy_rows(FILE *in, size_t rows, FILE *out) {
    bool quoted = false;
    for (int c; rows && (c = getc_unlocked(in)) != EOF && c;) {
        putc_unlocked(c, out);
        quoted ^= c == '"';
        rows -= c == '\n' && !quoted;
    }
    return !rows;
}

/* The header, then that many rows from the file. NULL if it has fewer. */
static char *read_rows(FILE *in, const char *header, size_t rows) {
    char *text = NULL;
    size_t length;
    FILE *out = open_memstream(&text, &length);
    const bool complete = out && fputs(header, out) >= 0 && copy_rows(in, rows, out) && !ferror(out);
    if (out && fclose(out) == 0 && complete)
        return text;
    free(text);
    return NULL;
}

static bool note_shard_columns(batch_table *table, const shard *part, const char *header) {
    const cJSON *first = cJSON_GetArrayItem(json_get(part->summary, "columns_from"), 0);
    size_t *firsts = NULL, count = 0;
    bool fine = true;
    for (const char *cell = header; *cell && fine; cell += cell_length(cell) + 1) {
        fine = first && as_count(first, &APPEND(firsts, count));
        first = fine ? first->next : NULL;
    }
    if (fine)
        note_columns(table, header, firsts, 1);
    free(firsts);
    return fine;
}

static bool import_input(batch_table *table, const shard *part, size_t input, const cJSON *spec, const char *text,
                         eccflow_error *error) {
    const char *checksum = json_text(spec, "checksum");
    message *answer = with_files_beside(new_message(MEASURED, text), json_get(spec, "beside"));
    answer->rows = (uint64_t)json_get(spec, "rows")->valuedouble;
    snprintf(answer->checksum, sizeof answer->checksum, "%s", checksum ? checksum : "");
    memcpy(answer->vectors, part->vectors, sizeof answer->vectors);
    const uint64_t offset = append_to_journal(&table->answers, answer, error);
    note_answer(table, input, answer, offset);
    table->inputs.items[input] = copy_text(json_text(spec, "name"));
    free(answer);
    return offset;
}

static bool import_rows(batch_table *table, const shard *part, const cJSON *spec, FILE *in, eccflow_error *error) {
    char *header = read_rows(in, "", 1);
    bool fine = (header && note_shard_columns(table, part, header)) || is_damaged(part, error);
    for (size_t input = part->number; input < part->waveforms && fine; input += part->count) {
        size_t rows;
        const bool is_listed = spec && json_text(spec, "name") && as_count(json_get(spec, "rows"), &rows);
        char *text = is_listed ? read_rows(in, header, rows) : NULL;
        fine = text ? import_input(table, part, input, spec, text, error) : is_damaged(part, error);
        spec = is_listed ? spec->next : NULL;
        free(text);
    }
    free(header);
    table->progress.failed += part->failed;
    return fine && (getc(in) == EOF || is_damaged(part, error));
}

static bool import_shard(merger *self, const char *path, eccflow_error *error) {
    shard part = {path};
    cJSON *inputs = load_shard(&part, error) ? take_own_inputs(&part) : NULL;
    bool fine = inputs && admit_shard(self, &part, error);
    FILE *in = fine ? fopen(path, "re") : NULL;
    fine = fine && (in ? import_rows(&self->table, &part, inputs->child, in, error) : is_damaged(&part, error));
    if (in)
        fclose(in);
    cJSON *parts[] = {inputs, part.record, part.summary, part.files};
    for (size_t i = 0; i < sizeof parts / sizeof(void *); i++)
        cJSON_Delete(parts[i]);
    return fine;
}

static bool has_all_shards(const merger *self, eccflow_error *error) {
    name_advice missing = {.wrong = ""};
    for (size_t i = 0; i < self->shard_count; i++)
        if (!self->shards[i]) {
            char name[48];
            snprintf(name, sizeof name, "%zu/%zu", i, self->shard_count);
            consider_name(&missing, name);
        }
    return !missing.count || refuse(error, "%zu of %zu shards %s missing: %s. Run what is missing, and merge again",
                                    missing.count, self->shard_count, missing.count == 1 ? "is" : "are", missing.all);
}

bool eccflow_merge_shards(const batch_plan *plan, eccflow_error *error) {
    merger self = {.table.plan = plan};
    const bool is_open = open_journal(&self.table.answers, plan->output, "merge", plan->restart, error);
    bool fine = is_open;
    for (size_t i = 0; i < plan->path_count && fine; i++) {
        fine = import_shard(&self, plan->paths[i], error);
        plan->report(plan->context, &self.table.progress);
    }
    fine = fine && has_all_shards(&self, error) && write_table(&self.table, error);
    free_table(&self.table, is_open);
    free(self.shards);
    return fine;
}
