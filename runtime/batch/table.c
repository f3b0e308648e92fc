#include "batch/table.h"

#include "batch/rows.h"
#include "results/checksum.h"
#include "scheduler/draft.h"
#include <eccflow/write/write.h>

void free_table(batch_table *table, bool is_written) {
    close_journal(&table->answers, is_written);
    cJSON_Delete(table->settings);
    free_paths(&table->inputs);
    for (size_t c = 0; c < table->column_count; c++)
        free(table->columns[c].name);
    free(table->columns);
    free(table->offsets);
}

size_t cell_length(const char *cell) {
    size_t length = 0;
    for (bool quoted = false; cell[length] && (quoted || (cell[length] != ',' && cell[length] != '\n')); length++)
        quoted ^= cell[length] == '"';
    return length;
}

/* NULL after the last of its row. */
static const char *next_cell(const char *cell) {
    const char *end = cell + cell_length(cell);
    return *end == ',' ? end + 1 : NULL;
}

static size_t find_column(const batch_table *table, const char *cell) {
    const size_t length = cell_length(cell);
    size_t c = 0;
    while (c < table->column_count &&
           (strncmp(table->columns[c].name, cell, length) != 0 || table->columns[c].name[length]))
        c++;
    return c;
}

static void add_column(batch_table *table, const char *cell, size_t first, size_t position) {
    APPEND(table->columns, table->column_count) =
        (table_column){format_text("%.*s", (int)cell_length(cell), cell), first, position};
}

static void add_fixed_columns(batch_table *table) {
    if (table->column_count)
        return;
    add_column(table, FILE_COLUMN, 0, 0);
    for (size_t i = 0; i < OUTCOME_COLUMNS; i++)
        add_column(table, outcome_columns[i], SIZE_MAX, i);
}

void note_columns(batch_table *table, const char *header, const size_t *firsts, size_t stride) {
    add_fixed_columns(table);
    size_t position = 0;
    for (const char *cell = header; cell; cell = next_cell(cell), position++, firsts += stride) {
        const size_t c = find_column(table, cell);
        if (c == table->column_count)
            add_column(table, cell, *firsts, position);
        else if (c > OUTCOME_COLUMNS && *firsts < table->columns[c].first)
            table->columns[c] = (table_column){table->columns[c].name, *firsts, position};
    }
}

/* A mixed cluster uses several sets of instructions. */
static void note_vectors(batch_table *table, const char *used) {
    static const char *const sets[] = {"avx512", "avx2", "portable", "neon"};
    char all[sizeof table->vectors] = "";
    for (size_t i = 0, length = 0; i < sizeof sets / sizeof *sets; i++)
        if (strstr(table->vectors, sets[i]) || strstr(used, sets[i]))
            length += (size_t)snprintf(all + length, sizeof all - length, "%s%s", length ? " " : "", sets[i]);
    memcpy(table->vectors, all, sizeof all);
}

void note_answer(batch_table *table, size_t input, const message *answer, uint64_t offset) {
    table->offsets[input] = offset;
    table->progress.done++;
    table->progress.failed += answer->kind != MEASURED;
    note_vectors(table, answer->vectors);
}

static int by_first_appearance(const void *a, const void *b) {
    const table_column *left = a, *right = b;
    if (left->first != right->first)
        return left->first < right->first ? -1 : 1;
    return (left->position > right->position) - (left->position < right->position);
}

/* Moves an answer's cells into the table's columns. Most answers have those already, and are copied. */
static void write_answer(const batch_table *table, const char *text, FILE *out) {
    size_t *places = NULL, count = 0;
    bool is_aligned = true;
    const char *cell = text;
    for (const char *next = text; next; next = next_cell(cell = next)) {
        APPEND(places, count) = find_column(table, next);
        is_aligned &= places[count - 1] == count - 1;
    }
    cell += cell_length(cell) + 1;
    is_aligned &= count == table->column_count;
    if (is_aligned)
        fputs(cell, out);
    const char **row = allocate(table->column_count + 1, sizeof *row);
    while (!is_aligned && *cell) {
        for (size_t i = 0; i < count && *cell; i++, cell += cell_length(cell) + 1)
            row[places[i]] = cell;
        for (size_t c = 0; c < table->column_count; c++) {
            if (row[c])
                fwrite(row[c], 1, cell_length(row[c]), out);
            fputc(c + 1 < table->column_count ? ',' : '\n', out);
        }
    }
    free(row);
    free(places);
}

static message *fetch_answer(const batch_table *table, size_t input, eccflow_error *error) {
    if (table->plan->interrupted(table->plan->context)) {
        set_error(error, ECCFLOW_INTERRUPTED, "interrupted");
        return NULL;
    }
    message *answer = read_from_journal(&table->answers, table->offsets[input]);
    if (!answer)
        set_error(error, ECCFLOW_FAILED, "cannot read %s back; check the disk", table->answers.path);
    return answer;
}

static bool write_rows(const batch_table *table, FILE *out, eccflow_error *error) {
    for (size_t c = 0; c < table->column_count; c++)
        fprintf(out, "%s%c", table->columns[c].name, c + 1 < table->column_count ? ',' : '\n');
    for (size_t i = 0; i < table->inputs.count && !ferror(out); i++) {
        message *answer = fetch_answer(table, i, error);
        if (!answer)
            return false;
        write_answer(table, answer->text, out);
        free(answer);
    }
    return true;
}

static void write_value(FILE *out, const char *before, const cJSON *value) {
    char *text = json_print(value);
    fputs(before, out);
    ecc_write_json(out, text);
    free(text);
}

/* A shard also says what a merge needs: the input at which each column first appears, and below each input's rows. */
static void write_summary(const batch_table *table, const char *checksum, FILE *out) {
    fprintf(out, PROVENANCE_OPENING "{\"table\": \"%s\", \"list\": \"%s\", \"waveforms\": %zu, \"failed\": %zu",
            checksum, table->list_checksum, table->waveforms, table->progress.failed);
    if (table->plan->shard_count) {
        fprintf(out, ", \"shard\": %zu, \"shards\": %zu, \"columns_from\": [", table->plan->shard,
                table->plan->shard_count);
        for (size_t c = 0; c < table->column_count; c++)
            fprintf(out, "%s%zu", c ? ", " : "", table->columns[c].first == SIZE_MAX ? 0 : table->columns[c].first);
        fputc(']', out);
    }
    fputc('}', out);
    json_put(json_object_at(table->settings, "versions"), "vectors", cJSON_CreateString(table->vectors));
    for (const cJSON *member = table->settings->child; member; member = member->next)
        if (!same(member->string, "inputs")) {
            fputs(",\n", out);
            ecc_write_json_text(out, member->string);
            write_value(out, ": ", member);
        }
}

/* Streamed, so that memory does not grow with the inputs. */
static bool write_inputs(const batch_table *table, FILE *out, eccflow_error *error) {
    const char *comma = "\n";
    fputs(",\n\"inputs\": [", out);
    for (const cJSON *shared = json_get(table->settings, "inputs")->child; shared; shared = shared->next, comma = ",\n")
        write_value(out, comma, shared);
    for (size_t i = 0; i < table->inputs.count; i++, comma = ",\n") {
        message *answer = fetch_answer(table, i, error);
        if (!answer)
            return false;
        fprintf(out, "%s{\"name\": ", comma);
        ecc_write_json_text(out, table->inputs.items[i]);
        fprintf(out, *answer->checksum ? ", \"checksum\": \"%s\"" : ", \"checksum\": null%s", answer->checksum);
        if (files_beside_in(answer)) {
            fputs(", \"beside\": ", out);
            ecc_write_json(out, files_beside_in(answer));
        }
        fprintf(out, ", \"rows\": %zu}", (size_t)answer->rows);
        free(answer);
    }
    fputs("],\n\"files\": [", out);
    for (size_t i = 0; i < table->inputs.count; i++) {
        fputs(i ? ",\n" : "\n", out);
        ecc_write_json_text(out, table->inputs.items[i]);
    }
    fputs("]}}\n", out);
    return true;
}

/* The table if there is no checksum of it yet, else the provenance. */
static bool fill_draft(const batch_table *table, const draft *file, const char *checksum, eccflow_error *error) {
    FILE *out = fopen(file->temporary, "we");
    if (out && checksum)
        write_summary(table, checksum, out);
    const bool complete = !out || (checksum ? write_inputs(table, out, error) : write_rows(table, out, error));
    const bool written = out && !ferror(out);
    return ((out && fclose(out) == 0 && written) || cannot_write(file->path, error)) && complete;
}

bool write_table(batch_table *table, eccflow_error *error) {
    add_fixed_columns(table);
    qsort(table->columns, table->column_count, sizeof *table->columns, by_first_appearance);
    draft rows, record;
    if (!draft_start_locked(&rows, table->plan->output, error))
        return false;
    char *beside = format_text("%s" PROVENANCE_ENDING, table->plan->output);
    bool fine = fill_draft(table, &rows, NULL, error) && draft_start_locked(&record, beside, error);
    if (fine) {
        char *checksum = checksum_of(rows.temporary);
        fine = checksum ? fill_draft(table, &record, checksum, error) : cannot_write(rows.path, error);
        fine = draft_finish(&record, fine, error) && fine;
        free(checksum);
    }
    free(beside);
    return draft_finish(&rows, fine, error) && fine;
}
