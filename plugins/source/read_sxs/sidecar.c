/* The JSON file beside a waveform, and the simulation's metadata. */
#include "sxs.h"
#include <cJSON.h>
#include <eccflow/read/encoding.h>
#include <math.h>
#include <md5.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static ecc_status read_text(const ecc_call *call, const char *path, char **text) {
    ecc_bytes bytes;
    if (ecc_read_file(call, path, &bytes) || !(*text = ECC_SCRATCH(call, char, 2 * bytes.size + 1)))
        return ECC_FAILED;
    const size_t length = ecc_decode_text(bytes.data, bytes.size, *text);
    const char *fault = (*text)[strspn(*text, " \t\n")] == '{' ? NULL : ecc_known_fault((unsigned char *)*text, length);
    return fault ? ecc_fail(call, "%s %s", path, fault) : ECC_OK;
}

/* Python writes NaN and Infinity, which JSON lacks. They become texts, and so count as absent. */
static void quote_nonfinite(char *text) {
    bool quoted = false;
    for (char *at = text; *at; at++) {
        if (quoted && *at == '\\' && at[1])
            at++;
        else if (*at == '"')
            quoted = !quoted;
        else if (!quoted && (!strncmp(at, "NaN", 3) || !strncmp(at, "Infinity", 8) || !strncmp(at, "-Infinity", 9))) {
            const size_t length = *at == 'N' ? 3 : *at == 'I' ? 8 : 9;
            at[0] = at[length - 1] = '"';
            at += length - 1;
        }
    }
}

/* Every parse writes to a global of cJSON's. */
static cJSON *parse(const ecc_call *call, const char *text, bool whole, const char **end) {
    call->host->lock(call, "cjson");
    cJSON *json = cJSON_ParseWithOpts(text, end, whole);
    call->host->unlock(call, "cjson");
    return json;
}

static ecc_status read_json(const ecc_call *call, const char *path, cJSON **json) {
    char *text;
    const char *end = NULL;
    if (read_text(call, path, &text))
        return ECC_FAILED;
    quote_nonfinite(text);
    if ((*json = parse(call, text, true, &end)))
        return ECC_OK;
    size_t line = 1;
    for (const char *at = text; end && at < end; at++)
        line += *at == '\n';
    return ecc_fail(call, "%s is truncated or not valid JSON, at line %zu. Download it again, or move it away", path,
                    line);
}

static const cJSON *member(const cJSON *object, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static double number(const cJSON *item) {
    return cJSON_IsNumber(item) && isfinite(item->valuedouble) ? item->valuedouble : NAN;
}

static ecc_status verify(const ecc_call *call, const char *path, const char *json_path, const cJSON *validation) {
    const char *expected = cJSON_GetStringValue(member(validation, "md5sum"));
    const double expected_size = number(member(validation, "h5_file_size"));
    if (!expected && isnan(expected_size))
        return ECC_OK;
    struct stat file;
    char found[MD5_DIGEST_STRING_LENGTH];
    if (stat(path, &file) != 0 || !MD5File(path, found))
        return ecc_fail(call, "%s could not be read to its end; is something writing to it?", path);
    const bool has_wrong_size = fabs(expected_size - (double)file.st_size) > 0;
    if (has_wrong_size || (expected && strcmp(expected, found) != 0))
        return ecc_fail(call,
                        "%s has the wrong %s: it has %.0f bytes and the MD5 checksum %s, where %s says %.0f and %.32s. "
                        "Download both again; if you changed the file yourself, use `--set source.verify=false`",
                        path, has_wrong_size ? "size" : "checksum", (double)file.st_size, found,
                        ecc_base_name(json_path), expected_size, expected ? expected : "nothing");
    return ECC_OK;
}

/* A group's entry is filed under its name as the writer gave it, with or without the leading slash. */
static const cJSON *find_entry(const cJSON *json, const char *group) {
    for (const cJSON *entry = json->child; *group && entry; entry = entry->next)
        if (entry->string && !strcmp(entry->string + (*entry->string == '/'), group))
            return entry;
    return *group ? NULL : json;
}

ecc_status read_sidecar(const ecc_call *call, const char *path, const char *group, sidecar *about) {
    *about = (sidecar){.spin_weight = NAN, .n_times = NAN, .memory_from = NAN};
    const char *dot = strrchr(ecc_base_name(path), '.');
    const char *json_path = ecc_text(call, "%.*s.json", (int)(dot ? (size_t)(dot - path) : strlen(path)), path);
    cJSON *json;
    if (!json_path || !ecc_is_file(json_path) || !strcmp(json_path, path))
        return json_path ? ECC_OK : ECC_FAILED;
    if (read_json(call, json_path, &json))
        return ECC_FAILED;
    const cJSON *entry = find_entry(json, group), *info = member(entry, "data_info");
    const cJSON *added = member(member(entry, "modifications"), "add_memory");
    const char *type = cJSON_GetStringValue(member(info, "data_type"));
    snprintf(about->data_type, sizeof about->data_type, "%s", type ? type : "");
    about->spin_weight = number(member(info, "spin_weight"));
    about->n_times = number(member(member(entry, "validation"), "n_times"));
    if (added && !member(member(entry, "modifications"), "remove_memory"))
        about->memory_from = number(member(added, "integration_start_time"));
    const bool verifying = ((const sxs_options *)call->options)->verify && !*group;
    const ecc_status status = verifying ? verify(call, path, json_path, member(entry, "validation")) : ECC_OK;
    cJSON_Delete(json);
    return status;
}

/* metadata.txt has lines such as "relaxation-time = 640.0". */
static ecc_status scan_metadata_text(const ecc_call *call, const char *path, double *time) {
    static const char *const keys[] = {"relaxation-time", "relaxation_time", "relaxed-measurement-time"};
    char *text, *rest;
    if (read_text(call, path, &text))
        return ECC_FAILED;
    for (const char *line = strtok_r(text, "\n", &rest); line && isnan(*time); line = strtok_r(NULL, "\n", &rest))
        for (size_t k = 0; k < ECC_COUNT(keys); k++)
            if (!strncmp(line + strspn(line, " \t"), keys[k], strlen(keys[k])) && strchr(line, '=')) {
                cJSON *value = parse(call, strchr(line, '=') + 1, false, NULL);
                *time = number(value);
                cJSON_Delete(value);
            }
    return ECC_OK;
}

ecc_status read_relaxation_time(const ecc_call *call, const char *path, double *time) {
    const char *as_json = find_companion(call, path, "metadata.json");
    const char *as_text = find_companion(call, path, "metadata.txt");
    cJSON *json = NULL;
    if (!as_json || !as_text || (*as_json && read_json(call, as_json, &json)))
        return ECC_FAILED;
    *time = number(member(json, "relaxation_time"));
    cJSON_Delete(json);
    return isnan(*time) && *as_text ? scan_metadata_text(call, as_text, time) : ECC_OK;
}
