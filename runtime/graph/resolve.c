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
    const cJSON *specs, *parameters;
    size_t *built;        /* for each named node, its index in the graph or NOWHERE */
    const char **pending; /* the chain of nodes being built */
    size_t depth;
    bool placed; /* the error already says where it is */
    eccflow_error *error;
} resolver;

static const ecc_port condition = {.name = "when", .type = ECC_DECISION};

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

/* Whether `port` is "NAME?", and if so the slot of that name, or NOWHERE. */
static bool choose_tentative_slot(const node *from, const char *port, size_t *found) {
    if (!ends_with(port, "?"))
        return false;
    char *name = format_text("%.*s", (int)strlen(port) - 1, port);
    *found = choose_slot(from, name, NULL);
    free(name);
    return true;
}

/* "NODE.OUTPUT?" may name an output that the node lacks; its slot is then NOWHERE. */
static bool find_endpoint(resolver *r, const cJSON *reference, const ecc_port *input, endpoint *found) {
    const char *text = cJSON_GetStringValue(reference);
    if (!text)
        return refuse(r->error, "give a node's name as \"NODE\" or \"NODE.OUTPUT\"");
    const char *dot = strchr(text, '.');
    char *name = format_text("%.*s", (int)strcspn(text, "."), text);
    found->node = resolve(r, name);
    free(name);
    if (found->node == NOWHERE)
        return false;
    const node *from = &r->graph->nodes[found->node];
    found->slot = choose_slot(from, dot ? dot + 1 : NULL, input);
    if (dot && *input->name && choose_tentative_slot(from, dot + 1, &found->slot) && found->slot == NOWHERE)
        return true;
    if (found->slot == NOWHERE) {
        name_advice advice = {.wrong = dot ? dot + 1 : text};
        for (size_t s = 0; s < from->slot_count; s++)
            consider_name(&advice, from->slots[s].name);
        return refuse(r->error, "'%s' does not name one output of %s, as NODE.OUTPUT; %s", text, from->stage_name,
                      advise(&advice));
    }
    const ecc_type type = from->slots[found->slot].type;
    return input->type == ECC_ANY || input->type == type ||
           refuse(r->error, "'%s' gives %s, but this needs %s; connect a node that gives %s", text,
                  eccflow_type_name(type), eccflow_type_name(input->type), eccflow_type_name(input->type));
}

static bool connect_port(resolver *r, node *built, const ecc_port *port, const cJSON *spec, FILE *identity) {
    cJSON *references = substitute(spec, r->parameters, r->error);
    wire added = {.name = port->name, .is_condition = port == &condition};
    const bool is_list = cJSON_IsArray(references);
    bool fine = references;
    fprintf(identity, "|%s<", port->name);
    for (const cJSON *item = is_list ? references->child : references; fine && !json_unset(item); item = item->next) {
        endpoint source;
        fine = find_endpoint(r, item, port, &source);
        if (fine && source.slot != NOWHERE) {
            APPEND(added.sources, added.source_count) = source;
            fprintf(identity, "%zu.%zu,", source.node, source.slot);
        }
    }
    if (added.source_count)
        add_wire(built, added);
    cJSON_Delete(references);
    return fine;
}

static bool connect_inputs(resolver *r, node *built, const cJSON *spec, FILE *identity) {
    const cJSON *inputs = json_get(spec, "inputs"), *when = json_get(spec, "when");
    if (when && !connect_port(r, built, &condition, when, identity))
        return fail_at(r, built->name, ".", when);
    for (const cJSON *input = inputs ? inputs->child : NULL; input; input = input->next) {
        const bool tentative = ends_with(input->string, "?");
        char *name = format_text("%.*s", (int)strlen(input->string) - tentative, input->string);
        name_advice advice = {.wrong = name};
        const ecc_port *port = find_input(built, name, &advice);
        const bool fine =
            port ? connect_port(r, built, port, input, identity)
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
    cJSON *stage = stage_spec ? substitute(stage_spec, r->parameters, r->error) : cJSON_CreateNull();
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

static size_t position_of(resolver *r, const char *name, const cJSON **spec) {
    size_t position = 0;
    for (*spec = r->specs->child; *spec; *spec = (*spec)->next, position++)
        if (same((*spec)->string, name))
            return position;
    name_advice advice = {.wrong = name};
    for (const cJSON *other = r->specs->child; other; other = other->next)
        consider_name(&advice, other->string);
    set_error(r->error, ECCFLOW_INVALID, "there is no node '%s'; %s", name, advise(&advice));
    return NOWHERE;
}

static bool closes_cycle(resolver *r, const char *name) {
    size_t start = 0;
    while (start < r->depth && !same(r->pending[start], name))
        start++;
    if (start == r->depth)
        return false;
    set_error(r->error, ECCFLOW_INVALID, "%s; disconnect one of these inputs", name);
    for (size_t i = r->depth; r->error && i-- > start;) {
        char *rest = copy_text(r->error->message);
        set_error(r->error, ECCFLOW_INVALID, "%s%s needs %s", i == start ? "a cycle: " : "", r->pending[i], rest);
        free(rest);
    }
    return true;
}

static size_t resolve(resolver *r, const char *name) {
    const cJSON *spec;
    const size_t position = position_of(r, name, &spec);
    if (position == NOWHERE || r->built[position] != NOWHERE)
        return position == NOWHERE ? NOWHERE : r->built[position];
    if (closes_cycle(r, name))
        return NOWHERE;
    if (r->depth == DEEPEST_RECURSION) {
        set_error(r->error, ECCFLOW_INVALID,
                  "more than %d nodes in a chain come before their inputs; list inputs first", DEEPEST_RECURSION);
        return NOWHERE;
    }
    node built = {.name = copy_text(name)};
    size_t length;
    FILE *identity = open_memstream(&built.identity, &length);
    r->pending[r->depth++] = spec->string;
    const bool fine = identity && r->graph->node_count < GRAPH_LIMIT
                          ? build(r, &built, spec, identity)
                          : refuse(r->error, "the graph has more than %d nodes; split the sweep", GRAPH_LIMIT);
    r->depth--;
    if (identity)
        fclose(identity);
    if (!fine)
        free_node(&built);
    return r->built[position] = fine ? intern(r, &built) : NOWHERE;
}

static bool find_output(resolver *r, const cJSON *spec, const char *place, endpoint *found) {
    static const ecc_port anything = {.name = "", .type = ECC_ANY};
    cJSON *reference = substitute(spec, r->parameters, r->error);
    const bool fine = reference && find_endpoint(r, reference, &anything, found);
    cJSON_Delete(reference);
    return fine || at_place(r->error, "%s", place);
}

static bool resolve_all(resolver *r, endpoint *outputs) {
    const cJSON *result = json_get(r->pipeline->document, "result"), *kept = json_get(r->pipeline->document, "outputs");
    for (const cJSON *spec = r->specs->child; spec; spec = spec->next)
        if (resolve(r, spec->string) == NOWHERE)
            return false;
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
    const cJSON *specs = json_get(pipeline->document, "nodes");
    const size_t count = (size_t)cJSON_GetArraySize(specs);
    if (!specs || !count)
        return refuse(error, "it has no nodes; add \"nodes\", or start from \"extends\": \"paper\"");
    cJSON *parameters = parameter_values(pipeline, error);
    resolver r = {graph,
                  index,
                  pipeline,
                  specs,
                  parameters,
                  allocate(count, sizeof(size_t)),
                  allocate(count, sizeof(char *)),
                  .error = error};
    for (size_t i = 0; i < count; i++)
        r.built[i] = NOWHERE;
    const bool fine = parameters && resolve_all(&r, outputs);
    cJSON_Delete(parameters);
    free(r.built);
    free(r.pending);
    return fine;
}
