#include "batch/rows.h"

#include "scheduler/job.h"
#include <eccflow/call/table.h>
#include <eccflow/write/write.h>

const char *const outcome_columns[OUTCOME_COLUMNS] = {ECC_COL_STATUS, ECC_ATTR_ESTIMATOR, ECC_COL_FLAGS, "reason",
                                                      ECC_COL_FAILURE_KIND};

#define UNREAD_FLAG "metadata_unread"

/* The list options that give one row for each value. */
static const char *const point_options[] = {ECC_COL_TREF, ECC_COL_FREF, NULL};

/* The rows of one combination. A scalar field repeats in each. */
typedef struct {
    ecc_field *fields;
    size_t count, rows;
} block;

static const ecc_field *find_field(const block *part, const char *name) {
    return ecc_find_column(&(ecc_table){.column_count = part->count, .columns = part->fields}, name);
}

/* The first field of a name wins. */
static void add_field(block *part, ecc_field field) {
    if (!find_field(part, field.name))
        APPEND(part->fields, part->count) = field;
}

static void add_text(eccflow_job *job, block *part, const char *name, const char *text) {
    add_field(part, (ecc_field){name, ECC_TEXTS, true, 1, NULL, job_own(job, copy_bytes(&text, sizeof text))});
}

static bool is_outcome(const char *name) {
    for (size_t i = 0; i < OUTCOME_COLUMNS; i++)
        if (same(name, outcome_columns[i]))
            return true;
    return false;
}

static bool is_taken(const char *name) {
    return same(name, FILE_COLUMN) || is_outcome(name) || same(name, ECC_COL_TREF) || same(name, ECC_COL_FREF);
}

static void add_labels(eccflow_job *job, size_t index, block *part) {
    for (size_t a = 0; a < job->graph->axis_count; a++) {
        const char *axis = job->graph->axes[a];
        add_text(job, part, is_taken(axis) ? job_own(job, format_text("sweep_%s", axis)) : axis,
                 job->graph->combinations[index].labels[a]);
    }
}

static void add_values(eccflow_job *job, const ecc_table *table, block *part) {
    const size_t labels = part->count, columns = table->rows ? table->column_count : 0;
    part->rows = columns ? table->rows : 1;
    for (size_t i = 0; i < columns + table->attribute_count; i++) {
        ecc_field field = i < columns ? table->columns[i] : table->attributes[i - columns];
        const ecc_field *namesake = find_field(part, field.name);
        if (namesake && namesake < part->fields + labels)
            field.name = job_own(job, format_text("result_%s", field.name));
        if (i < columns || field.scalar)
            add_field(part, field);
    }
}

/* The points that a failed combination was asked for, from the option nearest to its result. */
static void add_points(const eccflow_job *job, size_t index, block *part) {
    const size_t last = job->graph->combinations[index].outputs[0].node, labels = part->count;
    if (last == NOWHERE)
        return;
    bool *reached = ancestors_of(job, last, true);
    for (size_t n = last + 1; n-- > 0 && part->count == labels;) {
        const variant *chosen = reached[n] ? job->graph->nodes[n].variants : NULL;
        for (const char *const *name = point_options; chosen && *name && part->count == labels; name++) {
            const ecc_option *option = find_option(chosen->stage, *name);
            if (!option || option->type != ECC_LIST)
                continue;
            const ecc_list *list = (const void *)((const char *)job_options(job, n, chosen)->fields + option->offset);
            if (list->count) {
                part->rows = list->count;
                add_field(part, (ecc_field){*name, ECC_NUMBERS, false, list->count, list->values});
            }
        }
    }
    free(reached);
}

bool has_points(const eccflow_job *job) {
    block part = {0};
    add_points(job, 0, &part);
    free(part.fields);
    return part.count;
}

static void add_entry(eccflow_job *job, const catalogue_entry *entry, block *part) {
    for (size_t i = 0; entry->metadata && i < entry->metadata->attribute_count; i++)
        if (entry->metadata->attributes[i].scalar)
            add_field(part, entry->metadata->attributes[i]);
    if (entry->measured_at)
        add_text(job, part, "measured_at", entry->measured_at);
}

/* A sink that fails on its own, and not for lack of a result, fails the waveform. */
static eccflow_output outcome_of(eccflow_job *job, size_t index) {
    const eccflow_output sinks = eccflow_job_sinks(job);
    if (!eccflow_graph_has_result(job->graph))
        return sinks;
    const eccflow_output result = eccflow_job_output(job, index, NULL);
    for (size_t n = 0; n < job->graph->node_count && !result.status; n++)
        if (job->graph->nodes[n].is_sink && job->runs[n].state == ECCFLOW_BROKE)
            return (eccflow_output){.status = ECCFLOW_FAILED, .failure = job->runs[n].message};
    return result;
}

/* Returns whether the combination succeeded. */
static bool fill_block(eccflow_job *job, size_t index, const loss *lost, const catalogue_entry *entry, block *part) {
    const eccflow_output output =
        lost ? (eccflow_output){.status = ECCFLOW_FAILED, .failure = lost->reason} : outcome_of(job, index);
    if (entry)
        add_entry(job, entry, part);
    add_labels(job, index, part);
    if (output.status)
        add_points(job, index, part);
    else if (output.value)
        add_values(job, output.value, part);
    add_text(job, part, outcome_columns[STATUS], output.status ? "failed" : "ok");
    add_text(job, part, outcome_columns[ESTIMATOR], "");
    const char *flags = job_own(job, joined_flags(&output));
    if (entry && !entry->metadata && !output.status && !strstr(flags, UNREAD_FLAG))
        flags = job_own(job, format_text("%s%s" UNREAD_FLAG, flags, *flags ? " " : ""));
    add_text(job, part, outcome_columns[FLAGS], flags);
    add_text(job, part, outcome_columns[REASON], output.status ? output.failure : "");
    add_text(job, part, outcome_columns[KIND], lost ? lost->kind : eccflow_failure_kind(job, &output));
    return !output.status;
}

static FILE *open_text(char **text, size_t *length) {
    FILE *out = open_memstream(text, length);
    if (!out)
        abort();
    return out;
}

static void close_text(FILE *out) {
    if (ferror(out) || fclose(out) != 0)
        abort(); /* out of memory; the pool reports a worker that ends so */
}

/* Scalars are formatted once, since printing a number costs more than computing it. */
static void write_block(const block *header, const block *part, FILE *out) {
    struct {
        const ecc_field *field;
        char *text;
        size_t length;
    } *cells = allocate(header->count, sizeof *cells);
    for (size_t c = 0; c < header->count; c++) {
        cells[c].field = find_field(part, header->fields[c].name);
        if (cells[c].field && cells[c].field->scalar) {
            FILE *once = open_text(&cells[c].text, &cells[c].length);
            ecc_write_csv_cell(once, cells[c].field, 0);
            close_text(once);
        }
    }
    for (size_t row = 0; row < part->rows; row++)
        for (size_t c = 0; c < header->count; c++) {
            if (cells[c].text)
                fputs(cells[c].text, out);
            else if (cells[c].field)
                ecc_write_csv_cell(out, cells[c].field, row);
            fputc(c + 1 < header->count ? ',' : '\n', out);
        }
    for (size_t c = 0; c < header->count; c++)
        free(cells[c].text);
    free(cells);
}

message *rows_of_job(const message *task, eccflow_job *job, const loss *lost, const catalogue_entry *entry) {
    const size_t count = job->graph->combination_count;
    block *parts = allocate(count, sizeof *parts), header = {0};
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        parts[i].rows = 1;
        add_text(job, &parts[i], FILE_COLUMN, task->text);
        any |= fill_block(job, i, lost, entry, &parts[i]);
        for (size_t c = 0; c < parts[i].count; c++)
            if (!is_outcome(parts[i].fields[c].name))
                add_field(&header, parts[i].fields[c]);
    }
    for (size_t i = 0; i < OUTCOME_COLUMNS; i++) /* last, as in the table, which can then copy the rows */
        add_field(&header, (ecc_field){outcome_columns[i]});
    char *text;
    size_t length, rows = 0;
    void *locale = enter_c_locale();
    FILE *out = open_text(&text, &length);
    for (size_t c = 0; c < header.count; c++) {
        ecc_write_csv_text(out, header.fields[c].name);
        fputc(c + 1 < header.count ? ',' : '\n', out);
    }
    for (size_t i = 0; i < count; i++) {
        write_block(&header, &parts[i], out);
        rows += parts[i].rows;
        free(parts[i].fields);
    }
    close_text(out);
    leave_c_locale(locale);
    message *answer = new_answer(task, any ? MEASURED : FAILED, text);
    answer->rows = rows;
    snprintf(answer->vectors, sizeof answer->vectors, "%s", eccflow_vectors());
    free(text);
    free(header.fields);
    free(parts);
    return answer;
}
