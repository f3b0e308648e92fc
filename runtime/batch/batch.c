/* The coordinator: finds what is left to do, hands it out, and records the answers. */
#include "batch/cluster.h"
#include "batch/inputs.h"
#include "batch/rows.h"
#include "batch/table.h"
#include "scheduler/job.h"
#include <inttypes.h>
#include <uv.h>
#include <xxhash.h>

typedef struct {
    const batch_plan *plan;
    cluster ranks;
    pool *workers;
    size_t *worker_counts, *loads; /* of each rank */
    size_t all_workers, next, unassigned;
    batch_table table;
} coordinator;

/* Shards take turns, so that neighbours of like cost are spread over all. */
static size_t place_in_list(const batch_plan *plan, size_t input) {
    return plan->shard_count ? input * plan->shard_count + plan->shard : input;
}

static void keep_own_shard(batch_table *table) {
    path_list *inputs = &table->inputs;
    uint64_t hash = 0;
    size_t kept = 0;
    for (size_t i = 0; i < inputs->count; i++) {
        hash = XXH3_64bits_withSeed(inputs->items[i], strlen(inputs->items[i]), hash);
        if (i == place_in_list(table->plan, kept))
            inputs->items[kept++] = inputs->items[i];
        else
            free(inputs->items[i]);
    }
    snprintf(table->list_checksum, sizeof table->list_checksum, "%016" PRIx64, hash);
    table->waveforms = inputs->count;
    table->progress.total = inputs->count = kept;
    table->offsets = allocate(kept, sizeof *table->offsets);
}

static void accept_answer(batch_table *table, size_t input, const message *answer, uint64_t offset) {
    note_columns(table, answer->text, &(size_t){place_in_list(table->plan, input)}, 0);
    note_answer(table, input, answer, offset);
}

/* Running out of time holds only under the same limit. */
static uint64_t key_when_timed_out(const batch_plan *plan, uint64_t key) {
    return XXH3_64bits_withSeed(&plan->time_limit, sizeof plan->time_limit, key);
}

typedef struct {
    uint64_t key, offset;
    bool is_used;
} earlier_answer;

static int by_key(const void *a, const void *b) {
    const uint64_t left = ((const earlier_answer *)a)->key, right = ((const earlier_answer *)b)->key;
    return (left > right) - (left < right);
}

/* Failures are tried again: their cause may have been the full disk, or whatever else stopped the first run. */
static void resume(batch_table *table) {
    earlier_answer *earlier = NULL;
    size_t count = 0;
    uint64_t offset = table->answers.start;
    for (message *answer; (answer = read_from_journal(&table->answers, offset)); free(answer)) {
        if (answer->kind != FAILED)
            APPEND(earlier, count) = (earlier_answer){answer->key, offset};
        offset += message_bytes(answer);
    }
    if (!earlier)
        return;
    qsort(earlier, count, sizeof *earlier, by_key);
    for (size_t i = 0; i < table->inputs.count; i++) {
        earlier_answer wanted = {key_of_input(table->inputs.items[i])};
        earlier_answer *found = bsearch(&wanted, earlier, count, sizeof wanted, by_key);
        wanted.key = key_when_timed_out(table->plan, wanted.key);
        found = found ? found : bsearch(&wanted, earlier, count, sizeof wanted, by_key);
        message *answer = found ? read_from_journal(&table->answers, found->offset) : NULL;
        if (answer) {
            accept_answer(table, i, answer, found->offset);
            found->is_used = true;
        }
        free(answer);
    }
    for (size_t i = 0, used = 0; i < count; i++) {
        used |= earlier[i].is_used;
        if (i + 1 == count || earlier[i + 1].key != earlier[i].key) {
            table->progress.outdated += !used;
            used = 0;
        }
    }
    table->progress.resumed = table->progress.done;
    free(earlier);
}

/* The least loaded rank, if it has room. The last tasks wait here, for whichever rank comes free. */
static size_t free_rank(const coordinator *self) {
    const size_t depth = self->ranks.size > 1 && self->unassigned <= self->all_workers ? 1 : TASKS_A_WORKER;
    size_t best = 0;
    for (size_t r = 1; r < self->ranks.size; r++)
        if (self->loads[r] * self->worker_counts[best] < self->loads[best] * self->worker_counts[r])
            best = r;
    return self->loads[best] < depth * self->worker_counts[best] ? best : NOWHERE;
}

static void deal(coordinator *self) {
    for (size_t rank; self->unassigned && (rank = free_rank(self)) != NOWHERE; self->unassigned--) {
        while (self->table.offsets[self->next])
            self->next++;
        message *task = new_message(MEASURE, self->table.inputs.items[self->next]);
        task->index = self->next++;
        task->key = key_of_input(task->text);
        task->rank = (uint32_t)rank;
        self->loads[rank]++;
        if (rank) {
            send_message(self->ranks.link, task);
            free(task);
        } else {
            submit_task(self->workers, task);
        }
    }
}

static bool record(coordinator *self, message *answer, eccflow_error *error) {
    if (answer->kind == FAREWELL)
        return lost_rank(error);
    if (answer->kind == TIMED_OUT)
        answer->key = key_when_timed_out(self->plan, answer->key);
    self->loads[answer->rank]--;
    const uint64_t offset = append_to_journal(&self->table.answers, answer, error);
    if (offset)
        accept_answer(&self->table, answer->index, answer, offset);
    return offset;
}

static bool measure_the_rest(coordinator *self, eccflow_error *error) {
    const batch_progress *progress = &self->table.progress;
    self->unassigned = progress->total - progress->done;
    for (size_t r = 0; r < self->ranks.size; r++)
        self->all_workers += self->worker_counts[r];
    bool fine = true;
    self->plan->report(self->plan->context, progress);
    while (fine && progress->done < progress->total) {
        deal(self);
        message *answer = await_message(self->workers, self->ranks.link, error);
        fine = answer && record(self, answer, error);
        free(answer);
        self->plan->report(self->plan->context, progress);
    }
    return fine;
}

static bool coordinate(coordinator *self, const char *settings, eccflow_error *error) {
    const batch_plan *plan = self->plan;
    batch_table *table = &self->table;
    if (!open_journal(&table->answers, plan->output, settings, plan->restart, error) ||
        !list_inputs(plan, self->workers, self->worker_counts[0], &table->inputs, &table->progress.whole_folders,
                     error))
        return false;
    keep_own_shard(table);
    resume(table);
    return measure_the_rest(self, error);
}

static bool take_part(coordinator *self, eccflow_error *error) {
    const batch_plan *plan = self->plan;
    const size_t workers = plan->workers ? plan->workers : self->ranks.size > 1 ? 1 : uv_available_parallelism();
    self->worker_counts = allocate(self->ranks.size, sizeof *self->worker_counts);
    self->loads = allocate(self->ranks.size, sizeof *self->loads);
    self->worker_counts[0] = workers;
    self->workers = open_pool(plan, workers, error);
    char *settings = json_print(self->table.settings);
    char *fingerprint = format_text("%016" PRIx64 " %zu/%zu %a %s", XXH3_64bits(settings, strlen(settings)),
                                    plan->shard, plan->shard_count, plan->time_limit, plan->output);
    const bool fine =
        self->workers &&
        (self->ranks.rank ? serve_first_rank(&self->ranks, self->workers, fingerprint, workers, error)
                          : meet_ranks(&self->ranks, self->workers, fingerprint, self->worker_counts, error) &&
                                coordinate(self, settings, error));
    close_pool(self->workers);
    free(fingerprint);
    free(settings);
    free(self->loads);
    free(self->worker_counts);
    return fine;
}

static bool check_graph(eccflow_job *job, eccflow_error *error) {
    const eccflow_graph *graph = job->graph;
    for (size_t c = 0; eccflow_graph_has_result(graph) && c < graph->combination_count; c++) {
        const endpoint result = graph->combinations[c].outputs[0];
        const ecc_type type = graph->nodes[result.node].slots[result.slot].type;
        if (type != ECC_TABLE)
            return refuse(error, "%s: its result is %s, and a batch needs a table; name another node as \"result\"",
                          graph->pipeline->name, eccflow_type_name(type));
    }
    return eccflow_graph_takes_many_inputs(graph, error) && eccflow_job_set(job, "input", BATCH_PLACEHOLDER, error);
}

/* The provenance says so too, which keeps such a batch from being resumed or merged with a plain one. */
static bool admit_catalogue(const batch_plan *plan, eccflow_job *job, cJSON *settings, eccflow_error *error) {
    const eccflow_graph *lookup = plan->metadata;
    for (size_t c = 1; c < lookup->combination_count; c++)
        if (lookup->combinations[c].outputs[0].node != lookup->combinations[0].outputs[0].node)
            return refuse(error, "--catalogue needs one reading of each file, and the sweep varies it; fix the mass "
                                 "and the reader's options");
    json_put(settings, PROVENANCE_CATALOGUE, cJSON_CreateTrue());
    return has_points(job) || eccflow_job_set_numbers(job, ECC_COL_TREF, 1, &(double){0}, error) ||
           at_place(error, "--catalogue sets the parameter 'tref'");
}

bool eccflow_run_batch(const batch_plan *plan, eccflow_error *error) {
    coordinator self = {.plan = plan, .table.plan = plan};
    eccflow_job *job = eccflow_job_new(plan->graph);
    self.table.settings = check_graph(job, error) ? common_provenance(job, BATCH_PLACEHOLDER) : NULL;
    bool fine = self.table.settings && (!plan->metadata || admit_catalogue(plan, job, self.table.settings, error));
    eccflow_job_free(job);
    fine = fine && join_cluster(&self.ranks, plan->shard_count > 0, error) && take_part(&self, error);
    leave_cluster(&self.ranks);
    fine = fine && (self.ranks.rank || write_table(&self.table, error));
    free_table(&self.table, fine);
    return fine;
}
