/* One node's turn: gather its inputs, pick its stage, call it, and settle what it left. */
#include "scheduler/crash.h"

#include "scheduler/value.h"
#include <stdio.h>

typedef struct {
    const void *value;
    ecc_type type;
    size_t from;
    bool failed;
} delivery;

/* A failed source ends the search, so that a broken first choice is never passed over in silence. */
static delivery read_wire(const eccflow_job *job, const wire *input) {
    delivery got = {0};
    for (size_t s = 0; s < input->source_count && !got.value && !got.failed; s++) {
        const endpoint source = input->sources[s];
        const node_run *run = &job->runs[source.node];
        got = (delivery){run->values[source.slot], job->graph->nodes[source.node].slots[source.slot].type, source.node,
                         run->state == ECCFLOW_BROKE || run->state == ECCFLOW_CANCELLED};
    }
    return got;
}

/* Takes ownership of the message. Returns false, for "does not run". */
static bool settle(eccflow_job *job, size_t n, eccflow_node_state state, char *message) {
    job->runs[n].state = state;
    job->runs[n].cause = n;
    job->runs[n].message = message;
    return false;
}

/* Notes the kind of a failure that the stage did not record itself, and returns the message. */
static char *of_kind(const stage_call *own, const char *kind, char *message) {
    node_run *run = &own->job->runs[own->node_number];
    snprintf(run->kind, sizeof run->kind, "%s", kind);
    return message;
}

static bool stop_for_lack_of(eccflow_job *job, size_t n, const char *input, delivery got) {
    const node_run *before = &job->runs[got.from];
    if (before->state == ECCFLOW_RAN)
        return settle(job, n, ECCFLOW_SKIPPED,
                      format_text("it was skipped, since node '%s' gave nothing for its input '%s'",
                                  job->graph->nodes[got.from].name, input));
    job->runs[n].state = got.failed ? ECCFLOW_CANCELLED : ECCFLOW_SKIPPED;
    job->runs[n].cause = before->cause;
    return false;
}

static bool passes_condition(eccflow_job *job, size_t n) {
    const node *current = &job->graph->nodes[n];
    if (!current->wire_count || !current->wires[0].is_condition)
        return true;
    const delivery got = read_wire(job, &current->wires[0]);
    const ecc_decision *decision = got.value;
    job->runs[n].disregarded |= 1;
    if (!decision)
        return stop_for_lack_of(job, n, "when", got);
    return decision->yes ||
           settle(job, n, ECCFLOW_SKIPPED,
                  format_text("it was skipped, since node '%s' said no: %s", job->graph->nodes[got.from].name,
                              decision->reason ? decision->reason : ""));
}

static void aim(stage_call *own, const variant *chosen) {
    own->chosen = chosen;
    own->call.stage = chosen->stage;
    own->call.options = job_options(own->job, own->node_number, chosen)->fields;
}

static void warn_of_unused_options(const node *current, const ecc_stage *stage, node_run *run) {
    for (size_t m = 0; m < current->mention_count; m++)
        if (current->mentions[m].demanded && !find_option(stage, current->mentions[m].option)) {
            char *message = format_text("the option '%s' was not used: %s, which handles this file, has none",
                                        current->mentions[m].option, stage->name);
            add_warning(run, "unused_option", message);
            free(message);
        }
}

static int ask_claim(stage_call *own, const variant *candidate, const char *path) {
    aim(own, candidate);
    stage_scope scope;
    enter_stage(&scope, own);
    const int bid = path && candidate->stage->claim ? candidate->stage->claim(&own->call, path) : 0;
    leave_stage(&scope);
    free(own->failure);
    own->failure = NULL;
    *own->job->runs[own->node_number].kind = '\0';
    return bid;
}

static bool choose_by_claim(stage_call *own) {
    eccflow_job *job = own->job;
    const size_t n = own->node_number;
    const node *current = &job->graph->nodes[n];
    const variant *best = NULL;
    const char *named = NULL;
    int highest = 0;
    for (const variant *candidate = current->variants; candidate < current->variants + current->variant_count;
         candidate++) {
        const char *path = options_path(job_options(job, n, candidate), candidate->stage);
        const int bid = ask_claim(own, candidate, path);
        named = path ? path : named;
        if (bid > highest) {
            highest = bid;
            best = candidate;
        }
    }
    if (!named)
        return settle(job, n, ECCFLOW_SKIPPED, copy_text("it was given no file; name one"));
    if (!best)
        return settle(job, n, ECCFLOW_BROKE,
                      of_kind(own, ECC_KIND_FILE,
                              format_text("no stage of %s takes %s; 'eccflow stages' lists them and their formats",
                                          current->stage_name, named)));
    aim(own, best);
    warn_of_unused_options(current, best->stage, &job->runs[n]);
    return true;
}

static bool gather_inputs(stage_call *own) {
    eccflow_job *job = own->job;
    const ecc_port *ports = own->chosen->stage->inputs;
    const ecc_port *lacking = NULL;
    delivery lack = {0};
    for (size_t i = 0; ports[i].name; i++) {
        const size_t w = own->chosen->wire_of_input[i];
        const delivery got = w == NOWHERE ? (delivery){.type = ports[i].type, .from = NOWHERE}
                                          : read_wire(job, &job->graph->nodes[own->node_number].wires[w]);
        own->inputs[i] = got.value;
        own->input_types[i] = got.type;
        own->feeders[i] = got.from;
        const bool does_without = ports[i].flags & (got.failed ? ECC_TOLERANT : ECC_TOLERANT | ECC_OPTIONAL);
        /* A failure explains more than an absence does. */
        if (!got.value && !does_without && (!lacking || (got.failed && !lack.failed))) {
            lacking = &ports[i];
            lack = got;
        }
    }
    return !lacking || stop_for_lack_of(job, own->node_number, lacking->name, lack);
}

/* Why the call failed, or NULL. */
static char *judge(stage_call *own, ecc_status status) {
    const node *current = &own->job->graph->nodes[own->node_number];
    if (own->failure)
        return copy_text(own->failure);
    if (status != ECC_OK)
        return of_kind(own, ECC_KIND_FAULTY_STAGE, copy_text("it failed without saying why"));
    for (size_t i = 0; own->call.stage->outputs[i].name; i++) {
        const ecc_port *port = &own->call.stage->outputs[i];
        const size_t s = own->chosen->slot_of_output[i];
        if (!own->job->runs[own->node_number].values[s] && current->slots[s].wanted && !(port->flags & ECC_OPTIONAL))
            return of_kind(own, ECC_KIND_FAULTY_STAGE,
                           format_text("it returned ECC_OK without publishing its output '%s'", port->name));
    }
    return NULL;
}

static void borrow_inputs(eccflow_job *job, size_t n) {
    const node *current = &job->graph->nodes[n];
    node_run *run = &job->runs[n];
    store **lenders = allocate(current->upstream_count, sizeof(void *));
    size_t count = 0;
    for (size_t u = 0; u < current->upstream_count; u++)
        if (job->runs[current->upstream[u]].memory)
            lenders[count++] = job->runs[current->upstream[u]].memory;
    for (size_t s = 0; s < current->slot_count; s++)
        if (run->values[s])
            borrow_for_value(run->memory, count, lenders, current->slots[s].type, run->values[s]);
    free(lenders);
}

static void call_stage(stage_call *own) {
    eccflow_job *job = own->job;
    const size_t n = own->node_number;
    node_run *run = &job->runs[n];
    run->memory = run->memory ? run->memory : store_new();
    stage_scope scope;
    enter_stage(&scope, own);
    run->work = -work_so_far(job);
    const ecc_status status = own->call.stage->run(&own->call);
    run->work += work_so_far(job);
    char *failure = judge(own, status);
    leave_stage(&scope);
    const bool interrupted = (failure || own->draft_count) && job_is_cancelled(job);
    for (size_t d = 0; d < own->draft_count; d++) {
        eccflow_error error;
        if (!draft_finish(&own->drafts[d], !failure && !interrupted, &error) && !failure)
            failure = of_kind(own, ECC_KIND_FILE, copy_text(error.message));
    }
    if (interrupted) {
        free(failure);
        failure = of_kind(own, ECCFLOW_KIND_INTERRUPTED, copy_text("interrupted"));
    }
    settle(job, n, interrupted ? ECCFLOW_CANCELLED : failure ? ECCFLOW_BROKE : ECCFLOW_RAN, failure);
    if (failure)
        memset(run->values, 0, job->graph->nodes[n].slot_count * sizeof(void *));
    borrow_inputs(job, n);
}

static bool is_due(stage_call *own) {
    eccflow_job *job = own->job;
    const size_t n = own->node_number;
    const node *current = &job->graph->nodes[n];
    if (current->supplied)
        return settle(job, n, ECCFLOW_RAN, NULL);
    if (job_is_cancelled(job))
        return settle(job, n, ECCFLOW_CANCELLED, copy_text("interrupted"));
    aim(own, current->variants);
    if (!passes_condition(job, n) || (current->by_claim && !choose_by_claim(own)))
        return false;
    atomic_store(&job->runs[n].chosen, own->chosen);
    return gather_inputs(own);
}

static void open_call(stage_call *own, eccflow_job *job, size_t node_number) {
    *own = (stage_call){.job = job, .node_number = node_number, .outer_locale = enter_c_locale()};
    own->call = (ecc_call){.size = sizeof(ecc_call),
                           .host = job->host ? job->host : host_table(),
                           .inputs = own->inputs,
                           .input_types = own->input_types,
                           .wants_diagnostics = job->wants_diagnostics};
    for (size_t i = 0; i < PORT_LIMIT; i++)
        own->feeders[i] = NOWHERE;
}

static void close_call(stage_call *own) {
    leave_c_locale(own->outer_locale);
    store_release(own->scratch);
    free(own->drafts);
    free(own->failure);
}

int bid_of(eccflow_job *job, size_t node_number, size_t variant_number) {
    const variant *candidate = &job->graph->nodes[node_number].variants[variant_number];
    stage_call own;
    open_call(&own, job, node_number);
    const int bid =
        ask_claim(&own, candidate, options_path(job_options(job, node_number, candidate), candidate->stage));
    close_call(&own);
    return bid;
}

void run_node(eccflow_job *job, size_t node_number) {
    const double start = seconds_now();
    stage_call own;
    open_call(&own, job, node_number);
    if (is_due(&own))
        call_stage(&own);
    close_call(&own);
    job->runs[node_number].start = start - job->start;
    job->runs[node_number].seconds = seconds_now() - start;
}
