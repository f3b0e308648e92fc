/* From one combination's named nodes to the graph's: follows references, checks types, and merges equal nodes. */
#include "graph/graph.h"

#include <stdio.h>

enum { GRAPH_LIMIT = 200000, BUCKETS = 4096, DEEPEST_RECURSION = 200 };

/* Nodes by the hash of their identity, chained through `next`. Entries are a node's index plus one. */
struct node_index {
    size_t first[BUCKETS];
    size_t *next;
};

typedef struct {
    eccflow_graph *graph;
    node_index *index;
    const eccflow_pipeline *pipeline;
    const cJSON *specs, *parameters;        /* specs are the flat nodes */
    size_t *built;                          /* for each named node, its index in the graph or NOWHERE */
    const char *pending[DEEPEST_RECURSION]; /* the chain of nodes being built */
    size_t depth;
    bool placed;     /* the error already says where it is */
    bool lacks_node; /* the error is that a node has been removed */
    eccflow_error *error;
} resolver;

static const ecc_port condition = {.name = "when", .type = ECC_DECISION}, anything = {.name = "", .type = ECC_ANY};

node_index *node_index_new(void) {
    return allocate(1, sizeof(node_index));
}

void node_index_free(node_index *index) {
    free(index->next);
    free(index);
}

static bool fail_at(resolver *r, const char *name, const char *section, const cJSON *member) {
    const char *parameter = parameter_named_by(member);
    if (!r->placed)
        prefix_error(r->error, "nodes.%s%s%s%s%s%s", name, section, member && member->string ? member->string : "",
                     parameter ? " (parameter " : "", parameter ? parameter : "", parameter ? ")" : "");
    r->placed = true;
    return false;
}

static size_t resolve(resolver *r, const char *name);

/* NULL, with the error filled, if there is no such node. */
static const cJSON *spec_of(resolver *r, const char *name) {
    const cJSON *spec = json_get(r->specs, current_node_name(r->pipeline->runtime, r->pipeline->document, name));
    r->lacks_node = cJSON_IsNull(spec);
    if (r->lacks_node)
        set_error(r->error, ECCFLOW_INVALID, "there is no node '%s', since an extension has removed it", name);
    else if (!spec && has_node(r->pipeline->document, name, r->error))
        set_error(r->error, ECCFLOW_INVALID, "the node '%s' has been replaced; name another", name);
    return r->lacks_node ? NULL : spec;
}

/* Takes back a failure that is only for lack of a removed node. */
static bool do_without(resolver *r) {
    const bool can = r->lacks_node;
    r->placed = r->placed && !can;
    r->lacks_node = false;
    return can;
}

/* Adds a node to the chain of those being built, unless that closes a cycle. */
static bool enter(resolver *r, const char *name) {
    size_t start = 0;
    while (start < r->depth && !same(r->pending[start], name))
        start++;
    if (start == DEEPEST_RECURSION)
        return refuse(r->error, "more than %d nodes in a chain come before their inputs; list inputs first",
                      DEEPEST_RECURSION);
    if (start == r->depth) {
        r->pending[r->depth++] = name;
        return true;
    }
    set_error(r->error, ECCFLOW_INVALID, "%s; disconnect one of these inputs", name);
    for (size_t i = r->depth; r->error && i-- > start;) {
        char *rest = copy_text(r->error->message);
        set_error(r->error, ECCFLOW_INVALID, "%s%s needs %s", i == start ? "a cycle: " : "", r->pending[i], rest);
        free(rest);
    }
    return false;
}

/* Without a port's name: the output named like the input, else the only one of the right type. */
static size_t choose_slot(const node *from, const char *port, const ecc_port *input) {
    for (size_t s = 0; s < from->slot_count; s++)
        if (same(from->slots[s].name, port ? port : input->name))
            return s;
    size_t found = NOWHERE;
    for (size_t s = 0; s < from->slot_count && !port; s++)
        if (from->slots[s].type == input->type) {
            if (found != NOWHERE)
                return NOWHERE;
            found = s;
        }
    return found == NOWHERE && !port && from->slot_count ? 0 : found;
}

/* Adds an output of a node to a wire. "OUTPUT?" may be one that the node lacks. */
static bool add_source(resolver *r, const char *name, const char *port, const ecc_port *input, wire *added) {
    endpoint found = {resolve(r, name)};
    if (found.node == NOWHERE)
        return false;
    const node *from = &r->graph->nodes[found.node];
    const bool is_tentative = port && *input->name && ends_with(port, "?");
    char *plain = is_tentative ? text_before(port, '?') : NULL;
    found.slot = choose_slot(from, plain ? plain : port, input);
    free(plain);
    if (found.slot == NOWHERE) {
        name_advice advice = {.wrong = port ? port : name};
        for (size_t s = 0; s < from->slot_count; s++)
            consider_name(&advice, from->slots[s].name);
        return is_tentative || refuse(r->error, "'%s%s%s' does not name one output of %s, as NODE.OUTPUT; %s", name,
                                      port ? "." : "", port ? port : "", from->stage_name, advise(&advice));
    }
    const ecc_type type = from->slots[found.slot].type;
    APPEND(added->sources, added->source_count) = found;
    return input->type == ECC_ANY || input->type == type ||
           refuse(r->error, "'%s%s%s' gives %s, but this needs %s; connect a node that gives %s", name, port ? "." : "",
                  port ? port : "", eccflow_type_name(type), eccflow_type_name(input->type),
                  eccflow_type_name(input->type));
}

static bool follow(resolver *r, const cJSON *spec, const char *port, const ecc_port *input, wire *added);

/* A nested pipeline stands for its named outputs and its result, and its inputs for what they were given. */
static bool follow_stand_in(resolver *r, const cJSON *spec, const char *port, const ecc_port *input, wire *added) {
    const cJSON *outputs = json_get(spec, "outputs"), *target = json_get(spec, "is");
    char *wanted = text_before(port ? port : input->name, '?');
    const cJSON *named = json_get(outputs, wanted);
    free(wanted);
    if (outputs && !named && json_unset(target) && !(port && ends_with(port, "?"))) {
        name_advice advice = {.wrong = port ? port : spec->string};
        for (const cJSON *output = outputs->child; output; output = output->next)
            consider_name(&advice, output->string);
        return refuse(r->error, "the pipeline '%s' has no result, so name one of its outputs; %s", spec->string,
                      advise(&advice));
    }
    if (!enter(r, spec->string))
        return false;
    const bool has_own_port = !outputs && cJSON_IsString(target) && strchr(target->valuestring, '.');
    const bool fine = follow(r, named ? named : target, named || has_own_port ? NULL : port, input, added);
    r->depth--;
    return fine;
}

static bool stands_in(const resolver *r, const cJSON *spec) {
    return json_get(spec, "is") && !json_get(r->pipeline->supplied, spec->string);
}

/* Adds what a reference, or a list of them, names. A `port` overrules theirs. */
static bool follow(resolver *r, const cJSON *spec, const char *port, const ecc_port *input, wire *added) {
    cJSON *references = substitute(spec, r->parameters, r->error);
    bool fine = references;
    for (const cJSON *item = cJSON_IsArray(references) ? references->child : references; fine && !json_unset(item);
         item = item->next) {
        if (!cJSON_IsString(item)) {
            fine = refuse(r->error, "give a node's name as \"NODE\" or \"NODE.OUTPUT\"");
            break;
        }
        char *name = text_before(item->valuestring, '.');
        const char *dot = strchr(item->valuestring, '.'), *output = dot && !port ? dot + 1 : port;
        const cJSON *from = spec_of(r, name);
        fine = from && (stands_in(r, from) ? follow_stand_in(r, from, output, input, added)
                                           : add_source(r, from->string, output, input, added));
        free(name);
    }
    cJSON_Delete(references);
    return fine;
}

static bool connect_port(resolver *r, node *built, const ecc_port *port, const cJSON *spec, FILE *identity) {
    wire added = {.name = port->name, .is_condition = port == &condition};
    const bool fine = follow(r, spec, NULL, port, &added);
    fprintf(identity, "|%s<", port->name);
    for (size_t s = 0; s < added.source_count; s++)
        fprintf(identity, "%zu.%zu,", added.sources[s].node, added.sources[s].slot);
    if (fine && added.source_count)
        add_wire(built, added);
    else
        free(added.sources);
    return fine;
}

static bool connect_inputs(resolver *r, node *built, const cJSON *spec, FILE *identity) {
    const cJSON *inputs = json_get(spec, "inputs"), *when = json_get(spec, "when");
    if (when && !connect_port(r, built, &condition, when, identity))
        return fail_at(r, built->name, ".", when);
    for (const cJSON *input = inputs ? inputs->child : NULL; input; input = input->next) {
        const bool tentative = ends_with(input->string, "?");
        char *name = text_before(input->string, '?');
        name_advice advice = {.wrong = name};
        const ecc_port *port = find_input(built, name, &advice);
        const bool may_lack = tentative && port && (port->flags & (ECC_OPTIONAL | ECC_TOLERANT));
        const bool fine =
            port ? connect_port(r, built, port, input, identity) || (may_lack && do_without(r))
                 : tentative || refuse(r->error, "%s has no input '%s'; %s", built->stage_name, name, advise(&advice));
        free(name);
        if (!fine)
            return fail_at(r, built->name, ".inputs.", input);
    }
    return true;
}

static void keep_pattern(const resolver *r, mention *mentioned, const cJSON *pattern, FILE *identity) {
    r->graph->has_patterns = true;
    mentioned->pattern = cJSON_Duplicate(pattern, true);
    mentioned->filling = cJSON_CreateObject();
    for (const cJSON *value = r->parameters->child; value; value = value->next)
        if (uses_parameter(pattern, value->string))
            json_put(mentioned->filling, value->string, cJSON_Duplicate(value, true));
    char *text = json_print(pattern);
    fputs(text, identity);
    free(text);
}

static bool apply_options(resolver *r, node *built, const cJSON *spec, FILE *identity) {
    const cJSON *options = json_get(spec, "options");
    for (const cJSON *option = options ? options->child : NULL; option; option = option->next) {
        const char *parameter = parameter_named_by(option);
        cJSON *value = substitute(option, r->parameters, r->error);
        const bool fine = value && apply_option(built, option->string, value, parameter, r->error);
        char *text = fine ? json_print(value) : NULL;
        if (fine)
            fprintf(identity, "|%s$%s=%s", option->string, parameter ? parameter : "", text);
        if (fine && !parameter && uses_parameter(option, NULL))
            keep_pattern(r, &built->mentions[built->mention_count - 1], option, identity);
        free(text);
        cJSON_Delete(value);
        if (!fine)
            return fail_at(r, built->name, ".options.", option);
    }
    return true;
}

/* Of a list, the first stage that the node named by "unlike" does not run. */
static const cJSON *choose_stage(resolver *r, const cJSON *spec, const cJSON *stage) {
    if (!cJSON_IsArray(stage) || !json_text(spec, "unlike") || !stage->child)
        return stage;
    const cJSON *other = json_get(r->specs, json_text(spec, "unlike"));
    cJSON *taken = substitute(json_get(other, "stage"), r->parameters, NULL);
    const bool is_taken = cJSON_Compare(stage->child, taken, true) && stage->child->next;
    cJSON_Delete(taken);
    return is_taken ? stage->child->next : stage->child;
}

/* A node that is "like" another is that one as the user has left it, with its own changes. NULL if that fails. */
static cJSON *whole_spec(resolver *r, const cJSON *spec) {
    const cJSON *model = json_text(spec, "like") ? spec_of(r, json_text(spec, "like")) : NULL;
    if (!json_text(spec, "like"))
        return cJSON_Duplicate(spec, true);
    /* An input of a nested pipeline leads on to the outer node. */
    for (size_t hops = 0; json_text(model, "is") && !json_get(model, "outputs") && hops < DEEPEST_RECURSION; hops++)
        model = spec_of(r, json_text(model, "is"));
    if (model && json_get(model, "is"))
        set_error(r->error, ECCFLOW_INVALID, "'%s' is no stage; nest its pipeline once more instead", model->string);
    if (!model || json_get(model, "is") || !enter(r, model->string))
        return NULL;
    cJSON *whole = whole_spec(r, model);
    r->depth--;
    if (whole)
        merge_members(whole, spec, 2, false);
    return whole;
}

static bool build(resolver *r, node *built, const cJSON *spec, FILE *identity) {
    const cJSON *supplied = json_get(r->pipeline->supplied, built->name), *stage_spec = json_get(spec, "stage");
    if (supplied) {
        built->supplied = true;
        built->stage_name = copy_text(SUPPLIED_STAGE);
        for (const cJSON *port = supplied->child; port; port = port->next)
            APPEND(built->slots, built->slot_count) = (slot){.name = copy_text(port->string), .type = port->valueint};
        fprintf(identity, "(%s)", built->name);
        return true;
    }
    cJSON *stage =
        stage_spec ? substitute(choose_stage(r, spec, stage_spec), r->parameters, r->error) : cJSON_CreateNull();
    if (stage && !cJSON_IsString(stage))
        set_error(r->error, ECCFLOW_INVALID, "it has no stage; add \"stage\": \"NAME\", from 'eccflow stages'");
    built->stage_name = stage && cJSON_IsString(stage) ? copy_text(stage->valuestring) : NULL;
    cJSON_Delete(stage);
    if (!built->stage_name || !choose_variants(built, r->pipeline->runtime, r->error))
        return fail_at(r, built->name, stage_spec ? "." : "", stage_spec);
    fputs(built->stage_name, identity);
    return apply_options(r, built, spec, identity) && connect_inputs(r, built, spec, identity) &&
           (check_complete(built, r->error) || fail_at(r, built->name, "", NULL));
}

/* Returns the equal node that the graph already has, or else adds this one. */
static size_t intern(resolver *r, node *built) {
    size_t hash = 0;
    for (const char *c = built->identity; *c; c++)
        hash = 31 * hash + (unsigned char)*c;
    size_t *bucket = &r->index->first[hash % BUCKETS], count = r->graph->node_count;
    for (size_t entry = *bucket; entry; entry = r->index->next[entry - 1])
        if (same(r->graph->nodes[entry - 1].identity, built->identity)) {
            free_node(built);
            return entry - 1;
        }
    APPEND(r->index->next, count) = *bucket;
    APPEND(r->graph->nodes, r->graph->node_count) = *built;
    *bucket = count;
    return count - 1;
}

static bool build_named(resolver *r, node *built, const cJSON *spec) {
    size_t length;
    FILE *identity = open_memstream(&built->identity, &length);
    if (!identity)
        abort();
    cJSON *merged = json_get(spec, "like") ? whole_spec(r, spec) : NULL;
    const bool fine = json_get(spec, "like") && !merged ? fail_at(r, spec->string, ".", json_get(spec, "like"))
                                                        : build(r, built, merged ? merged : spec, identity);
    fclose(identity);
    cJSON_Delete(merged);
    return fine;
}

static size_t resolve(resolver *r, const char *name) {
    size_t position = 0;
    const cJSON *spec = r->specs->child;
    for (; !same(spec->string, name); spec = spec->next)
        position++;
    if (r->built[position] != NOWHERE)
        return r->built[position];
    if (r->graph->node_count >= GRAPH_LIMIT)
        set_error(r->error, ECCFLOW_INVALID, "the graph has more than %d nodes; split the sweep", GRAPH_LIMIT);
    if (r->graph->node_count >= GRAPH_LIMIT || !enter(r, spec->string))
        return NOWHERE;
    node built = {.name = copy_text(name)};
    const bool fine = build_named(r, &built, spec);
    r->depth--;
    if (!fine)
        free_node(&built);
    return r->built[position] = fine ? intern(r, &built) : NOWHERE;
}

static bool find_output(resolver *r, const cJSON *spec, const char *place, endpoint *found) {
    wire named = {0};
    const bool fine = follow(r, spec, NULL, &anything, &named) &&
                      (named.source_count == 1 || refuse(r->error, "name one output, as \"NODE\" or \"NODE.OUTPUT\""));
    if (fine)
        *found = named.sources[0];
    free(named.sources);
    return fine || at_place(r->error, "%s", place);
}

/* A nested pipeline is checked as far as its result, even if nothing uses it. */
static bool check_named(resolver *r, const cJSON *spec) {
    if (!stands_in(r, spec))
        return resolve(r, spec->string) != NOWHERE;
    wire unused = {0};
    const bool fine = json_unset(json_get(spec, "is")) || follow_stand_in(r, spec, NULL, &anything, &unused);
    free(unused.sources);
    return fine || fail_at(r, spec->string, "", NULL);
}

static bool resolve_all(resolver *r, endpoint *outputs) {
    const cJSON *result = json_get(r->pipeline->document, "result"), *kept = json_get(r->pipeline->document, "outputs");
    for (const cJSON *spec = r->specs->child; spec; spec = spec->next) {
        const bool is_due = !json_get(spec, "on_demand") || json_get(r->pipeline->supplied, spec->string);
        const bool is_optional = cJSON_IsTrue(json_get(spec, "optional"));
        if (is_due && !cJSON_IsNull(spec) && !check_named(r, spec) && !(is_optional && do_without(r)))
            return false;
    }
    outputs[0].node = NOWHERE;
    if (!json_unset(result) && !find_output(r, result, "result", &outputs[0]))
        return false;
    for (const cJSON *output = kept ? kept->child : NULL; output; output = output->next)
        if (!find_output(r, output, "outputs", ++outputs))
            return false;
    return true;
}

bool add_combination(eccflow_graph *graph, node_index *index, const eccflow_pipeline *pipeline, endpoint *outputs,
                     eccflow_error *error) {
    if (!cJSON_GetArraySize(json_get(pipeline->document, "nodes")))
        return refuse(error, "it has no nodes; add \"nodes\", or start from \"extends\": \"paper\"");
    cJSON *parameters = parameter_values(pipeline, error);
    cJSON *specs = parameters ? flat_nodes(pipeline, parameters, error) : NULL;
    const size_t count = (size_t)cJSON_GetArraySize(specs);
    resolver r = {graph, index, pipeline, specs, parameters, allocate(count, sizeof(size_t)), .error = error};
    for (size_t i = 0; i < count; i++)
        r.built[i] = NOWHERE;
    const bool fine = specs && resolve_all(&r, outputs);
    cJSON_Delete(specs);
    cJSON_Delete(parameters);
    free(r.built);
    return fine;
}
