/* The tidy table of many results. */
#include "results/timing.h"

#include <eccflow/study/fields.h>
#include <math.h>
#include <stdio.h>

/* Cells are filled up to `count`, and padded when the column is next written or read. */
typedef struct {
    char *name;
    ecc_field_kind kind;
    int group;
    double *numbers;
    const char **texts;
    size_t count;
} column;

enum { LABELS, VALUES, ATTRIBUTES, OUTCOME, GROUPS };

struct eccflow_gathering {
    column *columns;
    char **texts;
    size_t column_count, text_count, rows;
    timing *times; /* NULL unless they are wanted */
    cJSON *provenance;
    char *printed_provenance;
    ecc_field *fields;
    ecc_table table;
};

eccflow_gathering *eccflow_gathering_new(void) {
    return allocate(1, sizeof(eccflow_gathering));
}

void eccflow_gathering_want_times(eccflow_gathering *gathering) {
    gathering->times = gathering->times ? gathering->times : timing_new();
}

void eccflow_gathering_free(eccflow_gathering *gathering) {
    if (!gathering)
        return;
    for (size_t c = 0; c < gathering->column_count; c++) {
        free(gathering->columns[c].name);
        free(gathering->columns[c].numbers);
        free(gathering->columns[c].texts);
    }
    for (size_t i = 0; i < gathering->text_count; i++)
        free(gathering->texts[i]);
    timing_free(gathering->times);
    cJSON_Delete(gathering->provenance);
    free(gathering->printed_provenance);
    free(gathering->columns);
    free(gathering->texts);
    free(gathering->fields);
    free(gathering);
}

static void pad(column *target, size_t rows) {
    while (target->count < rows) {
        if (target->kind == ECC_TEXTS)
            APPEND(target->texts, target->count) = "";
        else
            APPEND(target->numbers, target->count) = NAN;
    }
}

/* Writes `rows` cells, repeating a scalar. The first field of a name wins; a later one only fills its blanks. */
static void put(eccflow_gathering *gathering, int group, const ecc_field *field, size_t rows) {
    size_t c = 0;
    while (c < gathering->column_count && !same(gathering->columns[c].name, field->name))
        c++;
    if (c == gathering->column_count)
        APPEND(gathering->columns, gathering->column_count) =
            (column){.name = copy_text(field->name), .kind = field->kind, .group = group};
    column *target = &gathering->columns[c];
    if ((target->kind == ECC_TEXTS) != (field->kind == ECC_TEXTS))
        return;
    pad(target, gathering->rows + rows);
    for (size_t i = 0, row = gathering->rows; i < rows; i++, row++) {
        const size_t from = field->scalar ? 0 : i;
        if (field->kind != ECC_TEXTS)
            target->numbers[row] = isnan(target->numbers[row]) ? field->numbers[from] : target->numbers[row];
        else if (!*target->texts[row] && row && same(target->texts[row - 1], field->texts[from]))
            target->texts[row] = target->texts[row - 1];
        else if (!*target->texts[row])
            target->texts[row] = APPEND(gathering->texts, gathering->text_count) = copy_text(field->texts[from]);
    }
}

static void put_text(eccflow_gathering *gathering, int group, const char *name, const char *text, size_t rows) {
    put(gathering, group, &(ecc_field){name, ECC_TEXTS, true, 1, NULL, &text}, rows);
}

char *joined_flags(const eccflow_output *output) {
    char *flags = copy_text("");
    for (size_t i = 0; i < output->warning_count; i++) {
        size_t first = 0;
        while (!same(output->warnings[first].flag, output->warnings[i].flag))
            first++;
        if (first < i)
            continue;
        char *longer = format_text("%s%s%s", flags, *flags ? " " : "", output->warnings[i].flag);
        free(flags);
        flags = longer;
    }
    return flags;
}

static void gather_combination(eccflow_gathering *gathering, eccflow_job *job, size_t index, const double *seconds) {
    const eccflow_output output = eccflow_job_output(job, index, NULL);
    const ecc_table *table = output.type == ECC_TABLE ? output.value : NULL;
    const size_t rows = table && table->rows ? table->rows : 1;
    if (eccflow_job_input(job))
        put_text(gathering, LABELS, ECC_COL_INPUT, eccflow_job_input(job), rows);
    for (size_t a = 0; a < job->graph->axis_count; a++)
        put_text(gathering, LABELS, job->graph->axes[a], job->graph->combinations[index].labels[a], rows);
    for (size_t c = 0; table && table->rows && c < table->column_count; c++)
        put(gathering, same(table->columns[c].name, ECC_COL_STATUS) ? OUTCOME : VALUES, &table->columns[c], rows);
    for (size_t a = 0; table && a < table->attribute_count; a++)
        if (table->attributes[a].scalar)
            put(gathering, ATTRIBUTES, &table->attributes[a], rows);
    if (seconds)
        put(gathering, ATTRIBUTES, &(ecc_field){ECC_COL_SECONDS, ECC_NUMBERS, true, 1, seconds}, rows);
    char *own = job->graph->axis_count ? own_stages(job, index) : NULL;
    if (own)
        put_text(gathering, ATTRIBUTES, ECC_COL_OWN_STAGES, own, rows);
    free(own);
    char *flags = joined_flags(&output);
    put_text(gathering, OUTCOME, ECC_COL_STATUS, table ? "ok" : "failed", rows);
    put_text(gathering, OUTCOME, ECC_COL_FLAGS, flags, rows);
    const bool is_no_table = output.value && !table;
    const char *failure = is_no_table ? "the result is not a table" : table ? "" : output.failure;
    const char *kind = is_no_table ? ECCFLOW_KIND_INVALID : eccflow_failure_kind(job, &output);
    put_text(gathering, OUTCOME, ECC_COL_FAILURE, failure, rows);
    put_text(gathering, OUTCOME, ECC_COL_FAILURE_KIND, kind, rows);
    free(flags);
    gathering->rows += rows;
}

/* The first job's record, with the inputs of all, and the list of files that the jobs were given. */
static void merge_provenance(eccflow_gathering *gathering, eccflow_job *job) {
    cJSON *record = provenance_record(job), *inputs = json_get(record, "inputs");
    if (!gathering->provenance) {
        gathering->provenance = record;
        cJSON_AddArrayToObject(record, "files");
        if (record && eccflow_job_input(job)) /* the resolved graph would fit the first file alone */
            json_put(record, "pipeline", swept_pipeline(job));
    } else {
        while (inputs && inputs->child)
            cJSON_AddItemToArray(json_get(gathering->provenance, "inputs"),
                                 cJSON_DetachItemViaPointer(inputs, inputs->child));
        cJSON_Delete(record);
    }
    if (eccflow_job_input(job))
        cJSON_AddItemToArray(json_get(gathering->provenance, "files"), cJSON_CreateString(eccflow_job_input(job)));
}

void eccflow_gather(eccflow_gathering *gathering, eccflow_job *job) {
    double *seconds = gathering->times ? own_seconds(job) : NULL;
    for (size_t c = 0; c < job->graph->combination_count; c++)
        gather_combination(gathering, job, c, seconds ? &seconds[c] : NULL);
    if (seconds)
        timing_add(gathering->times, job);
    free(seconds);
    merge_provenance(gathering, job);
}

const ecc_table *eccflow_gathering_table(eccflow_gathering *gathering) {
    free(gathering->fields);
    gathering->fields = allocate(gathering->column_count, sizeof *gathering->fields);
    size_t count = 0;
    for (int group = 0; group < GROUPS; group++)
        for (size_t c = 0; c < gathering->column_count; c++) {
            column *source = &gathering->columns[c];
            if (source->group != group)
                continue;
            pad(source, gathering->rows);
            gathering->fields[count++] =
                (ecc_field){source->name, source->kind, false, gathering->rows, source->numbers, source->texts};
        }
    gathering->table = (ecc_table){sizeof(ecc_table), gathering->rows, count, 0, gathering->fields, NULL};
    if (gathering->times) {
        gathering->table.attributes = timing_fields(gathering->times);
        gathering->table.attribute_count = TIMING_FIELDS;
    }
    return &gathering->table;
}

const char *eccflow_gathering_provenance(eccflow_gathering *gathering) {
    free(gathering->printed_provenance);
    gathering->printed_provenance = gathering->provenance ? json_print(gathering->provenance) : copy_text("{}");
    return gathering->printed_provenance;
}
