/* One node against its stage's tables. */
#include "graph/graph.h"

#include "loader/family.h"

static bool add_variant(node *built, const ecc_stage *stage, eccflow_error *error) {
    variant *added = &APPEND(built->variants, built->variant_count);
    *added = (variant){.stage = stage};
    for (size_t i = 0; i < PORT_LIMIT; i++)
        added->wire_of_input[i] = NOWHERE;
    for (size_t i = 0; stage->outputs[i].name; i++) {
        const ecc_port *port = &stage->outputs[i];
        size_t s = 0;
        while (s < built->slot_count && !same(built->slots[s].name, port->name))
            s++;
        if (s == built->slot_count)
            APPEND(built->slots, built->slot_count) = (slot){.name = copy_text(port->name), .type = port->type};
        if (built->slots[s].type != port->type)
            return refuse(error, "the output '%s' of %s is %s, where the rest of its family gives %s", port->name,
                          stage->name, eccflow_type_name(port->type), eccflow_type_name(built->slots[s].type));
        added->slot_of_output[i] = s;
    }
    built->is_sink = !built->slot_count;
    return options_preset(&added->options, stage, error);
}

bool choose_variants(node *built, eccflow_runtime *runtime, eccflow_error *error) {
    built->by_claim = ends_with(built->stage_name, "/*");
    char *family = text_before(built->stage_name, '/');
    if (!built->by_claim) {
        const char *slash = is_plain_name(family) ? strchr(built->stage_name, '/') : NULL;
        const ecc_stage *stage = slash ? find_in_family(runtime, family, slash + 1, &(bool){false}, error)
                                       : eccflow_find_stage(runtime, built->stage_name, error);
        free(family);
        if (!stage)
            return false;
        free(built->stage_name);
        built->stage_name = copy_text(stage->name);
        return add_variant(built, stage, error);
    }
    const ecc_stage **stages = eccflow_list_stages(runtime, family);
    bool fine = true;
    for (const ecc_stage **stage = stages; *stage && fine; stage++)
        if ((*stage)->claim)
            fine = add_variant(built, *stage, error);
    if (fine && !built->variant_count)
        fine = refuse(error, "no stage of a family '%s' claims files; name one stage", family);
    free(stages);
    free(family);
    return fine;
}

static bool refuse_option(const node *built, const char *name, eccflow_error *error) {
    name_advice advice = {.wrong = name};
    for (size_t v = 0; v < built->variant_count; v++)
        for (const ecc_option *option = built->variants[v].stage->options; option->name; option++)
            if (!built->by_claim || !strstr(advice.all, option->name))
                consider_name(&advice, option->name);
    return refuse(error, "%s has no option '%s'; %s", built->stage_name, name, advise(&advice));
}

bool apply_option(node *built, const char *key, const cJSON *value, const char *parameter, eccflow_error *error) {
    const bool tentative = ends_with(key, "?");
    mention *added = &APPEND(built->mentions, built->mention_count);
    *added = (mention){format_text("%.*s", (int)strlen(key) - tentative, key), parameter ? copy_text(parameter) : NULL,
                       !tentative && !json_unset(value)};
    bool known = false;
    for (size_t v = 0; v < built->variant_count; v++) {
        const ecc_option *option = find_option(built->variants[v].stage, added->option);
        known |= option != NULL;
        if (option && !json_unset(value) && !options_set(&built->variants[v].options, option, value, error))
            return false;
    }
    added->demanded |= known && (!built->by_claim || parameter) && !json_unset(value);
    return known || tentative || refuse_option(built, added->option, error);
}

const ecc_port *find_input(const node *built, const char *name, name_advice *advice) {
    for (size_t v = 0; v < built->variant_count; v++)
        for (const ecc_port *port = built->variants[v].stage->inputs; port->name; port++) {
            if (same(port->name, name))
                return port;
            if (v == 0)
                consider_name(advice, port->name);
        }
    return NULL;
}

void add_wire(node *built, wire added) {
    for (size_t v = 0; v < built->variant_count && !added.is_condition; v++)
        for (size_t i = 0; built->variants[v].stage->inputs[i].name; i++)
            if (same(built->variants[v].stage->inputs[i].name, added.name))
                built->variants[v].wire_of_input[i] = built->wire_count;
    APPEND(built->wires, built->wire_count) = added;
    for (size_t s = 0; s < added.source_count; s++) {
        size_t u = 0;
        while (u < built->upstream_count && built->upstream[u] != added.sources[s].node)
            u++;
        if (u == built->upstream_count)
            APPEND(built->upstream, built->upstream_count) = added.sources[s].node;
    }
}

static bool check_required_option(const node *built, const ecc_option *option, eccflow_error *error) {
    /* A node that goes by claim and has no file is skipped. */
    if (option->preset || (built->by_claim && same(option->name, "path")))
        return true;
    const char *parameter = NULL;
    for (size_t m = 0; m < built->mention_count; m++)
        if (same(built->mentions[m].option, option->name)) {
            if (built->mentions[m].demanded)
                return true;
            parameter = built->mentions[m].parameter;
        }
    return refuse(error, "%s needs its option '%s' (%s); %s%s", built->stage_name, option->name,
                  option->help ? option->help : "it has no default", parameter ? "set the parameter " : "add it under ",
                  parameter ? parameter : "\"options\"");
}

bool check_complete(const node *built, eccflow_error *error) {
    for (size_t v = 0; v < built->variant_count; v++) {
        const ecc_stage *stage = built->variants[v].stage;
        for (size_t i = 0; stage->inputs[i].name; i++) {
            const ecc_port *port = &stage->inputs[i];
            if (built->variants[v].wire_of_input[i] == NOWHERE && !(port->flags & (ECC_OPTIONAL | ECC_TOLERANT)))
                return refuse(
                    error, "%s needs its input '%s'; add \"%s\": \"NODE\" under \"inputs\", for a node that gives %s",
                    stage->name, port->name, port->name, eccflow_type_name(port->type));
        }
        for (const ecc_option *option = stage->options; option->name; option++)
            if (!check_required_option(built, option, error))
                return false;
    }
    return true;
}

void free_node(node *built) {
    for (size_t i = 0; i < built->variant_count; i++)
        options_free(&built->variants[i].options);
    for (size_t i = 0; i < built->slot_count; i++)
        free(built->slots[i].name);
    for (size_t i = 0; i < built->wire_count; i++)
        free(built->wires[i].sources);
    for (size_t i = 0; i < built->mention_count; i++) {
        free(built->mentions[i].option);
        free(built->mentions[i].parameter);
        cJSON_Delete(built->mentions[i].pattern);
        cJSON_Delete(built->mentions[i].filling);
    }
    void *parts[] = {built->name,  built->stage_name, built->identity, built->variants,  built->slots,
                     built->wires, built->mentions,   built->upstream, built->downstream};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        free(parts[i]);
}
