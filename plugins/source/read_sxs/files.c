/* A simulation's files, on disk or in a tar archive, as GR-Athena++ hands them out. */
#include "sxs.h"
#include <string.h>

ecc_status open_files(const ecc_call *call, const char *path, sxs_files *files) {
    unsigned char head[ECC_TAR_BLOCK];
    ecc_bytes archive;
    *files = (sxs_files){call};
    if (!ecc_is_archive(head, ecc_peek_through_gzip(path, head, sizeof head)))
        return ECC_OK;
    if (ecc_read_file(call, path, &archive) || ecc_gunzip(call, path, &archive))
        return ECC_FAILED;
    return ecc_list_archive(call, path, archive, &files->members);
}

/* Of members with one name the last stands, as it does when they are unpacked. */
const ecc_member *find_member(const sxs_files *files, const char *path) {
    for (size_t k = files->members.count; k-- > 0;)
        if (!strcmp(files->members.items[k].path, path))
            return &files->members.items[k];
    return NULL;
}

bool has_file(const sxs_files *files, const char *path) {
    ecc_note_file(files->call, path);
    return files->members.items ? find_member(files, path) != NULL : ecc_is_file(path);
}

ecc_status list_files(const sxs_files *files, const char *folder, ecc_names *paths) {
    if (!files->members.items)
        return ecc_list_folder(files->call, folder, paths);
    const size_t length = strlen(folder);
    *paths = (ecc_names){0};
    for (size_t k = 0; k < files->members.count; k++) {
        const char *path = files->members.items[k].path;
        if (strncmp(path, folder, length) != 0 || path[length] != '/')
            continue;
        const char *entry = ecc_text(files->call, "%.*s", (int)(ecc_find_or_end(path + length + 1, '/') - path), path);
        const bool is_listed = entry && paths->count && !strcmp(entry, paths->items[paths->count - 1]);
        if (!is_listed && ecc_add_name(files->call, paths, entry))
            return ECC_FAILED;
    }
    return ECC_OK;
}

ecc_status open_hdf5(const sxs_files *files, const char *path, ecc_h5 *file) {
    const ecc_member *member = find_member(files, path);
    return member ? ecc_h5_open_bytes(files->call, path, member->bytes, file) : ecc_h5_open(files->call, path, file);
}
