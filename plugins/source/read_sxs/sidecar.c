/* The JSON file beside a waveform, and the simulation's metadata. */
#include "sxs.h"
#include <cJSON.h>
#include <eccflow/read/encoding.h>
#include <eccflow/read/metadata.h>
#include <math.h>
#include <md5.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* These readers leave it to their caller whether a bad file is fatal: `fault` becomes what is wrong with it. */
static ecc_status read_text(const sxs_files *files, const char *path, char **text, const char **fault) {
    const ecc_call *call = files->call;
    const ecc_member *in_archive = find_member(files, path);
    ecc_bytes bytes = in_archive ? in_archive->bytes : (ecc_bytes){0};
    const char *what = in_archive || !access(path, R_OK) ? NULL : "cannot be read for lack of permission";
    if (!what) {
        if ((!in_archive && ecc_read_file(call, path, &bytes)) ||
            !(*text = ECC_SCRATCH(call, char, 2 * bytes.size + 1)))
            return ECC_FAILED;
        const size_t length = ecc_decode_text(bytes.data, bytes.size, *text);
        what = (*text)[strspn(*text, " \t\n")] == '{' ? NULL : ecc_known_fault((unsigned char *)*text, length);
    }
    *fault = what ? ecc_text(call, "%s %s", path, what) : NULL;
    return what && !*fault ? ECC_FAILED : ECC_OK;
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

static ecc_status read_json(const sxs_files *files, const char *path, cJSON **json, const char **fault) {
    const ecc_call *call = files->call;
    char *text = NULL;
    const char *end = NULL;
    *json = NULL;
    if (read_text(files, path, &text, fault))
        return ECC_FAILED;
    if (*fault)
        return ECC_OK;
    quote_nonfinite(text);
    call->host->lock(call, "cjson"); /* every parse writes to a global of cJSON's */
    *json = cJSON_ParseWithOpts(text, &end, true);
    call->host->unlock(call, "cjson");
    if (*json)
        return ECC_OK;
    size_t line = 1;
    for (const char *at = text; end && at < end; at++)
        line += *at == '\n';
    *fault = ecc_text(call, "%s is truncated or not valid JSON, at line %zu. Download it again, or move it away", path,
                      line);
    return *fault ? ECC_OK : ECC_FAILED;
}

static const cJSON *member(const cJSON *object, const char *name) {
    return cJSON_GetObjectItemCaseSensitive(object, name);
}

static double number(const cJSON *item) {
    return cJSON_IsNumber(item) && isfinite(item->valuedouble) ? item->valuedouble : NAN;
}

static ecc_status verify(const sxs_files *files, const char *path, const char *json_path, const cJSON *validation) {
    const ecc_call *call = files->call;
    const char *expected = cJSON_GetStringValue(member(validation, "md5sum"));
    const double expected_size = number(member(validation, "h5_file_size"));
    if (!expected && isnan(expected_size))
        return ECC_OK;
    const ecc_member *in_archive = find_member(files, path);
    struct stat file = {.st_size = in_archive ? (off_t)in_archive->bytes.size : 0};
    char found[MD5_DIGEST_STRING_LENGTH];
    if (in_archive)
        MD5Data(in_archive->bytes.data, in_archive->bytes.size, found);
    else if (stat(path, &file) != 0 || !MD5File(path, found))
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

ecc_status read_sidecar(const sxs_files *files, const sxs_place *place, sidecar *about) {
    const ecc_call *call = files->call;
    const char *const path = place->path, *const group = place->group, *fault;
    *about = (sidecar){.spin_weight = NAN, .n_times = NAN, .memory_from = NAN};
    const char *dot = strrchr(ecc_base_name(path), '.');
    const char *json_path = ecc_text(call, "%.*s.json", (int)(dot ? (size_t)(dot - path) : strlen(path)), path);
    cJSON *json;
    if (!json_path || !has_file(files, json_path) || !strcmp(json_path, path))
        return json_path ? ECC_OK : ECC_FAILED;
    if (read_json(files, json_path, &json, &fault))
        return ECC_FAILED;
    if (fault)
        return ecc_fail(call, "%s", fault);
    const cJSON *entry = find_entry(json, group), *info = member(entry, "data_info");
    const cJSON *added = member(member(entry, "modifications"), "add_memory");
    const char *type = cJSON_GetStringValue(member(info, "data_type"));
    snprintf(about->data_type, sizeof about->data_type, "%s", type ? type : "");
    about->spin_weight = number(member(info, "spin_weight"));
    about->n_times = number(member(member(entry, "validation"), "n_times"));
    if (added && !member(member(entry, "modifications"), "remove_memory"))
        about->memory_from = number(member(added, "integration_start_time"));
    const bool verifying = ((const sxs_options *)call->options)->verify && !*group;
    const ecc_status status = verifying ? verify(files, path, json_path, member(entry, "validation")) : ECC_OK;
    cJSON_Delete(json);
    return status;
}

static ecc_status read_metadata_text(const sxs_files *files, const char *path, metadata *found) {
    char *text = NULL;
    if (read_text(files, path, &text, &found->fault))
        return ECC_FAILED;
    if (found->fault)
        return ECC_OK;
    found->relaxation_time = ecc_metadata_number(text, "relaxation-time");
    if (isnan(found->relaxation_time)) /* its name in the first catalogue */
        found->relaxation_time = ecc_metadata_number(text, "relaxed-measurement-time");
    if (isnan(found->reference_time))
        found->reference_time = ecc_metadata_number(text, "reference-time");
    return ECC_OK;
}

ecc_status read_metadata(const sxs_files *files, const char *path, metadata *found) {
    const char *as_json = find_companion(files, path, "metadata.json");
    cJSON *json = NULL;
    *found = (metadata){0};
    if (!as_json || (*as_json && read_json(files, as_json, &json, &found->fault)))
        return ECC_FAILED;
    found->relaxation_time = number(member(json, "relaxation_time"));
    found->reference_time = number(member(json, "reference_time"));
    cJSON_Delete(json);
    if (found->fault || !isnan(found->relaxation_time))
        return ECC_OK;
    const char *as_text = find_companion(files, path, "metadata.txt");
    return !as_text ? ECC_FAILED : *as_text ? read_metadata_text(files, as_text, found) : ECC_OK;
}
