/* Opening a file and its objects, and telling a damaged one from one that is locked, unreadable or too new. */
#include "parts.h"
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

bool ecc_h5_has_signature(const char *path) {
    unsigned char head[ECC_HDF5_SIGNATURE_SIZE];
    for (uint64_t at = 0; ecc_peek(path, at, head, sizeof head) == sizeof head; at = at ? 2 * at : 512)
        if (ecc_is_hdf5(head, sizeof head))
            return true;
    return false;
}

/* Why the library's last call failed. */
typedef struct {
    int error;             /* errno, or 0 if no system call failed */
    bool in_lock, in_link; /* in_link: to another file */
    char why[200];
} failure;

static herr_t note_entry(unsigned depth, const H5E_error2_t *entry, void *context) {
    static const char label[] = "errno = ";
    failure *found = context;
    const char *number = entry->desc ? strstr(entry->desc, label) : NULL;
    found->in_link |= entry->desc && strstr(entry->desc, "external file");
    if (number && depth == 0) {
        found->error = (int)strtol(number + strlen(label), NULL, 10);
        found->in_lock = strstr(entry->func_name, "lock");
    }
    return 0;
}

static failure last_failure(void) {
    failure found = {0};
    H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, note_entry, &found);
    ecc_h5_reason(found.why, sizeof found.why);
    return found;
}

/* Any other error from a lock means that the file system has none, as on many clusters. */
static bool is_held(failure cause) {
    return cause.in_lock && cause.error == EWOULDBLOCK;
}

/* The caller closes it. Older versions of the library leave locks to the environment alone. */
static hid_t access_without_locks(void) {
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
#if H5_VERSION_GE(1, 12, 1) || (H5_VERS_MINOR == 10 && H5_VERSION_GE(1, 10, 7))
    H5Pset_file_locking(access, false, true);
#endif
    return access;
}

static hid_t open_for_reading(const char *path, failure *cause) {
    hid_t id = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    if (id >= 0)
        return id;
    *cause = last_failure();
    if (cause->in_lock && !is_held(*cause)) {
        const hid_t access = access_without_locks();
        id = H5Fopen(path, H5F_ACC_RDONLY, access);
        *cause = last_failure();
        H5Pclose(access);
    }
    return id;
}

static bool lacks_locks(const char *path) {
    const int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    const bool lacks = flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno != EWOULDBLOCK;
    close(descriptor);
    return lacks;
}

/* The library locks a linked file however the first was opened, and does not say why that failed. */
hid_t ecc_h5_open_object(const ecc_h5 *file, const char *group, const char *name) {
    char path[1024];
    if (snprintf(path, sizeof path, "/%s/%s", group, strcmp(name, ".") ? name : "") >= (int)sizeof path)
        return H5I_INVALID_HID;
    hid_t object = H5Oopen(file->id, path, H5P_DEFAULT);
    if (object < 0 && last_failure().in_link && lacks_locks(file->path)) {
        const hid_t links = H5Pcreate(H5P_LINK_ACCESS), access = access_without_locks();
        H5Pset_elink_fapl(links, access);
        object = H5Oopen(file->id, path, links);
        H5Pclose(access);
        H5Pclose(links);
    }
    return object;
}

static ecc_status explain(const ecc_call *call, const char *path, failure cause) {
    if (is_held(cause))
        return ecc_fail(call, "%s is open for writing in another program. Close it there, or read a copy", path);
    if (strstr(cause.why, "already open"))
        return ecc_fail(call,
                        "%s is marked as open for writing in another program. Close it there; if that program has "
                        "ended, remove the mark with h5clear -s",
                        path);
    if (cause.in_lock)
        return ecc_fail(call, "%s cannot be locked on this file system (%s). Set HDF5_USE_FILE_LOCKING=FALSE", path,
                        cause.why);
    if (cause.error)
        return ecc_fail(call, "%s cannot be read: %s", path, cause.why);
    if (strstr(cause.why, "truncated"))
        return ecc_fail(call, "%s is a truncated HDF5 file (%s). Copy or download it again", path, cause.why);
    return ecc_fail(call, "%s is a damaged or truncated HDF5 file (%s). Copy or download it again", path, cause.why);
}

ecc_status ecc_h5_open(const ecc_call *call, const char *path, ecc_h5 *file) {
    failure cause = {0};
    ecc_note_file(call, path);
    *file = ecc_h5_enter(call, path);
    file->id = open_for_reading(path, &cause);
    if (file->id >= 0)
        return ECC_OK;
    ecc_h5_leave(file);
    if (ecc_h5_has_signature(path) || cause.error == EMFILE || cause.error == ENFILE)
        return explain(call, path, cause);
    return ecc_check_file(call, path) ? ECC_FAILED : ecc_fail(call, "%s is not an HDF5 file", path);
}

/* The library would copy an image three times. With these it reads the one that it is given. */
static void *lend_image(size_t size, H5FD_file_image_op_t purpose, void *image) {
    (void)size, (void)purpose;
    return image;
}

static void *skip_copy(void *to, const void *from, size_t size, H5FD_file_image_op_t purpose, void *image) {
    (void)from, (void)size, (void)purpose, (void)image;
    return to;
}

static herr_t keep_image(void *bytes, H5FD_file_image_op_t purpose, void *image) {
    (void)bytes, (void)purpose, (void)image;
    return 0;
}

static void *share_pointer(void *image) {
    return image;
}

static herr_t keep_pointer(void *image) {
    (void)image;
    return 0;
}

ecc_status ecc_h5_open_bytes(const ecc_call *call, const char *name, ecc_bytes bytes, ecc_h5 *file) {
    const char *fault = ecc_is_hdf5(bytes.data, bytes.size) ? NULL : ecc_known_fault(bytes.data, bytes.size);
    if (fault)
        return ecc_fail(call, "%s %s", name, fault);
    H5FD_file_image_callbacks_t in_place = {.image_malloc = lend_image,
                                            .image_memcpy = skip_copy,
                                            .image_free = keep_image,
                                            .udata_copy = share_pointer,
                                            .udata_free = keep_pointer,
                                            .udata = bytes.data};
    *file = ecc_h5_enter(call, name);
    const hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(access, bytes.size, false);
    H5Pset_file_image_callbacks(access, &in_place);
    H5Pset_file_image(access, bytes.data, bytes.size);
    file->id = H5Fopen(name, H5F_ACC_RDONLY, access);
    const failure cause = last_failure();
    H5Pclose(access);
    if (file->id >= 0)
        return ECC_OK;
    ecc_h5_leave(file);
    return explain(call, name, cause);
}

ecc_status ecc_h5_close(ecc_h5 *file, ecc_status status) {
    H5Fclose(file->id);
    ecc_h5_leave(file);
    return status;
}

bool ecc_h5_passes(const ecc_call *call, const char *path, const char *group, ecc_h5_test *test) {
    if (!ecc_h5_has_signature(path))
        return false;
    ecc_h5 file = ecc_h5_enter(call, path);
    file.id = open_for_reading(path, &(failure){0});
    const bool passes = file.id >= 0 && test(&file, group);
    ecc_h5_close(&file, ECC_OK);
    return passes;
}
