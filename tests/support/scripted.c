/* A source for the tests of the program. Its file says what it does, one order a line:
 *
 *     value NAME NUMBER    gives a column, of NUMBER times the option "scale"
 *     warn FLAG, fail TEXT
 *     touch FILE           creates it
 *     await FILE           waits until it exists, or until the job is cancelled
 *     unless FILE          skips the next order if it exists, and creates it
 *     crash, kill, exit, hang
 *
 * Each run adds its process and its file to the file that SCRIPTED_LOG names. */
#include <eccflow/kit.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <unistd.h>

typedef struct {
    const char *path;
    ecc_list tref;
    double scale;
} options;

static void append_line(const char *path, const char *text) {
    FILE *file = path ? fopen(path, "ae") : NULL;
    if (file) {
        fprintf(file, "%d %s\n", (int)getpid(), text);
        fclose(file);
    }
}

static void misbehave(const char *order) {
    if (!strcmp(order, "crash")) {
        setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
        signal(SIGSEGV, SIG_DFL); /* past a sanitizer's handler */
        raise(SIGSEGV);
    }
    if (!strcmp(order, "kill"))
        raise(SIGKILL);
    if (!strcmp(order, "exit"))
        _exit(3);
    while (!strcmp(order, "hang"))
        pause();
}

static void add_value(const ecc_call *call, char *words, ecc_table_builder *table) {
    const char *name = ecc_text(call, "%s", strsep(&words, " "));
    double *column = name && words ? ecc_table_new_column(table, name) : NULL;
    for (size_t i = 0; column && i < table->table.rows; i++)
        column[i] = strtod(words, NULL) * ((const options *)call->options)->scale;
}

static ecc_status obey(const ecc_call *call, FILE *script, ecc_table_builder *table) {
    bool skips = false;
    for (char line[1024]; fgets(line, sizeof line, script);) {
        line[strcspn(line, "\n")] = '\0';
        char *rest = line;
        const char *order = strsep(&rest, " ");
        if (skips) {
            skips = false;
        } else if (!rest) {
            misbehave(order);
        } else if (!strcmp(order, "value")) {
            add_value(call, rest, table);
        } else if (!strcmp(order, "warn")) {
            ecc_warn(call, rest, "told to warn of %s", rest);
        } else if (!strcmp(order, "fail")) {
            return ecc_fail(call, "%s", rest);
        } else if (!strcmp(order, "await")) {
            while (access(rest, F_OK) != 0 && !ecc_cancelled(call))
                usleep(2000);
        } else {
            skips = !strcmp(order, "unless") && access(rest, F_OK) == 0;
            append_line(rest, "");
        }
    }
    return ecc_cancelled(call) ? ECC_FAILED : ECC_OK;
}

static ecc_status run(const ecc_call *call) {
    const options *chosen = call->options;
    append_line(getenv("SCRIPTED_LOG"), chosen->path);
    FILE *script = fopen(chosen->path, "re");
    if (!script)
        return ecc_fail(call, "cannot open %s", chosen->path);
    ecc_table_builder table = ecc_table_begin(call, chosen->tref.count ? chosen->tref.count : 1);
    if (chosen->tref.count)
        ecc_table_column(&table, "tref", chosen->tref.values);
    const ecc_status status = obey(call, script, &table);
    fclose(script);
    ecc_table_text(&table, "estimator", "script");
    return status ? status : ecc_table_publish(&table, 0);
}

static const ecc_port outputs[] = {{"result", ECC_TABLE, "the values"}, {0}};
static const ecc_option option_table[] = {{ECC_OPTION(options, path, ECC_TEXT), NULL, "the orders"},
                                          {ECC_OPTION(options, tref, ECC_LIST), "", "one for each row"},
                                          {ECC_OPTION(options, scale, ECC_NUMBER), "1", "multiplies each value"},
                                          {0}};

ECC_STAGE(.name = "scripted", .family = "test", .summary = "Do what a file says", .outputs = outputs,
          .options = option_table, .options_size = sizeof(options), .run = run);
