/* The metadata files of SXS, metadata.json and metadata.txt, and of RIT, RIT:eBBH:1282-n100-ecc_Metadata.txt. */
#include "metadata.h"

#include <eccflow/read/hdf5.h>

bool comes_from(const ecc_modes *modes, const char *format) {
    return modes->origin && strncmp(modes->origin, format, strlen(format)) == 0;
}

static bool is_catalogue_file(const ecc_h5 *file, const char *group) {
    return ecc_h5_is_group(file, group, "amp_l2_m2") || ecc_h5_is_group(file, group, "radiative");
}

const char *waveform_file(const ecc_call *call, const char *path, const ecc_modes *modes) {
    const char *within = comes_from(modes, "SXS") ? strchr(modes->origin, '(') : NULL, *file, *group;
    if (within && ecc_is_folder(path)) { /* its reader names the resolution and the file that it chose */
        const char *end = strrchr(within, ')');
        path = ecc_text(call, "%s/%.*s", path, (int)(end ? end - within - 1 : 0), within + 1);
    }
    if (!path || !ecc_h5_split(call, path, "", &file, &group))
        return NULL;
    const char *found = ecc_is_folder(file) ? ecc_h5_find(call, file, is_catalogue_file) : NULL;
    return found ? found : file;
}

/* Tools save the colons of a name as - or _. */
static bool starts_alike(const char *name, const char *start, size_t length) {
    for (size_t i = 0; i < length; i++)
        if (!name[i] || (name[i] != start[i] && !(strchr(":-_", name[i]) && strchr(":-_", start[i]))))
            return false;
    return true;
}

/* 0 for a file that is not this waveform's metadata, and more for a better one. */
static int rank(const char *name, const char *waveform, const ecc_modes *modes) {
    const char *run = strstr(waveform, "RIT-");
    if (run && ecc_ends_with(name, "_Metadata.txt")) {
        const size_t length = strcspn(run, ".");
        return starts_alike(name, run, length) && strchr("-_", name[length]);
    }
    const bool is_json = ecc_ends_with(name, "metadata.json");
    if (!comes_from(modes, "SXS") || !(is_json || ecc_ends_with(name, "metadata.txt")))
        return 0;
    const size_t prefix =
        strlen(name) - strlen(is_json ? "metadata.json" : "metadata.txt"); /* as in Lev2:metadata.json */
    return starts_alike(waveform, name, prefix) ? 1 + is_json + 2 * (prefix > 0) : 0;
}

/* Rewrites a JSON object in place as such lines, with blanks for its quotes, brackets and inner commas. Unlike a parser
 * it takes Python's NaN, and numbers in quotes. False if the object does not close. */
static bool flatten_json(char *text) {
    int depth = 0;
    bool quoted = false;
    for (char *at = text; *at; at++) {
        const char c = *at;
        if (quoted && c == '\\' && at[1])
            at++;
        else if (c == '"')
            quoted = !quoted;
        if (c != '"' && (quoted || !strchr("{}[],:\n", c)))
            continue;
        depth += (c == '{' || c == '[') - (c == '}' || c == ']');
        *at = depth == 1 && c == ',' ? '\n' : depth == 1 && c == ':' ? '=' : ' ';
    }
    return !depth && !quoted;
}

static ecc_status read_lines(const ecc_call *call, const char *path, const char **text) {
    char *lines;
    if (ecc_read_side_file(call, path, &lines))
        return ECC_FAILED;
    if (ecc_ends_with(path, ".json") && (lines[strspn(lines, " \t\n")] != '{' || !flatten_json(lines)))
        return ecc_fail_as(call, ECC_KIND_FILE, "%s is truncated or not valid JSON. Download it again", path);
    *text = lines;
    return ECC_OK;
}

ecc_status read_metadata_file(const ecc_call *call, const char *file, const ecc_modes *modes, const char **text) {
    const char *base = ecc_base_name(file), *folder = ecc_text(call, "%.*s", (int)(base - file), file);
    ecc_names siblings;
    *text = "";
    if (!comes_from(modes, "SXS") && !strstr(base, "RIT-"))
        return ECC_OK;
    if (!folder || ecc_list_folder(call, *folder ? folder : ".", &siblings))
        return ECC_FAILED;
    const char *best = NULL;
    int best_rank = 0;
    for (size_t i = 0; i < siblings.count; i++) {
        const int own = rank(ecc_base_name(siblings.items[i]), base, modes);
        best = own > best_rank ? siblings.items[i] : best;
        best_rank = own > best_rank ? own : best_rank;
    }
    return best ? read_lines(call, best, text) : ECC_OK;
}
