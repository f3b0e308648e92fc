#include "loader/declaration.h"

#include "loader/options.h"

/* The sizes in ABI version 1, below which no plugin was ever built. */
#define FIRST_STAGE_SIZE (offsetof(ecc_stage, data) + sizeof(void *))
#define FIRST_PORT_SIZE (offsetof(ecc_port, flags) + sizeof(uint32_t))
#define FIRST_OPTION_SIZE (offsetof(ecc_option, unit) + sizeof(char *))

size_t count_ports(const ecc_port *ports) {
    size_t count = 0;
    while (ports[count].name)
        count++;
    return count;
}

bool is_plain_name(const char *name) {
    return name && *name && !name[strspn(name, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-")];
}

/* Copies a table whose rows start with a name, from the plugin's row size to ours. */
static void *copy_rows(const void *rows, size_t their_size, size_t our_size) {
    size_t count = 0;
    while (rows && *(const char *const *)((const char *)rows + count * their_size))
        count++;
    char *copy = allocate(count + 1, our_size);
    for (size_t i = 0; i < count; i++)
        memcpy(copy + i * our_size, (const char *)rows + i * their_size, their_size < our_size ? their_size : our_size);
    return copy;
}

static bool check_ports(const ecc_port *ports, bool are_outputs, eccflow_error *error) {
    if (count_ports(ports) > PORT_LIMIT)
        return refuse(error, "it has more than %d inputs or outputs", PORT_LIMIT);
    for (const ecc_port *port = ports; port->name; port++) {
        if (!is_plain_name(port->name))
            return refuse(error, "its port '%s' needs a name of letters, digits and '_'", port->name);
        if ((unsigned)port->type > ECC_TABLE || (are_outputs && port->type == ECC_ANY))
            return refuse(error, "its port '%s' needs a type from ECC_MODES to ECC_TABLE", port->name);
        for (const ecc_port *other = ports; other != port; other++)
            if (same(other->name, port->name))
                return refuse(error, "it declares the port '%s' twice", port->name);
    }
    return true;
}

static bool check_options(const ecc_stage *stage, eccflow_error *error) {
    for (const ecc_option *option = stage->options; option->name; option++) {
        const size_t size = option_field_size(option->type);
        if (!is_plain_name(option->name) || find_option(stage, option->name) != option)
            return refuse(error, "its option '%s' needs a name of its own, of letters, digits and '_'", option->name);
        if (!size || option->offset + size > stage->options_size)
            return refuse(error, "its option '%s' lies outside the options struct; set .options_size", option->name);
        if (option->type == ECC_CHOICE && !option->words)
            return refuse(error, "its option '%s' is a choice without .words", option->name);
    }
    option_values presets;
    const bool fine = options_preset(&presets, stage, error);
    options_free(&presets);
    return fine;
}

static bool check_version(const ecc_stage *declared, eccflow_error *error) {
    if (declared->abi_version < 1 || declared->abi_version > ECC_ABI_VERSION)
        return refuse(error,
                      "it was built for stage ABI version %u, and eccflow %s has version %d; rebuild it against this "
                      "release's headers, or update eccflow",
                      declared->abi_version, ECCFLOW_VERSION, ECC_ABI_VERSION);
    if (declared->size < FIRST_STAGE_SIZE || declared->port_size < FIRST_PORT_SIZE ||
        declared->option_size < FIRST_OPTION_SIZE)
        return refuse(error, "its declaration lacks the sizes that the ABI needs; define it with ECC_STAGE(...)");
    if (!is_plain_name(declared->name) || !is_plain_name(declared->family) || !declared->run)
        return refuse(error, "it needs a .name and a .family of letters, digits and '_', and a .run function");
    return true;
}

ecc_stage *adopt_stage(const ecc_stage *declared, eccflow_error *error) {
    if (!check_version(declared, error))
        return NULL;
    ecc_stage *stage = allocate(1, sizeof *stage);
    memcpy(stage, declared, declared->size < sizeof *stage ? declared->size : sizeof *stage);
    stage->inputs = copy_rows(declared->inputs, declared->port_size, sizeof(ecc_port));
    stage->outputs = copy_rows(declared->outputs, declared->port_size, sizeof(ecc_port));
    stage->options = copy_rows(declared->options, declared->option_size, sizeof(ecc_option));
    stage->size = sizeof *stage;
    stage->port_size = sizeof(ecc_port);
    stage->option_size = sizeof(ecc_option);
    stage->summary = stage->summary ? stage->summary : "";
    stage->citation = stage->citation ? stage->citation : "";
    if (check_ports(stage->inputs, false, error) && check_ports(stage->outputs, true, error) &&
        check_options(stage, error))
        return stage;
    free_stage(stage);
    return NULL;
}

void free_stage(ecc_stage *stage) {
    if (!stage)
        return;
    free((void *)stage->inputs);
    free((void *)stage->outputs);
    free((void *)stage->options);
    free(stage);
}

const char *eccflow_version(void) {
    return ECCFLOW_VERSION;
}

const char *eccflow_type_name(ecc_type type) {
    static const char *const names[] = {"any", "modes", "series", "extrema", "curve", "decision", "table"};
    return (unsigned)type <= ECC_TABLE ? names[type] : "unknown";
}
