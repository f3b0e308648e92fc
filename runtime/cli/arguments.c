#include "cli/cli.h"

#include <ctype.h>

const flag common_flags[] = {
    {"--plugins", "PATH", "also use this plugin (NAME.so or a Python file), or folder of compiled plugins"},
    {"--verbose", NULL, "show what the stages log"},
    {"--help", NULL, "show this help"},
    {0}};
const flag pipeline_flags[] = {{"--set", "NODE.OPTION=VALUE", "set an option of any node, or a PARAMETER"}, {0}};
const flag result_flags[] = {
    {"-o", "OUT", "write to a file: .json, .csv, .h5, .txt, or .html for a report"},
    {"--json", NULL, "write JSON"},
    {"--csv", NULL, "write CSV"},
    {"--save", "NODE[.PORT]=FILE",
     "also write a node's output, even if a later node fails; FILE may hold {input}, and {AXIS} in a sweep"},
    {"-j", "N", "use N threads (default: one for each core)"},
    {"--trace", NULL, "show each node's time"},
    {0}};

/* The command's flag of that name; failing that, `advice` has seen them all. */
static const flag *find_flag(const command *called, const char *name, name_advice *advice) {
    const flag *tables[] = {called->flags, called->writes_results ? result_flags : NULL,
                            called->pipeline ? pipeline_flags : NULL, common_flags};
    const char *canonical = same(name, "-h")         ? "--help"
                            : same(name, "--output") ? "-o"
                            : same(name, "--jobs")   ? "-j"
                                                     : name;
    for (size_t t = 0; t < sizeof tables / sizeof(void *); t++)
        for (const flag *candidate = tables[t]; candidate && candidate->name; candidate++) {
            if (same(candidate->name, canonical))
                return candidate;
            consider_name(advice, candidate->name);
        }
    return NULL;
}

char *respell(char *text, char from, char to) {
    for (char *c = text; (c = strchr(c, from));)
        *c = to;
    return text;
}

/* --junk-orbits is the parameter junk_orbits. */
static bool find_parameter(const invocation *call, const char *name, eccflow_parameter *found, name_advice *advice) {
    char *wanted = respell(copy_text(name), '_', '-');
    bool matches = false;
    for (size_t i = 0; !matches && call->pipeline && eccflow_pipeline_parameter(call->pipeline, i, found); i++) {
        char *spelled = respell(format_text("--%s", found->name), '_', '-');
        matches = same(spelled, wanted);
        consider_name(advice, spelled);
        free(spelled);
    }
    free(wanted);
    return matches;
}

static bool looks_like_flag(const char *word) {
    return word[0] == '-' && word[1] && !isdigit((unsigned char)word[1]) && word[1] != '.';
}

static int check_word(const flag *known, const char *value) {
    name_advice advice = {.wrong = value};
    char *words = copy_text(known->words), *rest;
    bool matches = false;
    for (const char *word = strtok_r(words, "|", &rest); word; word = strtok_r(NULL, "|", &rest)) {
        matches |= same(word, value);
        consider_name(&advice, word);
    }
    free(words);
    return matches ? ECCFLOW_OK
                   : complain(ECCFLOW_INVALID, "%s cannot be '%s'; %s", known->name, value, advise(&advice));
}

static int take_own_flag(invocation *call, const flag *known, const char *value) {
    value = eccflow_current_name(call->runtime, known->name, value);
    if (known->words && check_word(known, value))
        return ECCFLOW_INVALID;
    APPEND(call->flags, call->flag_count) = (setting){copy_text(known->name), value};
    eccflow_error error;
    if (same(known->name, "--plugins") && !add_plugins(call->runtime, value, &error))
        return report_error(&error);
    if (same(known->name, "--set")) {
        const char *equals = strchr(value, '=');
        if (!equals)
            return complain(ECCFLOW_INVALID, "--set %s: give NODE.OPTION=VALUE, or PARAMETER=VALUE", value);
        APPEND(call->settings, call->setting_count) =
            (setting){format_text("%.*s", (int)(equals - value), value), equals + 1};
    }
    if (same(known->name, "-j")) {
        char *end;
        const long threads = strtol(value, &end, 10);
        if (*end || threads < 1 || threads > 1024)
            return complain(ECCFLOW_INVALID, "-j %s: give a number from 1 to 1024", value);
        call->threads = (size_t)threads;
    }
    return ECCFLOW_OK;
}

/* Takes --name VALUE, --name=VALUE, -jN or a switch from words[*at], and moves past what it used. */
static int take_flag(invocation *call, int count, char **words, int *at) {
    const char *word = words[*at], *next = *at + 1 < count && !looks_like_flag(words[*at + 1]) ? words[*at + 1] : NULL;
    const size_t length = strncmp(word, "-j", 2) == 0 ? 2 : strcspn(word, "=");
    const char *attached = word[length] ? word + length + (word[length] == '=') : NULL;
    char name[80];
    snprintf(name, sizeof name, "%.*s", (int)length, word);
    name_advice advice = {.wrong = name};
    eccflow_parameter parameter;
    const flag *known = find_flag(call->command, name, &advice);
    if (known && known->yields && find_parameter(call, name, &parameter, &advice))
        known = NULL;
    if (!known && !find_parameter(call, name, &parameter, &advice))
        return complain(ECCFLOW_INVALID, "%s has no option %s; %s", call->command->name, name, advise(&advice));
    const bool is_switch = known ? !known->value : parameter.is_switch;
    if (!is_switch && !attached && !next)
        return complain(ECCFLOW_INVALID, "%s needs a value; see 'eccflow %s --help'", name, call->command->name);
    if (known && is_switch && attached)
        return complain(ECCFLOW_INVALID, "%s takes no value", name);
    *at += !is_switch && !attached;
    const char *value = attached ? attached : !is_switch ? next : known ? "" : "true";
    if (known)
        return take_own_flag(call, known, value);
    APPEND(call->settings, call->setting_count) = (setting){copy_text(parameter.name), value};
    return ECCFLOW_OK;
}

int apply_settings(const invocation *call, eccflow_pipeline *pipeline) {
    eccflow_error error;
    for (size_t i = 0; i < call->setting_count; i++)
        if (!eccflow_pipeline_set(pipeline, call->settings[i].name, call->settings[i].value, &error))
            return report_error(&error);
    return ECCFLOW_OK;
}

static int load_pipeline(invocation *call, const char *name) {
    eccflow_error error;
    call->pipeline_name = name;
    call->pipeline = eccflow_pipeline_load(call->runtime, name, &error);
    return call->pipeline ? ECCFLOW_OK : report_error(&error);
}

static void print_notice(void *context, bool is_log, const char *message) {
    if (!is_log || flag_value(context, "--verbose"))
        complain(ECCFLOW_OK, "%s%s", is_log ? "" : "warning: left out ", message);
}

/* --pipeline is read ahead of the other flags, because it says which of them there are. */
static const char *pipeline_of(const command *called, int count, char **words) {
    const char *name = called->pipeline;
    if (!find_flag(called, "--pipeline", &(name_advice){.wrong = ""}))
        return name;
    for (int at = 0; at < count && !same(words[at], "--"); at++)
        if (same(words[at], "--pipeline") && at + 1 < count && !looks_like_flag(words[at + 1]))
            name = words[++at];
        else if (strncmp(words[at], "--pipeline=", strlen("--pipeline=")) == 0)
            name = strchr(words[at], '=') + 1;
    return name;
}

int parse_invocation(invocation *call, int count, char **words) {
    call->runtime = eccflow_open();
    eccflow_listen(call->runtime, print_notice, call);
    const char *pipeline = pipeline_of(call->command, count, words);
    int status = pipeline && *pipeline ? load_pipeline(call, pipeline) : ECCFLOW_OK;
    bool flags_ended = false;
    for (int at = 0; at < count && !status; at++) {
        if (!flags_ended && same(words[at], "--"))
            flags_ended = true;
        else if (!flags_ended && looks_like_flag(words[at]))
            status = take_flag(call, count, words, &at);
        else if (pipeline && !call->pipeline)
            status = load_pipeline(call, words[at]);
        else
            APPEND(call->arguments, call->argument_count) = words[at];
    }
    if (!status && pipeline && !call->pipeline && !flag_value(call, "--help"))
        return complain(ECCFLOW_INVALID, "name a pipeline: eccflow %s %s", call->command->name, call->command->usage);
    if (!status && call->command->other_pipeline && (call->other_pipeline = call->command->other_pipeline(call))) {
        eccflow_pipeline_free(call->pipeline);
        status = load_pipeline(call, call->other_pipeline);
    }
    return status || !call->pipeline ? status : apply_settings(call, call->pipeline);
}

void free_invocation(invocation *call) {
    for (size_t i = 0; i < call->flag_count; i++)
        free(call->flags[i].name);
    for (size_t i = 0; i < call->setting_count; i++)
        free(call->settings[i].name);
    free(call->other_pipeline);
    free(call->flags);
    free(call->settings);
    free(call->arguments);
    eccflow_pipeline_free(call->pipeline);
    eccflow_close(call->runtime);
}

const char *flag_value(const invocation *call, const char *name) {
    for (size_t i = call->flag_count; i-- > 0;)
        if (same(call->flags[i].name, name))
            return call->flags[i].value;
    return NULL;
}
