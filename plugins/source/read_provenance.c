/* Finds the provenance in a result that a sink wrote. It claims no file, since it gives no waveform. */
#include <eccflow/kit.h>
#include <eccflow/read/encoding.h>
#include <eccflow/read/hdf5.h>
#include <eccflow/write/write.h>

typedef struct {
    const char *path;
} options;

/* Just past the JSON string, or else the character, at `at`. */
static const char *past_token(const char *at) {
    if (*at != '"')
        return at + 1;
    for (at++; *at && *at != '"'; at++)
        at += *at == '\\' && at[1];
    return at + (*at == '"');
}

/* The member "provenance" of the outermost object, as it is written: a parser would round its numbers. */
static const char *find_member(const ecc_call *call, const char *json) {
    static const char key[] = "\"provenance\"";
    const char *start = NULL;
    bool is_next = false;
    size_t depth = 0;
    for (const char *at = json; *at; at = past_token(at)) {
        if (depth == 1 && *at == '"')
            is_next = strncmp(at, key, strlen(key)) == 0;
        if (depth == 1 && *at == '{' && is_next)
            start = at;
        depth += (*at == '{') - (*at == '}');
        if (start && depth == 1)
            return ecc_text(call, "%.*s", (int)(at + 1 - start), start);
    }
    return "";
}

static const char *from_text(const ecc_call *call, const char *path) {
    static const char label[] = "\n# provenance: ";
    ecc_bytes bytes;
    if (ecc_read_file(call, path, &bytes))
        return NULL;
    const char *text = (const char *)bytes.data;
    if (strlen(text) < bytes.size) { /* UTF-16, as a Windows shell saves what is printed */
        char *decoded = ECC_SCRATCH(call, char, 2 * bytes.size + 1);
        if (!decoded)
            return NULL;
        ecc_decode_text(bytes.data, bytes.size, decoded);
        text = decoded;
    }
    const char *line = strstr(text, label);
    return line ? ecc_text(call, "%.*s", (int)strcspn(line + strlen(label), "\r\n"), line + strlen(label))
                : find_member(call, text);
}

static const char *from_hdf5(const ecc_call *call, const char *path) {
    ecc_h5 file;
    if (ecc_h5_open(call, path, &file))
        return NULL;
    char *text;
    size_t room = 1 << 14;
    do {
        room *= 4;
        text = ECC_KEEP(call, char, room);
    } while (text && strlen(ecc_h5_text(&file, "", "provenance", text, room)) == room - 1);
    return ecc_h5_close(&file, text ? ECC_OK : ECC_FAILED) ? NULL : text;
}

static ecc_status run(const ecc_call *call) {
    const char *path = ((const options *)call->options)->path;
    if (!ecc_is_file(path))
        return ecc_fail(call, "there is no file %s; give a result that eccflow wrote", path);
    const bool is_csv = ecc_has_extension(path, ".csv");
    const char *beside = ecc_text(call, "%s.provenance.json", path);
    if (!beside)
        return ECC_FAILED;
    const char *text = ecc_h5_has_signature(path)      ? from_hdf5(call, path)
                       : is_csv && ecc_is_file(beside) ? ""
                                                       : from_text(call, path);
    if (text && !*text && ecc_is_file(beside))
        text = from_text(call, beside);
    if (!text)
        return ECC_FAILED;
    if (!*text)
        return is_csv
                   ? ecc_fail(call, "%s has its provenance in %s, which is missing or damaged; keep the two together",
                              path, beside)
                   : ecc_fail(call,
                              "%s holds no provenance; give a result that eccflow wrote as JSON, HDF5, CSV, or as text "
                              "with -o",
                              path);
    ecc_table_builder table = ecc_table_begin(call, 0);
    ecc_table_text(&table, "record", text);
    return ecc_table_publish(&table, 0);
}

static const ecc_port outputs[] = {{"provenance", ECC_TABLE, "one attribute, 'record', with the JSON text"}, {0}};
static const ecc_option option_table[] = {
    {ECC_OPTION(options, path, ECC_TEXT), NULL, "a result, as JSON, HDF5, CSV or text"}, {0}};

ECC_STAGE(.name = "read_provenance", .family = "source", .summary = "Read how a saved result was made, to run it again",
          .outputs = outputs, .options = option_table, .options_size = sizeof(options), .run = run);
