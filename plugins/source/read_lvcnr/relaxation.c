/* When the junk has passed, as SXS and RIT say it. The format itself has no attribute for that. */
#include "relaxation.h"
#include <eccflow/read/encoding.h>
#include <eccflow/read/metadata.h>
#include <math.h>
#include <string.h>
#include <unistd.h>

/* RIT:eBBH:1282-n100-ecc_Metadata.txt belongs to the run RIT-eBBH-1282-n100. Some tools save the colons as _. */
static bool belongs_to(const char *name, const char *run, size_t length) {
    for (size_t i = 0; i < length; i++)
        if (name[i] != run[i] && !(run[i] == '-' && (name[i] == ':' || name[i] == '_')))
            return false;
    return (name[length] == '-' || name[length] == '_') && ecc_ends_with(name, "_Metadata.txt");
}

/* From the metadata beside ExtrapStrain_RIT-eBBH-1282-n100.h5. A measurement can do without them. */
static ecc_status read_rit_metadata(const ecc_call *call, const char *path, double *after_start) {
    const char *base = ecc_base_name(path), *run = strstr(base, "RIT-");
    if (!run)
        return ECC_OK;
    const char *folder = ecc_text(call, "%.*s", (int)(base - path), path);
    ecc_names siblings = {0};
    if (!folder || (!access(*folder ? folder : ".", R_OK) && ecc_list_folder(call, *folder ? folder : ".", &siblings)))
        return ECC_FAILED;
    for (size_t i = 0; i < siblings.count && isnan(*after_start); i++) {
        const char *name = ecc_base_name(siblings.items[i]);
        if (!belongs_to(name, run, strcspn(run, ".")) || !ecc_is_file(siblings.items[i]) ||
            access(siblings.items[i], R_OK))
            continue;
        const char *metadata = ecc_join(call, folder, name);
        ecc_bytes bytes;
        char *text;
        if (!metadata || ecc_read_file(call, metadata, &bytes) || !(text = ECC_SCRATCH(call, char, 2 * bytes.size + 1)))
            return ECC_FAILED;
        ecc_decode_text(bytes.data, bytes.size, text);
        *after_start = ecc_metadata_number(text, "relaxed-time");
    }
    return ECC_OK;
}

ecc_status read_relaxation(const ecc_h5 *file, relaxation *found) {
    static const char *const groups[] = {"", "auxiliary-info"};
    static const char *const keys[] = {"relaxed-time", "relaxed_time", "relaxation-time", "relaxation_time"};
    /* SXS gives two times of the simulation, and puts the second at t = 0. */
    found->time = ecc_h5_number(file, "", "NR_reference_time") - ecc_h5_number(file, "", "NR_peak_time");
    found->after_start = NAN;
    for (size_t g = 0; g < ECC_COUNT(groups); g++)
        for (size_t k = 0; k < ECC_COUNT(keys) && isnan(found->after_start); k++)
            found->after_start = ecc_h5_number(file, groups[g], keys[k]);
    const bool is_known = !isnan(found->time) || !isnan(found->after_start);
    return is_known ? ECC_OK : read_rit_metadata(file->call, file->path, &found->after_start);
}
